//! A place where a pattern matched, and the filling in of texts with what it matched there.
//!
//! In a habit's message, help and replacement, `$name` stands for the text of that hole. There are
//! these as well:
//!
//! | Name | Stands for |
//! | --- | --- |
//! | `$(value)` | The hole, in brackets unless it is one operand |
//! | `${space}` | The same as `$space`, where a letter follows |
//! | `$all` | All that the pattern matched |
//! | `$sign` | The operator in `$word`, if that is like `++` or `+=` |
//! | `$indent` | The indentation of the first line |
//! | `$space` | What lies between the last word and the one before it |

use std::ops::Range;

use super::pattern::Capture;
use super::words::{Word, Words};
use crate::source::{Edit, Span, hints};

pub struct Sighting<'w, 'a> {
    pub words: &'w Words<'a>,
    /// The indices of the words that were matched.
    pub range: Range<usize>,
    pub captures: Vec<Capture>,
    /// Further names for the templates, which a habit's own function has worked out.
    pub values: Vec<(&'static str, String)>,
    /// Edits elsewhere in the text, from the same.
    pub other_edits: Vec<Edit>,
}

/// The edits that a replacement comes to.
#[derive(Default)]
pub struct Rewriting {
    pub edits: Vec<Edit>,
    /// The holes whose text stays where it is.
    pub kept: Vec<Span>,
}

/// A piece of a template.
enum Piece<'t> {
    Text(&'t str),
    Hole(&'t str),
}

impl<'a> Sighting<'_, 'a> {
    /// The text that was matched. If that is nothing, it is just after the word before.
    pub fn span(&self) -> Span {
        self.span_of(self.range.clone())
    }

    /// The words of a hole. There are none if it was left out.
    pub fn words_of(&self, hole: &str) -> &[Word<'a>] {
        match self.capture(hole) {
            Some(capture) => &self.words.all[capture.words.clone()],
            None => &[],
        }
    }

    pub fn text_of(&self, hole: &str) -> String {
        let source = self.words.source;
        if let Some((_, value)) = self.values.iter().find(|(name, _)| *name == hole) {
            return value.clone();
        }
        let span = match hole {
            "indent" => return source.indentation(self.span()).to_owned(),
            "sign" => return operator_of(&self.text_of("word")).to_owned(),
            "all" => self.span(),
            "space" => {
                let last = self.range.end - 1;
                Span::from(self.words.all[last - 1].span.end()..self.words.all[last].span.start())
            }
            _ => self.span_of_hole(hole).unwrap_or_default(),
        };
        source.slice(span).to_owned()
    }

    /// The parts of a hole that commas divide.
    pub fn items_of(&self, hole: &str) -> Vec<&'a str> {
        let Some(Range { start, end }) = self.capture(hole).map(|each| each.words.clone()) else {
            return Vec::new();
        };
        let mut items = Vec::new();
        let mut first = start;
        let mut at = start;
        while first < end {
            if at >= end || self.words.is(at, ",") {
                items.push(self.words.source.slice(self.span_of(first..at.min(end))));
                first = at + 1;
                at = first;
            } else {
                at = self.words.after(at);
            }
        }
        items
    }

    /// The word before those that were matched.
    pub fn previous(&self) -> Option<&Word<'a>> {
        self.words.all.get(self.range.start.checked_sub(1)?)
    }

    pub fn set(&mut self, name: &'static str, value: impl Into<String>) {
        self.values.push((name, value.into()));
    }

    /// A template filled in for a message, which has no room for a long text.
    pub fn worded(&self, template: &str) -> String {
        let mut text = String::new();
        for piece in self.pieces_of(template) {
            match piece {
                Piece::Text(plain) => text += plain,
                Piece::Hole(hole) => {
                    let value = self.text_of(hole).trim().replace('\n', " ");
                    text += &hints::shortened(&value, 60);
                }
            }
        }
        text
    }

    /// The edits that turn what was matched into a template.
    ///
    /// A hole that comes in the same order in both is left where it is, so that the parser can go
    /// on to find mistakes inside it. For `$place ++` and `$place = $place + 1`, the one edit
    /// replaces `++`.
    pub fn rewrite(&self, template: &str) -> Rewriting {
        let source = self.words.source;
        let mut rewriting = Rewriting::default();
        if self.worded(template).is_empty() {
            rewriting.edits.push(Edit::delete(self.span(), source));
            return rewriting;
        }

        let mut done_to = self.span().start();
        let mut new_text = String::new();
        let mut replace = |range: Range<usize>, text: String| {
            if source.text()[range.clone()] != text {
                rewriting.edits.push(Edit::replace(Span::from(range), text));
            }
        };
        for piece in self.pieces_of(template) {
            match piece {
                Piece::Text(plain) => new_text += plain,
                Piece::Hole(hole) => match self.span_of_hole(hole) {
                    Some(span) if span.start() >= done_to => {
                        replace(done_to..span.start(), std::mem::take(&mut new_text));
                        rewriting.kept.push(span);
                        done_to = span.end();
                    }
                    _ => new_text += &self.text_of(hole),
                },
            }
        }
        replace(done_to..self.span().end(), new_text);
        rewriting
    }

    fn pieces_of<'t>(&self, template: &'t str) -> Vec<Piece<'t>> {
        let mut parts = template.split('$');
        let mut pieces = vec![Piece::Text(parts.next().unwrap_or_default())];
        for part in parts {
            if let Some((hole, rest)) = enclosed(part, '(', ')') {
                let range = self.capture(hole).map_or(0..0, |each| each.words.clone());
                if range.is_empty() || self.is_one_operand(range) {
                    pieces.push(Piece::Hole(hole));
                } else {
                    pieces.extend([Piece::Text("("), Piece::Hole(hole), Piece::Text(")")]);
                }
                pieces.push(Piece::Text(rest));
            } else if let Some((hole, rest)) = enclosed(part, '{', '}') {
                pieces.extend([Piece::Hole(hole), Piece::Text(rest)]);
            } else {
                let rest = part.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric());
                pieces.push(Piece::Hole(&part[..part.len() - rest.len()]));
                pieces.push(Piece::Text(rest));
            }
        }
        pieces
    }

    /// Whether some words are like `a`, `(a + b)` or `v[i]`.
    fn is_one_operand(&self, range: Range<usize>) -> bool {
        let second = self.words.after(range.start);
        second == range.end || (self.words.is(second, "[") && self.words.after(second) == range.end)
    }

    fn capture(&self, hole: &str) -> Option<&Capture> {
        self.captures.iter().find(|capture| capture.hole == hole)
    }

    /// A body or a block takes the line end before it along.
    fn span_of_hole(&self, hole: &str) -> Option<Span> {
        let words = self.capture(hole)?.words.clone();
        let span = self.span_of(words.clone());
        if hole.starts_with("body") || hole.starts_with("block") {
            return Some(self.span_of(words.start..words.start).to(span));
        }
        Some(span)
    }

    fn span_of(&self, words: Range<usize>) -> Span {
        let all = &self.words.all;
        match words.end {
            0 => Span::default(),
            _ if words.is_empty() => all[words.end - 1].span.after(),
            _ => all[words.start].span.to(all[words.end - 1].span),
        }
    }
}

/// What is inside the brackets with which a text starts, and what follows them.
fn enclosed(text: &str, opener: char, closer: char) -> Option<(&str, &str)> {
    text.strip_prefix(opener)?.split_once(closer)
}

/// `+` for `++` and for `+=`.
fn operator_of(sign: &str) -> &str {
    &sign[..sign.floor_char_boundary(sign.len().saturating_sub(1))]
}
