//! `acse`, `asrv32im` and `simrv32im` of ACSE 2.0.3.

mod debugger;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;
use clap::error::ErrorKind;

use super::acse::PROMPT;
use super::status_of;
use crate::cli::build::build_file;
use crate::cli::{Exit, Trouble, files, terminal};
use crate::machine::rv32::{self, object};
use crate::{
    BuildOptions, Diagnostic, Dialect, FaultKind, Kind, Program, RunOptions, Stage, Status,
};

const FAILED: u8 = 1;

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

/// Reads options as GNU's `getopt` does. The error says whether help was asked for and given; usage goes to stdout either way.
fn parse<T: Parser>(arguments: &[OsString]) -> Result<T, bool> {
    let command = T::command()
        .no_binary_name(true)
        .infer_long_args(true)
        .args_override_self(true);
    let parsed = command
        .clone()
        .try_get_matches_from(arguments)
        .and_then(|matches| T::from_arg_matches(&matches));
    parsed.map_err(|error| {
        let mut text = error.to_string();
        if error.use_stderr() {
            terminal::say(&crate::source::printable(
                text.split("\n\n").next().unwrap_or_default(),
            ));
            text = command.clone().render_help().to_string();
        }
        let was_printed = files::print(text.as_bytes()).map_err(Trouble::tell).is_ok();
        was_printed && error.kind() == ErrorKind::DisplayHelp
    })
}

pub fn compiler(arguments: &[OsString]) -> u8 {
    let Ok(Compiler { file, output, .. }) = parse(arguments) else {
        return FAILED;
    };
    let compile = || {
        files::print(
            format!(
                "Lancet {}, standing in for ACSE 2\n\n",
                env!("CARGO_PKG_VERSION")
            )
            .as_bytes(),
        )?;
        files::ensure_different(&file, &output)?;
        let options = BuildOptions::default()
            .kind(Kind::Lance)
            .dialect(Dialect::Acse2)
            .stop_after(Stage::Asm);
        let build = build_file(&file, &options)?;
        build.listing(Stage::Asm).map_or(Ok(FAILED), |text| {
            files::write(&output, text.text().as_bytes()).map(|()| 0)
        })
    };
    status_of(compile(), FAILED)
}

pub fn assembler(arguments: &[OsString]) -> u8 {
    let Assembler { file, output } = match parse(arguments) {
        Ok(options) => options,
        Err(wanted_help) => return if wanted_help { 0 } else { FAILED },
    };
    let assemble = || {
        files::ensure_different(&file, &output)?;
        let build = build_file(&file, &BuildOptions::default().kind(Kind::Rv32))?;
        build
            .program()
            .and_then(Program::object)
            .map_or(Ok(FAILED), |elf| files::write(&output, &elf).map(|()| 0))
    };
    status_of(assemble(), FAILED)
}

pub fn simulator(arguments: &[OsString]) -> u8 {
    // With `-x`, small statuses are the program's, so the simulator's own are those that a shell would give.
    const CANNOT_RUN: u8 = 126;
    let options: Simulator = match parse(arguments) {
        Ok(options) => options,
        Err(wanted_help) => {
            let mut before_help = arguments
                .iter()
                .take_while(|&word| word != "-h" && word != "--help");
            let has_x = before_help.any(|word| word == "-x" || word == "--prg-exit-code");
            return if has_x {
                CANNOT_RUN
            } else {
                u8::from(!wanted_help)
            };
        }
    };
    let either = |plain: u8, with_x: u8| if options.prg_exit_code { with_x } else { plain };
    let (Ok(entry), Ok(load_address)) = (
        address(&options.entry, "entry"),
        address(&options.load_addr, "load"),
    ) else {
        return FAILED;
    };
    let simulate = || {
        let mut image = load(&options, load_address.unwrap_or(0))?;
        image.entry = entry.unwrap_or(image.entry);
        let name = files::display_name(&options.file);
        let debugged = options.debug.then(|| debugger::load(&name, &image));
        let program = Program::of_image(name, std::sync::Arc::new(image));
        let outcome = match debugged {
            Some(machine) => debugger::run(&program, machine)?,
            None => super::run(&program, &RunOptions::default(), PROMPT)?,
        };
        Ok(match outcome.status {
            Status::Halted(code) => either(0, code as u8),
            Status::Faulted(fault, _) if let Some(address) = fault.address => {
                if fault.kind() == FaultKind::BadInstruction {
                    terminal::say(&format!("Illegal instruction at address {address:#010x}"));
                    return Ok(either(101, 132));
                }
                terminal::say(&format!(
                    "Memory fault at address {address:#010x}, execution stopped."
                ));
                either(100, 139)
            }
            _ => either(Exit::Fault as u8, CANNOT_RUN),
        })
    };
    status_of(simulate(), either(Exit::Usage as u8, CANNOT_RUN))
}

fn load(options: &Simulator, raw_address: u32) -> Result<rv32::Image, Trouble> {
    let bytes = files::read_binary(&options.file)?;
    let image = match bytes.len() {
        ..4 => Err(Diagnostic::about_file(
            "it is too short to hold an instruction",
        )),
        _ if bytes.starts_with(object::MAGIC) => object::read(&bytes),
        _ => object::read_raw(&bytes, raw_address),
    };
    image.map_err(|error| {
        Trouble::Message(format!(
            "cannot load {}: {}",
            options.file.display(),
            error.message()
        ))
    })
}

fn address(text: &Option<String>, name: &str) -> Result<Option<u32>, ()> {
    let invalid = || terminal::say(&format!("Invalid {name} address"));
    text.as_deref()
        .map(|text| {
            rv32::number_value(text)
                .map(|value| value as u32)
                .map_err(|_| invalid())
        })
        .transpose()
}
