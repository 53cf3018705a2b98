//! Translates While's tree into IR, in one walk from the top down. A variable is declared by its
//! first mention.
//!
//! A condition never has a value. It becomes jumps, which textbooks call jumping code:
//!
//! ```text
//! while n <= 9 do        L1: if n > 9 goto L3 else L2
//!     n := n + 1         L2: %1 = n + 1
//!                            n = %1
//!                            goto L1
//!                        L3:
//! ```

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::tree::{
    Arm, BinaryOperator, Condition, ConditionKind, Expression, ExpressionKind, Statement,
    StatementKind,
};
use super::{Tree, layout};
use crate::ir::analysis::stuck_loops;
use crate::ir::{Builder, Label, Operand, Operator, Program, Register};
use crate::lang::Name;
use crate::lang::layout::report_likely_mistakes;
use crate::source::{Diagnostic, Diagnostics, Source, hints};

/// Looking for a likely slip takes a time that grows with the number of names.
const MOST_NAMES_COMPARED: usize = 500;

pub fn lower(tree: &Tree, source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let mut lowering = Lowering {
        source,
        builder: Builder::for_source(source),
        variables: FxHashMap::default(),
        unset_count: 0,
    };
    lowering.block(&tree.tree);

    let (program, findings) = lowering.builder.finish();
    // After a syntax error was repaired, the tree may lack an assignment that the user did write.
    // A warning that its variable is never assigned would mislead.
    if !diagnostics.has_errors() {
        diagnostics.extend(findings);
        let misleading = layout::warnings(&tree.tree, source);
        report_likely_mistakes(misleading, stuck_loops::warnings(&program), diagnostics);
    }
    program
}

struct Lowering<'a> {
    source: &'a Source,
    builder: Builder,
    /// The register of each name that has been mentioned so far.
    variables: FxHashMap<&'a str, Register>,
    /// How many of those were first mentioned by reading them.
    unset_count: usize,
}

impl Lowering<'_> {
    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        self.builder.at(statement.span);
        match &statement.kind {
            StatementKind::Assign { target, value } => {
                // The value comes first, so that `x := x + 1` is warned of if `x` is new.
                let value = self.expression(value);
                let variable = self.variable(*target);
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
            StatementKind::WriteCondition(condition) => self.write_condition(condition),
            StatementKind::WriteString(text) => self.builder.print_text(text),
            StatementKind::Writeln => self.builder.print_text("\n"),
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => self.while_loop(condition, body),
            StatementKind::Group(statements) => self.block(statements),
        }
    }

    /// The same as `if condition then write('true') else write('false')`.
    fn write_condition(&mut self, condition: &Condition) {
        let end = self.builder.new_label();
        let if_false = self.builder.new_label();

        self.jump_if(condition, false, if_false);
        self.builder.print_text("true");
        self.builder.jump(end);

        self.builder.place(if_false);
        self.builder.print_text("false");
        self.builder.place(end);
    }

    /// ```text
    ///       if not condition goto next    \
    ///       body                           | for each arm
    ///       goto end                       |
    /// next:                               /
    ///       otherwise
    /// end:
    /// ```
    fn conditional(&mut self, arms: &VecDeque<Arm>, otherwise: &Statement) {
        let end = self.builder.new_label();
        for arm in arms {
            let next = self.builder.new_label();
            self.jump_if(&arm.condition, false, next);
            self.statement(&arm.body);
            self.builder.jump(end);
            self.builder.place(next);
        }
        self.statement(otherwise);
        self.builder.place(end);
    }

    /// The course runs endless loops with backward jumps turned off. So the jump back comes last,
    /// where a loop that does not take it falls through to what follows.
    fn while_loop(&mut self, condition: &Condition, body: &Statement) {
        let test = self.builder.label_here();
        let exit = self.builder.new_label();

        self.jump_if(condition, false, exit);
        self.statement(body);
        self.builder.at(condition.span);
        self.builder.jump(test);
        self.builder.place(exit);
    }

    /// Goes to `target` if the condition has the `wanted` value, and otherwise falls through.
    fn jump_if(&mut self, condition: &Condition, wanted: bool, target: Label) {
        self.builder.at(condition.span);
        match &condition.kind {
            ConditionKind::Constant(value) => {
                if *value == wanted {
                    self.builder.jump(target);
                }
            }
            ConditionKind::Compare {
                left,
                comparison,
                right,
            } => {
                let left = self.expression(left);
                let right = self.expression(right);
                if wanted {
                    self.builder.jump_if(*comparison, left, right, target);
                } else {
                    self.builder
                        .jump_if(comparison.negated(), left, right, target);
                }
            }
            ConditionKind::Not(inner) => self.jump_if(inner, !wanted, target),
            ConditionKind::All(parts) if wanted => {
                let if_false = self.builder.new_label();
                self.jump_if_any_is_false(parts, if_false);
                self.builder.jump(target);
                self.builder.place(if_false);
            }
            ConditionKind::All(parts) => self.jump_if_any_is_false(parts, target),
        }
    }

    /// No condition can fault or change anything, so `&` may stop at its first false part.
    fn jump_if_any_is_false(&mut self, parts: &[Condition], target: Label) {
        for part in parts {
            self.jump_if(part, false, target);
        }
    }

    /// Emits the code that computes an expression, and gives the operand that has its value.
    fn expression(&mut self, expression: &Expression) -> Operand {
        match &expression.kind {
            ExpressionKind::Number(value) => Operand::from(*value),
            ExpressionKind::Variable(name) => {
                self.warn_if_new(*name);
                Operand::from(self.variable(*name))
            }
            ExpressionKind::Chain { first, rest } => {
                let mut left = self.expression(first);
                for link in rest {
                    let right = self.expression(&link.operand);
                    left = self.builder.binary(ir_operator(link.operator), left, right);
                }
                left
            }
        }
    }

    /// A variable whose first mention reads it is likely to be a slip for another.
    fn warn_if_new(&mut self, name: Name) {
        let text = self.source.slice(name.span);
        if self.variables.contains_key(text) {
            return;
        }

        // Only so many warnings are shown.
        self.unset_count += 1;
        if self.unset_count > Diagnostics::MOST_SHOWN + 1 {
            return;
        }

        let known_names = self.variables.keys().copied().take(MOST_NAMES_COMPARED);
        let meant = hints::closest(text, known_names);
        let quoted = hints::quoted(text);
        let message = format!("{quoted} is used before it is assigned, and starts at 0");
        let warning = Diagnostic::warning(name.span, message).with_spelling(meant);
        self.builder.report(warning);
    }

    /// The register of a variable, which is declared if this is its first mention.
    fn variable(&mut self, name: Name) -> Register {
        let text = self.source.slice(name.span);
        if let Some(&register) = self.variables.get(text) {
            return register;
        }

        let register = self.builder.declare_variable(text, name.span, 0);
        self.variables.insert(text, register);
        register
    }
}

fn ir_operator(operator: BinaryOperator) -> Operator {
    match operator {
        BinaryOperator::Add => Operator::Add,
        BinaryOperator::Subtract => Operator::Subtract,
        BinaryOperator::Multiply => Operator::Multiply,
    }
}
