//! Rewrites what a machine lacks in terms of what it has, which textbooks call legalisation. Every
//! such recipe is in this folder, once, for all machines. MACE has no remainder, for example:
//!
//! ```text
//! before           after, for MACE
//! L0:              L0:
//!     r = a % b        %3 = a / b
//!                      %4 = %3 * b
//!                      r = a - %4
//!     halt             halt
//! ```
//!
//! This file copies the program through a builder; `arithmetic` and `bits` have the recipes for
//! operators, and `comparisons` those for branches. A recipe may use other operations that are
//! missing, which are expanded in turn. Last, `addresses` turns subscripts into addresses.

mod addresses;
mod arithmetic;
mod bits;
mod comparisons;
#[cfg(test)]
mod tests;

use super::select::Backend;
use crate::ir::opt::ssa;
use crate::ir::{
    Action, Array, Block, BlockId, Builder, Label, Operand, Operator, Program, Register, Symbols,
    Terminator,
};

pub fn expand(program: &mut Program, backend: &dyn Backend) {
    ssa::leave(program);

    // The optimiser expands a program too. What needs doing only once has been done if it has a
    // stride.
    let is_first_time = program.stride.is_none();
    let has_arrays = program.symbols.array_count() > 0;
    let must_clear_arrays = is_first_time && has_arrays && !backend.memory_starts_at_zero();

    if must_clear_arrays || lacks_something(program, backend) {
        *program = expand_operators(std::mem::take(program), backend, must_clear_arrays);
    }
    if is_first_time {
        addresses::work_out(program, &backend.addressing());
    }
}

/// Whether the program has an operator or a branch that the machine has not.
fn lacks_something(program: &Program, backend: &dyn Backend) -> bool {
    for block in &program.blocks {
        for instruction in &block.instructions {
            if let Action::Binary { operator, .. } = instruction.action
                && !backend.has(operator)
            {
                return true;
            }
        }
        if let Terminator::Branch {
            comparison, right, ..
        } = block.terminator
            && !backend.has_branch(comparison, right)
        {
            return true;
        }
    }
    false
}

fn expand_operators(
    mut program: Program,
    backend: &dyn Backend,
    must_clear_arrays: bool,
) -> Program {
    let blocks = std::mem::take(&mut program.blocks);
    let symbols = program.symbols.clone();
    let mut expansion = Expansion {
        builder: Builder::rewriting(program),
        backend,
    };
    if must_clear_arrays {
        expansion.clear_arrays(&symbols);
    }

    // A recipe may add blocks, so each old block is known by a label.
    let mut labels = Vec::with_capacity(blocks.len());
    for _ in &blocks {
        labels.push(expansion.builder.new_label());
    }
    for (index, block) in blocks.iter().enumerate() {
        // Nothing jumps to the first block.
        if index > 0 {
            expansion.builder.place(labels[index]);
        }
        expansion.block(block, &labels, BlockId::new(index + 1));
    }

    // The builder's warnings were all given when the program was first built.
    let (expanded, _) = expansion.builder.finish();
    expanded
}

struct Expansion<'a> {
    builder: Builder,
    backend: &'a dyn Backend,
}

impl Expansion<'_> {
    /// Copies a block. `next` is the one that is laid out after it.
    fn block(&mut self, block: &Block, labels: &[Label], next: BlockId) {
        for instruction in &block.instructions {
            self.builder.at(instruction.span);
            match instruction.action {
                Action::Binary {
                    to,
                    operator,
                    left,
                    right,
                } if !self.backend.has(operator) => self.binary(to, operator, left, right),
                action => self.builder.emit(action),
            }
        }
        self.builder.at(block.terminator_span);
        self.terminator(block.terminator, labels, next);
    }

    fn binary(&mut self, to: Register, operator: Operator, left: Operand, right: Operand) {
        let result = self.apply(operator, left, right);
        if result == left || result == right {
            // As in `x << 0`. Other code may read the operand, so it must stay where it is.
            self.builder.assign(to, result);
        } else {
            self.builder.deliver(to, result);
        }
    }

    fn terminator(&mut self, terminator: Terminator, labels: &[Label], next: BlockId) {
        match terminator {
            Terminator::Jump(target) => self.builder.jump(labels[target.index()]),
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } => {
                if then == next {
                    self.jump_if(comparison.negated(), left, right, labels[otherwise.index()]);
                    return;
                }
                self.jump_if(comparison, left, right, labels[then.index()]);
                if otherwise != next {
                    self.builder.jump(labels[otherwise.index()]);
                }
            }
            Terminator::Halt | Terminator::Trap => self.builder.terminate(terminator),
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
        let left = left.into();
        let right = right.into();
        if self.backend.has(operator) {
            return self.builder.binary(operator, left, right);
        }

        if let Operand::Constant(constant) = left {
            match right {
                Operand::Constant(right) => {
                    if let Some(value) = operator.apply(constant, right) {
                        return value.into();
                    }
                }
                // The recipes look for a constant on the right.
                Operand::Register(_) => {
                    if let Some(mirrored) = operator.mirrored() {
                        return self.apply(mirrored, right, left);
                    }
                }
            }
        }
        self.follow_recipe(operator, left, right)
    }

    /// Picks the recipe for an operator that the machine lacks, by what it has instead.
    fn follow_recipe(&mut self, operator: Operator, left: Operand, right: Operand) -> Operand {
        use Operator::*;
        let backend = self.backend;
        match operator {
            Divide | DivideWithoutOverflow if backend.has(DivideTotal) => {
                self.guarded(DivideTotal, left, right)
            }
            Divide => self.divide(left, right),
            DivideWithoutOverflow => self.builder.binary(Divide, left, right),
            DivideTotal => self.total(Divide, left, right, Operand::Constant(-1)),

            Remainder if backend.has(RemainderTotal) => self.guarded(RemainderTotal, left, right),
            Remainder => self.remainder(Divide, left, right),
            RemainderTotal => self.total(Remainder, left, right, left),

            And => self.and(left, right),
            Or => self.sum_less_common_bits(left, right, 1),
            Xor => self.sum_less_common_bits(left, right, 2),

            ShiftLeft if backend.has(ShiftLeftModulo) => {
                self.saturating_shift(ShiftLeftModulo, left, right)
            }
            ShiftRight if backend.has(ShiftLeftModulo) => {
                self.saturating_shift(ShiftRightModulo, left, right)
            }
            ShiftLeft => self.shift_left(left, right),
            ShiftRight => self.shift_right(left, right),
            ShiftLeftModulo => self.shift_modulo(ShiftLeft, left, right),
            ShiftRightModulo => self.shift_modulo(ShiftRight, left, right),

            LogicalAnd | LogicalOr => self.logical(operator, left, right),
            Compare(comparison) => self.truth_value(comparison, left, right),
            Add | Subtract | Multiply => unreachable!("every machine has {operator:?}"),
        }
    }
}
