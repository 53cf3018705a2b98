//! `lancet run`.

use std::io::{self, BufWriter};

use super::arguments::RunArguments;
use super::build::build_file;
use super::terminal::{self, PromptingInput};
use super::{Exit, Trouble, files, report, stdin};
use crate::debug::check::Check;
use crate::debug::profile::Profile;
use crate::debug::trace::Trace;
use crate::debug::{Observer, observe};
use crate::machine::Console;
use crate::source::hints;
use crate::{BuildOptions, Outcome, Program, RunOptions, Status};

pub fn run(arguments: &RunArguments) -> Result<Exit, Trouble> {
    if let Some(path) = &arguments.report {
        files::ensure_different(&arguments.file, path)?;
    }
    let build = build_file(
        &arguments.file,
        &BuildOptions {
            shows_subscripts: arguments.check,
            describes_names: arguments.check,
            ..arguments.flags.options()
        },
    )?;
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
    stdin::with_console(&mut PromptingInput, "", |console| execute_on(console, program, arguments))
}

fn execute_on(console: &mut Console<'_>, program: &Program, arguments: &RunArguments) -> Result<Outcome, Trouble> {
    let options = RunOptions { engine: arguments.engine, max_steps: arguments.max_steps };
    let mut trace = arguments.trace.then(|| Trace::new(program, BufWriter::new(io::stderr())));
    let (mut check, mut profile) =
        (arguments.check.then(|| Check::new(program)), arguments.profile.then(Profile::default));
    let mut observers: Vec<&mut dyn Observer> = Vec::new();
    observers.extend(trace.as_mut().map(|trace| trace as &mut dyn Observer));
    observers.extend(profile.as_mut().map(|profile| profile as &mut dyn Observer));
    observers.extend(check.as_mut().map(|check| check as &mut dyn Observer));
    let result = if observers.is_empty() {
        program.run_on(&options, console)
    } else {
        program.drive(&options, console, |machine, console, budget| observe(machine, console, budget, &mut observers))
    };
    drop(trace);
    let outcome = result.map_err(|error| stream_trouble(&error))?;
    terminal::show(&outcome.warnings, program.source());
    if let Status::Faulted(_, failure) | Status::LimitReached(failure) = &outcome.status {
        terminal::show([failure.diagnostic()], program.source());
    }
    if let Some(profile) = profile {
        terminal::say(profile.report(program).trim_end());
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
