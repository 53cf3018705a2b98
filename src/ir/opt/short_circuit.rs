//! Turns a branch on `a && b` or `a || b` into a branch on each side.
//!
//! LanCE works out both sides, so only what cannot fault is put off until it is needed. A load or a division stays where
//! it was, and runs every time.

use rustc_hash::FxHashMap;

use super::{order, ssa};
use crate::ir::Operand::{self, Constant};
use crate::ir::analysis::single_uses;
use crate::ir::{
    Action, Block, BlockId, Comparison, Instruction, Operator, Program, Register, Terminator,
};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    let is_single_use = single_uses(program);
    for id in program.block_ids() {
        let block = &program.blocks[id];
        let is_logical = |each: &Instruction| {
            matches!(
                each.action,
                Action::Binary {
                    operator: Operator::LogicalAnd | Operator::LogicalOr,
                    ..
                }
            )
        };
        if let Terminator::Branch {
            comparison,
            left,
            right: Constant(0),
            then,
            otherwise,
        } = block.terminator
            && matches!(comparison, Comparison::Equal | Comparison::NotEqual)
            && block.instructions.iter().any(is_logical)
        {
            let targets = if comparison == Comparison::Equal {
                [otherwise, then]
            } else {
                [then, otherwise]
            };
            let parts = take_movable_parts(&mut program.blocks[id], &is_single_use);
            split(program, id, left, targets, &parts);
        }
    }
    order::restore(program);
}

/// The instructions that only serve a block's condition, by their results, with their places.
type Parts = FxHashMap<Register, (usize, Instruction)>;

/// Goes back from the branch for as long as each instruction makes a temporary for a later one. No variable is assigned
/// in that stretch, so its instructions can be put off.
fn take_movable_parts(block: &mut Block, is_single_use: &[bool]) -> Parts {
    let (mut parts, mut staying) = (Parts::default(), Vec::new());
    // Each register that is read later, and whether what reads it can move.
    let mut awaited = FxHashMap::default();
    block
        .terminator
        .for_each_read(|register| _ = awaited.insert(register, true));
    while let Some(&instruction) = block.instructions.last()
        && let Some(to) = instruction
            .action
            .result()
            .filter(|to| is_single_use[to.index()])
        && let Some(reader_moves) = awaited.remove(&to)
    {
        block.instructions.pop();
        let moves = reader_moves && instruction.action.is_pure();
        instruction
            .action
            .for_each_read(|register| _ = awaited.insert(register, moves));
        if moves {
            parts.insert(to, (block.instructions.len(), instruction));
        } else {
            staying.push(instruction);
        }
    }
    block.instructions.extend(staying.into_iter().rev());
    parts
}

/// Ends a block with the test of a condition, which goes to the first target if it is true.
fn split(
    program: &mut Program,
    id: BlockId,
    condition: Operand,
    targets: [BlockId; 2],
    parts: &Parts,
) {
    let mut waiting = vec![(id, condition, targets)];
    while let Some((id, condition, [then, otherwise])) = waiting.pop() {
        let span = program.blocks[id].terminator_span;
        match condition
            .as_register()
            .and_then(|register| parts.get(&register))
            .map(|(_, part)| part.action)
        {
            Some(Action::Binary {
                operator: operator @ (Operator::LogicalAnd | Operator::LogicalOr),
                left,
                right,
                ..
            }) => {
                let second = program.add_block(Vec::new(), Terminator::Halt, span);
                waiting.push((second, right, [then, otherwise]));
                waiting.push((
                    id,
                    left,
                    if operator == Operator::LogicalAnd {
                        [second, otherwise]
                    } else {
                        [then, second]
                    },
                ));
            }
            Some(Action::Binary {
                operator: Operator::Compare(Comparison::Equal),
                left,
                right: Constant(0),
                ..
            }) => {
                waiting.push((id, left, [otherwise, then]));
            }
            _ => {
                let (block, comparison) = (&mut program.blocks[id], Comparison::NotEqual);
                block
                    .instructions
                    .extend(instructions_for(condition, parts));
                block.terminator = Terminator::Branch {
                    comparison,
                    left: condition,
                    right: Constant(0),
                    then,
                    otherwise,
                };
            }
        }
    }
}

/// The parts that make a value, in their old order.
fn instructions_for(value: Operand, parts: &Parts) -> impl Iterator<Item = Instruction> {
    let (mut found, mut waiting) = (Vec::new(), Vec::from_iter(value.as_register()));
    while let Some(register) = waiting.pop() {
        if let Some(&(place, instruction)) = parts.get(&register) {
            found.push((place, instruction));
            instruction
                .action
                .for_each_read(|operand| waiting.push(operand));
        }
    }
    found.sort_by_key(|&(place, _)| place);
    found.into_iter().map(|(_, instruction)| instruction)
}
