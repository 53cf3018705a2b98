//! A run that can go back. Given its input, a machine always does the same, so any earlier state can be had by running
//! forwards from a copy of a state before it.
//!
//! Copies are taken at even intervals. When there are too many, every other one goes and the interval doubles. So memory
//! is bounded however long the run, and the way back is never more than one interval.

mod tape;

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::tape::{InputTape, OutputTape};
use crate::engine::{Engine, Executor};
use crate::machine::{Console, Machine};
use crate::pipeline::{Program, Replay, Status};

const FIRST_INTERVAL: u64 = if cfg!(test) { 16 } else { 1 << 14 };
const MOST_CHECKPOINTS: usize = if cfg!(test) { 8 } else { 512 };
const MOST_CHECKPOINT_BYTES: usize = 96 << 20;
/// How often a run looks to see whether it has been interrupted.
const LONGEST_SLICE: u64 = 1 << 20;

pub struct History {
    pub program: Arc<Program>,
    pub machine: Box<dyn Machine>,
    /// The instructions that have been executed. One that halts or faults is never counted, since it changes nothing.
    pub time: u64,
    /// Setting this, from any thread, makes the present run or search give up.
    pub interrupt: Arc<AtomicBool>,
    input: InputTape,
    output: OutputTape,
    has_read: bool,
    executor: Executor,
    /// In order of time, from the start.
    checkpoints: Vec<Checkpoint>,
    interval: u64,
}

struct Checkpoint {
    time: u64,
    machine: Box<dyn Machine>,
    bytes: usize,
    positions: (usize, u64, bool),
}

/// Why a run stopped.
#[derive(Debug, PartialEq)]
pub enum Pause {
    StepsTaken,
    Wanted,
    Interrupted,
    Ended(Status),
}

/// Is shown the machine after each step, and says whether to stop.
pub type Condition<'a> = &'a mut dyn FnMut(&dyn Machine) -> bool;

impl History {
    /// `machine` has the program loaded.
    pub fn new(
        program: Arc<Program>,
        machine: Box<dyn Machine>,
        input: Box<dyn Read>,
        output: Box<dyn Write>,
    ) -> Self {
        let mut history = Self {
            machine,
            program,
            time: 0,
            interrupt: Arc::default(),
            input: InputTape::new(input),
            output: OutputTape::new(output),
            has_read: false,
            executor: Executor::new(Engine::Auto),
            checkpoints: Vec::new(),
            interval: FIRST_INTERVAL,
        };
        history.take_checkpoint();
        history
    }

    /// How many bytes the program had printed by now.
    #[cfg(feature = "explore")]
    pub fn printed(&self) -> u64 {
        self.output.position
    }

    /// Takes up to `steps` steps. With no condition to look at, it runs at the engine's full speed.
    pub fn advance(
        &mut self,
        steps: u64,
        mut condition: Option<Condition<'_>>,
    ) -> io::Result<Pause> {
        let end = self.time.saturating_add(steps);
        while self.time < end {
            if self.interrupt.swap(false, Ordering::Relaxed) {
                return Ok(Pause::Interrupted);
            }
            let slice = (end - self.time)
                .min(self.interval - self.time % self.interval)
                .min(LONGEST_SLICE);
            match self.run(
                slice,
                condition
                    .as_mut()
                    .map(|condition| &mut **condition as Condition<'_>),
            )? {
                Pause::StepsTaken => {}
                Pause::Ended(status) => {
                    // A read that faults has taken input, which must be there again for the next attempt.
                    let time = self.time;
                    self.restore(time);
                    return self.go_to(time).and(Ok(Pause::Ended(status)));
                }
                pause => return Ok(pause),
            }
        }
        Ok(Pause::StepsTaken)
    }

    /// Goes as near to a time as it can without running or passing it.
    pub fn go_near(&mut self, time: u64) {
        if time < self.time || self.checkpoint_before(time).time > self.time {
            self.restore(time);
        }
    }

    /// Goes to a time that the run has already reached.
    pub fn go_to(&mut self, time: u64) -> io::Result<()> {
        self.go_near(time);
        while self.time < time
            && self.run(
                (time - self.time).min(self.interval - self.time % self.interval),
                None,
            )? == Pause::StepsTaken
        {}
        Ok(())
    }

    /// Looks backwards from now, as far as the time `earliest`, for the last state that is wanted.
    /// It stops there, or else where it gave up.
    ///
    /// A run only goes forwards, so `look` is shown each state of a stretch in the order in which
    /// they happened. Then `is_wanted` is given what it saw, latest first, each with what came next.
    pub fn search_back<Seen>(
        &mut self,
        earliest: u64,
        mut look: impl FnMut(&dyn Machine) -> Seen,
        mut is_wanted: impl FnMut(&Seen, &Seen) -> bool,
    ) -> io::Result<Pause> {
        // What is wanted is usually near, so the first stretches are short.
        let mut length = FIRST_INTERVAL;
        let mut end = self.time;
        while end > earliest {
            let start = end
                .saturating_sub(length)
                .max(earliest)
                .max(self.checkpoint_before(end - 1).time);
            self.go_to(start)?;
            let mut stretch = vec![look(&*self.machine)];
            let mut note = |machine: &dyn Machine| {
                stretch.push(look(machine));
                false
            };
            if self.advance(end - start, Some(&mut note))? == Pause::Interrupted {
                self.go_to(end)?;
                return Ok(Pause::Interrupted);
            }
            if let Some(steps) = stretch
                .windows(2)
                .rposition(|pair| is_wanted(&pair[0], &pair[1]))
            {
                self.go_to(start + steps as u64)?;
                return Ok(Pause::Wanted);
            }
            end = start;
            length = (2 * length).min(LONGEST_SLICE);
        }
        self.go_to(end)?;
        Ok(Pause::StepsTaken)
    }

    /// Takes steps that do not pass the time of a checkpoint, and takes the checkpoint if they end there.
    fn run(&mut self, steps: u64, condition: Option<Condition<'_>>) -> io::Result<Pause> {
        let console = Console::new(&mut self.input, &mut self.output);
        let mut console = if self.has_read {
            console.after_reading()
        } else {
            console
        };
        let (machine, mut left, mut is_wanted) = (&mut *self.machine, steps, false);
        let result = match condition {
            None => self
                .executor
                .run(machine, &mut console, &mut left)
                .inspect_err(|stop| left += stop.steps()),
            Some(condition) => loop {
                if left == 0 || is_wanted {
                    break Ok(());
                }
                if let Err(stop) = machine.step(&mut console) {
                    break Err(stop);
                }
                (left, is_wanted) = (left - 1, condition(machine));
            },
        };
        self.time += steps - left;
        let (has_ended, unread) = (result.is_err(), console.unread_input());
        console.flush()?;
        drop(console);
        let mut status = None;
        if has_ended {
            let replay = Replay {
                input: Some(self.input.all_read()),
                steps: self.time,
            };
            status = Some(self.program.status_of(machine, result, replay)?);
        }
        (self.input.position, self.has_read) =
            (self.input.position - unread.unwrap_or(0), unread.is_some());
        if !has_ended && self.time.is_multiple_of(self.interval) {
            self.take_checkpoint();
        }
        Ok(status.map_or(
            if is_wanted {
                Pause::Wanted
            } else {
                Pause::StepsTaken
            },
            Pause::Ended,
        ))
    }

    fn take_checkpoint(&mut self) {
        if self
            .checkpoints
            .last()
            .is_some_and(|last| last.time >= self.time)
        {
            return;
        }
        let machine = self.machine.duplicate();
        let bytes = machine.size_in_bytes();
        let positions = (self.input.position, self.output.position, self.has_read);
        self.checkpoints.push(Checkpoint {
            time: self.time,
            machine,
            bytes,
            positions,
        });
        let total: usize = self
            .checkpoints
            .iter()
            .map(|checkpoint| checkpoint.bytes)
            .sum();
        if self.time > 0
            && (self.checkpoints.len() > MOST_CHECKPOINTS || total > MOST_CHECKPOINT_BYTES)
        {
            self.interval *= 2;
            self.checkpoints
                .retain(|checkpoint| checkpoint.time.is_multiple_of(self.interval));
        }
    }

    fn checkpoint_before(&self, time: u64) -> &Checkpoint {
        &self.checkpoints[self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.time <= time)
            - 1]
    }

    /// Goes to the last checkpoint that is not after `time`.
    fn restore(&mut self, time: u64) {
        let &Checkpoint {
            time,
            ref machine,
            positions,
            ..
        } = self.checkpoint_before(time);
        (self.time, self.machine) = (time, machine.duplicate());
        (self.input.position, self.output.position, self.has_read) = positions;
    }
}
