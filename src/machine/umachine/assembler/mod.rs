//! Assembles uCode, in two passes.
//!
//! 1. Each line is read by itself, and takes the next slot of the code. `operands` reads what
//!    follows a mnemonic.
//! 2. Each operand that is a label gets the slot of that label.
//!
//! A label takes a slot but no step. So its slot holds a copy of the instruction after it, and
//! every instruction says which slot comes next.
//!
//! ```text
//! line = [ opcode { operand } | label ":" ] [ ";" comment ]
//!
//! L1:          slot 0:  WRT #7, next is 2
//! WRT #7       slot 1:  WRT #7, next is 2
//! BR L1        slot 2:  BR to slot 0
//! ```
//!
//! Every text that is passed round here is a slice of the source, so `span_of` can find its place.

mod errors;
mod operands;

use logos::{Lexer, Logos};

use super::tokens::{BLANKS, Token, leading_mnemonic};
use super::{Image, Instruction, Opcode, Operand, usable_slots};
use crate::machine::LineTable;
use crate::machine::labels::Labels;
use crate::source::{Diagnostic, Diagnostics, Source, Span};

/// The program and where each slot came from, for a machine with `size` slots and labels. They mean
/// nothing if an error was reported.
pub fn assemble(source: &Source, size: usize, diagnostics: &mut Diagnostics) -> (Image, LineTable) {
    let mut assembler = Assembler {
        source,
        size,
        diagnostics,
        image: Image::default(),
        lines: LineTable::default(),
        labels: Labels::default(),
        label_uses: Vec::new(),
    };

    for line in source.text().lines() {
        if let Err(error) = assembler.line(line.trim_start_matches(BLANKS)) {
            assembler.diagnostics.report(error);
        }
        if assembler.diagnostics.is_full() {
            break;
        }
    }

    assembler.resolve_labels();
    assembler.warn_of_undefined_labels();
    assembler.lines.labels = assembler.labels.addresses(|slot| slot);
    (assembler.image, assembler.lines)
}

struct Assembler<'a> {
    source: &'a Source,
    /// How many slots the machine has, and how many labels.
    size: usize,
    diagnostics: &'a mut Diagnostics,
    image: Image,
    lines: LineTable,
    /// The slot of each label.
    labels: Labels<'a, u32>,
    label_uses: Vec<LabelUse>,
}

struct LabelUse {
    /// The 7 of `L7`.
    number: u32,
    span: Span,
}

impl<'a> Assembler<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        if let Some(opcode) = leading_mnemonic(line) {
            return self.instruction(opcode, line);
        }

        let mut lexer = Token::lexer(line);
        match lexer.next() {
            None => Ok(()),
            Some(Ok(Token::LabelDefinition)) => self.define_label(&mut lexer),
            Some(Ok(Token::Label)) => {
                let message = "a label needs a `:` straight after it";
                Err(self.error(lexer.slice(), message))
            }
            Some(_) => Err(self.unknown_opcode(line)),
        }
    }

    /// A line that starts with the mnemonic of `opcode`.
    fn instruction(&mut self, opcode: Opcode, line: &'a str) -> Result<(), Diagnostic> {
        let mut lexer = Token::lexer(line);
        lexer.bump(opcode.mnemonic().len());
        let operands = match self.operands(opcode, &mut lexer) {
            Ok(operands) => operands,
            Err(error) => return Err(self.explained(error, opcode, line)),
        };
        let span = self.source.span_of(text_so_far(&lexer));
        if lexer.next().is_some() {
            let error = self.unexpected(&lexer, "expected the end of the line");
            return Err(self.explained(error, opcode, line));
        }
        self.take_slot(span)?;

        // The instruction fills its own slot, and those of any labels just before it.
        let first = self.image.code.len() as u32;
        let next = self.image.slots as u32;
        let instruction = Instruction {
            opcode,
            operands,
            next,
        };
        self.image.code.resize(self.image.slots, instruction);
        self.lines.add_instruction(first..next, span);
        Ok(())
    }

    /// The lexer has just read something like `L7:`.
    fn define_label(&mut self, lexer: &mut Lexer<'a, Token>) -> Result<(), Diagnostic> {
        let span = self.source.span_of(lexer.slice());
        let number = self.label_number(lexer.slice().trim_end_matches(':'))?;
        let slot = self.image.slots as u32;
        self.labels
            .define(label_name(number), slot, span, self.diagnostics);

        if lexer.next().is_some() {
            return Err(self.unexpected(lexer, "a label stands alone on its line"));
        }
        self.take_slot(span)
    }

    /// Counts a slot. Only the first that does not fit is an error, so that it is told once.
    fn take_slot(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.image.slots += 1;
        let usable = usable_slots(self.size);

        // The original has room for one more if that is on a last line with no line end.
        if self.image.slots == usable + 1 && self.source.text()[span.end()..].contains('\n') {
            let message =
                format!("the program does not fit in the {usable} code slots of the uMachine");
            let help = "`--memory` gives the machine more; a label takes a slot too";
            return Err(Diagnostic::error(span, message).with_help(help));
        }
        Ok(())
    }

    /// The second pass.
    fn resolve_labels(&mut self) {
        for instruction in &mut self.image.code {
            for operand in &mut instruction.operands {
                if let Operand::Label(number, slot) = operand {
                    *slot = self.labels.get(&label_name(*number));
                }
            }
        }
    }

    /// An undefined label is no error, since the original runs such a program until it gets there.
    fn warn_of_undefined_labels(&mut self) {
        for label in &self.label_uses {
            let name = label_name(label.number);
            if self.labels.get(&name).is_none() {
                let message = format!("the label `{name}` is not defined");
                let note = "the program will fault if it gets here, even if it does not branch";
                let warning = Diagnostic::warning(label.span, message).with_note(note);
                self.diagnostics.report(warning);
            }
        }
    }
}

/// One spelling for each label, since `L7`, `l7` and `L07` are the same.
fn label_name(number: u32) -> String {
    format!("L{number}")
}

/// The line, up to the end of the last token that was read.
fn text_so_far<'a>(lexer: &Lexer<'a, Token>) -> &'a str {
    &lexer.source()[..lexer.span().end]
}
