//! Checks statements. Compound statements, and lists of things to read or write, become plain
//! sequences:
//!
//! ```text
//! begin read(a, b); writeln(a, b) end      read a; read b; write a; write b and end the line
//! ```
//!
//! A statement that an error leaves without a meaning is left out.

use std::collections::VecDeque;

use super::{Checker, Counter};
use crate::lang::upascal::tree::{self, Direction, StatementKind as Written, Type};
use crate::lang::upascal::typed::{Arm, Expression, ForLoop, Statement, StatementKind};
use crate::lang::{Name, Node};
use crate::source::Diagnostic;

impl Checker<'_> {
    /// The typed statements that one written statement becomes.
    pub(super) fn body(&mut self, statement: &tree::Statement) -> Vec<Statement> {
        let mut block = Vec::new();
        self.statement(statement, &mut block);
        block
    }

    fn sequence(&mut self, statements: &[tree::Statement]) -> Vec<Statement> {
        let mut block = Vec::new();
        for statement in statements {
            self.statement(statement, &mut block);
        }
        block
    }

    /// Appends to `block` what a statement becomes.
    fn statement(&mut self, statement: &tree::Statement, block: &mut Vec<Statement>) {
        let checked = match &statement.kind {
            // These become any number of statements.
            Written::Empty => return,
            Written::Compound(statements) => return block.extend(self.sequence(statements)),
            Written::Read(names) => return self.read(names, block),
            Written::Write(values) => return self.write(values, false, block),
            Written::Writeln(values) => return self.write(values, true, block),

            // These become one, or `None` after an error.
            Written::Assign { target, value } => self.assignment(*target, value),
            Written::Call(call) => self.procedure_call(call).map(StatementKind::Call),
            Written::If { arms, otherwise } => Some(self.conditional(arms, otherwise.as_deref())),
            Written::While { condition, body } => Some(self.while_loop(condition, body)),
            Written::Repeat { body, until } => Some(self.repeat_loop(body, until)),
            Written::For {
                counter,
                first,
                direction,
                last,
                body,
            } => self.for_loop(*counter, first, *direction, last, body),
        };
        if let Some(kind) = checked {
            block.push(Node {
                span: statement.span,
                kind,
            });
        }
    }

    fn assignment(&mut self, target: Name, value: &tree::Expression) -> Option<StatementKind> {
        // Both sides are checked before giving up, since each may have an error of its own.
        let variable = self.assignment_target(target);
        let mut terms = Expression::new();
        let found = self.expression(value, &mut terms)?;
        let variable = variable?;

        self.convert_for_assignment(value.span, found, self.type_of(variable), &mut terms);
        Some(StatementKind::Assign(variable, terms))
    }

    fn read(&mut self, names: &[Name], block: &mut Vec<Statement>) {
        for &name in names {
            let Some(variable) = self.target(name) else {
                continue;
            };
            if self.type_of(variable) == Type::Boolean {
                let error = Diagnostic::error(name.span, "a boolean cannot be read");
                self.report(error.with_help("read an integer, and compare it"));
            }
            block.push(Node {
                span: name.span,
                kind: StatementKind::Read(variable),
            });
        }
    }

    fn write(&mut self, items: &[tree::Expression], is_writeln: bool, block: &mut Vec<Statement>) {
        for (index, item) in items.iter().enumerate() {
            // A value of any type can be written.
            let mut value = Expression::new();
            self.expression(item, &mut value);

            let is_last = index + 1 == items.len();
            let ends_line = is_writeln && is_last;
            block.push(Node {
                span: item.span,
                kind: StatementKind::Write { value, ends_line },
            });
        }
    }

    fn conditional(
        &mut self,
        written_arms: &VecDeque<tree::Arm>,
        otherwise: Option<&tree::Statement>,
    ) -> StatementKind {
        let mut arms = Vec::with_capacity(written_arms.len());
        for arm in written_arms {
            let condition = self.condition(&arm.condition);
            let body = self.body(&arm.body);
            arms.push(Arm { condition, body });
        }
        let otherwise = match otherwise {
            Some(statement) => self.body(statement),
            None => Vec::new(),
        };
        StatementKind::If { arms, otherwise }
    }

    fn while_loop(&mut self, written: &tree::Expression, body: &tree::Statement) -> StatementKind {
        let before = self.clock;
        let condition = self.condition(written);
        let body = self.body(body);
        self.warn_if_stuck(before, &condition, written.span);
        StatementKind::While { condition, body }
    }

    fn repeat_loop(
        &mut self,
        body: &[tree::Statement],
        written: &tree::Expression,
    ) -> StatementKind {
        let before = self.clock;
        let body = self.sequence(body);
        let until = self.condition(written);
        self.warn_if_stuck(before, &until, written.span);
        StatementKind::Repeat { body, until }
    }

    fn for_loop(
        &mut self,
        name: Name,
        first: &tree::Expression,
        direction: Direction,
        last: &tree::Expression,
        body: &tree::Statement,
    ) -> Option<StatementKind> {
        let counter = self.target(name);
        if let Some(counter) = counter {
            self.require(name.span, self.type_of(counter), Type::Integer, "a counter");
        }
        self.warn_if_backwards(first.span, direction, last.span);
        let first = self.expression_of_type(first, Type::Integer, "a bound");
        let last = self.expression_of_type(last, Type::Integer, "a bound");

        let Some(counter) = counter else {
            // The loop is left out, but its body may have errors of its own.
            self.body(body);
            return None;
        };

        // The body may not change the counter.
        self.counters.push(Counter {
            variable: counter,
            name: name.span,
        });
        let body = self.body(body);
        self.counters.pop();

        Some(StatementKind::For(ForLoop {
            counter,
            first,
            direction,
            last,
            body,
        }))
    }

    fn condition(&mut self, condition: &tree::Expression) -> Expression {
        self.expression_of_type(condition, Type::Boolean, "a condition")
    }

    /// `purpose` is what an error calls the expression.
    fn expression_of_type(
        &mut self,
        expression: &tree::Expression,
        wanted: Type,
        purpose: &str,
    ) -> Expression {
        let mut terms = Expression::new();
        if let Some(found) = self.expression(expression, &mut terms) {
            self.require(expression.span, found, wanted, purpose);
        }
        terms
    }
}
