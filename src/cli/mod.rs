//! The command line: it reads the arguments, calls the rest of Lancet, and prints what comes back.

mod arguments;
mod build;
mod debug;
#[cfg(feature = "explore")]
mod explore;
mod grading;
mod report;
mod run;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use crate::drop_in::{self, shims};
use crate::host::{Exit, Trouble, files};

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    // The drop-in commands take their arguments as the originals did, not as clap would.
    let mut words = Vec::from_iter(std::env::args_os().take(1));
    words.extend(shims::own_command().into_iter().map(OsString::from));
    words.extend(std::env::args_os().skip(1));
    if let Some(status) = drop_in::run_if_named(words.get(1..).unwrap_or_default()) {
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
        Command::Lsp { .. } => served(crate::editor::lsp::serve(files::read_included)),
        #[cfg(feature = "editor")]
        Command::Dap => serve_debugger(),
        Command::Autograder(arguments) => grading::autograder::autograder(&arguments),
        Command::Shims(arguments) => shims::shims(&arguments),
        Command::Completions { shell } => print_completions(shell),
        Command::ManPages { folder } => write_manual_pages(&folder),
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

fn print_completions(shell: clap_complete::Shell) -> Result<Exit, Trouble> {
    let mut command = Arguments::command();
    for stand_in in drop_in::COMMANDS {
        command = command.subcommand(clap::Command::new(stand_in.name).about(stand_in.about));
    }
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "lancet", &mut script);
    files::print(&script)?;
    Ok(Exit::Success)
}

fn write_manual_pages(folder: &Path) -> Result<Exit, Trouble> {
    files::make_folder(folder)?;
    clap_mangen::generate_to(Arguments::command(), folder).map_err(|error| {
        files::trouble(&format!("cannot write in {}", folder.display()), &error)
    })?;
    Ok(Exit::Success)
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
fn serve_debugger() -> Result<Exit, Trouble> {
    let files = crate::editor::dap::Files {
        read: |path| files::read_binary(path).map_err(|trouble| trouble.to_string()),
        read_if_there: crate::host::origin::read_if_there,
        read_included: files::read_included,
    };
    served(crate::editor::dap::serve(files).and(Ok(Exit::Success)))
}

#[cfg(feature = "editor")]
fn served(result: std::io::Result<Exit>) -> Result<Exit, Trouble> {
    result.map_err(|error| Trouble::Message(format!("cannot talk with the editor: {error}")))
}
