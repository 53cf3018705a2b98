//! Recipes for comparisons, as branches and as values. Where a machine can only branch on a
//! comparison, its value comes from what textbooks call jumping code:
//!
//! ```text
//! before           after, for the uMachine
//! L0:              L0:
//!     x = a < b        %3 = 1
//!                      if a < b goto L2 else L1
//!                  L1:
//!                      %3 = 0
//!                      goto L2
//!                  L2:
//!                      x = %3
//!     halt             halt
//! ```

use super::Expansion;
use crate::ir::Comparison::{self, *};
use crate::ir::Operand::{self, Constant, Register};
use crate::ir::{Label, Operator};

/// A comparison of a value with a constant.
pub(super) struct Condition {
    value: Operand,
    comparison: Comparison,
    constant: i32,
}

impl Condition {
    pub fn equals(value: Operand, constant: i32) -> Self {
        Self {
            value,
            comparison: Equal,
            constant,
        }
    }

    pub fn is_negative(value: Operand) -> Self {
        Self {
            value,
            comparison: Less,
            constant: 0,
        }
    }
}

impl Expansion<'_> {
    /// Goes to `target` if the comparison holds. For a machine that can only test a sign, it is
    /// first turned into `<` or `>=`, with any constant on the right.
    pub(super) fn jump_if(
        &mut self,
        comparison: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
        target: Label,
    ) {
        let left = left.into();
        let right = right.into();
        if self.backend.has_branch(comparison, right) {
            self.builder.jump_if(comparison, left, right, target);
            return;
        }

        match (left, comparison, right) {
            // The builder decides this one itself.
            (Constant(_), _, Constant(_)) => self.builder.jump_if(comparison, left, right, target),
            // `a > b` is `b < a`.
            (Constant(_), _, Register(_)) | (_, Greater | LessOrEqual, Register(_)) => {
                self.jump_if(comparison.mirrored(), right, left, target);
            }
            // `a > 5` is `a >= 6`, but nothing is above the maximum.
            (_, Greater, Constant(i32::MAX)) => {}
            (_, Greater, Constant(bound)) => self.jump_if(GreaterOrEqual, left, bound + 1, target),
            (_, LessOrEqual, Constant(i32::MAX)) => self.builder.jump(target),
            (_, LessOrEqual, Constant(bound)) => self.jump_if(Less, left, bound + 1, target),
            _ => self.jump_by_signs(comparison, left, right, target),
        }
    }

    /// For `<` or `>=`. The sign of `left - right` is wrong whenever that overflows, which it can
    /// only do if the operands' signs differ. And then the sign of `left` alone decides.
    fn jump_by_signs(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
        target: Label,
    ) {
        let done = self.builder.new_label();

        // Leave, one way or the other, if the signs differ.
        if let Constant(bound) = right {
            let other_sign = if bound < 0 { GreaterOrEqual } else { Less };
            let outcome = if other_sign == comparison {
                target
            } else {
                done
            };
            self.builder.jump_if(other_sign, left, 0, outcome);
        } else {
            let differing_bits = self.apply(Operator::Xor, left, right);
            let same_sign = self.builder.new_label();
            self.builder
                .jump_if(GreaterOrEqual, differing_bits, 0, same_sign);
            self.builder.jump_if(comparison, left, 0, target);
            self.builder.jump(done);
            self.builder.place(same_sign);
        }

        let difference = self.apply(Operator::Subtract, left, right);
        self.builder.jump_if(comparison, difference, 0, target);
        self.builder.place(done);
    }

    /// 1 if the comparison holds, else 0.
    pub(super) fn truth_value(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Operand {
        let result = self.builder.temporary(1);
        let done = self.builder.new_label();
        self.jump_if(comparison, left, right, done);
        self.builder.assign(result, 0);
        self.builder.place(done);
        result.into()
    }

    /// `left && right` or `left || right`.
    pub(super) fn logical(&mut self, operator: Operator, left: Operand, right: Operand) -> Operand {
        let is_and = operator == Operator::LogicalAnd;
        if self.backend.has(Operator::Compare(NotEqual)) {
            // On 0 and 1, the bitwise operators are the logical ones.
            let left = self.apply(Operator::Compare(NotEqual), left, 0);
            let right = self.apply(Operator::Compare(NotEqual), right, 0);
            let bitwise = if is_and { Operator::And } else { Operator::Or };
            return self.apply(bitwise, left, right);
        }

        // An operand that is 0 makes `&&` 0, and one that is not makes `||` 1. The operands have
        // been worked out already, so it is safe to stop at the first that decides.
        let decides = if is_and { Equal } else { NotEqual };
        let verdict = if is_and { 0 } else { 1 };
        let result = self.builder.temporary(verdict);
        let done = self.builder.new_label();
        self.jump_if(decides, left, 0, done);
        self.jump_if(decides, right, 0, done);
        self.builder.assign(result, 1 - verdict);
        self.builder.place(done);
        result.into()
    }

    /// C's `condition ? then : otherwise`. Only one of the two is worked out.
    pub(super) fn choose(
        &mut self,
        condition: Condition,
        then: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let result = self.builder.new_register();
        let fails = self.builder.new_label();
        let done = self.builder.new_label();
        let opposite = condition.comparison.negated();
        self.jump_if(opposite, condition.value, condition.constant, fails);

        let value = then(self);
        self.builder.deliver(result, value);
        self.builder.jump(done);

        self.builder.place(fails);
        let value = otherwise(self);
        self.builder.deliver(result, value);

        self.builder.place(done);
        result.into()
    }
}
