//! The record of the calls in progress. `--check` and the debugger both keep one, on any machine.

use arrayvec::ArrayVec;

use crate::machine::{Convention, Machine, Place, Transfer};

/// A recursion that never ends must not use up the host's memory, so the oldest calls are dropped.
const MOST_CALLS: usize = 1 << 18;

#[derive(Clone, Debug)]
pub struct Call {
    /// The address of the instruction that called.
    pub site: u32,
    /// The address of the routine.
    pub target: u32,
    pub return_address: u32,
    /// How many instructions ran before it.
    pub time: u64,
    /// The stack pointer just before it, on a machine that has one.
    pub stack_pointer: Option<u32>,
    /// What each of the convention's kept registers held.
    pub kept: ArrayVec<Option<u32>, 12>,
}

impl Call {
    /// Takes note of the call that a machine is about to make. Its target is known only afterwards.
    pub fn about_to_be_made(machine: &dyn Machine, convention: &Convention, time: u64) -> Self {
        let site = machine.own_address(machine.pc());
        Self {
            site,
            target: 0,
            return_address: site.wrapping_add(machine.instruction_size()),
            time,
            stack_pointer: convention
                .stack_pointer
                .and_then(|place| machine.place_bits(place)),
            kept: convention
                .kept
                .iter()
                .map(|&place| machine.place_bits(place))
                .collect(),
        }
    }

    /// What a register held when the call was made, if it is one that is recorded.
    pub fn register(&self, convention: &Convention, register: Place) -> Option<u32> {
        if convention.stack_pointer == Some(register) {
            return self.stack_pointer;
        }
        self.kept[convention.kept.iter().position(|&kept| kept == register)?]
    }
}

/// Each call has a `Note`, for whatever else its user wants to know of it.
#[derive(Clone, Debug, Default)]
pub struct Calls<Note = ()> {
    /// Outermost first.
    pub in_progress: Vec<(Call, Note)>,
    /// How many outer calls have been dropped.
    pub forgotten: u64,
}

impl<Note> Calls<Note> {
    pub fn enter(&mut self, call: Call, note: Note) {
        if self.in_progress.len() == MOST_CALLS {
            self.in_progress.drain(..MOST_CALLS / 2);
            self.forgotten += MOST_CALLS as u64 / 2;
        }
        self.in_progress.push((call, note));
    }

    /// The place in the record of the call that was made at some time.
    pub fn made_at(&self, time: u64) -> Option<usize> {
        self.in_progress
            .binary_search_by_key(&time, |(call, _)| call.time)
            .ok()
    }

    /// The place in the record of the innermost call that returns to an address. It is the last,
    /// unless a call was used as a plain jump.
    pub fn returning_to(&self, address: u32) -> Option<usize> {
        const MOST_PASSED_OVER: usize = 64;
        let first = self.in_progress.len().saturating_sub(MOST_PASSED_OVER);
        let recent = &self.in_progress[first..];
        let index = recent
            .iter()
            .rposition(|(call, _)| call.return_address == address)?;
        Some(first + index)
    }
}

/// Keeps a record up to date, when it is shown the machine after each step.
#[derive(Clone)]
pub struct Follower {
    pub calls: Calls,
    /// How many instructions have run.
    pub time: u64,
    convention: Convention,
    /// What the next instruction will do.
    coming_call: Option<Call>,
    is_return_coming: bool,
}

impl Follower {
    /// For a machine at the start of its run.
    pub fn new(machine: &dyn Machine) -> Self {
        let mut follower = Self {
            calls: Calls::default(),
            time: 0,
            convention: machine.convention(),
            coming_call: None,
            is_return_coming: false,
        };
        follower.look_ahead(machine);
        follower
    }

    pub fn follow(&mut self, machine: &dyn Machine) {
        self.time += 1;
        if let Some(mut call) = self.coming_call.take() {
            call.target = machine.pc();
            self.calls.enter(call, ());
        } else if self.is_return_coming {
            match self.calls.returning_to(machine.pc()) {
                Some(index) => self.calls.in_progress.truncate(index),
                None if self.convention.returns_by_plain_jump => {}
                None => {
                    self.calls.in_progress.pop();
                }
            }
        }
        self.look_ahead(machine);
    }

    fn look_ahead(&mut self, machine: &dyn Machine) {
        let transfer = machine.transfer();
        self.is_return_coming = transfer == Some(Transfer::Return);
        if transfer == Some(Transfer::Call) {
            self.coming_call = Some(Call::about_to_be_made(machine, &self.convention, self.time));
        }
    }
}
