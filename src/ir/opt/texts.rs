//! A peephole optimisation for machines that print a whole text in one instruction. The constants
//! and texts that a block prints one after another become one text.
//!
//! ```text
//! program: int a; write(1); write(2); read(a); write(3);
//! target:  jouette
//! pass:    texts
//!
//! before                          after
//! L0:                             L0:
//!     write 1                         print "1\n2\n"
//!     write 2                         read a
//!     read a                          print "3\n"
//!     write 3                         halt
//!     halt
//! ```

use crate::ir::Operand::Constant;
use crate::ir::{Abilities, Action, Block, Instruction, Program, Texts};
use crate::source::Span;

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    if !machine.has_strings() {
        return;
    }
    for block in &mut program.blocks {
        merge_output(block, &mut program.texts);
    }
}

/// Output that is being held back, in case more follows.
struct Pending {
    text: String,
    /// That of the first instruction whose output is in it.
    span: Span,
}

fn merge_output(block: &mut Block, texts: &mut Texts) {
    let mut pending: Option<Pending> = None;
    for instruction in std::mem::take(&mut block.instructions) {
        if let Some(text) = known_output(instruction.action, texts) {
            let span = instruction.span;
            match &mut pending {
                Some(earlier) => earlier.text.push_str(&text),
                None => pending = Some(Pending { text, span }),
            }
            continue;
        }

        // Output must come before any read, any other output and anything that may fault.
        if !instruction.action.is_pure() {
            flush(&mut pending, block, texts);
        }
        block.instructions.push(instruction);
    }
    flush(&mut pending, block, texts);
}

/// What an instruction prints, if that is known while compiling.
fn known_output(action: Action, texts: &Texts) -> Option<String> {
    match action {
        Action::PrintText { text } => Some(texts.get(text).to_owned()),
        Action::Print {
            value: Constant(value),
        } => Some(value.to_string()),
        Action::Write {
            value: Constant(value),
        } => Some(format!("{value}\n")),
        _ => None,
    }
}

/// Adds an instruction that prints what has been held back, if anything has.
fn flush(pending: &mut Option<Pending>, block: &mut Block, texts: &mut Texts) {
    if let Some(output) = pending.take() {
        let text = texts.add(&output.text);
        block.instructions.push(Instruction {
            action: Action::PrintText { text },
            span: output.span,
        });
    }
}
