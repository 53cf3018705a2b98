//! Picks a compiler's assembly out of all that it wrote and printed.
//!
//! Real compilers write beside the source, to a fixed name, to a subfolder or to stdout, and leave
//! traces and parse trees there too. So each candidate is judged by its content first, and by its
//! name after that.

use std::path::Path;

use glob::{MatchOptions, Pattern};

use super::compiler::{Attempt, Written};
use crate::pipeline::{Build, BuildOptions, Kind, build};

/// How messages name the output where it is no file.
const STDOUT: &str = "the compiler's stdout";
/// Files with these extensions may quote the assembly, but never are it.
const LOG_EXTENSIONS: [&str; 4] = ["log", "cfg", "dot", "pyc"];

/// What the output is expected to be.
pub struct Wanted<'a> {
    pub assembly: Kind,
    /// Whether it may be for another machine, if it looks more like that.
    pub is_open: bool,
    /// The pattern of `--output`.
    pub pattern: Option<&'a str>,
    /// Whether the compiler was told a name, with `{out}`.
    pub is_named: bool,
    pub options: &'a BuildOptions,
}

/// A compiler's output, and what the assembler made of it.
pub struct Code {
    pub file: Written,
    pub build: Build,
}

impl Code {
    pub fn was_printed(&self) -> bool {
        self.file.name == STDOUT
    }

    pub fn loads(&self) -> bool {
        self.build
            .program()
            .is_some_and(|program| program.size() > 0)
    }
}

pub enum Output {
    Found(Box<Code>),
    Missing,
    /// The names of several files that are equally likely.
    Ambiguous(Vec<String>),
}

/// The reasons to think that a candidate is the output. They are compared in this order, the
/// strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Likelihood {
    was_asked_for: bool,
    looks_like_code: bool,
    is_named_like_code: bool,
    loads: bool,
    has_usual_name: bool,
    is_named_after_source: bool,
    is_file: bool,
}

pub fn find(attempt: &Attempt, wanted: &Wanted<'_>) -> Output {
    let mut rated: Vec<(Likelihood, Code)> = Vec::new();
    for file in candidates(attempt, wanted) {
        if let Some(candidate) = rate(file, &attempt.source_name, wanted) {
            rated.push(candidate);
        }
    }
    let Some(highest) = rated.iter().map(|(likelihood, _)| *likelihood).max() else {
        return Output::Missing;
    };
    rated.retain(|(likelihood, _)| *likelihood == highest);
    if rated
        .iter()
        .any(|(_, code)| code.file.bytes != rated[0].1.file.bytes)
    {
        return Output::Ambiguous(rated.into_iter().map(|(_, code)| code.file.name).collect());
    }
    let (_, code) = rated.swap_remove(0);
    Output::Found(Box::new(code))
}

fn candidates(attempt: &Attempt, wanted: &Wanted<'_>) -> Vec<Written> {
    let mut candidates = Vec::new();
    for file in &attempt.files {
        let is_candidate = match wanted.pattern {
            Some(pattern) => matches_pattern(pattern, &attempt.source_name, &file.name),
            None => !has_extension(&file.name, &LOG_EXTENSIONS),
        };
        if is_candidate {
            candidates.push(file.clone());
        }
    }
    if matches!(wanted.pattern, None | Some("-")) {
        candidates.push(Written {
            name: STDOUT.to_owned(),
            bytes: attempt.stdout.clone(),
        });
    }
    candidates.retain(|file| !file.bytes.trim_ascii().is_empty());
    candidates
}

/// Gives `None` for chatter: what neither looks like code nor is named as code.
fn rate(file: Written, source_name: &str, wanted: &Wanted<'_>) -> Option<(Likelihood, Code)> {
    let kind = match Kind::of_object(&file.bytes) {
        Some(object) => object,
        None if wanted.is_open => Kind::of_assembly(&file.bytes, wanted.assembly),
        None => wanted.assembly,
    };
    let resemblance = if kind.is_object() {
        1.0
    } else {
        kind.resemblance(&file.bytes)
    };
    let source = Path::new(source_name);
    let has_usual_name =
        Path::new(&file.name) == source.with_extension(wanted.assembly.extension());
    let was_asked_for = wanted.pattern.is_some() || (wanted.is_named && has_usual_name);
    let is_named_like_code = Kind::of_name(&file.name).is_some_and(|kind| !kind.is_source())
        || has_extension(&file.name, &["o", "elf"]);
    if resemblance == 0.0 && !was_asked_for && !is_named_like_code {
        return None;
    }
    let code = Code {
        build: build(&file.name, &file.bytes, &wanted.options.clone().kind(kind)),
        file,
    };
    let likelihood = Likelihood {
        was_asked_for,
        looks_like_code: code.loads() || resemblance > 0.5,
        is_named_like_code,
        loads: code.loads(),
        has_usual_name,
        is_named_after_source: last_part(&code.file.name)
            .starts_with(&*source.file_stem()?.to_string_lossy()),
        is_file: !code.was_printed(),
    };
    let is_plausible = was_asked_for || likelihood.looks_like_code || is_named_like_code;
    if is_plausible {
        Some((likelihood, code))
    } else {
        None
    }
}

/// A pattern with no `/` matches a file in any folder.
fn matches_pattern(pattern: &str, source_name: &str, name: &str) -> bool {
    let source = Path::new(source_name);
    let literal = |part: Option<&std::ffi::OsStr>| {
        Pattern::escape(&part.unwrap_or_default().to_string_lossy())
    };
    let pieces: Vec<String> = pattern
        .split("{stem}")
        .map(|piece| piece.replace("{name}", &literal(source.file_name())))
        .collect();
    let filled = pieces
        .join(&literal(source.file_stem()))
        .replace("{src}", &Pattern::escape(source_name));
    let Ok(compiled) = Pattern::new(filled.trim_start_matches("./")) else {
        return false;
    };
    let options = MatchOptions {
        require_literal_separator: true,
        ..MatchOptions::new()
    };
    let subject = if pattern.contains('/') {
        name
    } else {
        last_part(name)
    };
    compiled.matches_with(subject, options)
}

fn last_part(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let own = Path::new(name).extension().unwrap_or_default();
    extensions
        .iter()
        .any(|extension| own.eq_ignore_ascii_case(extension))
}
