//! Facts about a program that passes and back ends work out and never change.
//!
//! They are written over [`FlowGraph`], so that they serve the IR and machine code alike.

mod liveness;
mod sparse_set;

pub use liveness::{Access, Liveness};
use smallvec::SmallVec;
pub use sparse_set::SparseSet;

use super::BlockId;

/// A control-flow graph, whose first block is its entry.
pub trait FlowGraph {
    fn block_count(&self) -> usize;

    fn successors(&self, block: BlockId) -> SmallVec<[BlockId; 2]>;

    /// Calls `visit` with each use of a register in a block, by its index, in the order in which they happen.
    fn for_each_access(&self, block: BlockId, visit: impl FnMut(Access, usize));
}
