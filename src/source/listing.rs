//! Text that Lancet prints about a program, with each line linked to the source that it came
//! from.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::ops::Range;

use super::{Source, Span, hints};

/// The printed form of one stage, such as the IR or the assembly.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    text: String,
    /// For each line, the place in the source that it was made from.
    origins: Vec<Option<Span>>,
    /// The numbers of the lines that must be found again: in assembly those of the instructions,
    /// and in the listing of liveness those of the blocks' headings.
    pub(crate) marked: Vec<usize>,
    /// If it is a table, the cells of each line.
    pub(crate) cells: Vec<Vec<String>>,
    /// If it shows instructions that have been assembled, the addresses that each line became.
    pub(crate) addresses: Vec<Range<u32>>,
}

impl Listing {
    /// All the lines, each ending in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place in the source that a line, counted from 1, was made from.
    pub fn origin(&self, line: usize) -> Option<Span> {
        let index = line.checked_sub(1)?;
        *self.origins.get(index)?
    }

    pub(crate) fn mark_last_line(&mut self) {
        self.marked.push(self.origins.len());
    }

    /// Notes that a line, counted from 1, became some addresses. They follow any that it has.
    pub(crate) fn add_addresses(&mut self, line: usize, more: Range<u32>) {
        self.addresses.resize(self.origins.len(), 0..0);
        let own = &mut self.addresses[line - 1];
        let start = if own.start == own.end {
            more.start
        } else {
            own.start
        };
        *own = start..more.end;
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

    /// Adds the line that `write` appends to the text. This is quicker than formatting, which
    /// matters for assembly.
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
        let mut widths = [0; COLUMNS];
        for (_, cells) in rows {
            for (column, cell) in cells.iter().enumerate() {
                let width = cell.chars().count().min(WIDEST);
                widths[column] = widths[column].max(width);
            }
        }

        let mut listing = Self::default();
        for (origin, cells) in rows {
            let mut line = String::new();
            for (cell, width) in cells.iter().zip(widths) {
                line += &format!("{cell:width$}  ");
            }
            listing.line(*origin, line.trim_end());
            listing.cells.push(cells.to_vec());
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
    comment_opener: &'a str,
    comment_closer: &'a str,
    /// The line that was quoted last.
    last_line: Option<Span>,
}

impl<'a> SourceQuoter<'a> {
    /// `comment` is what opens and what closes a comment.
    pub fn new(source: &'a Source, comment: (&'a str, &'a str)) -> Self {
        let (comment_opener, comment_closer) = comment;
        Self {
            source,
            comment_opener,
            comment_closer,
            last_line: None,
        }
    }

    /// Adds the line of `span`, unless it is the one that was quoted last.
    pub fn quote(&mut self, listing: &mut Listing, span: Span) {
        let has_no_place = span == Span::default();
        if has_no_place || self.is_on_last_line(span) {
            return;
        }
        let number = self.source.line_number(span);
        let line = self.source.line_span(number);
        self.last_line = Some(line);

        let quoted = fit_for_a_comment(self.source.slice(line));
        listing.line_with(span, |text| self.write_comment(text, number, &quoted));
    }

    fn is_on_last_line(&self, span: Span) -> bool {
        match self.last_line {
            Some(line) => line.start() <= span.start() && span.start() <= line.end(),
            None => false,
        }
    }

    /// This runs for each line of the source, so it avoids the slower `write!`.
    fn write_comment(&self, text: &mut String, line_number: usize, quoted: &str) {
        text.push_str(self.comment_opener);
        text.push_str("line ");
        text.push_str(itoa::Buffer::new().format(line_number));
        text.push_str(": ");
        text.push_str(quoted);
        text.push_str(self.comment_closer);
    }
}

/// A line of source, shortened, and changed so that it cannot end the comment that it is quoted in.
fn fit_for_a_comment(line: &str) -> Cow<'_, str> {
    const QUOTED_BYTES: usize = 100;
    let quoted = hints::shortened(line.trim(), QUOTED_BYTES);

    // Few lines need a change. A loop that never leaves early can test many bytes at once.
    let mut may_end_comment = false;
    for byte in quoted.bytes() {
        may_end_comment |= (byte == b'/') | (byte < b' ');
    }
    if !may_end_comment {
        return quoted;
    }
    Cow::Owned(quoted.replace("*/", "* /").replace(char::is_control, " "))
}
