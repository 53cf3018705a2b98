//! Plants bugs in an otherwise right compiler, and measures whether `lancet fuzz` finds them.
//!
//! This executable is both the benchmark and the compiler that is fuzzed. The bugs are
//! model-written.
//!
//! Its arguments:
//!
//! - `--bench [WORD...]` measures the entries whose names contain a WORD, or all. `cargo bench`
//!   passes `--bench`.
//! - `NAME...` measures the entries with exactly these names.
//! - `list` prints the entries.
//! - `witnesses` only checks that each bug shows on its witness, and that no right compiler
//!   differs on any.
//! - `compile NAME[,NAME...] SOURCE OUTPUT` compiles a program with the changes of these entries.
//!
//! Its environment:
//!
//! - `LANCET` names the `lancet` to measure, in place of the one that Cargo built.
//! - `PLANTED_KEEP` names a folder in which to keep what each run printed and saved.
//! - `PLANTED_CALLS` names a file in which `compile` records its calls. The benchmark sets this
//!   itself.

mod assembly;
mod bugs;
mod compiler;
mod entries;
mod language;
mod measure;
mod report;
mod right;
mod syntax;
mod tokens;
mod witnesses;

use std::process::ExitCode;
use std::{env, io};

use entries::Entry;

fn main() -> ExitCode {
    match run() {
        Ok(status) => status,
        Err(error) => {
            eprintln!("planted: {error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> io::Result<ExitCode> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let is_bench = arguments.iter().any(|argument| argument == "--bench");
    let words: Vec<&str> = arguments
        .iter()
        .map(String::as_str)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let mut entries = entries::all();
    match words[..] {
        ["compile", names, source, output] => {
            let entry = entries::combine(&entries, names).map_err(io::Error::other)?;
            return compiler::command(&entry, source, output);
        }
        ["compile", _, ..] => {
            return Err(io::Error::other(
                "expected `compile NAME[,NAME...] SOURCE OUTPUT`",
            ));
        }
        ["list"] => list(&entries),
        ["witnesses"] => {
            if !witnesses::check(&entries) {
                return Ok(ExitCode::FAILURE);
            }
        }
        _ => {
            entries.retain(|entry| is_selected(entry, &words, is_bench));
            if entries.is_empty() {
                println!("No entry is selected. `--bench` measures all, and `list` names them.");
            } else if witnesses::check(&entries) {
                report::run(&entries)?;
            } else {
                return Ok(ExitCode::FAILURE);
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// `cargo test` passes its own filter but no `--bench`, and that must not start a long run.
fn is_selected(entry: &Entry, words: &[&str], is_bench: bool) -> bool {
    if is_bench {
        words.is_empty() || words.iter().any(|word| entry.name.contains(word))
    } else {
        words.contains(&entry.name)
    }
}

fn list(entries: &[Entry]) {
    for entry in entries {
        let description = match entry.bugs[..] {
            [] => "A right compiler".to_owned(),
            [bug] => bug.description.to_owned(),
            _ => {
                let names: Vec<&str> = entry.bugs.iter().map(|bug| bug.name).collect();
                names.join(", ")
            }
        };
        println!("{:<28}{description}", entry.name);
    }
}
