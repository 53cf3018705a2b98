//! The arithmetic of ACSE 1.1.5, mistakes included, since programs for that version were checked
//! against them.
//!
//! A signed operation may set V and an unsigned one C. Shifts use the low five bits of their
//! amount, as the processors do that the original runs on.

use crate::machine::Fault;
use crate::machine::mace::alu::{self as later, Computed};
use crate::machine::mace::instructions::option::{CARRY, UNSIGNED};
use crate::machine::mace::{Instruction, Opcode};

/// The bit that makes an instruction unsigned on the later machine makes it signed on this one.
const SIGNED: u32 = UNSIGNED;

/// What an instruction with three registers computes.
pub fn ternary(
    instruction: Instruction,
    a: i32,
    b: i32,
    carry_flag: bool,
) -> Result<Computed, Box<Fault>> {
    let is_signed = instruction.has(SIGNED);
    let first = compute(instruction.opcode(), a, b, is_signed)?;
    if instruction.has(CARRY) && carry_flag {
        return Ok(take_in_carry(instruction.opcode(), first, is_signed));
    }
    Ok(first)
}

/// What an instruction with an immediate computes. It is always signed.
pub fn binary(opcode: Opcode, a: i32, immediate: i32) -> Result<Computed, Box<Fault>> {
    let mut computed = compute(opcode, a, immediate, true)?;
    // For this one flag the original looks for a SIGN bit, and finds a bit of the immediate in its
    // place.
    let seems_signed = immediate as u32 & SIGNED != 0;
    if opcode == Opcode::Shri && immediate > 32 && !seems_signed {
        computed.carry = false;
    }
    Ok(computed)
}

fn compute(opcode: Opcode, a: i32, b: i32, is_signed: bool) -> Result<Computed, Box<Fault>> {
    use Opcode::*;
    Ok(match opcode {
        Add | Addi => add(a, b, is_signed),
        Sub | Subi => subtract(a, b, is_signed),
        Neg => Computed {
            value: b.wrapping_neg(),
            overflow: is_signed && b == i32::MIN,
            carry: false,
        },
        Mul | Muli => multiply(a, b, is_signed),
        Div if !is_signed && b != 0 => Computed::plain((a as u32 / b as u32) as i32),
        Shl | Shli => shift_left(a, b),
        Shr | Shri => shift_right(a, b, is_signed),
        Rotr | Rotri if b & 31 == 0 => Computed::plain(0),
        _ => later::compute(opcode, a, b)?,
    })
}

/// The carry is a second step, after the operation itself.
fn take_in_carry(opcode: Opcode, first: Computed, is_signed: bool) -> Computed {
    use Opcode::*;
    let second = match opcode {
        Add | Mul | Shl | Shr => add(first.value, 1, is_signed),
        Sub | Div | Neg => subtract(first.value, 1, is_signed),
        _ => return first,
    };
    Computed {
        value: second.value,
        overflow: first.overflow || second.overflow,
        carry: first.carry || second.carry,
    }
}

fn add(a: i32, b: i32, is_signed: bool) -> Computed {
    let overflows = a.checked_add(b).is_none();
    let carries = (a as u32).checked_add(b as u32).is_none();
    Computed {
        value: a.wrapping_add(b),
        overflow: is_signed && overflows,
        carry: !is_signed && carries,
    }
}

/// A borrow is noticed only when neither operand has its top bit set.
fn subtract(a: i32, b: i32, is_signed: bool) -> Computed {
    let overflows = a.checked_sub(b).is_none();
    let borrows = 0 <= a && a < b;
    Computed {
        value: a.wrapping_sub(b),
        overflow: is_signed && overflows,
        carry: !is_signed && borrows,
    }
}

/// A signed product counts as fitting if it fits in 33 bits.
fn multiply(a: i32, b: i32, is_signed: bool) -> Computed {
    let high_half = (i64::from(a) * i64::from(b)) >> 32;
    let overflows = high_half != 0 && high_half != -1;
    let carries = (a as u32).checked_mul(b as u32).is_none();
    Computed {
        value: a.wrapping_mul(b),
        overflow: is_signed && overflows,
        carry: !is_signed && carries,
    }
}

fn shift_left(a: i32, amount: i32) -> Computed {
    if amount > 32 {
        return Computed::plain(0);
    }
    Computed {
        value: a.wrapping_shl(amount as u32),
        overflow: false,
        carry: bit(a, amount.wrapping_neg()),
    }
}

/// The original copies the sign, and then sets or clears the bits that came in. With an amount of 0
/// it clears them all.
fn shift_right(a: i32, amount: i32, is_signed: bool) -> Computed {
    let kept_bits = 32_i32.wrapping_sub(amount).max(0);
    let mut value = a.wrapping_shr(amount as u32);
    if !is_signed {
        value &= low_bits(kept_bits);
    } else if a < 0 {
        value |= low_bits(amount).wrapping_shl(kept_bits as u32);
    }
    let carry = match amount {
        0 => false,
        33.. => is_signed && a < 0,
        _ => bit(a, amount.wrapping_sub(1)),
    };
    Computed {
        value,
        overflow: false,
        carry,
    }
}

/// A mask of `count` modulo 32 ones.
fn low_bits(count: i32) -> i32 {
    1_i32.wrapping_shl(count as u32).wrapping_sub(1)
}

/// The bit at `place` modulo 32.
fn bit(value: i32, place: i32) -> bool {
    value.wrapping_shr(place as u32) & 1 != 0
}
