//! What one path has learnt about memory: what some addresses hold, and which need no more checks.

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
struct Checked {
    base: Id,
    bounds: (u32, u32),
    lowest_load: i32,
    lowest_store: i32,
    highest: i32,
    pointer: Pointer,
}

/// The host address of some byte near a base.
#[derive(Clone, Copy)]
pub struct Pointer {
    pub value: Value,
    /// Which byte, counted from the base's first.
    pub byte: i64,
}

/// A load or a store at some offsets from a base.
pub struct Reach {
    pub base: Id,
    /// As in [`Field::bounds`].
    pub bounds: (u32, u32),
    pub first: i32,
    pub last: i32,
    pub direction: Direction,
}

#[derive(Clone, Default)]
pub struct MemoryFacts {
    contents: Vec<(Location, Id)>,
    checked: Vec<Checked>,
}

impl MemoryFacts {
    pub fn content(&self, location: Location) -> Option<Id> {
        let &(_, value) = self.contents.iter().find(|(other, _)| *other == location)?;
        Some(value)
    }

    pub fn note_load(&mut self, location: Location, value: Id) {
        if self.contents.len() == MOST_REMEMBERED {
            self.contents.remove(0);
        }
        self.contents.push((location, value));
    }

    /// Forgets whatever the store may have changed.
    pub fn note_store(&mut self, location: Location, value: Id, unit: u32) {
        self.contents
            .retain(|(other, _)| !other.may_overlap(location, unit));
        // A narrow store drops bits, so its value is not what a load would give.
        if location.field.length == Field::WORD.length {
            self.note_load(location, value);
        }
    }

    /// The pointer that an earlier access from the same base has made.
    pub fn pointer_for(&self, reach: &Reach) -> Option<Pointer> {
        Some(self.checked[self.find(reach)?].pointer)
    }

    /// Whether earlier checks make another needless: an address between two legal ones is legal.
    pub fn covers(&self, reach: &Reach) -> bool {
        let Some(index) = self.find(reach) else {
            return false;
        };
        let checked = &self.checked[index];
        let lowest = match reach.direction {
            Direction::Load => checked.lowest_load,
            Direction::Store => checked.lowest_store,
        };
        lowest <= reach.first && reach.last <= checked.highest
    }

    /// Records a check that has passed.
    pub fn note_check(&mut self, reach: &Reach, pointer: Pointer) {
        let index = match self.find(reach) {
            Some(index) => index,
            None => self.add_base(reach, pointer),
        };
        let checked = &mut self.checked[index];
        checked.lowest_load = checked.lowest_load.min(reach.first);
        checked.highest = checked.highest.max(reach.last);
        if reach.direction == Direction::Store {
            checked.lowest_store = checked.lowest_store.min(reach.first);
        }
    }

    fn find(&self, reach: &Reach) -> Option<usize> {
        self.checked
            .iter()
            .position(|checked| checked.base == reach.base && checked.bounds == reach.bounds)
    }

    /// Starts a record in which no offset is legal yet, and gives its index.
    fn add_base(&mut self, reach: &Reach, pointer: Pointer) -> usize {
        if self.checked.len() == MOST_REMEMBERED {
            self.checked.remove(0);
        }
        self.checked.push(Checked {
            base: reach.base,
            bounds: reach.bounds,
            lowest_load: i32::MAX,
            lowest_store: i32::MAX,
            highest: i32::MIN,
            pointer,
        });
        self.checked.len() - 1
    }
}
