//! The intermediate representation: three-address instructions over unlimited registers, in basic blocks.
//!
//! A front end makes a [`Program`] with a [`Builder`], which is the whole kit that a language or an extension needs.
//!
//! ```
//! use lancet::ir::{Builder, Operator};
//!
//! let mut builder = Builder::new();
//! let squares = builder.begin_count(1, 4);
//! let square = builder.binary(Operator::Multiply, squares.index(), squares.index());
//! builder.write(square);
//! builder.end_count(squares);
//! let (program, diagnostics) = builder.finish();
//! assert!(diagnostics.is_empty());
//!
//! let mut output = Vec::new();
//! program.evaluate(&mut std::io::empty(), &mut output, 1000)?;
//! assert_eq!(output, b"1\n4\n9\n");
//! # Ok::<(), std::io::Error>(())
//! ```

pub(crate) mod analysis;
mod builder;
mod evaluator;
pub(crate) mod index;
mod operator;
pub(crate) mod printer;
mod symbols;
mod verifier;

pub use builder::{Builder, Count, Held, Label};
pub use evaluator::Evaluation;
pub use operator::Operator;
use smallvec::{SmallVec, smallvec};
pub(crate) use symbols::{Symbol, SymbolKind, Symbols};
pub(crate) use verifier::verify;

use self::index::index_type;
pub use crate::machine::Comparison;
use crate::source::Span;

index_type! {
    /// A variable or a temporary. It holds a 32-bit integer, and may be assigned any number of times.
    pub Register
}

index_type! {
    /// An array of 32-bit integers, which all start at 0.
    pub Array
}

index_type! {
    /// A basic block, by its place in the program.
    pub(crate) BlockId
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// In the order in which they are laid out. Execution starts at the first, to which nothing jumps.
    pub(crate) blocks: Vec<Block>,
    pub(crate) symbols: Symbols,
    /// A register starts at 0, unless it is a variable with an initial value.
    pub(crate) register_count: usize,
}

impl Program {
    pub(crate) fn new_register(&mut self) -> Register {
        self.register_count += 1;
        Register::new(self.register_count - 1)
    }

    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }
}

/// Instructions that run one after another, and the way on from them.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub terminator_span: Span,
}

/// The input of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// Whatever the register holds when the instruction runs.
    Register(Register),
    /// A value that is known while compiling.
    Constant(i32),
}

impl Operand {
    /// The value, if it is known while compiling.
    pub fn as_constant(self) -> Option<i32> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Register(_) => None,
        }
    }

    pub(crate) fn as_register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<i32> for Operand {
    fn from(value: i32) -> Self {
        Self::Constant(value)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Copy {
        to: Register,
        from: Operand,
    },
    Binary {
        to: Register,
        operator: Operator,
        left: Operand,
        right: Operand,
    },
    Load {
        to: Register,
        array: Array,
        index: Operand,
    },
    Store {
        array: Array,
        index: Operand,
        value: Operand,
    },
    Read {
        to: Register,
    },
    /// Prints a number and a line end.
    Write {
        value: Operand,
    },
}

impl Action {
    /// The register that is assigned.
    pub fn result(&self) -> Option<Register> {
        match *self {
            Self::Copy { to, .. } | Self::Binary { to, .. } | Self::Load { to, .. } | Self::Read { to } => Some(to),
            Self::Store { .. } | Self::Write { .. } => None,
        }
    }

    pub fn operands(&self) -> SmallVec<[Operand; 2]> {
        match *self {
            Self::Copy { from: only, .. } | Self::Load { index: only, .. } | Self::Write { value: only } => {
                smallvec![only]
            }
            Self::Binary { left, right, .. } | Self::Store { index: left, value: right, .. } => smallvec![left, right],
            Self::Read { .. } => smallvec![],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terminator {
    Jump(BlockId),
    Branch { comparison: Comparison, left: Operand, right: Operand, then: BlockId, otherwise: BlockId },
    Halt,
}

impl Terminator {
    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match *self {
            Self::Jump(target) => smallvec![target],
            Self::Branch { then, otherwise, .. } => smallvec![then, otherwise],
            Self::Halt => smallvec![],
        }
    }

    pub fn retarget(&mut self, mut replacement: impl FnMut(BlockId) -> BlockId) {
        match self {
            Self::Jump(target) => *target = replacement(*target),
            Self::Branch { then, otherwise, .. } => (*then, *otherwise) = (replacement(*then), replacement(*otherwise)),
            Self::Halt => {}
        }
    }

    pub fn operands(&self) -> SmallVec<[Operand; 2]> {
        match *self {
            Self::Branch { left, right, .. } => smallvec![left, right],
            Self::Jump(_) | Self::Halt => smallvec![],
        }
    }
}
