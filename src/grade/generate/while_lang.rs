//! Random While. Every variable is assigned before it is used, since some of the course's compilers
//! insist on that.

use super::Feature;
use super::maker::Maker;
use super::text::{ATOM, Level, Phrase, Statement, indented, joined};

const AND: Level = 1;
const NOT: Level = 2;
const TEST: Level = 3;
const SUM: Level = 4;
const PRODUCT: Level = 5;

const DEEPEST: usize = 3;
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const STRINGS: [&str; 5] = ["'yes'", "' '", "'it''s'", "'a;{b}%d\\n'", "''"];

pub fn program(maker: &mut Maker<'_>) -> String {
    maker.room = maker.random.i32(45..110);
    let mut generator = Generator {
        maker,
        variables: Vec::new(),
        counters: Vec::new(),
        loop_count: 0,
        depth: 0,
    };
    if generator.maker.wants_tiny_program() {
        return format!("write({})\n", generator.expression(3).text);
    }
    let mut statements = generator.opening();
    while generator.maker.has_room() {
        generator.add_statement(&mut statements);
    }
    for name in &generator.variables {
        add_line_of_output(name, &mut statements);
    }
    joined(&statements, ";\n") + "\n"
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    variables: Vec<&'static str>,
    /// The counters of the loops around. Nothing else assigns them.
    counters: Vec<String>,
    /// Each loop has a counter of its own, named by its number.
    loop_count: usize,
    depth: usize,
}

impl Generator<'_, '_> {
    /// Gives each variable a value, and most of them one that the compiler cannot know.
    fn opening(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        let count = self.maker.random.usize(3..=NAMES.len());
        for &name in &NAMES[..count] {
            let is_unknown = statements.len() < 2 || !self.maker.one_in(3);
            if is_unknown && self.maker.may_read() {
                statements.push(Statement::closed(format!("read({name})")));
            } else {
                statements.push(Statement::closed(format!(
                    "{name} := {}",
                    self.expression(1).text
                )));
            }
            self.variables.push(name);
        }
        statements
    }

    fn add_statement(&mut self, list: &mut Vec<Statement>) {
        self.maker.room -= 1;
        let may_nest = self.depth < DEEPEST && self.maker.has_room();
        let variable = self.maker.pick(&self.variables);
        let text = match self.maker.random.u8(..24) {
            0..=3 if may_nest && let Some(rounds) = self.maker.loop_rounds() => {
                return self.add_loop(rounds, list);
            }
            4..=7 if may_nest && self.maker.has(Feature::Conditionals) => self.conditional(),
            8 if may_nest && self.maker.one_in(3) => group(&self.block()),
            9 if self.maker.may_read() => format!("read({variable})"),
            10 if self.maker.has(Feature::Strings) => {
                format!("write({})", self.maker.pick(&STRINGS))
            }
            11 | 12 if self.maker.has(Feature::Logic) => {
                format!("write({})", self.condition(2).text)
            }
            13 => "skip".to_owned(),
            14..=17 => return add_line_of_output(&self.expression(3).text, list),
            18..=21 => {
                // The old value has a part in the new one, so that it still reaches the output.
                let change = self.expression(2);
                let operator = self.maker.pick(&["+", "-"]);
                format!(
                    "{variable} := {}",
                    self.maker
                        .binary(Phrase::atom(variable), operator, change, SUM)
                        .text
                )
            }
            _ => {
                list.push(Statement::closed(format!(
                    "{variable} := {}",
                    self.expression(3).text
                )));
                return add_line_of_output(variable, list);
            }
        };
        list.push(Statement::closed(text));
    }

    fn block(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        self.depth += 1;
        for _ in 0..self.maker.random.usize(1..=3) {
            self.add_statement(&mut statements);
        }
        self.depth -= 1;
        statements
    }

    /// What follows `then`, `else` or `do`.
    fn body(&mut self, statements: &[Statement]) -> String {
        match statements {
            [only] if !self.maker.one_in(3) => indented(&only.text),
            _ => format!(" {}", group(statements)),
        }
    }

    fn conditional(&mut self) -> String {
        let condition = self.condition(2).text;
        let first = self.block();
        let first = self.body(&first);
        let second = self.block();
        let second = self.body(&second);
        let gap = if first.starts_with(" (") { " " } else { "\n" };
        format!("if {condition} then{first}{gap}else{second}")
    }

    fn add_loop(&mut self, rounds: u32, list: &mut Vec<Statement>) {
        let counter = format!("i{}", self.loop_count);
        self.loop_count += 1;
        let is_upward = self.maker.one_in(2);
        let mut test = if is_upward {
            format!("{counter} <= {rounds}")
        } else if self.maker.uses(Feature::Logic, 3) {
            format!("!({counter} = 0)")
        } else {
            format!("1 <= {counter}")
        };
        if self.maker.uses(Feature::Logic, 4) {
            let further = self.condition(1);
            test += &format!(" & {}", self.maker.operand(further, NOT));
        }

        self.counters.push(counter.clone());
        self.maker.rounds *= rounds;
        let is_idle = self.maker.one_in(12);
        let mut statements = if is_idle { Vec::new() } else { self.block() };
        self.maker.rounds /= rounds;
        self.counters.pop();

        let start = if is_upward { 1 } else { rounds };
        let sign = if is_upward { '+' } else { '-' };
        statements.push(Statement::closed(format!(
            "{counter} := {counter} {sign} 1"
        )));
        list.push(Statement::closed(format!("{counter} := {start}")));
        list.push(Statement::closed(format!(
            "while {test} do{}",
            self.body(&statements)
        )));
        if is_idle {
            add_line_of_output(&counter, list);
        }
    }

    fn condition(&mut self, depth: u32) -> Phrase {
        let is_logical = depth > 0 && self.maker.has(Feature::Logic);
        match self.maker.random.u8(..12) {
            0..=2 if is_logical => {
                let left = self.condition(depth - 1);
                let right = self.condition(depth - 1);
                self.maker.binary(left, "&", right, AND)
            }
            3 | 4 if is_logical => {
                let operand = self.condition(depth - 1);
                Phrase::new(format!("!{}", self.maker.operand(operand, TEST)), NOT)
            }
            5 if self.maker.one_in(2) => Phrase::atom(self.maker.pick(&["true", "false"])),
            _ => {
                let left = self.expression(depth);
                let right = match self.maker.far_bound() {
                    Some(bound) => constant(bound),
                    None => self.expression(depth.min(1)),
                };
                let relation = self.maker.pick(&["<=", "<=", "="]);
                self.maker.binary(left, relation, right, TEST)
            }
        }
    }

    fn expression(&mut self, depth: u32) -> Phrase {
        if depth == 0 || self.maker.one_in(3) {
            return self.leaf();
        }
        let left = self.expression(depth - 1);
        if self.maker.one_in(3) {
            // Products of long expressions soon overflow.
            let right = self.expression(if self.maker.has(Feature::Extremes) {
                depth - 1
            } else {
                0
            });
            return self.maker.binary(left, "*", right, PRODUCT);
        }
        let right = self.expression(depth - 1);
        let operator = self.maker.pick(&["+", "-"]);
        self.maker.binary(left, operator, right, SUM)
    }

    fn leaf(&mut self) -> Phrase {
        self.maker.room -= 1;
        match self.maker.random.u8(..6) {
            0 if !self.counters.is_empty() => Phrase::atom(self.maker.pick(&self.counters)),
            0..=3 if !self.variables.is_empty() => Phrase::atom(self.maker.pick(&self.variables)),
            _ => constant(self.maker.number()),
        }
    }
}

fn add_line_of_output(value: &str, list: &mut Vec<Statement>) {
    list.push(Statement::closed(format!("write({value})")));
    list.push(Statement::closed("writeln"));
}

fn group(statements: &[Statement]) -> String {
    format!("({}\n)", indented(&joined(statements, ";\n")))
}

/// While has no sign, and no literal above 2147483647.
fn constant(value: i32) -> Phrase {
    match value {
        i32::MIN => Phrase::new("0 - 2147483647 - 1", SUM),
        _ if value < 0 => Phrase::new(format!("0 - {}", -value), SUM),
        _ => Phrase::new(value.to_string(), ATOM),
    }
}
