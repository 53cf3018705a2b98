//! What compiled code may touch, and what one path has learnt about memory.

use std::ops::Range;

use cranelift_codegen::ir::Value;

use super::expression::{Expressions, Id};
use super::region::Region;
use crate::machine::micro::Storage;

/// Remembering more would keep values in host registers for too long.
const MOST_REMEMBERED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Load,
    Store,
}

/// The shape of the storage that a region is compiled for.
#[derive(Clone, Debug)]
pub struct Layout {
    pub slot_count: usize,
    pub flag_slots: Range<u32>,
    pub memory_bytes: usize,
    pub address_unit: u32,
    /// The address after the region's own code. A store below it is left to `step`, since it may change that code.
    code_end: u32,
}

impl Layout {
    pub fn new(storage: &Storage<'_>, region: &Region) -> Self {
        Self {
            slot_count: storage.slots.len(),
            flag_slots: storage.flag_slots.clone(),
            memory_bytes: storage.memory.len(),
            address_unit: storage.address_unit,
            code_end: region.code().last().map_or(0, |code| code.end),
        }
    }

    /// The addresses that compiled code accesses by itself.
    pub fn allowed(&self, direction: Direction) -> Range<u32> {
        let end = (self.memory_bytes / self.address_unit as usize) as u32;
        if direction == Direction::Store { self.code_end.min(end)..end } else { 0..end }
    }

    pub fn allows(&self, address: u32, direction: Direction) -> bool {
        self.allowed(direction).contains(&address)
    }
}

/// An address as an unknown base plus a constant. Two with the same base are the same only if their offsets are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub base: Option<Id>,
    pub offset: i32,
}

impl Location {
    pub fn of(address: Id, expressions: &Expressions) -> Self {
        // Small offsets cannot wrap round from one legal address to another.
        const LARGEST_OFFSET: u32 = 1 << 24;
        match expressions.as_sum(address) {
            (Some(_), offset) if offset.unsigned_abs() > LARGEST_OFFSET => Self { base: Some(address), offset: 0 },
            (base, offset) => Self { base, offset },
        }
    }
}

/// The offsets from one base that a path has found to be legal.
#[derive(Clone, Copy)]
pub struct Checked {
    base: Id,
    lowest_load: i32,
    lowest_store: i32,
    highest: i32,
    /// The host address of the base plus `pointer_offset`.
    pub pointer: Value,
    pub pointer_offset: i64,
}

#[derive(Clone, Default)]
pub struct MemoryFacts {
    contents: Vec<(Location, Id)>,
    checked: Vec<Checked>,
}

impl MemoryFacts {
    pub fn content(&self, location: Location) -> Option<Id> {
        self.contents.iter().find(|(other, _)| *other == location).map(|&(_, value)| value)
    }

    pub fn note_load(&mut self, location: Location, value: Id) {
        if self.contents.len() == MOST_REMEMBERED {
            self.contents.remove(0);
        }
        self.contents.push((location, value));
    }

    /// Forgets whatever the store may have changed.
    pub fn note_store(&mut self, location: Location, value: Id) {
        self.contents.retain(|(other, _)| other.base == location.base && other.offset != location.offset);
        self.note_load(location, value);
    }

    /// The record of a check that makes another needless: an address between two legal ones is legal.
    pub fn covering_check(&self, base: Id, offset: i32, direction: Direction) -> Option<Checked> {
        self.checked.iter().copied().find(|checked| {
            let lowest = if direction == Direction::Store { checked.lowest_store } else { checked.lowest_load };
            checked.base == base && (lowest..=checked.highest).contains(&offset)
        })
    }

    /// Records a check that passed. `pointer` is only called for a base that has none yet.
    pub fn note_check(
        &mut self,
        base: Id,
        offset: i32,
        direction: Direction,
        pointer: impl FnOnce() -> (Value, i64),
    ) -> Checked {
        let index = self.checked.iter().position(|checked| checked.base == base).unwrap_or_else(|| {
            if self.checked.len() == MOST_REMEMBERED {
                self.checked.remove(0);
            }
            let (pointer, pointer_offset) = pointer();
            let (lowest_load, lowest_store, highest) = (offset, i32::MAX, offset);
            self.checked.push(Checked { base, lowest_load, lowest_store, highest, pointer, pointer_offset });
            self.checked.len() - 1
        });
        let checked = &mut self.checked[index];
        checked.lowest_load = checked.lowest_load.min(offset);
        checked.highest = checked.highest.max(offset);
        if direction == Direction::Store {
            checked.lowest_store = checked.lowest_store.min(offset);
        }
        *checked
    }
}
