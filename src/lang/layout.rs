//! Warnings about a program that is laid out as if it meant something else.
//!
//! ```text
//! while (i < 10);        if (a < 0)            if (a)
//!     i = i + 1;             a = 0;                if (b) write(1);
//!                            write(a);         else write(2);
//!
//! an empty body          not in the `if`       the `else` of the inner `if`
//! ```
//!
//! Each language walks its own tree, and asks here about each statement that has a body.

use super::habits::looks_like_block;
use crate::source::{Diagnostic, Diagnostics, Edit, Source, Span};

/// Misleading layout is the usual cause of a loop that changes nothing. So such loops are reported
/// only once the layout is right, and one mistake draws one warning.
pub fn report_likely_mistakes(
    misleading: Vec<Diagnostic>,
    stuck_loops: Vec<Diagnostic>,
    diagnostics: &mut Diagnostics,
) {
    let warnings = if misleading.is_empty() {
        stuck_loops
    } else {
        misleading
    };
    diagnostics.extend(warnings.into_iter().map(Diagnostic::about_intent));
}

/// A statement with a body that is not in brackets.
#[derive(Clone, Copy)]
pub struct Guard {
    pub keyword: &'static str,
    /// A place on the line of that keyword.
    pub head: Span,
    pub body: Span,
}

pub struct Layout<'a> {
    pub source: &'a Source,
    /// What groups statements in this language.
    pub opener: &'static str,
    pub closer: &'static str,
}

impl Layout<'_> {
    /// For a body that is just a `;`. `is_block` says whether the `next` statement is a group.
    ///
    /// An empty body on a line of its own, or with nothing indented after it, may well be meant.
    pub fn empty_body(&self, guard: Guard, next: Span, is_block: bool) -> Option<Diagnostic> {
        let source = self.source;
        let is_indented = source.depth(next) > source.depth(guard.head);
        let is_on_same_line = source.line_number(next) == source.line_number(guard.body);
        let looks_like_body = is_block || (is_indented && source.starts_line(next));
        if source.starts_line(guard.body) || !(looks_like_body || is_on_same_line) {
            return None;
        }

        let keyword = guard.keyword;
        let message = format!("the body of this `{keyword}` is the empty statement `;`");
        let warning = Diagnostic::warning(guard.body, message)
            .with_related(next, format!("so this is not in the `{keyword}`"))
            .with_help("remove the `;`")
            .with_replacement("");
        Some(warning)
    }

    /// For statements that follow the one that has the guard.
    pub fn indented_as_body(
        &self,
        guard: Guard,
        later: impl Iterator<Item = Span>,
    ) -> Option<Diagnostic> {
        let source = self.source;
        let depth = source.depth(guard.body);
        if !source.starts_line(guard.body) || depth <= source.depth(guard.head) {
            return None;
        }
        // Where the head itself steps in, as with `then` on its own line, the depth means less.
        let end_of_head = source.text()[..guard.body.start()].trim_end().len();
        if source.depth(Span::from(end_of_head..end_of_head)) > source.depth(guard.head) {
            return None;
        }
        let is_lined_up = |span: &Span| source.starts_line(*span) && source.depth(*span) == depth;
        let mut lined_up = later.take_while(is_lined_up);
        let first = lined_up.next()?;
        let last = lined_up.last().unwrap_or(first);

        let indentation = source.indentation(guard.head);
        let line_start = source.line_span(source.line_number(guard.body)).start();
        let edits = [
            Edit::insert(line_start, format!("{indentation}{}\n", self.opener)),
            Edit::insert(last.end(), format!("\n{indentation}{}", self.closer)),
        ];
        let keyword = guard.keyword;
        let message = format!("this is indented as if it were in the `{keyword}`, but it is not");
        let help = format!("to put it in, add `{}` and `{}`", self.opener, self.closer);
        let warning = Diagnostic::warning(first, message)
            .with_related(guard.body, "the body is only this statement")
            .with_help(help)
            .with_fix(&edits);
        Some(warning)
    }

    /// For an `if` with an `else`, which is the whole body of an `outer` one that has none. `after`
    /// is the offset at which the body before that `else` ends.
    pub fn dangling_else(&self, outer: Guard, after: usize) -> Option<Diagnostic> {
        let source = self.source;
        let inner = outer.body;
        let start = source.text().len() - source.text()[after..].trim_start().len();
        let keyword = Span::from(start..start + "else".len());
        let is_lined_up = source.slice(keyword).eq_ignore_ascii_case("else")
            && source.starts_line(keyword)
            && source.depth(keyword) == source.depth(outer.head)
            && source.depth(inner) > source.depth(outer.head);
        if !is_lined_up {
            return None;
        }

        let edits = [
            Edit::insert(inner.start(), format!("{} ", self.opener)),
            Edit::insert(after, format!(" {}", self.closer)),
        ];
        let message = "this `else` is lined up with one `if`, but belongs to another";
        let help = format!(
            "to give it to the outer one, put the inner in `{}` and `{}`",
            self.opener, self.closer
        );
        let inner_if = Span::from(inner.start()..inner.start() + "if".len());
        let warning = Diagnostic::warning(keyword, message)
            .with_related(inner_if, "an `else` belongs to the nearest `if`")
            .with_help(help)
            .with_fix(&edits);
        Some(warning)
    }

    /// For a body that comes after a block in C's braces, where those make a comment. `gap` is the
    /// text from the end of the condition to the body.
    pub fn block_in_comment(&self, guard: Guard, gap: Span) -> Option<Diagnostic> {
        let source = self.source;
        let text = source.slice(gap);
        let comment = &text[text.find('{')?..=text.rfind('}')?];
        // A real body would be indented under the comment, or follow it on its line.
        let is_outside = guard.body.range().is_empty()
            || (source.starts_line(guard.body)
                && source.depth(guard.body) <= source.depth(guard.head));
        if !looks_like_block(comment) || !is_outside {
            return None;
        }

        let span = source.span_of(comment);
        let opener = Span::from(span.start()..span.start() + 1);
        let keyword = guard.keyword;
        let message = format!("`{{ }}` is a comment, so this is not the body of the `{keyword}`");
        let help = format!(
            "group statements with `{}` and `{}`",
            self.opener, self.closer
        );
        let mut warning = Diagnostic::warning(opener, message).with_help(help);

        // The statement that was taken for the body will then need a `;` before it.
        let separator = if guard.body.range().is_empty() {
            ""
        } else {
            ";"
        };
        let inside = comment[1..comment.len() - 1].trim_end();
        if !inside.contains(['{', '}']) {
            let inside = inside.trim_end_matches(';');
            let tail = Span::from(opener.end() + inside.len()..span.end());
            let indentation = source.indentation(guard.head);
            warning = warning.with_fix(&[
                Edit::replace(opener, format!("{} ", self.opener)),
                Edit::replace(tail, format!("\n{indentation}{}{separator}", self.closer)),
            ]);
        }
        Some(warning)
    }
}
