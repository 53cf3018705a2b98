//! A source file as tokens that can be edited. Blanks and comments are kept, so any text, even a
//! wrong one, comes back unchanged if nothing is edited.
//!
//! An edit changes only what is printed. Positions and words stay as they were read, so a loop can
//! edit as it goes.

use std::ops::Range;

use crate::language::Language;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Keyword,
    Name,
    Number,
    String,
    Symbol,
    /// Stands before the first token and after the last, so that every real token has two
    /// neighbours.
    Edge,
}

struct Token {
    kind: Kind,
    /// The blanks and comments in front of it.
    gap: String,
    /// As it was read, but in lower case where the language ignores case.
    word: String,
    printed: String,
}

pub struct Tokens {
    pub language: Language,
    pub comments: Vec<String>,
    list: Vec<Token>,
}

impl Tokens {
    pub fn read(language: Language, source: &[u8]) -> Self {
        let mut tokens = Self {
            language,
            comments: Vec::new(),
            list: Vec::new(),
        };
        tokens.push(Kind::Edge, String::new(), String::new());
        let mut gap = String::new();
        let mut rest = source;
        while !rest.is_empty() {
            if let Some(length) = comment_length(language, rest) {
                let comment = text_of(&rest[..length]);
                gap += &comment;
                tokens.comments.push(comment);
                rest = &rest[length..];
            } else if !rest[0].is_ascii_graphic() {
                gap.push(char::from(rest[0]));
                rest = &rest[1..];
            } else {
                let (kind, length) = next_token(language, rest);
                tokens.push(kind, gap, text_of(&rest[..length]));
                gap = String::new();
                rest = &rest[length..];
            }
        }
        tokens.push(Kind::Edge, gap, String::new());
        tokens
    }

    pub fn print(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for token in &self.list {
            bytes.extend(token.gap.chars().map(|character| character as u8));
            bytes.extend(token.printed.chars().map(|character| character as u8));
        }
        bytes
    }

    /// The position of the edge after the last token.
    pub fn end(&self) -> usize {
        self.list.len() - 1
    }

    pub fn positions(&self) -> Range<usize> {
        1..self.end()
    }

    pub fn positions_of(&self, word: &str) -> Vec<usize> {
        self.positions()
            .filter(|&at| self.word(at) == word)
            .collect()
    }

    pub fn positions_of_kind(&self, kind: Kind) -> Vec<usize> {
        self.positions()
            .filter(|&at| self.kind(at) == kind)
            .collect()
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.list.get(at).map_or(Kind::Edge, |token| token.kind)
    }

    pub fn word(&self, at: usize) -> &str {
        self.list.get(at).map_or("", |token| &token.word)
    }

    /// What will be printed for these tokens, on one line and with no comments.
    pub fn text(&self, range: Range<usize>) -> String {
        let tokens = self.list.get(range).unwrap_or_default();
        let texts: Vec<&str> = tokens.iter().map(|token| token.printed.as_str()).collect();
        texts.join(" ")
    }

    pub fn replace(&mut self, at: usize, text: &str) {
        if let Some(token) = self.list.get_mut(at) {
            token.printed = format!(" {text} ");
        }
    }

    pub fn remove(&mut self, range: Range<usize>) {
        for at in range {
            self.replace(at, "");
        }
    }

    pub fn wrap(&mut self, range: Range<usize>, opening: &str, closing: &str) {
        let first = self.text(range.start..range.start + 1);
        self.replace(range.start, &format!("{opening} {first}"));
        let last = self.text(range.end - 1..range.end);
        self.replace(range.end - 1, &format!("{last} {closing}"));
    }

    fn push(&mut self, mut kind: Kind, gap: String, printed: String) {
        let mut word = printed.clone();
        if self.language == Language::Upascal && kind != Kind::String {
            word.make_ascii_lowercase();
        }
        if kind == Kind::Name && self.language.is_keyword(&word) {
            kind = Kind::Keyword;
        }
        self.list.push(Token {
            kind,
            gap,
            word,
            printed,
        });
    }
}

/// One character for each byte, so that a source in any encoding survives.
fn text_of(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

fn comment_length(language: Language, rest: &[u8]) -> Option<usize> {
    let brackets: &[(&str, &str)] = match language {
        Language::Lance => &[("/*", "*/"), ("//", "\n")],
        Language::While | Language::Upascal => &[("{", "}")],
    };
    let (opening, closing) = brackets
        .iter()
        .find(|(opening, _)| rest.starts_with(opening.as_bytes()))?;
    for at in opening.len()..rest.len() {
        if rest[at..].starts_with(closing.as_bytes()) {
            return Some(at + closing.len());
        }
    }
    Some(rest.len())
}

/// The kind and the length of the token that `rest` starts with.
fn next_token(language: Language, rest: &[u8]) -> (Kind, usize) {
    const PAIRS: [&str; 10] = [":=", "<=", ">=", "<>", "==", "!=", "<<", ">>", "&&", "||"];
    match rest[0] {
        b'0'..=b'9' => (Kind::Number, number_length(language, rest)),
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
            let length = rest
                .iter()
                .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                .count();
            (Kind::Name, length)
        }
        b'\'' if language != Language::Lance => (Kind::String, string_length(rest)),
        _ if PAIRS.iter().any(|pair| rest.starts_with(pair.as_bytes())) => (Kind::Symbol, 2),
        _ => (Kind::Symbol, 1),
    }
}

fn number_length(language: Language, rest: &[u8]) -> usize {
    let digits_from = |start: usize| count_digits(&rest[start..]);
    let mut length = digits_from(0);
    if language != Language::Upascal {
        return length;
    }
    if let [b'.', b'0'..=b'9', ..] = rest[length..] {
        length += 1 + digits_from(length + 1);
    }
    match rest[length..] {
        [b'e' | b'E', b'0'..=b'9', ..] => length + 1 + digits_from(length + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => length + 2 + digits_from(length + 2),
        _ => length,
    }
}

/// How many digits the text starts with.
fn count_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// A doubled quote does not end a string, and the end of the line does.
fn string_length(rest: &[u8]) -> usize {
    let mut length = 1;
    loop {
        match rest[length..] {
            [b'\'', b'\'', ..] => length += 2,
            [b'\'', ..] => return length + 1,
            [] | [b'\n', ..] => return length,
            _ => length += 1,
        }
    }
}
