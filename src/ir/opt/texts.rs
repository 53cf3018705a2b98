//! On a machine that prints a whole text in one instruction, makes one text of the constants and texts that a block prints
//! one after another.

use crate::ir::Operand::Constant;
use crate::ir::{Abilities, Action, Instruction, Program};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    if !machine.has_strings() {
        return;
    }
    for block in &mut program.blocks {
        // The first instruction of the present run, and all that the run prints.
        let mut run: Option<(Instruction, String)> = None;
        let all = std::mem::take(&mut block.instructions);
        for instruction in all.into_iter().map(Some).chain([None]) {
            let printed = instruction.and_then(|instruction| match instruction.action {
                Action::PrintText { text } => Some(program.texts.get(text).to_owned()),
                Action::Print {
                    value: Constant(value),
                } => Some(value.to_string()),
                Action::Write {
                    value: Constant(value),
                } => Some(format!("{value}\n")),
                _ => None,
            });
            if let Some((instruction, printed)) = instruction.zip(printed) {
                run.get_or_insert((instruction, String::new())).1 += &printed;
                continue;
            }
            // Output must come before any read, any other output and anything that may fault.
            if let Some((first, text)) =
                run.take_if(|_| instruction.is_none_or(|other| !other.action.is_pure()))
            {
                block.instructions.push(Instruction {
                    action: Action::PrintText {
                        text: program.texts.add(&text),
                    },
                    ..first
                });
            }
            block.instructions.extend(instruction);
        }
    }
}
