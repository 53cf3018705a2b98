//! Keeps the blocks in reverse postorder, in which only the edges that close a cycle lead backwards.

use crate::ir::{BlockId, Program, Terminator};

/// Puts the blocks in order after edges have changed. Those that nothing reaches go, and so do their sources in phis.
pub fn restore(program: &mut Program) {
    for block in &mut program.blocks {
        if matches!(block.terminator, Terminator::Branch { then, otherwise, .. } if then == otherwise)
        {
            block.terminator.decide(true);
        }
    }
    let order = reverse_postorder(program);
    if !order.iter().copied().eq(program.block_ids()) {
        rearrange(program, &order);
    }
    for id in program.block_ids() {
        let mut phis = std::mem::take(&mut program.blocks[id].phis);
        for phi in &mut phis {
            phi.sources
                .retain(|(from, _)| program.blocks[*from].terminator.successors().contains(&id));
        }
        program.blocks[id].phis = phis;
    }
}

/// Keeps only the blocks in `order`, and renumbers them.
pub fn rearrange(program: &mut Program, order: &[BlockId]) {
    let mut renumbered = vec![None; program.blocks.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(index, &old)| renumbered[old] = Some(BlockId::new(index)));
    let mut blocks: Vec<_> = program.blocks.drain(..).map(Some).collect();
    program
        .blocks
        .extend(order.iter().filter_map(|&old| blocks[old].take()));
    for block in &mut program.blocks {
        block
            .terminator
            .retarget(|old| renumbered[old].expect("what a kept block leads to is kept"));
        for phi in &mut block.phis {
            phi.sources
                .retain(|(from, _)| renumbered[*from].map(|new| *from = new).is_some());
        }
    }
}

fn reverse_postorder(program: &Program) -> Vec<BlockId> {
    let (mut order, mut is_seen) = (
        Vec::with_capacity(program.blocks.len()),
        vec![false; program.blocks.len()],
    );
    let mut path = vec![BlockId::new(0)];
    while let Some(&block) = path.last() {
        // The successor that is searched first ends up last, so this keeps to the order of the source where it can.
        let successors = program.blocks[block].terminator.successors();
        match successors.iter().filter(|&&next| !is_seen[next]).max() {
            Some(&next) => {
                is_seen[next] = true;
                path.push(next);
            }
            None => order.extend(path.pop()),
        }
    }
    order.reverse();
    order
}
