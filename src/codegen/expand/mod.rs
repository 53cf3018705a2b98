//! Rewrites what a machine lacks in terms of what it has. Every such recipe is in this folder, once, for all machines.
//!
//! This file copies the program through a builder; `arithmetic` and `bits` have the recipes for operators, and
//! `comparisons` those for branches. A recipe may use other operations that are missing, which are expanded in turn.

mod arithmetic;
mod bits;
mod comparisons;

use super::select::Backend;
use crate::ir::{Action, Array, Block, BlockId, Builder, Label, Operand, Operator, Program, Terminator};

pub fn expand(program: Program, backend: &dyn Backend) -> Program {
    let must_clear_arrays = !backend.memory_starts_at_zero() && program.symbols.array_count() > 0;
    if !must_clear_arrays && program.blocks.iter().all(|block| is_supported(block, backend)) {
        return program;
    }
    let mut expansion = Expansion { builder: Builder::rewriting(&program), backend };
    if must_clear_arrays {
        expansion.clear_arrays(&program);
    }
    let labels: Vec<Label> = program.blocks.iter().map(|_| expansion.builder.new_label()).collect();
    for id in program.block_ids() {
        if id.index() > 0 {
            expansion.builder.place(labels[id]);
        }
        expansion.block(&program.blocks[id], &labels, BlockId::new(id.index() + 1));
    }
    // The builder's warnings were all given when the program was first built.
    expansion.builder.finish().0
}

fn is_supported(block: &Block, backend: &dyn Backend) -> bool {
    let is_lacking = |action: Action| matches!(action, Action::Binary { operator, .. } if !backend.has(operator));
    !block.instructions.iter().any(|instruction| is_lacking(instruction.action))
        && !matches!(block.terminator, Terminator::Branch { comparison, right, .. } if !backend.has_branch(comparison, right))
}

struct Expansion<'a> {
    builder: Builder,
    backend: &'a dyn Backend,
}

impl Expansion<'_> {
    fn block(&mut self, block: &Block, labels: &[Label], next: BlockId) {
        for instruction in &block.instructions {
            self.builder.at(instruction.span);
            match instruction.action {
                Action::Binary { to, operator, left, right } if !self.backend.has(operator) => {
                    match self.apply(operator, left, right) {
                        unchanged if unchanged == left || unchanged == right => self.builder.assign(to, unchanged),
                        computed => self.builder.deliver(to, computed),
                    }
                }
                action => self.builder.emit(action),
            }
        }
        self.builder.at(block.terminator_span);
        match block.terminator {
            Terminator::Jump(target) => self.builder.jump(labels[target.index()]),
            Terminator::Branch { comparison, left, right, then, otherwise } if then == next => {
                self.jump_if(comparison.negated(), left, right, labels[otherwise.index()]);
            }
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                self.jump_if(comparison, left, right, labels[then.index()]);
                if otherwise != next {
                    self.builder.jump(labels[otherwise.index()]);
                }
            }
            Terminator::Halt => self.builder.halt(),
        }
    }

    fn clear_arrays(&mut self, program: &Program) {
        for array in (0..program.symbols.array_count()).map(Array::new) {
            self.builder.at(program.symbols.of_array(array).span);
            let elements = self.builder.begin_count(0, self.builder.array_size(array));
            self.builder.store(array, elements.index(), 0);
            self.builder.end_count(elements);
        }
    }

    /// `left operator right`, by the machine's own instruction if it has one.
    fn apply(&mut self, operator: Operator, left: impl Into<Operand>, right: impl Into<Operand>) -> Operand {
        let (left, right) = (left.into(), right.into());
        match (operator, left, right) {
            _ if self.backend.has(operator) => self.builder.binary(operator, left, right),
            (_, Operand::Constant(left), Operand::Constant(right)) if let Some(value) = operator.apply(left, right) => {
                value.into()
            }
            (_, Operand::Constant(_), Operand::Register(_)) if let Some(mirrored) = operator.mirrored() => {
                self.apply(mirrored, right, left)
            }
            (Operator::Divide, ..) => self.divide(left, right),
            (Operator::Remainder, ..) => self.remainder(Operator::Divide, left, right),
            (Operator::And, ..) => self.and(left, right),
            (Operator::Or, ..) => self.sum_less_common_bits(left, right, 1),
            (Operator::Xor, ..) => self.sum_less_common_bits(left, right, 2),
            (Operator::ShiftLeft, ..) => self.shift_left(left, right),
            (Operator::ShiftRight, ..) => self.shift_right(left, right),
            (Operator::LogicalAnd | Operator::LogicalOr, ..) => self.logical(operator, left, right),
            (Operator::Compare(comparison), ..) => self.truth_value(comparison, left, right),
            (Operator::DivideWithoutOverflow, ..) => self.builder.binary(Operator::Divide, left, right),
            _ => unreachable!("every machine has {operator:?}"),
        }
    }
}
