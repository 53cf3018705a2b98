//! The words of Jouette assembly. A word is classed by its whole spelling, in either case.

use crate::machine::real;

/// The most characters that an operand or a label may have, a sign included.
pub const LONGEST_WORD: usize = 10;

/// What a word is read as.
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
    /// The order of the tests matters: `12`, `R1` and `1E5` could all pass for labels.
    pub fn of(word: &str) -> Self {
        if !word.is_ascii() {
            Self::Illegal
        } else if word.len() > LONGEST_WORD {
            Self::TooLong
        } else if let Ok(value) = word.parse::<i64>() {
            // Ten digits can pass 32 bits, and then the number wraps round.
            Self::Integer(value as i32)
        } else if word.strip_prefix(['R', 'r']).is_some_and(is_digits) {
            Self::Register
        } else if let Some(value) = real::parse(word) {
            Self::Real(value)
        } else if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            Self::Label
        } else {
            Self::Illegal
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

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\x0b' | '\x0c')
}

/// The number to write for an integer, in at most ten characters. The lowest integers would need
/// eleven, so for them it is the unsigned number with the same 32 bits.
pub fn integer_spelling(value: i32) -> i64 {
    if value <= -1_000_000_000 {
        i64::from(value as u32)
    } else {
        value.into()
    }
}
