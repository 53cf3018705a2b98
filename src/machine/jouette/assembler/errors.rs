//! The wording of the assembler's longer errors, with their guesses at what was meant.

use super::Assembler;
use crate::machine::jouette::tokens::{Class, LONGEST_WORD, integer_spelling};
use crate::machine::jouette::{Kind, Opcode};
use crate::source::{Diagnostic, hints};

impl Assembler<'_> {
    pub(super) fn unknown_opcode(&self, mnemonic: &str, statement: &str) -> Diagnostic {
        if let Some(error) = hints::stray_character_in(mnemonic, self.source) {
            return error;
        }

        let name = mnemonic.to_ascii_uppercase();
        let help = if statement.contains(':') {
            Some("a line can have only one label".to_owned())
        } else if matches!(name.as_str(), "MOV" | "MOVE" | "MOVI") {
            Some("copy with `ADDI Rd,Ra,0`".to_owned())
        } else {
            let mnemonics = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
            hints::did_you_mean(&name, mnemonics.chain(["DATA"]))
        };
        let message = format!("{} is not an instruction", hints::quoted(mnemonic));
        Diagnostic::error(self.source.span_of(mnemonic), message).with_optional_help(help)
    }

    /// The error for a statement whose operands are `words`, when it takes `wanted` of them.
    pub(super) fn wrong_count(&self, mnemonic: &str, wanted: usize, words: &[&str]) -> Diagnostic {
        let message = format!(
            "{} takes {}, and has {}",
            mnemonic.to_ascii_uppercase(),
            hints::counted(wanted, "operand"),
            words.len()
        );
        let Some(extra) = words.get(wanted) else {
            let last_word = words.last().unwrap_or(&mnemonic);
            return Diagnostic::error(self.source.span_of(last_word).after(), message);
        };

        let error = Diagnostic::error(self.source.span_of(extra), message);
        if extra.starts_with(['#', '/']) {
            return error.with_help("a comment starts with `;`");
        }
        error
    }

    /// The error for a word of a class that operand `index` cannot have.
    pub(super) fn wrong_operand(
        &self,
        opcode: Opcode,
        index: usize,
        word: &str,
        class: Class,
    ) -> Diagnostic {
        let wanted = match opcode.form()[index] {
            Kind::Real => "a real",
            Kind::Integer => "an integer",
            Kind::Label => "a label",
            _ => "a register",
        };
        let message = format!(
            "operand {} of {} must be {wanted}, but `{word}` is {}",
            index + 1,
            opcode.mnemonic(),
            class.description()
        );
        let help = help_with_operand(opcode, index, word, class);
        Diagnostic::error(self.source.span_of(word), message).with_optional_help(help)
    }

    pub(super) fn word_too_long(&self, word: &str) -> Diagnostic {
        let message = format!(
            "{} has {} characters, and the limit is {LONGEST_WORD}",
            hints::quoted(word),
            word.len()
        );
        let error = Diagnostic::error(self.source.span_of(word), message);
        let Ok(value) = word.parse() else {
            return error;
        };
        let same = integer_spelling(value);
        error.with_help(format!("write `{same}`, which gives the same 32 bits"))
    }

    pub(super) fn illegal_word(&self, word: &str) -> Diagnostic {
        if let Some(error) = hints::stray_character_in(word, self.source) {
            return error;
        }

        let quoted = hints::quoted(word);
        let message = format!("{quoted} is not a register, a number or a label");
        let error = Diagnostic::error(self.source.span_of(word), message);
        if word.contains('_') {
            error.with_help("a label has only letters and digits")
        } else if word.starts_with(['#', '/']) {
            error.with_help("a constant has no `#`, and a comment starts with `;`")
        } else {
            error
        }
    }
}

/// What to write in place of a wrong operand, where that can be guessed.
fn help_with_operand(opcode: Opcode, index: usize, word: &str, class: Class) -> Option<String> {
    match (opcode.form()[index], class) {
        (Kind::Real, Class::Integer(_)) => Some(format!("write `{word}.0`")),
        (Kind::Integer, Class::Register) => {
            let twin = opcode.twin()?;
            Some(format!("for a register, write `{}`", twin.syntax()))
        }
        (kind, Class::Integer(_)) if kind.is_register() && index == 2 => {
            let twin = opcode.twin()?;
            Some(format!("for a constant, write `{}`", twin.syntax()))
        }
        (_, Class::Register) if opcode == Opcode::Jmp => Some("`JUMP` takes a register".to_owned()),
        (_, Class::Label) if opcode == Opcode::Jump => Some("`JMP` takes a label".to_owned()),
        _ => None,
    }
}
