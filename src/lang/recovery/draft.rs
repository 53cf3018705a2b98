//! The user's text with some repairs made to it.
//!
//! It is scanned like any text, but its tokens get the spans that they have in the user's own. So
//! the tree and the messages need know nothing of the repairs.
//!
//! ```text
//! the user's   i++; write(i);              the tokens `=`, `i`, `+` and `1` are new, and have
//! the draft    i = i + 1; write(i);        the empty span at the start of `++`
//! ```

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::lang::scanner::{Lexeme, Vocabulary};
use crate::source::{Edit, Fix, Source, Span};

pub struct Draft<'a> {
    source: &'a Source,
    repairs: Fix,
    text: Cow<'a, str>,
}

impl<'a> Draft<'a> {
    pub fn of(source: &'a Source) -> Self {
        Self {
            source,
            repairs: Fix::default(),
            text: Cow::Borrowed(source.text()),
        }
    }

    /// The draft with more edits. Gives `None` if they touch text that has been repaired already.
    pub fn with(&self, edits: &[Edit]) -> Option<Self> {
        let repairs = self.repairs.and(edits)?;
        Some(Self {
            source: self.source,
            text: Cow::Owned(repairs.apply(self.source)),
            repairs,
        })
    }

    /// Text that is no token is given as [`Vocabulary::STRAY`], at which any parser sticks.
    pub fn lexemes<T: Vocabulary>(&self) -> impl Iterator<Item = Lexeme<T>> {
        let mut map = SpanMap {
            edits: self.repairs.edits(),
            added: 0,
            removed: 0,
        };
        let tokens = T::lexer(&self.text).spanned();
        tokens.map(move |(token, range)| Lexeme {
            token: token.unwrap_or(T::STRAY),
            span: map.original(range),
        })
    }

    /// The tokens on the lines that were repaired, and the names that a repair wrote anew. The
    /// tree cannot tell those apart, since they have no span, so it may lack their declarations.
    pub fn doubtful_tokens<T: Vocabulary>(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        if self.repairs.edits().is_empty() {
            return spans;
        }

        let mut is_changed = vec![false; self.source.line_count() + 1];
        let mut new_names = FxHashSet::default();
        for edit in self.repairs.edits() {
            is_changed[self.source.line_number(edit.span)] = true;
            for (token, range) in T::lexer(&edit.text).spanned() {
                if token.ok() == T::spelled("name") {
                    new_names.insert(&edit.text[range]);
                }
            }
        }
        for lexeme in self.lexemes::<T>() {
            let is_new_name = new_names.contains(self.source.slice(lexeme.span));
            if is_new_name || is_changed[self.source.line_number(lexeme.span)] {
                spans.push(lexeme.span);
            }
        }
        spans
    }
}

/// Finds where the pieces of a draft came from. It must be asked from left to right.
struct SpanMap<'a> {
    /// Those that have not been passed.
    edits: &'a [Edit],
    /// The bytes that the others put in and took out.
    added: usize,
    removed: usize,
}

impl SpanMap<'_> {
    fn original(&mut self, range: Range<usize>) -> Span {
        while let [edit, later @ ..] = self.edits {
            let start_in_draft = edit.span.start() + self.added - self.removed;
            if range.end <= start_in_draft {
                break;
            }
            if range.start < start_in_draft + edit.text.len() {
                return Span::from(edit.span.start()..edit.span.start());
            }
            self.added += edit.text.len();
            self.removed += edit.span.range().len();
            self.edits = later;
        }
        let start = range.start + self.removed - self.added;
        Span::from(start..start + range.len())
    }
}
