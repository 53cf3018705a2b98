//! The checks of the calling convention.
//!
//! Compilers differ: a routine may move its return address, and a caller may restore a register
//! itself. So what looks wrong is only noted, and the fault comes when something relies on it.

use std::io;

use super::shadow::{Content, Damage, Gap};
use super::stack::Moves;
use super::{State, Verdict};
use crate::debug::calls::Call;
use crate::machine::{Accesses, Console, Fault, FaultKind, Machine, Place, Transfer};
use crate::pipeline::Program;
use crate::source::{Meaning, hints};

/// A caller may use a damaged register for so many instructions, if it then restores it.
const MOST_STEPS_TO_RESTORE: usize = 4;

/// What the check knows of a call in progress.
#[derive(Default)]
pub struct Activation {
    /// The word of memory that has the return address.
    slot: Option<Place>,
    /// The instruction that wrote something else there.
    overwritten_at: Option<u32>,
    /// A bit for each kept register in which the caller had something.
    precious: u16,
    /// The deepest that the stack had been in the caller.
    callers_deepest: u32,
    pub moves: Moves,
}

/// An instruction that gave a register a value which does not depend on the one that it had.
#[derive(Clone, Copy, Default)]
pub struct Replacement {
    pub address: u32,
    pub time: u64,
}

impl State<'_> {
    pub fn before_call(&mut self, machine: &dyn Machine) {
        self.coming_call = Some(Call::about_to_be_made(machine, &self.convention, self.time));
    }

    pub fn after_call(&mut self, machine: &dyn Machine, accesses: &Accesses) {
        let Some(call) = self.coming_call.take() else {
            return;
        };
        // Where a return looks like any computed jump, nothing can be held against it.
        if self.convention.returns_by_plain_jump {
            return;
        }
        let slot = accesses
            .writes
            .iter()
            .copied()
            .find(|place| place.is_memory());
        if let Some(link) = slot.or(accesses.writes.first().copied()) {
            self.set_content(
                machine,
                link,
                Content::ReturnAddress {
                    call_time: call.time,
                    read_at: None,
                },
            );
        }
        if machine.is_strict_routine(machine.pc()) {
            self.enter_strict_routine(machine, call.site);
        }
        let mut precious = 0;
        for (index, &register) in self.convention.kept.iter().enumerate() {
            let is_spare = matches!(
                self.shadow.get(machine, register),
                Content::Unset(_) | Content::CopyOfUnset { .. } | Content::LeftByCallee
            );
            if !is_spare {
                precious |= 1 << index;
            }
        }
        let callers_deepest = self.stack.deepest;
        self.stack.deepest = self.stack.pointer;
        let activation = Activation {
            slot,
            precious,
            callers_deepest,
            ..Activation::default()
        };
        self.calls.enter(
            Call {
                target: machine.pc(),
                ..call
            },
            activation,
        );
    }

    /// Is told of each write, while the shadow still has what was there.
    #[inline]
    pub fn note_write(&mut self, accesses: &Accesses, place: Place) {
        match place {
            Place::Register(_) if self.convention.stack_pointer.is_none_or(|own| own == place) => {}
            Place::Register(number) => {
                let is_update = accesses.copies.is_empty() && accesses.uses.contains(&place);
                if !is_update {
                    self.replacements[number as usize] = Replacement {
                        address: self.facts.address,
                        time: self.time,
                    };
                }
            }
            Place::Memory(address) => {
                if let Some(word) = self.shadow.word(address)
                    && let Content::ReturnAddress { call_time, .. } = word.content
                {
                    self.note_overwriting(call_time, place);
                }
            }
            Place::Flags => {}
        }
    }

    fn note_overwriting(&mut self, call_time: u64, place: Place) {
        if let Some(index) = self.calls.made_at(call_time) {
            let (_, activation) = &mut self.calls.in_progress[index];
            if activation.slot == Some(place.whole_word(self.word_size)) {
                activation.overwritten_at = Some(self.facts.address);
            }
        }
    }

    /// The first word that it is saved in is its slot, until it is popped from there into another.
    pub fn note_copy_of_return_address(
        &mut self,
        machine: &dyn Machine,
        call_time: u64,
        from: Place,
        to: Place,
    ) {
        let Some(index) = self.calls.made_at(call_time).filter(|_| to.is_memory()) else {
            return;
        };
        let top = self
            .convention
            .stack_pointer
            .and_then(|register| machine.place_bits(register));
        let was_popped =
            self.convention.stack_grows_upwards && top.map(Place::Memory) == Some(from);
        let (_, activation) = &mut self.calls.in_progress[index];
        if activation.slot.is_none() || (activation.slot == Some(from) && was_popped) {
            activation.slot = Some(to);
        }
    }

    pub fn before_return(&mut self, machine: &dyn Machine, accesses: &Accesses) -> Verdict {
        self.ending_call = None;
        let Some(&link) = accesses.reads.last() else {
            return Ok(());
        };
        let Some(last) = self.calls.in_progress.len().checked_sub(1) else {
            return Ok(());
        };
        let named = match self.shadow.get(machine, link) {
            Content::ReturnAddress { call_time, .. } => self.calls.made_at(call_time),
            _ => None,
        };
        let by_value = || self.calls.returning_to(machine.place_bits(link)?);
        let Some(index) = named.or_else(by_value) else {
            return Err(self.stray_return(machine, link, last).into());
        };
        // A call whose return address was never kept was only a jump.
        let is_real = |(_, activation): &(Call, Activation)| activation.slot.is_some();
        if self.calls.in_progress[index + 1..].iter().any(is_real) {
            return Err(self.stray_return(machine, link, last).into());
        }
        let (call, activation) = &self.calls.in_progress[index];
        if machine.is_strict_routine(call.target) {
            self.check_all_is_restored(machine, call, activation)?;
        }
        self.ending_call = Some(index);
        Ok(())
    }

    pub fn after_return(&mut self, machine: &dyn Machine) {
        let Some(index) = self.ending_call.take() else {
            return;
        };
        self.calls.in_progress.truncate(index + 1);
        let Some((call, activation)) = self.calls.in_progress.pop() else {
            return;
        };
        self.compare_kept_registers(machine, &call, activation.precious);
        if !self.convention.pushes_return_address {
            self.compare_stack_pointer(machine, &call, &activation.moves);
        }
        self.give_up_frame(machine);
        self.stack.deepest = activation.callers_deepest;
        self.mark_missing_result(machine, &call);
        if machine.is_strict_routine(call.target) {
            self.leave_strict_routine(machine, call.site);
        }
    }

    fn compare_kept_registers(&mut self, machine: &dyn Machine, call: &Call, precious: u16) {
        for (index, &register) in self.convention.kept.iter().enumerate() {
            let Place::Register(number) = register else {
                continue;
            };
            // One that was only counted up or down is shared on purpose, as a heap pointer is.
            let replacement = self.replacements[number as usize];
            if replacement.time <= call.time || machine.place_bits(register) == call.kept[index] {
                continue;
            }
            let is_precious = precious & (1 << index) != 0;
            let content = match self.shadow.get(machine, register) {
                Content::Damaged(earlier) if earlier.kept == index as u8 => continue,
                Content::CopyOfUnset { .. } if !is_precious => continue,
                _ if !is_precious => Content::LeftByCallee,
                _ => Content::Damaged(Damage {
                    kept: index as u8,
                    site: call.site,
                    target: call.target,
                    changed_at: replacement.address,
                    value_at_call: call.kept[index].unwrap_or(0),
                }),
            };
            self.set_content(machine, register, content);
        }
    }

    /// In Lancet's own code for uPascal, it is known where a function leaves its result.
    fn mark_missing_result(&mut self, machine: &dyn Machine, call: &Call) {
        let distance = *self
            .result_distances
            .entry(call.target)
            .or_insert_with(|| result_distance(self.program, machine, call.target));
        if let Some(distance) = distance {
            let result = Place::Memory(self.stack.pointer.wrapping_sub(distance));
            if matches!(self.shadow.get(machine, result), Content::Unset(_)) {
                self.set_content(machine, result, Content::Unset(Gap::NoResult(call.target)));
            }
        }
    }

    /// The return of the call at `index` is about to go to what `link` holds, which is not its
    /// caller.
    #[cold]
    fn stray_return(&self, machine: &dyn Machine, link: Place, index: usize) -> Fault {
        let (call, activation) = &self.calls.in_progress[index];
        let routine = hints::quoted(&self.program.routine_name(machine, call.target));
        let fault = |message: String| {
            Fault::new(FaultKind::CallingConvention, message)
                .with_cause(call.site, "this is the call")
        };
        let growth = self.growth_at_return(link, call, activation);
        if growth == 0
            && let Some(culprit) = activation.overwritten_at
        {
            return fault(format!("this overwrites the return slot of {routine}"))
                .blaming(culprit)
                .with_cause(self.facts.address, "so this cannot return");
        }
        // It may be a routine that this one called which moved the stack.
        if let Err(fault) = self.refuse_misplaced_stack_pointer(machine) {
            return *fault;
        }
        if growth != 0 {
            let name = self.stack_pointer_name(machine);
            let message = format!(
                "{routine} returns with {name} {}",
                self.describe_growth(growth)
            );
            return self.with_moves(machine, fault(message), &activation.moves);
        }
        let name = machine.place_name(link);
        let fault = fault(format!(
            "{routine} does not return to its caller: {name} is not its return address"
        ));
        let Place::Register(number) = link else {
            return fault;
        };
        let help = match activation.slot {
            Some(slot) => format!(
                "the return address was saved at {}",
                machine.place_name(slot)
            ),
            None => format!("a routine that makes a call must save {name} first, and restore it"),
        };
        let address = self.replacements[number as usize].address;
        fault
            .with_cause(address, format!("this changed {name}"))
            .with_help(help)
    }

    /// How much deeper the stack is than the call left it.
    fn growth_at_return(&self, link: Place, call: &Call, activation: &Activation) -> i32 {
        match (link, activation.slot, call.stack_pointer) {
            (Place::Memory(taken), Some(Place::Memory(slot)), _) => {
                self.convention.growth(slot, taken)
            }
            (_, _, Some(at_call)) => self.convention.growth(at_call, self.stack.pointer),
            _ => 0,
        }
    }

    pub fn check_use_of_return_address(
        &self,
        machine: &dyn Machine,
        place: Place,
        call_time: u64,
        read_at: Option<u32>,
    ) -> Verdict {
        // To call and then look at the link register is a way of finding out where the code is.
        let was_on_stack = place.is_memory() || read_at.is_some();
        let jumps = matches!(
            self.facts.transfer,
            Some(Transfer::Return | Transfer::Jump | Transfer::Call)
        );
        if !was_on_stack || jumps {
            return Ok(());
        }
        let Some(index) = self.calls.made_at(call_time) else {
            return Ok(());
        };
        let (call, _) = &self.calls.in_progress[index];
        let routine = hints::quoted(&self.program.routine_name(machine, call.target));
        let message = format!("this reads the return slot of {routine} as data");
        let mut fault = Fault::new(FaultKind::CallingConvention, message)
            .with_cause(call.site, "this call put its return address there")
            .with_help("check the offset, and that nothing is popped which was not pushed");
        if let Some(culprit) = read_at {
            fault = fault
                .blaming(culprit)
                .with_cause(self.facts.address, "and this uses what it read");
        }
        Err(fault.into())
    }

    #[cold]
    pub fn check_use_of_damaged(
        &mut self,
        machine: &dyn Machine,
        place: Place,
        damage: Damage,
    ) -> Verdict {
        let register = self.convention.kept[usize::from(damage.kept)];
        let is_plain_register =
            matches!(register, Place::Register(number) if !self.has_been_base[number as usize]);
        if (self.convention.kept_only_as_bases && is_plain_register)
            || self.restorers.contains(&self.facts.address)
        {
            return Ok(());
        }
        if is_about_to_restore(machine, register, damage.value_at_call) {
            self.restorers.push(self.facts.address);
            return Ok(());
        }
        let routine = hints::quoted(&self.program.routine_name(machine, damage.target));
        let name = machine.place_name(register);
        let used = if place == register {
            name.clone()
        } else {
            format!("a copy of {name}")
        };
        let message = format!("{used} is used, but {routine} returned with {name} changed");
        let fault = Fault::new(FaultKind::CallingConvention, message)
            .with_cause(
                damage.site,
                format!(
                    "before this call, {name} was {}",
                    damage.value_at_call as i32
                ),
            )
            .with_cause(damage.changed_at, format!("this changed {name}"))
            .with_help(format!(
                "a routine that changes {name} must save it first, and restore it before it returns"
            ));
        Err(fault.into())
    }
}

/// Runs a copy of the machine a little further, to see whether a register gets its old value back.
fn is_about_to_restore(machine: &dyn Machine, register: Place, value: u32) -> bool {
    let mut copy = machine.duplicate();
    let mut no_input = io::empty();
    let mut no_output = io::sink();
    let console = &mut Console::new(&mut no_input, &mut no_output);
    for _ in 0..MOST_STEPS_TO_RESTORE {
        // A label ends the caller's clean-up, if a jump has not.
        let is_at_label = copy.own_address(copy.pc()) != copy.pc();
        if is_at_label || copy.transfer().is_some() || copy.step(console).is_err() {
            return false;
        }
        if copy.place_bits(register) == Some(value) {
            return true;
        }
    }
    false
}

/// How far under its return slot the function at `address` leaves its result.
fn result_distance(program: &Program, machine: &dyn Machine, address: u32) -> Option<u32> {
    match program.routine_at(machine, address)?.meaning {
        Meaning::Routine {
            result_below_slot, ..
        } => result_below_slot,
        _ => None,
    }
}
