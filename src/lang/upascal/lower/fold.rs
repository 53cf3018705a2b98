//! Constant folding: works out operations on constants, exactly as the machine would. So
//! `n := 2 + 3` becomes `MOV #5 1(D0)`.

use crate::lang::upascal::typed::Constant::{self, Float, Integer};
use crate::machine::real;
use crate::machine::umachine::{Number, Operation};

/// Gives `None` where the machine would fault, or where the result has no literal.
pub fn apply(operation: Operation, inputs: &[&Constant]) -> Option<Constant> {
    let result = match inputs {
        [Integer(value)] => on_integer(operation, *value)?,
        [Float(value)] => on_float(operation, *value)?,
        [Integer(left), Integer(right)] => on_integers(operation, *left, *right)?,
        [Float(left), Float(right)] => on_floats(operation, *left, *right)?,
        _ => return None,
    };
    match result {
        // uCode has no way to write an infinity or a NaN.
        Float(value) if !value.is_finite() => None,
        _ => Some(result),
    }
}

fn on_integer(operation: Operation, value: i32) -> Option<Constant> {
    match operation {
        Operation::Negate(_) => Some(Integer(value.wrapping_neg())),
        Operation::Not => Some(Constant::from(value == 0)),
        Operation::Cast(Number::Float) => Some(Float(value as f32)),
        _ => None,
    }
}

fn on_float(operation: Operation, value: f32) -> Option<Constant> {
    match operation {
        Operation::Negate(_) => Some(Float(-value)),
        Operation::Cast(Number::Integer) => real::to_integer(value).map(Integer),
        _ => None,
    }
}

fn on_integers(operation: Operation, left: i32, right: i32) -> Option<Constant> {
    match operation {
        Operation::Add(_) => Some(Integer(left.wrapping_add(right))),
        Operation::Subtract(_) => Some(Integer(left.wrapping_sub(right))),
        Operation::Multiply(_) => Some(Integer(left.wrapping_mul(right))),
        Operation::Divide(_) => left.checked_div(right).map(Integer),
        Operation::Modulo => left.checked_rem(right).map(Integer),
        Operation::And => Some(Integer(left & right)),
        Operation::Or => Some(Integer(left | right)),
        Operation::Compare(comparison, _) => Some(Constant::from(comparison.holds(left, right))),
        _ => None,
    }
}

fn on_floats(operation: Operation, left: f32, right: f32) -> Option<Constant> {
    match operation {
        Operation::Add(_) => Some(Float(left + right)),
        Operation::Subtract(_) => Some(Float(left - right)),
        Operation::Multiply(_) => Some(Float(left * right)),
        Operation::Divide(_) => Some(Float(left / right)),
        Operation::Compare(comparison, _) => Some(Constant::from(comparison.holds(left, right))),
        _ => None,
    }
}
