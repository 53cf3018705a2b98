//! The compiler that is fuzzed: Lancet's own, with changes to the source before it and to the
//! assembly after it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use lancet::{Severity, Stage};

use crate::assembly::Line;
use crate::entries::{Change, Entry};
use crate::language::Language;
use crate::tokens::Tokens;

/// Names a file that gets one line for each call: a hash of the source.
pub const CALLS_VARIABLE: &str = "PLANTED_CALLS";

/// `planted compile NAMES SOURCE OUTPUT`
pub fn command(entry: &Entry, source_path: &str, output_path: &str) -> io::Result<ExitCode> {
    let source = fs::read(source_path)?;
    record_call(&source)?;
    let changes = entry.changes();
    let is_chatty = changes
        .iter()
        .any(|change| matches!(change, Change::Chatter));
    if is_chatty {
        println!("Planted compiler, version 1.0\nCompiling {source_path}");
    }
    match compile(entry.language, &changes, &source) {
        Ok(assembly) => {
            fs::write(output_path, assembly)?;
            if is_chatty {
                println!("Finished with 0 errors");
            }
        }
        Err(message) if is_chatty => println!("Error: {message}"),
        Err(message) => {
            eprintln!("error: {message}");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Gives the assembly, or the reason for refusing the program.
pub fn compile(language: Language, changes: &[Change], source: &[u8]) -> Result<String, String> {
    let mut source = source.to_vec();
    for change in changes {
        if let Change::Accept(repair) = change
            && translate(language, 0, &source).is_err()
        {
            source = edit_source(language, &source, *repair);
        }
    }

    // Only a valid program gets past here, so no other kind of bug can make a wrong one pass by
    // accident.
    let mut assembly = translate(language, 0, &source)?;
    for change in changes {
        if let Change::Refuse(is_refused) = change
            && is_refused(&Tokens::read(language, &source))
        {
            return Err("syntax error".to_owned());
        }
    }
    for change in changes {
        match change {
            Change::Source(edit) => {
                source = edit_source(language, &source, *edit);
                assembly = translate(language, 0, &source)?;
            }
            Change::Optimise => assembly = translate(language, 2, &source)?,
            _ => {}
        }
    }
    for change in changes {
        if let Change::Assembly(edit) = change {
            assembly = edit_assembly(&assembly, *edit);
        }
    }
    Ok(assembly)
}

fn translate(language: Language, level: u8, source: &[u8]) -> Result<String, String> {
    let build = lancet::build(
        "program",
        source,
        &language.build_options().level(level).show(Stage::Asm),
    );
    for diagnostic in build.diagnostics() {
        if diagnostic.severity() == Severity::Error {
            return Err(diagnostic.message().to_owned());
        }
    }
    let listing = build
        .listing(Stage::Asm)
        .expect("a build with no errors reaches assembly");
    Ok(listing.text().to_owned())
}

fn edit_source(language: Language, source: &[u8], edit: fn(&mut Tokens)) -> Vec<u8> {
    let mut tokens = Tokens::read(language, source);
    edit(&mut tokens);
    tokens.print()
}

fn edit_assembly(assembly: &str, edit: fn(&mut [Line])) -> String {
    let mut lines: Vec<Line> = assembly.lines().map(Line::read).collect();
    edit(&mut lines);
    lines.into_iter().map(|line| line.text + "\n").collect()
}

fn record_call(source: &[u8]) -> io::Result<()> {
    let Some(path) = env::var_os(CALLS_VARIABLE) else {
        return Ok(());
    };
    let mut hasher = DefaultHasher::new();
    source.hash(&mut hasher);
    // One write to a file opened for appending, so that calls made side by side do not mix their
    // lines.
    let line = format!("{:016x}\n", hasher.finish());
    fs::OpenOptions::new()
        .create(true)
        .append(true)
        .open(path)?
        .write_all(line.as_bytes())
}
