//! The syntax tree of LanCE.
//!
//! Long chains of operators and of `else if` are lists, not nested nodes, so that walking them takes no stack.

use std::collections::VecDeque;
use std::iter::Peekable;
use std::vec::IntoIter;

use serde::Serialize;

use crate::lang::{Name, Node};

pub type Block = Vec<Statement>;
pub type Statement = Node<StatementKind>;
pub type Expression = Node<ExpressionKind>;

#[derive(Debug, Serialize)]
pub enum StatementKind {
    Declare(Vec<Declaration>),
    Empty,
    Assign {
        target: Place,
        value: Expression,
    },
    Read(Place),
    Write(Expression),
    Return,
    /// `if`, any number of `else if`, and perhaps an `else`.
    If {
        arms: VecDeque<Arm>,
        otherwise: Block,
    },
    While {
        condition: Box<Expression>,
        body: Block,
    },
    DoWhile {
        body: Block,
        condition: Box<Expression>,
    },
    For {
        start: Option<Box<Statement>>,
        condition: Option<Box<Expression>>,
        step: Option<Box<Statement>>,
        body: Block,
    },
    Break,
    Continue,
}

#[derive(Debug, Serialize)]
pub enum Declaration {
    Variable { name: Name, initial: i32 },
    Array { name: Name, size: u32 },
}

#[derive(Debug, Serialize)]
pub struct Arm {
    pub condition: Expression,
    pub body: Block,
}

/// Something that can be assigned.
#[derive(Debug, Serialize)]
pub enum Place {
    Variable(Name),
    Element { array: Name, index: Box<Expression> },
}

#[derive(Debug, Serialize)]
pub enum ExpressionKind {
    Number(i32),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one precedence, applied from left to right: `a - b + c`.
    Chain {
        first: Box<Expression>,
        rest: Vec<Link>,
    },
    #[serde(untagged)]
    Place(Place),
}

#[derive(Debug, Serialize)]
pub struct Link {
    pub operator: Node<BinaryOperator>,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

impl BinaryOperator {
    /// The higher, the more tightly it binds. Every operator groups to the left.
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 10,
            Self::And => 20,
            Self::BitOr => 30,
            Self::BitXor => 40,
            Self::BitAnd => 50,
            Self::Equal | Self::NotEqual => 60,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => 70,
            Self::ShiftLeft | Self::ShiftRight => 80,
            Self::Add | Self::Subtract => 90,
            Self::Multiply | Self::Divide | Self::Remainder => 100,
        }
    }
}

/// Groups operands and operators of any precedence into chains of one precedence each.
pub fn by_precedence(first: Expression, rest: Vec<Link>) -> Expression {
    let precedence = |link: &Link| link.operator.kind.precedence();
    let loosest = rest.iter().map(precedence).min();
    if rest.iter().all(|link| Some(precedence(link)) == loosest) {
        return chain(first, rest);
    }
    // The loosest operators make the chain, and what stands between two of them is one operand.
    let mut rest = rest.into_iter().peekable();
    let operand_from = |start: Expression, rest: &mut Peekable<IntoIter<Link>>| {
        by_precedence(
            start,
            std::iter::from_fn(|| rest.next_if(|link| Some(precedence(link)) > loosest)).collect(),
        )
    };
    let (first, mut links) = (operand_from(first, &mut rest), Vec::new());
    while let Some(Link { operator, operand }) = rest.next() {
        links.push(Link {
            operator,
            operand: operand_from(operand, &mut rest),
        });
    }
    chain(first, links)
}

/// `first` and the links after it; or just `first`, if there are none.
pub fn chain(first: Expression, rest: Vec<Link>) -> Expression {
    match rest.last() {
        Some(last) => Node {
            span: first.span.to(last.operand.span),
            kind: ExpressionKind::Chain {
                first: Box::new(first),
                rest,
            },
        },
        None => first,
    }
}

/// An `if` statement. If its `else` part is another, the two become one.
pub fn conditional(arm: Arm, mut otherwise: Block) -> StatementKind {
    if let [
        Node {
            kind: StatementKind::If { arms, otherwise },
            ..
        },
    ] = &mut otherwise[..]
    {
        arms.push_front(arm);
        return StatementKind::If {
            arms: std::mem::take(arms),
            otherwise: std::mem::take(otherwise),
        };
    }
    StatementKind::If {
        arms: VecDeque::from([arm]),
        otherwise,
    }
}
