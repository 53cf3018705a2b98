//! `acse`, `asm` and `mace` of ACSE 1.2.3, or with `--std 1.1` of ACSE 1.1.5.

use std::ffi::OsString;
use std::path::Path;

use super::{VERSION, answer_question, give_up, status_of};
use crate::host::{Exit, Trouble, build_file, files, terminal};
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

// The exit statuses of the original `acse`.
const COMPILER_FAILED: u8 = 255;

// Those of `asm`.
const SYNTAX_ERROR: u8 = 1;
const CANNOT_FINISH: u8 = 2;
const CANNOT_OPEN_SOURCE: u8 = 255;

// Those of `mace`.
const NO_ARGUMENTS: u8 = 1;
const CANNOT_OPEN_OBJECT: u8 = 2;
const TOO_LARGE: u8 = 5;
const NOT_AN_OBJECT: u8 = 6;
const BAD_COUNT: u8 = 7;
const COUNT_REACHED: u8 = 8;

pub fn compiler(arguments: &[OsString]) -> u8 {
    start(arguments, COMPILER_HELP, compile)
}

pub fn assembler(arguments: &[OsString]) -> u8 {
    start(arguments, ASSEMBLER_HELP, assemble)
}

pub fn simulator(arguments: &[OsString]) -> u8 {
    start(arguments, SIMULATOR_HELP, simulate)
}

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

/// The files of `TOOL [SOURCE [OUTPUT]]`.
struct Paths<'a> {
    source: &'a Path,
    output: &'a Path,
}

impl<'a> Paths<'a> {
    fn of(arguments: &'a [OsString], default_output: &'a str) -> Self {
        let source = match arguments.first() {
            Some(source) => Path::new(source),
            None => Path::new("-"),
        };
        // With more than two words, the second is not taken for the output.
        let output = match arguments {
            [_, output] => Path::new(output),
            _ => Path::new(default_output),
        };
        Self { source, output }
    }
}

fn compile(arguments: &[OsString], options: BuildOptions) -> u8 {
    let paths = Paths::of(arguments, "output.asm");
    status_of(compile_file(&paths, options), COMPILER_FAILED)
}

fn compile_file(paths: &Paths<'_>, options: BuildOptions) -> Result<u8, Trouble> {
    files::print(format!("Lancet {VERSION}, standing in for ACSE 1\n").as_bytes())?;
    files::ensure_different(paths.source, paths.output)?;

    let options = options.kind(Kind::Lance).stop_after(Stage::Asm);
    let build = build_file(paths.source, &options)?;
    let Some(assembly) = build.listing(Stage::Asm) else {
        return Ok(COMPILER_FAILED);
    };
    files::write(paths.output, assembly.text().as_bytes())?;
    Ok(0)
}

fn assemble(arguments: &[OsString], options: BuildOptions) -> u8 {
    let paths = Paths::of(arguments, "output.o");
    let build = match build_file(paths.source, &options.kind(Kind::Mace)) {
        Ok(build) => build,
        Err(trouble) => return give_up(trouble, CANNOT_OPEN_SOURCE),
    };
    if let Some(object) = build.program().and_then(|program| program.object()) {
        return status_of(write_object(&paths, &object), CANNOT_FINISH);
    }

    // The original finds undefined labels and negative sizes only after it has parsed the file.
    let errors = build.diagnostics();
    if errors.iter().all(|error| error.is_found_at_layout()) {
        CANNOT_FINISH
    } else {
        SYNTAX_ERROR
    }
}

fn write_object(paths: &Paths<'_>, object: &[u8]) -> Result<u8, Trouble> {
    files::ensure_different(paths.source, paths.output)?;
    files::write(paths.output, object)?;
    Ok(0)
}

fn simulate(arguments: &[OsString], options: BuildOptions) -> u8 {
    let Some(object) = arguments.last() else {
        if let Err(trouble) = files::print(SIMULATOR_HELP.as_bytes()) {
            trouble.tell();
        }
        return NO_ARGUMENTS;
    };

    let mut max_steps = None;
    for pair in arguments.windows(2) {
        if pair[0] != "break" {
            continue;
        }
        let Ok(count) = pair[1].to_string_lossy().parse::<i64>() else {
            terminal::error("`break` must be followed by a decimal number");
            return BAD_COUNT;
        };
        // A count that is not positive is never reached.
        max_steps = if count > 0 { Some(count as u64) } else { None };
    }

    let result = run_object(Path::new(object), options, max_steps);
    status_of(result, CANNOT_OPEN_OBJECT)
}

fn run_object(path: &Path, options: BuildOptions, max_steps: Option<u64>) -> Result<u8, Trouble> {
    let build = build_file(path, &options.kind(Kind::MaceObject))?;
    let Some(program) = build.program() else {
        return Ok(NOT_AN_OBJECT);
    };

    let run_options = RunOptions {
        max_steps,
        ..RunOptions::default()
    };
    let outcome = super::run(program, &run_options, PROMPT)?;
    let status = match outcome.status {
        Status::Faulted(fault, _) if fault.kind() == FaultKind::TooLarge => TOO_LARGE,
        Status::Faulted(..) => Exit::Fault as u8,
        _ if Some(outcome.executed) == max_steps => COUNT_REACHED,
        _ => 0,
    };
    Ok(status)
}
