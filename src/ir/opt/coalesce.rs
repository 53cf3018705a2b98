//! Coalescing, the first step of register allocation: if the two sides of a copy are never live at once, they become one
//! register and the copy goes. Those in the deepest loops get the first chance.
//!
//! It is done here, and not on machine code, so that `flow` can remove the blocks that it leaves empty.

use std::cmp::Reverse;

use super::{order, ssa};
use crate::ir::analysis::{Liveness, Loops, live_ranges};
use crate::ir::{Action, Operand, Program, Register};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let (mut ranges, _) = live_ranges(program, &Liveness::of(program), program.register_count);
    let mut merged_into: Vec<Register> = (0..program.register_count).map(Register::new).collect();
    for (_, pair) in copies_by_depth(program) {
        let mut pair = pair.map(|register| leader(&mut merged_into, register));
        // The one that is live first keeps its name, since it may start with a value.
        pair.sort_by_key(|&register| ranges[register].start());
        if let Ok([first, second]) = ranges.get_disjoint_mut(pair.map(Register::index))
            && first.absorb(second)
        {
            merged_into[pair[1]] = pair[0];
        }
    }
    if program.before_coalescing.is_some() {
        record_assignments(program, &mut merged_into);
    }
    for block in &mut program.blocks {
        block.map_operands(|operand| {
            operand
                .as_register()
                .map_or(operand, |own| leader(&mut merged_into, own).into())
        });
        block.instructions.retain_mut(|instruction| {
            instruction
                .action
                .result_mut()
                .into_iter()
                .for_each(|to| *to = leader(&mut merged_into, *to));
            !matches!(instruction.action, Action::Copy { to, from } if from == to.into())
        });
    }
}

/// Once registers are merged, nothing else would say which variables they stood for.
fn record_assignments(program: &mut Program, merged_into: &mut [Register]) {
    let mut assignments = program.assignments();
    for assignment in &mut assignments {
        assignment.register = leader(merged_into, assignment.register);
        if let Action::Copy {
            from: Operand::Register(from),
            ..
        } = assignment.action
        {
            assignment.is_gone = leader(merged_into, from) == assignment.register;
        }
    }
    program.before_coalescing = Some(assignments);
}

fn copies_by_depth(program: &Program) -> Vec<(Reverse<u32>, [Register; 2])> {
    let (loops, mut copies) = (Loops::of(program), Vec::new());
    for id in program.block_ids() {
        for instruction in &program.blocks[id].instructions {
            if let Action::Copy {
                to,
                from: Operand::Register(from),
            } = instruction.action
            {
                copies.push((
                    Reverse(loops.as_ref().map_or(0, |loops| loops.depth(id))),
                    [to, from],
                ));
            }
        }
    }
    copies.sort_by_key(|&(depth, _)| depth);
    copies
}

/// The register that this one has become. Each search shortens the way for the next.
fn leader(merged_into: &mut [Register], mut register: Register) -> Register {
    while merged_into[register.index()] != register {
        merged_into[register.index()] = merged_into[merged_into[register.index()].index()];
        register = merged_into[register.index()];
    }
    register
}
