//! Regroups a run of one associative operator in a loop, so that the operands which change least are combined first.
//!
//! In `(a * i) * b` nothing can be hoisted. In `(a * b) * i`, half can.

use super::ssa;
use crate::ir::analysis::{Loops, homes, read_counts};
use crate::ir::{Action, BlockId, Instruction, Operand, Operator, Program};

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let (homes, read_counts) = (homes(program), read_counts(program));
    // For an inner part of a run: its operator and operands. A part is read once, by the same operator in the same block.
    let mut parts: Vec<Option<(Operator, [Operand; 2])>> = vec![None; program.register_count];
    let mut is_inner = vec![false; program.register_count];
    for id in program.block_ids().filter(|&id| loops.depth(id) > 0) {
        let instructions = std::mem::take(&mut program.blocks[id].instructions);
        for instruction in &instructions {
            let Action::Binary {
                to,
                operator,
                left,
                right,
            } = instruction.action
            else {
                continue;
            };
            parts[to] = operator
                .is_associative()
                .then_some((operator, [left, right]));
            for operand in [left, right].into_iter().filter_map(Operand::as_register) {
                is_inner[operand] = read_counts[operand] == 1
                    && homes[operand] == id
                    && parts[operand].is_some_and(|(own, _)| own == operator);
            }
        }
        for instruction in instructions {
            let root = instruction
                .action
                .result()
                .filter(|&to| !is_inner[to])
                .and_then(|to| parts[to]);
            let mut terms = root
                .map(|(_, operands)| terms_of(operands, &parts, &is_inner))
                .unwrap_or_default();
            let rank = |term: &Operand| {
                term.as_register()
                    .map_or(0, |own| loops_around_both(&loops, id, homes[own]))
            };
            if terms.len() > 2
                && terms
                    .iter()
                    .filter(|term| rank(term) < loops.depth(id))
                    .count()
                    > 1
            {
                terms.sort_by_cached_key(|term| (rank(term), term.as_register()));
                rebuild(program, id, instruction, &terms);
            } else {
                program.blocks[id].instructions.push(instruction);
            }
        }
    }
}

fn terms_of(
    operands: [Operand; 2],
    parts: &[Option<(Operator, [Operand; 2])>],
    is_inner: &[bool],
) -> Vec<Operand> {
    let (mut terms, mut waiting) = (Vec::new(), operands.to_vec());
    while let Some(operand) = waiting.pop() {
        match operand
            .as_register()
            .filter(|own| is_inner[own.index()])
            .and_then(|inner| parts[inner.index()])
        {
            Some((_, operands)) => waiting.extend(operands),
            None => terms.push(operand),
        }
    }
    terms
}

fn loops_around_both(loops: &Loops, first: BlockId, second: BlockId) -> u32 {
    loops
        .around(first)
        .find(|&around| loops.contains(around, second))
        .map_or(0, |around| loops.depth(loops.all[around].header))
}

/// Combines the terms from left to right, in place of `root`. The old parts are left for `dead`.
fn rebuild(program: &mut Program, id: BlockId, root: Instruction, terms: &[Operand]) {
    let Action::Binary { to, operator, .. } = root.action else {
        return;
    };
    let total = terms
        .iter()
        .copied()
        .reduce(|total, term| program.append_binary(id, root.span, operator, total, term));
    let copy = total.map(|from| Instruction {
        action: Action::Copy { to, from },
        ..root
    });
    program.blocks[id].instructions.extend(copy);
}
