//! The tokens of RV32 assembly, and the values of its numbers and strings.

use logos::Logos;

use crate::source::{Diagnostic, Diagnostics, Source, block_comment};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0b\x0c]+")]
#[logos(skip(r"(#|//)[^\n]*", allow_greedy = true))]
pub enum Token {
    /// A mnemonic, a register, a label or a constant.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"\.[A-Za-z0-9_]*")]
    Directive,
    /// `%lo`, `%hi` and their like.
    #[regex("%[A-Za-z0-9_]*")]
    Operator,
    /// `1b` or `1f`.
    #[regex("[0-9]+[bf]", priority = 9)]
    LocalReference,
    #[regex("[+-]?[0-9][A-Za-z0-9_]*")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"'([^'\\\n]|\\[^\n])*'")]
    Character,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("\n")]
    #[token(";")]
    EndOfStatement,
    #[token("/*", block_comment)]
    UnclosedComment,
    /// Text that starts no token.
    Stray,
    EndOfFile,
}

/// The value of a number token as 32 bits, or what is wrong with it.
pub fn number_value(text: &str) -> Result<i32, &'static str> {
    let (radix, digits) = split_radix(text.trim_start_matches(['+', '-']));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        if radix == 8 {
            return Err("is not a number: one that starts with 0 is octal");
        }
        return Err("is not a number");
    }

    // Signed and unsigned numbers are taken alike: from -2^31 to 2^32 - 1.
    let is_negative = text.starts_with('-');
    match u32::from_str_radix(digits, radix) {
        Ok(magnitude) if !is_negative => Ok(magnitude as i32),
        Ok(magnitude) if magnitude <= 1 << 31 => Ok(magnitude.wrapping_neg() as i32),
        _ => Err("does not fit in 32 bits"),
    }
}

/// The radix of a number with no sign, and its digits.
fn split_radix(text: &str) -> (u32, &str) {
    if let Some(digits) = text.strip_prefix("0x") {
        (16, digits)
    } else if let Some(digits) = text.strip_prefix("0b") {
        (2, digits)
    } else if text.starts_with('0') {
        (8, text)
    } else {
        (10, text)
    }
}

/// The bytes that a string or character token of `source` stands for.
pub fn literal_bytes(token: &str, source: &Source, diagnostics: &mut Diagnostics) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = &token[1..token.len() - 1];
    while let Some((plain, after_backslash)) = rest.split_once('\\') {
        bytes.extend_from_slice(&source.original_bytes(plain));
        if let Some((byte, after_escape)) = split_escape(after_backslash) {
            bytes.push(byte);
            rest = after_escape;
        } else {
            let character = &after_backslash[..after_backslash.ceil_char_boundary(1)];
            let message = format!("`\\{character}` is no escape, so it stands for `{character}`");
            diagnostics.report(Diagnostic::warning(source.span_of(character), message));
            rest = after_backslash;
        }
    }
    bytes.extend_from_slice(&source.original_bytes(rest));
    bytes
}

/// Takes the text after a backslash. If it starts with one of C's escapes, this gives the byte that
/// is meant, and the rest of the text.
fn split_escape(text: &str) -> Option<(u8, &str)> {
    let byte = match text.as_bytes()[0] {
        b'0'..=b'7' => return Some(split_number(text, 8)),
        b'x' | b'X' => return Some(split_number(&text[1..], 16)),
        b'b' => 0x08,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        itself @ (b'\'' | b'"' | b'\\') => itself,
        _ => return None,
    };
    Some((byte, &text[1..]))
}

/// The low byte of the number that a text starts with, and the rest of the text.
fn split_number(text: &str, radix: u8) -> (u8, &str) {
    let mut byte: u8 = 0;
    let mut length = 0;
    for character in text.chars() {
        let Some(digit) = character.to_digit(radix.into()) else {
            break;
        };
        byte = byte.wrapping_mul(radix).wrapping_add(digit as u8);
        length += 1;
    }
    (byte, &text[length..])
}
