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
    let (radix, digits) = match text.trim_start_matches(['+', '-']) {
        digits if let Some(rest) = digits.strip_prefix("0x") => (16, rest),
        digits if let Some(rest) = digits.strip_prefix("0b") => (2, rest),
        digits if digits.starts_with('0') => (8, digits),
        digits => (10, digits),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(if radix == 8 {
            "is not a number: one that starts with 0 is octal"
        } else {
            "is not a number"
        });
    }
    match (u32::from_str_radix(digits, radix), text.starts_with('-')) {
        (Ok(magnitude), false) => Ok(magnitude as i32),
        (Ok(magnitude @ ..=0x8000_0000), true) => Ok(magnitude.wrapping_neg() as i32),
        _ => Err("does not fit in 32 bits"),
    }
}

/// The bytes that a string or character token of `source` stands for.
pub fn literal_bytes(token: &str, source: &Source, diagnostics: &mut Diagnostics) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), &token[1..token.len() - 1]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend_from_slice(&source.original_bytes(plain));
        let (byte, length) = match escape.as_bytes()[0] {
            b'0'..=b'7' => numeric_escape(escape, 8),
            b'x' | b'X' => {
                let (byte, length) = numeric_escape(&escape[1..], 16);
                (byte, length + 1)
            }
            letter if let Some(place) = b"bfnrtv'\"\\".iter().position(|&own| own == letter) => {
                (b"\x08\x0c\n\r\t\x0b'\"\\"[place], 1)
            }
            _ => {
                let character = &escape[..escape.ceil_char_boundary(1)];
                let message =
                    format!("`\\{character}` is no escape, so it stands for `{character}`");
                diagnostics.report(Diagnostic::warning(source.span_of(character), message));
                rest = escape;
                continue;
            }
        };
        bytes.push(byte);
        rest = &escape[length..];
    }
    bytes.extend_from_slice(&source.original_bytes(rest));
    bytes
}

/// The low byte of the number that `text` starts with, and how many digits that has.
fn numeric_escape(text: &str, radix: u8) -> (u8, usize) {
    let digits = text.chars().map_while(|digit| digit.to_digit(radix.into()));
    digits.fold((0_u8, 0), |(byte, length), digit| {
        (
            byte.wrapping_mul(radix).wrapping_add(digit as u8),
            length + 1,
        )
    })
}
