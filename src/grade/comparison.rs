//! Compares what a program printed with a file that a person saved.

use std::str::FromStr;

use crate::source::{Encoding, decode, utf16_encoding};

/// What a saved file may stand for, the bytes themselves first and the likeliest last.
///
/// Editors and shells add a byte-order mark or a Ctrl-Z, and change line ends and encodings. But a
/// program can print any of those itself, so the bytes alone do not tell.
pub fn readings(saved: &[u8]) -> Vec<Vec<u8>> {
    let mut readings = vec![saved.to_vec()];
    let is_plain = |byte: &u8| byte.is_ascii() && !matches!(byte, 0 | b'\r' | 0x1a);
    if saved.iter().all(is_plain) {
        return readings;
    }
    let (text, encoding) = decode(saved);
    // The source may have been saved in one encoding, and this file in the other.
    let other = if encoding == Encoding::Unicode {
        Encoding::CodePage
    } else {
        Encoding::Unicode
    };
    let in_other = other.encode(&text).into_owned();
    if decode(&in_other).0 == text {
        readings.push(in_other);
    }
    // Without a mark, two bytes that happen to look like UTF-16 are more likely to be what they
    // seem.
    let is_doubtful =
        utf16_encoding(saved).is_some() && saved[0].is_ascii() && !saved.len().is_multiple_of(2);
    if !is_doubtful {
        readings.push(encoding.encode(&text).into_owned());
    }
    readings.dedup();
    readings
}

/// Another way of printing a value that staff allow: `TRUE=1`.
#[derive(Clone, Debug)]
pub struct Spelling {
    printed: Vec<u8>,
    expected: Vec<u8>,
}

impl FromStr for Spelling {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.rsplit_once('=') {
            Some((printed, expected)) if !printed.is_empty() && !expected.is_empty() => Ok(Self {
                printed: printed.into(),
                expected: expected.into(),
            }),
            _ => Err("expected what is printed, `=`, and what it stands for, such as TRUE=1"),
        }
    }
}

/// The most that a right program can print, with enough to spare to show a difference.
pub fn room_for(expected_length: usize, spellings: &[Spelling]) -> usize {
    let growths = spellings
        .iter()
        .map(|spelling| spelling.printed.len().div_ceil(spelling.expected.len()));
    expected_length * growths.max().unwrap_or(1) + 1000
}

/// Where two outputs first differ.
#[derive(Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub in_expected: usize,
    pub in_printed: usize,
}

pub fn first_mismatch(expected: &[u8], printed: &[u8], spellings: &[Spelling]) -> Option<Mismatch> {
    if expected == printed {
        return None;
    }
    let mut at = Mismatch {
        in_expected: 0,
        in_printed: 0,
    };
    while at.in_expected < expected.len() || at.in_printed < printed.len() {
        let next = expected.get(at.in_expected);
        if let Some(spelling) = spellings
            .iter()
            .find(|spelling| spelling.applies(expected, printed, &at))
        {
            at.in_expected += spelling.expected.len();
            at.in_printed += spelling.printed.len();
        } else if next.is_some() && next == printed.get(at.in_printed) {
            at.in_expected += 1;
            at.in_printed += 1;
        } else {
            return Some(at);
        }
    }
    None
}

impl Spelling {
    /// It stands for a whole value, so `TRUE0` is not `10`.
    fn applies(&self, expected: &[u8], printed: &[u8], at: &Mismatch) -> bool {
        let Some(after) = printed[at.in_printed..].strip_prefix(&self.printed[..]) else {
            return false;
        };
        let touches_a_digit = after.first().is_some_and(u8::is_ascii_digit)
            || printed[..at.in_printed]
                .last()
                .is_some_and(u8::is_ascii_digit);
        !touches_a_digit && expected[at.in_expected..].starts_with(&self.expected)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_as_it_may_have_been_saved() {
        let utf16: Vec<u8> = "\u{feff}é\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for saved in [
            &utf16[..],
            "\u{feff}é\n".as_bytes(),
            b"\xe9\r\n\x1a",
            "é\r".as_bytes(),
        ] {
            assert!(readings(saved).contains(&"é\n".into()), "{saved:?}");
            assert!(readings(saved).contains(&b"\xe9\n".into()), "{saved:?}");
        }
        assert_eq!(readings(b"1\n"), [b"1\n"]);
    }

    #[test]
    fn a_spelling_stands_for_a_whole_value() {
        let spellings = ["TRUE=1".parse().unwrap(), "FALSE=0".parse().unwrap()];
        assert_eq!(
            first_mismatch(b"10 1 TRUE", b"TRUEFALSE 1 TRUE", &spellings),
            None
        );
        assert_eq!(
            first_mismatch(b"10", b"TRUE0", &spellings),
            Some(Mismatch {
                in_expected: 0,
                in_printed: 0
            })
        );
        assert_eq!(
            first_mismatch(b"1 1", b"TRUE FALSE", &spellings),
            Some(Mismatch {
                in_expected: 2,
                in_printed: 5
            })
        );
    }
}
