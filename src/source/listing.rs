//! Text that Lancet prints about a program, with each line linked to the source that it came from.

use std::fmt::{self, Display, Write};

use super::{Source, Span, hints};

/// The printed form of one stage, such as the IR or the assembly.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    text: String,
    origins: Vec<Option<Span>>,
    /// In assembly, the number of the line of each instruction, so that it can be found again.
    pub(crate) marked: Vec<usize>,
    /// If it is a table, the cells of each line.
    pub(crate) cells: Vec<Vec<String>>,
}

impl Listing {
    /// All the lines, each ending in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place in the source that a line, counted from 1, was made from.
    pub fn origin(&self, line: usize) -> Option<Span> {
        *self.origins.get(line.checked_sub(1)?)?
    }

    pub(crate) fn mark_last_line(&mut self) {
        self.marked.push(self.origins.len());
    }

    /// Each line, with the place that it was made from.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (&str, Option<Span>)> {
        self.text.lines().zip(self.origins.iter().copied())
    }

    /// Adds a line, which must not hold a line end of its own.
    pub(crate) fn line(&mut self, origin: impl Into<Option<Span>>, content: impl Display) {
        self.line_with(origin, |text| {
            write!(text, "{content}").expect("writing to a string cannot fail")
        });
    }

    /// Adds the line that `write` appends to the text. This is quicker than formatting, which matters for assembly.
    pub(crate) fn line_with(
        &mut self,
        origin: impl Into<Option<Span>>,
        write: impl FnOnce(&mut String),
    ) {
        write(&mut self.text);
        self.text.push('\n');
        self.origins.push(origin.into());
    }

    /// A line for each row, with the columns lined up.
    pub(crate) fn table<const COLUMNS: usize>(rows: &[(Option<Span>, [String; COLUMNS])]) -> Self {
        // One very long cell must not pad every other row.
        const WIDEST: usize = 40;
        let width = |column: usize| {
            rows.iter()
                .map(|(_, cells)| cells[column].chars().count().min(WIDEST))
                .max()
        };
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| width(column).unwrap_or(0));
        let mut listing = Self::default();
        for (origin, cells) in rows {
            let padded: Vec<_> = cells
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:width$}"))
                .collect();
            listing.cells.push(cells.to_vec());
            listing.line(*origin, padded.join("  ").trim_end());
        }
        listing
    }

    /// The listing as a file in its own right, for an assembler to read.
    pub(crate) fn to_source(&self, made_from: &Source) -> Source {
        Source::from_text(
            format!("assembly of {}", made_from.name()),
            self.text.clone(),
            made_from.encoding(),
        )
    }
}

impl Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Puts each line of source into assembly as a comment, before the code that was made from it.
pub struct SourceQuoter<'a> {
    source: &'a Source,
    /// What opens and what closes a comment.
    comment: (&'a str, &'a str),
    last_line: Option<Span>,
}

impl<'a> SourceQuoter<'a> {
    pub fn new(source: &'a Source, comment: (&'a str, &'a str)) -> Self {
        Self {
            source,
            comment,
            last_line: None,
        }
    }

    /// Adds the line of `span`, unless it is the one that was quoted last.
    pub fn quote(&mut self, listing: &mut Listing, span: Span) {
        const QUOTED_BYTES: usize = 100;
        if span == Span::default()
            || self
                .last_line
                .is_some_and(|line| (line.start()..=line.end()).contains(&span.start()))
        {
            return;
        }
        let number = self.source.line_number(span);
        let line = self
            .source
            .slice(*self.last_line.insert(self.source.line_span(number)));
        let mut quoted = hints::shortened(line.trim(), QUOTED_BYTES);
        // The line must not be able to end the comment that it is quoted in.
        if quoted
            .bytes()
            .fold(false, |found, byte| found | (byte == b'/') | (byte < b' '))
        {
            quoted = quoted
                .replace("*/", "* /")
                .replace(char::is_control, " ")
                .into();
        }
        listing.line_with(span, |text| {
            text.extend([
                self.comment.0,
                "line ",
                itoa::Buffer::new().format(number),
                ": ",
                &quoted,
                self.comment.1,
            ]);
        });
    }
}
