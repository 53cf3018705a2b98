//! What MACE's ternary and binary instructions compute, and the flags that they leave.

use std::fmt;

use super::Opcode;
use crate::machine::{Fault, FaultKind};

/// N and Z are kept as words that have them, since most results are never tested.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))] // Too large for host registers, or the optimiser would pack the fields into one and out again.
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
            negative_if_negative: -i32::from(negative),
            zero_if_zero: (!zero).into(),
            overflow,
            carry,
        }
    }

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
        self.each()
            .into_iter()
            .fold(0, |word, flag| word << 1 | i32::from(flag))
    }

    /// Whether a branch is taken, or whether one of `SEQ` to `SNE` gives 1.
    #[inline(always)]
    pub fn satisfy(self, opcode: Opcode) -> bool {
        use Opcode::*;
        let (negative, zero, overflow, carry) = (
            self.negative_if_negative < 0,
            self.zero_if_zero == 0,
            self.overflow,
            self.carry,
        );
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
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = self.each().into_iter().zip("NZVC".chars());
        letters.try_for_each(|(is_set, letter)| {
            write!(formatter, "{}", if is_set { letter } else { '-' })
        })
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
        Shl | Shli => Computed::shifted(a << (b - 1) << 1, a >> (32 - b)),
        Shr | Shri => Computed::shifted(a >> b.min(31), a >> (b - 1).min(31)),
        Rotl | Rotli | Rotr | Rotri if b & 31 == 0 => Computed::plain(a),
        Rotl | Rotli => Computed::shifted(a.rotate_left(b as u32), a.rotate_left(b as u32)),
        Rotr | Rotri => Computed::shifted(a.rotate_right(b as u32), a.rotate_right(b as u32) >> 31),
        _ => return Err(meaningless().into()),
    })
}

/// The operation of a ternary opcode with the SIGN bit, or with the CARRY bit while the carry flag is set.
#[cold]
#[inline(never)]
pub fn compute_with_options(
    opcode: Opcode,
    a: i32,
    b: i32,
    unsigned: bool,
    carry_in: bool,
) -> Result<Computed, Box<Fault>> {
    let first = if unsigned {
        compute_unsigned(opcode, a, b)
    } else {
        compute(opcode, a, b)
    }?;
    Ok(if carry_in {
        take_in_carry(opcode, first)
    } else {
        first
    })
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
    Computed {
        carry: (a as u32).overflowing_add(b as u32).1,
        ..Computed::overflowing(a.overflowing_add(b))
    }
}

#[inline]
fn subtract(a: i32, b: i32) -> Computed {
    Computed {
        carry: (a as u32) < b as u32,
        ..Computed::overflowing(a.overflowing_sub(b))
    }
}

#[cold]
fn meaningless() -> Fault {
    Fault::new(
        FaultKind::BadInstruction,
        "invalid instruction: SPCL has no meaning",
    )
}
