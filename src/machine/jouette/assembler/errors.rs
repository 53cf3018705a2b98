//! The wording of the assembler's longer errors, with their guesses at what was meant.

use super::Assembler;
use crate::machine::jouette::habits::HABITS;
use crate::machine::jouette::tokens::{Class, LONGEST_WORD, integer_spelling};
use crate::machine::jouette::{Kind, Opcode};
use crate::source::{Diagnostic, Edit, hints};

impl Assembler<'_> {
    pub(super) fn unknown_opcode(&self, mnemonic: &str, statement: &str) -> Diagnostic {
        if let Some(error) = hints::stray_character_in(mnemonic, self.source) {
            return error;
        }

        let span = self.source.span_of(mnemonic);
        let message = format!("{} is not an instruction", hints::quoted(mnemonic));
        let error = Diagnostic::error(span, message);
        if statement.contains(':') {
            return error.with_help("a line can have only one label");
        }

        let known = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
        let error = HABITS.advise_on_unknown(error, span, self.source, known.chain(["DATA"]));
        let second = statement
            .split_whitespace()
            .nth(1)
            .map(str::to_ascii_uppercase);
        let may_be_label = second.is_none_or(|word| Opcode::from_mnemonic(&word).is_some());
        if error.help().is_none() && may_be_label {
            let colon = Edit::replace(span.after(), ":");
            return error.with_help("a label ends with `:`").with_fix(&[colon]);
        }
        error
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
        let error = Diagnostic::error(self.source.span_of(word), message);
        if opcode.form()[index] == Kind::Real && matches!(class, Class::Integer(_)) {
            let error = error.with_help(format!("write `{word}.0`"));
            return error.with_replacement(format!("{word}.0"));
        }
        error.with_optional_help(help_with_operand(opcode, index, class))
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
        } else if let Some(number) = word.strip_prefix('#')
            && number.parse::<i32>().is_ok()
        {
            let error = error.with_help("a constant has no `#`");
            error.with_replacement(number)
        } else if word.starts_with(['#', '/']) {
            let marks = word.len() - word.trim_start_matches(['#', '/']).len();
            let semicolon = Edit::replace(self.source.span_of(&word[..marks]), ";");
            let error = error.with_help("a comment starts with `;`");
            error.with_fix(&[semicolon])
        } else {
            error
        }
    }
}

/// What to write in place of a wrong operand, where that can be guessed.
fn help_with_operand(opcode: Opcode, index: usize, class: Class) -> Option<String> {
    match (opcode.form()[index], class) {
        (Kind::Integer, Class::Register) => {
            let twin = opcode.twin()?;
            Some(format!("for a register, write `{}`", twin.syntax()))
        }
        (kind, Class::Integer(_)) if kind.is_register() && index == 2 => {
            let twin = opcode.twin()?;
            Some(format!("for a constant, write `{}`", twin.syntax()))
        }
        _ => None,
    }
}
