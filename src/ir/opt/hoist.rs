//! Loop-invariant code motion. An instruction whose operands come from outside a loop moves to just before it.
//!
//! It may then run when the loop would not have run it, so it must not be able to fault. The exception is a load at the
//! very top of a loop, which was going to run anyway.

use rustc_hash::FxHashSet;

use super::ssa;
use crate::ir::analysis::{LoopId, Loops, homes};
use crate::ir::{Action, Array, BlockId, Program};

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let (mut homes, stored) = (homes(program), arrays_stored(program, &loops));
    for id in program.block_ids().filter(|&id| loops.depth(id) > 0) {
        let mut instructions = std::mem::take(&mut program.blocks[id].instructions);
        let mut is_at_top = loops.headed_by(id).is_some();
        instructions.retain(|instruction| {
            let (action, is_load) = (
                instruction.action,
                matches!(instruction.action, Action::Load { .. }),
            );
            let most_loops = if action.is_pure() {
                usize::MAX
            } else {
                usize::from(is_load && is_at_top)
            };
            is_at_top &= action.is_pure() || is_load;
            let is_invariant = |around: LoopId| {
                let mut varies = is_load
                    && action
                        .array()
                        .is_some_and(|array| stored.contains(&(around, array)));
                action.for_each_read(|operand| varies |= loops.contains(around, homes[operand]));
                !varies
            };
            let left_behind = loops
                .around(id)
                .take(most_loops)
                .take_while(|&around| is_invariant(around));
            let destination: Option<BlockId> = left_behind
                .map_while(|around| loops.all[around].preheader)
                .last();
            if let Some((destination, to)) = destination.zip(action.result()) {
                program.blocks[destination].instructions.push(*instruction);
                homes[to] = destination;
            }
            destination.is_none()
        });
        program.blocks[id].instructions = instructions;
    }
}

fn arrays_stored(program: &Program, loops: &Loops) -> FxHashSet<(LoopId, Array)> {
    let mut stored = FxHashSet::default();
    for id in program.block_ids() {
        for instruction in &program.blocks[id].instructions {
            if let Action::Store { element, .. } = instruction.action {
                // Once a loop is known to store there, so are all those around it.
                loops
                    .around(id)
                    .all(|around| stored.insert((around, element.array)));
            }
        }
    }
    stored
}
