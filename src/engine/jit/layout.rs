//! What a unit's code takes for granted about its machine. All of it is checked each time the unit
//! is entered.

use std::collections::BTreeSet;
use std::ops::Range;

use super::region::Region;
use crate::machine::micro::{Field, MicroOp, Slot, Storage};

/// Frozen slots are compared after each call to `step`, so there must not be many.
const MOST_FROZEN: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Load,
    Store,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub slot_count: usize,
    pub flag_slots: Range<u32>,
    /// Slots that the unit reads and never writes. They are compiled as the constants that they
    /// hold now.
    frozen: Vec<(Slot, i32)>,
    pub memory_bytes: usize,
    pub address_unit: u32,
    /// The address after the unit's own code. A store below it is left to `step`, since it may
    /// change that code.
    code_end: u32,
    /// The guest code that the unit was made from, and where in memory that was.
    code: Vec<(usize, Vec<u8>)>,
}

impl Layout {
    /// `thawed` are slots that have been seen to change between one run of the unit and the next.
    pub fn new(storage: &Storage<'_>, regions: &[Region], thawed: &[Slot]) -> Self {
        let mut frozen = Vec::new();
        for slot in only_read(regions) {
            if frozen.len() < MOST_FROZEN && !thawed.contains(&slot) {
                frozen.push((slot, storage.slots[slot.0 as usize]));
            }
        }

        let unit = storage.address_unit as usize;
        let mut code = Vec::new();
        let mut code_end = 0;
        for addresses in stretches_of_code(regions) {
            let bytes = addresses.start as usize * unit..addresses.end as usize * unit;
            code.push((bytes.start, storage.memory[bytes].to_vec()));
            code_end = code_end.max(addresses.end);
        }
        Self {
            slot_count: storage.slots.len(),
            flag_slots: storage.flag_slots.clone(),
            frozen,
            memory_bytes: storage.memory.len(),
            address_unit: storage.address_unit,
            code_end,
            code,
        }
    }

    pub fn frozen_value(&self, slot: Slot) -> Option<i32> {
        let &(_, value) = self.frozen.iter().find(|(other, _)| *other == slot)?;
        Some(value)
    }

    pub fn still_describes(&self, storage: &Storage<'_>) -> bool {
        if storage.slots.len() != self.slot_count || storage.memory.len() != self.memory_bytes {
            return false;
        }
        for (start, code) in &self.code {
            if !storage.memory[*start..].starts_with(code) {
                return false;
            }
        }
        self.thawed(storage).is_empty()
    }

    /// The frozen slots that hold other values now.
    pub fn thawed(&self, storage: &Storage<'_>) -> Vec<Slot> {
        let mut thawed = Vec::new();
        for (slot, value) in &self.frozen {
            if storage.slots.get(slot.0 as usize) != Some(value) {
                thawed.push(*slot);
            }
        }
        thawed
    }

    /// The addresses at which compiled code accesses a field by itself.
    pub fn allowed(&self, field: Field, direction: Direction) -> Range<u32> {
        let units = (self.memory_bytes / self.address_unit as usize) as u32;
        let (mut start, end) = field.bounds;
        if direction == Direction::Store {
            start = start.max(self.code_end);
        }
        let end = end
            .min(units)
            .saturating_sub(self.further_units(field) as u32);
        start.min(end)..end
    }

    /// How many addresses after its own an access reaches into.
    pub fn further_units(&self, field: Field) -> i32 {
        (i32::from(field.start) + i32::from(field.length) - 1) / self.address_unit as i32
    }
}

/// The slots that are read and never written.
fn only_read(regions: &[Region]) -> Vec<Slot> {
    let mut read = BTreeSet::new();
    let mut written = BTreeSet::new();
    for lifted in regions.iter().flat_map(|region| &region.instructions) {
        for op in &lifted.ops {
            if let MicroOp::Get(slot) = *op {
                read.insert(slot);
            } else if let MicroOp::Set(slot, _) = *op {
                written.insert(slot);
            }
        }
    }
    read.difference(&written).copied().collect()
}

/// The stretches of memory that hold the instructions, where a store could change those.
fn stretches_of_code(regions: &[Region]) -> Vec<Range<u32>> {
    let mut stretches: Vec<Range<u32>> = Vec::new();
    for lifted in regions.iter().flat_map(|region| &region.instructions) {
        let Some(fetched) = lifted.fetched_from.clone() else {
            continue;
        };
        match stretches.last_mut() {
            Some(last) if (last.start..=last.end).contains(&fetched.start) => {
                last.end = last.end.max(fetched.end);
            }
            _ => stretches.push(fetched),
        }
    }
    stretches
}
