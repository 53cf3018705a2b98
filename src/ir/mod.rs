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

mod abilities;
pub(crate) mod analysis;
mod builder;
mod evaluator;
pub(crate) mod index;
mod instruction;
mod operator;
pub(crate) mod printer;
mod symbols;
mod texts;
mod verifier;

pub(crate) use abilities::{Abilities, Addressing};
pub use builder::{Builder, Count, Held, Label};
pub use evaluator::Evaluation;
pub use instruction::Operand;
pub(crate) use instruction::{Action, Element, Instruction, Terminator};
pub use operator::Operator;
pub(crate) use symbols::{Symbol, SymbolKind, Symbols};
pub(crate) use texts::{Text, Texts};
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
    pub(crate) texts: Texts,
    /// Once subscripts have been turned into the machine's addresses: how far apart two elements are.
    pub(crate) stride: Option<i32>,
}

impl Program {
    pub(crate) fn new_register(&mut self) -> Register {
        self.register_count += 1;
        Register::new(self.register_count - 1)
    }

    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }
}

/// Instructions that run one after another, and the way on from them.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub terminator_span: Span,
}
