//! The type rules of the binary operators.
//!
//! | Operator | Operands | Result |
//! | --- | --- | --- |
//! | `and` `or` | two booleans | boolean |
//! | `div` `mod` | two integers | integer |
//! | `+` `-` `*` | two numbers | integer if both are, and otherwise float |
//! | `/` | two numbers | float |
//! | `<` `<=` `>` `>=` | two numbers | boolean |
//! | `=` `<>` | two numbers or two booleans | boolean |

use crate::ir::Comparison;
use crate::lang::upascal::tree::{BinaryOperator, Type};
use crate::machine::umachine::{Number, Operation};

/// What an operator does to operands of certain types.
pub struct Meaning {
    pub operation: Operation,
    pub result: Type,
}

/// If the types are wrong, the error is what the operator needs, such as "two integers".
pub fn meaning_of(
    operator: BinaryOperator,
    left: Type,
    right: Type,
) -> Result<Meaning, &'static str> {
    match operator {
        BinaryOperator::And => on_booleans(Operation::And, left, right),
        BinaryOperator::Or => on_booleans(Operation::Or, left, right),
        BinaryOperator::Div => on_integers(Operation::Divide(Number::Integer), left, right),
        BinaryOperator::Mod => on_integers(Operation::Modulo, left, right),
        BinaryOperator::Add => on_numbers(Operation::Add, left, right),
        BinaryOperator::Subtract => on_numbers(Operation::Subtract, left, right),
        BinaryOperator::Multiply => on_numbers(Operation::Multiply, left, right),
        BinaryOperator::Divide => float_division(left, right),
        BinaryOperator::Compare(comparison) => compare(comparison, left, right),
    }
}

/// The machine's kind of number for a type that is one.
pub fn number_of(of_type: Type) -> Option<Number> {
    match of_type {
        Type::Integer => Some(Number::Integer),
        Type::Float => Some(Number::Float),
        Type::String | Type::Boolean => None,
    }
}

fn on_booleans(operation: Operation, left: Type, right: Type) -> Result<Meaning, &'static str> {
    if left != Type::Boolean || right != Type::Boolean {
        return Err("two booleans");
    }
    Ok(Meaning {
        operation,
        result: Type::Boolean,
    })
}

fn on_integers(operation: Operation, left: Type, right: Type) -> Result<Meaning, &'static str> {
    if left != Type::Integer || right != Type::Integer {
        return Err("two integers");
    }
    Ok(Meaning {
        operation,
        result: Type::Integer,
    })
}

/// `operation_on` gives the operation for integers or the one for floats.
fn on_numbers(
    operation_on: fn(Number) -> Operation,
    left: Type,
    right: Type,
) -> Result<Meaning, &'static str> {
    let Some(number) = common_number(left, right) else {
        return Err("two numbers");
    };
    let result = match number {
        Number::Integer => Type::Integer,
        Number::Float => Type::Float,
    };
    Ok(Meaning {
        operation: operation_on(number),
        result,
    })
}

fn float_division(left: Type, right: Type) -> Result<Meaning, &'static str> {
    if common_number(left, right).is_none() {
        return Err("two numbers");
    }
    Ok(Meaning {
        operation: Operation::Divide(Number::Float),
        result: Type::Float,
    })
}

fn compare(comparison: Comparison, left: Type, right: Type) -> Result<Meaning, &'static str> {
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    let are_booleans = left == Type::Boolean && right == Type::Boolean;
    let number = match common_number(left, right) {
        Some(number) => number,
        // To the machine, a boolean is an integer.
        None if is_equality && are_booleans => Number::Integer,
        None if is_equality => return Err("two numbers or two booleans"),
        None => return Err("two numbers"),
    };
    Ok(Meaning {
        operation: Operation::Compare(comparison, number),
        result: Type::Boolean,
    })
}

/// The kind of number that both operands can become. `None` unless both are numbers.
fn common_number(left: Type, right: Type) -> Option<Number> {
    match (number_of(left)?, number_of(right)?) {
        (Number::Integer, Number::Integer) => Some(Number::Integer),
        _ => Some(Number::Float),
    }
}
