//! Tidies the control-flow graph: skips empty blocks, and joins a block to the only one that leads to it.

use super::{order, ssa};
use crate::ir::{BlockId, Program, Terminator};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    skip_empty_blocks(program);
    order::restore(program);
    if join_blocks(program) {
        order::restore(program);
    }
}

fn skip_empty_blocks(program: &mut Program) {
    // Going backwards, the end of any chain that leads forwards is already known.
    let mut destinations: Vec<BlockId> = program.block_ids().collect();
    for id in program.block_ids().rev() {
        let block = &mut program.blocks[id];
        block.terminator.retarget(|next| destinations[next]);
        if matches!(block.terminator, Terminator::Branch { then, otherwise, .. } if then == otherwise)
        {
            block.terminator.decide(true);
        }
        match (block.terminator, block.instructions.is_empty()) {
            (Terminator::Jump(next), true) => destinations[id] = next,
            (Terminator::Jump(next), _)
                if program.blocks[next].instructions.is_empty()
                    && program.blocks[next].terminator == Terminator::Halt =>
            {
                program.blocks[id].terminator = Terminator::Halt;
            }
            _ => {}
        }
    }
    program
        .blocks
        .iter_mut()
        .for_each(|block| block.terminator.retarget(|next| destinations[next]));
}

/// Gives whether it joined any.
fn join_blocks(program: &mut Program) -> bool {
    let (mut ways_in, mut changed) = (vec![0_u32; program.blocks.len()], false);
    program.edges().for_each(|(_, to)| ways_in[to] += 1);
    for id in program.block_ids() {
        while let Terminator::Jump(next) = program.blocks[id].terminator
            && ways_in[next] == 1
            && let Ok([first, second]) = program.blocks.get_disjoint_mut([id.index(), next.index()])
        {
            first.instructions.append(&mut second.instructions);
            first.terminator = std::mem::replace(&mut second.terminator, Terminator::Halt);
            (first.terminator_span, changed) = (second.terminator_span, true);
        }
    }
    changed
}
