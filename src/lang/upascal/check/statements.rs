//! Checks statements. Compound statements and lists of things to read or write become plain sequences.

use super::Checker;
use crate::lang::upascal::tree::{self, Type};
use crate::lang::upascal::typed::{Expression, Statement, StatementKind};
use crate::lang::{Name, Node};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn block<'t>(
        &mut self,
        statements: impl IntoIterator<Item = &'t tree::Statement>,
    ) -> Vec<Statement> {
        let mut block = Vec::new();
        statements
            .into_iter()
            .for_each(|statement| _ = self.statement(statement, &mut block));
        block
    }

    /// Gives `None` if it had to leave the statement out, because of an error.
    fn statement(&mut self, statement: &tree::Statement, block: &mut Vec<Statement>) -> Option<()> {
        use tree::StatementKind as Written;
        let kind = match &statement.kind {
            Written::Empty => return Some(()),
            Written::Compound(statements) => {
                block.extend(self.block(statements));
                return Some(());
            }
            Written::Assign { target, value } => {
                let (variable, mut terms) = (self.target(*target, true), Expression::new());
                let (found, variable) = (self.expression(value, &mut terms)?, variable?);
                self.convert(
                    &mut terms,
                    value.span,
                    found,
                    self.program.variables[variable].of_type,
                    true,
                );
                StatementKind::Assign(variable, terms)
            }
            Written::Call(call) => StatementKind::Call(self.procedure_call(call)?),
            Written::Read(names) => {
                block.extend(names.iter().filter_map(|&name| self.read(name)));
                return Some(());
            }
            Written::Write(values) | Written::Writeln(values) => {
                for (index, item) in values.iter().enumerate() {
                    let (mut value, is_last) = (Expression::new(), index + 1 == values.len());
                    self.expression(item, &mut value);
                    let ends_line = is_last && matches!(statement.kind, Written::Writeln(_));
                    block.push(Node {
                        span: item.span,
                        kind: StatementKind::Write { value, ends_line },
                    });
                }
                return Some(());
            }
            Written::If { arms, otherwise } => StatementKind::If {
                arms: arms
                    .iter()
                    .map(|arm| (self.condition(&arm.condition), self.block([&arm.body])))
                    .collect(),
                otherwise: self.block(otherwise.as_deref()),
            },
            Written::While { condition, body } => StatementKind::While {
                condition: self.condition(condition),
                body: self.block([&**body]),
            },
            Written::Repeat { body, until } => StatementKind::Repeat {
                body: self.block(body),
                until: self.condition(until),
            },
            Written::For {
                counter: name,
                first,
                direction,
                last,
                body,
            } => {
                let counter = self.target(*name, false);
                counter.into_iter().for_each(|counter| {
                    self.require(
                        name.span,
                        self.program.variables[counter].of_type,
                        Type::Integer,
                        "a counter",
                    )
                });
                let [first, last] =
                    [first, last].map(|bound| self.of_type(bound, Type::Integer, "a bound"));
                self.counters
                    .extend(counter.map(|counter| (counter, name.span)));
                let body = self.block([&**body]);
                let counter = counter.and_then(|_| self.counters.pop())?.0;
                StatementKind::For {
                    counter,
                    first,
                    direction: *direction,
                    last,
                    body,
                }
            }
        };
        block.push(Node {
            span: statement.span,
            kind,
        });
        Some(())
    }

    fn read(&mut self, name: Name) -> Option<Statement> {
        let variable = self.target(name, false)?;
        if self.program.variables[variable].of_type == Type::Boolean {
            self.report(
                Diagnostic::error(name.span, "a boolean cannot be read")
                    .with_help("read an integer, and compare it"),
            );
        }
        Some(Node {
            span: name.span,
            kind: StatementKind::Read(variable),
        })
    }

    fn condition(&mut self, condition: &tree::Expression) -> Expression {
        self.of_type(condition, Type::Boolean, "a condition")
    }

    fn of_type(
        &mut self,
        expression: &tree::Expression,
        wanted: Type,
        purpose: &str,
    ) -> Expression {
        let mut terms = Expression::new();
        self.expression(expression, &mut terms)
            .into_iter()
            .for_each(|found| self.require(expression.span, found, wanted, purpose));
        terms
    }

    pub(super) fn require(&mut self, span: Span, found: Type, wanted: Type, purpose: &str) {
        if found != wanted {
            self.report(Diagnostic::error(
                span,
                format!("{purpose} must be of type {wanted}, and this is of type {found}"),
            ));
        }
    }
}
