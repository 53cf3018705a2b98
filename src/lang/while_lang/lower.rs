//! Translates While's tree into IR. A variable is declared by its first mention.

use rustc_hash::FxHashMap;

use super::Tree;
use super::tree::{
    Arm, BinaryOperator, Condition, ConditionKind, Expression, ExpressionKind, Statement,
    StatementKind,
};
use crate::ir::{Builder, Label, Operand, Operator, Program, Register};
use crate::lang::Name;
use crate::source::{Diagnostic, Diagnostics, Source, hints};

pub fn lower(tree: &Tree, source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let mut lowering = Lowering {
        source,
        builder: Builder::for_source(source),
        variables: FxHashMap::default(),
    };
    tree.tree
        .iter()
        .for_each(|statement| lowering.statement(statement));
    let (program, findings) = lowering.builder.finish();
    // After a repair, an assignment may be missing that the user did write.
    if !diagnostics.has_errors() {
        diagnostics.extend(findings);
    }
    program
}

struct Lowering<'a> {
    source: &'a Source,
    builder: Builder,
    variables: FxHashMap<&'a str, Register>,
}

impl Lowering<'_> {
    fn statement(&mut self, statement: &Statement) {
        self.builder.at(statement.span);
        match &statement.kind {
            StatementKind::Assign { target, value } => {
                let (value, variable) = (self.expression(value), self.variable(*target));
                self.builder.assign(variable, value);
            }
            StatementKind::Skip => {}
            StatementKind::Read(target) => {
                let variable = self.variable(*target);
                self.builder.read(variable);
            }
            StatementKind::Write(value) => {
                let value = self.expression(value);
                self.builder.print(value);
            }
            StatementKind::WriteCondition(condition) => {
                let end = self.builder.new_label();
                self.arm(condition, end, |this| this.builder.print_text("true"));
                self.builder.print_text("false");
                self.builder.place(end);
            }
            StatementKind::WriteString(text) => self.builder.print_text(text),
            StatementKind::Writeln => self.builder.print_text("\n"),
            StatementKind::If { arms, otherwise } => {
                let end = self.builder.new_label();
                arms.iter().for_each(|Arm { condition, body }| {
                    self.arm(condition, end, |this| this.statement(body))
                });
                self.statement(otherwise);
                self.builder.place(end);
            }
            // The course runs endless loops with backward jumps turned off, so a loop must fall through to what follows it.
            StatementKind::While { condition, body } => {
                let test = self.builder.label_here();
                self.arm(condition, test, |this| {
                    this.statement(body);
                    this.builder.at(condition.span);
                });
            }
            StatementKind::Group(statements) => {
                statements.iter().for_each(|inner| self.statement(inner))
            }
        }
    }

    /// `if not condition goto next; body; goto after; next:`
    fn arm(&mut self, condition: &Condition, after: Label, body: impl FnOnce(&mut Self)) {
        let next = self.builder.new_label();
        self.jump_if(condition, false, next);
        body(self);
        self.builder.jump(after);
        self.builder.place(next);
    }

    /// Goes to `target` if the condition has the `wanted` value. Nothing here can fault, so `&` may stop early.
    fn jump_if(&mut self, condition: &Condition, wanted: bool, target: Label) {
        self.builder.at(condition.span);
        match &condition.kind {
            ConditionKind::Constant(value) if *value == wanted => self.builder.jump(target),
            ConditionKind::Constant(_) => {}
            ConditionKind::Compare {
                left,
                comparison,
                right,
            } => {
                let (left, right) = (self.expression(left), self.expression(right));
                self.builder.jump_if(
                    if wanted {
                        *comparison
                    } else {
                        comparison.negated()
                    },
                    left,
                    right,
                    target,
                );
            }
            ConditionKind::Not(inner) => self.jump_if(inner, !wanted, target),
            ConditionKind::All(parts) if !wanted => parts
                .iter()
                .for_each(|part| self.jump_if(part, false, target)),
            ConditionKind::All(_) => self.arm(condition, target, |_| {}),
        }
    }

    fn expression(&mut self, expression: &Expression) -> Operand {
        match &expression.kind {
            ExpressionKind::Number(value) => (*value).into(),
            ExpressionKind::Variable(name) => {
                self.warn_if_new(*name);
                self.variable(*name).into()
            }
            ExpressionKind::Chain { first, rest } => {
                rest.iter().fold(self.expression(first), |left, link| {
                    let operator = match link.operator {
                        BinaryOperator::Add => Operator::Add,
                        BinaryOperator::Subtract => Operator::Subtract,
                        BinaryOperator::Multiply => Operator::Multiply,
                    };
                    let right = self.expression(&link.operand);
                    self.builder.binary(operator, left, right)
                })
            }
        }
    }

    fn warn_if_new(&mut self, Name { span }: Name) {
        /// Looking for a likely slip takes a time that grows with the number of names.
        const MOST_COMPARED: usize = 500;
        let name = self.source.slice(span);
        if !self.variables.contains_key(name) {
            let help =
                hints::did_you_mean(name, self.variables.keys().copied().take(MOST_COMPARED));
            let message = format!(
                "{} is used before it is assigned, and starts at 0",
                hints::quoted(name)
            );
            self.builder
                .report(Diagnostic::warning(span, message).with_optional_help(help));
        }
    }

    fn variable(&mut self, Name { span }: Name) -> Register {
        let name = self.source.slice(span);
        *self
            .variables
            .entry(name)
            .or_insert_with(|| self.builder.declare_variable(name, span, 0))
    }
}
