//! Rewrites each operator that a machine lacks in terms of others. Every such recipe is here, once, for all machines.

use super::select::Backend;
use crate::ir::{Action, BlockId, Builder, Label, Operand, Operator, Program, Terminator};

pub fn expand(program: Program, backend: &dyn Backend) -> Program {
    let is_lacking = |action: Action| matches!(action, Action::Binary { operator, .. } if !backend.has(operator));
    if !program.blocks.iter().flat_map(|block| &block.instructions).any(|instruction| is_lacking(instruction.action)) {
        return program;
    }
    let mut expansion = Expansion { builder: Builder::rewriting(&program), backend };
    let labels: Vec<Label> = program.blocks.iter().map(|_| expansion.builder.new_label()).collect();
    for id in program.block_ids() {
        let block = &program.blocks[id];
        let next = BlockId::new(id.index() + 1);
        if id.index() > 0 {
            expansion.builder.place(labels[id]);
        }
        for instruction in &block.instructions {
            expansion.builder.at(instruction.span);
            match instruction.action {
                Action::Binary { to, operator, left, right } if !backend.has(operator) => {
                    let value = expansion.apply(operator, left, right);
                    expansion.builder.deliver(to, value);
                }
                action => expansion.builder.emit(action),
            }
        }
        let builder = &mut expansion.builder;
        builder.at(block.terminator_span);
        match block.terminator {
            Terminator::Jump(target) => builder.jump(labels[target]),
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                builder.jump_if(comparison, left, right, labels[then]);
                if otherwise != next {
                    builder.jump(labels[otherwise]);
                }
            }
            Terminator::Halt => builder.halt(),
        }
    }
    // The builder's warnings were all given when the program was first built.
    expansion.builder.finish().0
}

struct Expansion<'a> {
    builder: Builder,
    backend: &'a dyn Backend,
}

impl Expansion<'_> {
    /// `left operator right`, by the machine's own instruction if it has one.
    fn apply(&mut self, operator: Operator, left: impl Into<Operand>, right: impl Into<Operand>) -> Operand {
        let (left, right) = (left.into(), right.into());
        if self.backend.has(operator) {
            return self.builder.binary(operator, left, right);
        }
        match operator {
            Operator::Remainder => {
                let quotient = self.apply(Operator::Divide, left, right);
                let whole_part = self.apply(Operator::Multiply, quotient, right);
                self.apply(Operator::Subtract, left, whole_part)
            }
            _ => unreachable!("every machine has {operator:?}"),
        }
    }
}
