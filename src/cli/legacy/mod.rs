//! The drop-in commands. Each keeps the arguments, file names, output and statuses of the tool that it replaces.

mod acse;
mod acse2;
mod assmule;
mod execute;

use std::ffi::OsString;
use std::io;

use super::run::stream_trouble;
use super::{Trouble, terminal};
use crate::machine::Console;
use crate::{Outcome, Program, RunOptions, Status};

pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// Takes the words after the name, and gives the exit status.
    pub main: fn(&[OsString]) -> u8,
}

pub const COMMANDS: &[Command] = &[
    Command { name: "acse", about: "ACSE 1's compiler: acse [SOURCE [OUTPUT]]", main: acse::compiler },
    Command { name: "asm", about: "ACSE 1's assembler: asm [SOURCE [OBJECT]]", main: acse::assembler },
    Command { name: "mace", about: "ACSE 1's simulator: mace [break N] OBJECT", main: acse::simulator },
    Command { name: "acse2", about: "ACSE 2's compiler: acse2 FILE [-o OUT]", main: acse2::compiler },
    Command { name: "asrv32im", about: "ACSE 2's assembler: asrv32im FILE [-o OUT]", main: acse2::assembler },
    Command { name: "simrv32im", about: "ACSE 2's simulator: simrv32im [-options] FILE", main: acse2::simulator },
    Command { name: "assmule", about: "Bristol's Jouette emulator: assmule [-options] FILE", main: assmule::main },
    Command { name: "execute", about: "Montana State's uMachine: execute FILE", main: execute::main },
];

pub fn named(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

/// The end of `lancet --help`.
pub fn help() -> String {
    let lines = COMMANDS.iter().map(|command| format!("\n  {:12} {}", command.name, command.about));
    format!("Drop-in commands:{}", lines.collect::<String>())
}

/// Runs a program on the standard streams with the original's prompt, and explains a fault.
fn run(program: &Program, options: &RunOptions, prompt: &'static str) -> Result<Outcome, Trouble> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let console = &mut Console::new(&mut input, &mut output).with_prompt(prompt);
    let outcome = program.run_on(options, console).map_err(|error| stream_trouble(&error))?;
    explain(&outcome, program);
    Ok(outcome)
}

fn explain(outcome: &Outcome, program: &Program) {
    terminal::show(&outcome.warnings, program.source());
    if let Status::Faulted(_, failure) = &outcome.status {
        terminal::show([failure.diagnostic()], program.source());
    }
}

/// Turns a result into an exit status, telling the user of any trouble.
fn status_of(result: Result<u8, Trouble>, on_trouble: u8) -> u8 {
    result.map_err(Trouble::tell).unwrap_or(on_trouble)
}
