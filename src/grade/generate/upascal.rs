//! Random uPascal. Every variable and result is set before it is used, and a loop's counter is used only inside it.

use super::{Feature, LINES, Maker, unsigned_literal};
use crate::grade::tree::{ListStyle, Node, Sort};

const DEEPEST: usize = 2;

static STATEMENTS: ListStyle = ListStyle::separated_by(";\n", "").probed_by("writeln(@)");
static VARIABLES: ListStyle = ListStyle { open: "var ", separator: "; ", close: ";", empty: "", probe: None };

#[derive(Clone, Copy, PartialEq)]
struct Type {
    name: &'static str,
    sort: Sort,
}

const INTEGER: Type = Type { name: "integer", sort: Sort::Value(&["0", "1"]) };
const FLOAT: Type = Type { name: "float", sort: Sort::Value(&["0.0", "1.0"]) };
const BOOLEAN: Type = Type { name: "boolean", sort: Sort::Value(&["true", "false"]) };
const STRING: Type = Type { name: "string", sort: Sort::Value(&["'a'"]) };

#[derive(Clone)]
struct Routine {
    name: String,
    /// With each type, whether it is a `var` parameter.
    parameters: Vec<(Type, bool)>,
    result: Option<Type>,
}

pub fn program(maker: &mut Maker<'_>) -> Node {
    let optional = [(FLOAT, Feature::Floats), (BOOLEAN, Feature::Conditionals), (STRING, Feature::Strings)];
    let types = [INTEGER; 3]
        .into_iter()
        .chain(optional.into_iter().filter(|each| maker.has(each.1)).map(|each| each.0))
        .collect();
    let routines_left = if maker.has(Feature::Routines) { maker.random.usize(..4) } else { 0 };
    let mut generator = Generator {
        maker,
        types,
        variables: Vec::new(),
        counters: Vec::new(),
        routines: Vec::new(),
        routines_left,
        names: 0,
        depth: 0,
    };
    Node::fixed("program p;\n@.", [generator.scope(None)])
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    types: Vec<Type>,
    /// Those that are in scope and have a value.
    variables: Vec<(String, Type)>,
    /// The counters of the loops around.
    counters: Vec<String>,
    routines: Vec<Routine>,
    routines_left: usize,
    names: usize,
    depth: usize,
}

impl Generator<'_, '_> {
    /// The variables, routines and body of the program or of a routine.
    fn scope(&mut self, owner: Option<&Routine>) -> Node {
        let (outer_routines, count) = (self.routines.len(), self.maker.random.usize(1..4));
        let own: Vec<(String, Type)> = (0..count)
            .map(|index| (self.name("v"), if index == 0 { INTEGER } else { self.maker.pick(&self.types) }))
            .collect();
        let declared = own.iter().map(|(name, of_type)| format!("{name}: {}", of_type.name));
        let declarations =
            declared.chain((0..DEEPEST).map(|depth| format!("i{depth}: integer"))).map(|text| Node::fixed(text, []));
        let declarations = Node::list(&VARIABLES, declarations);

        let mut statements = Vec::new();
        for (name, of_type) in own {
            let is_read = of_type == INTEGER && self.maker.may_read();
            statements.push(if is_read {
                Node::fixed(format!("read({name})"), [])
            } else {
                self.assignment(&name, of_type, 0)
            });
            self.variables.push((name, of_type));
        }
        let mut routines = Vec::new();
        while self.routines_left > 0 && (owner.is_none() || self.maker.one_in(2)) {
            routines.push(self.routine());
        }
        statements.extend((0..if owner.is_some() { 2 } else { 5 }).flat_map(|_| self.statement()));
        match owner {
            Some(Routine { name, result: Some(result), .. }) => statements.push(self.assignment(name, *result, 1)),
            Some(_) => {}
            None => statements.extend(
                self.variables.clone().into_iter().map(|(name, of_type)| self.write(Node::fixed(name, []), of_type)),
            ),
        }
        self.routines.truncate(outer_routines);
        Node::fixed(
            "@\n@\nbegin\n  @\nend",
            [declarations, Node::list(&LINES, routines), Node::list(&STATEMENTS, statements)],
        )
    }

    fn routine(&mut self) -> Node {
        self.routines_left -= 1;
        let (name, result) = (self.name("r"), self.maker.one_in(2).then(|| self.maker.pick(&self.types)));
        if self.maker.has(Feature::Conditionals) && self.maker.has(Feature::Division) && self.maker.one_in(4) {
            let template = format!(
                "function {name}(n: integer): integer;\nbegin\n  if n <= 0 then {name} := @ else {name} := @ + {name}(n div 9) * n\nend;"
            );
            let node = Node::fixed(template, [self.expression(INTEGER, 0), self.expression(INTEGER, 0)]);
            self.routines.push(Routine { name, parameters: vec![(INTEGER, false)], result: Some(INTEGER) });
            return node;
        }
        let (outer, mut formals) = ((self.variables.len(), self.maker.rounds), Vec::new());
        let mut routine = Routine { name: name.clone(), parameters: Vec::new(), result };
        for _ in 0..self.maker.random.usize(..3) {
            // Its type is that of a variable which every caller can see.
            let (of_type, is_reference, name) =
                (self.maker.pick(&self.variables[..outer.0]).1, self.maker.one_in(2), self.name("a"));
            formals.push(format!("{}{name}: {}", if is_reference { "var " } else { "" }, of_type.name));
            routine.parameters.push((of_type, is_reference));
            self.variables.push((name, of_type));
        }
        // It may be called often, so it gets only short loops and reads nothing.
        self.maker.rounds = super::MOST_ROUNDS / 3;
        let scope = self.scope(Some(&routine));
        self.variables.truncate(outer.0);
        self.maker.rounds = outer.1;
        self.routines.push(routine);
        let formals = if formals.is_empty() { String::new() } else { format!("({})", formals.join("; ")) };
        match result {
            Some(result) => Node::fixed(format!("function {name}{formals}: {};\n  @;", result.name), [scope]),
            None => Node::fixed(format!("procedure {name}{formals};\n  @;"), [scope]),
        }
    }

    fn block(&mut self) -> Node {
        self.depth += 1;
        let statements: Vec<Node> = (0..self.maker.random.usize(1..3)).flat_map(|_| self.statement()).collect();
        self.depth -= 1;
        Node::list(&STATEMENTS, statements)
    }

    fn statement(&mut self) -> Vec<Node> {
        let ((variable, of_type), may_nest) = (self.maker.pick(&self.variables), self.depth < DEEPEST);
        let may_branch = may_nest && self.maker.has(Feature::Conditionals);
        vec![match self.maker.random.u8(..14) {
            0 | 1 if may_nest && let Some(rounds) = self.maker.loop_rounds() => return self.counted_loop(rounds),
            2 if may_branch => Node::fixed("if @ then begin\n  @\nend", [self.expression(BOOLEAN, 2), self.block()]),
            3 if may_branch => Node::fixed(
                "if @ then begin\n  @\nend else begin\n  @\nend",
                [self.expression(BOOLEAN, 2), self.block(), self.block()],
            ),
            4..=7 if let Some(call) = self.call(None, 1) => call,
            8 if of_type == INTEGER && self.maker.has(Feature::Floats) && self.maker.has(Feature::Division) => {
                Node::fixed(format!("{variable} := (@ mod 1000) / 3.5"), [self.expression(INTEGER, 1)])
            }
            9..=11 => {
                let value = self.expression(of_type, 2);
                self.write(value, of_type)
            }
            _ => self.assignment(&variable, of_type, 2),
        }]
    }

    fn assignment(&mut self, name: &str, of_type: Type, depth: u32) -> Node {
        Node::fixed(format!("{name} := @"), [self.expression(of_type, depth)])
    }

    /// Compilers differ in how they print a boolean.
    fn write(&mut self, value: Node, of_type: Type) -> Node {
        let is_plain = of_type != BOOLEAN || self.maker.has(Feature::Hazards);
        Node::fixed(if is_plain { "writeln(@)" } else { "if @ then writeln(1) else writeln(0)" }, [value])
    }

    fn counted_loop(&mut self, rounds: u32) -> Vec<Node> {
        let i = format!("i{}", self.depth);
        self.counters.push(i.clone());
        self.maker.rounds *= rounds;
        let body = self.block();
        self.maker.rounds /= rounds;
        self.counters.pop();
        let start = Node::fixed(format!("{i} := 0"), []);
        match self.maker.random.u8(..5) {
            0 => {
                vec![start, Node::fixed(format!("while {i} < {rounds} do begin\n  @;\n  {i} := {i} + 1\nend"), [body])]
            }
            1 => vec![start, Node::fixed(format!("repeat\n  @;\n  {i} := {i} + 1\nuntil {i} >= {rounds}"), [body])],
            2 => vec![Node::fixed(format!("for {i} := {rounds} downto 1 do begin\n  @\nend"), [body])],
            3 if self.maker.has(Feature::Division) => {
                vec![Node::fixed(
                    format!("for {i} := 0 to @ mod {rounds} do begin\n  @\nend"),
                    [self.expression(INTEGER, 0), body],
                )]
            }
            _ => vec![Node::fixed(format!("for {i} := 1 to {rounds} do begin\n  @\nend"), [body])],
        }
    }

    /// A call of some routine with this result, if there is one.
    fn call(&mut self, result: Option<Type>, depth: u32) -> Option<Node> {
        let fitting = self.routines.iter().filter(|routine| routine.result == result);
        let routine = self.maker.random.choice(fitting.cloned().collect::<Vec<_>>())?;
        let argument = |&(of_type, is_reference): &(Type, bool)| match is_reference {
            true => self.variable(of_type).map(|name| Node::fixed(name, [])),
            false => Some(self.expression(of_type, depth)),
        };
        let arguments: Vec<Node> = routine.parameters.iter().map(argument).collect::<Option<_>>()?;
        let list =
            if arguments.is_empty() { String::new() } else { format!("({})", vec!["@"; arguments.len()].join(", ")) };
        Some(Node::new(result.map_or(Sort::Fixed, |result| result.sort), routine.name + &list, arguments))
    }

    fn expression(&mut self, of_type: Type, depth: u32) -> Node {
        if depth > 0
            && self.maker.one_in(3)
            && let Some(call) = self.call(Some(of_type), depth - 1)
        {
            return call;
        }
        if depth == 0 || of_type == STRING || self.maker.one_in(5) {
            return Node::new(of_type.sort, self.operand(of_type), []);
        }
        let number = if self.maker.has(Feature::Floats) && self.maker.one_in(3) { FLOAT } else { INTEGER };
        let (divides, is_wild) =
            (self.maker.has(Feature::Division), self.maker.has(Feature::Hazards) && self.maker.one_in(4));
        let (template, left, right) = match (of_type, self.maker.random.u8(..8)) {
            (BOOLEAN, 0..=2) if self.maker.has(Feature::Logic) => {
                (self.maker.pick(&["(@ and @)", "(@ or @)", "(not @)"]), BOOLEAN, BOOLEAN)
            }
            (BOOLEAN, _) => (
                self.maker.pick(&["(@ < @)", "(@ <= @)", "(@ > @)", "(@ >= @)", "(@ = @)", "(@ <> @)"]),
                number,
                INTEGER,
            ),
            (INTEGER, 0) if divides && is_wild => (self.maker.pick(&["(@ div @)", "(@ mod @)"]), INTEGER, INTEGER),
            (INTEGER, 0 | 1) if divides => {
                (self.maker.pick(&["(@ div 3)", "(@ mod 7)", "(@ div (-2))"]), INTEGER, INTEGER)
            }
            (INTEGER, _) => {
                (self.maker.pick(&["(@ + @)", "(@ - @)", "(@ * @)", "(-@)", "(@ - @ * @)"]), INTEGER, INTEGER)
            }
            (_, 0 | 1) if divides => (if is_wild { "(@ / @)" } else { "(@ / 4)" }, number, FLOAT),
            _ => (self.maker.pick(&["(@ + @)", "(@ - @)", "(@ * 0.5 - @)"]), number, FLOAT),
        };
        let types = [left, right, right].into_iter().take(template.matches('@').count());
        Node::new(of_type.sort, template, types.map(|of_type| self.expression(of_type, depth - 1)))
    }

    fn operand(&mut self, of_type: Type) -> String {
        match (of_type, self.maker.random.u8(..6)) {
            (INTEGER, 0) if !self.counters.is_empty() => self.maker.pick(&self.counters),
            (_, 0..=3) if let Some(name) = self.variable(of_type) => name,
            (INTEGER, _) => unsigned_literal(self.maker.number()),
            (FLOAT, _) => self.maker.pick(&["0.5", "2.25", "0.1", "1.5e3", "4e2", "25E-1"]).to_owned(),
            (BOOLEAN, _) => self.maker.pick(&["true", "false"]).to_owned(),
            _ => self.maker.pick(&["'yes'", "'it''s'", "'a; {b}'", "'tab\\t'"]).to_owned(),
        }
    }

    fn variable(&mut self, of_type: Type) -> Option<String> {
        let fitting: Vec<&String> =
            self.variables.iter().filter(|each| each.1 == of_type).map(|each| &each.0).collect();
        self.maker.random.choice(fitting).cloned()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }
}
