//! The syntax tree of uPascal. Names are not yet resolved, so a bare one may be a variable or a
//! call.

use std::collections::VecDeque;
use std::fmt;

use serde::Serialize;

use crate::ir::Comparison;
use crate::lang::{Name, Node};

pub type Statement = Node<StatementKind>;
pub type Expression = Node<ExpressionKind>;
/// A procedure, a function, or the program itself.
pub type Routine = Node<RoutineKind>;

#[derive(Debug, Serialize)]
pub struct RoutineKind {
    pub name: Name,
    pub parameters: Vec<Declaration>,
    pub result: Option<Type>,
    pub variables: Vec<Declaration>,
    pub routines: Vec<Routine>,
    pub body: Statement,
}

/// The first line of a routine. The parser joins it with a [`Block`] to make a [`RoutineKind`].
pub struct Heading {
    pub name: Name,
    pub parameters: Vec<Declaration>,
    /// Only a function has one.
    pub result: Option<Type>,
}

/// What follows a heading.
pub struct Block {
    pub variables: Vec<Declaration>,
    pub routines: Vec<Routine>,
    pub body: Statement,
}

/// Some variables or parameters of one type: `a, b: integer`.
#[derive(Debug, Serialize)]
pub struct Declaration {
    pub names: Vec<Name>,
    #[serde(rename = "type")]
    pub of_type: Type,
    /// Whether it is a `var` parameter.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_reference: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Type {
    Integer,
    Float,
    String,
    Boolean,
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keyword = match self {
            Self::Integer => "integer",
            Self::Float => "float",
            Self::String => "string",
            Self::Boolean => "boolean",
        };
        formatter.write_str(keyword)
    }
}

#[derive(Debug, Serialize)]
pub enum StatementKind {
    Empty,
    Compound(Vec<Statement>),
    Assign {
        target: Name,
        value: Expression,
    },
    Call(Call),
    Read(Vec<Name>),
    Write(Vec<Expression>),
    Writeln(Vec<Expression>),
    /// `if`, any number of `else if`, and perhaps an `else`.
    If {
        arms: VecDeque<Arm>,
        otherwise: Option<Box<Statement>>,
    },
    While {
        condition: Expression,
        body: Box<Statement>,
    },
    Repeat {
        body: Vec<Statement>,
        until: Expression,
    },
    For {
        counter: Name,
        first: Expression,
        direction: Direction,
        last: Expression,
        body: Box<Statement>,
    },
}

/// One `if condition then body`.
#[derive(Debug, Serialize)]
pub struct Arm {
    pub condition: Expression,
    pub body: Statement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Direction {
    Up,
    Down,
}

#[derive(Debug, Serialize)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expression>,
}

/// A literal is kept as the place of its text, like a name. The checker works out its value.
#[derive(Debug, Serialize)]
pub enum ExpressionKind {
    Integer(Name),
    Float(Name),
    String(Name),
    Boolean(bool),
    Name(Name),
    Call(Call),
    Unary {
        operator: UnaryOperator,
        operand: Box<Expression>,
    },
    /// Brackets stay in the tree, because `(a)` cannot be a `var` argument, and `a` can.
    Bracketed(Box<Expression>),
    /// Operators of one precedence, applied from left to right.
    Chain {
        first: Box<Expression>,
        rest: Vec<Link>,
    },
}

/// An operator and what is on its right: `a + b - c` is `a` with the links `+ b` and `- c`.
#[derive(Debug, Serialize)]
pub struct Link {
    pub operator: Node<BinaryOperator>,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    Or,
    #[serde(untagged)]
    Compare(Comparison),
}

pub fn routine(heading: Heading, block: Block) -> RoutineKind {
    RoutineKind {
        name: heading.name,
        parameters: heading.parameters,
        result: heading.result,
        variables: block.variables,
        routines: block.routines,
        body: block.body,
    }
}

/// `first` and the links after it; or just `first`, if there are none.
pub fn chain(first: Expression, rest: Vec<Link>) -> Expression {
    let Some(last) = rest.last() else {
        return first;
    };
    Node {
        span: first.span.to(last.operand.span),
        kind: ExpressionKind::Chain {
            first: Box::new(first),
            rest,
        },
    }
}

/// An `if` statement. If its `else` part is another, the two become one, so that a long chain of
/// `else if` does not make a deep tree.
pub fn conditional(arm: Arm, otherwise: Option<Statement>) -> StatementKind {
    match otherwise {
        Some(Node {
            kind:
                StatementKind::If {
                    mut arms,
                    otherwise,
                },
            ..
        }) => {
            arms.push_front(arm);
            StatementKind::If { arms, otherwise }
        }
        _ => StatementKind::If {
            arms: VecDeque::from([arm]),
            otherwise: otherwise.map(Box::new),
        },
    }
}
