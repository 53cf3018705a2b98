//! The wording of the parser's errors, and the way to go on after one.

use super::{Parser, Section};
use crate::machine::mace::habits::HABITS;
use crate::machine::mace::tokens::Token;
use crate::machine::mace::{Form, Opcode};
use crate::source::{Diagnostic, Edit, Span, hints};

impl Parser<'_, '_> {
    /// Goes on at a label, or at a name or directive that starts a line. Stopping at any mnemonic
    /// would take the words in a comment of the wrong kind for instructions.
    pub(super) fn skip_to_next_item(&mut self, failed_item: Span) {
        while self.token != Token::End {
            let starts_line =
                self.source.text()[self.previous.end()..self.span.start()].contains('\n');
            let starts_item = match self.token {
                Token::Data | Token::Text | Token::Word | Token::Space => starts_line,
                Token::Name => starts_line || self.peek() == Token::Colon,
                _ => false,
            };
            if starts_item && self.span != failed_item {
                return;
            }
            self.advance();
        }
    }

    /// The error for finding the current token in place of `what`.
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        if self.token == Token::Stray
            && let Some(character) = self.text().chars().next()
        {
            return self.stray_character(character);
        }

        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            _ => hints::quoted(self.text()),
        };
        let error = Diagnostic::error(self.span, format!("expected {what}, found {found}"));

        // A missing operand is noticed only on the next line, so point back at the unfinished one.
        let is_on_later_line =
            self.source.line_number(self.previous) < self.source.line_number(self.span);
        let is_first_token = self.previous.end() == 0;
        if is_on_later_line && !is_first_token {
            return error.with_related(self.previous, "after this");
        }
        error
    }

    fn stray_character(&self, character: char) -> Diagnostic {
        let error = hints::stray_character(character, self.span.start());
        let line = self.source.line_span(self.source.line_number(self.span));
        let rest = &self.source.text()[self.span.start()..line.end()];
        let as_fix = |text: String| [Edit::replace(self.source.span_of(rest), text)];
        match character {
            ',' => {
                let (operands, comment) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                let spaced = operands.replace(", ", " ").replace(',', " ");
                error
                    .with_help("operands are separated by spaces alone")
                    .with_fix(&as_fix(spaced + comment))
            }
            ';' | '/' if !rest.contains("*/") => {
                let comment = match rest.trim_start_matches([';', '/']).trim() {
                    "" => String::new(),
                    words => format!("/* {words} */"),
                };
                error
                    .with_help("the only comment is `/* ... */`")
                    .with_fix(&as_fix(comment))
            }
            '.' => error.with_help("the directives are `.data`, `.text`, `.word` and `.space`"),
            _ => error,
        }
    }

    /// The error for a name that is neither a mnemonic nor followed by a colon. The name has been
    /// read.
    pub(super) fn unknown_word(&self, word: Span) -> Diagnostic {
        let text = self.source.slice(word);
        let message = format!("{} is not an instruction", hints::quoted(text));
        // The name could still be a label, so the original blames the line of the token after it.
        let error = if self.source.line_number(word) == self.source.line_number(self.span) {
            Diagnostic::error(word, message)
        } else {
            Diagnostic::error(self.span, message).with_related(word, "this name")
        };
        let known = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
        let error = HABITS.advise_on_unknown(error, word, self.source, known);
        if error.help().is_some() {
            return error;
        }
        let error = error.with_help("if it is a label, put `:` after it");
        if self.token == Token::Name && Opcode::from_mnemonic(self.text()).is_some() {
            return error.with_fix(&[Edit::replace(word.after(), ":")]);
        }
        error
    }

    /// Adds to an error in the operands how the instruction is written.
    pub(super) fn with_form(&self, error: Diagnostic, opcode: Opcode, start: Span) -> Diagnostic {
        let note = format!("the form is `{}`: {}", opcode.syntax(), opcode.meaning());
        let error = self.with_twin(error.with_note(note), opcode);
        if self.token == Token::Stray {
            return error;
        }
        HABITS.advise(error, start, self.source)
    }

    fn with_twin(&self, error: Diagnostic, opcode: Opcode) -> Diagnostic {
        // `ADD R1 R2 #3` was surely meant to be `ADDI`, and `ADDI R1 R2 R3` to be `ADD`.
        let Some(twin) = opcode.twin() else {
            return error;
        };
        if error.span() != self.span {
            return error;
        }
        let found = match (twin.form(), self.token) {
            (Form::Binary, Token::Hash | Token::Number) => "a constant",
            (Form::Ternary, Token::Register | Token::Open) => "a register",
            _ => return error,
        };
        error.with_help(format!("for {found}, write `{}`", twin.syntax()))
    }

    /// The error for an item that belongs in `section`, and stands in the other.
    pub(super) fn wrong_section(&self, section: Section) -> Diagnostic {
        match section {
            Section::Text => Diagnostic::error(self.span, "code in the wrong section")
                .with_help("write `.text` before it"),
            Section::Data => Diagnostic::error(self.span, "data in the wrong section")
                .with_help("write `.data` before it"),
        }
    }

    pub(super) fn no_code_at_end(&self) -> Diagnostic {
        let message = "expected an instruction, found the end of the file";
        let help = if self.section == Some(Section::Data) {
            "a MACE file ends with code: put `.data` before the last `.text`"
        } else {
            "a program needs at least a `HALT`"
        };
        Diagnostic::error(self.span, message).with_help(help)
    }
}
