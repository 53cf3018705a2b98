//! What one path has learnt about memory: what some addresses hold, and which need no further check.

use std::ops::RangeInclusive;

use cranelift_codegen::ir::Value;

use super::expression::{Expressions, Id};
use super::layout::Direction;
use crate::machine::micro::Field;

/// Remembering more would keep values in host registers for too long.
const MOST_REMEMBERED: usize = 24;

/// A field at an address that is an unknown base plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub base: Option<Id>,
    pub offset: i32,
    pub field: Field,
}

impl Location {
    pub fn of(address: Id, field: Field, expressions: &mut Expressions) -> Self {
        // Small offsets cannot wrap round from one legal address to another.
        const LARGEST_OFFSET: u32 = 1 << 24;
        match expressions.as_sum(address) {
            // Most of a large offset goes into the base, which neighbouring addresses then share.
            (Some(base), offset) if offset.unsigned_abs() > LARGEST_OFFSET => {
                let near = i32::from(offset as i16);
                Self {
                    base: Some(expressions.add_constant(base, offset.wrapping_sub(near))),
                    offset: near,
                    field,
                }
            }
            (base, offset) => Self {
                base,
                offset,
                field,
            },
        }
    }

    /// The first byte, counted from that of the base.
    pub fn first_byte(self, unit: u32) -> i64 {
        i64::from(self.offset) * i64::from(unit) + i64::from(self.field.start)
    }

    fn may_overlap(self, other: Self, unit: u32) -> bool {
        let distance = self.first_byte(unit) - other.first_byte(unit);
        self.base != other.base
            || (-i64::from(self.field.length) < distance
                && distance < i64::from(other.field.length))
    }
}

/// The offsets from one base that a path has found to be legal.
#[derive(Clone, Copy)]
pub struct Checked {
    base: Id,
    bounds: (u32, u32),
    lowest_load: i32,
    lowest_store: i32,
    highest: i32,
    /// The host address of the byte that is `pointer_byte` after the base's first.
    pub pointer: Value,
    pub pointer_byte: i64,
}

#[derive(Clone, Default)]
pub struct MemoryFacts {
    contents: Vec<(Location, Id)>,
    checked: Vec<Checked>,
}

impl MemoryFacts {
    pub fn content(&self, location: Location) -> Option<Id> {
        self.contents
            .iter()
            .find(|(other, _)| *other == location)
            .map(|&(_, value)| value)
    }

    pub fn note_load(&mut self, location: Location, value: Id) {
        if self.contents.len() == MOST_REMEMBERED {
            self.contents.remove(0);
        }
        self.contents.push((location, value));
    }

    /// Forgets whatever the store may have changed. A narrow store drops bits, so its value is not remembered.
    pub fn note_store(&mut self, location: Location, value: Id, unit: u32) {
        self.contents
            .retain(|(other, _)| !other.may_overlap(location, unit));
        if location.field.length == Field::WORD.length {
            self.note_load(location, value);
        }
    }

    /// The record of a check that makes another needless: an address between two legal ones is legal.
    pub fn covering_check(
        &self,
        base: Id,
        field: Field,
        offsets: &RangeInclusive<i32>,
        direction: Direction,
    ) -> Option<Checked> {
        self.checked.iter().copied().find(|checked| {
            let lowest = if direction == Direction::Store {
                checked.lowest_store
            } else {
                checked.lowest_load
            };
            (checked.base, checked.bounds) == (base, field.bounds)
                && lowest <= *offsets.start()
                && *offsets.end() <= checked.highest
        })
    }

    /// Records a check that passed. `pointer` is only called for a base that has none yet.
    pub fn note_check(
        &mut self,
        base: Id,
        field: Field,
        offsets: &RangeInclusive<i32>,
        direction: Direction,
        pointer: impl FnOnce() -> (Value, i64),
    ) -> Checked {
        let is_same = |checked: &Checked| (checked.base, checked.bounds) == (base, field.bounds);
        let index = self.checked.iter().position(is_same).unwrap_or_else(|| {
            if self.checked.len() == MOST_REMEMBERED {
                self.checked.remove(0);
            }
            let (pointer, pointer_byte) = pointer();
            self.checked.push(Checked {
                base,
                bounds: field.bounds,
                lowest_load: i32::MAX,
                lowest_store: i32::MAX,
                highest: i32::MIN,
                pointer,
                pointer_byte,
            });
            self.checked.len() - 1
        });
        let checked = &mut self.checked[index];
        checked.lowest_load = checked.lowest_load.min(*offsets.start());
        checked.highest = checked.highest.max(*offsets.end());
        if direction == Direction::Store {
            checked.lowest_store = checked.lowest_store.min(*offsets.start());
        }
        *checked
    }
}
