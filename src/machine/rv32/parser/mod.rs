//! Reads RV32 assembly into pieces that have no addresses yet. After an error it goes on at the next statement.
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
    /// The text, then the data.
    pub sections: [Vec<(Piece, Span)>; 2],
    /// Labels are known by the place of their definition.
    pub labels: Labels<'a, Span>,
    /// For each number, where it is defined as a label, in source order.
    pub local_labels: FxHashMap<i32, Vec<Span>>,
}

pub enum Piece {
    Label,
    Instruction(Instruction, Option<Reference>),
    Bytes(Vec<u8>),
    Space(u32),
    Align { multiple: u32, fill: Option<u8> },
}

/// An immediate that depends on the address of a label.
#[derive(Clone, Copy)]
pub struct Reference {
    pub label: Span,
    pub relocation: Relocation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relocation {
    /// From this instruction to the label.
    Distance,
    Low,
    High,
    /// The high part of the distance.
    RelativeHigh,
    /// The low part that goes with the `RelativeHigh` in the labelled instruction.
    RelativeLow,
    /// The low part that goes with the `RelativeHigh` in the instruction before.
    SecondHalf,
}

pub fn parse<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Parsed<'a> {
    let mut parser = Parser::new(source, FxHashMap::default()).file();
    // A constant may be used before its `.equ`. A second reading knows them all from the start.
    if parser.diagnostics.has_errors() && !parser.constants.is_empty() {
        parser = Parser::new(source, parser.constants).file();
    }
    diagnostics.extend(parser.diagnostics.into_sorted());
    parser.parsed
}

type Parse<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a, Token>,
    token: Token,
    span: Span,
    previous: Span,
    section: usize,
    constants: FxHashMap<&'a str, i32>,
    parsed: Parsed<'a>,
    diagnostics: Diagnostics,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, constants: FxHashMap<&'a str, i32>) -> Self {
        Self {
            source,
            lexer: Token::lexer(source.text()),
            token: Token::EndOfStatement,
            span: Span::default(),
            previous: Span::default(),
            section: 0,
            constants,
            parsed: Parsed::default(),
            diagnostics: Diagnostics::default(),
        }
    }

    fn file(mut self) -> Self {
        while self.accept(Token::EndOfStatement) && !self.diagnostics.is_full() {
            if let Err(error) = self.statement() {
                self.diagnostics.report(error);
            }
            while !self.at_end() {
                self.advance();
            }
        }
        self
    }

    fn statement(&mut self) -> Parse<()> {
        let label = self.at_label().then(|| self.label()).transpose()?;
        match self.token {
            _ if self.at_end() => Ok(()),
            _ if self.at_label() => Err(Diagnostic::error(
                self.span,
                "a statement can have only one label",
            )
            .with_help("give this label a line of its own")),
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
            self.parsed
                .local_labels
                .entry(number)
                .or_default()
                .push(span);
        } else {
            let name = self.free_name("a label")?;
            self.parsed
                .labels
                .define(name, span, span, &mut self.diagnostics);
        }
        self.advance();
        self.parsed.sections[self.section].push((Piece::Label, span));
        Ok(span)
    }

    /// A name that is not reserved.
    fn free_name(&mut self, wanted: &str) -> Parse<&'a str> {
        let (name, word) = (self.text(), self.text().to_ascii_lowercase());
        let is_mnemonic = Opcode::from_mnemonic(&word).is_some()
            || Pseudo::from_mnemonic(&word).is_some_and(|own| !own.is_gnu());
        if is_mnemonic || Register::named(&word).is_some() {
            let what = if is_mnemonic {
                "an instruction"
            } else {
                "a register"
            };
            return Err(Diagnostic::error(
                self.span,
                format!("`{name}` is {what}, so it cannot be {wanted}"),
            ));
        }
        self.expect(Token::Name, wanted).map(|()| name)
    }

    fn at_number(&self) -> bool {
        self.token == Token::Number || self.constants.contains_key(self.text())
    }

    /// A number or a named constant. `what` names it in messages.
    fn number(&mut self, what: &str, range: RangeInclusive<i32>) -> Parse<i32> {
        let text = hints::quoted(self.text());
        let value = match self.constants.get(self.text()) {
            Some(&value) => value,
            None if self.token != Token::Number => return Err(self.expected("a number")),
            None => number_value(self.text())
                .map_err(|flaw| Diagnostic::error(self.span, format!("{text} {flaw}")))?,
        };
        if !range.contains(&value) {
            let (least, most) = range.into_inner();
            return Err(Diagnostic::error(
                self.span,
                format!("{text} is out of range: {what} is {least} to {most}"),
            ));
        }
        self.advance();
        Ok(value)
    }

    fn any_number(&mut self) -> Parse<i32> {
        self.number("", i32::MIN..=i32::MAX)
    }

    /// Adds a piece whose text runs from `start` to the last token that was read.
    fn add(&mut self, piece: Piece, start: Span) {
        self.parsed.sections[self.section].push((piece, start.to(self.previous)));
    }

    fn text(&self) -> &'a str {
        self.source.slice(self.span)
    }

    fn at_end(&self) -> bool {
        matches!(self.token, Token::EndOfStatement | Token::EndOfFile)
    }

    fn end(&self) -> Parse<()> {
        if self.at_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the statement"))
        }
    }

    fn advance(&mut self) {
        self.token = self
            .lexer
            .next()
            .map_or(Token::EndOfFile, |token| token.unwrap_or(Token::Stray));
        self.previous = std::mem::replace(&mut self.span, self.lexer.span().into());
    }

    fn accept(&mut self, token: Token) -> bool {
        let is_there = self.token == token;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parse<()> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.expected(wanted))
        }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let (start, first) = (
            self.span.start(),
            self.text().chars().next().unwrap_or_default(),
        );
        let found = || {
            Diagnostic::error(
                self.span,
                format!("expected {wanted}, found {}", hints::quoted(self.text())),
            )
        };
        match (self.token, first) {
            _ if self.at_end() => {
                Diagnostic::error(self.previous.after(), format!("expected {wanted}"))
            }
            (Token::UnclosedComment, _) => {
                Diagnostic::error(Span::from(start..start + 2), "this `/*` has no `*/`")
            }
            (Token::Stray, '"' | '\'') => {
                Diagnostic::error(self.span, format!("this `{first}` is not closed"))
            }
            (Token::Stray | Token::Number, '+' | '-') => {
                found().with_help("an operand cannot be an expression")
            }
            (Token::Stray, _) => hints::stray_character(first, start),
            (Token::Character, _) => {
                found().with_help("only `.byte` takes a character; write its code")
            }
            _ => found(),
        }
    }
}
