//! Liveness: which registers hold a value that may still be read.
//!
//! ```text
//! program                         live at the start of each block
//! L0:                             L0:
//!     read n
//!     i = 0
//!     goto L1
//! L1:                             L1: n i
//!     i = i + 1
//!     if i < n goto L1 else L2
//! L2:                             L2: i
//!     write i
//!     halt
//! ```
//!
//! This is the textbook's iterative backward data-flow analysis. The sets start empty, and grow
//! until both of these equations hold:
//!
//! ```text
//! live_out(B) = the union of live_in(S) over the successors S of B
//! live_in(B)  = used(B) + (live_out(B) - assigned(B))
//! ```

use super::{FlowGraph, Lists, SparseSet, predecessors};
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

/// Most programs have settled after this many sweeps.
const USUAL_SWEEPS: usize = 3;

impl Liveness {
    pub fn of(graph: &impl FlowGraph) -> Self {
        let count = graph.block_count();
        let summaries = Summaries::of(graph);
        let back_edges = back_edges(graph);
        let mut liveness = Self {
            live_in: vec![SparseSet::default(); count],
            live_out: vec![SparseSet::default(); count],
        };

        let mut sweeps = 0;
        loop {
            for block in (0..count).rev().map(BlockId::new) {
                liveness.update(block, graph, &summaries);
            }
            if liveness.is_settled(&back_edges) {
                return liveness;
            }

            // Such a sweep carries a fact into only one more loop of a nest. This other order
            // carries it all the way in.
            sweeps += 1;
            if sweeps >= USUAL_SWEEPS {
                for block in nearest_to_an_end_first(graph) {
                    liveness.update(block, graph, &summaries);
                }
            }
        }
    }

    /// Applies the two equations to one block.
    fn update(&mut self, block: BlockId, graph: &impl FlowGraph, summaries: &Summaries) {
        let mut live = SparseSet::default();
        for successor in graph.successors(block) {
            live = live.union(&self.live_in[successor]);
        }
        self.live_out[block] = live.clone();

        for &register in summaries.assigned.of(block.index()) {
            live.remove(register);
        }
        for &register in summaries.used.of(block.index()) {
            live.insert(register);
        }
        self.live_in[block] = live;
    }

    /// Facts flow backwards, so a sweep from the last block has carried them over every edge but
    /// those that close loops. Only there can an equation still fail.
    fn is_settled(&self, back_edges: &[Edge]) -> bool {
        for edge in back_edges {
            if !self.live_in[edge.to].is_subset(&self.live_out[edge.from]) {
                return false;
            }
        }
        true
    }
}

/// What each block does to registers, seen from outside.
struct Summaries {
    /// Those that it reads before it assigns them.
    used: Lists<usize>,
    /// Those that it assigns without having read them.
    assigned: Lists<usize>,
}

impl Summaries {
    fn of(graph: &impl FlowGraph) -> Self {
        let mut used = Vec::new();
        let mut assigned = Vec::new();
        // For each register, the last block that was seen to mention it.
        let mut mentioned_in = Vec::new();
        for block in (0..graph.block_count()).map(BlockId::new) {
            graph.for_each_access(block, |access, register| {
                if register >= mentioned_in.len() {
                    mentioned_in.resize(register + 1, None);
                }
                // Only the first mention in a block can be seen from outside.
                if mentioned_in[register] != Some(block) {
                    mentioned_in[register] = Some(block);
                    match access {
                        Access::Read => used.push((block.index(), register)),
                        Access::Write => assigned.push((block.index(), register)),
                    }
                }
            });
        }
        Self {
            used: Lists::new(graph.block_count(), used),
            assigned: Lists::new(graph.block_count(), assigned),
        }
    }
}

struct Edge {
    from: BlockId,
    to: BlockId,
}

/// The edges that lead to a block which is not later.
fn back_edges(graph: &impl FlowGraph) -> Vec<Edge> {
    let mut edges = Vec::new();
    for from in (0..graph.block_count()).map(BlockId::new) {
        for to in graph.successors(from) {
            if to <= from {
                edges.push(Edge { from, to });
            }
        }
    }
    edges
}

/// A breadth-first search against the edges, from each block that has no successor in turn.
fn nearest_to_an_end_first(graph: &impl FlowGraph) -> Vec<BlockId> {
    let predecessors = predecessors(graph);
    let mut is_listed = vec![false; graph.block_count()];
    let mut order = Vec::new();
    let mut next = 0;
    for end in (0..graph.block_count()).map(BlockId::new) {
        if !graph.successors(end).is_empty() {
            continue;
        }
        order.push(end);
        while let Some(&block) = order.get(next) {
            for &from in predecessors.of(block.index()) {
                if !is_listed[from] {
                    is_listed[from] = true;
                    order.push(from);
                }
            }
            next += 1;
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Register;
    use crate::ir::examples::Example;

    #[test]
    fn the_example_is_right() {
        let Example { program, expected } = Example::at_top_of(include_str!("liveness.rs"));
        let liveness = Liveness::of(&program);
        let mut lines = Vec::new();
        for block in program.block_ids() {
            let mut line = format!("{block}:");
            for register in liveness.live_in[block].iter().map(Register::new) {
                line.push(' ');
                line.push_str(&program.symbols.of_register(register).unwrap().name);
            }
            lines.push(line);
        }
        assert_eq!(lines, expected);
    }
}
