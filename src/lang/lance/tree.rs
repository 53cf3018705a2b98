//! The syntax tree of LanCE.
//!
//! Long chains of operators and of `else if` are lists, not nested nodes, so that walking them
//! takes no stack.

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

/// The `if (condition) body` of an `if` or an `else if`.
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
    // `--emit ast` shows the place with no heading. Serde wants such a kind to be the last.
    #[serde(untagged)]
    Place(Place),
}

/// One step of a chain, such as the `+ c` of `a - b + c`.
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

impl Link {
    fn precedence(&self) -> u8 {
        self.operator.kind.precedence()
    }
}

/// Groups operands and operators of any precedence into chains of one precedence each.
///
/// The loosest operators make the outer chain, and what stands between two of them is one operand:
/// `a + b < c << d < e` is `(a + b) < (c << d) < e`.
pub fn by_precedence(first: Expression, rest: Vec<Link>) -> Expression {
    let Some(loosest) = rest.iter().map(Link::precedence).min() else {
        return first;
    };
    if rest.iter().all(|link| link.precedence() == loosest) {
        return chain(first, rest);
    }

    let mut rest = rest.into_iter().peekable();
    let first = take_operand(first, &mut rest, loosest);
    let mut links = Vec::new();
    while let Some(Link { operator, operand }) = rest.next() {
        let operand = take_operand(operand, &mut rest, loosest);
        links.push(Link { operator, operand });
    }
    chain(first, links)
}

/// Joins `start` with the links after it that bind more tightly than `loosest`.
fn take_operand(start: Expression, rest: &mut Peekable<IntoIter<Link>>, loosest: u8) -> Expression {
    let mut tighter = Vec::new();
    while let Some(link) = rest.next_if(|link| link.precedence() > loosest) {
        tighter.push(link);
    }
    by_precedence(start, tighter)
}

/// `first` and the links after it; or just `first`, if there are none.
pub fn chain(first: Expression, rest: Vec<Link>) -> Expression {
    let Some(last) = rest.last() else {
        return first;
    };
    let span = first.span.to(last.operand.span);
    let first = Box::new(first);
    let kind = ExpressionKind::Chain { first, rest };
    Node { span, kind }
}

/// An `if` statement. If its `else` part is another, the two become one.
pub fn conditional(arm: Arm, mut otherwise: Block) -> StatementKind {
    if let [only] = &mut otherwise[..]
        && let StatementKind::If { arms, .. } = &mut only.kind
    {
        arms.push_front(arm);
        return otherwise.remove(0).kind;
    }
    StatementKind::If {
        arms: VecDeque::from([arm]),
        otherwise,
    }
}
