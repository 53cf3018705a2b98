//! Recipes for comparisons, as branches and as values.

use super::Expansion;
use crate::ir::Comparison::{self, *};
use crate::ir::Operand::{self, Constant, Register};
use crate::ir::{Label, Operator};

impl Expansion<'_> {
    /// For a machine that can only test a sign. Testing that of `left - right` would be wrong whenever it overflows, which
    /// it can only do if the signs differ. And then the sign of `left` alone decides.
    pub(super) fn jump_if(
        &mut self,
        comparison: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
        target: Label,
    ) {
        match (comparison, left.into(), right.into()) {
            (_, left, right) if self.backend.has_branch(comparison, right) => {
                self.builder.jump_if(comparison, left, right, target)
            }
            (_, left @ Constant(_), right @ Constant(_)) => {
                self.builder.jump_if(comparison, left, right, target)
            }
            (_, left @ Constant(_), right) | (Greater | LessOrEqual, left, right @ Register(_)) => {
                self.jump_if(comparison.mirrored(), right, left, target);
            }
            (Greater, _, Constant(i32::MAX)) => {}
            (LessOrEqual, _, Constant(i32::MAX)) => self.builder.jump(target),
            (Greater, left, Constant(bound)) => {
                self.jump_if(GreaterOrEqual, left, bound + 1, target)
            }
            (LessOrEqual, left, Constant(bound)) => self.jump_if(Less, left, bound + 1, target),
            (_, left, right) => {
                let done = self.builder.new_label();
                self.decide_by_signs(comparison, left, right, target, done);
                let difference = self.apply(Operator::Subtract, left, right);
                self.builder.jump_if(comparison, difference, 0, target);
                self.builder.place(done);
            }
        }
    }

    /// For `<` or `>=`: goes to `holds` or `fails` if the operands' signs differ, and otherwise falls through.
    fn decide_by_signs(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
        holds: Label,
        fails: Label,
    ) {
        if let Constant(bound) = right {
            let other_sign = if bound < 0 { GreaterOrEqual } else { Less };
            return self.builder.jump_if(
                other_sign,
                left,
                0,
                if other_sign == comparison {
                    holds
                } else {
                    fails
                },
            );
        }
        let (differing_bits, same_sign) = (
            self.apply(Operator::Xor, left, right),
            self.builder.new_label(),
        );
        self.builder
            .jump_if(GreaterOrEqual, differing_bits, 0, same_sign);
        self.builder.jump_if(comparison, left, 0, holds);
        self.builder.jump(fails);
        self.builder.place(same_sign);
    }

    pub(super) fn truth_value(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Operand {
        let (result, done) = (self.builder.temporary(1), self.builder.new_label());
        self.jump_if(comparison, left, right, done);
        self.builder.assign(result, 0);
        self.builder.place(done);
        result.into()
    }

    /// The operands have been worked out already, so it is safe to stop at the first that decides.
    pub(super) fn logical(&mut self, operator: Operator, left: Operand, right: Operand) -> Operand {
        if self.backend.has(Operator::Compare(NotEqual)) {
            let [left, right] =
                [left, right].map(|operand| self.apply(Operator::Compare(NotEqual), operand, 0));
            return self.apply(
                if operator == Operator::LogicalAnd {
                    Operator::And
                } else {
                    Operator::Or
                },
                left,
                right,
            );
        }
        let (decides, verdict) = if operator == Operator::LogicalAnd {
            (Equal, 0)
        } else {
            (NotEqual, 1)
        };
        let (result, done) = (self.builder.temporary(verdict), self.builder.new_label());
        self.jump_if(decides, left, 0, done);
        self.jump_if(decides, right, 0, done);
        self.builder.assign(result, 1 - verdict);
        self.builder.place(done);
        result.into()
    }

    /// The value of `then` if the condition holds, and otherwise that of `otherwise`. Only one of them is worked out.
    pub(super) fn choose(
        &mut self,
        (comparison, left, right): (Comparison, Operand, i32),
        then: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (result, usual, done) = (
            self.builder.new_register(),
            self.builder.new_label(),
            self.builder.new_label(),
        );
        self.jump_if(comparison.negated(), left, right, usual);
        let value = then(self);
        self.builder.deliver(result, value);
        self.builder.jump(done);
        self.builder.place(usual);
        let value = otherwise(self);
        self.builder.deliver(result, value);
        self.builder.place(done);
        result.into()
    }
}
