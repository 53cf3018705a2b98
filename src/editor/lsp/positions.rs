//! The protocol counts lines from 0, and columns in UTF-16 units. A span counts bytes of UTF-8.

use serde_json::{Value, json};

use crate::source::{Source, Span};

pub fn range(source: &Source, span: Span) -> Value {
    let position = |offset: usize| {
        let line = source.line_number((offset..offset).into());
        let before = source
            .text()
            .get(source.line_span(line).start()..offset)
            .unwrap_or_default();
        json!({"line": line - 1, "character": width(before)})
    };
    json!({"start": position(span.start()), "end": position(span.end())})
}

/// A position past the end of its line means that end.
pub fn offset(source: &Source, position: &Value) -> Option<usize> {
    let line = source
        .text()
        .split('\n')
        .nth(usize::try_from(position["line"].as_u64()?).ok()?)?;
    let (column, mut passed) = (position["character"].as_u64()?, 0);
    let is_reached = |next: char| {
        passed += next.len_utf16() as u64;
        passed > column
    };
    Some(source.span_of(line).start() + line.find(is_reached).unwrap_or(line.len()))
}

pub fn width(text: &str) -> usize {
    text.encode_utf16().count()
}
