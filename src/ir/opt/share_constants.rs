//! A constant that no instruction can hold has to be put in a register. In a loop, this does that once, before the nest.
//!
//! It must come after the passes that propagate constants, which would undo it.

use rustc_hash::FxHashMap;

use super::ssa;
use crate::ir::analysis::Loops;
use crate::ir::{Abilities, Action, Instruction, Operand, Program, Terminator, Use};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    ssa::enter(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let mut shared = FxHashMap::default();
    for id in program.block_ids() {
        let Some(preheader) = loops
            .around(id)
            .last()
            .and_then(|outermost| loops.all[outermost].preheader)
        else {
            continue;
        };
        let (mut instructions, mut terminator) = (
            std::mem::take(&mut program.blocks[id].instructions),
            program.blocks[id].terminator,
        );
        let mut share = |operand: &mut Operand, used_as: Use| {
            if let Some(value) = operand
                .as_constant()
                .filter(|&value| machine.needs_register(value, used_as))
            {
                *operand = *shared.entry((preheader, value)).or_insert_with(|| {
                    let (to, block) = (program.new_register(), &mut program.blocks[preheader]);
                    block.instructions.push(Instruction {
                        action: Action::Copy {
                            to,
                            from: value.into(),
                        },
                        span: block.terminator_span,
                    });
                    to.into()
                });
            }
        };
        for instruction in &mut instructions {
            match &mut instruction.action {
                Action::Binary {
                    operator,
                    left,
                    right,
                    ..
                } => {
                    share(left, Use::Other);
                    share(right, Use::RightOf(*operator));
                }
                Action::Store { value, .. } => share(value, Use::Other),
                _ => {}
            }
        }
        if let Terminator::Branch { right, .. } = &mut terminator {
            share(right, Use::Bound);
        }
        (
            program.blocks[id].instructions,
            program.blocks[id].terminator,
        ) = (instructions, terminator);
    }
}
