//! A text as its language's scanner sees it, in a form that is the same for every language.

use std::ops::Range;

use super::Language;
use crate::lang::lance::Dialect;
use crate::lang::scanner::Vocabulary;
use crate::lang::{lance, upascal, while_lang};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Name,
    Number,
    /// Such as `1.5`.
    Fixed,
    /// Such as `1e5`.
    Float,
    String,
    /// A keyword, an operator or punctuation.
    Symbol,
}

/// A token, and where it is in the text.
#[derive(Clone, Debug)]
pub struct Word {
    pub class: Class,
    pub range: Range<usize>,
}

/// The tokens of a text whose lines end in LF. Gives `None` if some of it is no token.
pub fn words(text: &str, language: Language, dialect: Dialect) -> Option<Vec<Word>> {
    match language {
        Language::Lance => scan(text, |token| lance_class(token, dialect)),
        Language::While => scan(text, while_class),
        Language::Upascal => scan(text, upascal_class),
    }
}

fn scan<T: Vocabulary>(text: &str, class_of: impl Fn(T) -> Class) -> Option<Vec<Word>> {
    let mut words = Vec::new();
    for (token, range) in T::lexer(text).spanned() {
        let token = token.ok()?;
        if token.mistake(range.clone().into()).is_some() {
            return None;
        }
        words.push(Word {
            class: class_of(token),
            range,
        });
    }
    Some(words)
}

fn lance_class(token: lance::Token, dialect: Dialect) -> Class {
    use lance::Token;
    match token {
        Token::Name => Class::Name,
        Token::For | Token::Break | Token::Continue if dialect != Dialect::Extended => Class::Name,
        Token::Number => Class::Number,
        _ => Class::Symbol,
    }
}

fn while_class(token: while_lang::Token) -> Class {
    use while_lang::Token;
    match token {
        Token::Name => Class::Name,
        Token::Number => Class::Number,
        Token::String => Class::String,
        _ => Class::Symbol,
    }
}

fn upascal_class(token: upascal::Token) -> Class {
    use upascal::Token;
    match token {
        Token::Identifier => Class::Name,
        Token::IntegerLit => Class::Number,
        Token::FixedLit => Class::Fixed,
        Token::FloatLit => Class::Float,
        Token::StringLit => Class::String,
        _ => Class::Symbol,
    }
}
