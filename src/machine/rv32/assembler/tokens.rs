//! Splits RV32 assembly into statements, and those into tokens. The dialects differ in nearly every
//! rule here, so this is written by hand.

use crate::machine::rv32::dialect::syntax::{Expressions, Family, Syntax};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A mnemonic, a register, a label or a constant. Where a label may have a dot, a directive too.
    Name,
    Directive,
    /// `%lo`, `%hi` and their like, or a parameter of one of RARS's macros.
    Operator,
    /// `1b` or `1f`.
    LocalReference,
    Number,
    String,
    Character,
    /// `+`, `<<`, `=` and the rest.
    Sign,
    Comma,
    Colon,
    Open,
    Close,
    UnclosedComment,
    /// Text that starts no token.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'a> {
    pub token: Token,
    pub text: &'a str,
    pub span: Span,
    pub follows_blank: bool,
}

/// The longer come first.
const SIGNS: [&str; 21] = [
    "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "%", "|", "&", "^", "~",
    "!", "<", ">", "=",
];
const OPERATORS: [&str; 5] = ["%hi", "%lo", "%pcrel_hi", "%pcrel_lo", "%got_pcrel_hi"];

pub struct Scanner<'a> {
    text: &'a str,
    position: usize,
    syntax: &'static Syntax,
    /// Where the text is in the source.
    span: Span,
    /// If not, a macro has put its arguments in, and every token is said to be at all of `span`.
    is_as_written: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, span: Span, is_as_written: bool, syntax: &'static Syntax) -> Self {
        Self {
            text,
            position: 0,
            syntax,
            span,
            is_as_written,
        }
    }

    /// Fills `lexemes` with the next statement, and gives its text. It may be empty.
    pub fn next_statement(&mut self, lexemes: &mut Vec<Lexeme<'a>>) -> Option<Line<'a>> {
        if self.position > self.text.len() {
            return None;
        }
        lexemes.clear();
        let mut extent = self.position..self.position;
        loop {
            let before_blanks = self.position;
            self.skip_blanks(lexemes.is_empty());
            let follows_blank = self.position > before_blanks || lexemes.is_empty();
            let start = self.position;
            match self.text.as_bytes().get(start) {
                None | Some(b'\n') => break,
                Some(b';') if self.syntax.is_like_c => break,
                Some(_) => {}
            }
            let (token, length) = self.token(&self.text[start..], follows_blank);
            self.position += length;
            if lexemes.is_empty() {
                extent.start = start;
            }
            extent.end = self.position;
            let text = &self.text[start..self.position];
            lexemes.push(Lexeme {
                token,
                text,
                span: self.span_of(start, self.position),
                follows_blank,
            });
        }
        self.position += 1;
        let span = self.span_of(extent.start, extent.end);
        Some(Line {
            text: &self.text[extent],
            span,
            is_as_written: self.is_as_written,
        })
    }

    fn span_of(&self, start: usize, end: usize) -> Span {
        if !self.is_as_written {
            return self.span;
        }
        Span::from(self.span.start() + start..self.span.start() + end)
    }

    /// Skips comments too, but stops at one that is never closed.
    fn skip_blanks(&mut self, starts_statement: bool) {
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            match rest {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => self.position += 1,
                [b',', ..] if self.syntax.commas_are_blanks => self.position += 1,
                [b'#', ..] if starts_statement && self.is_definition(rest) => return,
                [b'#', ..] => self.skip_line(),
                [b'/', b'/', ..] if self.syntax.is_like_c => self.skip_line(),
                [b'/', b'*', ..] if self.syntax.is_like_c => {
                    match self.text[self.position + 2..].find("*/") {
                        Some(inside) => self.position += inside + "/**/".len(),
                        None => return,
                    }
                }
                _ => return,
            }
        }
    }

    fn is_definition(&self, rest: &[u8]) -> bool {
        rest.starts_with(b"#define ") && self.syntax.directives.contains(&"#define")
    }

    fn skip_line(&mut self) {
        let rest = &self.text[self.position..];
        self.position += rest.find('\n').unwrap_or(rest.len());
    }

    /// The token that a text starts with, and its length.
    fn token(&self, rest: &str, follows_blank: bool) -> (Token, usize) {
        match rest.as_bytes() {
            [b',', ..] => (Token::Comma, 1),
            [b':', ..] => (Token::Colon, 1),
            [b'(', ..] => (Token::Open, 1),
            [b')', ..] => (Token::Close, 1),
            [b'"', ..] => quoted(rest, Token::String),
            [b'\'', ..] => quoted(rest, Token::Character),
            [b'#', ..] => (Token::Directive, "#define".len()),
            [b'/', b'*', ..] if self.syntax.is_like_c => (Token::UnclosedComment, rest.len()),
            _ if self.syntax.family == Family::Venus => venus_word(rest, follows_blank),
            _ => self.word_or_sign(rest),
        }
    }

    fn word_or_sign(&self, rest: &str) -> (Token, usize) {
        let has_expressions = self.syntax.expressions == Expressions::Full;
        let names_have_dots = self.syntax.family != Family::Acse;
        // The length of a word that starts with any one character.
        let length = |is_part: fn(u8) -> bool| {
            1 + rest
                .bytes()
                .skip(1)
                .take_while(|&byte| is_part(byte))
                .count()
        };
        match rest.as_bytes() {
            [b'0'..=b'9', ..] => number_or_local_reference(&rest[..length(is_word_byte)]),
            [b'+' | b'-', b'0'..=b'9', ..] if !has_expressions => {
                (Token::Number, length(is_word_byte))
            }
            [b'%', ..]
                if !has_expressions || OPERATORS.contains(&&rest[..length(is_word_byte)]) =>
            {
                (Token::Operator, length(is_word_byte))
            }
            _ if names_have_dots && rest.starts_with(is_in_dotted_name) => {
                let end = rest.find(|next| !is_in_dotted_name(next));
                (Token::Name, end.unwrap_or(rest.len()))
            }
            [b'.', ..] => (Token::Directive, length(is_word_byte)),
            [first, ..] if is_word_byte(*first) => (Token::Name, length(is_word_byte)),
            _ => match SIGNS
                .iter()
                .find(|sign| has_expressions && rest.starts_with(**sign))
            {
                Some(sign) => (Token::Sign, sign.len()),
                None => (Token::Stray, rest.ceil_char_boundary(1)),
            },
        }
    }
}

/// The text of one statement, which a macro may keep to be scanned again.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    pub span: Span,
    pub is_as_written: bool,
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The letters of every alphabet count.
fn is_in_dotted_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '$')
}

fn number_or_local_reference(word: &str) -> (Token, usize) {
    let is_reference = match word.strip_suffix(['b', 'f']) {
        Some(digits) => digits.bytes().all(|digit| digit.is_ascii_digit()),
        None => false,
    };
    (
        if is_reference {
            Token::LocalReference
        } else {
            Token::Number
        },
        word.len(),
    )
}

/// One that is not closed is stray, as far as the end of its line.
fn quoted(rest: &str, token: Token) -> (Token, usize) {
    let bytes = rest.as_bytes();
    let mut place = 1;
    while place < bytes.len() && bytes[place] != b'\n' {
        if bytes[place] == bytes[0] {
            return (token, place + 1);
        }
        let escapes_next =
            bytes[place] == b'\\' && bytes.get(place + 1).is_some_and(|&next| next != b'\n');
        place += if escapes_next { 2 } else { 1 };
    }
    (Token::Stray, place)
}

/// In Venus almost any character may be in a name. So a word is a number only if it looks like one,
/// and a sign is an operator only outside the definition of a label.
fn venus_word(rest: &str, follows_blank: bool) -> (Token, usize) {
    let ends_word =
        |next: char| next.is_ascii_whitespace() || next == '\x0b' || ":(),#\"'".contains(next);
    let whole = &rest[..rest.find(ends_word).unwrap_or(rest.len())];
    if whole.is_empty() {
        return (Token::Stray, 1);
    }
    if rest[whole.len()..].starts_with(':') && !looks_like_number(whole) {
        return (Token::Name, whole.len());
    }
    if whole.starts_with(['+', '-']) {
        let is_signed_number = follows_blank && looks_like_number(&whole[1..]);
        return if is_signed_number {
            (Token::Number, whole.len())
        } else {
            (Token::Sign, 1)
        };
    }
    let word = &whole[..whole.find(['+', '-']).unwrap_or(whole.len())];
    match number_or_local_reference(word) {
        (Token::LocalReference, length) if length > 1 => (Token::LocalReference, length),
        _ if looks_like_number(word) => (Token::Number, word.len()),
        _ => (Token::Name, word.len()),
    }
}

fn looks_like_number(word: &str) -> bool {
    let (digits, radix) = match word.get(..2) {
        Some("0x" | "0X") => (&word[2..], 16),
        Some("0b") => (&word[2..], 2),
        _ => (word, 10),
    };
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}
