//! `acse`, `asm` and `mace` of ACSE 1.2.3, or with `--std 1.1` of ACSE 1.1.5.

use std::ffi::OsString;
use std::path::Path;

use super::{answer_question, status_of};
use crate::cli::build::build_file;
use crate::cli::{Exit, Trouble, files, terminal};
use crate::{BuildOptions, Dialect, FaultKind, Kind, RunOptions, Stage, Status};

pub const PROMPT: &str = "int value? >";

const COMPILER_HELP: &str = "Usage: acse [--std 1.1] [SOURCE [OUTPUT]]

Compiles LanCE to MACE assembly. SOURCE is stdin and OUTPUT is output.asm unless they are given.

  --std 1.1  Write assembly for ACSE 1.1, not for 1.2
";

const ASSEMBLER_HELP: &str = "Usage: asm [--std 1.1] [SOURCE [OBJECT]]

Assembles MACE assembly. SOURCE is stdin and OBJECT is output.o unless they are given.

  --std 1.1  Be the assembler of ACSE 1.1, not of 1.2
";

const SIMULATOR_HELP: &str = "Usage: mace [--std 1.1] [break N] OBJECT

Runs a MACE object file.

  --std 1.1  Be the machine of ACSE 1.1, not of 1.2
  break N    Stop with status 8 after N instructions
";

/// Deals with the options that the originals lack, and then runs `tool` on the other words.
fn start(arguments: &[OsString], help: &str, tool: fn(&[OsString], BuildOptions) -> u8) -> u8 {
    if let Some(status) = answer_question(arguments, help) {
        return status;
    }
    let mut dialect = Dialect::Acse1;
    let mut others = Vec::new();
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        let version = if word == "--std" {
            words.next().and_then(|version| version.to_str())
        } else if let Some(version) = word.to_str().and_then(|word| word.strip_prefix("--std=")) {
            Some(version)
        } else {
            others.push(word.clone());
            continue;
        };
        dialect = match version {
            Some("1.1") => Dialect::Acse1_1,
            Some("1" | "1.2") => Dialect::Acse1,
            _ => {
                terminal::error("`--std` must be followed by 1.1 or 1.2");
                return Exit::Usage as u8;
            }
        };
    }
    tool(&others, BuildOptions::default().dialect(dialect))
}

pub fn compiler(arguments: &[OsString]) -> u8 {
    start(arguments, COMPILER_HELP, compile)
}

pub fn assembler(arguments: &[OsString]) -> u8 {
    start(arguments, ASSEMBLER_HELP, assemble)
}

pub fn simulator(arguments: &[OsString]) -> u8 {
    start(arguments, SIMULATOR_HELP, simulate)
}

/// The input and output of `TOOL [SOURCE [OUTPUT]]`.
fn paths<'a>(arguments: &'a [OsString], default_output: &'a str) -> (&'a Path, &'a Path) {
    match arguments {
        [] => (Path::new("-"), Path::new(default_output)),
        [source, output] => (Path::new(source), Path::new(output)),
        [source, ..] => (Path::new(source), Path::new(default_output)),
    }
}

fn compile(arguments: &[OsString], options: BuildOptions) -> u8 {
    const FAILED: u8 = 255;
    let (source, output) = paths(arguments, "output.asm");
    let attempt = || {
        files::print(
            format!(
                "Lancet {}, standing in for ACSE 1\n",
                env!("CARGO_PKG_VERSION")
            )
            .as_bytes(),
        )?;
        files::ensure_different(source, output)?;
        let build = build_file(source, &options.kind(Kind::Lance).stop_after(Stage::Asm))?;
        build.listing(Stage::Asm).map_or(Ok(FAILED), |assembly| {
            files::write(output, assembly.text().as_bytes()).map(|()| 0)
        })
    };
    status_of(attempt(), FAILED)
}

fn assemble(arguments: &[OsString], options: BuildOptions) -> u8 {
    const SYNTAX_ERROR: u8 = 1;
    const CANNOT_FINISH: u8 = 2;
    const CANNOT_OPEN: u8 = 255;
    let (source, output) = paths(arguments, "output.o");
    let build = match build_file(source, &options.kind(Kind::Mace)) {
        Ok(build) => build,
        Err(trouble) => return status_of(Err(trouble), CANNOT_OPEN),
    };
    match build.program().and_then(|program| program.object()) {
        Some(object) => {
            let written = files::ensure_different(source, output)
                .and_then(|()| files::write(output, &object));
            status_of(written.map(|()| 0), CANNOT_FINISH)
        }
        // The original finds undefined labels and negative sizes only after it has parsed the whole file.
        None if build
            .diagnostics()
            .iter()
            .all(|error| error.is_found_at_layout()) =>
        {
            CANNOT_FINISH
        }
        None => SYNTAX_ERROR,
    }
}

fn simulate(arguments: &[OsString], options: BuildOptions) -> u8 {
    const USAGE: u8 = 1;
    const CANNOT_OPEN: u8 = 2;
    const TOO_LARGE: u8 = 5;
    const NOT_AN_OBJECT: u8 = 6;
    const BAD_COUNT: u8 = 7;
    const COUNT_REACHED: u8 = 8;
    let Some((object, words)) = arguments.split_last() else {
        return status_of(
            files::print(SIMULATOR_HELP.as_bytes()).map(|()| USAGE),
            USAGE,
        );
    };
    let mut max_steps = None;
    for (place, _) in words
        .iter()
        .enumerate()
        .filter(|(_, word)| *word == "break")
    {
        let Some(count) = arguments[place + 1]
            .to_str()
            .and_then(|count| count.parse::<i64>().ok())
        else {
            terminal::error("`break` must be followed by a decimal number");
            return BAD_COUNT;
        };
        max_steps = u64::try_from(count).ok().filter(|&count| count > 0);
    }
    let attempt = || -> Result<u8, Trouble> {
        let build = build_file(Path::new(object), &options.kind(Kind::MaceObject))?;
        let Some(program) = build.program() else {
            return Ok(NOT_AN_OBJECT);
        };
        let outcome = super::run(
            program,
            &RunOptions {
                max_steps,
                ..RunOptions::default()
            },
            PROMPT,
        )?;
        Ok(match outcome.status {
            Status::Faulted(fault, _) if fault.kind() == FaultKind::TooLarge => TOO_LARGE,
            Status::Faulted(..) => Exit::Fault as u8,
            _ if Some(outcome.executed) == max_steps => COUNT_REACHED,
            _ => 0,
        })
    };
    status_of(attempt(), CANNOT_OPEN)
}
