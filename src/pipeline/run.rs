//! Running a program to its end, and saying how it ended.

use std::io::{self, Read, Write};

use super::{Kind, Program};
use crate::engine::{Engine, Executor};
use crate::machine::{Console, Fault, FaultKind, Machine, Stop, describe_places};
use crate::source::{Diagnostic, Span, hints};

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
        Self { max_steps: Some(steps), ..self }
    }
}

/// How a run went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The instructions that were executed. A final halt is among them, and one that faulted is not.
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

/// Where and how a run failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    diagnostic: Diagnostic,
    span: Option<Span>,
}

impl Failure {
    /// The place in the source. An object file has none, and nor has a program that could not be loaded.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The cause, the instruction and the values involved, to be rendered with the program's source.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl Program {
    /// Runs the program from its start. All its output has been written when this returns.
    ///
    /// # Errors
    ///
    /// Fails if `input` or `output` does. What the program itself gets wrong is in the [`Outcome`].
    pub fn run(&self, options: &RunOptions, input: &mut dyn Read, output: &mut dyn Write) -> io::Result<Outcome> {
        self.run_on(options, &mut Console::new(input, output))
    }

    pub(crate) fn run_on(&self, options: &RunOptions, console: &mut Console<'_>) -> io::Result<Outcome> {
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
                let diagnostic = Diagnostic::about_file(fault.message()).with_optional_help(fault.help.clone());
                return Ok(Outcome {
                    status: Status::Faulted(fault, Failure { diagnostic, span: None }),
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
        let status = match result {
            Err(Stop::Io(error)) => return Err(error),
            Err(Stop::Halt(code)) => Status::Halted(code),
            Err(Stop::Fault(mut fault)) => {
                // The only address that uPascal's code can get wrong is one in a frame for which there was no room.
                if (self.kind, fault.kind()) == (Kind::Upascal, FaultKind::BadAddress) {
                    let overflow =
                        Fault::new(FaultKind::StackOverflow, "stack overflow: there is no room for this frame");
                    *fault = overflow.with_help("look for recursion without end; `--memory` gives more cells");
                }
                let mut failure = self.failure(machine, fault.message(), fault.help.as_deref());
                if let Some(calls) = machine.calls().filter(|_| fault.kind() == FaultKind::StackOverflow) {
                    failure.diagnostic = failure.diagnostic.with_note(self.describe_calls(calls));
                }
                Status::Faulted(*fault, failure)
            }
            Ok(()) => {
                let message = format!("the program was still running after its limit of {executed} steps");
                Status::LimitReached(self.failure(machine, &message, None))
            }
        };
        let warnings = console.ignored_failure.iter().map(|(pc, fault)| {
            let warning = Diagnostic::warning(self.lines.blame(*pc).unwrap_or_default(), fault.message());
            warning.with_note("on this machine the read leaves its register as it was, and the program goes on")
        });
        Ok(Outcome { status, executed, warnings: warnings.collect() })
    }

    /// "line 40, then line 12 (203 times)": the calls in progress, with a long list cut short in the middle.
    fn describe_calls(&self, calls: Vec<u32>) -> String {
        const SHOWN_AT_EACH_END: usize = 5;
        let line = |address: u32| self.line_at(address).unwrap_or(0);
        let lines: Vec<usize> = calls.into_iter().map(line).collect();
        let describe = |run: &[usize]| {
            format!("line {}{}", run[0], if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() })
        };
        let mut runs: Vec<String> = lines.chunk_by(|first, second| first == second).map(describe).collect();
        if runs.len() > 2 * SHOWN_AT_EACH_END {
            runs.splice(SHOWN_AT_EACH_END..runs.len() - SHOWN_AT_EACH_END, ["...".to_owned()]);
        }
        match lines.len() {
            0 => "no call is in progress".to_owned(),
            count => format!("{} in progress, from {}", hints::counted(count, "call"), runs.join(", then ")),
        }
    }

    /// Describes the instruction at which a machine stands.
    fn failure(&self, machine: &dyn Machine, message: &str, help: Option<&str>) -> Failure {
        let span = self.lines.blame(machine.pc());
        let mut diagnostic =
            span.map_or_else(|| Diagnostic::about_file(message), |span| Diagnostic::error(span, message));
        if let Some(instruction) = machine.instruction_text(machine.pc()) {
            let values = describe_places(machine, &machine.accesses().reads);
            let with = if values.is_empty() { "" } else { ", with " };
            let subject = if self.kind.is_source() { "its instruction" } else { "the instruction" };
            let address = machine.address_text(machine.pc());
            diagnostic =
                diagnostic.with_note(format!("{subject} at address {address} is `{instruction}`{with}{values}"));
        }
        Failure { diagnostic: diagnostic.with_optional_help(help), span }
    }
}
