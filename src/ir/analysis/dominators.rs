//! Dominators: a block dominates another if every path from the start to that one passes through it.
//!
//! The method is that of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001).

use super::{Lists, has_cycles, predecessors};
use crate::ir::{BlockId, Program};

pub struct Dominators {
    pub predecessors: Lists<BlockId>,
    /// The nearest other block that dominates each. These are the parents of the dominator tree.
    parents: Vec<BlockId>,
    /// The blocks as a walk down that tree meets them. Each comes after all that lead forwards to it.
    pub downwards: Vec<BlockId>,
    /// The stretch of `downwards` that each block dominates.
    subtrees: Vec<std::ops::Range<u32>>,
}

impl Dominators {
    pub fn of(program: &Program) -> Self {
        let (count, predecessors) = (program.blocks.len(), predecessors(program));
        let parents = find_parents(program, &predecessors);
        let mut sizes = vec![1; count];
        for block in program.block_ids().rev().take(count - 1) {
            sizes[parents[block]] += sizes[block];
        }
        let (mut subtrees, mut downwards) =
            (vec![0..sizes[0]; count], vec![BlockId::new(0); count]);
        let mut next_child = vec![1; count];
        for block in program.block_ids().skip(1) {
            let start = next_child[parents[block]];
            (next_child[parents[block]], next_child[block]) = (start + sizes[block], start + 1);
            (subtrees[block], downwards[start as usize]) = (start..start + sizes[block], block);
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

fn find_parents(program: &Program, predecessors: &Lists<BlockId>) -> Vec<BlockId> {
    let mut parents = vec![BlockId::new(0); program.blocks.len()];
    let needs_more_sweeps = has_cycles(program);
    for sweep in 0.. {
        let mut changed = false;
        for block in program.block_ids().skip(1) {
            // Taking the latest first keeps a long chain of `else if` linear.
            let known = predecessors
                .of(block.index())
                .iter()
                .rev()
                .copied()
                .filter(|&from| sweep > 0 || from < block);
            let parent = known
                .reduce(|first, second| common_ancestor(&parents, first, second))
                .unwrap_or(parents[0]);
            changed |= std::mem::replace(&mut parents[block], parent) != parent;
        }
        if !needs_more_sweeps || (sweep > 0 && !changed) {
            break;
        }
    }
    parents
}

fn common_ancestor(parents: &[BlockId], mut first: BlockId, mut second: BlockId) -> BlockId {
    while first != second {
        (first, second) = (first.min(second), parents[first.max(second).index()]);
    }
    first
}

/// Dominance frontiers: for each block, the joins that it leads to and does not strictly dominate.
pub struct Frontiers {
    lists: Lists<BlockId>,
    /// For each block, the last search that met it.
    met_in: Vec<u32>,
    search: u32,
}

impl Frontiers {
    pub fn of(dominators: &Dominators) -> Self {
        let count = dominators.parents.len();
        let (mut pairs, mut latest) = (Vec::new(), vec![None; count]);
        for join in (1..count).map(BlockId::new) {
            for &(mut block) in dominators.predecessors.of(join.index()) {
                while block != dominators.parents[join] && latest[block].replace(join) != Some(join)
                {
                    pairs.push((block.index(), join));
                    block = dominators.parents[block];
                }
            }
        }
        Self {
            lists: Lists::new(count, pairs),
            met_in: vec![0; count],
            search: 0,
        }
    }

    /// Calls `merge` with each block at which values from the blocks in `assigned` meet other values. It answers
    /// whether it merges them there, which is one more assignment.
    pub fn for_each_join(&mut self, assigned: &[BlockId], mut merge: impl FnMut(BlockId) -> bool) {
        self.search += 1;
        let mut waiting = smallvec::SmallVec::<[BlockId; 8]>::from_slice(assigned);
        while let Some(block) = waiting.pop() {
            for &join in self.lists.of(block.index()) {
                if std::mem::replace(&mut self.met_in[join], self.search) != self.search
                    && merge(join)
                {
                    waiting.push(join);
                }
            }
        }
    }
}

/// A table for a walk down the dominator tree. What a block sets holds only in the blocks that it dominates.
pub struct Scoped<T> {
    values: Vec<T>,
    /// Each change: the block that made it, the place, and the value that was there.
    changes: Vec<(BlockId, u32, T)>,
    block: BlockId,
}

impl<T: Copy> Scoped<T> {
    pub fn new(values: Vec<T>) -> Self {
        Self {
            values,
            changes: Vec::new(),
            block: BlockId::new(0),
        }
    }

    pub fn enter(&mut self, block: BlockId, dominators: &Dominators) {
        while let Some((_, place, old)) = self
            .changes
            .pop_if(|(owner, ..)| !dominators.dominates(*owner, block))
        {
            self.values[place as usize] = old;
        }
        self.block = block;
    }

    #[inline]
    pub fn get(&self, place: usize) -> T {
        self.values[place]
    }

    #[inline]
    pub fn set(&mut self, place: usize, value: T) {
        self.changes.push((
            self.block,
            place as u32,
            std::mem::replace(&mut self.values[place], value),
        ));
    }
}
