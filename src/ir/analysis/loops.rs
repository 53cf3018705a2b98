//! Natural loops: a header that dominates some blocks which jump back to it, and all that lies between.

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
    parent: Option<LoopId>,
    depth: u32,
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
        let dominators = super::has_cycles(program).then(|| Dominators::of(program))?;
        let mut loops = Self {
            all: Vec::new(),
            innermost: vec![None; program.blocks.len()],
            dominators,
        };
        for header in program.block_ids().rev() {
            let ways_in = loops.dominators.predecessors.of(header.index());
            if ways_in.last().is_some_and(|&last| last >= header) {
                let (latches, entries): (Vec<BlockId>, Vec<BlockId>) = ways_in
                    .iter()
                    .partition(|&&from| loops.dominators.dominates(header, from));
                let preheader = entries.first().copied().filter(|&only| {
                    entries.len() == 1
                        && program.blocks[only].terminator == Terminator::Jump(header)
                });
                if !latches.is_empty() {
                    loops.add(Loop {
                        header,
                        latches,
                        preheader,
                        parent: None,
                        depth: 1,
                    });
                }
            }
        }
        for index in (0..loops.all.len()).rev() {
            loops.all[index].depth += loops.all[index]
                .parent
                .map_or(0, |parent| loops.all[parent].depth);
        }
        Some(loops)
    }

    /// Walks back from the latches to the header. A loop that is met on the way is inside this one.
    fn add(&mut self, new: Loop) {
        let (id, mut waiting) = (LoopId::new(self.all.len()), new.latches.clone());
        self.innermost[new.header] = Some(id);
        self.all.push(new);
        while let Some(mut block) = waiting.pop() {
            match self.around(block).last() {
                Some(outermost) if outermost == id => continue,
                Some(inner) => (self.all[inner].parent, block) = (Some(id), self.all[inner].header),
                None => self.innermost[block] = Some(id),
            }
            waiting.extend(self.dominators.predecessors.of(block.index()));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (LoopId, &Loop)> {
        (0..).map(LoopId::new).zip(&self.all)
    }

    /// The loops around a block, innermost first. A block that was added since they were found is in none.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = LoopId> {
        std::iter::successors(
            self.innermost.get(block.index()).copied().flatten(),
            |&id| self.all[id].parent,
        )
    }

    pub fn contains(&self, id: LoopId, block: BlockId) -> bool {
        self.around(block).find(|&around| around >= id) == Some(id)
    }

    pub fn depth(&self, block: BlockId) -> u32 {
        self.around(block).next().map_or(0, |id| self.all[id].depth)
    }

    /// The loop that starts at a block.
    pub fn headed_by(&self, block: BlockId) -> Option<LoopId> {
        self.around(block)
            .next()
            .filter(|&id| self.all[id].header == block)
    }
}
