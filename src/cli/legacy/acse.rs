//! `acse`, `asm` and `mace` of ACSE 1.2.3.

use std::ffi::OsString;
use std::path::Path;

use super::status_of;
use crate::cli::build::build_file;
use crate::cli::{Exit, Trouble, files, terminal};
use crate::{BuildOptions, Dialect, FaultKind, Kind, RunOptions, Stage, Status};

pub const PROMPT: &str = "int value? >";

/// The input and output of `TOOL [SOURCE [OUTPUT]]`.
fn paths<'a>(arguments: &'a [OsString], default_output: &'a str) -> (&'a Path, &'a Path) {
    match arguments {
        [] => (Path::new("-"), Path::new(default_output)),
        [source, output] => (Path::new(source), Path::new(output)),
        [source, ..] => (Path::new(source), Path::new(default_output)),
    }
}

pub fn compiler(arguments: &[OsString]) -> u8 {
    const FAILED: u8 = 255;
    let (source, output) = paths(arguments, "output.asm");
    let compile = || {
        files::print(format!("Lancet {}, standing in for ACSE 1\n", env!("CARGO_PKG_VERSION")).as_bytes())?;
        files::ensure_different(source, output)?;
        let build = build_file(
            source,
            &BuildOptions::default().kind(Kind::Lance).dialect(Dialect::Acse1).stop_after(Stage::Asm),
        )?;
        build
            .listing(Stage::Asm)
            .map_or(Ok(FAILED), |assembly| files::write(output, assembly.text().as_bytes()).map(|()| 0))
    };
    status_of(compile(), FAILED)
}

pub fn assembler(arguments: &[OsString]) -> u8 {
    const SYNTAX_ERROR: u8 = 1;
    const CANNOT_FINISH: u8 = 2;
    const CANNOT_OPEN: u8 = 255;
    let (source, output) = paths(arguments, "output.o");
    let build = match build_file(source, &BuildOptions::default().kind(Kind::Mace)) {
        Ok(build) => build,
        Err(trouble) => return status_of(Err(trouble), CANNOT_OPEN),
    };
    match build.program().and_then(|program| program.object()) {
        Some(object) => {
            let written = files::ensure_different(source, output).and_then(|()| files::write(output, &object));
            status_of(written.map(|()| 0), CANNOT_FINISH)
        }
        // The original finds undefined labels and negative sizes only after it has parsed the whole file.
        None if build.diagnostics().iter().all(|error| error.is_found_at_layout()) => CANNOT_FINISH,
        None => SYNTAX_ERROR,
    }
}

pub fn simulator(arguments: &[OsString]) -> u8 {
    const USAGE: u8 = 1;
    const CANNOT_OPEN: u8 = 2;
    const TOO_LARGE: u8 = 5;
    const NOT_AN_OBJECT: u8 = 6;
    const BAD_COUNT: u8 = 7;
    const COUNT_REACHED: u8 = 8;
    let Some((object, words)) = arguments.split_last() else {
        return status_of(files::print(b"Usage: mace [break N] OBJECT\n").map(|()| USAGE), USAGE);
    };
    let mut max_steps = None;
    for (place, _) in words.iter().enumerate().filter(|(_, word)| *word == "break") {
        let Some(count) = arguments[place + 1].to_str().and_then(|count| count.parse::<i64>().ok()) else {
            terminal::error("`break` must be followed by a decimal number");
            return BAD_COUNT;
        };
        max_steps = u64::try_from(count).ok().filter(|&count| count > 0);
    }
    let simulate = || -> Result<u8, Trouble> {
        let build = build_file(Path::new(object), &BuildOptions::default().kind(Kind::MaceObject))?;
        let Some(program) = build.program() else {
            return Ok(NOT_AN_OBJECT);
        };
        let outcome = super::run(program, &RunOptions { max_steps, ..RunOptions::default() }, PROMPT)?;
        Ok(match outcome.status {
            Status::Faulted(fault, _) if fault.kind() == FaultKind::TooLarge => TOO_LARGE,
            Status::Faulted(..) => Exit::Fault as u8,
            _ if Some(outcome.executed) == max_steps => COUNT_REACHED,
            _ => 0,
        })
    };
    status_of(simulate(), CANNOT_OPEN)
}
