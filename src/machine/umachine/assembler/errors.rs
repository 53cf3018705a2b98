//! The wording of the assembler's longer errors, with their guesses at what was meant.

use logos::Lexer;

use super::Assembler;
use crate::machine::umachine::Opcode;
use crate::machine::umachine::habits::HABITS;
use crate::machine::umachine::tokens::{BLANKS, Token};
use crate::source::{Diagnostic, Edit, hints};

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
        let error = error.with_note(note);
        if error.fix().is_some() {
            return error;
        }
        let mnemonic = self.source.span_of(&line[..opcode.mnemonic().len()]);
        HABITS.advise(error, mnemonic, self.source)
    }

    /// The error for the word at which the lexer stands.
    pub(super) fn unexpected(&self, lexer: &Lexer<'_, Token>, complaint: &str) -> Diagnostic {
        let word = first_word(&lexer.source()[lexer.span().start..]);
        if let Some(error) = hints::stray_character_in(word, self.source) {
            return error;
        }

        let message = format!("{complaint}, found {}", hints::quoted(word));
        let error = self.error(word, message);
        match word.as_bytes() {
            [b'#', b'"', ..] => error.with_help("a string ends with `\"` on the same line"),
            [b'#', b'.', ..] => error.with_help("a float needs digits on both sides of its point"),
            [b'(', ..] => error
                .with_help(format!("the offset cannot be left out: write `0{word}`"))
                .with_replacement(format!("0{word}")),
            [b',', ..] => error
                .with_help("operands are separated by spaces alone")
                .with_fix(&self.without_commas(&lexer.source()[lexer.span().start..])),
            [b'"', ..] => error
                .with_help("a string starts with `#\"`")
                .with_replacement(format!("#{word}")),
            [b'/', b'/', ..] => error
                .with_help("a comment starts with `;`")
                .with_replacement(format!(";{}", &word[2..])),
            [b'#'] => error
                .with_help("a comment starts with `;`, and a constant has no space after its `#`"),
            _ if word.parse::<i32>().is_ok() && complaint.contains("source") => error
                .with_help(format!("a constant is written `#{word}`"))
                .with_replacement(format!("#{word}")),
            _ if word.parse::<f64>().is_ok() => {
                error.with_help(format!("a constant is written `#{word}`"))
            }
            _ if complaint.contains("alone") => error
                .with_help("put the instruction on the next line")
                .with_replacement(format!("\n    {word}")),
            _ if complaint.contains("label") => error.with_help("a label is `L` and a number"),
            _ => error,
        }
    }

    /// The edits that take the commas out of some operands.
    fn without_commas(&self, rest_of_line: &str) -> Vec<Edit> {
        let operands = rest_of_line.split([';', '"']).next().unwrap_or_default();
        let mut edits = Vec::new();
        for (offset, comma) in operands.match_indices(',') {
            let has_space = operands[offset + 1..].starts_with(BLANKS);
            let space = if has_space { "" } else { " " };
            edits.push(Edit::replace(self.source.span_of(comma), space));
        }
        edits
    }

    pub(super) fn unknown_opcode(&self, line: &str) -> Diagnostic {
        let word = first_word(line);
        if let Some(error) = hints::stray_character_in(word, self.source) {
            return error;
        }

        let message = format!("{} is not an instruction", hints::quoted(word));
        let error = self.error(word, message);
        if word.ends_with(':') {
            return error.with_help("a label is `L` and a number");
        }
        if word.starts_with(['#', '/']) {
            return error.with_help("a comment starts with `;`");
        }
        let span = self.source.span_of(word);
        let number = word.strip_prefix(['L', 'l']);
        if number.is_some_and(|digits| digits.parse::<u32>().is_ok()) {
            let colon = Edit::replace(span.after(), ":");
            return error.with_help("a label ends with `:`").with_fix(&[colon]);
        }
        let known = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
        HABITS.advise_on_unknown(error, span, self.source, known)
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
