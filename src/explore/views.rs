//! Everything that the page shows of a build.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};

use super::draft::Draft;
use super::{Setting, name_of, passes};
use crate::assist::blocks::{self, Block};
use crate::assist::pictures::{flow, ranges, tree};
use crate::assist::rows::{self, Row};
use crate::engine::Engine;
use crate::lang;
use crate::pipeline::{Build, BuildOptions, Kind, Program, RunOptions, Stage, Status};
use crate::source::{Diagnostic, Source};

/// A browser slows down with more.
const MOST_ROWS: usize = 50_000;
const MOST_ROWS_DRAWN: usize = 4000;
const MOST_STEPS_COUNTED: u64 = 2_000_000;

#[derive(Deserialize)]
pub struct Request {
    #[serde(flatten)]
    draft: Draft,
    #[serde(default = "plain_views")]
    views: Vec<String>,
    /// For the counts.
    #[serde(default)]
    input: String,
}

fn plain_views() -> Vec<String> {
    let names = [
        "source", "tokens", "tree", "ir", "passes", "assembly", "graph", "ranges",
    ];
    Vec::from(names.map(String::from))
}

/// The listings that a view is made from.
fn stages_for(view: &str) -> &'static [Stage] {
    match view {
        "tokens" => &[Stage::Tokens],
        "tree" | "treePicture" => &[Stage::Ast],
        "ir" => &[Stage::Ir],
        "passes" => &[Stage::Passes],
        "assembly" | "graph" | "graphPicture" => &[Stage::Asm],
        "ranges" | "rangesPicture" => &[Stage::Liveness, Stage::Regalloc],
        _ => &[],
    }
}

/// A view is null if the build did not pass through its stage, or if it is too large to draw.
pub fn of(request: &Request, setting: &Setting) -> Result<Value, String> {
    let mut options = BuildOptions::default();
    for &stage in request.views.iter().flat_map(|view| stages_for(view)) {
        options = options.show(stage);
    }
    let build = request.draft.build(options, setting)?;
    let diagnostics = build.diagnostics().iter();
    let diagnostics = Vec::from_iter(diagnostics.map(|each| diagnostic(each, build.source())));

    let mut answer = json!({
        "language": name_of(build.kind()),
        "machine": build.program().map(|program| name_of(program.target())),
        "isSource": build.kind().is_source(),
        "hasErrors": build.has_errors(),
        "hasOrigin": build.program().is_some_and(|program| program.origin().is_some()),
        "diagnostics": diagnostics,
        "looksLike": likelier_language(&request.draft, &build, setting).map(name_of),
    });
    for name in &request.views {
        answer[name] = view(name, &build, &request.input).unwrap_or_default();
    }
    Ok(answer)
}

fn view(name: &str, build: &Build, input: &str) -> Option<Value> {
    let source = build.source();
    let plain = |stage| Some(rows::of_listing(build.listing(stage)?, None, source));
    Some(match name {
        "source" => match build.program() {
            Some(program) if !build.kind().is_source() => json!(rows::of_assembly(program)),
            _ => json!(rows::highlighted(build.kind(), source.own_text())),
        },
        "tokens" | "tree" | "ir" => shortened(plain(stages_for(name)[0])?),
        "passes" => shortened(passes::changes(&plain(Stage::Passes)?)),
        "assembly" => shortened(assembly(build)?),
        "graph" => json!(graph(build)?),
        "graphPicture" => json!(flow::draw(&graph(build)?)),
        "treePicture" => {
            let outline = plain(Stage::Ast).filter(|rows| rows.len() <= MOST_ROWS_DRAWN)?;
            json!(lang::with_room_to_nest(source.text(), || tree::draw(
                &outline
            )))
        }
        "ranges" => json!(ranges::in_table(build.listing(Stage::Regalloc)?, source)),
        "rangesPicture" => json!(ranges_picture(build)?),
        "counts" => counts(build.program()?, input),
        _ => return None,
    })
}

fn assembly(build: &Build) -> Option<Vec<Row>> {
    let program = build.program()?;
    let language = Kind::assembly_of(program.target());
    Some(match build.listing(Stage::Asm) {
        Some(listing) => rows::of_listing(listing, Some(language), build.source()),
        None => rows::of_assembly(program),
    })
}

fn graph(build: &Build) -> Option<Vec<Block>> {
    let language = Kind::assembly_of(build.program()?.target());
    let rows = assembly(build).filter(|rows| rows.len() <= MOST_ROWS_DRAWN)?;
    Some(blocks::blocks(language, &rows))
}

fn ranges_picture(build: &Build) -> Option<String> {
    let language = Kind::assembly_of(build.program()?.target());
    let liveness = build.listing(Stage::Liveness)?;
    if liveness.cells.len() > MOST_ROWS_DRAWN {
        return None;
    }
    let all = ranges::in_table(build.listing(Stage::Regalloc)?, build.source());
    Some(ranges::draw(&all, liveness, language, build.source()))
}

/// The figures of `--stats`.
fn counts(program: &Program, input: &str) -> Value {
    let options = RunOptions::default()
        .engine(Engine::Interpreter)
        .max_steps(MOST_STEPS_COUNTED);
    let Ok(outcome) = program.run(&options, &mut input.as_bytes(), &mut io::sink()) else {
        return Value::Null;
    };
    let ending = match outcome.status {
        Status::Halted(_) => "halted",
        Status::Faulted(..) => "fault",
        Status::LimitReached(_) => "limit",
    };
    json!({
        "size": program.size(),
        "registers": program.register_count(),
        "executed": outcome.executed,
        "ending": ending,
    })
}

/// Puts a note in place of the rows that are too many for the page.
fn shortened(mut rows: Vec<Row>) -> Value {
    if rows.len() > MOST_ROWS {
        let left_out = rows.len() - MOST_ROWS;
        let note = format!("and {left_out} more lines, which `lancet build --emit` prints");
        rows.truncate(MOST_ROWS);
        rows.push(Row::heading(&note));
    }
    json!(rows)
}

/// For a text that is refused: another language, in which it would be accepted.
fn likelier_language(draft: &Draft, build: &Build, setting: &Setting) -> Option<Kind> {
    if !build.has_errors() {
        return None;
    }
    let nameless = Draft {
        name: String::new(),
        language: String::new(),
        target: String::new(),
        level: 0,
        ..draft.clone()
    };
    let kind = Kind::of_text(&Source::new("", &draft.text).ok()?);
    if kind == build.kind() {
        return None;
    }
    let other = nameless.build(BuildOptions::default(), setting).ok()?;
    (!other.has_errors()).then_some(kind)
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
        "fix": fix(diagnostic, source),
    })
}

/// The edits of a fix, with their offsets in UTF-16 as JavaScript counts.
fn fix(diagnostic: &Diagnostic, source: &Source) -> Option<Vec<Value>> {
    let mut edits = Vec::new();
    let mut counted_to = 0;
    let mut end = 0;
    for edit in diagnostic.fix()?.edits() {
        let own_text = source.own_text();
        let start = end
            + own_text
                .get(counted_to..edit.span.start())?
                .encode_utf16()
                .count();
        end = start + own_text.get(edit.span.range())?.encode_utf16().count();
        counted_to = edit.span.end();
        edits.push(json!({"start": start, "end": end, "text": edit.text}));
    }
    Some(edits)
}
