//! The intermediate representation: three-address instructions over unlimited registers, in basic
//! blocks.
//!
//! A front end makes a [`Program`] with a [`Builder`], which is the whole kit that a language or an
//! extension needs.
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
#[cfg(test)]
pub(crate) mod examples;
pub(crate) mod index;
mod instruction;
mod operator;
pub(crate) mod opt;
pub(crate) mod printer;
mod symbols;
mod texts;
mod verifier;

pub(crate) use abilities::{Abilities, Addressing, Use};
pub use builder::{Builder, Count, Held, Label};
pub use evaluator::Evaluation;
pub(crate) use evaluator::Onlooker;
pub use instruction::Operand;
pub(crate) use instruction::{Action, Element, Instruction, Phi, Terminator};
pub use operator::Operator;
pub use opt::Pass;
pub(crate) use symbols::{Symbol, SymbolKind, Symbols};
pub(crate) use texts::{Text, Texts};
pub(crate) use verifier::verify;

use self::index::index_type;
pub use crate::machine::Comparison;
use crate::source::Span;

index_type! {
    /// A variable or a temporary. It holds a 32-bit integer, and may be assigned any number of
    /// times.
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
    /// In the order in which they are laid out. Execution starts at the first, to which nothing
    /// jumps.
    pub(crate) blocks: Vec<Block>,
    pub(crate) symbols: Symbols,
    /// A register starts at 0, unless it is a variable with an initial value.
    pub(crate) register_count: usize,
    pub(crate) texts: Texts,
    /// Once subscripts have been turned into the machine's addresses: how far apart two elements
    /// are.
    pub(crate) stride: Option<i32>,
    /// Whether each register is assigned once, at a place that every use must pass. See `opt::ssa`.
    pub(crate) is_ssa: bool,
    /// Whether SSA form has been tried, and found to be too large.
    pub(crate) is_too_tangled: bool,
    /// For registers that the optimiser split off from a variable, that variable.
    versions: Vec<Option<Register>>,
    /// For the debugger: the assignments as they were before registers were coalesced. They are
    /// recorded only if this starts as `Some`.
    pub(crate) before_coalescing: Option<Vec<Assignment>>,
}

/// An instruction that assigns a register, and the register of the lowered program that it is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignment {
    pub register: Register,
    pub original: Register,
    pub action: Action,
    pub span: Span,
    /// It was a copy, and both its sides have become one register.
    pub is_gone: bool,
}

impl Program {
    pub(crate) fn new_register(&mut self) -> Register {
        self.register_count += 1;
        Register::new(self.register_count - 1)
    }

    /// A new register for some of the values of another.
    pub(crate) fn new_version(&mut self, original: Register) -> Register {
        let variable = self.original(original);
        let version = self.new_register();
        self.versions.resize(version.index(), None);
        self.versions.push(Some(variable));
        version
    }

    /// The register that this one is a version of, or else itself.
    pub(crate) fn original(&self, register: Register) -> Register {
        match self.versions.get(register.index()) {
            Some(&Some(original)) => original,
            _ => register,
        }
    }

    /// Every assignment, with those that coalescing has removed or renamed as they were before it.
    pub(crate) fn assignments(&self) -> Vec<Assignment> {
        if let Some(recorded) = &self.before_coalescing
            && !recorded.is_empty()
        {
            return recorded.clone();
        }
        let mut assignments = Vec::new();
        for &Instruction { action, span } in self.instructions() {
            if let Some(register) = action.result() {
                let original = self.original(register);
                assignments.push(Assignment {
                    register,
                    original,
                    action,
                    span,
                    is_gone: false,
                });
            }
        }
        assignments
    }

    pub(crate) fn add_block(
        &mut self,
        instructions: Vec<Instruction>,
        terminator: Terminator,
        span: Span,
    ) -> BlockId {
        self.blocks.push(Block {
            phis: Vec::new(),
            instructions,
            terminator,
            terminator_span: span,
            loop_depth: 0,
        });
        BlockId::new(self.blocks.len() - 1)
    }

    /// Adds `left operator right` to the end of a block, unless its value is plain without that.
    pub(crate) fn append_binary(
        &mut self,
        block: BlockId,
        span: Span,
        operator: Operator,
        left: Operand,
        right: Operand,
    ) -> Operand {
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        if let Some(value) = plain_value(operator, left, right) {
            return value;
        }
        let to = self.new_register();
        let action = Action::Binary {
            to,
            operator,
            left,
            right,
        };
        self.blocks[block]
            .instructions
            .push(Instruction { action, span });
        to.into()
    }

    /// Puts an [`Action::ShowSubscript`] before each load and store, as they were lowered.
    pub(crate) fn show_subscripts(&mut self) {
        for id in self.block_ids() {
            for instruction in std::mem::take(&mut self.blocks[id].instructions) {
                let Instruction { action, span } = instruction;
                if let Action::Load { element, .. } | Action::Store { element, .. } = action {
                    let action = Action::ShowSubscript {
                        to: self.new_register(),
                        array: element.array,
                        index: element.base,
                    };
                    self.blocks[id]
                        .instructions
                        .push(Instruction { action, span });
                }
                self.blocks[id].instructions.push(instruction);
            }
        }
    }

    /// Each way from one block to another, in order of the block that it leaves.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (BlockId, BlockId)> {
        self.block_ids().flat_map(|from| {
            let successors = self.blocks[from].terminator.successors();
            successors.into_iter().map(move |to| (from, to))
        })
    }

    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }
}

/// The value of `left operator right`, if it takes no instruction: `2 + 3`, `x + 0`, `x * 1` or `x
/// * 0`.
fn plain_value(operator: Operator, left: Operand, right: Operand) -> Option<Operand> {
    use Operand::Constant;
    match (operator, left, right) {
        (_, Constant(left), Constant(right)) => operator.apply(left, right).map(Constant),
        (Operator::Add, _, Constant(0)) | (Operator::Multiply, _, Constant(1)) => Some(left),
        (Operator::Multiply, _, Constant(0)) => Some(Constant(0)),
        _ => None,
    }
}

/// Instructions that run one after another, and the way on from them.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Only in SSA form. They all happen at once, before the instructions.
    pub phis: Vec<Phi>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub terminator_span: Span,
    /// How many loops are around it, once `opt::layout` has run.
    pub loop_depth: u32,
}

impl Block {
    /// Replaces every operand in the block.
    #[inline]
    pub fn map_operands(&mut self, mut replacement: impl FnMut(Operand) -> Operand) {
        for phi in &mut self.phis {
            for (_, source) in &mut phi.sources {
                *source = replacement(*source);
            }
        }
        for instruction in &mut self.instructions {
            instruction.action.map_operands(&mut replacement);
        }
        self.terminator.map_operands(replacement);
    }

    /// The registers that the block assigns.
    pub fn results(&self) -> impl Iterator<Item = Register> {
        let of_phis = self.phis.iter().map(|phi| phi.to);
        let actions = self.instructions.iter().map(|each| each.action);
        of_phis.chain(actions.filter_map(Action::result))
    }

    /// Calls `visit` with each register that an operand in the block names.
    #[inline]
    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        for phi in &self.phis {
            for &(_, source) in &phi.sources {
                if let Operand::Register(register) = source {
                    visit(register);
                }
            }
        }
        for instruction in &self.instructions {
            instruction.action.for_each_read(&mut visit);
        }
        self.terminator.for_each_read(visit);
    }
}
