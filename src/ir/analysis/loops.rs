//! Natural loops: a header that dominates some blocks which jump back to it, its latches, and all
//! that lies between.
//!
//! ```text
//! program                         loops around each block, by their headers
//! L0:                             L0:
//!     goto L1
//! L1:                             L1: L1
//!     goto L2
//! L2:                             L2: L2 L1
//!     if j < 9 goto L2 else L3
//! L3:                             L3: L1
//!     if i < 9 goto L1 else L4
//! L4:                             L4:
//!     halt
//! ```
//!
//! This is the textbook's construction of the natural loop of a back edge: walk backwards from the
//! latches until the header is met. Inner loops are found first, so the walk can step over them.

use super::Dominators;
use crate::ir::index::index_type;
use crate::ir::{BlockId, Program, Terminator};

index_type! {
    pub LoopId
}

pub struct Loop {
    pub header: BlockId,
    /// The blocks that jump back to the header.
    pub latches: Vec<BlockId>,
    /// The one block that leads into the loop, if it leads nowhere else.
    pub preheader: Option<BlockId>,
    /// The loop just around this one.
    parent: Option<LoopId>,
    /// 1 for a loop that is inside no other.
    depth: u32,
}

impl Loop {
    /// The loop that starts at `header`, if one does. Its place among the others is not yet known.
    fn starting_at(header: BlockId, program: &Program, dominators: &Dominators) -> Option<Self> {
        // The predecessors are in order, and a latch never comes before its header.
        let ways_in = dominators.predecessors.of(header.index());
        if *ways_in.last()? < header {
            return None;
        }

        let mut latches = Vec::new();
        let mut entries = Vec::new();
        for &from in ways_in {
            if dominators.dominates(header, from) {
                latches.push(from);
            } else {
                entries.push(from);
            }
        }
        if latches.is_empty() {
            return None;
        }

        let preheader = match entries[..] {
            [only] if program.blocks[only].terminator == Terminator::Jump(header) => Some(only),
            _ => None,
        };
        Some(Self {
            header,
            latches,
            preheader,
            parent: None,
            depth: 1,
        })
    }
}

pub struct Loops {
    /// Each comes before the loop around it.
    pub all: Vec<Loop>,
    innermost: Vec<Option<LoopId>>,
    pub dominators: Dominators,
}

impl Loops {
    /// Gives `None` if there are none.
    pub fn of(program: &Program) -> Option<Self> {
        if !super::has_cycles(program) {
            return None;
        }
        let mut loops = Self {
            all: Vec::new(),
            innermost: vec![None; program.blocks.len()],
            dominators: Dominators::of(program),
        };

        // The header of an inner loop comes after that of the loop around it.
        for header in program.block_ids().rev() {
            if let Some(found) = Loop::starting_at(header, program, &loops.dominators) {
                loops.add(found);
            }
        }

        for index in (0..loops.all.len()).rev() {
            if let Some(parent) = loops.all[index].parent {
                loops.all[index].depth = loops.all[parent].depth + 1;
            }
        }
        Some(loops)
    }

    /// Walks back from the latches to the header. A loop that is met on the way is inside this one.
    fn add(&mut self, new: Loop) {
        let id = LoopId::new(self.all.len());
        let mut waiting = new.latches.clone();
        self.innermost[new.header] = Some(id);
        self.all.push(new);

        while let Some(mut block) = waiting.pop() {
            let outermost = self.around(block).last();
            match outermost {
                // The walk has been here, or has reached the header.
                Some(known) if known == id => continue,
                // Step over the inner loop, and go on from its header.
                Some(inner) => {
                    self.all[inner].parent = Some(id);
                    block = self.all[inner].header;
                }
                None => self.innermost[block] = Some(id),
            }
            waiting.extend(self.dominators.predecessors.of(block.index()));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (LoopId, &Loop)> {
        (0..).map(LoopId::new).zip(&self.all)
    }

    /// The loops around a block, innermost first. A block that was added since they were found is
    /// in none.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = LoopId> {
        std::iter::successors(self.innermost_around(block), |&id| self.all[id].parent)
    }

    fn innermost_around(&self, block: BlockId) -> Option<LoopId> {
        *self.innermost.get(block.index())?
    }

    pub fn contains(&self, id: LoopId, block: BlockId) -> bool {
        // The ids rise on the way out, so the search can stop at the first that is not lower.
        self.around(block).find(|&around| around >= id) == Some(id)
    }

    /// How many loops are around a block.
    pub fn depth(&self, block: BlockId) -> u32 {
        match self.innermost_around(block) {
            Some(id) => self.all[id].depth,
            None => 0,
        }
    }

    /// The loop that starts at a block.
    pub fn headed_by(&self, block: BlockId) -> Option<LoopId> {
        self.innermost_around(block)
            .filter(|&id| self.all[id].header == block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::examples::Example;

    #[test]
    fn the_example_is_right() {
        let Example { program, expected } = Example::at_top_of(include_str!("loops.rs"));
        let loops = Loops::of(&program).unwrap();
        let mut lines = Vec::new();
        for block in program.block_ids() {
            let mut line = format!("{block}:");
            for id in loops.around(block) {
                line += &format!(" {}", loops.all[id].header);
            }
            lines.push(line);
        }
        assert_eq!(lines, expected);
    }
}
