//! A checked program: each name is resolved, each variable has its cell, and each conversion is
//! written out.
//!
//! The display register Dk points at the frame of the running routine whose depth of nesting is k.
//! The frame of a routine with p parameters is the course's:
//!
//! ```text
//! -1(Dk)            the result of a function
//!  0(Dk)            the old Dk
//!  1(Dk) .. p(Dk)   the arguments; an address for `var`
//!  p+1(Dk)          the return slot
//!  p+2(Dk) ..       the variables
//! ```

use super::tree::{Direction, Type};
use crate::ir::index::index_type;
use crate::lang::Node;
use crate::machine::umachine::Operation;
use crate::source::Span;

index_type! {
    pub VariableId
}

index_type! {
    pub RoutineId
}

#[derive(Default)]
pub struct Program {
    /// The first is the program itself.
    pub routines: Vec<Routine>,
    pub variables: Vec<Variable>,
}

pub struct Routine {
    pub name: Span,
    /// All its text.
    pub span: Span,
    /// The routine that it is declared in.
    pub parent: RoutineId,
    /// How many routines are around it: 0 for the program itself.
    pub depth: usize,
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub variable_count: usize,
    /// The statements, and the text from `begin` to `end`.
    pub body: Node<Vec<Statement>>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Span,
    pub of_type: Type,
    pub role: Role,
    pub routine: RoutineId,
    /// Where its cell is in the frame of `routine`.
    pub offset: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Variable,
    Parameter,
    /// A `var` parameter.
    Reference,
    /// What a function assigns to its own name.
    Result,
}

pub type Statement = Node<StatementKind>;

pub enum StatementKind {
    Assign(VariableId, Expression),
    /// The terms of a call of a procedure.
    Call(Expression),
    Read(VariableId),
    Write {
        value: Expression,
        ends_line: bool,
    },
    If {
        arms: Vec<Arm>,
        otherwise: Vec<Statement>,
    },
    While {
        condition: Expression,
        body: Vec<Statement>,
    },
    Repeat {
        body: Vec<Statement>,
        until: Expression,
    },
    For(ForLoop),
}

/// One `if condition then body`.
pub struct Arm {
    pub condition: Expression,
    pub body: Vec<Statement>,
}

pub struct ForLoop {
    pub counter: VariableId,
    pub first: Expression,
    pub direction: Direction,
    pub last: Expression,
    pub body: Vec<Statement>,
}

/// In postfix order, which is the order of stack code: `a + b * 2` is `a b 2 * +`.
pub type Expression = Vec<Node<Term>>;

pub enum Term {
    Constant(Constant),
    Variable(VariableId),
    /// The argument for a `var` parameter.
    Address(VariableId),
    Apply(Operation),
    /// Comes before the arguments.
    BeginCall(RoutineId),
    /// Comes after them.
    Call(RoutineId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Integer(i32),
    Float(f32),
    String(String),
}

/// A boolean is the integer 0 or 1.
impl From<bool> for Constant {
    fn from(value: bool) -> Self {
        Self::Integer(i32::from(value))
    }
}

impl Program {
    /// The register that points at the frame of a variable's routine.
    pub fn display_of(&self, variable: &Variable) -> String {
        format!("D{}", self.routines[variable.routine].depth)
    }

    /// The operand that is a variable's value, such as `2(D1)`.
    pub fn operand_of(&self, variable: &Variable) -> String {
        let offset = variable.offset;
        let display = self.display_of(variable);
        if variable.role == Role::Reference {
            // The cell holds an address, and `@` follows it.
            format!("@{offset}({display})")
        } else {
            format!("{offset}({display})")
        }
    }
}
