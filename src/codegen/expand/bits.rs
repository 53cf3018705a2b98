//! Recipes for bitwise operators and shifts. Most are for machines that can only add, multiply, divide and test a sign.

use super::Expansion;
use crate::ir::Comparison::{Equal, GreaterOrEqual, Less, LessOrEqual};
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, Add, And, DivideWithoutOverflow, Multiply, Subtract};

/// With more places than this where a mask's bits change, a loop is shorter than taking the fields one by one.
const MOST_MASK_EDGES: u32 = 3;

impl Expansion<'_> {
    pub(super) fn and(&mut self, left: Operand, right: Operand) -> Operand {
        match right {
            Constant(mask)
                if (mask ^ mask << 1).count_ones() <= MOST_MASK_EDGES + (mask & 1) as u32 =>
            {
                self.mask(left, mask)
            }
            _ => self.and_bit_by_bit(left, right),
        }
    }

    /// A run of ones from bit `low` up to bit `high` selects `value mod 2^high - value mod 2^low`.
    fn mask(&mut self, value: Operand, mask: i32) -> Operand {
        let mut total = if mask < 0 { value } else { Constant(0) };
        for bit in (1..32)
            .rev()
            .filter(|bit| (mask ^ mask << 1) >> bit & 1 != 0)
        {
            let low_bits = self.low_bits(value, bit);
            total = match total {
                Constant(0) if mask >> bit & 1 == 0 => low_bits,
                _ => self.apply(
                    if mask >> bit & 1 == 0 { Add } else { Subtract },
                    total,
                    low_bits,
                ),
            };
        }
        total
    }

    /// `value mod 2^count`, which is never negative.
    fn low_bits(&mut self, value: Operand, count: i32) -> Operand {
        let remainder = if count == 31 {
            value
        } else {
            self.remainder(DivideWithoutOverflow, value, Constant(1 << count))
        };
        let (result, done) = (self.builder.new_register(), self.builder.new_label());
        self.builder.assign(result, remainder);
        self.jump_if(GreaterOrEqual, result, 0, done);
        self.builder.update(result, Add, 1 << count);
        self.builder.place(done);
        result.into()
    }

    /// Doubling brings each bit in turn to the top, where it is the sign.
    fn and_bit_by_bit(&mut self, left: Operand, right: Operand) -> Operand {
        let [left, right, result, bits_left] =
            [left, right, Constant(0), Constant(32)].map(|start| self.builder.temporary(start));
        let (top, next) = (self.builder.label_here(), self.builder.new_label());
        self.builder.update(result, Add, result);
        self.jump_if(GreaterOrEqual, left, 0, next);
        self.jump_if(GreaterOrEqual, right, 0, next);
        self.builder.update(result, Add, 1);
        self.builder.place(next);
        self.builder.update(left, Add, left);
        self.builder.update(right, Add, right);
        self.builder.update(bits_left, Subtract, 1);
        self.builder.jump_if_not_zero(bits_left, top);
        result.into()
    }

    /// A sum counts the bits that both operands have twice. Or counts them once, and exclusive or not at all.
    pub(super) fn sum_less_common_bits(
        &mut self,
        left: Operand,
        right: Operand,
        times: usize,
    ) -> Operand {
        let (common, sum) = (self.apply(And, left, right), self.apply(Add, left, right));
        (0..times).fold(sum, |total, _| self.apply(Subtract, total, common))
    }

    pub(super) fn shift_modulo(
        &mut self,
        saturating: Operator,
        value: Operand,
        amount: Operand,
    ) -> Operand {
        let low_bits = self.apply(And, amount, 31);
        self.apply(saturating, value, low_bits)
    }

    /// For a machine whose shifts look only at the low five bits of the amount.
    pub(super) fn saturating_shift(
        &mut self,
        operator: Operator,
        value: Operand,
        amount: Operand,
    ) -> Operand {
        let is_left = operator == Operator::ShiftLeft;
        let modulo = if is_left {
            Operator::ShiftLeftModulo
        } else {
            Operator::ShiftRightModulo
        };
        let all_out = |this: &mut Self| {
            if is_left {
                Constant(0)
            } else {
                this.apply(modulo, value, 31)
            }
        };
        match amount {
            Constant(..=0) => value,
            Constant(32..) => all_out(self),
            Constant(_) => self.apply(modulo, value, amount),
            _ => {
                let high_bits = self.apply(And, amount, !31);
                self.choose(
                    (Equal, high_bits, 0),
                    |this| this.apply(modulo, value, amount),
                    |this| this.choose((Less, amount, 0), |_| value, all_out),
                )
            }
        }
    }

    pub(super) fn shift_left(&mut self, value: Operand, amount: Operand) -> Operand {
        match amount {
            Constant(..=0) => value,
            Constant(32..) => Constant(0),
            Constant(amount) => self.apply(Multiply, value, 1 << amount),
            _ => self.repeat_with_two(Multiply, value, amount),
        }
    }

    /// Division rounds toward zero, and a shift downwards. So a negative value is complemented before and after.
    pub(super) fn shift_right(&mut self, value: Operand, amount: Operand) -> Operand {
        if matches!(amount, Constant(..=0)) {
            return value;
        }
        let natural = self.complement_if_negative(value, value);
        let shifted = match amount {
            Constant(31..) => Constant(0),
            Constant(amount) => self.apply(DivideWithoutOverflow, natural, 1 << amount),
            _ => self.repeat_with_two(DivideWithoutOverflow, natural, amount),
        };
        self.complement_if_negative(shifted, value)
    }

    fn complement_if_negative(&mut self, value: Operand, tested: Operand) -> Operand {
        self.choose(
            (Less, tested, 0),
            |this| this.apply(Subtract, -1, value),
            |_| value,
        )
    }

    /// Multiplies or divides by 2, `times` times. It stops at 0, so it never takes more than 32 rounds.
    fn repeat_with_two(&mut self, operator: Operator, value: Operand, times: Operand) -> Operand {
        let (result, left) = (self.builder.temporary(value), self.builder.temporary(times));
        let (top, done) = (self.builder.label_here(), self.builder.new_label());
        self.jump_if(LessOrEqual, left, 0, done);
        self.jump_if(Equal, result, 0, done);
        self.builder.update(result, operator, 2);
        self.builder.update(left, Subtract, 1);
        self.builder.jump(top);
        self.builder.place(done);
        result.into()
    }
}
