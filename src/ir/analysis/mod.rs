//! Facts about a program that passes and back ends work out and never change.
//!
//! Liveness and live ranges are written over [`FlowGraph`], so that they serve the IR and machine
//! code alike. Dominators and loops need the blocks in the order that `opt::order` gives them.

mod dominators;
mod frontiers;
mod lists;
mod live_ranges;
mod liveness;
mod loops;
mod range;
mod scoped;
mod sparse_set;
pub mod stuck_loops;

pub use dominators::Dominators;
pub use frontiers::Frontiers;
pub use lists::Lists;
pub use live_ranges::{LiveRange, live_ranges};
pub use liveness::{Access, Liveness};
pub use loops::{LoopId, Loops};
pub use range::Range;
pub use scoped::Scoped;
use smallvec::SmallVec;
pub use sparse_set::SparseSet;

use super::{BlockId, Program};

/// A control-flow graph, whose first block is its entry.
pub trait FlowGraph {
    fn block_count(&self) -> usize;

    fn successors(&self, block: BlockId) -> SmallVec<[BlockId; 2]>;

    /// Calls `visit` with each use of a register in a block, by its index, in the order in which
    /// they happen.
    fn for_each_access(&self, block: BlockId, visit: impl FnMut(Access, usize));
}

/// This does not hold for SSA form, since it leaves out the phis.
impl FlowGraph for Program {
    fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn successors(&self, block: BlockId) -> SmallVec<[BlockId; 2]> {
        self.blocks[block].terminator.successors()
    }

    fn for_each_access(&self, block: BlockId, mut visit: impl FnMut(Access, usize)) {
        let block = &self.blocks[block];
        for instruction in &block.instructions {
            let action = instruction.action;
            action.for_each_read(|register| visit(Access::Read, register.index()));
            if let Some(result) = action.result() {
                visit(Access::Write, result.index());
            }
        }
        block
            .terminator
            .for_each_read(|register| visit(Access::Read, register.index()));
    }
}

/// For each block, those that lead to it, in order.
pub fn predecessors(graph: &impl FlowGraph) -> Lists<BlockId> {
    let mut ways_in = Vec::new();
    for from in (0..graph.block_count()).map(BlockId::new) {
        for to in graph.successors(from) {
            ways_in.push((to.index(), from));
        }
    }
    Lists::new(graph.block_count(), ways_in)
}

/// Whether control can go back to a block that is not later.
pub fn has_cycles(program: &Program) -> bool {
    program.edges().any(|(from, to)| to <= from)
}

/// For each register, how many operands name it.
pub fn read_counts(program: &Program) -> Vec<u32> {
    let mut counts = vec![0; program.register_count];
    for block in &program.blocks {
        block.for_each_read(|register| counts[register] += 1);
    }
    counts
}

/// For each register, whether one instruction assigns it and one operand names it.
pub fn single_uses(program: &Program) -> Vec<bool> {
    let mut assignments = vec![0_u32; program.register_count];
    for block in &program.blocks {
        for register in block.results() {
            assignments[register] += 1;
        }
    }
    let reads = read_counts(program);
    let is_single_use = |register: usize| assignments[register] == 1 && reads[register] == 1;
    (0..program.register_count).map(is_single_use).collect()
}

/// In SSA form, the block that assigns each register.
pub fn homes(program: &Program) -> Vec<BlockId> {
    let mut homes = vec![BlockId::new(0); program.register_count];
    for id in program.block_ids() {
        for register in program.blocks[id].results() {
            homes[register] = id;
        }
    }
    homes
}
