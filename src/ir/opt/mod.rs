//! The optimiser. Each pass is a file or a folder, and [`Pass::of_level`] has their order.
//!
//! Passes that move values work in SSA form. Those that copy or rearrange blocks work in plain
//! form, where that needs no repairs. Each asks for the form that it needs, so they can run in any
//! order. `algebra`, `order` and `substitution` are not passes, but parts that several share.
//!
//! No pass moves input, output or a division that may fault. None adds a load, or drops one that
//! may fault.
//!
//! # Listings
//!
//! Each pass opens with a listing like this one. `tests/suite/pass_listings.rs` checks them all.
//!
//! ```text
//! program: int a; read(a); write(a * 1);
//! target:  rv32
//! first:   local
//! pass:    dead
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     %1 = a                          write a
//!     write a                         halt
//!     halt
//! ```
//!
//! The LanCE `program` is lowered, and the passes after `first` are run on it. That gives the IR on
//! the left, as `--emit ir` prints it but without the declarations. The `pass` then gives the IR on
//! the right, which starts in the column of the word `after`. `first` may be left out, and so may
//! `target`, which is then MACE. `%1` is a temporary, and `x.4` is a version of the variable `x`.

mod algebra;
mod coalesce;
mod constants;
mod copies;
mod dead;
mod flow;
mod hoist;
mod induction;
mod layout;
mod local;
mod order;
mod ranges;
mod reassociate;
mod rotate;
mod share_constants;
mod short_circuit;
mod simplify;
pub mod ssa;
mod substitution;
mod texts;
mod thread;
mod values;

use clap::ValueEnum;

use super::analysis::{LoopId, Loops};
use super::{Abilities, Action, BlockId, Instruction, Program};

/// A step of the optimiser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Pass {
    /// Propagate and fold within each block
    Local,
    /// Branch on each side of `&&` and `||`
    ShortCircuit,
    /// Remove empty and unreachable blocks, and join those that always run together
    Flow,
    /// Go into static single assignment form
    Ssa,
    /// Propagate constants, along only those branches that can be taken
    Constants,
    /// Propagate copies
    Copies,
    /// Apply the rules of algebra
    Simplify,
    /// Reuse values and loads that are already at hand
    Values,
    /// Work out the range of each value, to drop tests and choose cheaper operators
    Ranges,
    /// Remove what nothing uses
    Dead,
    /// Jump past a test whose outcome is known
    Thread,
    /// Move a loop's test to its bottom
    Rotate,
    /// Rewrite what the machine lacks, and turn subscripts into addresses
    Expand,
    /// Move what never changes out of loops
    Hoist,
    /// Regroup sums and products, so that more can be hoisted
    Reassociate,
    /// Step multiples of a loop's counter, in place of multiplying
    Induction,
    /// Load once, before a loop, the constants that need a register
    ShareConstants,
    /// Give both sides of a copy the same register
    Coalesce,
    /// Print neighbouring constants and texts as one text
    Texts,
    /// Order the blocks so that loops need the fewest jumps
    Layout,
}

impl Pass {
    /// The passes of `-O0`, `-O1` or `-O2`.
    #[rustfmt::skip]
    pub(crate) fn of_level(level: u8) -> &'static [Self] {
        use Pass::*;
        match level {
            0 => &[],
            1 => &[Flow, Local, Flow, Dead, Expand, Local, Dead, Coalesce, Flow, Texts, Layout],
            _ => &[
                // In the source's terms, where comparisons and loops are still easy to recognise.
                ShortCircuit, Flow, Ssa, Constants, Copies, Simplify, Dead,
                Values, Ranges, Simplify, Dead,
                Flow, Thread, Flow, Rotate,
                // In the machine's terms, where the real costs show.
                Expand, Ssa, Constants, Copies, Simplify, Values, Ranges, Simplify, Dead,
                Hoist, Reassociate, Hoist, Induction, Copies, Values, Dead, ShareConstants,
                Coalesce, Flow, Thread, Dead, Flow, Texts, Layout,
            ],
        }
    }

    /// Runs the pass. The caller supplies `expand`, since that pass belongs to the back end, which
    /// this layer cannot name.
    pub(crate) fn run(
        self,
        program: &mut Program,
        machine: &dyn Abilities,
        expand: impl FnOnce(&mut Program),
    ) {
        match self {
            Self::Local => local::run(program, machine),
            Self::ShortCircuit => short_circuit::run(program),
            Self::Flow => flow::run(program),
            Self::Ssa => {
                // Without that form most passes do nothing, so the one of `-O1` stands in for them.
                if !ssa::enter(program) {
                    local::run(program, machine);
                }
            }
            Self::Constants => constants::run(program),
            Self::Copies => copies::run(program),
            Self::Simplify => simplify::run(program, machine),
            Self::Values => values::run(program),
            Self::Ranges => ranges::run(program, machine),
            Self::Dead => dead::run(program),
            Self::Thread => thread::run(program),
            // Rotation makes the code longer, and strength reduction needs more registers.
            Self::Rotate | Self::Induction if machine.is_marked_on_size() => {}
            Self::Rotate => rotate::run(program),
            Self::Expand => expand(program),
            Self::Hoist => hoist::run(program),
            Self::Reassociate => reassociate::run(program),
            Self::Induction => induction::run(program),
            Self::ShareConstants => share_constants::run(program, machine),
            Self::Coalesce => coalesce::run(program),
            Self::Texts => texts::run(program, machine),
            Self::Layout => layout::run(program),
        }
    }
}

/// Its name on the command line.
impl std::fmt::Display for Pass {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.to_possible_value() {
            Some(value) => formatter.write_str(value.get_name()),
            None => Ok(()),
        }
    }
}

/// What is moved out of a loop stays live all through it. Thousands of such values would only be
/// spilled, and slow every later pass. So a pass puts no more than this before one loop.
const MOST_BEFORE_A_LOOP: usize = 256;

/// Adds an instruction to the end of a block. It takes the place in the source of the terminator.
fn append(program: &mut Program, block: BlockId, action: Action) {
    let block = &mut program.blocks[block];
    let span = block.terminator_span;
    block.instructions.push(Instruction { action, span });
}

/// Whether a block has an edge to somewhere outside a loop.
fn can_leave(program: &Program, loops: &Loops, loop_id: LoopId, block: BlockId) -> bool {
    let successors = program.blocks[block].terminator.successors();
    successors
        .iter()
        .any(|&next| !loops.contains(loop_id, next))
}
