//! Recipes for division and its remainder. Machines disagree on a divisor of 0, and on the minimum
//! over -1, so a test steers round the case that the machine would get wrong.
//!
//! ```text
//! before           after, for Jouette
//! L0:              L0:
//!     q = a / b        if b != -1 goto L2 else L1
//!                  L1:
//!                      %3 = 0 - a
//!                      goto L3
//!                  L2:
//!                      %3 = a / b
//!                      goto L3
//!                  L3:
//!                      q = %3
//!     halt             halt
//! ```

use super::Expansion;
use super::comparisons::Condition;
use crate::ir::{Comparison, Operand, Operator, Terminator};

impl Expansion<'_> {
    /// For a machine whose division faults on the minimum over -1: dividing by -1 is negating,
    /// which wraps.
    pub(super) fn divide(&mut self, dividend: Operand, divisor: Operand) -> Operand {
        match divisor {
            Operand::Constant(-1) => self.apply(Operator::Subtract, 0, dividend),
            Operand::Constant(_) => self.apply(Operator::DivideWithoutOverflow, dividend, divisor),
            Operand::Register(_) => self.choose(
                Condition::equals(divisor, -1),
                |this| this.apply(Operator::Subtract, 0, dividend),
                |this| this.apply(Operator::DivideWithoutOverflow, dividend, divisor),
            ),
        }
    }

    /// For a machine whose division never faults: a test for a zero divisor comes before it.
    pub(super) fn guarded(
        &mut self,
        total: Operator,
        dividend: Operand,
        divisor: Operand,
    ) -> Operand {
        if matches!(divisor, Operand::Constant(0) | Operand::Register(_)) {
            let safe = self.builder.new_label();
            self.jump_if(Comparison::NotEqual, divisor, 0, safe);
            self.builder.terminate(Terminator::Trap);
            self.builder.place(safe);
        }
        self.apply(total, dividend, divisor)
    }

    /// For a machine whose division does fault, where a zero divisor should give `at_zero`.
    pub(super) fn total(
        &mut self,
        faulting: Operator,
        dividend: Operand,
        divisor: Operand,
        at_zero: Operand,
    ) -> Operand {
        match divisor {
            Operand::Constant(0) => at_zero,
            Operand::Constant(_) => self.apply(faulting, dividend, divisor),
            Operand::Register(_) => self.choose(
                Condition::equals(divisor, 0),
                |_| at_zero,
                |this| this.apply(faulting, dividend, divisor),
            ),
        }
    }

    /// `a - a / b * b`, with the given kind of division.
    pub(super) fn remainder(
        &mut self,
        division: Operator,
        dividend: Operand,
        divisor: Operand,
    ) -> Operand {
        let quotient = self.apply(division, dividend, divisor);
        let whole_part = self.apply(Operator::Multiply, quotient, divisor);
        self.apply(Operator::Subtract, dividend, whole_part)
    }
}
