//! The syntax tree of While. Numbers and conditions are different kinds of node, so a tree cannot
//! have a type error.

use std::collections::VecDeque;

use serde::Serialize;

use crate::ir::Comparison;
use crate::lang::{Name, Node};

pub type Block = Vec<Statement>;
pub type Statement = Node<StatementKind>;
pub type Expression = Node<ExpressionKind>;
pub type Condition = Node<ConditionKind>;

#[derive(Debug, Serialize)]
pub enum StatementKind {
    Assign {
        target: Name,
        value: Expression,
    },
    Skip,
    Read(Name),
    Write(Expression),
    WriteCondition(Condition),
    WriteString(String),
    Writeln,
    /// `if`, any number of `else if`, and an `else`.
    If {
        arms: VecDeque<Arm>,
        otherwise: Box<Statement>,
    },
    While {
        condition: Condition,
        body: Box<Statement>,
    },
    /// Statements in brackets.
    Group(Block),
}

/// One `if condition then body`.
#[derive(Debug, Serialize)]
pub struct Arm {
    pub condition: Condition,
    pub body: Statement,
}

#[derive(Debug, Serialize)]
pub enum ConditionKind {
    Constant(bool),
    Compare {
        left: Box<Expression>,
        comparison: Comparison,
        right: Box<Expression>,
    },
    Not(Box<Condition>),
    /// Conditions with `&` between them.
    All(Vec<Condition>),
}

#[derive(Debug, Serialize)]
pub enum ExpressionKind {
    Number(i32),
    Variable(Name),
    /// Operators of one precedence, applied from left to right.
    Chain {
        first: Box<Expression>,
        rest: Vec<Link>,
    },
}

/// An operator and what is on its right: `a + b - c` is `a` with the links `+ b` and `- c`.
#[derive(Debug, Serialize)]
pub struct Link {
    pub operator: BinaryOperator,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
}

/// `first` and the links after it; or just `first`, if there are none.
pub fn chain(first: Expression, rest: Vec<Link>) -> ExpressionKind {
    if rest.is_empty() {
        first.kind
    } else {
        ExpressionKind::Chain {
            first: Box::new(first),
            rest,
        }
    }
}

/// An `if` statement. If its `else` part is another, the two become one, so that a long chain of
/// `else if` does not make a deep tree.
pub fn conditional(arm: Arm, otherwise: Statement) -> StatementKind {
    match otherwise.kind {
        StatementKind::If {
            mut arms,
            otherwise,
        } => {
            arms.push_front(arm);
            StatementKind::If { arms, otherwise }
        }
        _ => StatementKind::If {
            arms: VecDeque::from([arm]),
            otherwise: Box::new(otherwise),
        },
    }
}
