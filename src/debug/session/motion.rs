//! The ways of moving through a run, forwards and backwards.

use std::io;
use std::sync::Arc;

use super::{Hit, Session};
use crate::debug::check::Check;
use crate::debug::history::Pause;
use crate::machine::{Machine, Stop, Transfer};
use crate::pipeline::{Replay, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Motion {
    Continue,
    Instruction,
    Line,
    /// Like the two before, but a whole call counts as part of the step.
    InstructionOver,
    LineOver,
    /// Out of the present call.
    Finish,
    BackInstruction,
    BackLine,
    BackLineOver,
    /// Back to the instruction that made the present call.
    BackFinish,
    BackContinue,
}

impl Motion {
    pub fn is_backwards(self) -> bool {
        matches!(
            self,
            Self::BackInstruction
                | Self::BackLine
                | Self::BackLineOver
                | Self::BackFinish
                | Self::BackContinue
        )
    }

    /// `depth` is how many calls deeper a state is than the frame in which the motion began.
    fn ends_at(self, depth: i64, starts_line: bool) -> bool {
        match self {
            Self::Continue | Self::BackContinue => false,
            Self::Instruction | Self::BackInstruction => true,
            Self::Line | Self::BackLine => starts_line,
            Self::LineOver | Self::BackLineOver => depth <= 0 && starts_line,
            Self::InstructionOver => depth <= 0,
            Self::Finish | Self::BackFinish => depth < 0,
        }
    }
}

/// Why a motion ended.
#[allow(
    clippy::large_enum_variant,
    reason = "there is one for each command, and none is kept"
)]
pub enum Event {
    Arrived,
    Hit(Hit),
    /// It took all the steps that it was allowed, or was interrupted.
    Paused,
    AtStart,
    Ended(Status),
}

/// What a search backwards needs to know of each state.
struct Moment {
    deepening: i64,
    starts_line: bool,
    hits: super::breakpoints::Hits,
}

/// How many calls deeper the next instruction leads.
fn deepening(machine: &dyn Machine) -> i64 {
    match machine.transfer() {
        Some(Transfer::Call) => 1,
        Some(Transfer::Return) => -1,
        _ => 0,
    }
}

impl Session {
    /// Makes a motion `count` times. No more than about `most_steps` steps are taken or looked at
    /// for each.
    pub fn go(&mut self, motion: Motion, count: u64, most_steps: u64) -> io::Result<Event> {
        // A count of instructions needs no look at each, so it can go at full speed.
        if motion == Motion::Instruction {
            let end = self.history.time.saturating_add(count);
            let event = self.forwards(Motion::Continue, count)?;
            let has_arrived = matches!(event, Event::Paused) && self.history.time == end;
            return Ok(if has_arrived { Event::Arrived } else { event });
        }
        if motion == Motion::BackInstruction {
            let event = if count > self.history.time {
                Event::AtStart
            } else {
                Event::Arrived
            };
            self.go_to(self.history.time.saturating_sub(count))?;
            return Ok(event);
        }
        let mut event = Event::Arrived;
        for _ in 0..count {
            event = if motion.is_backwards() {
                self.backwards(motion, most_steps)?
            } else {
                self.forwards(motion, most_steps)?
            };
            match event {
                Event::Arrived => {}
                Event::Hit(_) if matches!(motion, Motion::Continue | Motion::BackContinue) => {}
                _ => break,
            }
        }
        Ok(event)
    }

    /// Goes back to the start and continues. A breakpoint on the very first instruction counts.
    pub fn restart(&mut self) -> io::Result<Event> {
        self.go_to(0)?;
        match self.breakpoints.hits(&*self.history.machine).reached {
            Some(hit) => Ok(Event::Hit(hit)),
            None => self.go(Motion::Continue, 1, u64::MAX),
        }
    }

    /// Goes back to the start, and on to the instruction at which the checks first find a fault.
    pub fn restart_checked(&mut self) -> io::Result<Event> {
        self.go_to(0)?;
        let program = Arc::clone(&self.history.program);
        let mut check = Check::new(&program);
        let mut verdict = check.before_step(self.machine());
        if verdict.is_ok() {
            let mut finds_fault = |machine: &dyn Machine| {
                verdict = check
                    .after_step(machine)
                    .and_then(|()| check.before_step(machine));
                verdict.is_err()
            };
            let pause = self.history.advance(u64::MAX, Some(&mut finds_fault))?;
            if pause != Pause::Wanted {
                return Ok(event_for(pause, None));
            }
        }
        let replay = Replay {
            input: None,
            steps: self.history.time,
        };
        let result = verdict.map_err(Stop::from);
        Ok(Event::Ended(program.status_of(
            self.machine(),
            result,
            replay,
        )?))
    }

    /// Goes to any time, past or future, with no regard for breakpoints.
    pub fn go_to(&mut self, time: u64) -> io::Result<Event> {
        self.select_innermost_frame();
        self.history.go_near(time);
        Ok(
            match self.history.advance(time - self.history.time, None)? {
                Pause::Ended(status) => Event::Ended(status),
                Pause::Interrupted => Event::Paused,
                _ => Event::Arrived,
            },
        )
    }

    /// Runs until the chosen frame reaches one of some addresses, or returns.
    pub fn run_until(&mut self, addresses: &[u32]) -> io::Result<Event> {
        self.forwards_until(u64::MAX, |_, machine, depth| {
            depth < 0 || (depth == 0 && addresses.contains(&machine.own_address(machine.pc())))
        })
    }

    /// Runs until the chosen frame starts a line that is further on in the code, which ends a loop.
    pub fn run_past_loop(&mut self) -> io::Result<Event> {
        let here = self.view().pc();
        self.forwards_until(u64::MAX, |starts_line, machine, depth| {
            depth < 0 || (depth == 0 && starts_line && machine.pc() > here)
        })
    }

    fn forwards(&mut self, motion: Motion, most_steps: u64) -> io::Result<Event> {
        if motion == Motion::Continue && self.breakpoints.all.is_empty() {
            self.select_innermost_frame();
            return Ok(event_for(self.history.advance(most_steps, None)?, None));
        }
        self.forwards_until(most_steps, |starts_line, _, depth| {
            motion.ends_at(depth, starts_line)
        })
    }

    /// `has_arrived` is told whether a line starts, and how much deeper than the chosen frame it
    /// is.
    fn forwards_until(
        &mut self,
        most_steps: u64,
        has_arrived: impl Fn(bool, &dyn Machine, i64) -> bool,
    ) -> io::Result<Event> {
        let mut depth = self.selected.take().map_or(0, |(number, _)| number as i64);
        let line_starts = self.origin_starts.as_ref().unwrap_or(&self.loaded_starts);
        let breakpoints = &mut self.breakpoints;
        let mut coming = deepening(&*self.history.machine);
        let mut hit = None;
        // This tells the watches what their places hold now.
        breakpoints.hits(&*self.history.machine);
        let mut should_stop = |machine: &dyn Machine| {
            depth += coming;
            coming = deepening(machine);
            let hits = breakpoints.hits(machine);
            hit = hits.changed.or(hits.reached);
            hit.is_some() || has_arrived(line_starts.is_at_one(machine), machine, depth)
        };
        let pause = self.history.advance(most_steps, Some(&mut should_stop))?;
        Ok(event_for(pause, hit))
    }

    /// A watch stops just before the instruction that made the change.
    fn backwards(&mut self, motion: Motion, most_steps: u64) -> io::Result<Event> {
        let mut depth = self.selected.take().map_or(0, |(number, _)| number as i64);
        if motion == Motion::BackContinue && self.breakpoints.all.is_empty() {
            self.history.go_to(0)?;
            return Ok(Event::AtStart);
        }
        let line_starts = self.origin_starts.as_ref().unwrap_or(&self.loaded_starts);
        let look = |machine: &dyn Machine| Moment {
            deepening: deepening(machine),
            starts_line: line_starts.is_at_one(machine),
            hits: self.breakpoints.hits(machine),
        };
        let mut hit = None;
        let is_wanted = |moment: &Moment, next: &Moment| {
            depth -= moment.deepening;
            hit = next.hits.changed.clone().or(moment.hits.reached.clone());
            hit.is_some() || motion.ends_at(depth, moment.starts_line)
        };
        let earliest = self.history.time.saturating_sub(most_steps);
        let pause = self.history.search_back(earliest, look, is_wanted)?;
        if pause != Pause::Wanted && self.history.time == 0 {
            return Ok(Event::AtStart);
        }
        Ok(event_for(pause, hit))
    }
}

fn event_for(pause: Pause, hit: Option<Hit>) -> Event {
    match pause {
        Pause::Wanted => hit.map_or(Event::Arrived, Event::Hit),
        Pause::StepsTaken | Pause::Interrupted => Event::Paused,
        Pause::Ended(status) => Event::Ended(status),
    }
}
