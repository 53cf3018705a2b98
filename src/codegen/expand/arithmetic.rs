//! Recipes for division and its remainder.

use super::Expansion;
use crate::ir::{Comparison, Operand, Operator};

impl Expansion<'_> {
    /// For a machine whose division faults on the minimum over -1: dividing by -1 is negating, which wraps.
    pub(super) fn divide(&mut self, dividend: Operand, divisor: Operand) -> Operand {
        match divisor {
            Operand::Constant(-1) => self.apply(Operator::Subtract, 0, dividend),
            Operand::Constant(_) => self.apply(Operator::DivideWithoutOverflow, dividend, divisor),
            Operand::Register(_) => self.choose(
                (Comparison::Equal, divisor, -1),
                |this| this.apply(Operator::Subtract, 0, dividend),
                |this| this.apply(Operator::DivideWithoutOverflow, dividend, divisor),
            ),
        }
    }

    /// `a - a / b * b`, with the given kind of division.
    pub(super) fn remainder(&mut self, division: Operator, dividend: Operand, divisor: Operand) -> Operand {
        let quotient = self.apply(division, dividend, divisor);
        let whole_part = self.apply(Operator::Multiply, quotient, divisor);
        self.apply(Operator::Subtract, dividend, whole_part)
    }
}
