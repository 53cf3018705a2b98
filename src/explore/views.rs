//! Everything that the page shows of a build.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use similar::{Algorithm, ChangeTag};

use super::rows::{self, MOST_ROWS, Row};
use super::{Draft, Followed, graph};
use crate::pipeline::{Build, BuildOptions, Kind, Stage};
use crate::source::{Diagnostic, Listing, Source, Span};

/// How many unchanged rows are shown on each side of a change.
const CONTEXT: usize = 2;
/// After this, the differences between passes are still right but may not be the smallest.
const TIME_FOR_COMPARING: Duration = Duration::from_millis(300);

const SHOWN: [Stage; 6] = [
    Stage::Tokens,
    Stage::Ast,
    Stage::Passes,
    Stage::Ir,
    Stage::Regalloc,
    Stage::Asm,
];

/// A view is null if the build did not pass through its stage.
pub fn of(draft: &Draft, file: Option<&Followed>) -> Result<Value, String> {
    let mut options = BuildOptions::default();
    for stage in SHOWN {
        options = options.show(stage);
    }
    let build = draft.build(options, file)?;
    let source = build.source();
    let source_rows = rows::highlighted(build.kind(), source.own_text());

    let mut assembly = None;
    let mut blocks = None;
    if let Some(program) = build.program() {
        let language = Kind::assembly_of(program.target());
        let rows = match build.listing(Stage::Asm) {
            Some(listing) => rows::of_listing(listing, Some(language), source),
            // The file is assembly itself.
            None => source_rows.clone(),
        };
        if rows.len() <= MOST_ROWS {
            blocks = Some(graph::blocks(language, &rows));
        }
        assembly = Some(rows::shortened(rows));
    }

    let diagnostics: Vec<Value> = build
        .diagnostics()
        .iter()
        .map(|each| diagnostic(each, source))
        .collect();
    let passes = plain_rows(&build, Stage::Passes).map(|all| changes(&all));
    Ok(json!({
        "isSource": build.kind().is_source(),
        "hasErrors": build.has_errors(),
        "source": source_rows,
        "diagnostics": diagnostics,
        "tokens": plain_rows(&build, Stage::Tokens).map(rows::shortened),
        "tree": plain_rows(&build, Stage::Ast).map(rows::shortened),
        "ir": plain_rows(&build, Stage::Ir).map(rows::shortened),
        "passes": passes.map(rows::shortened),
        "assembly": assembly,
        "graph": blocks,
        "ranges": build.listing(Stage::Regalloc).map(|listing| ranges(listing, source)),
    }))
}

fn plain_rows(build: &Build, stage: Stage) -> Option<Vec<Row>> {
    Some(rows::of_listing(
        build.listing(stage)?,
        None,
        build.source(),
    ))
}

/// The page underlines `marked`, which follows `before` on its line. So neither side counts
/// characters.
fn diagnostic(diagnostic: &Diagnostic, source: &Source) -> Value {
    let span = source.in_first_file(diagnostic.span());
    let position = source.position(span);
    let line = source.line_span(position.line);
    let piece = |start: usize, end: usize| source.text().get(start..end).unwrap_or_default();
    json!({
        "severity": diagnostic.severity().to_string(),
        "line": position.line,
        "before": piece(line.start(), span.start()),
        "marked": piece(span.start(), span.end().min(line.end())),
        "message": source.prefix_for_other_file(diagnostic.span()) + diagnostic.message(),
        "help": diagnostic.help(),
    })
}

/// What each pass changed, under its heading, with a little of what it left alone.
fn changes(listing: &[Row]) -> Vec<Row> {
    let deadline = Instant::now() + TIME_FOR_COMPARING;
    let mut shown = Vec::new();
    let mut before: &[Row] = &[];
    for section in listing.chunk_by(|_, next| name_of_pass(next).is_none()) {
        shown.push(Row::heading(name_of_pass(&section[0]).unwrap_or_default()));
        let after = &section[1..];
        // A pass that changed nothing has only its heading.
        if after.is_empty() {
            continue;
        }
        if !before.is_empty() {
            shown.extend(differences(before, after, deadline));
        }
        before = after;
    }
    // Lowering is not a pass, and has its own view.
    shown.split_off(1)
}

/// Gives `None` unless the row is a heading in the listing of the passes.
fn name_of_pass(row: &Row) -> Option<&str> {
    row.plain_text().strip_prefix("==== after ")
}

fn differences(before: &[Row], after: &[Row], deadline: Instant) -> Vec<Row> {
    // Adding or removing a block renumbers those after it, which would hide the change. So then
    // labels count as alike.
    let ignores_labels = count_blocks(before) != count_blocks(after);
    let old = comparable(before, ignores_labels);
    let new = comparable(after, ignores_labels);
    let operations =
        similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, Some(deadline));

    let mut rows = Vec::new();
    for (index, group) in similar::group_diff_ops(operations, CONTEXT)
        .iter()
        .enumerate()
    {
        if index > 0 {
            rows.push(Row::plain("⋮"));
        }
        for operation in group {
            for change in operation.iter_changes(before, after) {
                let mut row = change.value();
                row.change = match change.tag() {
                    ChangeTag::Insert => Some('+'),
                    ChangeTag::Delete => Some('-'),
                    ChangeTag::Equal => None,
                };
                rows.push(row);
            }
        }
    }
    rows
}

fn count_blocks(rows: &[Row]) -> usize {
    rows.iter()
        .filter(|row| row.plain_text().ends_with(':'))
        .count()
}

/// What must be the same for two rows to count as alike.
fn comparable(rows: &[Row], ignores_labels: bool) -> Vec<String> {
    let mut texts = Vec::new();
    for row in rows {
        let words = row.plain_text().split([' ', ':', ',']);
        texts.push(
            words
                .filter(|word| !(ignores_labels && is_label(word)))
                .collect(),
        );
    }
    texts
}

/// Such as `L12`.
fn is_label(word: &str) -> bool {
    word.strip_prefix('L')
        .is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The live ranges in the register allocator's table.
fn ranges(table: &Listing, source: &Source) -> Vec<Value> {
    let rows = table.cells.iter().zip(table.lines());
    rows.filter_map(|(cells, (_, origin))| range(cells, origin, source))
        .take(MOST_ROWS)
        .collect()
}

/// Gives `None` for a row that is no range, such as the table's heading.
fn range(cells: &[String], origin: Option<Span>, source: &Source) -> Option<Value> {
    let [register, variable, from, to, place, _] = cells else {
        return None;
    };
    let from: usize = from.parse().ok()?;
    let to: usize = to.parse().ok()?;
    let slot = place.strip_prefix("memory at ");
    Some(json!({
        "register": register,
        "variable": variable,
        "from": from,
        "to": to,
        "place": slot.unwrap_or(place),
        "isSpilled": slot.is_some(),
        "line": origin.map(|span| source.line_number(span)),
    }))
}
