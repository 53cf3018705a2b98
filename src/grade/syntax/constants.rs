//! Finds the integer expressions that a compiler can work out by itself, and what it meets on the
//! way.

use super::{Piece, Sort, Syntax, TokenClass};
use crate::grade::oracle::Hazards;
use crate::ir::{Comparison, Operator};

impl Syntax<'_> {
    /// The operators between the operands of a chain such as `a - b + c`.
    pub fn operators_of(&self, chain: &Piece) -> Vec<String> {
        let mut operators = Vec::new();
        for pair in chain.operands().windows(2) {
            if let Some(token) = self.token_after(pair[0].span.end) {
                operators.push(self.word(token));
            }
        }
        operators
    }

    /// What the constant parts of the program run into, whether or not they are ever executed.
    pub fn hazards_of_constants(&self) -> Hazards {
        let mut hazards = Hazards::default();
        for piece in self.root.all() {
            if piece.sort != Sort::Statement {
                continue;
            }
            for operand in piece.operands() {
                self.constant_value(operand, &mut hazards);
            }
        }
        hazards
    }

    /// Looks at every part of the expression, even if the whole turns out to be no constant.
    pub fn constant_value(&self, expression: &Piece, hazards: &mut Hazards) -> Option<i32> {
        let mut values = Vec::new();
        for operand in expression.operands() {
            values.push(self.constant_value(operand, hazards));
        }
        let first_token = self
            .tokens_in(&expression.span)
            .iter()
            .find(|token| self.slice(&token.span) != "(")?;
        match (expression.kind.as_str(), &values[..]) {
            (_, []) if first_token.class == TokenClass::Number => {
                self.slice(&first_token.span).parse().ok()
            }
            ("Bracketed", [inner]) => *inner,
            ("Negate" | "Unary", [inner]) => match self.slice(&first_token.span) {
                "-" => apply("-", 0, (*inner)?, hazards),
                "+" => *inner,
                _ => None,
            },
            ("Chain" | "Compare", [first, rest @ ..]) => {
                let mut value = (*first)?;
                for (operator, right) in self.operators_of(expression).iter().zip(rest) {
                    value = apply(operator, value, (*right)?, hazards)?;
                }
                Some(value)
            }
            _ => None,
        }
    }
}

fn apply(sign: &str, left: i32, right: i32, hazards: &mut Hazards) -> Option<i32> {
    let operator = operator_spelled(sign)?;
    hazards.note(operator, left, right);
    operator.apply(left, right)
}

/// No two of the languages give one sign different meanings on integers, except for `/`, where
/// either will do here.
pub fn operator_spelled(sign: &str) -> Option<Operator> {
    Some(match sign {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" | "div" => Operator::Divide,
        "%" | "mod" => Operator::Remainder,
        "&" => Operator::And,
        "|" => Operator::Or,
        "^" => Operator::Xor,
        "<<" => Operator::ShiftLeft,
        ">>" => Operator::ShiftRight,
        "&&" => Operator::LogicalAnd,
        "||" => Operator::LogicalOr,
        "=" | "==" => Operator::Compare(Comparison::Equal),
        "<>" | "!=" => Operator::Compare(Comparison::NotEqual),
        "<" => Operator::Compare(Comparison::Less),
        "<=" => Operator::Compare(Comparison::LessOrEqual),
        ">" => Operator::Compare(Comparison::Greater),
        ">=" => Operator::Compare(Comparison::GreaterOrEqual),
        _ => return None,
    })
}
