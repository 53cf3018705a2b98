//! What MACE's ternary and binary instructions compute, and the flags that they leave.

use std::fmt;

use super::Opcode;
use crate::machine::{Fault, FaultKind};

/// N (negative), Z (zero), V (overflow) and C (carry).
///
/// Most results are never tested. So N and Z are kept as the result itself, and are worked out
/// only when an instruction asks for them.
// The alignment makes this too large for a host register. Otherwise the optimiser would pack the
// fields into one, and unpack them again, at every step.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Flags {
    negative_if_negative: i32,
    zero_if_zero: i32,
    overflow: bool,
    pub carry: bool,
}

impl Flags {
    /// From N, Z, V and C, in that order.
    pub fn new([negative, zero, overflow, carry]: [bool; 4]) -> Self {
        Self {
            negative_if_negative: if negative { -1 } else { 0 },
            zero_if_zero: if zero { 0 } else { 1 },
            overflow,
            carry,
        }
    }

    /// N, Z, V and C, in that order.
    pub fn each(self) -> [bool; 4] {
        [
            self.negative_if_negative < 0,
            self.zero_if_zero == 0,
            self.overflow,
            self.carry,
        ]
    }

    /// The flags from the low four bits of a word: N is 8, Z is 4, V is 2 and C is 1.
    pub fn from_word(word: i32) -> Self {
        Self::new([8, 4, 2, 1].map(|bit| word & bit != 0))
    }

    pub fn to_word(self) -> i32 {
        let mut word = 0;
        for flag in self.each() {
            word = word << 1 | i32::from(flag);
        }
        word
    }

    /// Whether a branch is taken, or whether one of `SEQ` to `SNE` gives 1.
    #[inline(always)]
    pub fn satisfy(self, opcode: Opcode) -> bool {
        use Opcode::*;
        let negative = self.negative_if_negative < 0;
        let zero = self.zero_if_zero == 0;
        let overflow = self.overflow;
        let carry = self.carry;

        // After a - b, the sign says whether a < b, unless an overflow has turned it round.
        let less = negative != overflow;
        match opcode {
            Bt => true,
            Bhi => !carry && !zero,
            Bls => carry || zero,
            Bcc => !carry,
            Bcs => carry,
            Bne | Sne => !zero,
            Beq | Seq => zero,
            Bvc => !overflow,
            Bvs => overflow,
            Bpl => !negative,
            Bmi => negative,
            Bge | Sge => !less,
            Blt | Slt => less,
            Bgt | Sgt => !less && !zero,
            Ble | Sle => less || zero,
            _ => false,
        }
    }
}

impl fmt::Display for Flags {
    /// A letter for each flag that is set, as in `-Z-C`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (is_set, letter) in self.each().into_iter().zip("NZVC".chars()) {
            let shown = if is_set { letter } else { '-' };
            write!(formatter, "{shown}")?;
        }
        Ok(())
    }
}

/// A result with the two flags that do not follow from it.
#[derive(Clone, Copy)]
#[repr(align(32))] // For the same reason as in `Flags`.
pub struct Computed {
    pub value: i32,
    pub overflow: bool,
    pub carry: bool,
}

impl Computed {
    /// A result that clears V and C. A truth value becomes 1 or 0.
    #[inline]
    pub fn plain(value: impl Into<i32>) -> Self {
        Self {
            value: value.into(),
            overflow: false,
            carry: false,
        }
    }

    #[inline]
    pub fn flags(self) -> Flags {
        Flags {
            negative_if_negative: self.value,
            zero_if_zero: self.value,
            overflow: self.overflow,
            carry: self.carry,
        }
    }

    /// From what Rust's `overflowing_add` and its like give.
    #[inline]
    fn overflowing((value, overflow): (i32, bool)) -> Self {
        Self {
            value,
            overflow,
            carry: false,
        }
    }

    /// The result of a shift or rotation, whose carry is the low bit of `last_out`.
    #[inline]
    fn shifted(value: i32, last_out: i32) -> Self {
        Self {
            value,
            overflow: false,
            carry: last_out & 1 != 0,
        }
    }
}

/// The operation of a ternary or binary opcode on signed operands.
#[inline(always)]
pub fn compute(opcode: Opcode, a: i32, b: i32) -> Result<Computed, Box<Fault>> {
    use Opcode::*;
    Ok(match opcode {
        Add | Addi => add(a, b),
        Sub | Subi => subtract(a, b),
        Neg => subtract(0, b),
        Andl | Andli => Computed::plain(a != 0 && b != 0),
        Orl | Orli => Computed::plain(a != 0 || b != 0),
        Eorl | Eorli => Computed::plain((a != 0) != (b != 0)),
        Notl => Computed::plain(a == 0),
        Andb | Andbi => Computed::plain(a & b),
        Orb | Orbi => Computed::plain(a | b),
        Eorb | Eorbi => Computed::plain(a ^ b),
        Notb => Computed::plain(!a),
        Mul | Muli => Computed::overflowing(a.overflowing_mul(b)),
        Div | Divi if b == 0 => return Err(Fault::division_by_zero().into()),
        Div | Divi => Computed::overflowing(a.overflowing_div(b)),
        Shl | Shli | Shr | Shri if b <= 0 => Computed::plain(a),
        Shl | Shli if b > 32 => Computed::plain(0),
        // The shift is made in two parts because Rust cannot shift by 32 at once.
        Shl | Shli => Computed::shifted(a << (b - 1) << 1, a >> (32 - b)),
        Shr | Shri => Computed::shifted(a >> b.min(31), a >> (b - 1).min(31)),
        Rotl | Rotli | Rotr | Rotri if b & 31 == 0 => Computed::plain(a),
        // The last bit out of one end of a rotation has come in at the other.
        Rotl | Rotli => {
            let rotated = a.rotate_left(b as u32);
            Computed::shifted(rotated, rotated)
        }
        Rotr | Rotri => {
            let rotated = a.rotate_right(b as u32);
            Computed::shifted(rotated, rotated >> 31)
        }
        _ => return Err(meaningless().into()),
    })
}

/// The operation of a ternary opcode with the SIGN bit, or with the CARRY bit while the carry flag
/// is set.
#[cold]
#[inline(never)]
pub fn compute_with_options(
    opcode: Opcode,
    a: i32,
    b: i32,
    is_unsigned: bool,
    carry_in: bool,
) -> Result<Computed, Box<Fault>> {
    let first = if is_unsigned {
        compute_unsigned(opcode, a, b)?
    } else {
        compute(opcode, a, b)?
    };
    if carry_in {
        return Ok(take_in_carry(opcode, first));
    }
    Ok(first)
}

/// Being unsigned changes only three operations.
fn compute_unsigned(opcode: Opcode, a: i32, b: i32) -> Result<Computed, Box<Fault>> {
    let signed = compute(opcode, a, b)?;
    Ok(match opcode {
        Opcode::Div => Computed::plain((a as u32 / b as u32) as i32),
        Opcode::Mul => Computed {
            overflow: u32::try_from(i64::from(a) * i64::from(b)).is_err(),
            ..signed
        },
        Opcode::Shr if b >= 32 => Computed::plain(a < 0),
        Opcode::Shr if b > 0 => Computed {
            value: (a as u32 >> b) as i32,
            ..signed
        },
        _ => signed,
    })
}

/// The carry is a second step, after the operation itself.
fn take_in_carry(opcode: Opcode, first: Computed) -> Computed {
    use Opcode::*;
    let second = match opcode {
        Add | Mul | Shl | Shr => add(first.value, 1),
        Sub | Div | Neg => subtract(first.value, 1),
        _ => return first,
    };
    Computed {
        value: second.value,
        overflow: first.overflow || second.overflow,
        carry: first.carry || second.carry,
    }
}

#[inline]
fn add(a: i32, b: i32) -> Computed {
    let (value, overflow) = a.overflowing_add(b);
    let (_, carry) = (a as u32).overflowing_add(b as u32);
    Computed {
        value,
        overflow,
        carry,
    }
}

/// The carry of a subtraction is its borrow.
#[inline]
fn subtract(a: i32, b: i32) -> Computed {
    let (value, overflow) = a.overflowing_sub(b);
    let carry = (a as u32) < (b as u32);
    Computed {
        value,
        overflow,
        carry,
    }
}

#[cold]
fn meaningless() -> Fault {
    Fault::new(
        FaultKind::BadInstruction,
        "invalid instruction: SPCL has no meaning",
    )
}
