//! What a region's code takes for granted about its machine. All of it is checked each time the code is entered.

use std::collections::BTreeMap;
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
    /// Slots that the region reads and never writes. They are compiled as the constants that they hold now.
    pub frozen: BTreeMap<Slot, i32>,
    memory_bytes: usize,
    pub address_unit: u32,
    /// The address after the region's own code. A store below it is left to `step`, since it may change that code.
    code_end: u32,
    /// The guest code that the region was made from, and where in memory that was.
    code: Vec<(usize, Vec<u8>)>,
}

impl Layout {
    /// `thawed` are slots that have been seen to change between one run of the region and the next.
    pub fn new(storage: &Storage<'_>, region: &Region, thawed: &[Slot]) -> Self {
        let mut is_written = BTreeMap::from_iter(thawed.iter().map(|&slot| (slot, true)));
        for op in region.instructions.iter().flat_map(|lifted| &lifted.ops) {
            if let MicroOp::Get(slot) | MicroOp::Set(slot, _) = *op {
                *is_written.entry(slot).or_default() |= matches!(op, MicroOp::Set(..));
            }
        }
        let unwritten = is_written
            .into_iter()
            .filter(|&(_, is_written)| !is_written)
            .take(MOST_FROZEN);
        let (code, unit) = (region.code(), storage.address_unit as usize);
        let bytes_of =
            |addresses: &Range<u32>| addresses.start as usize * unit..addresses.end as usize * unit;
        Self {
            slot_count: storage.slots.len(),
            flag_slots: storage.flag_slots.clone(),
            frozen: unwritten
                .map(|(slot, _)| (slot, storage.slots[slot.0 as usize]))
                .collect(),
            memory_bytes: storage.memory.len(),
            address_unit: storage.address_unit,
            code_end: code.last().map_or(0, |last| last.end),
            code: code
                .iter()
                .map(bytes_of)
                .map(|bytes| (bytes.start, storage.memory[bytes].to_vec()))
                .collect(),
        }
    }

    pub fn still_describes(&self, storage: &Storage<'_>) -> bool {
        (storage.slots.len(), storage.memory.len()) == (self.slot_count, self.memory_bytes)
            && self.thawed(storage).next().is_none()
            && self
                .code
                .iter()
                .all(|(start, code)| storage.memory[*start..].starts_with(code))
    }

    /// The frozen slots that hold other values now.
    pub fn thawed(&self, storage: &Storage<'_>) -> impl Iterator<Item = Slot> {
        self.frozen
            .iter()
            .filter(|&(slot, value)| storage.slots.get(slot.0 as usize) != Some(value))
            .map(|(&slot, _)| slot)
    }

    /// The addresses at which compiled code accesses a field by itself.
    pub fn allowed(&self, field: Field, direction: Direction) -> Range<u32> {
        let units = (self.memory_bytes / self.address_unit as usize) as u32;
        let (start, end) = (
            field.bounds.0,
            field
                .bounds
                .1
                .min(units)
                .saturating_sub(self.further_units(field) as u32),
        );
        let start = if direction == Direction::Store {
            start.max(self.code_end)
        } else {
            start
        };
        start.min(end)..end
    }

    /// How many addresses after its own an access reaches into.
    pub fn further_units(&self, field: Field) -> i32 {
        (i32::from(field.start) + i32::from(field.length) - 1) / self.address_unit as i32
    }
}
