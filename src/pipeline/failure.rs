//! Says where and why a run failed.

use std::io;

use super::{Program, endless};
use crate::engine::{Engine, Executor};
use crate::machine::{Console, Fault, FaultKind, Machine, Transfer};
use crate::source::{Diagnostic, Span, hints};

/// After a jump into data, a machine may take that for so many instructions before it faults.
const MOST_STEPS_ASTRAY: u64 = 10_000;

/// Where and how a run failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub(super) diagnostic: Diagnostic,
    pub(super) span: Option<Span>,
}

impl Failure {
    /// The place in the source. An object file has none, and nor has a program that could not be
    /// loaded.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The cause, the instruction and the values involved, to be rendered with the program's
    /// source.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

/// What it takes to make a run again.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    /// All that was read, unless that was too much to keep.
    pub input: Option<&'a [u8]>,
    pub steps: u64,
}

impl Program {
    pub(super) fn explain_fault(
        &self,
        machine: &dyn Machine,
        fault: &mut Fault,
        replay: Replay<'_>,
    ) -> Failure {
        if let Some(language) = self.kind.language() {
            *fault = (language.restate_fault)(fault.clone());
        }
        let jumper = self.before_wild_jump(machine, replay);
        let mut failure = match fault.culprit {
            Some(address) => self.failure_at_address(address, fault.message()),
            None => self.failure_at(jumper.as_deref().unwrap_or(machine), fault.message()),
        };
        if jumper.is_some() {
            let target = machine.address_text(machine.pc());
            failure.diagnostic = failure
                .diagnostic
                .with_note(format!("it left the code, and the fault came at {target}"));
        }
        for (address, label) in &fault.causes {
            let label = match self.origin_position_at(*address) {
                Some(position) => format!("{label} ({position})"),
                None => label.clone(),
            };
            failure.diagnostic = match self.lines.span_at(*address) {
                Some(span) if Some(span) != failure.span => {
                    failure.diagnostic.with_related(span, label)
                }
                _ => {
                    let place = self.describe_address(machine, *address);
                    failure.diagnostic.with_note(format!("at {place}: {label}"))
                }
            };
        }
        if fault.kind() == FaultKind::StackOverflow
            && let Some(calls) = machine.calls()
        {
            failure.diagnostic = failure.diagnostic.with_note(self.describe_calls(&calls));
        }
        failure.diagnostic = failure.diagnostic.with_optional_help(fault.help.as_deref());
        failure
    }

    /// For a run that was cut short. It is probably in a loop that never ends.
    pub(crate) fn explain_stop(&self, machine: &dyn Machine, message: &str) -> Failure {
        let mut failure = self.failure_at(machine, message);
        for note in endless::describe(self, machine) {
            failure.diagnostic = failure.diagnostic.with_note(note);
        }
        failure
    }

    fn failure_at_address(&self, address: u32, message: &str) -> Failure {
        let Some(span) = self.lines.blame(address) else {
            return Failure {
                diagnostic: Diagnostic::about_file(message),
                span: None,
            };
        };
        let mut diagnostic = Diagnostic::error(span, message);
        if let Some(origin) = self.origin()
            && let Some(line) = origin.line_for(self.source.line_number(span))
        {
            diagnostic = diagnostic.with_origin(origin.excerpt(line));
        }
        Failure {
            diagnostic,
            span: Some(span),
        }
    }

    /// Describes the instruction at which a machine stands.
    fn failure_at(&self, machine: &dyn Machine, message: &str) -> Failure {
        let Failure {
            mut diagnostic,
            span,
        } = self.failure_at_address(machine.pc(), message);
        if let Some(instruction) = machine.instruction_text(machine.pc()) {
            let values = self.describe_places(machine, &machine.accesses().reads);
            let with = if values.is_empty() { "" } else { ", with " };
            let subject = if self.kind.is_source() {
                "its instruction"
            } else {
                "the instruction"
            };
            let address = machine.address_text(machine.pc());
            diagnostic = diagnostic.with_note(format!(
                "{subject} at address {address} is `{instruction}`{with}{values}"
            ));
        }
        Failure { diagnostic, span }
    }

    /// If the machine is outside the code because it jumped there: the machine as it was just
    /// before that jump.
    ///
    /// To remember the last jump would slow down every run. So the few runs that end like this are
    /// made again.
    fn before_wild_jump(
        &self,
        stopped: &dyn Machine,
        replay: Replay<'_>,
    ) -> Option<Box<dyn Machine>> {
        if self.is_in_code(stopped) {
            return None;
        }
        let first_watched = replay.steps.saturating_sub(MOST_STEPS_ASTRAY);
        let mut last_in_code = None;
        let again = self.run_again(replay, first_watched, |step, machine| {
            if self.is_in_code(machine) {
                last_in_code = Some((step, machine.transfer()));
            }
        })?;
        if again.pc() != stopped.pc() {
            return None;
        }
        let (steps, transfer) = last_in_code?;
        match transfer? {
            // It was not taken, and the program ran off its end.
            Transfer::Branch { target } if self.lines.is_instruction_at(target) => None,
            _ => self.run_again(Replay { steps, ..replay }, steps, |_, _| {}),
        }
    }

    /// Runs at full speed up to the step `first_watched`, and then shows the machine to `watch`
    /// before each step.
    fn run_again(
        &self,
        replay: Replay<'_>,
        first_watched: u64,
        mut watch: impl FnMut(u64, &dyn Machine),
    ) -> Option<Box<dyn Machine>> {
        let mut input = replay.input?;
        let mut output = io::sink();
        let console = &mut Console::new(&mut input, &mut output);
        let mut machine = self.load().ok()?;
        let mut budget = first_watched;
        Executor::new(Engine::Auto)
            .run(&mut *machine, console, &mut budget)
            .ok()?;
        for step in first_watched..replay.steps {
            watch(step, &*machine);
            machine.step(console).ok()?;
        }
        Some(machine)
    }

    /// An object file does not say which of its words are code.
    fn is_in_code(&self, machine: &dyn Machine) -> bool {
        if self.kind.is_object() {
            return machine.instruction_text(machine.pc()).is_some();
        }
        self.lines
            .is_instruction_at(machine.own_address(machine.pc()))
    }

    /// "line 40, then line 12 (203 times)": the calls in progress, with a long list cut short in
    /// the middle.
    fn describe_calls(&self, calls: &[u32]) -> String {
        const SHOWN_AT_EACH_END: usize = 5;
        if calls.is_empty() {
            return "no call is in progress".to_owned();
        }
        let mut runs = Vec::new();
        for run in calls.chunk_by(|&first, &second| self.line_at(first) == self.line_at(second)) {
            let line = self.line_name_at(run[0]);
            let line = line.unwrap_or("the start-up code".to_owned());
            match run.len() {
                1 => runs.push(line),
                count => runs.push(format!("{line} ({count} times)")),
            }
        }
        if runs.len() > 2 * SHOWN_AT_EACH_END {
            runs.splice(
                SHOWN_AT_EACH_END..runs.len() - SHOWN_AT_EACH_END,
                ["...".to_owned()],
            );
        }
        format!(
            "{} in progress, from {}",
            hints::counted(calls.len(), "call"),
            runs.join(", then ")
        )
    }
}
