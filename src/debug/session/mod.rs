//! A program under the debugger: the ways of moving through its run, and the breakpoints that cut them short.

mod breakpoints;

use std::io::{self, Read, Write};
use std::sync::Arc;

pub use breakpoints::Hit;

use self::breakpoints::{Breakpoint, Breakpoints, LineStarts, Seen, Trigger};
use super::expression::Expression;
use super::history::{History, Pause};
use crate::machine::{Fault, Machine, Transfer};
use crate::pipeline::{Kind, Program, Status};
use crate::source::{Meaning, Span, hints};

pub struct Session {
    pub history: History,
    pub breakpoints: Breakpoints,
    line_starts: LineStarts,
    /// A time, and the calls that were in progress then.
    known_calls: (u64, Vec<u32>),
}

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
    BackContinue,
}

impl Motion {
    #[cfg_attr(not(feature = "explore"), allow(dead_code))]
    pub fn is_backwards(self) -> bool {
        matches!(self, Self::BackInstruction | Self::BackLine | Self::BackContinue)
    }
}

/// Why a motion ended.
pub enum Event {
    Arrived,
    Hit(Hit),
    /// It took all the steps that it was allowed, or was interrupted.
    Paused,
    AtStart,
    Ended(Status),
}

impl Session {
    pub fn new(program: Arc<Program>, input: Box<dyn Read>, output: Box<dyn Write>) -> Result<Self, Fault> {
        let history = History::new(Arc::clone(&program), program.load()?, input, output);
        let line_starts = LineStarts::of(&history.program, &*history.machine);
        Ok(Self { history, breakpoints: Breakpoints::default(), line_starts, known_calls: (0, Vec::new()) })
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.history.machine
    }

    pub fn program(&self) -> &Program {
        &self.history.program
    }

    /// The place in the source that the machine has reached.
    pub fn span(&self) -> Option<Span> {
        self.program().lines().span_at(self.machine().pc())
    }

    pub(super) fn parse(&self, text: &str) -> Result<Expression, String> {
        Expression::parse(text, self.program(), self.machine(), Some(self.span().unwrap_or_default()))
    }

    pub fn evaluate(&self, text: &str) -> Result<String, String> {
        self.parse(text)?.text(self.machine())
    }

    /// The value of an expression, as an address.
    pub fn address(&self, text: &str) -> Result<u32, String> {
        Ok(self.parse(text)?.number(self.machine())? as i64 as u32)
    }

    #[cfg_attr(not(feature = "editor"), allow(dead_code))]
    pub fn is_at_breakpoint(&mut self) -> bool {
        self.breakpoints.hits(&*self.history.machine)[1].is_some()
    }

    /// `location` is a line, a routine, a label or `*ADDRESS`. Gives the breakpoint's number, and the line that it is on.
    pub fn break_at(&mut self, location: &str, condition: Option<&str>) -> Result<(u32, Option<usize>), String> {
        let (program, machine) = (self.program(), self.machine());
        let at_line = |line: usize| {
            self.line_starts
                .at_or_after(line)
                .map(<[u32]>::to_vec)
                .ok_or(format!("there is no code at line {line} or after it"))
        };
        let is_named = |name: &str| program.declarations.is_same_name(name, location);
        let addresses =
            match program.declarations.all.iter().find(|each| is_named(&each.name)).map(|each| &each.meaning) {
                Some(&Meaning::Routine { body, .. }) => at_line(program.source().line_number(body))?,
                _ if let Ok(line) = location.parse() => at_line(line)?,
                _ if location.is_empty() => vec![machine.pc()],
                _ if let Some(address) = program.lines().label(location) => vec![address],
                _ if location.starts_with('*') || location.starts_with("0x") => {
                    vec![self.address(location.trim_start_matches('*'))?]
                }
                _ => {
                    return Err(format!("{} is not a line, a routine, a label or `*ADDRESS`", hints::quoted(location)));
                }
            };
        let (address, line) = (machine.address_text(addresses[0]), program.line_at(addresses[0]));
        machine.instruction_text(addresses[0]).ok_or(format!("there is no instruction at address {address}"))?;
        let mut description =
            format!("at {}address {address}", line.map(|line| format!("line {line}, ")).unwrap_or_default());
        description.extend(condition.map(|condition| format!(", if {condition}")));
        let at = program.lines().span_at(addresses[0]).unwrap_or_default();
        let condition = condition.map(|text| Expression::parse(text, program, machine, Some(at))).transpose()?;
        let trigger = Trigger::Reach {
            addresses: addresses.into_iter().map(|address| machine.own_address(address)).collect(),
            condition,
        };
        Ok((self.breakpoints.add(Breakpoint { description, trigger }), line))
    }

    /// Watches the place that an expression stands for now.
    pub fn watch(&mut self, text: &str) -> Result<u32, String> {
        let place = self.parse(text)?.place(self.machine())?;
        let trigger = Trigger::Change { place, seen: Seen::at(place, self.machine()) };
        Ok(self.breakpoints.add(Breakpoint { description: format!("on {text}"), trigger }))
    }

    /// Makes a motion `count` times. No more than about `most_steps` steps are taken or looked at for each.
    pub fn go(&mut self, motion: Motion, count: u64, most_steps: u64) -> io::Result<Event> {
        match motion {
            Motion::Instruction => {
                return self
                    .forwards(Motion::Continue, count)
                    .map(|(event, is_spent)| if is_spent { Event::Arrived } else { event });
            }
            Motion::BackInstruction => {
                let time = self.history.time.checked_sub(count);
                return self.history.go_to(time.unwrap_or(0)).and(Ok(time.map_or(Event::AtStart, |_| Event::Arrived)));
            }
            _ => {}
        }
        let mut event = Event::Arrived;
        for _ in 0..count {
            event = match motion {
                Motion::BackLine | Motion::BackContinue => self.backwards(motion, most_steps)?,
                _ => self.forwards(motion, most_steps)?.0,
            };
            if !matches!(
                (&event, motion),
                (Event::Arrived, _) | (Event::Hit(_), Motion::Continue | Motion::BackContinue)
            ) {
                break;
            }
        }
        Ok(event)
    }

    /// Goes back to the start and continues. A breakpoint on the very first instruction counts.
    pub fn restart(&mut self) -> io::Result<Event> {
        self.history.go_to(0)?;
        match self.breakpoints.hits(&*self.history.machine) {
            [_, Some(reached)] => Ok(Event::Hit(reached)),
            _ => self.go(Motion::Continue, 1, u64::MAX),
        }
    }

    /// Goes to any time, past or future, with no regard for breakpoints.
    pub fn go_to(&mut self, time: u64) -> io::Result<Event> {
        self.history.go_near(time);
        Ok(match self.history.advance(time - self.history.time, None)? {
            Pause::Ended(status) => Event::Ended(status),
            Pause::Interrupted => Event::Paused,
            _ => Event::Arrived,
        })
    }

    /// Also gives whether it took all the steps.
    fn forwards(&mut self, motion: Motion, most_steps: u64) -> io::Result<(Event, bool)> {
        let Self { history, breakpoints, line_starts, .. } = self;
        let is_free = motion == Motion::Continue && breakpoints.all.is_empty();
        let (mut depth, mut coming, mut hit) = (0_i64, history.machine.transfer(), None);
        breakpoints.hits(&*history.machine);
        let mut should_stop = |machine: &dyn Machine| {
            if motion != Motion::Continue {
                depth += std::mem::replace(&mut coming, machine.transfer())
                    .map_or(0, |made| if made == Transfer::Call { 1 } else { -1 });
            }
            let [changed, reached] = breakpoints.hits(machine);
            hit = changed.or(reached);
            hit.is_some()
                || match motion {
                    Motion::Line => line_starts.is_at_one(machine),
                    Motion::LineOver => depth <= 0 && line_starts.is_at_one(machine),
                    Motion::InstructionOver => depth <= 0,
                    Motion::Finish => depth < 0,
                    _ => false,
                }
        };
        let pause = history.advance(most_steps, if is_free { None } else { Some(&mut should_stop) })?;
        let is_spent = pause == Pause::StepsTaken;
        let event = match pause {
            Pause::Wanted => hit.map_or(Event::Arrived, Event::Hit),
            Pause::StepsTaken | Pause::Interrupted => Event::Paused,
            Pause::Ended(status) => Event::Ended(status),
        };
        Ok((event, is_spent))
    }

    /// A watch stops just before the instruction that made the change.
    fn backwards(&mut self, motion: Motion, most_steps: u64) -> io::Result<Event> {
        let Self { history, breakpoints, line_starts, .. } = self;
        if motion == Motion::BackContinue && breakpoints.all.is_empty() {
            return history.go_to(0).and(Ok(Event::AtStart));
        }
        let pause = history.search_back(history.time.saturating_sub(most_steps), |machine, follows| {
            let [changed, reached] = breakpoints.hits(machine);
            [
                reached.is_some() || (motion == Motion::BackLine && line_starts.is_at_one(machine)),
                follows && changed.is_some(),
            ]
        })?;
        if pause != Pause::Wanted {
            return Ok(if history.time == 0 { Event::AtStart } else { Event::Paused });
        }
        // One step there and back shows which it was.
        let (time, [_, reached]) = (history.time, breakpoints.hits(&*history.machine));
        history.go_to(time + 1)?;
        let [changed, _] = breakpoints.hits(&*history.machine);
        history.go_to(time).and(Ok(changed.or(reached).map_or(Event::Arrived, Event::Hit)))
    }

    /// The addresses of the calls in progress, outermost first. Most machines keep no list, so the run is gone through.
    pub fn calls(&mut self) -> io::Result<Vec<u32>> {
        match self.machine().calls() {
            Some(calls) => return Ok(calls),
            None if matches!(self.program().kind(), Kind::Lance | Kind::While) => return Ok(Vec::new()),
            None => {}
        }
        let now = self.history.time;
        let (since, mut calls) =
            Some(std::mem::take(&mut self.known_calls)).filter(|known| known.0 <= now).unwrap_or_default();
        self.history.go_to(since)?;
        let mut coming = (self.machine().pc(), self.machine().transfer());
        let mut follow = |machine: &dyn Machine| {
            match std::mem::replace(&mut coming, (machine.pc(), machine.transfer())) {
                (address, Some(Transfer::Call)) => calls.push(address),
                (_, Some(Transfer::Return)) => _ = calls.pop(),
                _ => {}
            }
            false
        };
        if self.history.advance(now - since, Some(&mut follow))? == Pause::Interrupted {
            return self.history.go_to(now).and(Ok(Vec::new()));
        }
        self.known_calls = (now, calls.clone());
        Ok(calls)
    }
}
