//! Keeps the blocks in reverse postorder, in which only the edges that close a cycle lead
//! backwards. A sweep from first to last then meets each block after all that dominate it.

use crate::ir::{Block, BlockId, Program, Terminator};

/// Puts the blocks in order after edges have changed. Those that nothing reaches go, and so do
/// their sources in phis.
pub fn restore(program: &mut Program) {
    for block in &mut program.blocks {
        drop_pointless_branch(&mut block.terminator);
    }

    let order = reverse_postorder(program);
    let is_unchanged = order.iter().copied().eq(program.block_ids());
    if !is_unchanged {
        rearrange(program, &order);
    }

    drop_sources_without_an_edge(program);
}

/// Makes a branch into a jump, if both its ways lead to the same block.
pub fn drop_pointless_branch(terminator: &mut Terminator) {
    if let Terminator::Branch {
        then, otherwise, ..
    } = *terminator
        && then == otherwise
    {
        *terminator = Terminator::Jump(then);
    }
}

/// Keeps only the blocks in `order`, and renumbers them.
pub fn rearrange(program: &mut Program, order: &[BlockId]) {
    let mut new_ids = vec![None; program.blocks.len()];
    for (place, &old) in order.iter().enumerate() {
        new_ids[old] = Some(BlockId::new(place));
    }

    // Each is put in an `Option`, so that they can be moved out in any order.
    let mut old_blocks: Vec<Option<Block>> = program.blocks.drain(..).map(Some).collect();
    for &old in order {
        if let Some(mut block) = old_blocks[old].take() {
            renumber(&mut block, &new_ids);
            program.blocks.push(block);
        }
    }
}

/// Mends the blocks that a block names. `new_ids` has `None` for those that have gone.
fn renumber(block: &mut Block, new_ids: &[Option<BlockId>]) {
    let new_id = |old: BlockId| new_ids[old.index()].expect("what a kept block leads to is kept");
    block.terminator.retarget(new_id);

    for phi in &mut block.phis {
        phi.sources
            .retain(|(from, _)| new_ids[from.index()].is_some());
        for (from, _) in &mut phi.sources {
            *from = new_id(*from);
        }
    }
}

/// A branch that has become a jump has lost an edge, and the phis at its end must forget it.
fn drop_sources_without_an_edge(program: &mut Program) {
    for id in program.block_ids() {
        let mut phis = std::mem::take(&mut program.blocks[id].phis);
        let leads_here = |from: BlockId| program.blocks[from].terminator.successors().contains(&id);
        for phi in &mut phis {
            phi.sources.retain(|(from, _)| leads_here(*from));
        }
        program.blocks[id].phis = phis;
    }
}

/// A depth-first search, which lists each block when it has finished with it, and then turns the
/// list round. It keeps its own stack, since a long program would overflow the real one.
fn reverse_postorder(program: &Program) -> Vec<BlockId> {
    let mut order = Vec::with_capacity(program.blocks.len());
    let mut is_seen = vec![false; program.blocks.len()];
    let mut path = vec![BlockId::new(0)];

    while let Some(&block) = path.last() {
        // The successor that is searched first ends up last. So taking the latest keeps to the
        // order of the source where it can.
        let successors = program.blocks[block].terminator.successors();
        let latest_unseen = successors.iter().filter(|&&next| !is_seen[next]).max();
        if let Some(&next) = latest_unseen {
            is_seen[next] = true;
            path.push(next);
        } else {
            path.pop();
            order.push(block);
        }
    }
    order.reverse();
    order
}
