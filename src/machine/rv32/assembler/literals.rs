//! The values of numbers, characters and strings.

use super::tokens::{Lexeme, Token};
use crate::machine::rv32::Rv32Dialect;
use crate::machine::rv32::dialect::syntax::{Escapes, Family, Syntax, UnknownEscape};
use crate::source::{Diagnostic, Diagnostics, Source};

pub const TOO_WIDE: &str = "does not fit in 32 bits";

/// The value of a number as ACSE 2 writes it, or what is wrong with it.
pub fn number_value(text: &str) -> Result<i32, &'static str> {
    let value = wide_number_value(text, &Rv32Dialect::Acse.description().syntax)?;
    Ok(value as i32)
}

/// A number may have 64 bits, for `.dword`. Where it is used decides whether it fits.
pub fn wide_number_value(text: &str, syntax: &Syntax) -> Result<i64, &'static str> {
    let (radix, digits) = split_radix(text.trim_start_matches(['+', '-']), syntax);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        if radix == 8 {
            return Err("is not a number: one that starts with 0 is octal");
        }
        return Err("is not a number");
    }
    let magnitude = u64::from_str_radix(digits, radix).map_err(|_| TOO_WIDE)?;
    let value = if text.starts_with('-') {
        magnitude.wrapping_neg()
    } else {
        magnitude
    } as i64;
    match syntax.family {
        Family::Acse if magnitude > u64::from(u32::MAX) || as_word(value).is_none() => {
            Err(TOO_WIDE)
        }
        Family::Acse | Family::Venus => Ok((value as i32).into()),
        Family::Gnu | Family::Rars => Ok(value),
    }
}

/// Signed and unsigned numbers are taken alike: from -2^31 to 2^32 - 1.
pub fn as_word(value: i64) -> Option<i32> {
    let fits = i64::from(i32::MIN) <= value && value <= i64::from(u32::MAX);
    if fits { Some(value as i32) } else { None }
}

/// The radix of a number with no sign, and its digits.
fn split_radix<'a>(text: &'a str, syntax: &Syntax) -> (u32, &'a str) {
    let ignores_case = syntax.family != Family::Acse;
    match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'X', ..] if ignores_case => (16, &text[2..]),
        [b'0', b'b', ..] if syntax.has_binary_numbers => (2, &text[2..]),
        [b'0', b'B', ..] if syntax.has_binary_numbers && ignores_case => (2, &text[2..]),
        [b'0', ..] if syntax.leading_zero_is_octal => (8, text),
        _ => (10, text),
    }
}

/// The bytes that a string or a character stands for.
pub fn literal_bytes(
    literal: Lexeme<'_>,
    syntax: &Syntax,
    source: &Source,
    diagnostics: &mut Diagnostics,
) -> Vec<u8> {
    let mut escapes = syntax.escapes;
    if literal.token == Token::Character && escapes.octal_digits == 0 {
        // RARS and Venus read a character by other rules than a string.
        escapes.octal_digits = 3;
        escapes.letters = "bfnrt'\"\\";
    }

    let mut bytes = Vec::new();
    let mut rest = &literal.text[1..literal.text.len() - 1];
    while let Some((plain, after_backslash)) = rest.split_once('\\') {
        bytes.extend_from_slice(&source.original_bytes(plain));
        if let Some(after_escape) = read_escape(after_backslash, escapes, &mut bytes) {
            rest = after_escape;
            continue;
        }
        let (character, after) = after_backslash.split_at(after_backslash.ceil_char_boundary(1));
        match escapes.unknown {
            _ if escapes.has_unicode && character == "u" && !starts_with_code(after) => {
                let message = "`\\u` needs four hexadecimal digits";
                diagnostics.report(Diagnostic::error(literal.span, message));
            }
            UnknownEscape::Dropped => {}
            UnknownEscape::Kept => bytes.push(b'\\'),
            UnknownEscape::DroppedWithWarning => {
                let message =
                    format!("`\\{character}` is no escape, so it stands for `{character}`");
                diagnostics.report(Diagnostic::warning(source.span_of(character), message));
            }
        }
        bytes.extend_from_slice(&source.original_bytes(character));
        rest = after;
    }
    bytes.extend_from_slice(&source.original_bytes(rest));
    bytes
}

fn starts_with_code(text: &str) -> bool {
    text.get(..4)
        .is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// Takes the text after a backslash. If it starts with an escape, this adds the bytes that are
/// meant, and gives the rest of the text.
fn read_escape<'a>(text: &'a str, escapes: Escapes, bytes: &mut Vec<u8>) -> Option<&'a str> {
    let (byte, rest) = match *text.as_bytes().first()? {
        b'0'..=b'7' if escapes.octal_digits > 0 => split_number(text, 8, escapes.octal_digits),
        b'x' | b'X' if escapes.has_hexadecimal => split_number(&text[1..], 16, usize::MAX),
        b'u' if escapes.has_unicode => {
            let character = char::from_u32(u32::from_str_radix(text.get(1..5)?, 16).ok()?)?;
            bytes.extend_from_slice(character.to_string().as_bytes());
            return Some(&text[5..]);
        }
        letter if escapes.letters.as_bytes().contains(&letter) => (meaning_of(letter), &text[1..]),
        _ => return None,
    };
    bytes.push(byte);
    Some(rest)
}

fn meaning_of(letter: u8) -> u8 {
    match letter {
        b'0' => 0,
        b'b' => 0x08,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        itself => itself,
    }
}

/// The low byte of the number that a text starts with, and the rest of the text.
fn split_number(text: &str, radix: u8, most_digits: usize) -> (u8, &str) {
    let mut byte: u8 = 0;
    let mut length = 0;
    for character in text.chars().take(most_digits) {
        let Some(digit) = character.to_digit(radix.into()) else {
            break;
        };
        byte = byte.wrapping_mul(radix).wrapping_add(digit as u8);
        length += 1;
    }
    (byte, &text[length..])
}
