//! Random LanCE. Without [`Feature::Hazards`], a program is also C, and means the same there.

mod expressions;
mod loops;
mod statements;

use std::ops::RangeInclusive;

use super::Feature;
use super::maker::Maker;
use super::text::{Statement, joined};
use crate::lang::lance::Dialect;

const ARRAY_SIZE: i32 = 32;

pub fn program(maker: &mut Maker<'_>) -> String {
    maker.room = maker.random.i32(35..100);
    let mut generator = Generator {
        dialect: maker.recipe.dialect,
        maker,
        variables: Vec::new(),
        arrays: Vec::new(),
        counters: Vec::new(),
        counter_count: 0,
        depth: 0,
        may_continue: false,
    };
    let statements = if generator.maker.wants_tiny_program() {
        generator.tiny_body()
    } else {
        generator.usual_body()
    };
    // These come last, since only now is it known how many counters there are.
    let mut lines = generator.declarations();
    lines.extend(statements);
    joined(&lines, "\n") + "\n"
}

/// The counter of a loop. Nothing but the loop's own step assigns it.
#[derive(Clone)]
struct Counter {
    name: String,
    values: RangeInclusive<i32>,
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    dialect: Dialect,
    variables: Vec<String>,
    arrays: Vec<&'static str>,
    /// Those of the loops around.
    counters: Vec<Counter>,
    /// How many must be declared.
    counter_count: usize,
    depth: usize,
    /// Whether the innermost loop would still take its step after a `continue`.
    may_continue: bool,
}

impl Generator<'_, '_> {
    fn tiny_body(&mut self) -> Vec<Statement> {
        if self.maker.one_in(2) {
            self.variables.push("x0".to_owned());
        }
        if self.dialect != Dialect::Acse1 && self.maker.one_in(3) {
            return Vec::new();
        }
        vec![Statement::closed(format!(
            "write({});",
            self.expression(3).text
        ))]
    }

    fn usual_body(&mut self) -> Vec<Statement> {
        let has_pressure = self.maker.uses(Feature::Pressure, 6);
        let count = self
            .maker
            .random
            .usize(if has_pressure { 33..45 } else { 3..7 });
        self.variables = (0..count).map(|number| format!("x{number}")).collect();
        if self.maker.has(Feature::Arrays) {
            self.arrays = ["v", "w"][..self.maker.random.usize(..=2)].to_vec();
        }

        let mut statements = self.opening();
        if has_pressure {
            // One expression keeps them all alive at once.
            statements.push(Statement::closed(format!(
                "write({});",
                self.variables.join(" - ")
            )));
            self.maker.room /= 2;
        }
        while self.maker.has_room() {
            self.add_statement(&mut statements);
        }
        self.add_closing(&mut statements);
        statements
    }

    fn declarations(&mut self) -> Vec<Statement> {
        let mut items: Vec<String> = (0..self.counter_count)
            .map(|number| format!("i{number}"))
            .collect();
        for name in &self.variables {
            if self.dialect == Dialect::Acse2 || !self.maker.one_in(3) {
                items.push(name.clone());
                continue;
            }
            let value = self.maker.number().max(-i32::MAX);
            let value = if self.dialect == Dialect::Extended {
                value
            } else {
                value.abs()
            };
            items.push(format!("{name} = {value}"));
        }
        for name in &self.arrays {
            items.push(format!("{name}[{ARRAY_SIZE}]"));
        }
        let on_a_line = self.maker.random.usize(2..12);
        items
            .chunks(on_a_line)
            .map(|line| Statement::closed(format!("int {};", line.join(", "))))
            .collect()
    }

    /// Gives most variables a value that the compiler cannot know.
    fn opening(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for name in &self.variables {
            let is_unknown = statements.len() < 2 || !self.maker.one_in(4);
            if is_unknown && self.maker.may_read() {
                statements.push(Statement::closed(format!("read({name});")));
            } else if self.maker.one_in(2) {
                let value = expressions::constant(self.maker.number());
                statements.push(Statement::closed(format!("{name} = {};", value.text)));
            }
        }
        statements
    }

    /// Shows all that the program has computed.
    fn add_closing(&mut self, list: &mut Vec<Statement>) {
        for name in &self.variables {
            list.push(Statement::closed(format!("write({name});")));
        }
        for name in &self.arrays {
            if !self.maker.has(Feature::Loops) {
                list.push(Statement::closed(format!(
                    "write({name}[0] + {name}[1] - {name}[2] + {name}[3]);"
                )));
                continue;
            }
            // Each element has a weight of its own, so that a value in the wrong place shows.
            self.counter_count = self.counter_count.max(1);
            let body = format!("  x0 = x0 + {name}[i0] * (i0 + 1);\n  i0 = i0 + 1;");
            list.push(Statement::closed(format!(
                "i0 = 0;\nwhile (i0 < {ARRAY_SIZE}) {{\n{body}\n}}\nwrite(x0);"
            )));
        }
        if self.maker.one_in(10) {
            list.push(Statement::closed("return;"));
            list.push(Statement::closed("write(x1);"));
        }
    }
}
