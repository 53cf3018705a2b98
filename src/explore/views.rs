//! Everything that the page shows of a build.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use similar::{Algorithm, ChangeTag};

use super::rows::{self, MOST_ROWS, Row};
use super::{Draft, graph};
use crate::pipeline::{BuildOptions, Kind, Stage};
use crate::source::{Diagnostic, Listing, Source};

const SHOWN: [Stage; 6] = [
    Stage::Tokens,
    Stage::Ast,
    Stage::Passes,
    Stage::Ir,
    Stage::Regalloc,
    Stage::Asm,
];

/// A view is null if the build did not pass through its stage.
pub fn of(draft: &Draft) -> Result<Value, String> {
    let build = draft.build(
        SHOWN
            .into_iter()
            .fold(BuildOptions::default(), BuildOptions::show),
    )?;
    let (kind, source) = (build.kind(), build.source());
    let plain = |stage| {
        build
            .listing(stage)
            .map(|listing| rows::of_listing(listing, None, source))
    };
    let own_rows = rows::highlighted(kind, source.text());
    let language = build
        .program()
        .map(|program| Kind::assembly_of(program.target()));
    let assembly = language.map(|language| match build.listing(Stage::Asm) {
        Some(listing) => rows::of_listing(listing, Some(language), source),
        None => own_rows.clone(),
    });
    let blocks = language
        .zip(assembly.as_ref())
        .filter(|(_, rows)| rows.len() <= MOST_ROWS)
        .map(|(kind, rows)| graph::blocks(kind, rows));
    Ok(json!({
        "isSource": kind.is_source(),
        "hasErrors": build.has_errors(),
        "source": own_rows,
        "diagnostics": Vec::from_iter(build.diagnostics().iter().map(|each| diagnostic(each, source))),
        "tokens": plain(Stage::Tokens).map(rows::shortened),
        "tree": plain(Stage::Ast).map(rows::shortened),
        "ir": plain(Stage::Ir).map(rows::shortened),
        "passes": plain(Stage::Passes).map(|all| rows::shortened(changes(&all))),
        "assembly": assembly.map(rows::shortened),
        "graph": blocks,
        "ranges": build.listing(Stage::Regalloc).map(|listing| ranges(listing, source)),
    }))
}

/// The page underlines `marked`, which follows `before` on its line. So neither side counts characters.
fn diagnostic(diagnostic: &Diagnostic, source: &Source) -> Value {
    let (span, position) = (diagnostic.span(), source.position(diagnostic.span()));
    let line = source.line_span(position.line);
    let piece = |start: usize, end: usize| source.text().get(start..end).unwrap_or_default();
    json!({
        "severity": diagnostic.severity().to_string(),
        "line": position.line,
        "before": piece(line.start(), span.start()),
        "marked": piece(span.start(), span.end().min(line.end())),
        "message": diagnostic.message(),
        "help": diagnostic.help(),
    })
}

/// What each pass changed, under its heading, with a little of what it left alone.
fn changes(steps: &[Row]) -> Vec<Row> {
    const CONTEXT: usize = 2;
    let heading = |row: &Row| {
        row.pieces[0]
            .1
            .strip_prefix("==== after ")
            .map(str::to_owned)
    };
    // After this, the differences are still right but may not be the smallest.
    let deadline = Some(Instant::now() + Duration::from_millis(300));
    let (mut shown, mut before) = (Vec::new(), &steps[..0]);
    for step in steps.chunk_by(|_, next| heading(next).is_none()) {
        shown.push(Row {
            change: Some('='),
            ..Row::plain(&heading(&step[0]).unwrap_or_default(), None)
        });
        let after = &step[1..];
        if before.is_empty() {
            before = after;
        } else if !after.is_empty() {
            let [old, new] = comparable([before, after]);
            let operations =
                similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
            for (index, group) in similar::group_diff_ops(operations, CONTEXT)
                .iter()
                .enumerate()
            {
                shown.extend((index > 0).then(|| Row::plain("⋮", None)));
                shown.extend(
                    group
                        .iter()
                        .flat_map(|operation| operation.iter_changes(before, after))
                        .map(|change| Row {
                            change: [(ChangeTag::Insert, '+'), (ChangeTag::Delete, '-')]
                                .iter()
                                .find(|pair| pair.0 == change.tag())
                                .map(|pair| pair.1),
                            ..change.value()
                        }),
                );
            }
            before = after;
        }
    }
    // Lowering is not a pass, and has its own view.
    shown.split_off(1)
}

/// Adding or removing a block renumbers those after it, which would hide the change. So then labels count as alike.
fn comparable(versions: [&[Row]; 2]) -> [Vec<String>; 2] {
    let [old, new] = versions.map(|rows| {
        rows.iter()
            .filter(|row| row.pieces[0].1.ends_with(':'))
            .count()
    });
    let is_label = |word: &&str| {
        word.strip_prefix('L')
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let text = |row: &Row| {
        row.pieces[0]
            .1
            .split([' ', ':', ','])
            .filter(|word| old == new || !is_label(word))
            .collect()
    };
    versions.map(|rows| rows.iter().map(text).collect())
}

fn ranges(table: &Listing, source: &Source) -> Vec<Value> {
    let range = |(cells, (_, origin)): (&Vec<String>, (_, Option<_>))| {
        let [register, variable, from, to, place, _] = &cells[..] else {
            return None;
        };
        let (from, to) = (from.parse::<usize>().ok()?, to.parse::<usize>().ok()?);
        let (line, slot) = (
            origin.map(|span| source.line_number(span)),
            place.strip_prefix("memory at "),
        );
        let place = slot.unwrap_or(place);
        Some(
            json!({"register": register, "variable": variable, "from": from, "to": to, "place": place, "isSpilled": slot.is_some(), "line": line}),
        )
    };
    table
        .cells
        .iter()
        .zip(table.lines())
        .filter_map(range)
        .take(MOST_ROWS)
        .collect()
}
