//! The arithmetic of ACSE 1.1.5 as micro-ops, for instructions with neither CARRY nor SIGN. It
//! mirrors `alu`.

use crate::machine::Comparison::{GreaterOrEqual, Less, NotEqual};
use crate::machine::mace::Opcode;
use crate::machine::mace::lift::{self as later, Computed};
use crate::machine::micro::{BinaryOp, Lifter, Value};

/// Sets the flags of a ternary or binary instruction, and gives its result.
pub fn compute(ops: &mut Lifter, opcode: Opcode, a: Value, b: Value) -> Value {
    use Opcode::*;
    let computed = match opcode {
        Add => {
            let sum = later::add(ops, a, b);
            Computed::with_carry(sum.value, sum.carry)
        }
        Addi => {
            let sum = later::add(ops, a, b);
            Computed::with_overflow(sum.value, sum.overflow)
        }
        Sub => subtract(ops, a, b),
        Subi => subtract_immediate(ops, a, b),
        Neg => Computed::plain(ops.binary(BinaryOp::Subtract, 0, b)),
        Mul => multiply(ops, a, b),
        Muli => multiply_immediate(ops, a, b),
        Div => Computed::plain(ops.binary(BinaryOp::DivideUnsigned, a, b)),
        Shr => shift_right(ops, a, b),
        Shl | Shli | Shri | Rotr | Rotri => {
            require_ordinary_amount(ops, b);
            return later::compute(ops, opcode, a, b);
        }
        _ => return later::compute(ops, opcode, a, b),
    };
    computed.set_flags(ops)
}

fn subtract(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    let is_positive = ops.compare(GreaterOrEqual, a, 0);
    let is_less = ops.compare(Less, a, b);
    let difference = ops.binary(BinaryOp::Subtract, a, b);
    Computed::with_carry(difference, ops.binary(BinaryOp::And, is_positive, is_less))
}

fn subtract_immediate(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    let difference = ops.binary(BinaryOp::Subtract, a, b);
    let is_negative = ops.compare(Less, difference, 0);
    let is_less = ops.compare(Less, a, b);
    Computed::with_overflow(difference, ops.binary(BinaryOp::Xor, is_less, is_negative))
}

fn multiply(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    let high_half = ops.binary(BinaryOp::MultiplyHighUnsigned, a, b);
    let product = ops.binary(BinaryOp::Multiply, a, b);
    Computed::with_carry(product, ops.compare(NotEqual, high_half, 0))
}

fn multiply_immediate(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    // Only 0 and -1 are equal to their own sign, spread over the word.
    let high_half = ops.binary(BinaryOp::MultiplyHigh, a, b);
    let sign = ops.binary(BinaryOp::ShiftRight, high_half, 31);
    let product = ops.binary(BinaryOp::Multiply, a, b);
    Computed::with_overflow(product, ops.compare(NotEqual, high_half, sign))
}

/// The carry is the last bit to be dropped. After a shift by b - 1, it is the lowest.
fn shift_right(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    require_ordinary_amount(ops, b);
    let one_less = ops.binary(BinaryOp::Subtract, b, 1);
    let almost = ops.binary(BinaryOp::ShiftRightUnsigned, a, one_less);
    let value = ops.binary(BinaryOp::ShiftRightUnsigned, a, b);
    Computed::with_carry(value, ops.binary(BinaryOp::And, almost, 1))
}

/// Leaves an amount outside 1 to 31 to the interpreter.
fn require_ordinary_amount(ops: &mut Lifter, amount: Value) {
    let one_less = ops.binary(BinaryOp::Subtract, amount, 1);
    let is_ordinary = ops.below(one_less, 31);
    ops.require(is_ordinary);
}
