//! Coalescing, the first step of register allocation. If the two sides of a copy are never live at
//! once, they become one register and the copy goes.
//!
//! ```text
//! program: int a; read(a); a = a + 1; write(a);
//! pass:    coalesce
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     %1 = a + 1                      a = a + 1
//!     a = %1                          write a
//!     write a                         halt
//!     halt
//! ```
//!
//! This is aggressive coalescing: it merges whatever it can, and gives the copies in the deepest
//! loops the first chance. It is done here, and not on machine code, so that `flow` can remove the
//! blocks that it leaves empty.

use std::cmp::Reverse;

use super::{order, ssa};
use crate::ir::analysis::{Liveness, Loops, live_ranges};
use crate::ir::{Action, Instruction, Operand, Program, Register};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);

    let mut groups = merge_registers(program);
    if program.before_coalescing.is_some() {
        record_assignments(program, &mut groups);
    }
    rename_to_leaders(program, &mut groups);
}

/// Merges the two sides of each copy, unless their live ranges overlap.
fn merge_registers(program: &Program) -> Groups {
    let liveness = Liveness::of(program);
    let mut groups = Groups::new(program.register_count);
    let Some((mut ranges, _)) = live_ranges(program, &liveness, program.register_count) else {
        return groups;
    };

    for copy in copies_deepest_first(program) {
        // The one that is live first keeps its name, since it may start with a value.
        let mut kept = groups.leader(copy.to);
        let mut merged = groups.leader(copy.from);
        if ranges[merged].start() < ranges[kept].start() {
            std::mem::swap(&mut kept, &mut merged);
        }

        let Ok([kept_range, merged_range]) =
            ranges.get_disjoint_mut([kept.index(), merged.index()])
        else {
            // The two are one register already.
            continue;
        };
        let were_apart = kept_range.absorb(merged_range);
        if were_apart {
            groups.merged_into[merged] = kept;
        }
    }
    groups
}

/// A copy from one register to another.
struct RegisterCopy {
    to: Register,
    from: Register,
    loop_depth: u32,
}

fn copies_deepest_first(program: &Program) -> Vec<RegisterCopy> {
    let loops = Loops::of(program);
    let mut copies = Vec::new();
    for block in program.block_ids() {
        let loop_depth = match &loops {
            Some(loops) => loops.depth(block),
            None => 0,
        };
        for instruction in &program.blocks[block].instructions {
            if let Action::Copy { to, from } = instruction.action
                && let Operand::Register(from) = from
            {
                copies.push(RegisterCopy {
                    to,
                    from,
                    loop_depth,
                });
            }
        }
    }
    copies.sort_by_key(|copy| Reverse(copy.loop_depth));
    copies
}

/// Keeps the assignments for the debugger. Once registers are merged, nothing else would say which
/// variables they stood for.
fn record_assignments(program: &mut Program, groups: &mut Groups) {
    let mut assignments = program.assignments();
    for assignment in &mut assignments {
        assignment.register = groups.leader(assignment.register);
        if let Action::Copy { from, .. } = assignment.action
            && let Operand::Register(from) = from
        {
            assignment.is_gone = groups.leader(from) == assignment.register;
        }
    }
    program.before_coalescing = Some(assignments);
}

/// Replaces each register by its leader, and removes the copies that this makes into `x = x`.
fn rename_to_leaders(program: &mut Program, groups: &mut Groups) {
    for block in &mut program.blocks {
        block.map_operands(|operand| match operand {
            Operand::Register(register) => groups.leader(register).into(),
            Operand::Constant(_) => operand,
        });
        for instruction in &mut block.instructions {
            if let Some(result) = instruction.action.result_mut() {
                *result = groups.leader(*result);
            }
        }
        block
            .instructions
            .retain(|instruction| !copies_to_itself(instruction));
    }
}

fn copies_to_itself(instruction: &Instruction) -> bool {
    matches!(instruction.action, Action::Copy { to, from } if from == to.into())
}

/// The groups of registers that have been merged, as a union-find structure. The *leader* of a
/// group is the register whose name they all take.
struct Groups {
    /// For each register, one that is nearer to its leader. A leader names itself.
    merged_into: Vec<Register>,
}

impl Groups {
    fn new(register_count: usize) -> Self {
        Self {
            merged_into: (0..register_count).map(Register::new).collect(),
        }
    }

    fn leader(&mut self, mut register: Register) -> Register {
        while self.merged_into[register] != register {
            // Skipping every other link halves the way for the next search.
            let parent = self.merged_into[register];
            let grandparent = self.merged_into[parent];
            self.merged_into[register] = grandparent;
            register = grandparent;
        }
        register
    }
}
