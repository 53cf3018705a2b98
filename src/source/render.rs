//! Draws a diagnostic with its source excerpt and caret. The library `annotate_snippets` does the
//! drawing, and this file chooses what it is given: a title, the excerpts, the notes, the help
//! and the lines that its fix changes.

use std::ops::Range;

use annotate_snippets::{
    Annotation, AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet,
};

use super::{Diagnostic, Edit, Excerpt, Severity, Source, Span};

/// How many bytes of a very long line are shown on each side of the place meant.
const CONTEXT_BYTES: usize = 400;
/// A fix that changes the text in more places than this is not shown.
const MOST_EDITS_SHOWN: usize = 12;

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
        let level = match self.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(printable(self.message())));

        group = self.add_place(group, source);
        for (span, label) in self.places_in_other_files(source) {
            group = group.element(other_snippet(source, span, label));
        }
        if let Some(origin) = self.origin() {
            group = group.element(origin_snippet(origin));
        }
        for note in &self.notes {
            group = group.element(Level::NOTE.message(printable(note)));
        }
        let Some(help) = &self.help else {
            return renderer.render(&[group]);
        };

        let changes = self.changed_lines(source);
        if changes.is_empty() {
            return renderer.render(&[group.element(Level::HELP.message(printable(help)))]);
        }
        let fix = Group::with_title(Level::HELP.secondary_title(printable(help)));
        renderer.render(&[group, fix.elements(changes)])
    }

    /// A snippet for each run of lines that the fix changes. There are none if they would swamp
    /// the message.
    fn changed_lines<'a>(&'a self, source: &'a Source) -> Vec<Snippet<'a, Patch<'a>>> {
        let Some(fix) = self.fix() else {
            return Vec::new();
        };
        let is_short = |edit: &Edit| {
            lines_of(source, edit.span).len() <= CONTEXT_BYTES && edit.text.len() <= CONTEXT_BYTES
        };
        if fix.edits().len() > MOST_EDITS_SHOWN || !fix.edits().iter().all(is_short) {
            return Vec::new();
        }

        let are_close = |first: &Edit, second: &Edit| {
            source.line_number(second.span) <= source.line_number(first.span.after()) + 3
        };
        let runs = fix.edits().chunk_by(are_close);
        runs.map(|edits| patched_snippet(source, edits)).collect()
    }

    /// Adds the name of the file, and the excerpt with its line and column.
    fn add_place<'a>(&'a self, group: Group<'a>, source: &'a Source) -> Group<'a> {
        let name = printable(source.name_at(self.span()));
        if self.is_about_file {
            return group.element(Origin::path(name));
        }

        let snippet = self.snippet(source);
        let span = self.span();
        if shown_part(source, span).start == line_of(source, span).start() {
            return group.element(snippet.path(name));
        }

        // The excerpt starts inside a line, so the renderer cannot work out the column.
        let position = source.position(span);
        let origin = Origin::path(name)
            .line(position.line)
            .char_column(position.column);
        group.element(origin).element(snippet)
    }

    /// Those that are pointed at, or else the one at which this file is included.
    fn places_in_other_files(&self, source: &Source) -> Vec<(Span, &str)> {
        let own_file = source.file_of(self.span());
        let mut places = Vec::new();
        for (span, label) in &self.related {
            if source.file_of(*span).range != own_file.range {
                places.push((*span, label.as_str()));
            }
        }
        if let Some(span) = own_file.named_at.filter(|_| places.is_empty()) {
            places.push((span, "that file is read because of this"));
        }
        places
    }

    /// The lines from the first place that is pointed at to the last. The renderer folds those in
    /// between.
    fn snippet<'a>(&'a self, source: &'a Source) -> Snippet<'a, Annotation<'a>> {
        let mut shown = shown_part(source, self.span());
        let mut related = Vec::new();
        for (span, label) in &self.related {
            // A snippet is one piece of text, so it can join only lines that are not cut.
            let is_in_same_file = source.file_of(*span).range == source.file_of(self.span()).range;
            if is_in_same_file
                && is_shown_whole(source, *span)
                && is_shown_whole(source, self.span())
            {
                let line = shown_part(source, *span);
                shown.start = shown.start.min(line.start);
                shown.end = shown.end.max(line.end);
                related.push((*span, label));
            }
        }

        // The renderer counts no line after a final line end, but an error at the end of the file
        // is on that line. A space makes it count.
        let mut text = source.text()[shown.clone()].to_owned();
        if text.is_empty() || text.ends_with('\n') {
            text.push(' ');
        }

        let first_line = source.position(Span::from(shown.clone())).line;
        let caret = underlined_part(source, self.span(), shown.start);
        let mut snippet = Snippet::source(text)
            .line_start(first_line)
            .annotation(AnnotationKind::Primary.span(caret));
        for (span, label) in related {
            let underlined = underlined_part(source, span, shown.start);
            snippet = snippet.annotation(AnnotationKind::Context.span(underlined).label(label));
        }
        snippet
    }
}

/// The lines from the first of some edits to the last, with their changes.
fn patched_snippet<'a>(source: &'a Source, edits: &'a [Edit]) -> Snippet<'a, Patch<'a>> {
    let shown = lines_of(source, edits[0].span.to(edits[edits.len() - 1].span));
    let first_line = source.position(Span::from(shown.clone())).line;
    let text = format!("{}\n", &source.text()[shown.clone()]);

    let mut snippet = Snippet::source(text).line_start(first_line);
    for edit in edits {
        let range = edit.span.start() - shown.start..edit.span.end() - shown.start;
        snippet = snippet.patch(Patch::new(range, &edit.text));
    }
    snippet
}

/// All the lines that a span is on.
fn lines_of(source: &Source, span: Span) -> Range<usize> {
    line_of(source, span).start()..line_of(source, span.after()).end()
}

fn other_snippet<'a>(
    source: &'a Source,
    span: Span,
    label: &'a str,
) -> Snippet<'a, Annotation<'a>> {
    let shown = shown_part(source, span);
    let underlined = underlined_part(source, span, shown.start);
    Snippet::source(&source.text()[shown])
        .line_start(source.position(span).line)
        .path(printable(source.name_at(span)))
        .annotation(AnnotationKind::Context.span(underlined).label(label))
}

/// The line of source that some assembly was compiled from, underlined without its indentation.
fn origin_snippet(origin: &Excerpt) -> Snippet<'_, Annotation<'_>> {
    let start = origin.text.len() - origin.text.trim_start().len();
    let end = start + origin.text.trim().len();
    let annotation = AnnotationKind::Context
        .span(start..end)
        .label("compiled from this");
    Snippet::source(format!("{} ", origin.text))
        .line_start(origin.line)
        .path(printable(&origin.file))
        .annotation(annotation)
}

/// The line on which a span starts.
fn line_of(source: &Source, span: Span) -> Span {
    source.line_span(source.line_number(span))
}

/// The part of the span's first line that is worth showing.
fn shown_part(source: &Source, span: Span) -> Range<usize> {
    let text = source.text();
    let line = line_of(source, span);
    let middle = span.start().min(line.end());
    let start = text.floor_char_boundary(middle.saturating_sub(CONTEXT_BYTES));
    let end = text.floor_char_boundary(middle + CONTEXT_BYTES);
    start.max(line.start())..end.min(line.end())
}

fn is_shown_whole(source: &Source, span: Span) -> bool {
    shown_part(source, span) == line_of(source, span).range()
}

/// As much of a span as is shown of its first line, counted from the start of a snippet.
fn underlined_part(source: &Source, span: Span, start_of_snippet: usize) -> Range<usize> {
    let limit = shown_part(source, span).end;
    let start = span.start().min(limit) - start_of_snippet;
    let end = span.end().min(limit) - start_of_snippet;
    start..end
}

/// Escapes control characters, so that a user's text cannot act on the terminal that shows it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_escaping(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

fn needs_escaping(character: char) -> bool {
    match character {
        '\n' => false,
        // The text may go into a report in XML, which has no place for these two.
        '\u{fffe}' | '\u{ffff}' => true,
        _ => character.is_control(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_very_long_line_is_cut_but_keeps_its_column() {
        let line = format!("{}?{}", "é".repeat(5000), "x".repeat(5000));
        let source = Source::new("long.src", line).unwrap();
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
