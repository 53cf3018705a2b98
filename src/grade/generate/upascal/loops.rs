//! uPascal's loops. Each has a counter in its own block, which no other routine can change.

use super::expressions::{PRODUCT, SUM, constant};
use super::statements::sequence;
use super::{Generator, Type};
use crate::grade::generate::Feature;
use crate::grade::generate::text::{Phrase, Statement};

impl Generator<'_, '_> {
    pub fn add_loop(&mut self, rounds: u32, list: &mut Vec<Statement>) {
        let counter = self.loop_variable("i");
        if self.maker.one_in(2) {
            return self.add_for_loop(&counter, rounds, list);
        }
        let is_repeat = self.maker.one_in(2);
        let mut test = format!("{counter} {} {rounds}", if is_repeat { ">=" } else { "<" });
        if self.maker.uses(Feature::Logic, 3) {
            let further = self.comparison(0).text;
            test = format!(
                "({test}) {} ({further})",
                if is_repeat { "or" } else { "and" }
            );
        }
        let mut statements = if self.maker.one_in(10) {
            Vec::new()
        } else {
            self.loop_block(&counter, rounds)
        };
        statements.push(Statement::closed(format!("{counter} := {counter} + 1")));
        let text = if is_repeat {
            format!("repeat{}\nuntil {test}", sequence(self.maker, &statements))
        } else {
            format!("while {test} do{}", self.body(&statements, false).text)
        };
        list.push(Statement::closed(format!("{counter} := 0")));
        list.push(Statement::closed(text));
    }

    /// No bound mentions the counter, since compilers differ in when they set it.
    fn add_for_loop(&mut self, counter: &str, rounds: u32, list: &mut Vec<Statement>) {
        let low = self.maker.random.i32(-1..=1);
        let high = low + rounds as i32 - 1;
        let is_upward = !self.maker.one_in(3);
        let first = constant(if is_upward { low } else { high }).text;
        let mut last = constant(if is_upward { high } else { low });
        let mut change_of_limit = None;
        match self.maker.random.u8(..5) {
            0 | 1 if is_upward && self.maker.has(Feature::Division) => {
                last = self.unknown_limit(low, rounds)
            }
            2 => {
                // The limit is worked out once, so this change must not end the loop early.
                let limit = self.loop_variable("m");
                list.push(Statement::closed(format!("{limit} := {}", last.text)));
                change_of_limit = Some(format!(
                    "{limit} := {limit} {} 1",
                    if is_upward { '-' } else { '+' }
                ));
                last = Phrase::atom(limit);
            }
            _ => {}
        }
        let mut statements = self.loop_block(counter, rounds);
        if let Some(change) = change_of_limit {
            statements.push(Statement::closed(change));
        }
        let body = self.body(&statements, false);
        let direction = if is_upward { "to" } else { "downto" };
        let text = format!(
            "for {counter} := {first} {direction} {} do{}",
            last.text, body.text
        );
        list.push(Statement {
            text,
            is_open: body.is_open,
        });
    }

    /// A limit that allows at most `rounds` rounds upwards from `low`, and for some inputs none.
    fn unknown_limit(&mut self, low: i32, rounds: u32) -> Phrase {
        let value = self.expression(Type::Integer, 0);
        let remainder = self
            .maker
            .binary(value, "mod", constant(rounds as i32), PRODUCT);
        if low == 0 {
            return remainder;
        }
        let sign = if low > 0 { "+" } else { "-" };
        self.maker.binary(remainder, sign, Phrase::atom("1"), SUM)
    }

    /// Declares a variable for a loop here. Loops that are not inside one another share it.
    fn loop_variable(&mut self, prefix: &str) -> String {
        let name = format!("{prefix}{}", self.scope.counters.len());
        if !self.scope.loop_variables.contains(&name) {
            self.scope.loop_variables.push(name.clone());
        }
        name
    }

    fn loop_block(&mut self, counter: &str, rounds: u32) -> Vec<Statement> {
        self.scope.counters.push(counter.to_owned());
        self.maker.rounds *= rounds;
        self.scope.most_rounds = self.scope.most_rounds.max(self.maker.rounds);
        let statements = self.block();
        self.maker.rounds /= rounds;
        self.scope.counters.pop();
        statements
    }
}
