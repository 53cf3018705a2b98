//! LanCE's loops. Each counts from one constant to another, so it ends whatever the input is.

use super::expressions::{AND, RELATION, constant};
use super::statements::gap_after;
use super::{Counter, Generator};
use crate::grade::generate::Feature;
use crate::grade::generate::text::{Phrase, Statement};
use crate::lang::lance::Dialect;

/// How a loop counts.
struct Count {
    name: String,
    start: i32,
    step: i32,
    rounds: i32,
}

impl Count {
    /// The counter's value after the loop.
    fn end(&self) -> i32 {
        self.start + self.step * self.rounds
    }

    /// Its value in the last round.
    fn last(&self) -> i32 {
        self.end() - self.step
    }

    fn first_assignment(&self) -> String {
        format!("{} = {}", self.name, constant(self.start).text)
    }

    fn next_assignment(&self) -> String {
        let sign = if self.step > 0 { '+' } else { '-' };
        format!("{0} = {0} {sign} {1}", self.name, self.step.abs())
    }
}

impl Generator<'_, '_> {
    pub fn add_loop(&mut self, rounds: u32, list: &mut Vec<Statement>) {
        let count = self.count(rounds as i32);
        if self.dialect == Dialect::Extended && self.maker.one_in(3) {
            return self.add_for_loop(&count, list);
        }
        let test = self.loop_test(&count);
        let mut statements = self.loop_block(&count, false);
        statements.push(Statement::closed(count.next_assignment() + ";"));
        let body = self.body(&statements, false);
        list.push(Statement::closed(count.first_assignment() + ";"));
        if self.maker.one_in(3) {
            list.push(Statement::closed(format!(
                "do{}{}while ({test});",
                body.text,
                gap_after(&body)
            )));
        } else {
            list.push(Statement {
                text: format!("while ({test}){}", body.text),
                is_open: body.is_open,
            });
        }
    }

    /// Each of the three parts of the heading may be left out, and its work done elsewhere.
    fn add_for_loop(&mut self, count: &Count, list: &mut Vec<Statement>) {
        let has_step = !self.maker.one_in(4);
        let mut statements = self.loop_block(count, has_step);
        let mut heading = "for (".to_owned();
        if self.maker.one_in(4) {
            list.push(Statement::closed(count.first_assignment() + ";"));
        } else {
            heading += &count.first_assignment();
        }
        if self.maker.uses(Feature::Conditionals, 4) {
            let text = format!(
                "if ({} == {})\n  break;",
                count.name,
                constant(count.end()).text
            );
            statements.insert(
                0,
                Statement {
                    text,
                    is_open: true,
                },
            );
            heading += ";;";
        } else {
            heading += &format!("; {};", self.loop_test(count));
        }
        if has_step {
            heading += &format!(" {}", count.next_assignment());
        } else {
            statements.push(Statement::closed(count.next_assignment() + ";"));
        }
        let body = self.body(&statements, false);
        list.push(Statement {
            text: format!("{heading}){}", body.text),
            is_open: body.is_open,
        });
    }

    fn count(&mut self, rounds: i32) -> Count {
        let step = self.maker.pick(&[1, 1, 1, 2, 3, -1, -2]);
        let distance = step * rounds;
        let start = if self.maker.uses(Feature::Extremes, 8) {
            let end = if step > 0 { i32::MAX } else { i32::MIN };
            end - distance
        } else {
            // Its values are not negative, so that it can be a subscript.
            self.maker.random.i32(0..3) - distance.min(0)
        };
        self.counter_count = self.counter_count.max(self.counters.len() + 1);
        Count {
            name: format!("i{}", self.counters.len()),
            start,
            step,
            rounds,
        }
    }

    /// A condition that fails once the counter is at its end, if not before.
    fn loop_test(&mut self, count: &Count) -> String {
        let name = &count.name;
        let direction = if count.step > 0 { '<' } else { '>' };
        let short_of_end = format!("{name} {direction} {}", constant(count.end()).text);
        match self.maker.random.u8(..6) {
            0 => format!("{name} != {}", constant(count.end()).text),
            1 => format!("{name} {direction}= {}", constant(count.last()).text),
            2 if self.maker.has(Feature::Logic) => {
                let further = self.condition(1);
                self.maker
                    .binary(Phrase::new(short_of_end, RELATION), "&&", further, AND)
                    .text
            }
            3 if count.start == 0 && count.step == 1 && self.maker.has(Feature::Bits) => {
                format!("{name} < ({})", self.masked(1, count.rounds).text)
            }
            _ => short_of_end,
        }
    }

    fn loop_block(&mut self, count: &Count, may_continue: bool) -> Vec<Statement> {
        if !may_continue && self.maker.one_in(12) {
            return Vec::new();
        }
        let values = count.start.min(count.last())..=count.start.max(count.last());
        let outer_may_continue = self.may_continue;
        self.counters.push(Counter {
            name: count.name.clone(),
            values,
        });
        self.maker.rounds *= count.rounds as u32;
        self.may_continue = may_continue;
        let statements = self.block();
        self.may_continue = outer_may_continue;
        self.maker.rounds /= count.rounds as u32;
        self.counters.pop();
        statements
    }
}
