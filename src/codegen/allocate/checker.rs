//! Proves an allocation right, using nothing that the allocator worked out: no liveness, intervals
//! or locations.
//!
//! It runs the rewritten code on symbols instead of numbers. A state is a set of facts of the form
//! "this place holds the current value of that virtual register". Where paths meet, only the facts
//! that all of them bring survive. The allocation is right if every instruction finds, in each
//! place that it reads, the value that the original read there.
//!
//! ```text
//! original      rewritten      facts afterwards
//! READ a        READ R1        R1 holds a
//! READ b        READ R1        R1 holds b
//! WRITE a       WRITE R1       wrong: R1 does not hold a
//! ```
//!
//! This is translation validation, by a forward data-flow analysis with a work list.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Location, Rewritten};
use crate::codegen::code::{Code, Instruction, Operand, Reg, Role, VirtualRegister};
use crate::ir::BlockId;

pub fn check(original: &Code, rewritten: &Rewritten) -> Result<(), String> {
    // `None` for a block that no path has reached yet.
    let mut on_entry: Vec<Option<State>> = vec![None; original.blocks.len()];
    on_entry[0] = Some(State::at_start(rewritten));

    let mut waiting = BTreeSet::from([BlockId::new(0)]);
    while let Some(block) = waiting.pop_first() {
        let mut state = on_entry[block].clone().unwrap_or_default();
        let wanted = original.instructions_of(block);
        let actual = rewritten.code.instructions_of(block);
        // Facts are only ever lost, so a read that fails on the way to the fixed point fails there
        // too.
        if let Err(problem) = state.run(wanted, actual) {
            return Err(format!("{block}: {problem}"));
        }

        for &successor in &original.blocks[block].successors {
            let merged = match &on_entry[successor] {
                Some(known) => known.intersection(&state),
                None => state.clone(),
            };
            if on_entry[successor].as_ref() != Some(&merged) {
                on_entry[successor] = Some(merged);
                waiting.insert(successor);
            }
        }
    }
    Ok(())
}

/// `place` holds the current value of `value`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fact {
    place: Location,
    value: VirtualRegister,
}

#[derive(Clone, Default, PartialEq)]
struct State {
    facts: FxHashSet<Fact>,
}

impl State {
    /// The registers that the code initialises hold their values, and so does every slot.
    fn at_start(rewritten: &Rewritten) -> Self {
        let mut state = Self::default();
        for &(register, home) in &rewritten.initialised {
            state.learn(Location::Register(home), register);
        }
        for instruction in &rewritten.code.instructions {
            if let Some(slot) = instruction.slot() {
                state.learn(Location::Slot(slot), slot);
            }
        }
        state
    }

    fn intersection(&self, other: &Self) -> Self {
        let facts = self.facts.intersection(&other.facts).copied().collect();
        Self { facts }
    }

    fn learn(&mut self, place: Location, value: VirtualRegister) {
        self.facts.insert(Fact { place, value });
    }

    /// Runs a block, pairing each original instruction with what it has become.
    fn run(&mut self, originals: &[Instruction], rewritten: &[Instruction]) -> Result<(), String> {
        let mut originals = originals.iter();
        for actual in rewritten {
            let slot = actual.slot().map(Location::Slot);
            match actual.role {
                Role::Initialise => {}
                Role::Reload => self.copy(slot, place(actual, Operand::written))?,
                Role::Spill => self.copy(place(actual, Operand::read), slot)?,
                _ => {
                    let original = originals.next().ok_or("an instruction was added")?;
                    self.perform(original, actual)?;
                }
            }
        }
        match originals.next() {
            Some(lost) => Err(format!("{} was lost", lost.opcode.mnemonic())),
            None => Ok(()),
        }
    }

    fn perform(&mut self, original: &Instruction, actual: &Instruction) -> Result<(), String> {
        let target = place(actual, Operand::written);
        if actual.role != Role::Elided {
            for (&wanted, found) in original.operands.iter().zip(actual.operands) {
                self.check_read(wanted, found)?;
            }
            self.facts.retain(|fact| Some(fact.place) != target);
        }
        let Some(result) = original.writes() else {
            return Ok(());
        };

        let mut places = Vec::new();
        if let Some(target) = target {
            places.push(target);
        }
        // The result of a move is also wherever its source is.
        if original.role == Role::Move
            && let Some(source) = original.reads().next()
        {
            let copies = self.facts.iter().filter(|fact| fact.value == source);
            places.extend(copies.map(|fact| fact.place));
        }

        // Any other place that held the result has an old value of it.
        self.facts.retain(|fact| fact.value != result);
        for place in places {
            self.learn(place, result);
        }
        Ok(())
    }

    fn check_read(&self, wanted: Operand, found: Operand) -> Result<(), String> {
        let Some(Reg::Virtual(value)) = wanted.read() else {
            return Ok(());
        };
        let found = found.read();
        if let Some(Reg::Machine(home)) = found {
            let place = Location::Register(home);
            if self.facts.contains(&Fact { place, value }) {
                return Ok(());
            }
        }
        Err(format!("{found:?} does not hold {value:?}"))
    }

    /// After a spill or a reload, `to` holds just what `from` does.
    fn copy(&mut self, from: Option<Location>, to: Option<Location>) -> Result<(), String> {
        let (Some(from), Some(to)) = (from, to) else {
            return Err("a spill or reload lacks an operand".to_owned());
        };
        let copied = self.facts.iter().filter(|fact| fact.place == from);
        let values: Vec<VirtualRegister> = copied.map(|fact| fact.value).collect();

        self.facts.retain(|fact| fact.place != to);
        for value in values {
            self.learn(to, value);
        }
        Ok(())
    }
}

/// The first machine register on one `side` of an instruction: among those read, or those written.
fn place(instruction: &Instruction, side: fn(Operand) -> Option<Reg>) -> Option<Location> {
    for operand in instruction.operands {
        if let Some(Reg::Machine(register)) = side(operand) {
            return Some(Location::Register(register));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codegen::allocate::{Allocation, allocate, rewrite};
    use crate::codegen::select::mace::MaceBackend;
    use crate::codegen::select::select;
    use crate::ir::analysis::Liveness;
    use crate::ir::{Builder, Operator, Program};
    use crate::machine::mace::Version;

    /// A loop that keeps `count` sums live at once.
    fn accumulators(count: i32) -> Program {
        let mut builder = Builder::new();
        let mut sums = Vec::new();
        for start in 0..count {
            sums.push(builder.temporary(start));
        }
        let rounds = builder.begin_count(0, 10);
        for &sum in &sums {
            builder.update(sum, Operator::Add, rounds.index());
        }
        builder.end_count(rounds);
        for &sum in &sums {
            builder.write(sum);
        }
        builder.finish().0
    }

    /// Checks the allocation of that loop, after the two functions have had a chance to break it.
    fn check_spoilt(
        count: i32,
        spoil: fn(&mut Allocation),
        spoil_code: fn(&mut Code),
    ) -> Result<(), String> {
        let program = accumulators(count);
        let backend = &MaceBackend(Version::Acse1_2);
        let code = select(&program, backend, false);
        let liveness = Liveness::of(&code);

        let mut allocation = allocate(&code, &liveness, &program, backend);
        spoil(&mut allocation);
        let mut rewritten = rewrite(code.clone(), &allocation, &liveness, &program, backend);
        spoil_code(&mut rewritten.code);
        check(&code, &rewritten)
    }

    fn share_a_register(allocation: &mut Allocation) {
        allocation.locations[0] = allocation.locations[1];
    }

    fn lose_last_spill(code: &mut Code) {
        let mut instructions = code.instructions.iter_mut();
        let spill = instructions.rfind(|each| each.role == Role::Spill).unwrap();
        spill.role = Role::Initialise;
    }

    #[test]
    fn right_allocations_pass() {
        assert_eq!(check_spoilt(3, |_| {}, |_| {}), Ok(()));
        assert_eq!(check_spoilt(50, |_| {}, |_| {}), Ok(()));
    }

    #[test]
    fn two_live_values_in_one_register_are_found() {
        let problem = check_spoilt(3, share_a_register, |_| {}).unwrap_err();
        assert!(problem.contains("does not hold VirtualRegister(0)"));
    }

    #[test]
    fn a_lost_spill_is_found() {
        let problem = check_spoilt(50, |_| {}, lose_last_spill).unwrap_err();
        assert!(problem.contains("does not hold"));
    }
}
