//! Dominators: a block dominates another if every path from the start to that one passes through
//! it. The nearest dominator of a block, its immediate dominator, is its parent in a tree.
//!
//! ```text
//! program                         dominator tree
//! L0:
//!     if a < 0 goto L1 else L3
//! L1:                             L1 is below L0
//!     goto L2
//! L2:                             L2 is below L1
//!     goto L3
//! L3:                             L3 is below L0
//!     halt
//! ```
//!
//! This is the iterative algorithm of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance
//! Algorithm" (2001): a block's parent is the common ancestor of its predecessors.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Lists, has_cycles, predecessors};
use crate::ir::{BlockId, Program};

const START: BlockId = BlockId::new(0);

pub struct Dominators {
    pub predecessors: Lists<BlockId>,
    /// The nearest other block that dominates each. These are the parents of the dominator tree.
    pub(super) parents: Vec<BlockId>,
    /// The blocks as a walk down that tree meets them. Each comes after all that lead forwards to
    /// it.
    pub downwards: Vec<BlockId>,
    /// The stretch of `downwards` that each block dominates.
    subtrees: Vec<Range<u32>>,
}

impl Dominators {
    pub fn of(program: &Program) -> Self {
        let predecessors = predecessors(program);
        let parents = find_parents(program, &predecessors);
        let subtrees = number_subtrees(program, &parents);

        let mut downwards = vec![START; program.blocks.len()];
        for block in program.block_ids() {
            downwards[subtrees[block].start as usize] = block;
        }
        Self {
            predecessors,
            parents,
            downwards,
            subtrees,
        }
    }

    #[inline]
    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.subtrees[above].contains(&self.subtrees[below].start)
    }
}

/// Sweeps over the blocks until no parent changes.
fn find_parents(program: &Program, predecessors: &Lists<BlockId>) -> Vec<BlockId> {
    let mut parents = vec![START; program.blocks.len()];

    // At first, only the predecessors that come before a block have a place in the tree.
    for block in program.block_ids().skip(1) {
        let ways_in = predecessors.of(block.index());
        let earlier = ways_in.partition_point(|&from| from < block);
        parents[block] = common_ancestor_of_all(&parents, &ways_in[..earlier]);
    }

    // Without cycles, those were all the predecessors.
    let mut may_change = has_cycles(program);
    while may_change {
        may_change = false;
        for block in program.block_ids().skip(1) {
            let parent = common_ancestor_of_all(&parents, predecessors.of(block.index()));
            if parent != parents[block] {
                parents[block] = parent;
                may_change = true;
            }
        }
    }
    parents
}

fn common_ancestor_of_all(parents: &[BlockId], blocks: &[BlockId]) -> BlockId {
    match *blocks {
        [] => START,
        [only] => only,
        [first, second] => common_ancestor(parents, first, second),
        _ => {
            // All climb together, and two that meet go on as one. Taken in pairs, a thousand
            // `break`s would each climb the whole length of their loop.
            let mut climbers: BTreeSet<BlockId> = blocks.iter().copied().collect();
            while let Some(latest) = climbers.pop_last() {
                if climbers.is_empty() {
                    return latest;
                }
                climbers.insert(parents[latest.index()]);
            }
            START
        }
    }
}

/// A parent comes before its children, so the later block climbs until the two meet.
fn common_ancestor(parents: &[BlockId], mut first: BlockId, mut second: BlockId) -> BlockId {
    while first != second {
        if first > second {
            first = parents[first.index()];
        } else {
            second = parents[second.index()];
        }
    }
    first
}

/// Numbers the tree in preorder, and gives the numbers that each block and its descendants have.
fn number_subtrees(program: &Program, parents: &[BlockId]) -> Vec<Range<u32>> {
    let count = program.blocks.len();
    let mut sizes = vec![1; count];
    for index in (1..count).rev() {
        sizes[parents[index]] += sizes[index];
    }

    let mut subtrees = vec![0..sizes[START]; count];
    // For each block, the number that its next child gets.
    let mut next_child = vec![1; count];
    for block in program.block_ids().skip(1) {
        let parent = parents[block.index()];
        let start = next_child[parent];
        let end = start + sizes[block];
        subtrees[block] = start..end;
        next_child[parent] = end;
        next_child[block] = start + 1;
    }
    subtrees
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::examples::Example;

    #[test]
    fn the_example_is_right() {
        let example = Example::at_top_of(include_str!("dominators.rs"));
        let dominators = Dominators::of(&example.program);
        let mut lines = Vec::new();
        for block in example.program.block_ids().skip(1) {
            lines.push(format!("{block} is below {}", dominators.parents[block]));
        }
        assert_eq!(lines, example.expected);
    }
}
