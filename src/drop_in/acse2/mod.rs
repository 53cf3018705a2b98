//! `acse`, `asrv32im` and `simrv32im` of ACSE 2.0.3.

mod debugger;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;
use clap::error::ErrorKind;

use super::acse::PROMPT;
use super::{VERSION, status_of};
use crate::host::{Exit, Trouble, build_file, files, terminal};
use crate::machine::rv32::{self, object};
use crate::source::printable;
use crate::{
    BuildOptions, Diagnostic, Dialect, FaultKind, Kind, Outcome, Program, RunOptions, Stage, Status,
};

const FAILED: u8 = 1;

/// The exit statuses of the simulator when a program does not halt.
struct Statuses {
    cannot_load: u8,
    illegal_instruction: u8,
    memory_fault: u8,
    other_fault: u8,
}

const USUAL_STATUSES: Statuses = Statuses {
    cannot_load: Exit::Usage as u8,
    illegal_instruction: 101,
    memory_fault: 100,
    other_fault: Exit::Fault as u8,
};

/// With `-x`, small statuses are the program's, so the simulator's own are those that a shell would
/// give: for a command that cannot run, and for one that SIGILL or SIGSEGV has ended.
const SHELL_STATUSES: Statuses = Statuses {
    cannot_load: CANNOT_RUN,
    illegal_instruction: 132,
    memory_fault: 139,
    other_fault: CANNOT_RUN,
};
const CANNOT_RUN: u8 = 126;

/// Compile LanCE 2 to RV32IM assembly
#[derive(Parser)]
#[command(name = "acse", version, disable_version_flag = true)]
struct Compiler {
    file: PathBuf,
    /// Where to write
    #[arg(short, value_name = "OUT", default_value = "output.asm")]
    output: PathBuf,
    /// Print the version
    #[arg(short, long, action = clap::ArgAction::Version)]
    version: (),
}

/// Assemble RV32IM to an ELF executable
#[derive(Parser)]
#[command(name = "asrv32im")]
struct Assembler {
    file: PathBuf,
    /// Where to write
    #[arg(short, value_name = "OUT", default_value = "output.o")]
    output: PathBuf,
}

/// Run an ELF executable or a raw image for RV32IM
#[derive(Parser)]
#[command(name = "simrv32im")]
struct Simulator {
    file: PathBuf,
    /// Run under ACSE 2's debugger
    #[arg(short, long)]
    debug: bool,
    /// Start here, not at the file's own entry
    #[arg(short, long, value_name = "ADDR")]
    entry: Option<String>,
    /// Load a raw image here, not at 0
    #[arg(short, long, value_name = "ADDR")]
    load_addr: Option<String>,
    /// Exit with the program's own code
    #[arg(short = 'x', long)]
    prg_exit_code: bool,
}

impl Simulator {
    fn statuses(&self) -> Statuses {
        if self.prg_exit_code {
            SHELL_STATUSES
        } else {
            USUAL_STATUSES
        }
    }
}

/// Why a tool ends as soon as it has read its options.
enum EarlyEnd {
    HelpGiven,
    Failed,
}

impl EarlyEnd {
    fn status(self) -> u8 {
        match self {
            Self::HelpGiven => 0,
            Self::Failed => FAILED,
        }
    }
}

/// Reads options as GNU's `getopt` does: a long one may be shortened, and any may be repeated.
fn parse<T: Parser>(arguments: &[OsString]) -> Result<T, EarlyEnd> {
    let command = T::command()
        .no_binary_name(true)
        .infer_long_args(true)
        .args_override_self(true);
    let parsed = match command.clone().try_get_matches_from(arguments) {
        Ok(matches) => T::from_arg_matches(&matches),
        Err(error) => Err(error),
    };
    parsed.map_err(|error| print_usage(command, &error))
}

/// To clap, asking for help or for the version is an error too. The usage goes to stdout whether
/// it was asked for or not.
fn print_usage(mut command: clap::Command, error: &clap::Error) -> EarlyEnd {
    let mut text = error.to_string();
    let is_mistake = error.use_stderr();
    if is_mistake {
        let first_paragraph = text.split("\n\n").next().unwrap_or_default();
        terminal::say(&printable(first_paragraph));
        text = command.render_help().to_string();
    }

    if let Err(trouble) = files::print(text.as_bytes()) {
        trouble.tell();
        return EarlyEnd::Failed;
    }
    match error.kind() {
        ErrorKind::DisplayHelp => EarlyEnd::HelpGiven,
        _ => EarlyEnd::Failed,
    }
}

pub fn compiler(arguments: &[OsString]) -> u8 {
    match parse(arguments) {
        Ok(options) => status_of(compile(&options), FAILED),
        // Unlike the other two tools, the compiler fails even if it was asked for help.
        Err(_) => FAILED,
    }
}

fn compile(options: &Compiler) -> Result<u8, Trouble> {
    files::print(format!("Lancet {VERSION}, standing in for ACSE 2\n\n").as_bytes())?;
    files::ensure_different(&options.file, &options.output)?;

    let build_options = BuildOptions::default()
        .kind(Kind::Lance)
        .dialect(Dialect::Acse2)
        .stop_after(Stage::Asm);
    let build = build_file(&options.file, &build_options)?;
    let Some(assembly) = build.listing(Stage::Asm) else {
        return Ok(FAILED);
    };
    files::write(&options.output, assembly.text().as_bytes())?;
    Ok(0)
}

pub fn assembler(arguments: &[OsString]) -> u8 {
    match parse(arguments) {
        Ok(options) => status_of(assemble(&options), FAILED),
        Err(end) => end.status(),
    }
}

fn assemble(options: &Assembler) -> Result<u8, Trouble> {
    files::ensure_different(&options.file, &options.output)?;
    let mut as_acse = BuildOptions::default()
        .kind(Kind::Rv32)
        .rv32_dialect(crate::Rv32Dialect::Acse);
    as_acse.explains_dialects = false;
    let build = build_file(&options.file, &as_acse)?;
    let Some(elf) = build.program().and_then(Program::object) else {
        return Ok(FAILED);
    };
    files::write(&options.output, &elf)?;
    Ok(0)
}

pub fn simulator(arguments: &[OsString]) -> u8 {
    match parse::<Simulator>(arguments) {
        Ok(options) => status_of(simulate(&options), options.statuses().cannot_load),
        Err(_) if has_x_before_help(arguments) => CANNOT_RUN,
        Err(end) => end.status(),
    }
}

/// The original obeys its options in order, so a `-x` counts only if it comes before `-h`.
fn has_x_before_help(arguments: &[OsString]) -> bool {
    for word in arguments {
        if word == "-h" || word == "--help" {
            return false;
        }
        if word == "-x" || word == "--prg-exit-code" {
            return true;
        }
    }
    false
}

fn simulate(options: &Simulator) -> Result<u8, Trouble> {
    // Both are read before giving up, so that each can draw its own message.
    let entry = parse_address(options.entry.as_deref(), "entry");
    let load_address = parse_address(options.load_addr.as_deref(), "load");
    let (Ok(entry), Ok(load_address)) = (entry, load_address) else {
        return Ok(FAILED);
    };

    let mut image = load(options, load_address.unwrap_or(0))?;
    if let Some(entry) = entry {
        image.entry = entry;
    }

    let name = files::display_name(&options.file);
    let outcome = if options.debug {
        let machine = debugger::load(&name, &image);
        let program = Program::of_image(name, Arc::new(image));
        debugger::run(&program, machine)?
    } else {
        let program = Program::of_image(name, Arc::new(image));
        super::run(&program, &RunOptions::default(), PROMPT)?
    };
    Ok(conclude(&outcome, options))
}

/// Tells of a fault in the original's words, and gives the exit status.
fn conclude(outcome: &Outcome, options: &Simulator) -> u8 {
    let statuses = options.statuses();
    match &outcome.status {
        Status::Halted(code) if options.prg_exit_code => *code as u8,
        Status::Halted(_) => 0,
        Status::Faulted(fault, _) if let Some(address) = fault.address => {
            if fault.kind() == FaultKind::BadInstruction {
                terminal::say(&format!("Illegal instruction at address {address:#010x}"));
                statuses.illegal_instruction
            } else {
                terminal::say(&format!(
                    "Memory fault at address {address:#010x}, execution stopped."
                ));
                statuses.memory_fault
            }
        }
        _ => statuses.other_fault,
    }
}

/// Reads an ELF file, or else a raw image that belongs at `raw_address`.
fn load(options: &Simulator, raw_address: u32) -> Result<rv32::Image, Trouble> {
    let bytes = files::read_binary(&options.file)?;
    let image = if bytes.len() < 4 {
        Err(Diagnostic::about_file(
            "it is too short to hold an instruction",
        ))
    } else if bytes.starts_with(object::MAGIC) {
        object::read_for_acse(&bytes)
    } else {
        object::read_raw(&bytes, raw_address)
    };

    let file = options.file.display();
    image.map_err(|error| Trouble::Message(format!("cannot load {file}: {}", error.message())))
}

/// The value of an option, if it was given. A bad one is reported here.
fn parse_address(text: Option<&str>, option: &str) -> Result<Option<u32>, ()> {
    let Some(text) = text else {
        return Ok(None);
    };
    let Ok(value) = rv32::number_value(text) else {
        terminal::say(&format!("Invalid {option} address"));
        return Err(());
    };
    Ok(Some(value as u32))
}
