//! Proves an allocation right, using nothing that the allocator worked out: no liveness, intervals or locations.
//!
//! It runs the rewritten code on symbols instead of numbers. A state is a set of facts of the form "this place holds the
//! current value of that virtual register". Where paths meet, only the facts that all of them bring survive. The
//! allocation is right if every instruction finds, in each place that it reads, the value that the original read there.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Location, Rewritten};
use crate::codegen::code::{Code, Instruction, Operand, Reg, Role, VirtualRegister};
use crate::ir::BlockId;

#[derive(Clone, Default, PartialEq)]
struct State {
    holds: FxHashSet<(Location, VirtualRegister)>,
}

pub fn check(original: &Code, rewritten: &Rewritten) -> Result<(), String> {
    let mut start = State::default();
    start.holds.extend(
        rewritten
            .initialised
            .iter()
            .map(|&(register, home)| (Location::Register(home), register)),
    );
    let slots = rewritten
        .code
        .instructions
        .iter()
        .filter_map(Instruction::slot);
    start
        .holds
        .extend(slots.map(|slot| (Location::Slot(slot), slot)));

    let mut on_entry: Vec<Option<State>> = vec![None; original.blocks.len()];
    on_entry[0] = Some(start);
    // Facts are only ever lost, so a read that fails on the way to the fixed point fails there too.
    let mut waiting = BTreeSet::from([BlockId::new(0)]);
    while let Some(block) = waiting.pop_first() {
        let mut state = on_entry[block].clone().unwrap_or_default();
        let (wanted, actual) = (
            original.instructions_of(block),
            rewritten.code.instructions_of(block),
        );
        state
            .run(wanted, actual)
            .map_err(|problem| format!("{block}: {problem}"))?;
        for &successor in &original.blocks[block].successors {
            let merged = match &on_entry[successor] {
                Some(known) => State {
                    holds: known.holds.intersection(&state.holds).copied().collect(),
                },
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

impl State {
    fn run(&mut self, originals: &[Instruction], rewritten: &[Instruction]) -> Result<(), String> {
        let mut originals = originals.iter();
        for actual in rewritten {
            let slot = actual.slot().map(Location::Slot);
            match actual.role {
                Role::Initialise => {}
                Role::Reload => self.copy(slot, place(actual, Operand::written))?,
                Role::Spill => self.copy(place(actual, Operand::read), slot)?,
                _ => self.perform(originals.next().ok_or("an instruction was added")?, actual)?,
            }
        }
        originals.next().map_or(Ok(()), |lost| {
            Err(format!("{} was lost", lost.opcode.mnemonic()))
        })
    }

    fn perform(&mut self, original: &Instruction, actual: &Instruction) -> Result<(), String> {
        if actual.role != Role::Elided {
            original
                .operands
                .iter()
                .zip(actual.operands)
                .try_for_each(|(&wanted, found)| self.check_read(wanted, found))?;
            let target = place(actual, Operand::written);
            self.holds.retain(|&(location, _)| Some(location) != target);
        }
        let Some(result) = original.writes() else {
            return Ok(());
        };
        // The result of a move is also wherever its source is.
        let source = original
            .reads()
            .next()
            .filter(|_| original.role == Role::Move);
        let copies = self
            .holds
            .iter()
            .filter(|&&(_, held)| Some(held) == source)
            .map(|&(location, _)| location);
        let places: Vec<Location> = copies.chain(place(actual, Operand::written)).collect();
        self.holds.retain(|&(_, held)| held != result);
        self.holds
            .extend(places.into_iter().map(|location| (location, result)));
        Ok(())
    }

    fn check_read(&self, wanted: Operand, found: Operand) -> Result<(), String> {
        match (wanted.read(), found.read()) {
            (Some(Reg::Virtual(value)), Some(Reg::Machine(home)))
                if self.holds.contains(&(Location::Register(home), value)) =>
            {
                Ok(())
            }
            (Some(Reg::Virtual(value)), found) => Err(format!("{found:?} does not hold {value:?}")),
            _ => Ok(()),
        }
    }

    fn copy(&mut self, from: Option<Location>, to: Option<Location>) -> Result<(), String> {
        let (from, to) = from.zip(to).ok_or("a spill or reload lacks an operand")?;
        let values: Vec<_> = self
            .holds
            .iter()
            .filter(|&&(location, _)| location == from)
            .map(|&(_, held)| held)
            .collect();
        self.holds.retain(|&(location, _)| location != to);
        self.holds.extend(values.into_iter().map(|held| (to, held)));
        Ok(())
    }
}

fn place(instruction: &Instruction, side: fn(Operand) -> Option<Reg>) -> Option<Location> {
    instruction
        .operands
        .into_iter()
        .find_map(|operand| match side(operand)? {
            Reg::Machine(register) => Some(Location::Register(register)),
            Reg::Virtual(_) => None,
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codegen::Target;
    use crate::codegen::allocate::{Allocation, allocate, rewrite};
    use crate::codegen::select::select;
    use crate::ir::analysis::Liveness;
    use crate::ir::{Builder, Operator};

    /// Checks the allocation of a loop with `count` accumulators, after `spoil` has had its way with it.
    fn check_spoilt(
        count: i32,
        spoil: impl Fn(&mut Allocation),
        spoil_code: impl Fn(&mut Code),
    ) -> Result<(), String> {
        let mut builder = Builder::new();
        let sums: Vec<_> = (0..count).map(|start| builder.temporary(start)).collect();
        let rounds = builder.begin_count(0, 10);
        sums.iter()
            .for_each(|&sum| builder.update(sum, Operator::Add, rounds.index()));
        builder.end_count(rounds);
        sums.iter().for_each(|&sum| builder.write(sum));
        let (program, backend) = (
            builder.finish().0,
            Target::Mace.backend(crate::machine::mace::Version::Acse1_2),
        );
        let code = select(&program, backend, false);
        let liveness = Liveness::of(&code);
        let mut allocation = allocate(&code, &liveness, &program, backend);
        spoil(&mut allocation);
        let mut rewritten = rewrite(code.clone(), &allocation, &liveness, &program, backend);
        spoil_code(&mut rewritten.code);
        check(&code, &rewritten)
    }

    #[test]
    fn right_allocations_pass() {
        assert_eq!(check_spoilt(3, |_| {}, |_| {}), Ok(()));
        assert_eq!(check_spoilt(50, |_| {}, |_| {}), Ok(()));
    }

    #[test]
    fn two_live_values_in_one_register_are_found() {
        let problem = check_spoilt(
            3,
            |allocation| allocation.locations[0] = allocation.locations[1],
            |_| {},
        );
        assert!(
            problem
                .unwrap_err()
                .contains("does not hold VirtualRegister(0)")
        );
    }

    #[test]
    fn a_lost_spill_is_found() {
        let lose_last_spill = |code: &mut Code| {
            code.instructions
                .iter_mut()
                .rfind(|instruction| instruction.role == Role::Spill)
                .unwrap()
                .role = Role::Initialise;
        };
        assert!(
            check_spoilt(50, |_| {}, lose_last_spill)
                .unwrap_err()
                .contains("does not hold")
        );
    }
}
