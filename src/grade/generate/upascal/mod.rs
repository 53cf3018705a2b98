//! Random uPascal. Every variable and result is set before it is used, and a loop's counter is used
//! only inside it.
//!
//! The order in which operands are evaluated must not show. So a function inside an expression is
//! *pure*: it prints nothing, and assigns only its own variables. Any other function is called only
//! as the whole of an assignment's value.

mod blocks;
mod expressions;
mod loops;
mod statements;

use super::Feature;
use super::maker::Maker;

pub fn program(maker: &mut Maker<'_>) -> String {
    let mut types = vec![Type::Integer];
    // Compilers differ in how they print a boolean, so only `if` can show one.
    for (of_type, feature) in [
        (Type::Float, Feature::Floats),
        (Type::Boolean, Feature::Conditionals),
        (Type::String, Feature::Strings),
    ] {
        if maker.has(feature) {
            types.push(of_type);
        }
    }
    let routines_left = if maker.has(Feature::Routines) {
        maker.random.usize(..4)
    } else {
        0
    };
    let mut generator = Generator {
        maker,
        types,
        routines_left,
        name_count: 0,
        scope: Scope::default(),
    };
    format!("program p;\n{}.\n", generator.main_block())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Integer,
    Float,
    Boolean,
    String,
}

impl Type {
    fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Float => "float",
            Self::Boolean => "boolean",
            Self::String => "string",
        }
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    of_type: Type,
    /// Whether the code being made may change it.
    is_writable: bool,
}

#[derive(Clone)]
struct Parameter {
    name: String,
    of_type: Type,
    is_reference: bool,
}

#[derive(Clone)]
struct Routine {
    name: String,
    parameters: Vec<Parameter>,
    result: Option<Type>,
    is_pure: bool,
    /// If so, its first parameter says how many more times it calls itself.
    is_recursive: bool,
    /// The most times that one call of it runs any statement.
    rounds: u32,
}

/// What the code being made can see and may do.
#[derive(Clone, Default)]
struct Scope {
    /// Those that are visible and have a value.
    variables: Vec<Variable>,
    routines: Vec<Routine>,
    /// The counters of the loops around.
    counters: Vec<String>,
    /// The counters and limits that this block must declare for its loops.
    loop_variables: Vec<String>,
    /// How many statements are around.
    depth: usize,
    /// The most times that any statement so far can run.
    most_rounds: u32,
    is_routine: bool,
    is_pure: bool,
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    types: Vec<Type>,
    routines_left: usize,
    name_count: usize,
    scope: Scope,
}

impl Generator<'_, '_> {
    fn new_name(&mut self, prefix: &str) -> String {
        self.name_count += 1;
        format!("{prefix}{}", self.name_count)
    }

    fn any_type(&mut self) -> Type {
        if self.maker.one_in(3) {
            Type::Integer
        } else {
            self.maker.pick(&self.types)
        }
    }

    fn variable(&mut self, of_type: Type) -> Option<String> {
        let fitting: Vec<&Variable> = self
            .scope
            .variables
            .iter()
            .filter(|each| each.of_type == of_type)
            .collect();
        Some(self.maker.random.choice(fitting)?.name.clone())
    }

    /// A variable that may be changed, and has one of these types.
    fn target(&mut self, types: &[Type]) -> Option<Variable> {
        let fits = |each: &&Variable| each.is_writable && types.contains(&each.of_type);
        let fitting: Vec<&Variable> = self.scope.variables.iter().filter(fits).collect();
        self.maker.random.choice(fitting).cloned()
    }
}
