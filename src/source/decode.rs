//! Turns the bytes of a file into text with LF line ends. Decoding never fails.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Some editors start a file with this character, to show how it is encoded.
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// DOS editors and `copy` end a file with Ctrl-Z.
const CONTROL_Z: char = '\u{1a}';

/// How the characters of a string literal turn back into bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// The file was UTF-8 or UTF-16; its literals are UTF-8.
    #[default]
    Unicode,
    /// The file was in some code page. Windows-1252 has a character for each of the 256 bytes, so
    /// reading the file as that loses nothing, even where the true code page is another.
    CodePage,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        match self {
            Self::Unicode => Cow::Borrowed(text.as_bytes()),
            Self::CodePage => WINDOWS_1252.encode(text).0,
        }
    }
}

/// The text of a file, and how it was encoded.
pub fn decode(bytes: &[u8]) -> (String, Encoding) {
    if let Some(utf16) = utf16_encoding(bytes) {
        let (text, _) = utf16.decode_with_bom_removal(bytes);
        return (tidied(&text), Encoding::Unicode);
    }

    let bytes = bytes
        .strip_prefix(BYTE_ORDER_MARK.as_bytes())
        .unwrap_or(bytes);
    if let Ok(text) = std::str::from_utf8(bytes) {
        return (tidied(text), Encoding::Unicode);
    }

    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    (tidied(&text), Encoding::CodePage)
}

/// Recognises UTF-16 by its mark, or else by a first character that is ASCII with a zero byte
/// beside it.
pub fn utf16_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A program's input, turned into UTF-8 if it is UTF-16.
pub fn without_utf16(bytes: Vec<u8>) -> Vec<u8> {
    let Some(utf16) = utf16_encoding(&bytes) else {
        return bytes;
    };
    let (text, _) = utf16.decode_with_bom_removal(&bytes);
    text.into_owned().into_bytes()
}

/// The text with LF for every line end, and with no Ctrl-Z at its end.
fn tidied(text: &str) -> String {
    let text = text.trim_end_matches(CONTROL_Z);
    if !text.contains('\r') {
        return text.to_owned();
    }
    // A CR LF file that is converted a second time has CR CR LF.
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a = 1; // é\nb\n";

    fn utf16(text: &str, byte_order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(byte_order).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let files = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            b"a = 1; // \xe9\r\nb\r\n\x1a".to_vec(),
            TEXT.replace('\n', "\r").into_bytes(),
            TEXT.replace('\n', "\r\r\n").into_bytes(),
        ];
        for file in files {
            let (text, _) = decode(&file);
            assert_eq!(text, TEXT, "{file:?}");
        }
    }

    #[test]
    fn bytes_of_a_code_page_come_back_unchanged() {
        let bytes: Vec<u8> = (0x20..=0xff).collect();
        let (text, encoding) = decode(&bytes);
        assert_eq!(encoding.encode(&text), bytes);
    }
}
