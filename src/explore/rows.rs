//! Lines of text as the page shows them: in highlighted pieces, and linked to a line of the source.

use serde::Serialize;

use crate::assist::words::{self, Class};
use crate::pipeline::Kind;
use crate::source::{Listing, Source};

/// A browser slows down with more.
pub const MOST_ROWS: usize = 4000;

#[derive(Clone, Default, Serialize)]
pub struct Row {
    pub pieces: Vec<(Option<Class>, String)>,
    pub line: Option<usize>,
    /// In a comparison: `+` or `-`, or `=` for a heading.
    pub change: Option<char>,
}

impl Row {
    pub fn plain(text: &str, line: Option<usize>) -> Self {
        Self {
            pieces: vec![(None, text.to_owned())],
            line,
            change: None,
        }
    }

    /// The words of one class.
    pub fn words(&self, class: Class) -> impl DoubleEndedIterator<Item = &str> {
        self.pieces
            .iter()
            .filter(move |piece| piece.0 == Some(class))
            .map(|piece| &*piece.1)
    }
}

/// A row for each line of a text, linked to itself.
pub fn highlighted(kind: Kind, text: &str) -> Vec<Row> {
    let mut rows = vec![Row {
        line: Some(1),
        ..Row::default()
    }];
    let mut add = |class: Option<Class>, piece: &str| {
        for (index, part) in piece.split('\n').enumerate() {
            if index > 0 {
                rows.push(Row {
                    line: Some(rows.len() + 1),
                    ..Row::default()
                });
            }
            rows.last_mut()
                .into_iter()
                .filter(|_| !part.is_empty())
                .for_each(|row| row.pieces.push((class, part.to_owned())));
        }
    };
    let mut done = 0;
    for word in words::words(kind, text) {
        add(None, &text[done..word.span.start()]);
        add(Some(word.class), &text[word.span.range()]);
        done = word.span.end();
    }
    add(None, &text[done..]);
    rows
}

/// A row for each line of a listing. It is highlighted if it is in a `language`.
pub fn of_listing(listing: &Listing, language: Option<Kind>, source: &Source) -> Vec<Row> {
    let mut painted = language
        .map(|kind| highlighted(kind, listing.text()))
        .unwrap_or_default()
        .into_iter();
    let row = |(text, origin): (&str, Option<_>)| Row {
        line: origin
            .filter(|&span| span != Default::default())
            .map(|span| source.line_number(span)),
        ..painted.next().unwrap_or_else(|| Row::plain(text, None))
    };
    listing.lines().map(row).collect()
}

pub fn shortened(mut rows: Vec<Row>) -> Vec<Row> {
    if rows.len() > MOST_ROWS {
        let note = format!(
            "and {} more lines, which `lancet build --emit` prints",
            rows.len() - MOST_ROWS
        );
        rows.splice(
            MOST_ROWS..,
            [Row {
                change: Some('='),
                ..Row::plain(&note, None)
            }],
        );
    }
    rows
}
