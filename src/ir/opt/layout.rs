//! Chooses the order of the blocks. A jump to the next block costs nothing, so each loop is kept in one piece, a block is
//! followed by one of its successors if possible, and faults go to the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{order, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{BlockId, Program, Terminator};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let loops = Loops::of(program);
    for id in program.block_ids() {
        program.blocks[id].loop_depth = loops.as_ref().map_or(0, |loops| loops.depth(id));
    }
    let mut order = deepest_first(program);
    if let Some(loops) = loops {
        put_tests_at_the_bottom(program, &loops, &mut order);
    }
    order::rearrange(program, &order);
}

/// A block is ready once all that lead forwards to it are placed. The deepest goes next, and of those the newest.
fn deepest_first(program: &Program) -> Vec<BlockId> {
    let mut unplaced_before = vec![0_u32; program.blocks.len()];
    program
        .edges()
        .filter(|(from, to)| from < to)
        .for_each(|(_, to)| unplaced_before[to] += 1);
    let (mut order, mut ready) = (
        Vec::new(),
        BinaryHeap::from([(true, 0, 0, Reverse(BlockId::new(0)))]),
    );
    while let Some((.., Reverse(id))) = ready.pop() {
        order.push(id);
        for next in program.blocks[id]
            .terminator
            .successors()
            .into_iter()
            .filter(|&next| next > id)
        {
            unplaced_before[next] -= 1;
            if unplaced_before[next] == 0 {
                let block = &program.blocks[next];
                ready.push((
                    block.terminator != Terminator::Trap,
                    block.loop_depth,
                    order.len(),
                    Reverse(next),
                ));
            }
        }
    }
    order
}

/// In a loop that ends with a jump back, what follows its last way out moves to the top. The test is then at the bottom, and
/// the only jump is the one into the loop.
fn put_tests_at_the_bottom(program: &Program, loops: &Loops, order: &mut [BlockId]) {
    let mut places = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &id)| places[id] = place);
    // Inner loops come first, and turning one moves no block that is directly in the loop around it.
    for (id, each) in loops.iter() {
        let is_own = |block: BlockId| loops.around(block).next() == Some(id);
        let can_leave = |block: BlockId| {
            program.blocks[block]
                .terminator
                .successors()
                .iter()
                .any(|&next| !loops.contains(id, next))
        };
        let Some(&latch) = each.latches.iter().max_by_key(|&&latch| places[latch]) else {
            continue;
        };
        if is_own(latch) && program.blocks[latch].terminator == Terminator::Jump(each.header) {
            let blocks = &mut order[places[each.header]..=places[latch]];
            let last_test = blocks
                .iter()
                .rposition(|&block| is_own(block) && can_leave(block));
            blocks.rotate_left(last_test.map_or(0, |place| place + 1));
        }
    }
}
