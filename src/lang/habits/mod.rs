//! Recognises habits from C, Java and Python: what those have and this language lacks.
//!
//! Each language has a table of them, in its `habits.rs`. A row says what is written, what is wrong
//! with that, and what to write:
//!
//! ```text
//! Habit::new("$place ++", "LanCE has no `++`").fix("$place = $place + 1")
//! ```
//!
//! The table is looked at only where the parser has stuck, and a row is believed only if its
//! replacement lets the parser go on. So once an extension adds `++`, that row is never used.
//!
//! `words` splits the text, `pattern` describes and matches the first column, and `sighting` fills
//! in the others. `values` has functions for rows that need to work something out.

mod pattern;
mod sighting;
#[cfg(test)]
mod tests;
pub mod values;
mod words;

use self::pattern::Matcher;
pub use self::sighting::Sighting;
pub use self::words::{Class, Word, Words, looks_like_block};
use crate::source::{Diagnostic, Edit, Span};

/// How many words before the parser stuck a habit may start.
const LOOK_BACK: usize = 300;

/// Words that are near to a keyword of ours, and are no slip for it.
const FOREIGN_WORDS: [&str; 24] = [
    "and", "case", "def", "div", "done", "elif", "elsif", "end", "fi", "for", "in", "int", "is",
    "mod", "not", "od", "of", "or", "readln", "real", "then", "until", "void", "writeln",
];

pub fn is_word_of_another_language(word: &str) -> bool {
    FOREIGN_WORDS.contains(&word.to_ascii_lowercase().as_str())
}

/// Looks further at a place where a pattern matched. Gives `None` if it is not the habit after all.
type Refinement = fn(&mut Sighting<'_, '_>) -> Option<()>;

#[derive(Clone, Copy)]
pub struct Habit {
    pattern: &'static str,
    message: &'static str,
    help: &'static str,
    /// With none, the construct is too foreign to parse on from, and its error is the last.
    replacement: Option<&'static str>,
    is_definite: bool,
    is_wide: bool,
    refinement: Option<Refinement>,
}

impl Habit {
    pub const fn new(pattern: &'static str, message: &'static str) -> Self {
        Self {
            pattern,
            message,
            help: "",
            replacement: None,
            is_definite: false,
            is_wide: false,
            refinement: None,
        }
    }

    /// What to write in its place. Unless there is a help, that says to write this.
    pub const fn fix(mut self, replacement: &'static str) -> Self {
        self.is_definite = true;
        self.read_as(replacement)
    }

    /// What the parser reads in its place, so as to go on. It means something else, and the user
    /// is not shown it.
    pub const fn read_as(mut self, replacement: &'static str) -> Self {
        self.replacement = Some(replacement);
        self
    }

    pub const fn help(mut self, help: &'static str) -> Self {
        self.help = help;
        self
    }

    /// Makes one error, with one fix, of all the places that have this message.
    pub const fn once(mut self) -> Self {
        self.is_wide = true;
        self
    }

    pub const fn with(mut self, refinement: Refinement) -> Self {
        self.refinement = Some(refinement);
        self
    }
}

/// A habit at some place, with its texts filled in.
pub struct Found {
    /// The part on its first line.
    pub span: Span,
    pub message: String,
    pub help: String,
    pub edits: Vec<Edit>,
    pub is_definite: bool,
    /// Whether it has statements inside it, so that it may come to light many lines on.
    pub has_block: bool,
    /// What it has in common with the other places of the same mistake.
    pub topic: Option<&'static str>,
    end: usize,
    kept: Vec<Span>,
}

impl Found {
    /// Whether the parser has accepted the replacement, if it sticks at this offset after it.
    pub fn is_borne_out_by(&self, reach: usize) -> bool {
        reach >= self.end || self.kept.iter().any(|span| span.range().contains(&reach))
    }

    /// The error, for a habit that is found without the parser.
    pub fn into_error(self) -> Diagnostic {
        let error = Diagnostic::error(self.span, self.message).with_help(self.help);
        if self.is_definite {
            return error.with_fix(&self.edits);
        }
        error
    }
}

/// The habits whose words take in an offset, or end just before it, in the order of the table.
pub fn find(table: &[Habit], words: &Words<'_>, offset: usize) -> Vec<Found> {
    let stuck = words.index_at(offset);
    let mut all_found = Vec::new();
    for habit in table {
        let items = Vec::from_iter(habit.pattern.split(' '));
        for start in stuck.saturating_sub(LOOK_BACK)..=stuck {
            let mut matcher = Matcher {
                words,
                stuck,
                start,
                captures: Vec::new(),
            };
            let Some(end) = matcher.run(&items, start).filter(|&end| end >= stuck) else {
                continue;
            };
            let sighting = Sighting {
                words,
                range: start..end,
                captures: matcher.captures,
                values: Vec::new(),
                other_edits: Vec::new(),
            };
            all_found.extend(fill_in(habit, sighting));
        }
    }
    all_found
}

/// The first habit that starts with the word at some place.
pub fn starting_at(table: &[Habit], words: &Words<'_>, place: Span) -> Option<Found> {
    let mut all_found = find(table, words, place.start()).into_iter();
    all_found.find(|found| found.span.start() == place.start())
}

fn fill_in(habit: &Habit, mut sighting: Sighting<'_, '_>) -> Option<Found> {
    if let Some(refine) = habit.refinement {
        refine(&mut sighting)?;
    }
    let replacement = habit.replacement.unwrap_or("$all");
    let mut rewriting = sighting.rewrite(replacement);
    rewriting.edits.append(&mut sighting.other_edits);
    if habit.replacement.is_some() && rewriting.edits.is_empty() {
        return None;
    }

    let help = match habit.help {
        "" if replacement.is_empty() => "remove it".to_owned(),
        "" => format!("write `{}`", sighting.worded(replacement).trim()),
        help => sighting.worded(help),
    };
    let whole = sighting.span();
    let source = sighting.words.source;
    let first_line = source.line_span(source.line_number(whole));
    Some(Found {
        span: Span::from(whole.start()..whole.end().min(first_line.end())),
        message: sighting.worded(habit.message),
        help,
        edits: rewriting.edits,
        is_definite: habit.is_definite,
        has_block: habit.pattern.contains("$body") || habit.pattern.contains("$block"),
        topic: habit.is_wide.then_some(habit.message),
        end: whole.end(),
        kept: rewriting.kept,
    })
}
