//! Translates LanCE's tree into IR. Names are looked up here too, by the builder, which reports
//! those that are wrong.

use std::collections::VecDeque;

use super::tree::{
    Arm, BinaryOperator, Declaration, Expression, ExpressionKind, Link, Place, Statement,
    StatementKind,
};
use super::{Dialect, Tree, layout, names};
use crate::ir::analysis::stuck_loops;
use crate::ir::{Array, Builder, Comparison, Label, Operand, Operator, Program, Register};
use crate::lang::Name;
use crate::lang::layout::report_likely_mistakes;
use crate::source::{Diagnostics, Severity, Source, Span};

pub fn lower(
    tree: &Tree,
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Program {
    let mut lowering = Lowering::new(source, dialect);
    // A name beside a syntax error may not be what the user meant, so nothing is said of it.
    for &span in &tree.doubtful {
        lowering.builder.excuse(source.slice(span));
    }

    lowering.block(&tree.tree);
    if !diagnostics.has_errors() {
        lowering.builder.warn_of_unused_names();
    }

    let unknown_names = lowering.builder.unknown_names().to_vec();
    let (program, mut findings) = lowering.builder.finish();
    for finding in &mut findings {
        if unknown_names.contains(&finding.span()) && finding.severity() == Severity::Error {
            *finding = names::advise(finding.clone(), source);
        }
    }
    tree.report(findings, diagnostics);

    if !diagnostics.has_errors() {
        let misleading = layout::warnings(&tree.tree, source);
        report_likely_mistakes(misleading, stuck_loops::warnings(&program), diagnostics);
    }
    program
}

struct Lowering<'a> {
    source: &'a Source,
    dialect: Dialect,
    builder: Builder,
    /// Where `break` goes in each loop around the code being lowered, innermost last.
    breaks: Vec<Label>,
    /// The same for `continue`.
    continues: Vec<Label>,
}

impl<'a> Lowering<'a> {
    fn new(source: &'a Source, dialect: Dialect) -> Self {
        Self {
            source,
            dialect,
            builder: Builder::for_source(source),
            breaks: Vec::new(),
            continues: Vec::new(),
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        self.builder.at(span);
        match &statement.kind {
            StatementKind::Declare(declarations) => self.declare(declarations),
            StatementKind::Empty => {}
            StatementKind::Assign { target, value } => self.assign(target, value, span),
            StatementKind::Read(target) => self.read(target, span),
            StatementKind::Write(value) => {
                let value = self.expression(value);
                self.builder.at(span);
                self.builder.write(value);
            }
            StatementKind::Return => self.builder.halt(),
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => {
                self.top_tested_loop(Some(condition), body, None, span)
            }
            StatementKind::DoWhile { body, condition } => self.do_while(body, condition),
            StatementKind::For {
                start,
                condition,
                step,
                body,
            } => {
                if let Some(start) = start {
                    self.statement(start);
                }
                self.top_tested_loop(condition.as_deref(), body, step.as_deref(), span);
            }
            StatementKind::Break => match self.breaks.last() {
                Some(&exit) => self.builder.jump(exit),
                None => self.builder.error(span, "`break` is outside any loop"),
            },
            StatementKind::Continue => match self.continues.last() {
                Some(&next) => self.builder.jump(next),
                None => self.builder.error(span, "`continue` is outside any loop"),
            },
        }
    }

    fn declare(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            match *declaration {
                Declaration::Variable { name, initial } => {
                    let text = self.source.slice(name.span);
                    self.builder.declare_variable(text, name.span, initial);
                }
                Declaration::Array { name, size } => {
                    let text = self.source.slice(name.span);
                    self.builder.declare_array(text, name.span, size);
                }
            }
        }
    }

    fn assign(&mut self, target: &Place, value: &Expression, span: Span) {
        match target {
            Place::Variable(name) => {
                let variable = self.variable(*name);
                self.evaluate_into(variable, value, span);
            }
            Place::Element { array, index } => {
                // The index is worked out first, and is held in case the value changes it.
                let array = self.array(*array);
                let index = self.expression(index);
                let held = self.builder.hold(index);
                let value = self.expression(value);

                self.builder.at(span);
                let index = self.builder.release(held);
                self.builder.store(array, index, value);
            }
        }
    }

    /// `register = value`, as a part of the construct at `span`.
    fn evaluate_into(&mut self, register: Register, value: &Expression, span: Span) {
        let value = self.expression(value);
        self.builder.at(span);
        self.builder.assign(register, value);
    }

    fn read(&mut self, target: &Place, span: Span) {
        match target {
            Place::Variable(name) => {
                let variable = self.variable(*name);
                self.builder.read(variable);
            }
            Place::Element { array, index } => {
                let array = self.array(*array);
                let index = self.expression(index);
                let value = self.builder.temporary(0);
                self.builder.read(value);

                self.builder.at(span);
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
    fn conditional(&mut self, arms: &VecDeque<Arm>, otherwise: &[Statement]) {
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
        let test = self.builder.label_here();
        let exit = self.builder.new_label();
        let next = match step {
            Some(_) => self.builder.new_label(),
            None => test,
        };

        if let Some(condition) = condition {
            self.jump_unless(condition, exit);
        }
        self.loop_body(body, next, exit);
        if let Some(step) = step {
            self.builder.place(next);
            self.statement(step);
        }

        // In the debugger, the jump back belongs to the line of the condition.
        match condition {
            Some(condition) => self.builder.at(condition.span),
            None => self.builder.at(span),
        }
        self.builder.jump(test);
        self.builder.place(exit);
    }

    /// ```text
    /// top:  body
    /// next: if condition goto top
    /// exit:
    /// ```
    fn do_while(&mut self, body: &[Statement], condition: &Expression) {
        let top = self.builder.label_here();
        let next = self.builder.new_label();
        let exit = self.builder.new_label();

        self.loop_body(body, next, exit);

        self.builder.place(next);
        let value = self.expression(condition);
        self.builder.at(condition.span);
        self.builder.jump_if_not_zero(value, top);
        self.builder.place(exit);
    }

    /// Lowers a body in which `continue` goes to `next`, and `break` to `exit`.
    fn loop_body(&mut self, body: &[Statement], next: Label, exit: Label) {
        self.continues.push(next);
        self.breaks.push(exit);
        self.block(body);
        self.continues.pop();
        self.breaks.pop();
    }

    fn jump_unless(&mut self, condition: &Expression, target: Label) {
        let value = self.expression(condition);
        self.builder.at(condition.span);
        self.builder.jump_if_zero(value, target);
    }

    /// Makes the code of an expression, and gives the register or constant that is its value.
    fn expression(&mut self, expression: &Expression) -> Operand {
        let span = expression.span;
        self.builder.at(span);
        match &expression.kind {
            ExpressionKind::Number(value) => (*value).into(),
            ExpressionKind::Place(Place::Variable(name)) => self.variable(*name).into(),
            ExpressionKind::Place(Place::Element { array, index }) => {
                let array = self.array(*array);
                let index = self.expression(index);
                self.builder.at(span);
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
                let mut value = self.expression(first);
                for link in rest {
                    value = self.link(value, link);
                }
                value
            }
        }
    }

    /// Applies one operator of a chain to the value so far.
    fn link(&mut self, left: Operand, link: &Link) -> Operand {
        let is_acse_2 = self.dialect == Dialect::Acse2;
        let operator = match link.operator.kind {
            BinaryOperator::Divide if is_acse_2 => Operator::DivideTotal,
            BinaryOperator::Remainder if is_acse_2 => Operator::RemainderTotal,
            BinaryOperator::ShiftLeft if is_acse_2 => Operator::ShiftLeftModulo,
            BinaryOperator::ShiftRight if is_acse_2 => Operator::ShiftRightModulo,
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
        };

        // Both sides are always worked out, the left one first, even for `&&` and `||`.
        let held = self.builder.hold(left);
        let right = self.expression(&link.operand);
        self.builder.at(link.operator.span.to(link.operand.span));
        let left = self.builder.release(held);
        self.builder.binary(operator, left, right)
    }

    fn variable(&mut self, name: Name) -> Register {
        let text = self.source.slice(name.span);
        self.builder.variable(text, name.span)
    }

    fn array(&mut self, name: Name) -> Array {
        let text = self.source.slice(name.span);
        self.builder.array(text, name.span)
    }
}
