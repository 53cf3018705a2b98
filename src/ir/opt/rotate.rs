//! Loop rotation: `while (c) body` becomes `if (c) do body while (c)`, which saves a jump in every round.
//!
//! The way into the loop gets a copy of the header. The old header is then reached only from the end of the body.

use super::{order, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{Action, BlockId, Program};

/// A longer header is not worth copying.
const MOST_COPIED: usize = 24;

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let mut rotations = Vec::new();
    for (id, each) in loops.iter() {
        let can_leave = |block: BlockId| {
            program.blocks[block]
                .terminator
                .successors()
                .iter()
                .any(|&next| !loops.contains(id, next))
        };
        // Leaving SSA form puts copies on the edge from a test at the bottom back to the header.
        let only_copies = |block: BlockId| {
            program.blocks[block]
                .instructions
                .iter()
                .all(|each| matches!(each.action, Action::Copy { .. }))
        };
        let follows_test = |block: BlockId| {
            loops
                .dominators
                .predecessors
                .of(block.index())
                .iter()
                .all(|&test| can_leave(test))
        };
        let is_bottom_tested = each
            .latches
            .iter()
            .all(|&latch| can_leave(latch) || (only_copies(latch) && follows_test(latch)));
        if can_leave(each.header)
            && !is_bottom_tested
            && program.blocks[each.header].instructions.len() <= MOST_COPIED
        {
            rotations.push((id, each.header));
        }
    }
    // A header may lead to another that is being copied, so all the copies are made before any edge is moved.
    let mut guards = vec![None; program.blocks.len()];
    let mut originals: Vec<BlockId> = program.block_ids().collect();
    for (id, header) in rotations {
        guards[header] = Some((id, BlockId::new(program.blocks.len())));
        program.blocks.push(program.blocks[header].clone());
        originals.push(header);
    }
    for (block, original) in program.blocks.iter_mut().zip(originals) {
        block.terminator.retarget(|next| match guards[next] {
            Some((id, guard)) if !loops.contains(id, original) => guard,
            _ => next,
        });
    }
    order::restore(program);
}
