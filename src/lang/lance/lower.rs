//! Translates LanCE's tree into IR. Names are looked up here too, by the builder, which reports those that are wrong.

use super::tree::{
    Arm, BinaryOperator, Declaration, Expression, ExpressionKind, Link, Place, Statement,
    StatementKind,
};
use super::{Dialect, Tree};
use crate::ir::{Array, Builder, Comparison, Label, Operand, Operator, Program, Register};
use crate::lang::Name;
use crate::source::{Diagnostics, Source, Span};

pub fn lower(
    tree: &Tree,
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Program {
    let mut lowering = Lowering::new(source, dialect);
    tree.doubtful
        .iter()
        .for_each(|&span| lowering.builder.excuse(source.slice(span)));
    lowering.block(&tree.tree);
    if !diagnostics.has_errors() {
        lowering.builder.warn_of_unused_names();
    }
    let (program, findings) = lowering.builder.finish();
    diagnostics.extend(findings);
    program
}

struct Lowering<'a> {
    source: &'a Source,
    dialect: Dialect,
    builder: Builder,
    /// Where `break` and `continue` go in each loop around the code being lowered, innermost last.
    breaks: Vec<Label>,
    continues: Vec<Label>,
}

impl<'a> Lowering<'a> {
    fn new(source: &'a Source, dialect: Dialect) -> Self {
        let builder = Builder::for_source(source);
        Self {
            source,
            dialect,
            builder,
            breaks: Vec::new(),
            continues: Vec::new(),
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        self.builder.at(statement.span);
        match &statement.kind {
            StatementKind::Declare(declarations) => declarations
                .iter()
                .for_each(|declaration| self.declare(declaration)),
            StatementKind::Empty => {}
            StatementKind::Assign { target, value } => {
                self.assign(target, statement.span, |this| this.expression(value))
            }
            StatementKind::Read(Place::Variable(name)) => {
                let variable = self.variable(*name);
                self.builder.read(variable);
            }
            StatementKind::Read(element) => self.assign(element, statement.span, |this| {
                let value = this.builder.temporary(0);
                this.builder.read(value);
                value.into()
            }),
            StatementKind::Write(value) => {
                let value = self.expression(value);
                self.builder.at(statement.span);
                self.builder.write(value);
            }
            StatementKind::Return => self.builder.halt(),
            StatementKind::If { arms, otherwise } => self.conditional(arms.iter(), otherwise),
            StatementKind::While { condition, body } => {
                self.top_tested_loop(Some(condition), body, None, statement.span)
            }
            StatementKind::DoWhile { body, condition } => self.do_while(body, condition),
            StatementKind::For {
                start,
                condition,
                step,
                body,
            } => {
                start.iter().for_each(|start| self.statement(start));
                self.top_tested_loop(condition.as_deref(), body, step.as_deref(), statement.span);
            }
            StatementKind::Break => {
                self.jump_in_loop("break", statement.span, self.breaks.last().copied())
            }
            StatementKind::Continue => {
                self.jump_in_loop("continue", statement.span, self.continues.last().copied())
            }
        }
    }

    fn declare(&mut self, declaration: &Declaration) {
        match *declaration {
            Declaration::Variable { name, initial } => {
                self.builder
                    .declare_variable(self.source.slice(name.span), name.span, initial);
            }
            Declaration::Array { name, size } => {
                self.builder
                    .declare_array(self.source.slice(name.span), name.span, size);
            }
        }
    }

    /// The index of an element is worked out before the value.
    fn assign(&mut self, target: &Place, span: Span, value: impl FnOnce(&mut Self) -> Operand) {
        match target {
            Place::Variable(name) => {
                let (variable, value) = (self.variable(*name), value(self));
                self.builder.at(span);
                self.builder.assign(variable, value);
            }
            Place::Element { array, index } => {
                let (array, index) = (self.array(*array), self.expression(index));
                let (held, value) = (self.builder.hold(index), value(self));
                self.builder.at(span);
                let index = self.builder.release(held);
                self.builder.store(array, index, value);
            }
        }
    }

    /// ```text
    ///       if not condition goto next; body; goto end
    /// next: the other arms, in the same way
    ///       otherwise
    /// end:
    /// ```
    fn conditional<'t>(&mut self, arms: impl Iterator<Item = &'t Arm>, otherwise: &[Statement]) {
        let end = self.builder.new_label();
        for arm in arms {
            let next = self.builder.new_label();
            self.jump_unless(&arm.condition, next);
            self.block(&arm.body);
            self.builder.jump(end);
            self.builder.place(next);
        }
        self.block(otherwise);
        self.builder.place(end);
    }

    /// ```text
    /// test: if not condition goto exit; body
    /// next: step; goto test
    /// exit:
    /// ```
    fn top_tested_loop(
        &mut self,
        condition: Option<&Expression>,
        body: &[Statement],
        step: Option<&Statement>,
        span: Span,
    ) {
        let (test, exit) = (self.builder.label_here(), self.builder.new_label());
        let next = if step.is_some() {
            self.builder.new_label()
        } else {
            test
        };
        if let Some(condition) = condition {
            self.jump_unless(condition, exit);
        }
        self.loop_body(body, next, exit);
        if let Some(step) = step {
            self.builder.place(next);
            self.statement(step);
        }
        self.builder
            .at(condition.map_or(span, |condition| condition.span));
        self.builder.jump(test);
        self.builder.place(exit);
    }

    /// ```text
    /// top:  body
    /// next: if condition goto top
    /// exit:
    /// ```
    fn do_while(&mut self, body: &[Statement], condition: &Expression) {
        let (top, next, exit) = (
            self.builder.label_here(),
            self.builder.new_label(),
            self.builder.new_label(),
        );
        self.loop_body(body, next, exit);
        self.builder.place(next);
        let value = self.expression(condition);
        self.builder.at(condition.span);
        self.builder.jump_if_not_zero(value, top);
        self.builder.place(exit);
    }

    fn loop_body(&mut self, body: &[Statement], next: Label, exit: Label) {
        self.continues.push(next);
        self.breaks.push(exit);
        self.block(body);
        self.continues.pop();
        self.breaks.pop();
    }

    fn jump_in_loop(&mut self, keyword: &str, span: Span, target: Option<Label>) {
        match target {
            Some(target) => self.builder.jump(target),
            None => self
                .builder
                .error(span, format!("`{keyword}` is outside any loop")),
        }
    }

    fn jump_unless(&mut self, condition: &Expression, target: Label) {
        let value = self.expression(condition);
        self.builder.at(condition.span);
        self.builder.jump_if_zero(value, target);
    }

    fn expression(&mut self, expression: &Expression) -> Operand {
        self.builder.at(expression.span);
        match &expression.kind {
            ExpressionKind::Number(value) => (*value).into(),
            ExpressionKind::Place(Place::Variable(name)) => self.variable(*name).into(),
            ExpressionKind::Place(Place::Element { array, index }) => {
                let (array, index) = (self.array(*array), self.expression(index));
                self.builder.at(expression.span);
                self.builder.load(array, index)
            }
            ExpressionKind::Negate(operand) => {
                let value = self.expression(operand);
                self.builder.binary(Operator::Subtract, 0, value)
            }
            ExpressionKind::Not(operand) => {
                let value = self.expression(operand);
                self.builder.compare(Comparison::Equal, value, 0)
            }
            ExpressionKind::Chain { first, rest } => {
                let first = self.expression(first);
                rest.iter().fold(first, |left, link| self.link(left, link))
            }
        }
    }

    /// Both sides are always worked out, the left one first, even for `&&` and `||`.
    fn link(&mut self, left: Operand, Link { operator, operand }: &Link) -> Operand {
        let (held, right) = (self.builder.hold(left), self.expression(operand));
        self.builder.at(operator.span.to(operand.span));
        let left = self.builder.release(held);
        self.builder
            .binary(meaning(operator.kind, self.dialect), left, right)
    }

    fn variable(&mut self, name: Name) -> Register {
        self.builder
            .variable(self.source.slice(name.span), name.span)
    }

    fn array(&mut self, name: Name) -> Array {
        self.builder.array(self.source.slice(name.span), name.span)
    }
}

fn meaning(operator: BinaryOperator, dialect: Dialect) -> Operator {
    match operator {
        BinaryOperator::Divide if dialect == Dialect::Acse2 => Operator::DivideTotal,
        BinaryOperator::Remainder if dialect == Dialect::Acse2 => Operator::RemainderTotal,
        BinaryOperator::ShiftLeft if dialect == Dialect::Acse2 => Operator::ShiftLeftModulo,
        BinaryOperator::ShiftRight if dialect == Dialect::Acse2 => Operator::ShiftRightModulo,
        BinaryOperator::Multiply => Operator::Multiply,
        BinaryOperator::Divide => Operator::Divide,
        BinaryOperator::Remainder => Operator::Remainder,
        BinaryOperator::Add => Operator::Add,
        BinaryOperator::Subtract => Operator::Subtract,
        BinaryOperator::ShiftLeft => Operator::ShiftLeft,
        BinaryOperator::ShiftRight => Operator::ShiftRight,
        BinaryOperator::Less => Operator::Compare(Comparison::Less),
        BinaryOperator::LessOrEqual => Operator::Compare(Comparison::LessOrEqual),
        BinaryOperator::Greater => Operator::Compare(Comparison::Greater),
        BinaryOperator::GreaterOrEqual => Operator::Compare(Comparison::GreaterOrEqual),
        BinaryOperator::Equal => Operator::Compare(Comparison::Equal),
        BinaryOperator::NotEqual => Operator::Compare(Comparison::NotEqual),
        BinaryOperator::BitAnd => Operator::And,
        BinaryOperator::BitXor => Operator::Xor,
        BinaryOperator::BitOr => Operator::Or,
        BinaryOperator::And => Operator::LogicalAnd,
        BinaryOperator::Or => Operator::LogicalOr,
    }
}
