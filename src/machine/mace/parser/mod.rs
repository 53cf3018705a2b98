//! Reads MACE assembly into instructions, data and labels, by recursive descent.
//!
//! Line ends mean nothing: a file is a row of items. This file reads items and their labels,
//! `operands` reads instructions, and `data` reads data and numbers. `errors` words the mistakes,
//! and finds the item at which to go on after one.

mod data;
mod errors;
mod operands;

use std::ops::RangeInclusive;

use logos::{Lexer, Logos};

use super::tokens::{Token, early_mnemonic, mnemonic};
use super::{Instruction, Opcode, Version};
use crate::machine::labels::Labels;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// A file whose labels are not yet resolved.
#[derive(Default)]
pub struct Parsed<'a> {
    pub code: Vec<Statement>,
    pub data: Vec<Datum>,
    pub labels: Labels<'a, Location>,
}

/// Where a label is. That is not yet an address, since the data comes after all of the code.
#[derive(Clone, Copy)]
pub struct Location {
    pub section: Section,
    /// In words, from the start of the section.
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Text,
    Data,
}

pub struct Statement {
    /// With 0 in the address field if `label` is to fill it.
    pub instruction: Instruction,
    /// The label that is its operand, if one is.
    pub label: Option<Span>,
    pub span: Span,
}

/// `count` copies of a word.
pub struct Datum {
    pub value: u32,
    pub count: u32,
    pub span: Span,
}

// A field takes signed and unsigned numbers alike.
pub const ADDRESS_RANGE: RangeInclusive<i64> = -(1 << 19)..=(1 << 20) - 1;
const IMMEDIATE_RANGE: RangeInclusive<i64> = -(1 << 15)..=(1 << 16) - 1;
const WORD_RANGE: RangeInclusive<i64> = -(1 << 31)..=(1 << 32) - 1;

pub fn parse<'a>(
    source: &'a Source,
    version: Version,
    diagnostics: &mut Diagnostics,
) -> Parsed<'a> {
    let mut parser = Parser {
        source,
        version,
        lexer: Token::lexer(source.text()),
        token: Token::End,
        span: Span::default(),
        previous: Span::default(),
        section: None,
        data_words: 0,
        parsed: Parsed::default(),
        diagnostics,
    };
    parser.advance();
    parser.file();
    parser.parsed
}

type Parse<T> = Result<T, Diagnostic>;

struct Parser<'a, 'd> {
    source: &'a Source,
    version: Version,
    lexer: Lexer<'a, Token>,
    /// The current token, which no rule has taken yet.
    token: Token,
    span: Span,
    /// Where the token before it is.
    previous: Span,
    /// `None` until a directive names one.
    section: Option<Section>,
    /// The size of the data so far.
    data_words: u32,
    parsed: Parsed<'a>,
    diagnostics: &'d mut Diagnostics,
}

impl<'a> Parser<'a, '_> {
    /// file = { ".data" | ".text" | item }
    fn file(&mut self) {
        let mut ends_with_code = false;
        while self.token != Token::End && !self.diagnostics.is_full() {
            let start = self.span;
            let instructions_before = self.parsed.code.len();
            if self.accept(Token::Data) {
                self.section = Some(Section::Data);
            } else if self.accept(Token::Text) {
                self.section = Some(Section::Text);
            } else if let Err(error) = self.item() {
                self.diagnostics.report(error);
                self.skip_to_next_item(start);
            }
            ends_with_code = self.parsed.code.len() > instructions_before;
        }

        if !ends_with_code && !self.diagnostics.has_errors() {
            self.diagnostics.report(self.no_code_at_end());
        }
    }

    /// item = [ label ] ( instruction | datum )
    fn item(&mut self) -> Parse<()> {
        if self.at_free_name() {
            self.label()?;
        }

        if let Some(opcode) = self.opcode() {
            self.instruction(opcode)
        } else if self.at_datum() {
            self.datum()
        } else if self.section == Some(Section::Data) {
            Err(self.expected("`.word` or `.space`"))
        } else {
            Err(self.expected("an instruction"))
        }
    }

    /// label = name ":", where the colon before a datum may be left out
    fn label(&mut self) -> Parse<()> {
        let label = self.span;
        self.advance();
        if !self.accept(Token::Colon) && !self.at_datum() {
            return Err(self.unknown_word(label));
        }
        self.define(label);

        // Another name here is a second label, or a misspelt mnemonic.
        if !self.at_free_name() {
            return Ok(());
        }
        let word = self.span;
        if self.peek() == Token::Colon {
            let message = "an instruction or datum can have only one label";
            return Err(Diagnostic::error(word, message)
                .with_related(label, "it has this one")
                .with_help("put a NOP between the two"));
        }
        self.advance();
        Err(self.unknown_word(word))
    }

    /// Makes a label stand for the instruction or datum that comes next.
    fn define(&mut self, label: Span) {
        let name = self.source.slice(label);
        let location = if self.at_datum() {
            Location {
                section: Section::Data,
                offset: self.data_words,
            }
        } else {
            Location {
                section: Section::Text,
                offset: self.parsed.code.len() as u32,
            }
        };

        // ACSE 1.1 lets a later definition of a label replace an earlier one.
        let labels = &mut self.parsed.labels;
        if self.version == Version::Acse1_1
            && let Some(earlier) = labels.forget(name)
        {
            let message = format!("the label {} is defined twice", hints::quoted(name));
            let warning = Diagnostic::warning(label, message)
                .with_related(earlier, "ACSE 1.1 ignores this definition");
            self.diagnostics.report(warning);
        }
        labels.define(name, location, label, self.diagnostics);
    }

    /// Reports an item that stands in the wrong section, and follows it there so that the mistake
    /// is told once.
    fn enter(&mut self, section: Section) {
        let is_change = self.section.is_some_and(|current| current != section);
        self.section = Some(section);

        // In ACSE 1.1, code needs no `.text` before it.
        let needs_directive = self.version == Version::Acse1_2 || section == Section::Data;
        if is_change && needs_directive {
            self.diagnostics.report(self.wrong_section(section));
        }
    }

    /// The opcode that the current token names.
    fn opcode(&self) -> Option<Opcode> {
        if self.token != Token::Name {
            return None;
        }
        let name = self.text();

        // The manual's `NOT` and the early `XOR`s are legal labels too. They are mnemonics only
        // where an operand follows.
        if matches!(name, "NOT" | "not") && self.peek() == Token::Register {
            return Some(Opcode::Notl);
        }
        if self.version == Version::Acse1_1
            && let Some(opcode) = early_mnemonic(name)
            && matches!(self.peek(), Token::Register | Token::Open)
        {
            return Some(opcode);
        }
        mnemonic(name)
    }

    /// Whether the current token is a name that is no mnemonic.
    fn at_free_name(&self) -> bool {
        self.token == Token::Name && self.opcode().is_none()
    }

    fn at_datum(&self) -> bool {
        matches!(self.token, Token::Word | Token::Space)
    }

    /// The text of the current token.
    fn text(&self) -> &'a str {
        self.source.slice(self.span)
    }

    /// Takes a token that must be there. `what` names it in the error.
    fn expect(&mut self, token: Token, what: &str) -> Parse<()> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    /// Takes a token if it is there.
    fn accept(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// The token after the current one.
    fn peek(&self) -> Token {
        next_token(&mut self.lexer.clone())
    }

    fn advance(&mut self) {
        self.previous = self.span;
        self.token = next_token(&mut self.lexer);
        self.span = if self.token == Token::End {
            self.source.end()
        } else {
            self.lexer.span().into()
        };
    }
}

fn next_token(lexer: &mut Lexer<'_, Token>) -> Token {
    match lexer.next() {
        Some(Ok(token)) => token,
        Some(Err(())) => Token::Stray,
        None => Token::End,
    }
}
