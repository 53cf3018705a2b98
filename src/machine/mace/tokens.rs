//! The tokens of MACE assembly. Line ends are white space like any other.

use logos::{Lexer, Logos};

use super::{Opcode, Version};
use crate::source::block_comment;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c]+")]
pub enum Token {
    #[token(".data")]
    #[token(".DATA")]
    Data,
    #[token(".text")]
    #[token(".TEXT")]
    Text,
    #[token(".word")]
    #[token(".WORD")]
    Word,
    #[token(".space")]
    #[token(".SPACE")]
    Space,
    #[regex("[Rr][0-9]+", priority = 5)]
    Register,
    /// A mnemonic or a label.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("-?(0x[0-9A-Fa-f]+|[0-9]+)")]
    Number,
    #[token("#")]
    Hash,
    #[token(":")]
    Colon,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("/*", skip_comment)]
    Comment,
    /// A character that starts no token.
    Stray,
    End,
}

/// As in the original, a comment that is never closed runs to the end of the file.
fn skip_comment(lexer: &mut Lexer<'_, Token>) -> logos::Skip {
    block_comment(lexer);
    logos::Skip
}

/// The opcode that a name stands for. A mnemonic is all capitals or all lower case; `Add` is a
/// label.
pub fn mnemonic(name: &str) -> Option<Opcode> {
    if name.bytes().all(|byte| byte.is_ascii_lowercase()) {
        Opcode::from_mnemonic(&name.to_ascii_uppercase())
    } else {
        Opcode::from_mnemonic(name)
    }
}

/// The opcode of a name that only the early releases of ACSE 1.1 have: they write XOR where the
/// later ones write EOR.
pub fn early_mnemonic(name: &str) -> Option<Opcode> {
    match name {
        "XORL" | "xorl" => Some(Opcode::Eorl),
        "XORB" | "xorb" => Some(Opcode::Eorb),
        "XORLI" | "xorli" => Some(Opcode::Eorli),
        "XORBI" | "xorbi" => Some(Opcode::Eorbi),
        _ => None,
    }
}

/// The value of a number token, saturating far outside 32 bits. From ACSE 1.2 on a leading 0 means
/// octal, where 8 and 9 give `None`.
pub fn number_value(text: &str, version: Version) -> Option<i64> {
    let mut digits = text.trim_start_matches('-');
    let mut radix = 10;
    if let Some(after_prefix) = digits.strip_prefix("0x") {
        digits = after_prefix;
        radix = 16;
    } else if digits.starts_with('0') && version == Version::Acse1_2 {
        radix = 8;
    }

    let mut magnitude: i64 = 0;
    for character in digits.chars() {
        let digit = character.to_digit(radix)?;
        magnitude = magnitude.saturating_mul(i64::from(radix));
        magnitude = magnitude.saturating_add(i64::from(digit));
    }

    if text.starts_with('-') {
        Some(-magnitude)
    } else {
        Some(magnitude)
    }
}
