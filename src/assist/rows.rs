//! Lines of text in highlighted pieces, linked to the source and to the instructions that they
//! became.

use std::ops::Range;

use serde::{Serialize, Serializer};

use super::words::{self, Class};
use crate::pipeline::{Kind, Program};
use crate::source::{Listing, Source, Span};

#[derive(Clone, Default, Serialize)]
pub struct Row {
    pub pieces: Vec<Piece>,
    pub line: Option<usize>,
    /// In a comparison: `+` or `-`, or `=` for a heading.
    pub change: Option<char>,
    /// The start and the end of the piece of source that it was made from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span: Option<[usize; 2]>,
    /// The first address of its instructions, and the one after them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub addresses: Option<[u32; 2]>,
}

/// A stretch of a row that has one colour.
#[derive(Clone)]
pub struct Piece {
    /// `None` for spaces and signs.
    pub class: Option<Class>,
    pub text: String,
}

impl Piece {
    pub fn new(class: Option<Class>, text: &str) -> Self {
        Self {
            class,
            text: text.to_owned(),
        }
    }
}

/// There are many pieces, so each is sent as `[class, text]`, with no names of fields.
impl Serialize for Piece {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.class, &self.text).serialize(serializer)
    }
}

impl Row {
    pub fn plain(text: &str) -> Self {
        Self {
            pieces: vec![Piece::new(None, text)],
            ..Self::default()
        }
    }

    pub fn heading(text: &str) -> Self {
        Self {
            change: Some('='),
            ..Self::plain(text)
        }
    }

    fn empty(line: usize) -> Self {
        Self {
            line: Some(line),
            ..Self::default()
        }
    }

    /// The whole text of a row that is not highlighted.
    pub fn plain_text(&self) -> &str {
        &self.pieces[0].text
    }

    pub fn text(&self) -> String {
        self.pieces
            .iter()
            .map(|piece| piece.text.as_str())
            .collect()
    }

    /// They follow any that it has.
    pub fn add_addresses(&mut self, more: &Range<u32>) {
        if !more.is_empty() {
            let start = self.addresses.map_or(more.start, |[start, _]| start);
            self.addresses = Some([start, more.end]);
        }
    }

    /// The words of one class.
    pub fn words(&self, class: Class) -> impl DoubleEndedIterator<Item = &str> {
        self.pieces
            .iter()
            .filter(move |piece| piece.class == Some(class))
            .map(|piece| piece.text.as_str())
    }
}

/// A row for each line of a text, linked to itself.
pub fn highlighted(kind: Kind, text: &str) -> Vec<Row> {
    let mut rows = vec![Row::empty(1)];
    let mut done = 0;
    for word in words::words(kind, text) {
        append(&mut rows, None, &text[done..word.span.start()]);
        append(&mut rows, Some(word.class), &text[word.span.range()]);
        done = word.span.end();
    }
    append(&mut rows, None, &text[done..]);
    rows
}

/// Adds text to the last row, and starts a new row at each line end.
fn append(rows: &mut Vec<Row>, class: Option<Class>, text: &str) {
    for (index, part) in text.split('\n').enumerate() {
        if index > 0 {
            rows.push(Row::empty(rows.len() + 1));
        }
        if !part.is_empty()
            && let Some(row) = rows.last_mut()
        {
            row.pieces.push(Piece::new(class, part));
        }
    }
}

/// A row for each line of a listing. It is highlighted if it is in a `language`.
pub fn of_listing(listing: &Listing, language: Option<Kind>, source: &Source) -> Vec<Row> {
    let painted = match language {
        Some(kind) => highlighted(kind, listing.text()),
        None => Vec::new(),
    };
    let mut painted = painted.into_iter();

    let mut rows = Vec::new();
    for (text, origin) in listing.lines() {
        let mut row = painted.next().unwrap_or_else(|| Row::plain(text));
        let origin = origin.filter(|&span| span != Span::default());
        row.line = origin.map(|span| source.line_number(span));
        row.span = origin.map(|span| [span.start(), span.end()]);
        if let Some(addresses) = listing.addresses.get(rows.len()) {
            row.add_addresses(addresses);
        }
        rows.push(row);
    }
    rows
}

/// A row for each line of assembly that the user wrote. If its source is known, the rows are linked
/// to that.
pub fn of_assembly(program: &Program) -> Vec<Row> {
    let source = program.source();
    let mut rows = highlighted(program.kind(), source.own_text());
    for (addresses, span) in program.lines().instructions() {
        if let Some(span) = span
            && let Some(row) = rows.get_mut(source.line_number(span) - 1)
        {
            row.add_addresses(&addresses);
        }
    }
    if let Some(origin) = program.origin() {
        for (index, row) in rows.iter_mut().enumerate() {
            row.line = origin.line_for(index + 1);
        }
    }
    rows
}
