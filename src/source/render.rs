//! Draws a diagnostic with its source excerpt and caret.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity, Source, Span};

/// How many bytes of a very long line are shown on each side of the place meant.
const CONTEXT_BYTES: usize = 400;

impl Diagnostic {
    /// The diagnostic as plain text, with an excerpt of the `source` that it is about.
    pub fn render(&self, source: &Source) -> String {
        self.render_with(source, &Renderer::plain())
    }

    /// The same text with terminal colours.
    pub(crate) fn render_in_colour(&self, source: &Source) -> String {
        self.render_with(source, &Renderer::styled())
    }

    fn render_with(&self, source: &Source, renderer: &Renderer) -> String {
        let level = if self.severity() == Severity::Error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let mut group = Group::with_title(level.primary_title(printable(self.message())));
        let name = printable(source.name());
        let shown = excerpt(source, self.span());
        if self.is_about_file {
            group = group.element(Origin::path(name));
        } else if shown.start == source.line_span(source.line_number(self.span())).start() {
            group = group.element(self.snippet(source, shown).path(name));
        } else {
            // The excerpt starts inside a line, so the renderer cannot work out the column.
            let position = source.position(self.span());
            let origin = Origin::path(name)
                .line(position.line)
                .char_column(position.column);
            group = group.element(origin).element(self.snippet(source, shown));
        }
        if let Some(origin) = self.origin() {
            let indentation = origin.text.len() - origin.text.trim_start().len();
            let statement = indentation..origin.text.trim_end().len().max(indentation);
            let snippet = Snippet::source(format!("{} ", origin.text))
                .line_start(origin.line)
                .path(printable(&origin.file));
            group = group.element(
                snippet.annotation(
                    AnnotationKind::Context
                        .span(statement)
                        .label("compiled from this"),
                ),
            );
        }
        group = group.elements(
            self.notes
                .iter()
                .map(|note| Level::NOTE.message(printable(note))),
        );
        group = group.elements(
            self.help
                .iter()
                .map(|help| Level::HELP.message(printable(help))),
        );
        renderer.render(&[group])
    }

    /// The lines from the first place that is pointed at to the last. The renderer folds those in between.
    fn snippet<'a>(
        &'a self,
        source: &'a Source,
        mut shown: Range<usize>,
    ) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let is_whole_line = |span: Span| {
            excerpt(source, span) == source.line_span(source.line_number(span)).range()
        };
        let related: Vec<_> = self
            .related
            .iter()
            .filter(|(span, _)| is_whole_line(*span) && is_whole_line(self.span()))
            .collect();
        for (span, _) in &related {
            let line = excerpt(source, *span);
            shown = shown.start.min(line.start)..shown.end.max(line.end);
        }
        let within = |span: Span| {
            let limit = excerpt(source, span).end;
            span.start().min(limit) - shown.start..span.end().min(limit) - shown.start
        };
        // A renderer counts no line after a final line end, but an error at the end of the file is on that line.
        let text = &source.text()[shown.clone()];
        let text = if text.is_empty() || text.ends_with('\n') {
            format!("{text} ")
        } else {
            text.to_owned()
        };
        Snippet::source(text)
            .line_start(source.line_number(Span::from(shown.clone())))
            .annotation(AnnotationKind::Primary.span(within(self.span())))
            .annotations(
                related
                    .iter()
                    .map(|(span, label)| AnnotationKind::Context.span(within(*span)).label(label)),
            )
    }
}

/// The part of the span's first line that is worth showing.
fn excerpt(source: &Source, span: Span) -> Range<usize> {
    let (text, line) = (source.text(), source.line_span(source.line_number(span)));
    let at = span.start().min(line.end());
    let start = text
        .floor_char_boundary(at.saturating_sub(CONTEXT_BYTES))
        .max(line.start());
    start..text.floor_char_boundary(at + CONTEXT_BYTES).min(line.end())
}

/// Escapes control characters, so that a user's text cannot act on the terminal that shows it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        // XML has no place for the last two.
        if (character.is_control() && character != '\n')
            || matches!(character, '\u{fffe}' | '\u{ffff}')
        {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_very_long_line_is_cut_but_keeps_its_column() {
        let source = Source::new(
            "long.src",
            format!("{}?{}", "é".repeat(5000), "x".repeat(5000)),
        )
        .unwrap();
        let rendered = Diagnostic::error(Span::from(10_000..10_001), "wrong").render(&source);
        assert!(rendered.contains("long.src:1:5001"), "{rendered}");
        assert!(rendered.len() < 1000);
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        let source = Source::new("a\x1b[2J", "\x1b[2J x").unwrap();
        let rendered = Diagnostic::error(Span::from(5..6), "found \x1b[2J").render(&source);
        assert!(!rendered.contains('\x1b'), "{rendered:?}");
    }
}
