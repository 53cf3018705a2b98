//! The blocks of uPascal: the program's and each routine's, with their declarations.

use super::expressions::SUM;
use super::statements::sequence;
use super::{Generator, Parameter, Routine, Scope, Type, Variable};
use crate::grade::generate::Feature;
use crate::grade::generate::text::{Phrase, Statement, indented};

/// The most times that a routine calls itself, one call inside the other.
pub const DEEPEST_RECURSION: u32 = 3;

impl Generator<'_, '_> {
    pub fn main_block(&mut self) -> String {
        if self.maker.wants_tiny_program() {
            return format!(
                "begin\n  writeln({})\nend",
                self.expression(Type::Integer, 3).text
            );
        }
        // The original machine cannot read a string after it has read anything else, so one comes
        // first or not at all.
        let mut types = Vec::new();
        if self.maker.uses(Feature::Strings, 4) {
            types.push(Type::String);
        }
        types.extend([Type::Integer, Type::Integer]);
        for _ in 0..self.maker.random.usize(1..=3) {
            types.push(self.any_type());
        }
        let mut own = Vec::new();
        for of_type in types {
            own.push(Variable {
                name: self.new_name("v"),
                of_type,
                is_writable: true,
            });
        }

        let room = self.maker.random.i32(70..110) - 20 * self.routines_left as i32;
        let mut statements = self.opening(&own);
        let mut routines = String::new();
        while self.routines_left > 0 {
            routines += &self.routine();
        }
        self.maker.room = room;
        for routine in self.scope.routines.clone() {
            self.add_use_of(&routine, &mut statements);
        }
        while self.maker.has_room() {
            self.add_statement(&mut statements);
        }
        self.add_output_of(&own, &mut statements);
        self.block_text(&own, &routines, &statements)
    }

    /// Gives each of a block's variables a value, and so brings it into scope.
    fn opening(&mut self, own: &[Variable]) -> Vec<Statement> {
        let mut statements: Vec<Statement> = Vec::new();
        let mut follows_read = false;
        for (index, variable) in own.iter().enumerate() {
            let wants_input = match variable.of_type {
                Type::Integer => index < 3 || !self.maker.one_in(3),
                Type::Float => self.maker.one_in(2),
                Type::String => index == 0,
                Type::Boolean => false,
            };
            let is_read = wants_input && !self.scope.is_routine && self.maker.may_read();
            let name = &variable.name;
            if !is_read {
                statements.push(Statement::closed(format!(
                    "{name} := {}",
                    self.expression(variable.of_type, 0).text
                )));
            } else if follows_read
                && self.maker.one_in(2)
                && let Some(read) = statements.last_mut()
            {
                read.text = read.text.replace(')', &format!(", {name})"));
            } else {
                statements.push(Statement::closed(format!("read({name})")));
            }
            follows_read = is_read;
            self.scope.variables.push(variable.clone());
        }
        statements
    }

    /// Declares a routine in the present scope, and gives its text.
    fn routine(&mut self) -> String {
        self.routines_left -= 1;
        let mut routine = self.signature();
        let inner = Scope {
            variables: self.scope.variables.clone(),
            routines: self.scope.routines.clone(),
            most_rounds: 1,
            is_routine: true,
            is_pure: routine.is_pure,
            ..Scope::default()
        };
        let outer = std::mem::replace(&mut self.scope, inner);
        let outer_rounds = self.maker.rounds;
        self.maker.rounds = if routine.is_recursive {
            DEEPEST_RECURSION + 1
        } else {
            1
        };
        let block = self.routine_block(&routine);
        routine.rounds = self.scope.most_rounds.max(self.maker.rounds);
        self.maker.rounds = outer_rounds;
        self.scope = outer;

        let text = format!("{};\n{block};\n", self.heading(&routine));
        self.scope.routines.push(routine);
        text
    }

    fn signature(&mut self) -> Routine {
        let name = self.new_name("r");
        let is_function = self.scope.is_pure || self.maker.one_in(2);
        let result = if is_function {
            Some(self.any_type())
        } else {
            None
        };
        let is_pure = self.scope.is_pure || (is_function && !self.maker.one_in(3));
        let is_recursive = self.maker.uses(Feature::Conditionals, 3);
        let mut parameters = Vec::new();
        if is_recursive {
            parameters.push(Parameter {
                name: self.new_name("n"),
                of_type: Type::Integer,
                is_reference: false,
            });
        }
        for _ in 0..self.maker.random.usize(..=3) {
            // Its type is that of a variable which the caller can pass.
            let model = self.maker.pick(&self.scope.variables);
            let is_reference = model.is_writable && self.maker.one_in(2);
            let is_free = parameters.iter().all(|other| other.name != model.name);
            let name = if is_free && self.maker.one_in(5) {
                model.name
            } else {
                self.new_name("a")
            };
            parameters.push(Parameter {
                name,
                of_type: model.of_type,
                is_reference,
            });
        }
        Routine {
            name,
            parameters,
            result,
            is_pure,
            is_recursive,
            rounds: 1,
        }
    }

    fn heading(&mut self, routine: &Routine) -> String {
        let groups = self.declarations(&routine.parameters);
        let list = if groups.is_empty() {
            String::new()
        } else {
            format!("({})", groups.join("; "))
        };
        match routine.result {
            Some(result) => format!("function {}{list}: {}", routine.name, result.name()),
            None => format!("procedure {}{list}", routine.name),
        }
    }

    fn routine_block(&mut self, routine: &Routine) -> String {
        let locals = self.locals(routine);
        let mut own = self.enter_parameters(routine);
        let mut statements = self.opening(&locals);
        own.extend(locals.clone());

        let first_inner = self.scope.routines.len();
        let mut routines = String::new();
        while self.routines_left > 0 && self.maker.one_in(2) {
            routines += indented(&self.routine()).trim_start_matches('\n');
            routines += "\n";
        }
        self.maker.room = self.maker.random.i32(3..12);
        let inner_routines = self.scope.routines[first_inner..].to_vec();
        for inner in &inner_routines {
            self.add_use_of(inner, &mut statements);
        }
        while self.maker.has_room() {
            self.add_statement(&mut statements);
        }
        if routine.is_recursive {
            self.add_recursion(routine, &mut statements);
        }
        if !routine.is_pure {
            self.add_output_of(&own, &mut statements);
        }
        if let Some(result) = routine.result {
            statements.push(Statement::closed(format!(
                "{} := {}",
                routine.name,
                self.result(result, &own)
            )));
        }
        self.block_text(&locals, &routines, &statements)
    }

    /// Chooses a routine's variables. One that has the name of an outer variable hides it from here
    /// on.
    fn locals(&mut self, routine: &Routine) -> Vec<Variable> {
        let mut locals = Vec::new();
        for _ in 0..self.maker.random.usize(..=2) {
            let outer = self.maker.pick(&self.scope.variables).name;
            let is_parameter = routine
                .parameters
                .iter()
                .any(|parameter| parameter.name == outer);
            let may_hide = !is_parameter && self.scope.variables.len() > 1;
            let name = if may_hide && self.maker.one_in(3) {
                outer
            } else {
                self.new_name("v")
            };
            self.scope
                .variables
                .retain(|variable| variable.name != name);
            locals.push(Variable {
                name,
                of_type: self.any_type(),
                is_writable: true,
            });
        }
        locals
    }

    /// Brings a routine's parameters into scope, and gives them.
    fn enter_parameters(&mut self, routine: &Routine) -> Vec<Variable> {
        if routine.is_pure {
            for outer in &mut self.scope.variables {
                outer.is_writable = false;
            }
        }
        let mut entered = Vec::new();
        for (index, parameter) in routine.parameters.iter().enumerate() {
            let counts_calls = routine.is_recursive && index == 0;
            let would_have_effect = routine.is_pure && parameter.is_reference;
            let is_writable = !counts_calls && !would_have_effect;
            self.scope
                .variables
                .retain(|outer| outer.name != parameter.name);
            entered.push(Variable {
                name: parameter.name.clone(),
                of_type: parameter.of_type,
                is_writable,
            });
        }
        self.scope.variables.extend(entered.clone());
        entered
    }

    fn add_recursion(&mut self, routine: &Routine, list: &mut Vec<Statement>) {
        let count = &routine.parameters[0].name;
        let Some(call) = self.call_with(routine, Some(format!("{count} - 1")), 0) else {
            return;
        };
        let action = match routine.result {
            None => call,
            Some(result) => match self.target(&[result]) {
                Some(target) if result == Type::Integer && routine.is_pure => {
                    format!("{0} := {0} - {call}", target.name)
                }
                Some(target) => format!("{} := {call}", target.name),
                None => return,
            },
        };
        list.push(Statement {
            text: format!("if {count} > 0 then\n  {action}"),
            is_open: true,
        });
    }

    /// A function's result, in which as many as can of its own variables have a part.
    fn result(&mut self, of_type: Type, own: &[Variable]) -> String {
        let mut value = self.expression(of_type, 1);
        for variable in own {
            let name = Phrase::atom(&variable.name);
            value = match (of_type, variable.of_type) {
                (Type::Integer | Type::Float, Type::Integer) | (Type::Float, Type::Float) => {
                    self.maker.binary(value, "+", name, SUM)
                }
                (Type::String, Type::String) => name,
                _ => value,
            };
        }
        value.text
    }

    fn block_text(&mut self, own: &[Variable], routines: &str, statements: &[Statement]) -> String {
        let mut declared = Vec::new();
        for variable in own {
            declared.push(Parameter {
                name: variable.name.clone(),
                of_type: variable.of_type,
                is_reference: false,
            });
        }
        for name in &self.scope.loop_variables {
            declared.push(Parameter {
                name: name.clone(),
                of_type: Type::Integer,
                is_reference: false,
            });
        }
        let groups = self.declarations(&declared);
        let variables = if groups.is_empty() {
            String::new()
        } else {
            format!("var {};\n", groups.join(";\n    "))
        };
        format!(
            "{variables}{routines}begin{}\nend",
            sequence(self.maker, statements)
        )
    }

    /// Texts such as `var a, b: integer`. Neighbours that are alike often share one.
    fn declarations(&mut self, declared: &[Parameter]) -> Vec<String> {
        let is_alike = |left: &Parameter, right: &Parameter| {
            left.of_type == right.of_type && left.is_reference == right.is_reference
        };
        let mut texts = Vec::new();
        for alike in declared.chunk_by(is_alike) {
            let group_size = if self.maker.one_in(3) { 1 } else { alike.len() };
            for group in alike.chunks(group_size) {
                let names: Vec<&str> = group.iter().map(|each| each.name.as_str()).collect();
                let mode = if group[0].is_reference { "var " } else { "" };
                texts.push(format!(
                    "{mode}{}: {}",
                    names.join(", "),
                    group[0].of_type.name()
                ));
            }
        }
        texts
    }
}
