//! Loop rotation, also called loop inversion: `while (c) body` becomes `if (c) do body while (c)`,
//! which saves a jump in every round.
//!
//! ```text
//! program: int i; read(i); while (i) i = i - 1;
//! first:   flow, local, dead
//! pass:    rotate
//!
//! before                           after
//! L0:                              L0:
//!     read i                           read i
//!     goto L1                          goto L1
//! L1:                              L1:
//!     if i == 0 goto L3 else L2        if i == 0 goto L4 else L2
//! L2:                              L2:
//!     i = i + -1                       i = i + -1
//!     goto L1                          goto L3
//! L3:                              L3:
//!     halt                             if i == 0 goto L4 else L2
//!                                  L4:
//!                                      halt
//! ```
//!
//! The way into the loop gets a copy of the header, called the *guard*: L1 on the right. The old
//! header, L3 there, is then reached only from the end of the body, and `flow` can join the two.

use super::{can_leave, order, ssa};
use crate::ir::analysis::{LoopId, Loops};
use crate::ir::{Action, Block, BlockId, Program};

/// A header with more instructions than this is not worth copying.
const MOST_COPIED: usize = 24;

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };

    // For each header that is copied, its guard.
    let mut guards = vec![None; program.blocks.len()];
    // For each block, the one that it is a copy of, or else itself.
    let mut originals: Vec<BlockId> = program.block_ids().collect();

    // A header may lead to another that is being copied, so all the copies are made before any
    // edge is moved.
    for (loop_id, this_loop) in loops.iter() {
        if is_worth_rotating(program, &loops, loop_id) {
            let block = BlockId::new(program.blocks.len());
            program
                .blocks
                .push(program.blocks[this_loop.header].clone());
            guards[this_loop.header] = Some(Guard { block, loop_id });
            originals.push(this_loop.header);
        }
    }

    // An edge to a header from outside its loop goes to the guard instead.
    for (block, original) in program.blocks.iter_mut().zip(originals) {
        block.terminator.retarget(|next| match guards[next] {
            Some(guard) if !loops.contains(guard.loop_id, original) => guard.block,
            _ => next,
        });
    }
    order::restore(program);
}

/// The copy of a loop's header.
#[derive(Clone, Copy)]
struct Guard {
    block: BlockId,
    loop_id: LoopId,
}

/// Whether a loop has a short test at its top, and does not test at its bottom already.
fn is_worth_rotating(program: &Program, loops: &Loops, loop_id: LoopId) -> bool {
    let header = loops.all[loop_id].header;
    let latches = &loops.all[loop_id].latches;

    let tests_at_top = can_leave(program, loops, loop_id, header);
    let tests_at_bottom = latches
        .iter()
        .all(|&latch| ends_with_test(program, loops, loop_id, latch));
    let is_short = program.blocks[header].instructions.len() <= MOST_COPIED;
    tests_at_top && !tests_at_bottom && is_short
}

/// Whether a round that ends at this latch ends with a test.
fn ends_with_test(program: &Program, loops: &Loops, loop_id: LoopId, latch: BlockId) -> bool {
    let is_test = |block: BlockId| can_leave(program, loops, loop_id, block);
    if is_test(latch) {
        return true;
    }
    // Leaving SSA form puts copies on the edge from a test at the bottom back to the header.
    let predecessors = loops.dominators.predecessors.of(latch.index());
    has_only_copies(&program.blocks[latch]) && predecessors.iter().all(|&block| is_test(block))
}

fn has_only_copies(block: &Block) -> bool {
    let mut instructions = block.instructions.iter();
    instructions.all(|instruction| matches!(instruction.action, Action::Copy { .. }))
}
