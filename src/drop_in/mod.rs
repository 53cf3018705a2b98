//! The drop-in commands. Each keeps the arguments, file names, output and statuses of the tool that
//! it replaces.

mod acse;
mod acse2;
mod assmule;
mod execute;
pub mod shims;

use std::ffi::{OsStr, OsString};
use std::io;

use crate::host::{Exit, Trouble, files, stdin, stream_trouble, terminal};
use crate::{Outcome, Program, RunOptions, Status};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// Takes the words after the name, and gives the exit status.
    pub main: fn(&[OsString]) -> u8,
}

pub const COMMANDS: &[Command] = &[
    Command {
        name: "acse",
        about: "ACSE 1's compiler: acse [SOURCE [OUTPUT]]",
        main: acse::compiler,
    },
    Command {
        name: "asm",
        about: "ACSE 1's assembler: asm [SOURCE [OBJECT]]",
        main: acse::assembler,
    },
    Command {
        name: "mace",
        about: "ACSE 1's simulator: mace [break N] OBJECT",
        main: acse::simulator,
    },
    Command {
        name: "acse2",
        about: "ACSE 2's compiler: acse2 FILE [-o OUT]",
        main: acse2::compiler,
    },
    Command {
        name: "asrv32im",
        about: "ACSE 2's assembler: asrv32im FILE [-o OUT]",
        main: acse2::assembler,
    },
    Command {
        name: "simrv32im",
        about: "ACSE 2's simulator: simrv32im [-options] FILE",
        main: acse2::simulator,
    },
    Command {
        name: "assmule",
        about: "Bristol's Jouette emulator: assmule [-options] FILE",
        main: assmule::main,
    },
    Command {
        name: "execute",
        about: "Montana State's uMachine: execute FILE",
        main: execute::main,
    },
];

/// Runs the drop-in command that the first word names, or explains the one in `help NAME`. Gives
/// the exit status, or `None` if no such command is named.
pub fn run_if_named(words: &[OsString]) -> Option<u8> {
    if let [help, name] = words
        && help == "help"
    {
        let command = named(name)?;
        return Some((command.main)(&["--help".into()]));
    }

    let (name, arguments) = words.split_first()?;
    let command = named(name)?;
    Some((command.main)(arguments))
}

fn named(name: &OsStr) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| name == command.name)
}

/// Answers `--help` and `--version` for a tool whose original would take them for a file. Gives
/// the exit status, or `None` if neither was asked.
fn answer_question(arguments: &[OsString], help: &str) -> Option<u8> {
    let has = |option: &str| arguments.iter().any(|word| word == option);
    let answer = if has("--help") || has("-h") {
        help.to_owned()
    } else if has("--version") {
        format!("lancet {VERSION}\n")
    } else {
        return None;
    };
    match files::print(answer.as_bytes()) {
        Ok(()) => Some(0),
        Err(trouble) => Some(give_up(trouble, Exit::Usage as u8)),
    }
}

/// The end of `lancet --help`.
pub fn help() -> String {
    let mut text = "Drop-in commands:".to_owned();
    for command in COMMANDS {
        text += &format!("\n  {:12} {}", command.name, command.about);
    }
    text
}

/// Runs a program on the standard streams with the original's prompt, and explains a fault.
fn run(program: &Program, options: &RunOptions, prompt: &'static str) -> Result<Outcome, Trouble> {
    let result = stdin::with_console(&mut io::stdin(), prompt, |console| {
        program.run_on(options, console)
    });
    let outcome = result.map_err(|error| stream_trouble(&error))?;
    explain(&outcome, program);
    Ok(outcome)
}

/// Shows the warnings of a run, and its fault if it had one.
fn explain(outcome: &Outcome, program: &Program) {
    terminal::show(&outcome.warnings, program.source());
    if let Status::Faulted(_, failure) = &outcome.status {
        terminal::show([failure.diagnostic()], program.source());
    }
}

/// Turns a result into an exit status, telling the user of any trouble.
fn status_of(result: Result<u8, Trouble>, on_trouble: u8) -> u8 {
    match result {
        Ok(status) => status,
        Err(trouble) => give_up(trouble, on_trouble),
    }
}

/// Tells the user of some trouble, and gives back the status to exit with.
fn give_up(trouble: Trouble, status: u8) -> u8 {
    trouble.tell();
    status
}
