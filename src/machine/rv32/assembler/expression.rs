//! Expressions over numbers and symbols. What is known while parsing is worked out at once, so most
//! are a single number or a single label.

use super::symbols::SymbolId;
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(i64),
    /// With the place where it is named.
    Symbol(SymbolId, Span),
    Binary(Box<(Expression, Operator, Expression)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Or,
    And,
    Xor,
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BothHold,
    EitherHolds,
}

impl Operator {
    /// The operator that a sign stands for, and how tightly it binds. The order is not that of C.
    pub fn of_sign(sign: &str) -> Option<(Self, u8)> {
        Some(match sign {
            "*" => (Self::Multiply, 4),
            "/" => (Self::Divide, 4),
            "%" => (Self::Remainder, 4),
            "<<" => (Self::ShiftLeft, 4),
            ">>" => (Self::ShiftRight, 4),
            "|" => (Self::Or, 3),
            "&" => (Self::And, 3),
            "^" => (Self::Xor, 3),
            "+" => (Self::Add, 2),
            "-" => (Self::Subtract, 2),
            "==" => (Self::Equal, 2),
            "!=" => (Self::NotEqual, 2),
            "<" => (Self::Less, 2),
            "<=" => (Self::LessOrEqual, 2),
            ">" => (Self::Greater, 2),
            ">=" => (Self::GreaterOrEqual, 2),
            "&&" => (Self::BothHold, 1),
            "||" => (Self::EitherHolds, 1),
            _ => return None,
        })
    }

    /// Gives `None` for a division by zero.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        // In GNU's assembler, a comparison that holds gives all ones.
        let truth = |holds: bool| if holds { -1 } else { 0 };
        Some(match self {
            Self::Divide | Self::Remainder if right == 0 => return None,
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::ShiftLeft => left.unbounded_shl(right as u32),
            Self::ShiftRight => left.unbounded_shr(right as u32),
            Self::Or => left | right,
            Self::And => left & right,
            Self::Xor => left ^ right,
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Equal => truth(left == right),
            Self::NotEqual => truth(left != right),
            Self::Less => truth(left < right),
            Self::LessOrEqual => truth(left <= right),
            Self::Greater => truth(left > right),
            Self::GreaterOrEqual => truth(left >= right),
            Self::BothHold => i64::from(left != 0 && right != 0),
            Self::EitherHolds => i64::from(left != 0 || right != 0),
        })
    }
}
