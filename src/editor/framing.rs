//! A message of either protocol as bytes: a length, an empty line, and then JSON.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

const MOST_MESSAGE_BYTES: u64 = 64 << 20;

/// Gives the text of the next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(1000).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None => break,
        }
    }
    let Some(length) = length.filter(|&length| length <= MOST_MESSAGE_BYTES) else {
        return Err(io::Error::other("a message has no usable length"));
    };

    let mut bytes = Vec::new();
    input.take(length).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    Ok(Some(without_lone_surrogates(&text)))
}

pub fn write(message: &Value) -> io::Result<()> {
    let text = message.to_string();
    let mut stdout = io::stdout().lock();
    write!(stdout, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    stdout.flush()
}

/// An editor's text is UTF-16, and may hold half of a pair. JSON can say that, but a Rust string
/// cannot. The replacement character is as wide, so that all positions stay right.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE_LENGTH: usize = r"\ud800".len();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended += &rest[..start];
        rest = &rest[start..];

        let second = rest.get(ESCAPE_LENGTH..).and_then(escaped_unit);
        let length = match (escaped_unit(rest), second) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => 2 * ESCAPE_LENGTH,
            (Some(0xd800..=0xdfff), _) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE_LENGTH..];
                continue;
            }
            // The character after the backslash may be another backslash.
            _ => rest.ceil_char_boundary(2),
        };
        mended += &rest[..length];
        rest = &rest[length..];
    }
    mended + rest
}

/// The value of the `\u` escape with which a text starts.
fn escaped_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix(r"\u")?.get(..4)?;
    u16::from_str_radix(digits, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_half_a_pair_is_replaced() {
        let mended = without_lone_surrogates(r#""\ud83d \ud83d\ude00 \\ud83d \ude00 \u00e9""#);
        let text: String = serde_json::from_str(&mended).unwrap();
        assert_eq!(text, "\u{fffd} 😀 \\ud83d \u{fffd} é");
    }
}
