//! Block placement: chooses the order of the blocks. A jump to the next block costs nothing, so
//! each loop is kept in one piece, a block is followed by one of its successors if possible, and
//! faults go to the end.
//!
//! ```text
//! program: int i; read(i); while (i) i = i - 1;
//! first:   flow, local, dead
//! pass:    layout
//!
//! before                           after
//! L0:                              L0:
//!     read i                           read i
//!     goto L1                          goto L2
//! L1:                              L1:
//!     if i == 0 goto L3 else L2        i = i + -1
//! L2:                                  goto L2
//!     i = i + -1                   L2:
//!     goto L1                          if i == 0 goto L3 else L1
//! L3:                              L3:
//!     halt                             halt
//! ```
//!
//! On the left, each round takes a branch and a jump. On the right, the body falls into the test.
//! The method is a topological sort with priorities, after which each loop may be turned round.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{can_leave, order, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{BlockId, Program, Terminator};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);

    let loops = Loops::of(program);
    for id in program.block_ids() {
        program.blocks[id].loop_depth = match &loops {
            Some(loops) => loops.depth(id),
            None => 0,
        };
    }

    let mut order = deepest_first(program);
    if let Some(loops) = &loops {
        put_tests_at_the_bottom(program, loops, &mut order);
    }
    order::rearrange(program, &order);
}

/// A block that could be placed next. The greatest is chosen, and the fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ready {
    /// Faults wait until the end.
    is_not_a_fault: bool,
    /// A loop is finished before what follows it is begun.
    loop_depth: u32,
    /// How many blocks had been placed when it became ready. The newest follows its predecessor.
    ready_since: usize,
    /// All else being equal, the earlier block stays earlier.
    block: Reverse<BlockId>,
}

/// Places the blocks one by one. A block is ready once all that lead forwards to it are placed.
fn deepest_first(program: &Program) -> Vec<BlockId> {
    let mut unplaced_before = vec![0_u32; program.blocks.len()];
    for (from, to) in program.edges() {
        if from < to {
            unplaced_before[to] += 1;
        }
    }

    let mut order = Vec::new();
    let mut ready = BinaryHeap::from([Ready {
        is_not_a_fault: true,
        loop_depth: 0,
        ready_since: 0,
        block: Reverse(BlockId::new(0)),
    }]);
    while let Some(best) = ready.pop() {
        let Reverse(id) = best.block;
        order.push(id);

        for next in program.blocks[id].terminator.successors() {
            if next <= id {
                continue;
            }
            unplaced_before[next] -= 1;
            if unplaced_before[next] == 0 {
                ready.push(Ready {
                    is_not_a_fault: program.blocks[next].terminator != Terminator::Trap,
                    loop_depth: program.blocks[next].loop_depth,
                    ready_since: order.len(),
                    block: Reverse(next),
                });
            }
        }
    }
    order
}

/// In a loop that ends with a jump back, what follows its last way out moves to the top. The test
/// is then at the bottom, and the only jump is the one into the loop.
fn put_tests_at_the_bottom(program: &Program, loops: &Loops, order: &mut [BlockId]) {
    let mut places = vec![0; order.len()];
    for (place, &id) in order.iter().enumerate() {
        places[id] = place;
    }

    // Inner loops come first, and turning one moves no block that is directly in the loop around
    // it. So `places` stays right for the blocks that are looked up in it.
    for (loop_id, this_loop) in loops.iter() {
        let is_own = |block: BlockId| loops.around(block).next() == Some(loop_id);
        let is_test = |block: BlockId| is_own(block) && can_leave(program, loops, loop_id, block);

        let Some(&latch) = this_loop.latches.iter().max_by_key(|&&latch| places[latch]) else {
            continue;
        };
        let jumps_back = program.blocks[latch].terminator == Terminator::Jump(this_loop.header);
        if !is_own(latch) || !jumps_back {
            continue;
        }

        let blocks = &mut order[places[this_loop.header]..=places[latch]];
        if let Some(last_test) = blocks.iter().rposition(|&block| is_test(block)) {
            blocks.rotate_left(last_test + 1);
        }
    }
}
