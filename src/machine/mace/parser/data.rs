//! Reads `.word` and `.space`, and the numbers in them and in instructions.

use std::ops::RangeInclusive;

use super::{Datum, Parse, Parser, Section, WORD_RANGE};
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::mace::Version;
use crate::machine::mace::tokens::{Token, number_value};
use crate::source::{Diagnostic, Span, hints};

const MAX_DATA_WORDS: u32 = (MAX_MEMORY_BYTES / 4) as u32;

impl Parser<'_, '_> {
    /// datum = ".word" number { number } | ".space" number
    pub(super) fn datum(&mut self) -> Parse<()> {
        self.enter(Section::Data);
        let directive = self.span;
        if self.accept(Token::Space) {
            let words = self.space_size()?;
            return self.add_datum(0, words, directive);
        }

        self.advance();
        loop {
            let value = self.field("a word", WORD_RANGE)?;
            self.add_datum(value as u32, 1, directive)?;
            if self.token != Token::Number {
                return Ok(());
            }
        }
    }

    /// Reads the number after `.space`, and gives it in words.
    fn space_size(&mut self) -> Parse<u32> {
        let is_number = self.token == Token::Number;
        let per_word = self.version.space_per_word();
        let largest = i64::from(MAX_DATA_WORDS * per_word);
        match self.number("the size of a `.space`", 0..=largest) {
            Ok(size) => Ok((size as u32).div_ceil(per_word)),
            // The original finds a wrong size only after parsing, and exits with another status.
            Err(error) if is_number => Err(error.found_at_layout()),
            Err(error) => Err(error),
        }
    }

    fn add_datum(&mut self, value: u32, count: u32, directive: Span) -> Parse<()> {
        let span = directive.to(self.previous);
        if count > MAX_DATA_WORDS - self.data_words {
            let limit = MAX_MEMORY_BYTES >> 20;
            let message = format!("the data passes the limit of {limit} MiB");
            return Err(Diagnostic::error(span, message));
        }
        self.data_words += count;
        self.parsed.data.push(Datum { value, count, span });
        Ok(())
    }

    /// A number for a field of a word. ACSE 1.1's compiler can write one that is too wide, and its
    /// assembler cuts that.
    pub(super) fn field(&mut self, role: &str, range: RangeInclusive<i64>) -> Parse<i64> {
        if self.version == Version::Acse1_2 {
            return self.number(role, range);
        }

        // A number too large for 64 bits has saturated to one of the ends that are left out here.
        let value = self.number(role, -i64::MAX + 1..=i64::MAX - 1)?;
        if range.contains(&value) {
            return Ok(value);
        }

        // The range ends at all ones. Shifting up and back keeps that many bits, with their sign.
        let bits = range.end().count_ones();
        let cut = value << (64 - bits) >> (64 - bits);
        let message = format!("{value} does not fit in {bits} bits, so ACSE 1.1 cuts it to {cut}");
        let warning = Diagnostic::warning(self.previous, message);
        self.diagnostics.report(warning);
        Ok(cut)
    }

    /// A number that must be in a range. `role` names it in the error.
    fn number(&mut self, role: &str, range: RangeInclusive<i64>) -> Parse<i64> {
        let text = self.text();
        self.expect(Token::Number, "a number")?;

        let Some(value) = number_value(text, self.version) else {
            let message = format!("{} is not an octal number", hints::quoted(text));
            let help = "a leading 0 means octal; drop it to write in decimal";
            return Err(Diagnostic::error(self.previous, message).with_help(help));
        };
        if !range.contains(&value) {
            let message = format!("{} is out of range", hints::quoted(text));
            let help = format!("{role} must be from {} to {}", range.start(), range.end());
            return Err(Diagnostic::error(self.previous, message).with_help(help));
        }
        Ok(value)
    }
}
