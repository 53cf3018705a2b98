//! Lines of text as the page shows them: in highlighted pieces, and linked to a line of the source.

use serde::{Serialize, Serializer};

use crate::assist::words::{self, Class};
use crate::pipeline::Kind;
use crate::source::{Listing, Source, Span};

/// A browser slows down with more.
pub const MOST_ROWS: usize = 4000;

#[derive(Clone, Default, Serialize)]
pub struct Row {
    pub pieces: Vec<Piece>,
    pub line: Option<usize>,
    /// In a comparison: `+` or `-`, or `=` for a heading.
    pub change: Option<char>,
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
        row.line = match origin {
            Some(span) if span != Span::default() => Some(source.line_number(span)),
            _ => None,
        };
        rows.push(row);
    }
    rows
}

/// Puts a note in place of the rows that are too many for the page.
pub fn shortened(mut rows: Vec<Row>) -> Vec<Row> {
    if rows.len() > MOST_ROWS {
        let left_out = rows.len() - MOST_ROWS;
        let note = format!("and {left_out} more lines, which `lancet build --emit` prints");
        rows.truncate(MOST_ROWS);
        rows.push(Row::heading(&note));
    }
    rows
}
