//! Works out operations on constants, exactly as the machine would.

use crate::lang::upascal::typed::Constant::{self, Float, Integer};
use crate::machine::real;
use crate::machine::umachine::{Number, Operation};

/// Gives `None` where the machine would fault, or where the result has no literal.
pub fn apply(operation: Operation, inputs: &[&Constant]) -> Option<Constant> {
    let result = match (operation, inputs) {
        (Operation::Negate(_), [Integer(value)]) => Integer(value.wrapping_neg()),
        (Operation::Negate(_), [Float(value)]) => Float(-value),
        (Operation::Not, [Integer(value)]) => Integer((*value == 0).into()),
        (Operation::Cast(Number::Float), [Integer(value)]) => Float(*value as f32),
        (Operation::Cast(Number::Integer), [Float(value)]) => Integer(real::to_integer(*value)?),
        (_, &[&Integer(left), &Integer(right)]) => Integer(match operation {
            Operation::Add(_) => left.wrapping_add(right),
            Operation::Subtract(_) => left.wrapping_sub(right),
            Operation::Multiply(_) => left.wrapping_mul(right),
            Operation::Divide(_) => left.checked_div(right)?,
            Operation::Modulo => left.checked_rem(right)?,
            Operation::And => left & right,
            Operation::Or => left | right,
            Operation::Compare(comparison, _) => comparison.holds(left, right).into(),
            _ => return None,
        }),
        (_, &[&Float(left), &Float(right)]) => match operation {
            Operation::Add(_) => Float(left + right),
            Operation::Subtract(_) => Float(left - right),
            Operation::Multiply(_) => Float(left * right),
            Operation::Divide(_) => Float(left / right),
            Operation::Compare(comparison, _) => Integer(comparison.holds(left, right).into()),
            _ => return None,
        },
        _ => return None,
    };
    (!matches!(result, Float(value) if !value.is_finite())).then_some(result)
}
