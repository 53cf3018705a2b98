//! Rewrites what a machine lacks in terms of what it has. Every such recipe is in this folder, once, for all machines.
//!
//! This file copies the program through a builder; `arithmetic` and `bits` have the recipes for operators, and
//! `comparisons` those for branches. A recipe may use other operations that are missing, which are expanded in turn.
//! Last, `addresses` turns subscripts into addresses.

mod addresses;
mod arithmetic;
mod bits;
mod comparisons;

use super::select::Backend;
use crate::ir::opt::ssa;
use crate::ir::{
    Action, Array, Block, BlockId, Builder, Label, Operand, Operator, Program, Symbols, Terminator,
};

pub fn expand(program: &mut Program, backend: &dyn Backend) {
    ssa::leave(program);
    let must_clear_arrays = !backend.memory_starts_at_zero()
        && program.symbols.array_count() > 0
        && program.stride.is_none();
    if must_clear_arrays
        || !program
            .blocks
            .iter()
            .all(|block| is_supported(block, backend))
    {
        *program = expand_operators(std::mem::take(program), backend, must_clear_arrays);
    }
    if program.stride.is_none() {
        addresses::work_out(program, &backend.addressing());
    }
}

fn expand_operators(
    mut program: Program,
    backend: &dyn Backend,
    must_clear_arrays: bool,
) -> Program {
    let (blocks, symbols) = (std::mem::take(&mut program.blocks), program.symbols.clone());
    let mut expansion = Expansion {
        builder: Builder::rewriting(program),
        backend,
    };
    if must_clear_arrays {
        expansion.clear_arrays(&symbols);
    }
    let labels: Vec<Label> = blocks
        .iter()
        .map(|_| expansion.builder.new_label())
        .collect();
    for (index, block) in blocks.iter().enumerate() {
        if index > 0 {
            expansion.builder.place(labels[index]);
        }
        expansion.block(block, &labels, BlockId::new(index + 1));
    }
    // The builder's warnings were all given when the program was first built.
    expansion.builder.finish().0
}

fn is_supported(block: &Block, backend: &dyn Backend) -> bool {
    let is_lacking = |action: Action| matches!(action, Action::Binary { operator, .. } if !backend.has(operator));
    !block
        .instructions
        .iter()
        .any(|instruction| is_lacking(instruction.action))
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
                Action::Binary {
                    to,
                    operator,
                    left,
                    right,
                } if !self.backend.has(operator) => match self.apply(operator, left, right) {
                    unchanged if unchanged == left || unchanged == right => {
                        self.builder.assign(to, unchanged)
                    }
                    computed => self.builder.deliver(to, computed),
                },
                action => self.builder.emit(action),
            }
        }
        self.builder.at(block.terminator_span);
        match block.terminator {
            Terminator::Jump(target) => self.builder.jump(labels[target.index()]),
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } if then == next => {
                self.jump_if(comparison.negated(), left, right, labels[otherwise.index()]);
            }
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } => {
                self.jump_if(comparison, left, right, labels[then.index()]);
                if otherwise != next {
                    self.builder.jump(labels[otherwise.index()]);
                }
            }
            end @ (Terminator::Halt | Terminator::Trap) => self.builder.terminate(end),
        }
    }

    fn clear_arrays(&mut self, symbols: &Symbols) {
        for array in (0..symbols.array_count()).map(Array::new) {
            self.builder.at(symbols.of_array(array).span);
            let elements = self.builder.begin_count(0, self.builder.array_size(array));
            self.builder.store(array, elements.index(), 0);
            self.builder.end_count(elements);
        }
    }

    /// `left operator right`, by the machine's own instruction if it has one.
    fn apply(
        &mut self,
        operator: Operator,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Operand {
        let (left, right) = (left.into(), right.into());
        match (operator, left, right) {
            _ if self.backend.has(operator) => self.builder.binary(operator, left, right),
            (_, Operand::Constant(left), Operand::Constant(right))
                if let Some(value) = operator.apply(left, right) =>
            {
                value.into()
            }
            (_, Operand::Constant(_), Operand::Register(_))
                if let Some(mirrored) = operator.mirrored() =>
            {
                self.apply(mirrored, right, left)
            }
            (Operator::Divide | Operator::DivideWithoutOverflow, ..)
                if self.backend.has(Operator::DivideTotal) =>
            {
                self.guarded(Operator::DivideTotal, left, right)
            }
            (Operator::Remainder, ..) if self.backend.has(Operator::RemainderTotal) => {
                self.guarded(Operator::RemainderTotal, left, right)
            }
            (Operator::DivideTotal, ..) => {
                self.total(Operator::Divide, left, right, Operand::Constant(-1))
            }
            (Operator::RemainderTotal, ..) => self.total(Operator::Remainder, left, right, left),
            (Operator::Divide, ..) => self.divide(left, right),
            (Operator::Remainder, ..) => self.remainder(Operator::Divide, left, right),
            (Operator::And, ..) => self.and(left, right),
            (Operator::Or, ..) => self.sum_less_common_bits(left, right, 1),
            (Operator::Xor, ..) => self.sum_less_common_bits(left, right, 2),
            (Operator::ShiftLeft | Operator::ShiftRight, ..)
                if self.backend.has(Operator::ShiftLeftModulo) =>
            {
                self.saturating_shift(operator, left, right)
            }
            (Operator::ShiftLeftModulo, ..) => self.shift_modulo(Operator::ShiftLeft, left, right),
            (Operator::ShiftRightModulo, ..) => {
                self.shift_modulo(Operator::ShiftRight, left, right)
            }
            (Operator::ShiftLeft, ..) => self.shift_left(left, right),
            (Operator::ShiftRight, ..) => self.shift_right(left, right),
            (Operator::LogicalAnd | Operator::LogicalOr, ..) => self.logical(operator, left, right),
            (Operator::Compare(comparison), ..) => self.truth_value(comparison, left, right),
            (Operator::DivideWithoutOverflow, ..) => {
                self.builder.binary(Operator::Divide, left, right)
            }
            _ => unreachable!("every machine has {operator:?}"),
        }
    }
}
