//! `lancet run`.

use std::io::{self, BufWriter};

use super::arguments::RunArguments;
use super::build::build_file;
use super::terminal::{self, PromptingInput};
use super::{Exit, Trouble, files, report};
use crate::debug::trace::trace;
use crate::machine::Console;
use crate::source::hints;
use crate::{Outcome, Program, RunOptions, Status};

pub fn run(arguments: &RunArguments) -> Result<Exit, Trouble> {
    if let Some(path) = &arguments.report {
        files::ensure_different(&arguments.file, path)?;
    }
    let build = build_file(&arguments.file, &arguments.flags.options())?;
    let outcome = build.program().map(|program| execute(program, arguments)).transpose()?;
    if let Some(path) = &arguments.report {
        files::write(path, report::json(&build, outcome.as_ref()).as_bytes())?;
    }
    Ok(match outcome.map(|outcome| outcome.status) {
        None => Exit::Rejected,
        Some(Status::Halted(_)) => Exit::Success,
        Some(Status::Faulted(..)) => Exit::Fault,
        Some(Status::LimitReached(_)) => Exit::Limit,
    })
}

fn execute(program: &Program, arguments: &RunArguments) -> Result<Outcome, Trouble> {
    let options = RunOptions { engine: arguments.engine, max_steps: arguments.max_steps };
    let (mut input, mut output) = (PromptingInput::new(), io::stdout().lock());
    let console = &mut Console::new(&mut input, &mut output);
    let result = if arguments.trace {
        let mut log = BufWriter::new(io::stderr());
        program.drive(&options, console, |machine, console, budget| trace(program, machine, console, budget, &mut log))
    } else {
        program.run_on(&options, console)
    };
    let outcome = result.map_err(|error| stream_trouble(&error))?;
    terminal::show(&outcome.warnings, program.source());
    if let Status::Faulted(_, failure) | Status::LimitReached(failure) = &outcome.status {
        terminal::show([failure.diagnostic()], program.source());
    }
    if arguments.stats {
        terminal::say(&format!("{} executed", hints::counted(outcome.executed, "instruction")));
        program.statistics().iter().for_each(|line| terminal::say(line));
    }
    Ok(outcome)
}

pub fn stream_trouble(error: &io::Error) -> Trouble {
    files::trouble("the program's input or output failed", error)
}
