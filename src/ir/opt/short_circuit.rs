//! Short-circuit evaluation, or jumping code: a branch on `a && b` or `a || b` becomes a branch on
//! each side.
//!
//! ```text
//! program: int a, b; read(a); read(b); if (a && b * b) write(1);
//! first:   flow
//! pass:    short-circuit
//!
//! before                            after
//! L0:                               L0:
//!     read a                            read a
//!     read b                            read b
//!     %2 = b * b                        if a != 0 goto L1 else L3
//!     %3 = a && %2                  L1:
//!     if %3 == 0 goto L2 else L1        %2 = b * b
//! L1:                                   if %2 != 0 goto L2 else L3
//!     write 1                       L2:
//!     halt                              write 1
//! L2:                                   halt
//!     halt                          L3:
//!                                       halt
//! ```
//!
//! LanCE works out both sides, so only what cannot fault is put off until it is needed. A load or a
//! division stays where it was, and runs every time.

use rustc_hash::FxHashMap;

use super::algebra::Formula;
use super::{order, ssa};
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{Compare, LogicalAnd, LogicalOr};
use crate::ir::analysis::single_uses;
use crate::ir::{Block, BlockId, Comparison, Instruction, Program, Register, Terminator};

pub fn run(program: &mut Program) {
    ssa::leave(program);
    let is_single_use = single_uses(program);

    for id in program.block_ids() {
        if let Some(test) = Test::at_end_of(program, id)
            && program.blocks[id].instructions.iter().any(is_logical)
        {
            let parts = take_movable_parts(&mut program.blocks[id], &is_single_use);
            split(program, test, &parts);
        }
    }
    order::restore(program);
}

/// How a block is to end: it goes one way if a condition is true, and the other way if it is 0.
#[derive(Clone, Copy)]
struct Test {
    block: BlockId,
    condition: Operand,
    if_true: BlockId,
    if_false: BlockId,
}

impl Test {
    /// The test that a block ends with, if it branches on whether something is 0.
    fn at_end_of(program: &Program, block: BlockId) -> Option<Self> {
        let Terminator::Branch {
            comparison,
            left,
            right: Constant(0),
            then,
            otherwise,
        } = program.blocks[block].terminator
        else {
            return None;
        };
        let test = Self {
            block,
            condition: left,
            if_true: then,
            if_false: otherwise,
        };
        match comparison {
            Comparison::NotEqual => Some(test),
            Comparison::Equal => Some(test.with_ways_swapped()),
            _ => None,
        }
    }

    fn with_ways_swapped(self) -> Self {
        Self {
            if_true: self.if_false,
            if_false: self.if_true,
            ..self
        }
    }
}

fn is_logical(instruction: &Instruction) -> bool {
    matches!(
        Formula::of(instruction.action),
        Some(Formula(LogicalAnd | LogicalOr, _, _))
    )
}

/// An instruction that only serves a block's condition, and can be put off.
#[derive(Clone, Copy)]
struct Part {
    /// Where it was in its block.
    place: usize,
    instruction: Instruction,
}

/// The parts of a condition, by their results.
type Parts = FxHashMap<Register, Part>;

/// Goes back from the branch for as long as each instruction makes a temporary for a later one. No
/// variable is assigned in that stretch, so those of its instructions that are pure can be put off.
fn take_movable_parts(block: &mut Block, is_single_use: &[bool]) -> Parts {
    let mut parts = Parts::default();
    let mut staying = Vec::new();

    // Each register that is read later, and whether what reads it can move.
    let mut awaited = FxHashMap::default();
    block.terminator.for_each_read(|register| {
        awaited.insert(register, true);
    });

    while let Some(&instruction) = block.instructions.last()
        && let Some(result) = instruction.action.result()
        && is_single_use[result.index()]
    {
        let Some(reader_moves) = awaited.remove(&result) else {
            break;
        };
        block.instructions.pop();

        // What a load or a division reads has to stay with it.
        let moves = reader_moves && instruction.action.is_pure();
        instruction.action.for_each_read(|register| {
            awaited.insert(register, moves);
        });
        if moves {
            let place = block.instructions.len();
            parts.insert(result, Part { place, instruction });
        } else {
            staying.push(instruction);
        }
    }

    block.instructions.extend(staying.into_iter().rev());
    parts
}

/// Takes a test apart at each `&&`, `||` and `!`, until only plain tests are left.
fn split(program: &mut Program, whole: Test, parts: &Parts) {
    let mut waiting = vec![whole];
    while let Some(mut test) = waiting.pop() {
        match formula_of(test.condition, parts) {
            Some(Formula(operator @ (LogicalAnd | LogicalOr), left, right)) => {
                // The right side gets a block of its own. Its `Halt` is replaced in its turn.
                let span = program.blocks[test.block].terminator_span;
                let second = program.add_block(Vec::new(), Terminator::Halt, span);
                waiting.push(Test {
                    block: second,
                    condition: right,
                    ..test
                });

                // The left side goes there only if it does not settle the matter.
                test.condition = left;
                if operator == LogicalAnd {
                    test.if_true = second;
                } else {
                    test.if_false = second;
                }
                waiting.push(test);
            }
            // `!x` is lowered as `x == 0`.
            Some(Formula(Compare(Comparison::Equal), negated, Constant(0))) => {
                test.condition = negated;
                waiting.push(test.with_ways_swapped());
            }
            _ => end_with_plain_test(program, test, parts),
        }
    }
}

fn formula_of(condition: Operand, parts: &Parts) -> Option<Formula> {
    let part = parts.get(&condition.as_register()?)?;
    Formula::of(part.instruction.action)
}

/// Ends a block with the parts that compute a condition, and a branch on it.
fn end_with_plain_test(program: &mut Program, test: Test, parts: &Parts) {
    let block = &mut program.blocks[test.block];
    if let Operand::Register(condition) = test.condition {
        for part in parts_that_compute(condition, parts) {
            block.instructions.push(part.instruction);
        }
    }
    block.terminator = Terminator::Branch {
        comparison: Comparison::NotEqual,
        left: test.condition,
        right: Constant(0),
        then: test.if_true,
        otherwise: test.if_false,
    };
}

/// The parts that a register depends on, in their old order.
fn parts_that_compute(result: Register, parts: &Parts) -> Vec<Part> {
    let mut found = Vec::new();
    let mut waiting = vec![result];
    while let Some(register) = waiting.pop() {
        if let Some(&part) = parts.get(&register) {
            found.push(part);
            let action = part.instruction.action;
            action.for_each_read(|operand| waiting.push(operand));
        }
    }
    found.sort_by_key(|part| part.place);
    found
}
