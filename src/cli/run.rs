//! `lancet run`.

use std::io::{self, BufWriter, IsTerminal};

use super::arguments::RunArguments;
use super::report;
use crate::debug::check::Check;
use crate::debug::profile::Profile;
use crate::debug::trace::Trace;
use crate::debug::{Observer, observe};
use crate::engine::Executor;
use crate::host::guest_folder::GuestFolder;
use crate::host::terminal::{self, PromptingInput};
use crate::host::{Exit, Trouble, build_files, files, interrupt, origin, stdin, stream_trouble};
use crate::machine::{Console, Machine, Stop};
use crate::source::hints;
use crate::{Diagnostic, Failure, Outcome, Program, RunOptions, Status};

/// Ctrl-C is noticed after at most so many instructions, which is a small part of a second.
const STEPS_IN_A_SLICE: u64 = 1 << 22;
const OBSERVED_STEPS_IN_A_SLICE: u64 = 1 << 14;

pub fn run(arguments: &RunArguments) -> Result<Exit, Trouble> {
    if let Some(path) = &arguments.report {
        for input in [&arguments.file]
            .into_iter()
            .chain(&arguments.more)
            .chain(&arguments.source)
        {
            files::ensure_different(input, path)?;
        }
    }
    let mut options = arguments.flags.options();
    options.shows_subscripts = arguments.check;
    let mut build = build_files(&arguments.file, &arguments.more, options)?;
    origin::attach(&mut build, arguments.source.as_deref())?;
    if let Some(path) = &arguments.report {
        for included in build.source().files().skip(1) {
            files::ensure_different(included.name.as_ref(), path)?;
        }
    }

    let mut outcome = None;
    if let Some(program) = build.program() {
        let run = |console: &mut Console<'_>| execute(program, console, arguments);
        outcome = Some(stdin::with_console(&mut PromptingInput, "", run)?);
    }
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

fn execute(
    program: &Program,
    console: &mut Console<'_>,
    arguments: &RunArguments,
) -> Result<Outcome, Trouble> {
    connect(console, arguments)?;
    let mut trace = arguments
        .trace
        .then(|| Trace::new(program, BufWriter::new(io::stderr())));
    let mut profile = arguments.profile.then(Profile::default);
    let mut check = arguments.check.then(|| Check::new(program));
    let mut run = Run {
        program,
        executor: Executor::new(arguments.engine),
        observers: Vec::new(),
        interruption: None,
    };
    if let Some(trace) = &mut trace {
        run.observers.push(trace);
    }
    if let Some(profile) = &mut profile {
        run.observers.push(profile);
    }
    if let Some(check) = &mut check {
        run.observers.push(check);
    }

    let options = RunOptions {
        engine: arguments.engine,
        max_steps: arguments.max_steps,
    };
    let mut result = program.drive(&options, console, |machine, console, budget| {
        run.in_slices(machine, console, budget)
    });
    let interruption = run.interruption;
    // The last of the trace comes before whatever is said of it.
    drop(trace);
    if let Ok(outcome) = &mut result {
        if let Some(path) = &console.files.forbidden_path {
            outcome.warnings.push(forbidden_file(path, arguments));
        }
        if let Some(warning) = check.and_then(|check| check.warning) {
            outcome.warnings.push(warning);
        }
    }
    if let Some(failure) = &interruption {
        terminal::show([failure.diagnostic()], program.source());
    } else if let Ok(outcome) = &result {
        terminal::show(&outcome.warnings, program.source());
        if let Status::Faulted(_, failure) | Status::LimitReached(failure) = &outcome.status {
            terminal::show([failure.diagnostic()], program.source());
        }
    }
    if let Some(profile) = profile {
        terminal::say(profile.report(program).trim_end());
    }
    if interruption.is_some() {
        interrupt::end_process();
    }

    let outcome = result.map_err(|error| stream_trouble(&error))?;
    if arguments.stats {
        terminal::say(&format!(
            "{} executed",
            hints::counted(outcome.executed, "instruction")
        ));
        for line in program.statistics() {
            terminal::say(&line);
        }
    }
    Ok(outcome)
}

/// Gives the program what it has under `run` alone: stderr, and perhaps a folder.
fn connect(console: &mut Console<'_>, arguments: &RunArguments) -> Result<(), Trouble> {
    console.send_errors_to(Box::new(io::stderr()));
    console.is_typed = io::stdin().is_terminal();
    if let Some(path) = &arguments.guest_folder {
        console.files.folder = Some(Box::new(GuestFolder::new(path)?));
    }
    Ok(())
}

fn forbidden_file(path: &str, arguments: &RunArguments) -> Diagnostic {
    let message = format!(
        "the program was not allowed to open {}",
        hints::quoted(path)
    );
    let help = match &arguments.guest_folder {
        Some(folder) => format!(
            "its paths must be relative, and stay inside {}",
            folder.display()
        ),
        None => "`--files DIR` lets it open the files in one folder".to_owned(),
    };
    Diagnostic::warning_about_file(message).with_help(help)
}

struct Run<'a> {
    program: &'a Program,
    executor: Executor,
    observers: Vec<&'a mut dyn Observer>,
    /// Where Ctrl-C found the program.
    interruption: Option<Failure>,
}

impl Run<'_> {
    fn in_slices(
        &mut self,
        machine: &mut dyn Machine,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        let allowed = *budget;
        self.take_slice(machine, console, budget)?;
        interrupt::catch();
        while *budget > 0 {
            if interrupt::has_come() {
                let message = format!(
                    "interrupted after {}",
                    hints::counted(allowed - *budget, "step")
                );
                self.interruption = Some(self.program.explain_stop(machine, &message));
                return Err(Stop::Io(io::ErrorKind::Interrupted.into()));
            }
            self.take_slice(machine, console, budget)?;
        }
        Ok(())
    }

    fn take_slice(
        &mut self,
        machine: &mut dyn Machine,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        let is_observed = !self.observers.is_empty();
        let mut slice = (*budget).min(if is_observed {
            OBSERVED_STEPS_IN_A_SLICE
        } else {
            STEPS_IN_A_SLICE
        });
        *budget -= slice;
        let result = if is_observed {
            observe(machine, console, &mut slice, &mut self.observers)
        } else {
            self.executor.run(machine, console, &mut slice)
        };
        *budget += slice;
        // What was printed must show, even if the program goes on for ever.
        console.flush()?;
        result
    }
}
