//! Liveness: which registers hold a value that may still be read.
//!
//! ```text
//! live_out(B) = the union of live_in(S) over the successors S of B
//! live_in(B)  = used(B) + (live_out(B) - assigned(B))
//! ```
//!
//! The sets start empty and grow until both equations hold.

use super::{FlowGraph, SparseSet};
use crate::ir::BlockId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// The indices of the registers that are live at the start and at the end of each block.
pub struct Liveness {
    pub live_in: Vec<SparseSet>,
    pub live_out: Vec<SparseSet>,
}

impl Liveness {
    pub fn of(graph: &impl FlowGraph) -> Self {
        let blocks = || (0..graph.block_count()).map(BlockId::new);
        let (mut live_in, assigned): (Vec<_>, Vec<_>) = blocks()
            .map(|block| used_and_assigned(graph, block))
            .unzip();
        let mut live_out = vec![SparseSet::default(); graph.block_count()];

        // Facts flow backwards, so a sweep from the last block carries them over every jump but those that close loops.
        let jumps_back = |block: BlockId| {
            graph
                .successors(block)
                .into_iter()
                .filter(move |&head| head <= block)
                .map(move |head| (block, head))
        };
        let loops: Vec<(BlockId, BlockId)> = blocks().flat_map(jumps_back).collect();
        loop {
            for block in blocks().rev() {
                graph
                    .successors(block)
                    .iter()
                    .for_each(|&successor| live_out[block].extend_with(&live_in[successor]));
                live_in[block].extend_except(&live_out[block], &assigned[block]);
            }
            if loops
                .iter()
                .all(|&(end, head)| live_in[head].is_subset(&live_out[end]))
            {
                return Self { live_in, live_out };
            }
        }
    }
}

/// The registers that a block reads before it assigns them, and those that it assigns.
fn used_and_assigned(graph: &impl FlowGraph, block: BlockId) -> (SparseSet, SparseSet) {
    let (mut used, mut assigned) = (SparseSet::default(), SparseSet::default());
    graph.for_each_access(block, |access, register| match access {
        Access::Read if !assigned.contains(register) => used.insert(register),
        Access::Read => {}
        Access::Write => assigned.insert(register),
    });
    (used, assigned)
}
