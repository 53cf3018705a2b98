//! The words of Jouette assembly. A word is classed by its whole spelling, in either case.

use crate::machine::real;

/// The most characters that an operand or a label may have, a sign included.
pub const LONGEST_WORD: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Integer(i32),
    Real(f32),
    Register,
    Label,
    TooLong,
    Illegal,
}

impl Class {
    pub fn of(word: &str) -> Self {
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        match word {
            _ if !word.is_ascii() => Self::Illegal,
            _ if word.len() > LONGEST_WORD => Self::TooLong,
            _ if let Ok(value) = word.parse::<i64>() => Self::Integer(value as i32),
            _ if word.strip_prefix(['R', 'r']).is_some_and(is_digits) => Self::Register,
            _ if let Some(value) = real::parse(word) => Self::Real(value),
            _ if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
                Self::Label
            }
            _ => Self::Illegal,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real",
            Self::Register => "a register",
            Self::Label => "a label",
            Self::TooLong | Self::Illegal => "not a word of the language",
        }
    }
}

pub fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\x0b' | '\x0c')
}

/// The number that spells an integer in ten characters. The lowest need eleven, but wrap round from their sum with 2^32.
pub fn integer_spelling(value: i32) -> i64 {
    if value <= -1_000_000_000 {
        i64::from(value as u32)
    } else {
        value.into()
    }
}
