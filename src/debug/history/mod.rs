//! A run that can go back. Given its input, a machine always does the same, so any earlier state
//! can be had by running forwards from a copy of a state before it.
//!
//! Copies are taken at even intervals. When there are too many, every other one goes and the
//! interval doubles. So memory is bounded however long the run, and the way back is never more than
//! one interval.

mod tape;

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::tape::{InputTape, OutputTape};
use crate::engine::{Engine, Executor};
use crate::machine::{Console, Machine, Stop};
use crate::pipeline::{Program, Replay, Status};

// The tests use small numbers, so that their short runs thin the checkpoints too.
const FIRST_INTERVAL: u64 = if cfg!(test) { 16 } else { 1 << 14 };
const MOST_CHECKPOINTS: usize = if cfg!(test) { 8 } else { 512 };
const MOST_CHECKPOINT_BYTES: usize = 96 << 20;
/// How often a run looks to see whether it has been interrupted.
const LONGEST_SLICE: u64 = 1 << 20;

pub struct History {
    pub program: Arc<Program>,
    pub machine: Box<dyn Machine>,
    /// The instructions that have been executed. One that halts or faults is never counted, since
    /// it changes nothing.
    pub time: u64,
    /// Setting this, from any thread, makes the present run or search give up.
    pub interrupt: Arc<AtomicBool>,
    input: InputTape,
    output: OutputTape,
    /// Whether the program has asked for input yet, which each new console must be told.
    has_read: bool,
    executor: Executor,
    /// In order of time, from the start.
    checkpoints: Vec<Checkpoint>,
    /// The steps from one checkpoint to the next.
    interval: u64,
}

/// A copy of all that is needed to run on from some time.
struct Checkpoint {
    time: u64,
    machine: Box<dyn Machine>,
    bytes: usize,
    input_position: usize,
    output_position: u64,
    has_read: bool,
}

/// What came of asking for some steps.
struct Progress {
    steps_taken: u64,
    /// Whether the condition asked to stop.
    is_wanted: bool,
    result: Result<(), Stop>,
}

/// Why a run stopped.
#[derive(Debug, PartialEq)]
#[allow(
    clippy::large_enum_variant,
    reason = "there is one for each command, and none is kept"
)]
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
            let slice = self.steps_to_checkpoint_or(end).min(LONGEST_SLICE);
            let pause = match &mut condition {
                Some(condition) => self.run(slice, Some(&mut **condition))?,
                None => self.run(slice, None)?,
            };
            if let Pause::Ended(_) = pause {
                // A read that faults has taken input, which must be there again for the next
                // attempt.
                let time = self.time;
                self.restore(time);
                self.go_to(time)?;
            }
            if pause != Pause::StepsTaken {
                return Ok(pause);
            }
        }
        Ok(Pause::StepsTaken)
    }

    /// Goes as near to a time as it can without running or passing it.
    pub fn go_near(&mut self, time: u64) {
        if time < self.time || self.time_of_checkpoint_before(time) > self.time {
            self.restore(time);
        }
    }

    /// Goes to a time that the run has already reached.
    pub fn go_to(&mut self, time: u64) -> io::Result<()> {
        self.go_near(time);
        while self.time < time {
            let pause = self.run(self.steps_to_checkpoint_or(time), None)?;
            if pause != Pause::StepsTaken {
                break;
            }
        }
        Ok(())
    }

    /// Looks backwards from now, as far as the time `earliest`, for the last state that is wanted.
    /// It stops there, or else where it gave up.
    ///
    /// A run only goes forwards, so `look` is shown each state of a stretch in the order in which
    /// they happened. Then `is_wanted` is given what it saw, latest first, each with what came
    /// next.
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
                .max(self.time_of_checkpoint_before(end - 1));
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
            let mut pairs = stretch.windows(2);
            if let Some(steps) = pairs.rposition(|pair| is_wanted(&pair[0], &pair[1])) {
                self.go_to(start + steps as u64)?;
                return Ok(Pause::Wanted);
            }
            end = start;
            length = (2 * length).min(LONGEST_SLICE);
        }
        self.go_to(end)?;
        Ok(Pause::StepsTaken)
    }

    /// The steps from now until the next checkpoint is due, or until `end` if that is sooner.
    fn steps_to_checkpoint_or(&self, end: u64) -> u64 {
        let to_checkpoint = self.interval - self.time % self.interval;
        to_checkpoint.min(end - self.time)
    }

    /// Takes steps that do not pass the time of a checkpoint, and takes the checkpoint if they end
    /// there.
    fn run(&mut self, steps: u64, condition: Option<Condition<'_>>) -> io::Result<Pause> {
        let mut console = Console::new(&mut self.input, &mut self.output);
        if self.has_read {
            console = console.after_reading();
        }
        let machine = &mut *self.machine;
        let progress = match condition {
            None => run_freely(&mut self.executor, machine, &mut console, steps),
            Some(condition) => step_until(condition, machine, &mut console, steps),
        };
        self.time += progress.steps_taken;
        let unread = console.unread_input();
        console.flush()?;
        drop(console);

        let pause = if progress.result.is_err() {
            let replay = Replay {
                input: Some(self.input.all_read()),
                steps: self.time,
            };
            Pause::Ended(self.program.status_of(machine, progress.result, replay)?)
        } else if progress.is_wanted {
            Pause::Wanted
        } else {
            Pause::StepsTaken
        };

        // A console reads ahead. What the program has not used goes back on the tape.
        self.input.position -= unread.unwrap_or(0);
        self.has_read = unread.is_some();

        let has_ended = matches!(pause, Pause::Ended(_));
        if !has_ended && self.time.is_multiple_of(self.interval) {
            self.take_checkpoint();
        }
        Ok(pause)
    }

    fn take_checkpoint(&mut self) {
        // A stretch that is being run again has its checkpoints already.
        if let Some(last) = self.checkpoints.last()
            && last.time >= self.time
        {
            return;
        }

        let machine = self.machine.duplicate();
        self.checkpoints.push(Checkpoint {
            time: self.time,
            bytes: machine.size_in_bytes(),
            machine,
            input_position: self.input.position,
            output_position: self.output.position,
            has_read: self.has_read,
        });

        if self.time > 0 && self.has_too_many_checkpoints() {
            self.interval *= 2;
            self.checkpoints
                .retain(|checkpoint| checkpoint.time.is_multiple_of(self.interval));
        }
    }

    fn has_too_many_checkpoints(&self) -> bool {
        let bytes: usize = self.checkpoints.iter().map(|each| each.bytes).sum();
        self.checkpoints.len() > MOST_CHECKPOINTS || bytes > MOST_CHECKPOINT_BYTES
    }

    /// The index of the last checkpoint that is not after `time`. There is always one at time 0.
    fn checkpoint_before(&self, time: u64) -> usize {
        self.checkpoints.partition_point(|each| each.time <= time) - 1
    }

    fn time_of_checkpoint_before(&self, time: u64) -> u64 {
        self.checkpoints[self.checkpoint_before(time)].time
    }

    /// Goes to the last checkpoint that is not after `time`.
    fn restore(&mut self, time: u64) {
        let checkpoint = &self.checkpoints[self.checkpoint_before(time)];
        self.time = checkpoint.time;
        self.machine = checkpoint.machine.duplicate();
        self.input.position = checkpoint.input_position;
        self.output.position = checkpoint.output_position;
        self.has_read = checkpoint.has_read;
    }
}

/// Takes up to `steps` steps at the engine's full speed.
fn run_freely(
    executor: &mut Executor,
    machine: &mut dyn Machine,
    console: &mut Console<'_>,
    steps: u64,
) -> Progress {
    let mut left = steps;
    let result = executor.run(machine, console, &mut left);
    if let Err(stop) = &result {
        // An engine counts the instruction that halts, and a history does not.
        left += stop.steps();
    }
    Progress {
        steps_taken: steps - left,
        is_wanted: false,
        result,
    }
}

/// Takes up to `steps` steps, and shows the machine to `condition` after each.
fn step_until(
    condition: Condition<'_>,
    machine: &mut dyn Machine,
    console: &mut Console<'_>,
    steps: u64,
) -> Progress {
    let mut steps_taken = 0;
    let mut is_wanted = false;
    while steps_taken < steps && !is_wanted {
        if let Err(stop) = machine.step(console) {
            return Progress {
                steps_taken,
                is_wanted,
                result: Err(stop),
            };
        }
        steps_taken += 1;
        is_wanted = condition(machine);
    }
    Progress {
        steps_taken,
        is_wanted,
        result: Ok(()),
    }
}
