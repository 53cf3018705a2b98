//! Dominance frontiers: for each block, the joins that it leads to and does not strictly dominate.
//! That is where a value assigned in the block first meets other values, so SSA form needs a phi.
//!
//! ```text
//! program                         frontiers
//! L0:
//!     if a < 0 goto L1 else L2
//! L1:                             L1 has L2
//!     a = 0
//!     goto L2
//! L2:
//!     halt
//! ```
//!
//! The method is that of Cooper, Harvey and Kennedy (2001): from each predecessor of a join, climb
//! the dominator tree as far as the join's parent. The join is in the frontier of each block
//! passed.

use smallvec::SmallVec;

use super::{Dominators, Lists};
use crate::ir::BlockId;

pub struct Frontiers {
    lists: Lists<BlockId>,
    /// For each block, the last search that met it. Numbering the searches saves clearing this.
    met_in: Vec<u32>,
    search: u32,
}

impl Frontiers {
    pub fn of(dominators: &Dominators) -> Self {
        let parents = &dominators.parents;
        let count = parents.len();
        let mut members = Vec::new();
        // A climb stops early at a block that an earlier climb has given the same join.
        let mut latest_join = vec![None; count];
        // Block 0 is the root of the tree, and has no parent to climb to.
        for join in (1..count).map(BlockId::new) {
            for &predecessor in dominators.predecessors.of(join.index()) {
                let mut block = predecessor;
                while block != parents[join] && latest_join[block] != Some(join) {
                    latest_join[block] = Some(join);
                    members.push((block.index(), join));
                    block = parents[block];
                }
            }
        }
        Self {
            lists: Lists::new(count, members),
            met_in: vec![0; count],
            search: 0,
        }
    }

    /// The iterated dominance frontier: calls `merge` once with each block at which values from the
    /// blocks in `assigned` meet other values. `merge` returns true if it puts a phi there. A phi
    /// is one more assignment, so the frontier of that block is then searched too.
    pub fn for_each_join(&mut self, assigned: &[BlockId], mut merge: impl FnMut(BlockId) -> bool) {
        self.search += 1;
        let mut waiting = SmallVec::<[BlockId; 8]>::from_slice(assigned);
        while let Some(block) = waiting.pop() {
            for &join in self.lists.of(block.index()) {
                if self.met_in[join] == self.search {
                    continue;
                }
                self.met_in[join] = self.search;
                if merge(join) {
                    waiting.push(join);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::examples::Example;

    #[test]
    fn the_example_is_right() {
        let example = Example::at_top_of(include_str!("frontiers.rs"));
        let frontiers = Frontiers::of(&Dominators::of(&example.program));
        let mut lines = Vec::new();
        for block in example.program.block_ids() {
            for join in frontiers.lists.of(block.index()) {
                lines.push(format!("{block} has {join}"));
            }
        }
        assert_eq!(lines, example.expected);
    }
}
