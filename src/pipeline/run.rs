//! Running a program to its end, and saying how it ended.

use std::io::{self, Read, Write};

use super::{Failure, Program, Replay};
use crate::engine::{Engine, Executor};
use crate::machine::{Console, Fault, Machine, Stop};
use crate::source::Diagnostic;

/// The settings of [`Program::run`].
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    pub(crate) engine: Engine,
    pub(crate) max_steps: Option<u64>,
}

impl RunOptions {
    /// Chooses how instructions are executed, which changes nothing but the speed.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Stops the program after so many instructions. Without this there is no limit.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Self {
        Self {
            max_steps: Some(steps),
            ..self
        }
    }
}

/// How a run went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The instructions that were executed. A final halt is among them, and one that faulted is
    /// not.
    pub executed: u64,
    /// What went wrong without stopping the program.
    pub warnings: Vec<Diagnostic>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The program stopped normally, with this exit code. On most machines that is always 0.
    Halted(i32),
    /// The program did something that its machine cannot do.
    Faulted(Fault, Failure),
    /// The program was still running after the most steps that were allowed.
    LimitReached(Failure),
}

impl Program {
    /// Runs the program from its start. All its output has been written when this returns.
    ///
    /// # Errors
    ///
    /// Fails if `input` or `output` does. What the program itself gets wrong is in the [`Outcome`].
    pub fn run(
        &self,
        options: &RunOptions,
        input: &mut dyn Read,
        output: &mut dyn Write,
    ) -> io::Result<Outcome> {
        self.run_on(options, &mut Console::new(input, output))
    }

    pub(crate) fn run_on(
        &self,
        options: &RunOptions,
        console: &mut Console<'_>,
    ) -> io::Result<Outcome> {
        self.drive(options, console, |machine, console, budget| {
            Executor::new(options.engine).run(machine, console, budget)
        })
    }

    /// Loads the program and has `driver` run it, as [`Executor::run`] would.
    pub(crate) fn drive(
        &self,
        options: &RunOptions,
        console: &mut Console<'_>,
        driver: impl FnOnce(&mut dyn Machine, &mut Console<'_>, &mut u64) -> Result<(), Stop>,
    ) -> io::Result<Outcome> {
        let mut machine = match self.load() {
            Ok(machine) => machine,
            Err(fault) => {
                let diagnostic =
                    Diagnostic::about_file(fault.message()).with_optional_help(fault.help.clone());
                let failure = Failure {
                    diagnostic,
                    span: None,
                };
                return Ok(Outcome {
                    status: Status::Faulted(fault, failure),
                    executed: 0,
                    warnings: Vec::new(),
                });
            }
        };
        let allowed = options.max_steps.unwrap_or(u64::MAX);
        let mut budget = allowed;
        let result = driver(&mut *machine, console, &mut budget);
        self.conclude(&*machine, console, result, allowed - budget)
    }

    /// Flushes the output of a run that has ended with `result`, and says how it ended.
    pub(crate) fn conclude(
        &self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: Result<(), Stop>,
        executed: u64,
    ) -> io::Result<Outcome> {
        console.flush()?;
        let replay = Replay {
            input: console.all_input(),
            steps: executed,
        };
        let status = self.status_of(machine, result, replay)?;
        let mut warnings = Vec::new();
        if let Some((pc, fault)) = &console.ignored_failure {
            let warning =
                Diagnostic::warning(self.lines.blame(*pc).unwrap_or_default(), fault.message());
            let note =
                "on this machine the read leaves its register as it was, and the program goes on";
            warnings.push(warning.with_note(note));
        }
        Ok(Outcome {
            status,
            executed,
            warnings,
        })
    }

    /// How a run ended, given what came of its last instruction.
    pub(crate) fn status_of(
        &self,
        machine: &dyn Machine,
        result: Result<(), Stop>,
        replay: Replay<'_>,
    ) -> io::Result<Status> {
        match result {
            Err(Stop::Io(error)) => Err(error),
            Err(Stop::Halt(code)) => Ok(Status::Halted(code)),
            Err(Stop::Fault(mut fault)) => {
                let failure = self.explain_fault(machine, &mut fault, replay);
                Ok(Status::Faulted(*fault, failure))
            }
            Ok(()) => {
                let message = format!(
                    "the program was still running after its limit of {} steps",
                    replay.steps
                );
                Ok(Status::LimitReached(self.explain_stop(machine, &message)))
            }
        }
    }
}
