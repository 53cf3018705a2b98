//! What the code does not say, and only running it shows: where a computed jump goes, what follows
//! an instruction that is left to `step`, and which parts of memory an access reaches.

use rustc_hash::FxHashMap;

use super::interpret;
use crate::machine::micro::{Areas, Flow, Liftable, Lifter};
use crate::machine::{Console, Pause, Stop};

/// A jump that goes to still more places leaves compiled code for the others.
const MOST_TARGETS: usize = 256;
/// After so many slow steps, it is worth having a way back into compiled code just after them.
const OFTEN: u32 = 16;
const LONGEST_SURVEY: u64 = 1 << 20;

#[derive(Default)]
pub struct Experience {
    by_address: FxHashMap<u32, Record>,
}

#[derive(Default)]
struct Record {
    /// In order of address.
    targets: Vec<u32>,
    areas: Areas,
    /// How often compiled code has left it to `step`.
    slow_steps: u32,
    /// Whether its targets cannot be told from its code. A survey works this out.
    is_unpredictable: Option<bool>,
}

impl Record {
    fn add_target(&mut self, target: u32) {
        if self.targets.len() < MOST_TARGETS
            && let Err(place) = self.targets.binary_search(&target)
        {
            self.targets.insert(place, target);
        }
    }
}

impl Experience {
    /// The addresses that have been seen to follow an instruction.
    pub fn targets_of(&self, address: u32) -> &[u32] {
        match self.by_address.get(&address) {
            Some(record) => &record.targets,
            None => &[],
        }
    }

    pub fn areas_of(&self, address: u32) -> Areas {
        match self.by_address.get(&address) {
            Some(record) => record.areas,
            None => Areas::default(),
        }
    }

    pub fn is_often_slow(&self, address: u32) -> bool {
        let record = self.by_address.get(&address);
        record.is_some_and(|record| record.slow_steps >= OFTEN)
    }

    pub fn note_jump(&mut self, from: u32, to: u32) {
        self.by_address.entry(from).or_default().add_target(to);
    }

    /// Runs an instruction that compiled code could not, and learns from it.
    pub fn watch_slow_step(
        &mut self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        let record = self.by_address.entry(machine.pc()).or_default();
        let areas = machine.areas_of_next_access();
        if interpret(machine, console, budget, 1, Pause::Never)? == 1 {
            record.areas.add(areas);
            record.slow_steps = record.slow_steps.saturating_add(1);
            record.add_target(machine.pc());
        }
        Ok(())
    }

    /// Runs the program for some steps, one at a time, and learns from each.
    pub fn survey(
        &mut self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
        steps: u64,
    ) -> Result<(), Stop> {
        for _ in 0..steps.min(LONGEST_SURVEY).min(*budget) {
            let record = self.by_address.entry(machine.pc()).or_default();
            if record.is_unpredictable.is_none() {
                let flow = machine.lift(machine.pc(), &mut Lifter::default());
                record.is_unpredictable = Some(matches!(flow, Flow::Computed(_) | Flow::Interpret));
            }
            let areas = machine.areas_of_next_access();
            interpret(machine, console, budget, 1, Pause::Never)?;
            record.areas.add(areas);
            if record.is_unpredictable == Some(true) {
                record.add_target(machine.pc());
            }
        }
        Ok(())
    }
}
