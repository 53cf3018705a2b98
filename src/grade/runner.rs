//! Runs a program for marking: with a limit on its output, under the checks if they are wanted, and
//! ready to stop at once.

use std::io;

use super::case::{Expected, words_for};
use super::difference::Capped;
use super::marks::{Class, Problem};
use super::stop;
use crate::debug::check::Check;
use crate::debug::{Observer, observe};
use crate::engine::Executor;
use crate::machine::{Console, Machine, Stop};
use crate::pipeline::{Outcome, Program, RunOptions, Status};

/// The most that a program may print where nothing says how much it should.
const MOST_OUTPUT_BYTES: usize = 64 << 20;
/// A request to stop is noticed after at most this many instructions, which is a small part of a
/// second.
const STEPS_IN_A_SLICE: u64 = 1 << 20;

#[derive(Clone, Debug, Default)]
pub struct Runner {
    pub options: RunOptions,
    /// As `run --check`.
    pub checks: bool,
    /// As `assmule -j`.
    pub forbids_backward_jumps: bool,
}

pub struct Ran {
    pub output: Vec<u8>,
    /// `None` if it printed more than there was room for, or marking was stopped.
    pub outcome: Option<Outcome>,
}

/// What a program that ended did.
#[derive(Clone, Debug)]
pub struct Observation {
    pub expected: Expected,
    pub executed: u64,
}

impl Runner {
    pub fn run(&self, program: &Program, mut input: &[u8], room: usize) -> Ran {
        let mut output = Capped::new(room);
        let console = &mut Console::new(&mut input, &mut output);
        let outcome = program.drive(&self.options, console, |machine, console, budget| {
            self.run_in_slices(program, machine, console, budget)
        });
        Ran {
            outcome: outcome.ok(),
            output: output.bytes,
        }
    }

    /// Runs a program that is taken to be right.
    pub fn observe(&self, program: &Program, input: &[u8]) -> Result<Observation, Problem> {
        let Ran { output, outcome } = self.run(program, input, MOST_OUTPUT_BYTES);
        let Some(outcome) = outcome else {
            if stop::is_requested() {
                return Err(Class::NotRun.because(stop::excuse()));
            }
            return Err(Class::EndlessRun.because(format!(
                "it prints more than {} MiB",
                MOST_OUTPUT_BYTES >> 20
            )));
        };
        let mut expected = Expected {
            output,
            ..Expected::default()
        };
        match outcome.status {
            Status::Halted(0) => {}
            Status::Halted(code) => expected.exit = Some(code),
            Status::Faulted(fault, _) => expected.fault = Some(words_for(fault.kind())),
            Status::LimitReached(failure) => {
                return Err(
                    Class::EndlessRun.because(failure.diagnostic().render(program.source()))
                );
            }
        }
        Ok(Observation {
            expected,
            executed: outcome.executed,
        })
    }

    fn run_in_slices(
        &self,
        program: &Program,
        machine: &mut dyn Machine,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        let mut executor = Executor::new(self.options.engine);
        let mut check = Check::new(program);
        let mut observers: Vec<&mut dyn Observer> = Vec::new();
        if self.checks {
            observers.push(&mut check);
        }
        while *budget > 0 {
            if stop::is_requested() {
                return Err(Stop::Io(io::ErrorKind::Interrupted.into()));
            }
            let mut slice = STEPS_IN_A_SLICE.min(*budget);
            *budget -= slice;
            let result = if self.forbids_backward_jumps {
                run_forwards(machine, console, &mut slice, &mut observers)
            } else if observers.is_empty() {
                executor.run(machine, console, &mut slice)
            } else {
                observe(machine, console, &mut slice, &mut observers)
            };
            *budget += slice;
            result?;
        }
        Ok(())
    }
}

/// Runs Jouette so that a jump backwards goes on to the next instruction. A jump changes nothing
/// else, so it is simply undone.
fn run_forwards(
    machine: &mut dyn Machine,
    console: &mut Console<'_>,
    budget: &mut u64,
    observers: &mut [&mut dyn Observer],
) -> Result<(), Stop> {
    while *budget > 0 {
        let before = machine.pc();
        let mut one_step = 1;
        let result = observe(machine, console, &mut one_step, observers);
        *budget -= 1 - one_step;
        result?;
        if machine.pc() as i32 <= before as i32 {
            machine.set_pc(before + 1);
        }
    }
    Ok(())
}
