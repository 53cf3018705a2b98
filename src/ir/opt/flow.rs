//! Control-flow simplification: jumps skip empty blocks, and a block is joined to the only one that
//! leads to it. Blocks that nothing reaches go.
//!
//! ```text
//! program: int a; read(a); if (a) {} else {} write(a);
//! pass:    flow
//!
//! before                           after
//! L0:                              L0:
//!     read a                           read a
//!     if a == 0 goto L2 else L1        write a
//! L1:                                  halt
//!     goto L2
//! L2:
//!     write a
//!     halt
//! ```
//!
//! Once L1 is skipped, both ways of the branch lead to L2. So it becomes a jump, and L2 joins L0.

use super::{order, ssa};
use crate::ir::{Block, BlockId, Program, Terminator};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    skip_empty_blocks(program);
    order::restore(program);

    let joined_any = join_blocks(program);
    if joined_any {
        order::restore(program);
    }
}

fn skip_empty_blocks(program: &mut Program) {
    // For each block, where a jump to it should go. That is the block itself, unless it is empty.
    let mut destinations: Vec<BlockId> = program.block_ids().collect();

    // Going backwards, the end of any chain that leads forwards is already known.
    for id in program.block_ids().rev() {
        let terminator = &mut program.blocks[id].terminator;
        terminator.retarget(|next| destinations[next]);
        order::drop_pointless_branch(terminator);

        let Terminator::Jump(next) = *terminator else {
            continue;
        };
        if program.blocks[id].instructions.is_empty() {
            destinations[id] = next;
        } else if only_halts(&program.blocks[next]) {
            program.blocks[id].terminator = Terminator::Halt;
        }
    }

    // The edges that lead backwards were met before their destinations were known.
    for block in &mut program.blocks {
        block.terminator.retarget(|next| destinations[next]);
    }
}

fn only_halts(block: &Block) -> bool {
    block.instructions.is_empty() && block.terminator == Terminator::Halt
}

/// Where a jump is the only way into a block, puts that block in place of the jump. Gives whether
/// it joined any.
fn join_blocks(program: &mut Program) -> bool {
    let mut ways_in = vec![0_u32; program.blocks.len()];
    for (_, to) in program.edges() {
        ways_in[to] += 1;
    }

    let mut joined_any = false;
    for id in program.block_ids() {
        // `get_disjoint_mut` fails for a block that jumps to itself.
        while let Terminator::Jump(next) = program.blocks[id].terminator
            && ways_in[next] == 1
            && let Ok([first, second]) = program.blocks.get_disjoint_mut([id.index(), next.index()])
        {
            first.instructions.append(&mut second.instructions);
            first.terminator = second.terminator;
            first.terminator_span = second.terminator_span;
            // Nothing reaches the second block any more, and it must not take in others.
            second.terminator = Terminator::Halt;
            joined_any = true;
        }
    }
    joined_any
}
