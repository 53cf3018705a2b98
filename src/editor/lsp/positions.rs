//! The protocol counts lines from 0, and columns in UTF-16 units. A span counts bytes of UTF-8.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::source::{Source, Span};

pub fn range(source: &Source, span: Span) -> Value {
    json!({"start": position(source, span.start()), "end": position(source, span.end())})
}

fn position(source: &Source, offset: usize) -> Value {
    let line = source.line_number((offset..offset).into());
    let line_start = source.line_span(line).start();
    let before = source.text().get(line_start..offset).unwrap_or_default();
    let (_, own_line) = source.file_and_line(line);
    json!({"line": own_line - 1, "character": width(before)})
}

/// A position past the end of its line means that end.
pub fn offset(source: &Source, position: &Value) -> Option<usize> {
    let line_index = usize::try_from(position["line"].as_u64()?).ok()?;
    let column = position["character"].as_u64()?;
    let line = source.text().split('\n').nth(line_index)?;
    let line_start = source.span_of(line).start();

    let mut columns_passed = 0;
    for (index, character) in line.char_indices() {
        columns_passed += character.len_utf16() as u64;
        if columns_passed > column {
            return Some(line_start + index);
        }
    }
    Some(line_start + line.len())
}

/// The path in a `file:` URI. A document that has never been saved has none.
pub fn path_of(uri: &str) -> Option<String> {
    let encoded = uri.strip_prefix("file://")?;
    let path = percent_decode_str(encoded).decode_utf8().ok()?;
    // On Windows, the slash before the drive is no part of the path.
    match path.strip_prefix('/') {
        Some(with_drive) if cfg!(windows) => Some(with_drive.to_owned()),
        _ => Some(path.into_owned()),
    }
}

pub fn uri_of(path: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_');
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(path.trim_start_matches('/'), ESCAPED);
    format!("file:///{encoded}")
}

pub fn width(text: &str) -> usize {
    text.encode_utf16().count()
}
