//! Steps through the tokens of one statement, and words the error for one that is not expected.

use super::{Parse, Parser};
use crate::machine::rv32::assembler::tokens::{Lexeme, Token};
use crate::machine::rv32::dialect::syntax::Family;
use crate::source::{Diagnostic, Span, hints};

#[derive(Default)]
pub struct Cursor<'a> {
    pub lexemes: Vec<Lexeme<'a>>,
    /// The place of the first that no rule has taken yet.
    pub next: usize,
}

impl<'a> Cursor<'a> {
    /// The token that is so many after the present one.
    #[inline]
    pub fn peek(&self, ahead: usize) -> Lexeme<'a> {
        match self.lexemes.get(self.next + ahead) {
            Some(&lexeme) => lexeme,
            None => Lexeme {
                token: Token::End,
                text: "",
                span: self.previous().after(),
                follows_blank: true,
            },
        }
    }

    #[inline]
    pub fn token(&self) -> Token {
        self.lexemes
            .get(self.next)
            .map_or(Token::End, |lexeme| lexeme.token)
    }

    #[inline]
    pub fn text(&self) -> &'a str {
        self.lexemes.get(self.next).map_or("", |lexeme| lexeme.text)
    }

    pub fn span(&self) -> Span {
        self.peek(0).span
    }

    /// Where the last token that was taken is.
    pub fn previous(&self) -> Span {
        self.lexemes[..self.next]
            .last()
            .map(|lexeme| lexeme.span)
            .unwrap_or_default()
    }

    pub fn is_at_end(&self) -> bool {
        self.next == self.lexemes.len()
    }

    pub fn advance(&mut self) {
        self.next = self.lexemes.len().min(self.next + 1);
    }

    /// Takes a token if it is there.
    pub fn accept(&mut self, token: Token) -> bool {
        let is_there = self.token() == token;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes all the tokens that are left.
    pub fn take_rest(&mut self) -> Vec<Lexeme<'a>> {
        let rest = self.lexemes[self.next..].to_vec();
        self.next = self.lexemes.len();
        rest
    }
}

/// Some tokens as text again.
pub fn joined(lexemes: &[Lexeme<'_>]) -> String {
    let mut text = String::new();
    for lexeme in lexemes {
        if lexeme.follows_blank && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(lexeme.text);
    }
    text
}

impl Parser<'_> {
    /// Takes a token that must be there. `wanted` names it in the error.
    pub(super) fn expect(&mut self, token: Token, wanted: &str) -> Parse<()> {
        if self.at.accept(token) {
            Ok(())
        } else {
            Err(self.expected(wanted))
        }
    }

    /// Takes what stands between two operands.
    pub(super) fn comma(&mut self) -> Parse<()> {
        if self.syntax.commas_are_blanks || self.at.accept(Token::Comma) {
            return Ok(());
        }
        let error = self.expected("`,`");
        if self.at.is_at_end() {
            return Err(error.with_help("an operand is missing"));
        }
        Err(error.with_help("put `,` between operands"))
    }

    /// Takes the same if another operand follows.
    pub(super) fn has_more(&mut self) -> bool {
        if self.syntax.commas_are_blanks {
            !self.at.is_at_end()
        } else {
            self.at.accept(Token::Comma)
        }
    }

    /// Fails unless the statement has no more tokens.
    pub(super) fn end(&self) -> Parse<()> {
        if self.at.is_at_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the statement"))
        }
    }

    /// The error for finding the current token in place of what is `wanted`.
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let Lexeme {
            token, text, span, ..
        } = self.at.peek(0);
        let Some(first) = text.chars().next() else {
            return Diagnostic::error(span, format!("expected {wanted}"));
        };
        let plain_error = Diagnostic::error(
            span,
            format!("expected {wanted}, found {}", hints::quoted(text)),
        );
        let is_acse = self.syntax.family == Family::Acse;
        match (token, first) {
            (Token::UnclosedComment, _) => Diagnostic::error(
                Span::from(span.start()..span.start() + 2),
                "this `/*` has no `*/`",
            ),
            (Token::Stray, '"' | '\'') => {
                Diagnostic::error(span, format!("this `{first}` is not closed"))
            }
            (Token::Stray | Token::Number, '+' | '-') if self.syntax.family != Family::Venus => {
                plain_error.with_help("an operand cannot be an expression")
            }
            (Token::Stray, _) if self.source.slice(span) == text => {
                hints::stray_character(first, span.start())
            }
            (Token::Character, _) if is_acse => {
                plain_error.with_help("only `.byte` takes a character; write its code")
            }
            _ => plain_error,
        }
    }
}
