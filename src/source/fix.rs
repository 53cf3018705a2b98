//! A change to the text that mends a mistake. The terminal shows it, and an editor can make it.

use super::{Source, Span};

/// Puts a text in the place of a span. With an empty span it inserts, and with no text it deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is taken out.
    pub span: Span,
    /// What is put in.
    pub text: String,
}

impl Edit {
    pub(crate) fn replace(span: Span, text: impl Into<String>) -> Self {
        Self {
            span,
            text: text.into(),
        }
    }

    pub(crate) fn insert(offset: usize, text: impl Into<String>) -> Self {
        Self::replace(Span::from(offset..offset), text)
    }

    /// If nothing else is on the lines of the span, they go too.
    pub(crate) fn delete(span: Span, source: &Source) -> Self {
        let text = source.text();
        let start = text[..span.start()].trim_end_matches([' ', '\t']).len();
        let after = text[span.end()..].trim_start_matches([' ', '\t']);
        let end = text.len() - after.len();

        let starts_line = start == 0 || text[..start].ends_with('\n');
        let ends_line = after.is_empty() || after.starts_with('\n');
        let range = match (starts_line, ends_line) {
            (true, true) => start..text.len().min(end + 1),
            (true, false) => span.start()..end,
            (false, true) => start..end,
            // One of the spaces around it is enough.
            (false, false) if end > span.end() => start..span.end(),
            (false, false) => span.range(),
        };
        Self::replace(Span::from(range), "")
    }

    /// Whether the two change the same text, so that only one of them can be made.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.span.start() < other.span.end() && other.span.start() < self.span.end()
    }
}

/// Some edits, which are made together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fix {
    edits: Vec<Edit>,
}

impl Fix {
    /// The edits, in the order of the text. No two overlap.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// The text of the `source` that the diagnostic is about, once it is mended.
    pub fn apply(&self, source: &Source) -> String {
        let text = source.text();
        let mut mended = String::with_capacity(text.len());
        let mut copied_to = 0;
        for edit in &self.edits {
            mended += &text[copied_to..edit.span.start()];
            mended += &edit.text;
            copied_to = edit.span.end();
        }
        mended + &text[copied_to..]
    }

    /// This fix and some more edits, or `None` if any would overlap. Insertions at one place stay
    /// in the order in which they were added.
    pub(crate) fn and(&self, more: &[Edit]) -> Option<Self> {
        let mut edits = self.edits.clone();
        edits.extend_from_slice(more);
        edits.sort_by_key(|edit| edit.span);

        let has_overlap = edits.windows(2).any(|pair| pair[0].overlaps(&pair[1]));
        if has_overlap {
            return None;
        }
        Some(Self { edits })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without(text: &str, word: &str) -> String {
        let source = Source::new("", text).unwrap();
        let start = text.find(word).unwrap();
        let edit = Edit::delete(Span::from(start..start + word.len()), &source);
        Fix::default().and(&[edit]).unwrap().apply(&source)
    }

    #[test]
    fn a_deletion_leaves_no_blank_line_or_double_space() {
        assert_eq!(without("a\n  x\nb", "x"), "a\nb");
        assert_eq!(without("  x b", "x"), "  b");
        assert_eq!(without("a x\n", "x"), "a\n");
        assert_eq!(without("a x b", "x"), "a b");
        assert_eq!(without("a x)", "x"), "a )");
    }

    #[test]
    fn edits_are_made_in_order_and_may_not_overlap() {
        let source = Source::new("", "abcd").unwrap();
        let middle = Edit::replace(Span::from(1..3), "-");
        let edits = [Edit::insert(3, "y"), middle, Edit::insert(1, "x")];
        let fix = Fix::default().and(&edits).unwrap();
        assert_eq!(fix.apply(&source), "ax-yd");
        assert_eq!(fix.and(&[Edit::insert(2, "z")]), None);
    }
}
