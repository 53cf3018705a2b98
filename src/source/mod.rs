//! Source text, places in it, and messages about it.
//!
//! Every file is decoded once, here, so that no later stage has to think about encodings or line
//! ends.

mod comments;
mod declarations;
mod decode;
mod diagnostic;
mod files;
mod fix;
pub(crate) mod hints;
mod listing;
mod render;
pub(crate) mod sample;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use comments::block_comment;
pub(crate) use declarations::{Cell, Declaration, Declarations, Meaning};
pub(crate) use decode::{Encoding, decode, utf16_encoding, without_utf16};
pub use diagnostic::{Diagnostic, Severity};
pub(crate) use diagnostic::{Diagnostics, Excerpt};
pub use fix::{Edit, Fix};
pub use listing::Listing;
pub(crate) use listing::SourceQuoter;
pub(crate) use render::printable;

/// The most bytes that a source file may have.
pub(crate) const MAX_SOURCE_BYTES: usize = 64 << 20;

/// The decoded text of one file, with LF as its only line end.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    encoding: Encoding,
    /// The offset of each line. They are found when they are first needed.
    line_starts: OnceLock<Vec<u32>>,
    /// For assembly of several files: the others, whose texts follow the first's in `text`.
    added: Vec<files::AddedFile>,
}

impl Source {
    /// Decodes a file as people save it: UTF-8 with or without a mark, UTF-16, or a legacy code
    /// page.
    ///
    /// `name` is only used in messages.
    ///
    /// # Errors
    ///
    /// Fails if there are more than 64 MiB of text.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Result<Self, Diagnostic> {
        let bytes = bytes.as_ref();
        if bytes.len() > MAX_SOURCE_BYTES {
            let message = format!(
                "the file is larger than the limit of {} MiB",
                MAX_SOURCE_BYTES >> 20
            );
            return Err(Diagnostic::about_file(message));
        }
        let (text, encoding) = decode::decode(bytes);
        Ok(Self::from_text(name.into(), text, encoding))
    }

    /// Wraps text that Lancet made itself, which needs no decoding.
    pub(crate) fn from_text(name: String, text: String, encoding: Encoding) -> Self {
        Self {
            name,
            text,
            encoding,
            line_starts: OnceLock::new(),
            added: Vec::new(),
        }
    }

    /// The name that messages give the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of the file that a span is in. It is not always the first, since assembly may
    /// include others.
    pub fn name_at(&self, span: Span) -> &str {
        self.file_of(span).name
    }

    /// The whole text, with that of any included files after it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where a span starts, as an editor shows it.
    pub fn position(&self, span: Span) -> Position {
        let line = self.line_number(span);
        let start_of_line = self.line_span(line).start();
        let before = self.slice(Span::from(start_of_line..span.start()));
        Position {
            line: line - self.file_of(span).lines_before,
            column: before.chars().count() + 1,
        }
    }

    /// The text that a span covers.
    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The span of a piece that was sliced from this text.
    pub(crate) fn span_of(&self, piece: &str) -> Span {
        // The piece points into the text, so its offset is the difference of their addresses.
        let address_of_text = self.text.as_ptr().addr();
        let start = piece.as_ptr().addr().wrapping_sub(address_of_text);
        debug_assert!(start <= self.text.len(), "the piece is of another text");
        Span::from(start..start + piece.len())
    }

    /// The line on which a span starts, counted from 1 through all the files.
    pub(crate) fn line_number(&self, span: Span) -> usize {
        // A binary search counts the lines that start no later than the span.
        self.line_starts()
            .partition_point(|&start| start <= span.start)
    }

    /// A final line end starts one more line, which is empty.
    pub(crate) fn line_count(&self) -> usize {
        self.line_starts().len()
    }

    /// The span of a line, counted from 1, without its line end.
    pub(crate) fn line_span(&self, line: usize) -> Span {
        let starts = self.line_starts();
        let start = starts[line - 1] as usize;
        let end = match starts.get(line) {
            Some(&start_of_next) => start_of_next as usize - 1,
            None => self.text.len(),
        };
        Span::from(start..end)
    }

    /// The spaces and tabs that start the line on which a span starts.
    pub(crate) fn indentation(&self, span: Span) -> &str {
        let line = self.slice(self.line_span(self.line_number(span)));
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// How many columns that indentation takes, if a tab takes four.
    pub(crate) fn depth(&self, span: Span) -> usize {
        let indentation = self.indentation(span);
        indentation.len() + 3 * indentation.matches('\t').count()
    }

    /// Whether only indentation comes before a span on its line.
    pub(crate) fn starts_line(&self, span: Span) -> bool {
        let before = self.text[..span.start()].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// The empty span after the last character.
    pub(crate) fn end(&self) -> Span {
        Span::from(self.text.len()..self.text.len())
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The bytes that a piece of this text had in the file, so that string literals pass
    /// through unchanged.
    pub(crate) fn original_bytes<'a>(&self, text: &'a str) -> Cow<'a, [u8]> {
        self.encoding.encode(text)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts
            .get_or_init(|| find_line_starts(&self.text))
    }
}

fn find_line_starts(text: &str) -> Vec<u32> {
    let mut starts = vec![0];
    for (offset, _) in text.match_indices('\n') {
        starts.push(offset as u32 + 1);
    }
    starts
}

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The offset of the first byte.
    pub fn start(self) -> usize {
        self.start as usize
    }

    /// The offset after the last byte.
    pub fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// The smallest span that covers both.
    pub(crate) fn to(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    /// The empty span just after this one.
    pub(crate) fn after(self) -> Self {
        Self {
            start: self.end,
            end: self.end,
        }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

/// A line and a column, both counted from 1. Columns count characters, not bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let source = Source::new("a", "one\r\né = x").unwrap();
        let x = source.text().find('x').unwrap();
        assert_eq!(
            source.position(Span::from(x..x + 1)),
            Position { line: 2, column: 5 }
        );
    }

    #[test]
    fn the_end_of_a_file_is_on_the_line_after_its_last_line_end() {
        let source = Source::new("a", "one\n").unwrap();
        assert_eq!(
            source.position(source.end()),
            Position { line: 2, column: 1 }
        );
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let error = Source::new("a", vec![b' '; MAX_SOURCE_BYTES + 1]).unwrap_err();
        assert!(error.message().contains("64 MiB"));
    }
}
