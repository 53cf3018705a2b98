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
        put_latches_on_top(program, &loops, &mut order);
    }
    order::rearrange(program, &order);
}

/// A block is ready once all that lead forwards to it are placed. The deepest goes next, and of those the newest.
fn deepest_first(program: &Program) -> Vec<BlockId> {
    let mut unplaced_before = vec![0_u32; program.blocks.len()];
    program.edges().filter(|(from, to)| from < to).for_each(|(_, to)| unplaced_before[to] += 1);
    let (mut order, mut ready) = (Vec::new(), BinaryHeap::from([(true, 0, 0, Reverse(BlockId::new(0)))]));
    while let Some((.., Reverse(id))) = ready.pop() {
        order.push(id);
        for next in program.blocks[id].terminator.successors().into_iter().filter(|&next| next > id) {
            unplaced_before[next] -= 1;
            if unplaced_before[next] == 0 {
                let block = &program.blocks[next];
                ready.push((block.terminator != Terminator::Trap, block.loop_depth, order.len(), Reverse(next)));
            }
        }
    }
    order
}

/// A loop that ends with a way out, a few instructions and a jump back is quicker with those instructions before its header.
fn put_latches_on_top(program: &Program, loops: &Loops, order: &mut [BlockId]) {
    let mut places: Vec<(usize, bool)> = vec![(0, true); order.len()];
    order.iter().enumerate().for_each(|(place, &id)| places[id].0 = place);
    for (id, each) in loops.iter() {
        if let &[latch] = &each.latches[..]
            && let &[test] = loops.dominators.predecessors.of(latch.index())
            && program.blocks[latch].terminator == Terminator::Jump(each.header)
            && program.blocks[test].terminator.successors().iter().any(|&next| !loops.contains(id, next))
        {
            places[latch] = (places[each.header].0, false);
        }
    }
    order.sort_by_key(|&id| places[id]);
}
