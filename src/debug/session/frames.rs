//! The frames of the calls in progress: their routines, and their arguments.

use std::io;

use rustc_hash::FxHashSet;

use super::Session;
use crate::debug::calls::{Call, Follower};
use crate::debug::expression::{Scope, View};
use crate::debug::history::Pause;
use crate::machine::{Machine, Place, Transfer};
use crate::pipeline::Program;
use crate::source::Meaning;

/// The record of calls is kept at least this often, so that it is soon had again after going back.
const STEPS_BETWEEN_RECORDS: u64 = 1 << 20;
const MOST_CALLS_KEPT: usize = 1 << 19;

#[derive(Clone)]
pub struct Frame {
    /// The call that made it. The program's own has none.
    pub made_by: Option<Call>,
    /// The call that it is waiting on. The innermost has none.
    pub waits_on: Option<Call>,
}

impl Frame {
    pub(in crate::debug) fn view<'a>(&'a self, machine: &'a dyn Machine) -> View<'a> {
        View {
            machine,
            call: self.waits_on.as_ref(),
        }
    }

    /// The address that it has got to.
    pub fn pc(&self, machine: &dyn Machine) -> u32 {
        self.view(machine).pc()
    }
}

impl Session {
    /// Innermost first. Also gives how many more there are, which the record has no room for.
    pub fn frames(&mut self) -> io::Result<(Vec<Frame>, u64)> {
        let calls = self.follow_calls()?.calls;
        let mut frames = Vec::new();
        let mut waits_on = None;
        for (call, ()) in calls.in_progress.into_iter().rev() {
            frames.push(Frame {
                made_by: Some(call.clone()),
                waits_on,
            });
            waits_on = Some(call);
        }
        frames.push(Frame {
            made_by: None,
            waits_on,
        });
        Ok((frames, calls.forgotten))
    }

    pub fn selected_frame(&self) -> usize {
        self.selected.as_ref().map_or(0, |(number, _)| *number)
    }

    /// Names are looked up in this frame, until the program moves.
    pub fn select_frame(&mut self, number: usize, frame: &Frame) {
        self.selected = frame.waits_on.clone().map(|call| (number, call));
    }

    pub fn select_innermost_frame(&mut self) {
        self.selected = None;
    }

    /// To keep the record would slow every run down, so the run is gone through when it is needed.
    fn follow_calls(&mut self) -> io::Result<Follower> {
        let now = self.history.time;
        let mut place = self.known_calls.partition_point(|known| known.time <= now);
        let mut follower = self.known_calls[place - 1].clone();
        if !self.may_make_calls() {
            return Ok(follower);
        }
        self.history.go_to(follower.time)?;
        while follower.time < now {
            let steps = STEPS_BETWEEN_RECORDS.min(now - follower.time);
            let mut follow = |machine: &dyn Machine| {
                follower.follow(machine);
                false
            };
            if self.history.advance(steps, Some(&mut follow))? == Pause::Interrupted {
                self.history.go_to(now)?;
                return Ok(self.known_calls[0].clone());
            }
            self.known_calls.insert(place, follower.clone());
            place += 1;
            let kept: usize = self
                .known_calls
                .iter()
                .map(|known| known.calls.in_progress.len() + 1)
                .sum();
            if kept > MOST_CALLS_KEPT {
                self.known_calls.truncate(1);
                place = 1;
            }
        }
        Ok(follower)
    }

    fn may_make_calls(&self) -> bool {
        let is_call = |address: u32| self.machine().transfer_at(address) == Some(Transfer::Call);
        let mut instructions = self.program().lines().instructions();
        self.program().kind().is_object()
            || instructions.any(|(mut addresses, _)| addresses.any(is_call))
    }

    /// What a frame is of: `fact`, or "the program".
    pub fn routine_of(&self, frame: &Frame) -> String {
        match &frame.made_by {
            Some(call) => self.program().routine_name(self.machine(), call.target),
            None => "the program".to_owned(),
        }
    }

    /// The same with its arguments, where those are known: `fact(n = 3)`.
    pub fn title_of(&mut self, frame: &Frame) -> io::Result<String> {
        let name = self.routine_of(frame);
        let arguments = match &frame.made_by {
            None => Vec::new(),
            Some(_) if self.program().kind().is_source() => self.parameters_of(frame),
            Some(call) => self.arguments_in_registers(call)?,
        };
        Ok(if arguments.is_empty() {
            name
        } else {
            format!("{name}({})", arguments.join(", "))
        })
    }

    /// As they are now.
    fn parameters_of(&self, frame: &Frame) -> Vec<String> {
        let program = self.program();
        let machine = self.machine();
        let pc = frame.pc(machine);
        let Some(&Meaning::Routine { extent, .. }) = program
            .routine_at(machine, pc)
            .map(|routine| &routine.meaning)
        else {
            return Vec::new();
        };
        let mut parameters = Vec::new();
        for declared in &program.declarations.all {
            if declared.scope != Some(extent) {
                continue;
            }
            let Meaning::Variable {
                cell: Some(cell), ..
            } = declared.meaning
            else {
                continue;
            };
            // In the prologue and the epilogue, the display leads to some other frame.
            if cell.is_parameter
                && self
                    .frame_pointer(frame, Place::Register(cell.display))
                    .is_some()
            {
                let expression = Scope::at(pc, program, machine).parse(&declared.name);
                let value = expression.and_then(|expression| expression.text(frame.view(machine)));
                parameters.push(format!(
                    "{} = {}",
                    declared.name,
                    value.unwrap_or("?".to_owned())
                ));
            }
        }
        parameters
    }

    /// What a register holds in a frame, if that frame's own routine has set it.
    pub fn frame_pointer(&self, frame: &Frame, register: Place) -> Option<u32> {
        let value = frame.view(self.machine()).number(register).ok()? as i32 as u32;
        if let Some(call) = &frame.made_by
            && call.register(&self.machine().convention(), register) == Some(value)
        {
            return None;
        }
        Some(value)
    }

    /// As they were at the call.
    fn arguments_in_registers(&mut self, call: &Call) -> io::Result<Vec<String>> {
        let registers = arguments_read(self.machine(), call.target);
        if registers.is_empty() {
            return Ok(Vec::new());
        }
        let now = self.history.time;
        self.history.go_to(call.time)?;
        let mut arguments = Vec::new();
        for register in registers {
            let value = self.machine().place_text(register).unwrap_or_default();
            arguments.push(format!("{} = {value}", self.machine().place_name(register)));
        }
        self.history.go_to(now)?;
        Ok(arguments)
    }
}

/// Those that some instruction has as a base. The rest of the uMachine's display would all seem to
/// point at cell 0.
pub fn frame_pointers(program: &Program, machine: &dyn Machine) -> Vec<Place> {
    let candidates = machine.convention().frame_pointers;
    if candidates.len() <= 1 {
        return candidates.to_vec();
    }
    let mut probe = machine.duplicate();
    let mut bases = FxHashSet::default();
    for (addresses, _) in program.lines().instructions() {
        probe.set_pc(addresses.start);
        bases.extend(probe.accesses().bases.iter().map(|&(base, _)| base));
    }
    candidates
        .iter()
        .copied()
        .filter(|register| bases.contains(register))
        .collect()
}

/// The argument registers that a routine may read before it writes them or makes a call.
fn arguments_read(machine: &dyn Machine, start: u32) -> Vec<Place> {
    const MOST_INSTRUCTIONS: usize = 500;
    let mut read = Vec::new();
    if machine.convention().arguments.is_empty() {
        return read;
    }
    let mut probe = machine.duplicate();
    for &register in machine.convention().arguments {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![start];
        while let Some(address) = waiting.pop() {
            if seen.len() == MOST_INSTRUCTIONS || !seen.insert(address) {
                continue;
            }
            probe.set_pc(address);
            let accesses = probe.accesses();
            if accesses.reads.contains(&register) && !accesses.may_vary {
                read.push(register);
                break;
            }
            let next = address.wrapping_add(machine.instruction_size());
            match probe.transfer() {
                _ if accesses.writes.contains(&register) || accesses.may_vary => {}
                Some(Transfer::Branch { target }) => waiting.extend([next, target]),
                Some(Transfer::Jump | Transfer::Call | Transfer::Return) => {}
                None => waiting.push(next),
            }
        }
    }
    read
}
