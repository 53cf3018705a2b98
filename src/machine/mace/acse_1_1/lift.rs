//! The arithmetic of ACSE 1.1.5 as micro-ops, for instructions with neither CARRY nor SIGN. It mirrors `alu`.

use crate::machine::Comparison::{GreaterOrEqual, Less, NotEqual};
use crate::machine::mace::Opcode;
use crate::machine::mace::lift::{self as later, CLEAR, set_flags};
use crate::machine::micro::{BinaryOp, Lifter, Value};

/// Sets the flags of a ternary or binary instruction, and gives its result.
pub fn compute(ops: &mut Lifter, opcode: Opcode, a: Value, b: Value) -> Value {
    use Opcode::*;
    let (value, overflow, carry) = match opcode {
        Add => {
            let (sum, _, carry) = later::add(ops, a, b);
            (sum, CLEAR, carry)
        }
        Addi => {
            let (sum, overflow, _) = later::add(ops, a, b);
            (sum, overflow, CLEAR)
        }
        Sub => {
            let is_positive = ops.compare(GreaterOrEqual, a, 0);
            let is_less = ops.compare(Less, a, b);
            (
                ops.binary(BinaryOp::Subtract, a, b),
                CLEAR,
                ops.binary(BinaryOp::And, is_positive, is_less),
            )
        }
        Subi => {
            let difference = ops.binary(BinaryOp::Subtract, a, b);
            let is_negative = ops.compare(Less, difference, 0);
            let is_less = ops.compare(Less, a, b);
            (
                difference,
                ops.binary(BinaryOp::Xor, is_less, is_negative),
                CLEAR,
            )
        }
        Neg => (ops.binary(BinaryOp::Subtract, 0, b), CLEAR, CLEAR),
        Mul => {
            let high_half = ops.binary(BinaryOp::MultiplyHighUnsigned, a, b);
            (
                ops.binary(BinaryOp::Multiply, a, b),
                CLEAR,
                ops.compare(NotEqual, high_half, 0),
            )
        }
        Muli => {
            // Only 0 and -1 are equal to their own sign, spread over the word.
            let high_half = ops.binary(BinaryOp::MultiplyHigh, a, b);
            let sign = ops.binary(BinaryOp::ShiftRight, high_half, 31);
            (
                ops.binary(BinaryOp::Multiply, a, b),
                ops.compare(NotEqual, high_half, sign),
                CLEAR,
            )
        }
        Div => (ops.binary(BinaryOp::DivideUnsigned, a, b), CLEAR, CLEAR),
        Shr => {
            require_ordinary_amount(ops, b);
            let one_less = ops.binary(BinaryOp::Subtract, b, 1);
            let almost = ops.binary(BinaryOp::ShiftRightUnsigned, a, one_less);
            (
                ops.binary(BinaryOp::ShiftRightUnsigned, a, b),
                CLEAR,
                ops.binary(BinaryOp::And, almost, 1),
            )
        }
        Shl | Shli | Shri | Rotr | Rotri => {
            require_ordinary_amount(ops, b);
            return later::compute(ops, opcode, a, b);
        }
        _ => return later::compute(ops, opcode, a, b),
    };
    set_flags(ops, value, overflow, carry);
    value
}

/// Leaves an amount outside 1 to 31 to the interpreter.
fn require_ordinary_amount(ops: &mut Lifter, amount: Value) {
    let one_less = ops.binary(BinaryOp::Subtract, amount, 1);
    let is_ordinary = ops.below(one_less, 31);
    ops.require(is_ordinary);
}
