//! A program under the debugger: where it has got to, and which of its frames is being looked at.

mod breakpoints;
mod frames;
mod lines;
mod motion;

use std::io::{Read, Write};
use std::sync::Arc;

pub use breakpoints::Hit;
pub use frames::Frame;
pub use lines::{File, Part};
pub use motion::{Event, Motion};

use self::breakpoints::Breakpoints;
use self::lines::LineStarts;
use super::calls::{Call, Follower};
use super::expression::{Scope, View};
use super::history::History;
use crate::machine::{Fault, Machine, Place};
use crate::pipeline::Program;

pub struct Session {
    pub history: History,
    pub breakpoints: Breakpoints,
    /// The expressions to show at each stop.
    pub displays: Vec<String>,
    /// The registers that this program uses to point at frames.
    pub(super) frame_pointers: Vec<Place>,
    loaded_starts: LineStarts,
    origin_starts: Option<LineStarts>,
    /// The number of the chosen frame, unless that is the innermost, and the call that it waits on.
    selected: Option<(usize, Call)>,
    /// The record of calls at some times that it was asked for, in order.
    known_calls: Vec<Follower>,
}

impl Session {
    pub fn new(
        program: Arc<Program>,
        input: Box<dyn Read>,
        output: Box<dyn Write>,
    ) -> Result<Self, Fault> {
        let machine = program.load()?;
        let mut origin_starts = None;
        if program.origin().is_some() {
            origin_starts = Some(LineStarts::of(File::Origin, &program, &*machine));
        }
        Ok(Self {
            breakpoints: Breakpoints::default(),
            displays: Vec::new(),
            loaded_starts: LineStarts::of(File::Loaded, &program, &*machine),
            origin_starts,
            frame_pointers: frames::frame_pointers(&program, &*machine),
            selected: None,
            known_calls: vec![Follower::new(&*machine)],
            history: History::new(program, machine, input, output),
        })
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.history.machine
    }

    pub fn program(&self) -> &Program {
        &self.history.program
    }

    /// The machine, as the chosen frame sees it.
    pub(super) fn view(&self) -> View<'_> {
        View {
            machine: self.machine(),
            call: self.selected.as_ref().map(|(_, call)| call),
        }
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        Scope::at(self.view().pc(), self.program(), self.machine())
    }

    pub fn evaluate(&self, text: &str) -> Result<String, String> {
        self.scope().parse(text)?.text(self.view())
    }

    /// The value of an expression, as an address.
    pub fn address(&self, text: &str) -> Result<u32, String> {
        let scope = Scope {
            wants_address: true,
            ..self.scope()
        };
        Ok(scope.parse(text)?.number(self.view())? as i64 as u32)
    }

    pub fn is_at_breakpoint(&mut self) -> bool {
        self.breakpoints
            .hits(&*self.history.machine)
            .reached
            .is_some()
    }
}
