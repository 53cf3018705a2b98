//! The command line: a thin shell around the library, and the only code here that touches files and terminals.

mod arguments;
mod build;
mod debug;
#[cfg(feature = "explore")]
mod explore;
mod files;
mod grading;
mod interrupt;
mod legacy;
mod origin;
mod report;
mod run;
mod shims;
mod stdin;
mod terminal;

use std::fmt;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};

/// The exit statuses of Lancet's own commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    Rejected = 1,
    Usage = 2,
    Fault = 3,
    Limit = 4,
}

/// A problem with the command or its files, as opposed to one with the user's program.
#[derive(Debug)]
enum Trouble {
    Message(String),
    /// Whoever was reading the output has seen enough, as `head` does. That needs no message.
    ClosedPipe,
    /// By the signal with this number.
    Interrupted(u8),
}

impl fmt::Display for Trouble {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Message(message) => message,
            Self::ClosedPipe => "the pipe was closed",
            Self::Interrupted(_) => "interrupted",
        })
    }
}

impl Trouble {
    fn tell(self) {
        if let Self::Message(message) = self {
            terminal::error(&message);
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    // The drop-in commands take their arguments as the originals did, not as clap would.
    let words: Vec<_> = std::env::args_os().collect();
    if let Some(status) = legacy::run_if_named(words.get(1..).unwrap_or_default()) {
        return ExitCode::from(status);
    }
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(answer) => return ExitCode::from(print_help_or_error(&answer) as u8),
    };
    let result = match arguments.command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Build(arguments) => build::build(&arguments),
        Command::Check(arguments) => Ok(build::check(&arguments)),
        Command::Disasm(arguments) => build::disassemble(&arguments),
        Command::Debug(arguments) => debug::debug(&arguments),
        Command::Test(_) | Command::Fuzz(_) | Command::Shrink(_) | Command::Compare(_) => {
            grading::main(&words)
        }
        #[cfg(feature = "explore")]
        Command::Explore(arguments) => explore::explore(&arguments),
        #[cfg(feature = "editor")]
        Command::Lsp { .. } => served(crate::editor::lsp::serve()),
        #[cfg(feature = "editor")]
        Command::Dap => served(crate::editor::dap::serve(crate::editor::dap::Files {
            read: |path| files::read_binary(path).map_err(|trouble| trouble.to_string()),
            read_if_there: origin::read_if_there,
        })),
        Command::Shims(arguments) => shims::shims(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let mut command = Arguments::command().subcommands(
                legacy::COMMANDS
                    .iter()
                    .map(|legacy| clap::Command::new(legacy.name).about(legacy.about)),
            );
            clap_complete::generate(shell, &mut command, "lancet", &mut script);
            files::print(&script).map(|()| Exit::Success)
        }
    };
    ExitCode::from(match result {
        Ok(exit) => exit as u8,
        // This is how a shell reports a signal.
        Err(Trouble::Interrupted(signal)) => 128 + signal,
        Err(trouble) => {
            trouble.tell();
            Exit::Usage as u8
        }
    })
}

/// Clap would print these by itself, but it reports success even if the help could not be written.
fn print_help_or_error(answer: &clap::Error) -> Exit {
    match answer.print() {
        _ if answer.use_stderr() => Exit::Usage,
        Ok(()) => Exit::Success,
        Err(error) => {
            files::trouble("cannot write the output", &error).tell();
            Exit::Usage
        }
    }
}

#[cfg(feature = "editor")]
fn served(result: Result<(), impl fmt::Display>) -> Result<Exit, Trouble> {
    result
        .and(Ok(Exit::Success))
        .map_err(|error| Trouble::Message(format!("cannot talk with the editor: {error}")))
}
