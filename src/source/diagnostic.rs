//! Errors and warnings as data, and the list in which a stage collects them.

use std::fmt;

use super::{Edit, Fix, Span};

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program is accepted, but probably does not do what its author meant.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// A message about one place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    span: Span,
    message: String,
    /// Other places to point at, each with its label.
    pub(super) related: Vec<(Span, String)>,
    pub(super) notes: Vec<String>,
    pub(super) help: Option<Box<str>>,
    /// What the help comes to, if that is definite.
    fix: Option<Box<Fix>>,
    /// The offset at which the mistake came to light. It may be well after the mistake.
    noticed_at: u32,
    /// It has no place of its own, so no excerpt is shown.
    pub(super) is_about_file: bool,
    is_found_at_layout: bool,
    is_about_intent: bool,
    /// For a message about assembly: the line of source that it was compiled from.
    pub(super) origin: Option<Box<Excerpt>>,
}

/// A line of some other file than the one that a diagnostic is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub file: String,
    pub line: usize,
    pub text: String,
}

impl Diagnostic {
    /// An error whose caret points at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            span,
            message: message.into(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fix: None,
            noticed_at: span.start,
            is_about_file: false,
            is_found_at_layout: false,
            is_about_intent: false,
            origin: None,
        }
    }

    /// An error in a file as a whole.
    pub(crate) fn about_file(message: impl Into<String>) -> Self {
        Self {
            is_about_file: true,
            ..Self::error(Span::default(), message)
        }
    }

    pub(crate) fn warning_about_file(message: impl Into<String>) -> Self {
        Self {
            is_about_file: true,
            ..Self::warning(Span::default(), message)
        }
    }

    /// A warning whose caret points at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message)
        }
    }

    /// Adds advice on how to mend the program.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into().into());
        self
    }

    /// Adds a fact that explains the message.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Points at a second place, such as an earlier declaration.
    #[must_use]
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Adds edits that do what the help says. They join any that it has, unless they overlap.
    pub(crate) fn with_fix(mut self, edits: &[Edit]) -> Self {
        let so_far = self.fix.as_deref().cloned().unwrap_or_default();
        if let Some(fix) = so_far.and(edits) {
            self.fix = Some(Box::new(fix));
        }
        self
    }

    pub(crate) fn without_fix(self) -> Self {
        Self { fix: None, ..self }
    }

    /// Adds the fix that puts a text in the place of the one that the caret points at.
    pub(crate) fn with_replacement(self, text: impl Into<String>) -> Self {
        let edit = Edit::replace(self.span, text);
        self.with_fix(&[edit])
    }

    /// Adds the help and the fix for a misspelt word, if it is known what was meant.
    pub(crate) fn with_spelling(self, meant: Option<&str>) -> Self {
        match meant {
            Some(word) => self
                .with_help(format!("did you mean `{word}`?"))
                .with_replacement(word),
            None => self,
        }
    }

    pub(crate) fn noticed_at(self, span: Span) -> Self {
        Self {
            noticed_at: span.start,
            ..self
        }
    }

    /// Where a compiler that reads from left to right would stop.
    pub(crate) fn where_noticed(&self) -> Span {
        let offset = self.noticed_at as usize;
        Span::from(offset..offset)
    }

    pub(crate) fn with_origin(self, origin: Excerpt) -> Self {
        Self {
            origin: Some(Box::new(origin)),
            ..self
        }
    }

    pub(crate) fn origin(&self) -> Option<&Excerpt> {
        self.origin.as_deref()
    }

    /// Adds the advice, if there is any.
    pub(crate) fn with_optional_help(self, help: Option<impl Into<String>>) -> Self {
        match help {
            Some(help) => self.with_help(help),
            None => self,
        }
    }

    /// The same message about generated assembly, told at the place in the source that the
    /// assembly was made from.
    pub(crate) fn moved_to(self, span: Span) -> Self {
        Self {
            span,
            related: Vec::new(),
            fix: None,
            noticed_at: span.start,
            ..self
        }
    }

    /// Marks an error that ACSE's assembler finds only after parsing, and for which it has a
    /// status of its own.
    pub(crate) fn found_at_layout(self) -> Self {
        Self {
            is_found_at_layout: true,
            ..self
        }
    }

    pub(crate) fn is_found_at_layout(&self) -> bool {
        self.is_found_at_layout
    }

    /// Marks a warning about a program that has one clear meaning, which is likely not its
    /// author's. A compiler can be judged on such a program.
    pub(crate) fn about_intent(self) -> Self {
        Self {
            is_about_intent: true,
            ..self
        }
    }

    pub(crate) fn is_about_intent(&self) -> bool {
        self.is_about_intent
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The place that the caret points at.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The other places that it points at, each with its label.
    pub fn related(&self) -> &[(Span, String)] {
        &self.related
    }

    /// Advice on how to mend the program.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The change that the help asks for, if there is just one way to make it.
    pub fn fix(&self) -> Option<&Fix> {
        self.fix.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.severity, self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// The diagnostics of one build. It keeps the earliest of each severity, so that a hopeless file
/// costs little.
#[derive(Debug, Default)]
pub struct Diagnostics {
    /// Both lists are in the order of the source.
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    pub const MOST_SHOWN: usize = 100;

    /// Adds a diagnostic, unless it is a repeat or comes too late in the file to be shown.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let list = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        let place = list.partition_point(|other| other.span.start() <= diagnostic.span.start());
        // One more than is shown is kept, to tell whether any were left out.
        if place <= Self::MOST_SHOWN && !list[..place].contains(&diagnostic) {
            list.insert(place, diagnostic);
            list.truncate(Self::MOST_SHOWN + 1);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether more errors are known than will be shown, so that effort on further ones is wasted.
    pub fn is_full(&self) -> bool {
        self.errors.len() > Self::MOST_SHOWN
    }

    /// Everything reported, in source order.
    pub fn into_sorted(self) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        for mut list in [self.errors, self.warnings] {
            Self::cut_to_those_shown(&mut list);
            all.append(&mut list);
        }
        all.sort_by_key(|diagnostic| diagnostic.span.start());
        all
    }

    /// If a list is too long, the last that is kept gets a note to say so.
    fn cut_to_those_shown(list: &mut Vec<Diagnostic>) {
        if list.len() <= Self::MOST_SHOWN {
            return;
        }
        list.truncate(Self::MOST_SHOWN);

        let last = &mut list[Self::MOST_SHOWN - 1];
        let severity = last.severity;
        let note = format!("only the first {} {severity}s are shown", Self::MOST_SHOWN);
        last.notes.push(note);
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        for diagnostic in diagnostics {
            self.report(diagnostic);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_errors_are_kept_whatever_the_order_of_reporting() {
        let mut diagnostics = Diagnostics::default();
        for offset in (0..500).rev() {
            diagnostics.report(Diagnostic::error(Span::from(offset..offset + 1), "wrong"));
        }

        let sorted = diagnostics.into_sorted();
        let starts: Vec<usize> = sorted.iter().map(|error| error.span().start()).collect();
        assert_eq!(starts, Vec::from_iter(0..100));
        assert_eq!(sorted[99].notes, ["only the first 100 errors are shown"]);
    }
}
