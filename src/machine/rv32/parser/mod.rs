//! Reads RV32 assembly into pieces that have no addresses yet. After an error it goes on at the
//! next statement.
//!
//! ```text
//! statement = ".text" | ".data" | ".global" name | [ label ":" ] [ instruction | directive ]
//! ```
//!
//! This file reads statements and labels, `operands` instructions, and `directives` the rest.

mod directives;
mod operands;

use std::ops::RangeInclusive;

pub use directives::DIRECTIVES;
use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;

use super::tokens::{Token, number_value};
use super::{Instruction, Opcode, Pseudo, Register};
use crate::machine::labels::Labels;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// A file whose labels are not yet resolved.
#[derive(Default)]
pub struct Parsed<'a> {
    /// The pieces of each section, with where they are written.
    pub text: Vec<(Piece, Span)>,
    pub data: Vec<(Piece, Span)>,
    /// Labels are known by the place of their definition.
    pub labels: Labels<'a, Span>,
    /// For each number, where it is defined as a label, in source order.
    pub local_labels: FxHashMap<i32, Vec<Span>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Text,
    Data,
}

/// Something that has a place in memory.
pub enum Piece {
    /// The definition of a label, which takes no room.
    Label,
    Instruction(Instruction, Option<Reference>),
    Bytes(Vec<u8>),
    /// This many zero bytes.
    Space(u32),
    /// Padding, up to an address that is a multiple of something.
    Align {
        multiple: u32,
        fill: Option<u8>,
    },
}

/// An immediate that depends on the address of a label.
#[derive(Clone, Copy)]
pub struct Reference {
    pub label: Span,
    pub relocation: Relocation,
}

/// How an immediate is made from the address of a label.
///
/// No instruction has room for 32 bits. So `lui` or `auipc` takes the high part of a number, and
/// another instruction adds its low 12 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relocation {
    /// From this instruction to the label.
    Distance,
    /// `%lo`: the low part of the address.
    Low,
    /// `%hi`: the high part of the address.
    High,
    /// `%pcrel_hi`: the high part of the distance.
    RelativeHigh,
    /// `%pcrel_lo`: the low part that goes with the `RelativeHigh` in the labelled instruction.
    RelativeLow,
    /// The low part that goes with the `RelativeHigh` in the instruction before.
    SecondHalf,
}

pub fn parse<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Parsed<'a> {
    let mut parser = Parser::new(source, FxHashMap::default());
    parser.file();

    // A constant may be used before its `.equ`. A second reading knows them all from the start.
    if parser.diagnostics.has_errors() && !parser.constants.is_empty() {
        parser = Parser::new(source, parser.constants);
        parser.file();
    }

    diagnostics.extend(parser.diagnostics.into_sorted());
    parser.parsed
}

type Parse<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a, Token>,
    /// The current token, which no rule has taken yet.
    token: Token,
    span: Span,
    /// Where the token before it is.
    previous: Span,
    section: Section,
    /// The names that `.equ` has defined.
    constants: FxHashMap<&'a str, i32>,
    parsed: Parsed<'a>,
    /// The parser keeps its own, since those of a first reading may be thrown away.
    diagnostics: Diagnostics,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, constants: FxHashMap<&'a str, i32>) -> Self {
        Self {
            source,
            lexer: Token::lexer(source.text()),
            // This lets the first statement start as every other does.
            token: Token::EndOfStatement,
            span: Span::default(),
            previous: Span::default(),
            section: Section::Text,
            constants,
            parsed: Parsed::default(),
            diagnostics: Diagnostics::default(),
        }
    }

    /// file = statement { ( line-end | ";" ) statement }
    fn file(&mut self) {
        while self.accept(Token::EndOfStatement) && !self.diagnostics.is_full() {
            if let Err(error) = self.statement() {
                self.diagnostics.report(error);
            }
            self.skip_rest_of_statement();
        }
    }

    fn statement(&mut self) -> Parse<()> {
        let mut label = None;
        if self.at_label() {
            label = Some(self.label()?);
        }
        if self.at_label() {
            let error = Diagnostic::error(self.span, "a statement can have only one label");
            return Err(error.with_help("give this label a line of its own"));
        }

        match self.token {
            Token::EndOfStatement | Token::EndOfFile => Ok(()),
            Token::Name => self.instruction(),
            Token::Directive => self.directive(label),
            _ => Err(self.expected("an instruction, a directive or a label")),
        }
    }

    fn at_label(&self) -> bool {
        matches!(self.token, Token::Name | Token::Number)
            && self.lexer.clone().next() == Some(Ok(Token::Colon))
    }

    /// label = ( name | number ) ":"
    fn label(&mut self) -> Parse<Span> {
        let span = self.span;
        if self.token == Token::Number {
            let number = self.number("a label that is a number", 0..=i32::MAX)?;
            let definitions = self.parsed.local_labels.entry(number).or_default();
            definitions.push(span);
        } else {
            let name = self.free_name("a label")?;
            let labels = &mut self.parsed.labels;
            labels.define(name, span, span, &mut self.diagnostics);
        }
        self.add(Piece::Label, span);

        // `at_label` has seen that the colon is there.
        self.advance();
        Ok(span)
    }

    /// A name that is not reserved. `wanted` says what it is for, in messages.
    fn free_name(&mut self, wanted: &str) -> Parse<&'a str> {
        let name = self.text();
        if let Some(meaning) = reserved_meaning(&name.to_ascii_lowercase()) {
            let message = format!("`{name}` is {meaning}, so it cannot be {wanted}");
            return Err(Diagnostic::error(self.span, message));
        }
        self.expect(Token::Name, wanted)?;
        Ok(name)
    }

    fn at_number(&self) -> bool {
        self.token == Token::Number || self.constants.contains_key(self.text())
    }

    /// A number or a named constant. `what` names it in messages.
    fn number(&mut self, what: &str, range: RangeInclusive<i32>) -> Parse<i32> {
        let value = self.current_number()?;
        if !range.contains(&value) {
            let text = hints::quoted(self.text());
            let (least, most) = range.into_inner();
            let message = format!("{text} is out of range: {what} is {least} to {most}");
            return Err(Diagnostic::error(self.span, message));
        }
        self.advance();
        Ok(value)
    }

    fn any_number(&mut self) -> Parse<i32> {
        let value = self.current_number()?;
        self.advance();
        Ok(value)
    }

    /// The value of the current token, which must be a number or a named constant.
    fn current_number(&self) -> Parse<i32> {
        if let Some(&value) = self.constants.get(self.text()) {
            return Ok(value);
        }
        if self.token != Token::Number {
            return Err(self.expected("a number"));
        }
        match number_value(self.text()) {
            Ok(value) => Ok(value),
            Err(flaw) => {
                let message = format!("{} {flaw}", hints::quoted(self.text()));
                Err(Diagnostic::error(self.span, message))
            }
        }
    }

    /// Adds a piece whose text runs from `start` to the last token that was read.
    fn add(&mut self, piece: Piece, start: Span) {
        let span = start.to(self.previous);
        match self.section {
            Section::Text => self.parsed.text.push((piece, span)),
            Section::Data => self.parsed.data.push((piece, span)),
        }
    }

    /// The text of the current token.
    fn text(&self) -> &'a str {
        self.source.slice(self.span)
    }

    /// Whether the statement has no more tokens.
    fn at_end(&self) -> bool {
        matches!(self.token, Token::EndOfStatement | Token::EndOfFile)
    }

    /// Fails unless the statement has no more tokens.
    fn end(&self) -> Parse<()> {
        if self.at_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the statement"))
        }
    }

    fn skip_rest_of_statement(&mut self) {
        while !self.at_end() {
            self.advance();
        }
    }

    fn advance(&mut self) {
        self.token = match self.lexer.next() {
            Some(Ok(token)) => token,
            Some(Err(())) => Token::Stray,
            None => Token::EndOfFile,
        };
        self.previous = self.span;
        self.span = self.lexer.span().into();
    }

    /// Takes a token if it is there.
    fn accept(&mut self, token: Token) -> bool {
        let is_there = self.token == token;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes a token that must be there. `wanted` names it in the error.
    fn expect(&mut self, token: Token, wanted: &str) -> Parse<()> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.expected(wanted))
        }
    }

    /// The error for finding the current token in place of what is `wanted`.
    fn expected(&self, wanted: &str) -> Diagnostic {
        if self.at_end() {
            return Diagnostic::error(self.previous.after(), format!("expected {wanted}"));
        }

        let start = self.span.start();
        let first = self.text().chars().next().unwrap_or_default();
        let message = format!("expected {wanted}, found {}", hints::quoted(self.text()));
        let plain_error = Diagnostic::error(self.span, message);
        match (self.token, first) {
            (Token::UnclosedComment, _) => {
                Diagnostic::error(Span::from(start..start + 2), "this `/*` has no `*/`")
            }
            (Token::Stray, '"' | '\'') => {
                Diagnostic::error(self.span, format!("this `{first}` is not closed"))
            }
            (Token::Stray | Token::Number, '+' | '-') => {
                plain_error.with_help("an operand cannot be an expression")
            }
            (Token::Stray, _) => hints::stray_character(first, start),
            (Token::Character, _) => {
                plain_error.with_help("only `.byte` takes a character; write its code")
            }
            _ => plain_error,
        }
    }
}

/// What a word in lower case is, if it cannot be a name.
fn reserved_meaning(word: &str) -> Option<&'static str> {
    let is_acse_pseudo = Pseudo::from_mnemonic(word).is_some_and(|pseudo| !pseudo.is_gnu());
    if is_acse_pseudo || Opcode::from_mnemonic(word).is_some() {
        Some("an instruction")
    } else if Register::named(word).is_some() {
        Some("a register")
    } else {
        None
    }
}
