//! Loop-invariant code motion: what gives the same value in every round of a loop is computed
//! once, before the loop. Here `a * a` moves out of the loop L1, L2.
//!
//! ```text
//! program: int a, i; read(a); do i = i + a * a; while (i < 99);
//! first:   simplify, dead
//! pass:    hoist
//!
//! before                                  after
//! L0:                                     L0:
//!     read a                                  read a
//!     goto L1                                 %2 = a * a
//! L1:                                         goto L1
//!     i.5 = phi(0 from L0, %3 from L2)    L1:
//!     %2 = a * a                              i.5 = phi(0 from L0, %3 from L2)
//!     %3 = i.5 + %2                           %3 = i.5 + %2
//!     goto L2                                 goto L2
//! L2:                                     L2:
//!     if %3 < 99 goto L1 else L3              if %3 < 99 goto L1 else L3
//! L3:                                     L3:
//!     halt                                    halt
//! ```
//!
//! A loop's *header* is its first block, L1 here. Its *preheader* is the one block that leads into
//! it, L0. The pass works in SSA form, where each register is assigned in just one block, its
//! *home*. An instruction is *invariant* in a loop if the homes of all its operands are outside it.
//!
//! An instruction that has moved may run when the loop would not have run it. So it must be
//! *pure*: it only computes a result, and cannot fault. A load is pure only if its subscript is
//! known to be inside the array. Any other load can move only from the very top of a loop, where it
//! was going to run anyway.

use rustc_hash::FxHashSet;

use super::{MOST_BEFORE_A_LOOP, ssa};
use crate::ir::analysis::{LoopId, Loops, homes};
use crate::ir::{Action, Array, BlockId, Program};

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let mut facts = Facts {
        loops: &loops,
        homes: homes(program),
        stores: stores_in_loops(program, &loops),
        arrivals: vec![0; program.blocks.len()],
    };

    // The blocks are in reverse postorder, so an instruction is met after those that compute its
    // operands. If they have moved out, it can follow them, so one sweep is enough.
    for block in program.block_ids() {
        if loops.depth(block) > 0 {
            hoist_from(program, block, &mut facts);
        }
    }
}

/// Moves each instruction of a block as far out as it can go.
fn hoist_from(program: &mut Program, block: BlockId, facts: &mut Facts) {
    // The block is emptied, and then the instructions that stay are put back one by one.
    let instructions = std::mem::take(&mut program.blocks[block].instructions);
    program.blocks[block]
        .instructions
        .reserve(instructions.len());

    // The top of a loop is its header, up to the first input, output, store or division that may
    // fault. A load that moved from below one of those could fault before it had happened.
    let mut is_at_top = facts.loops.headed_by(block).is_some();

    for instruction in instructions {
        let action = instruction.action;
        let destination = facts.destination(action, block, is_at_top);
        program.blocks[destination].instructions.push(instruction);
        if destination != block {
            facts.arrivals[destination] += 1;
        }

        // If the result has left the loop, the instructions that read it may be able to follow.
        if let Some(result) = action.result() {
            facts.homes[result] = destination;
        }

        if !action.is_pure() && !is_load(action) {
            is_at_top = false;
        }
    }
}

/// What decides whether an instruction can move.
struct Facts<'a> {
    loops: &'a Loops,
    /// For each register, the block that assigns it.
    homes: Vec<BlockId>,
    /// Each loop, paired with each array that it stores to.
    stores: FxHashSet<(LoopId, Array)>,
    /// For each block, how many instructions have moved there.
    arrivals: Vec<usize>,
}

impl Facts<'_> {
    /// Where an instruction of `block` belongs: in the preheader of the outermost loop that it can
    /// leave, or in `block` itself if it can leave none.
    fn destination(&self, action: Action, block: BlockId, is_at_top: bool) -> BlockId {
        let is_risky_load = is_load(action) && !action.is_pure();
        let can_move = action.is_pure() || (is_risky_load && is_at_top);
        if !can_move {
            return block;
        }

        let mut destination = block;
        // These are the loops around the block, from the innermost outwards.
        for loop_id in self.loops.around(block) {
            if !self.is_invariant(action, loop_id) {
                break;
            }
            let Some(preheader) = self.loops.all[loop_id].preheader else {
                break;
            };
            if self.arrivals[preheader] == MOST_BEFORE_A_LOOP {
                break;
            }
            destination = preheader;

            // A load that may fault was sure to run once its own loop was entered. The loop
            // around that one might never have reached it.
            if is_risky_load {
                break;
            }
        }
        destination
    }

    /// Whether an instruction gives the same value in every round of a loop.
    fn is_invariant(&self, action: Action, loop_id: LoopId) -> bool {
        // Any store to the array might be to the element that is loaded.
        if let Action::Load { element, .. } = action
            && self.stores.contains(&(loop_id, element.array))
        {
            return false;
        }

        // A `return` inside the closure would leave only the closure, hence the flag.
        let mut operands_are_outside = true;
        action.for_each_read(|operand| {
            if self.loops.contains(loop_id, self.homes[operand]) {
                operands_are_outside = false;
            }
        });
        operands_are_outside
    }
}

/// Pairs each loop with the arrays that it stores to, itself or in a loop inside it.
fn stores_in_loops(program: &Program, loops: &Loops) -> FxHashSet<(LoopId, Array)> {
    let mut stores = FxHashSet::default();
    for block in program.block_ids() {
        for instruction in &program.blocks[block].instructions {
            let Action::Store { element, .. } = instruction.action else {
                continue;
            };
            for loop_id in loops.around(block) {
                let is_new = stores.insert((loop_id, element.array));
                if !is_new {
                    // An earlier store has marked this loop, and all those around it.
                    break;
                }
            }
        }
    }
    stores
}

fn is_load(action: Action) -> bool {
    matches!(action, Action::Load { .. })
}
