//! LanCE's statements, other than loops.

use super::Generator;
use super::expressions::SUM;
use crate::grade::generate::Feature;
use crate::grade::generate::text::{Phrase, Statement, indented, joined};
use crate::lang::lance::Dialect;

const DEEPEST: usize = 4;

impl Generator<'_, '_> {
    pub fn add_statement(&mut self, list: &mut Vec<Statement>) {
        self.maker.room -= 1;
        let may_nest = self.depth < DEEPEST && self.maker.has_room();
        let may_branch = self.maker.has(Feature::Conditionals);
        let is_extended = self.dialect == Dialect::Extended;
        let statement = match self.maker.random.u8(..24) {
            0..=3 if may_nest && let Some(rounds) = self.maker.loop_rounds() => {
                return self.add_loop(rounds, list);
            }
            4..=7 if may_nest && may_branch => self.conditional(),
            8 if may_nest && may_branch && self.dialect != Dialect::Acse2 => self.dangling_else(),
            9 if may_branch && self.maker.one_in(8) => self.guarded("return;"),
            10 | 11 if may_branch && is_extended && !self.counters.is_empty() => {
                let continues = self.may_continue && self.maker.one_in(2);
                self.guarded(if continues { "continue;" } else { "break;" })
            }
            _ => self.simple_statement(),
        };
        list.push(statement);
    }

    fn simple_statement(&mut self) -> Statement {
        let variable = self.maker.pick(&self.variables);
        let has_arrays = !self.arrays.is_empty();
        let text = match self.maker.random.u8(..20) {
            0 => ";".to_owned(),
            1 if self.maker.may_read() => {
                let is_element =
                    has_arrays && self.dialect == Dialect::Extended && self.maker.one_in(2);
                format!(
                    "read({});",
                    if is_element {
                        self.element(0)
                    } else {
                        variable
                    }
                )
            }
            2..=5 if has_arrays => format!("{} = {};", self.element(1), self.expression(2).text),
            6 => format!("{variable} = {};", self.expression(0).text),
            7 | 8 => format!("{variable} = {};", self.expression(3).text),
            9..=13 => {
                // The old value has a part in the new one, so that it still reaches the output.
                let change = self.expression(2);
                let operator = self.maker.pick(&["+", "-"]);
                format!(
                    "{variable} = {};",
                    self.maker
                        .binary(Phrase::atom(&variable), operator, change, SUM)
                        .text
                )
            }
            _ => format!("write({});", self.expression(3).text),
        };
        Statement::closed(text)
    }

    pub fn block(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        if self.dialect != Dialect::Acse1 && self.maker.one_in(15) {
            return statements;
        }
        self.depth += 1;
        for _ in 0..self.maker.random.usize(1..=3) {
            self.add_statement(&mut statements);
        }
        self.depth -= 1;
        statements
    }

    /// What follows a heading such as `while (c)`. An `else` that comes after it must not be taken
    /// by an `if` inside it.
    pub fn body(&mut self, statements: &[Statement], is_before_else: bool) -> Statement {
        if let [only] = statements
            && self.dialect != Dialect::Acse2
            && !(only.is_open && is_before_else)
            && !self.maker.one_in(3)
        {
            return Statement {
                text: indented(&only.text),
                is_open: only.is_open,
            };
        }
        Statement::closed(format!(" {{{}\n}}", indented(&joined(statements, "\n"))))
    }

    fn conditional(&mut self) -> Statement {
        let condition = self.condition(2).text;
        let has_else = self.maker.one_in(2);
        let first = self.block();
        let first = self.body(&first, has_else);
        if !has_else {
            return Statement {
                text: format!("if ({condition}){}", first.text),
                is_open: true,
            };
        }
        let start = format!("if ({condition}){}{}else", first.text, gap_after(&first));
        if self.dialect != Dialect::Acse2 && self.maker.has_room() && self.maker.one_in(5) {
            let next = self.conditional();
            return Statement {
                text: format!("{start} {}", next.text),
                is_open: next.is_open,
            };
        }
        let second = self.block();
        let second = self.body(&second, false);
        Statement {
            text: start + &second.text,
            is_open: second.is_open,
        }
    }

    /// Two `if`s and one `else`, which belongs to the inner one.
    fn dangling_else(&mut self) -> Statement {
        let outer = self.condition(0).text;
        let inner = self.condition(0).text;
        let first = self.simple_statement().text;
        let second = self.simple_statement().text;
        Statement {
            text: format!("if ({outer})\n  if ({inner})\n    {first}\n  else\n    {second}"),
            is_open: true,
        }
    }

    fn guarded(&mut self, jump: &str) -> Statement {
        let condition = self.condition(1).text;
        let body = self.body(&[Statement::closed(jump)], false);
        Statement {
            text: format!("if ({condition}){}", body.text),
            is_open: true,
        }
    }
}

/// What comes between a body and the `else` or `while` after it.
pub fn gap_after(body: &Statement) -> &'static str {
    if body.text.starts_with(" {") {
        " "
    } else {
        "\n"
    }
}
