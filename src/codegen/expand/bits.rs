//! Recipes for bitwise operators and shifts. Most are for machines that can only add, multiply,
//! divide and test a sign. The low three bits of a number are that number modulo 8, for example:
//!
//! ```text
//! before           after, for the uMachine
//! L0:              L0:
//!     x = a & 7        %2 = a / 8
//!                      %3 = %2 * 8
//!                      %4 = a - %3
//!                      %5 = %4
//!                      if %5 >= 0 goto L2 else L1
//!                  L1:
//!                      %5 = %5 + 8
//!                      goto L2
//!                  L2:
//!                      x = %5
//!     halt             halt
//! ```

use super::Expansion;
use super::comparisons::Condition;
use crate::ir::Comparison::{Equal, GreaterOrEqual, LessOrEqual};
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, Add, And, DivideWithoutOverflow, Multiply, Subtract};

/// With more places than this where a mask's bits change, a loop is shorter than taking the fields
/// one by one.
const MOST_MASK_EDGES: u32 = 3;

/// The bits of a mask that differ from the bit below them. For `0b00110` they are `0b01010`.
fn edges(mask: i32) -> i32 {
    // Bit 0 has none below it.
    (mask ^ (mask << 1)) & !1
}

fn has_bit(word: i32, bit: i32) -> bool {
    (word >> bit) & 1 != 0
}

impl Expansion<'_> {
    pub(super) fn and(&mut self, left: Operand, right: Operand) -> Operand {
        match right {
            Constant(mask) if edges(mask).count_ones() <= MOST_MASK_EDGES => self.mask(left, mask),
            _ => self.and_bit_by_bit(left, right),
        }
    }

    /// A run of ones from bit `low` up to bit `high` selects `value mod 2^high - value mod 2^low`.
    fn mask(&mut self, value: Operand, mask: i32) -> Operand {
        // A run that includes the sign starts from the whole value.
        let mut total = if mask < 0 { value } else { Constant(0) };
        for bit in (1..32).rev() {
            if !has_bit(edges(mask), bit) {
                continue;
            }
            let low_bits = self.low_bits(value, bit);
            if has_bit(mask, bit) {
                // A run ends here, on the way down.
                total = self.apply(Subtract, total, low_bits);
            } else if total == Constant(0) {
                total = low_bits;
            } else {
                total = self.apply(Add, total, low_bits);
            }
        }
        total
    }

    /// `value mod 2^count`, which is never negative.
    fn low_bits(&mut self, value: Operand, count: i32) -> Operand {
        let modulus = 1 << count;
        // 2^31 is too large to divide by, but no value is further from 0 than that.
        let remainder = if count == 31 {
            value
        } else {
            self.remainder(DivideWithoutOverflow, value, Constant(modulus))
        };

        // The remainder of a negative value is negative.
        let result = self.builder.temporary(remainder);
        let done = self.builder.new_label();
        self.jump_if(GreaterOrEqual, result, 0, done);
        self.builder.update(result, Add, modulus);
        self.builder.place(done);
        result.into()
    }

    /// Doubling brings each bit in turn to the top, where it is the sign.
    fn and_bit_by_bit(&mut self, left: Operand, right: Operand) -> Operand {
        let left = self.builder.temporary(left);
        let right = self.builder.temporary(right);
        let result = self.builder.temporary(0);
        let bits_left = self.builder.temporary(32);

        // Shift a bit into the result: 1 if both operands are negative.
        let top = self.builder.label_here();
        let next = self.builder.new_label();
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

    /// `left + right - times * (left & right)`. A sum counts twice the bits that both operands
    /// have. `|` counts them once, and `^` not at all.
    pub(super) fn sum_less_common_bits(
        &mut self,
        left: Operand,
        right: Operand,
        times: usize,
    ) -> Operand {
        let common = self.apply(And, left, right);
        let mut total = self.apply(Add, left, right);
        for _ in 0..times {
            total = self.apply(Subtract, total, common);
        }
        total
    }

    /// A shift by the low five bits of the amount, for a machine whose shifts look at all of it.
    pub(super) fn shift_modulo(
        &mut self,
        saturating: Operator,
        value: Operand,
        amount: Operand,
    ) -> Operand {
        let low_bits = self.apply(And, amount, 31);
        self.apply(saturating, value, low_bits)
    }

    /// A shift by any amount, for a machine whose own shift, `modulo`, looks only at the low five
    /// bits of it.
    pub(super) fn saturating_shift(
        &mut self,
        modulo: Operator,
        value: Operand,
        amount: Operand,
    ) -> Operand {
        match amount {
            Constant(..=0) => value,
            Constant(32..) => self.shift_all_out(modulo, value),
            Constant(_) => self.apply(modulo, value, amount),
            Operand::Register(_) => {
                let high_bits = self.apply(And, amount, !31);
                self.choose(
                    Condition::equals(high_bits, 0),
                    |this| this.apply(modulo, value, amount),
                    |this| this.shift_out_of_range(modulo, value, amount),
                )
            }
        }
    }

    /// The amount is below 0 or above 31.
    fn shift_out_of_range(&mut self, modulo: Operator, value: Operand, amount: Operand) -> Operand {
        self.choose(
            Condition::is_negative(amount),
            |_| value,
            |this| this.shift_all_out(modulo, value),
        )
    }

    /// What is left when every bit has gone: 0, or copies of the sign.
    fn shift_all_out(&mut self, modulo: Operator, value: Operand) -> Operand {
        match modulo {
            Operator::ShiftLeftModulo => Constant(0),
            _ => self.apply(modulo, value, 31),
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

    /// Division rounds toward zero, and a shift downwards. So a negative value is complemented
    /// before and after.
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
            Condition::is_negative(tested),
            |this| this.apply(Subtract, -1, value),
            |_| value,
        )
    }

    /// Multiplies or divides by 2, `times` times. It stops at 0, so it never takes more than 32
    /// rounds.
    fn repeat_with_two(&mut self, operator: Operator, value: Operand, times: Operand) -> Operand {
        let result = self.builder.temporary(value);
        let rounds_left = self.builder.temporary(times);

        let top = self.builder.label_here();
        let done = self.builder.new_label();
        self.jump_if(LessOrEqual, rounds_left, 0, done);
        self.jump_if(Equal, result, 0, done);
        self.builder.update(result, operator, 2);
        self.builder.update(rounds_left, Subtract, 1);
        self.builder.jump(top);

        self.builder.place(done);
        result.into()
    }
}
