//! The wording of the assembler's longer errors, with their guesses at what was meant.

use logos::Lexer;

use super::Assembler;
use crate::machine::umachine::Opcode;
use crate::machine::umachine::tokens::{BLANKS, Token};
use crate::source::{Diagnostic, hints};

impl Assembler<'_> {
    /// An error that points at a slice of the source.
    pub(super) fn error(&self, culprit: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.source.span_of(culprit), message)
    }

    /// Adds to an error in the operands how the instruction is written.
    pub(super) fn explained(&self, error: Diagnostic, opcode: Opcode, line: &str) -> Diagnostic {
        // `ADDD` is read as `ADD` and a wrong operand, but it is most likely a misspelt mnemonic.
        let after_mnemonic = &line[opcode.mnemonic().len()..];
        let is_straight_after = error.span().start() == self.source.span_of(after_mnemonic).start();
        if is_straight_after && after_mnemonic.starts_with(char::is_alphabetic) {
            return self.unknown_opcode(line);
        }

        let note = format!("the form is `{}`: {}", opcode.syntax(), opcode.meaning());
        error.with_note(note)
    }

    /// The error for the word at which the lexer stands.
    pub(super) fn unexpected(&self, lexer: &Lexer<'_, Token>, complaint: &str) -> Diagnostic {
        let word = first_word(&lexer.source()[lexer.span().start..]);
        if let Some(error) = hints::stray_character_in(word, self.source) {
            return error;
        }

        let help = match word.as_bytes() {
            [b'#', b'"', ..] => Some("a string ends with `\"` on the same line".to_owned()),
            [b'#', b'.', ..] => Some("a float needs digits on both sides of its point".to_owned()),
            [b'(', ..] => Some(format!("the offset cannot be left out: write `0{word}`")),
            [b',', ..] => Some("operands are separated by spaces alone".to_owned()),
            [b'"', ..] => Some("a string starts with `#\"`".to_owned()),
            _ if word.parse::<f64>().is_ok() => Some(format!("a constant is written `#{word}`")),
            _ => None,
        };
        let message = format!("{complaint}, found {}", hints::quoted(word));
        self.error(word, message).with_optional_help(help)
    }

    pub(super) fn unknown_opcode(&self, line: &str) -> Diagnostic {
        let word = first_word(line);
        if let Some(error) = hints::stray_character_in(word, self.source) {
            return error;
        }

        let name = word.to_ascii_uppercase();
        let help = if word.ends_with(':') {
            Some("a label is `L` and a number".to_owned())
        } else if matches!(name.as_str(), "JMP" | "JUMP" | "GOTO") {
            Some("`BR` branches always".to_owned())
        } else {
            hints::did_you_mean(&name, Opcode::ALL.iter().map(|opcode| opcode.mnemonic()))
        };
        let message = format!("{} is not an instruction", hints::quoted(word));
        self.error(word, message).with_optional_help(help)
    }

    /// The error for the backslash at `offset` in what is written between a string's quotes.
    pub(super) fn bad_escape(&self, written: &str, offset: usize) -> Diagnostic {
        let usual = r"the escapes are `\n`, `\r`, `\t`, `\v` and `\\`; a quote needs none";
        let help = hints::backslash_in_character(&written[..offset], self.source).unwrap_or(usual);
        let error = self.error(&written[offset..=offset], "this backslash starts no escape");
        error.with_help(help)
    }

    /// In `WRT #"a" ; prints "a"`, the string runs to the very end of the line.
    pub(super) fn warn_of_comment_in_string(&mut self, written: &str) {
        for (quote, _) in written.match_indices('"') {
            let rest = &written[quote + 1..];
            if rest.trim_start().starts_with(';') {
                let message = "this comment is part of the string";
                let help = "a string runs to the last quote on its line; \
                            take the quotes out of the comment";
                let warning = Diagnostic::warning(self.source.span_of(rest), message);
                self.diagnostics.report(warning.with_help(help));
                return;
            }
        }
    }
}

fn first_word(text: &str) -> &str {
    text.split(BLANKS).next().unwrap_or_default()
}
