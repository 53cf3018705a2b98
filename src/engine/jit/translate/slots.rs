//! Keeps the machine's slots in host registers, and writes them back only when someone could tell.

use cranelift_codegen::ir::types::{F32, I32};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Type, Value};

use super::{Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::plan::Carried;
use crate::engine::jit::region::Node;
use crate::machine::micro::Slot;

/// Each way out writes back every changed slot, so holding more would make the code grow quadratically.
const MOST_HELD: usize = 48;

/// The value of a slot on one path.
#[derive(Clone, Copy)]
pub struct Held {
    value: Id,
    /// Whether the machine's copy is out of date.
    changed: bool,
}

impl Translator<'_, '_> {
    pub(super) fn get_slot(&mut self, path: &mut Path, slot: Slot) -> Id {
        if let Some(&value) = self.layout.frozen.get(&slot) {
            return self.expressions.constant(value);
        }
        if let Some(held) = path.slots.get(&slot) {
            return path.settled(held.value);
        }
        let offset = self.offset_of(slot);
        let loaded = self
            .builder
            .ins()
            .load(I32, MemFlagsData::trusted(), self.slots, offset);
        let value = self.expressions.opaque(loaded);
        path.slots.insert(
            slot,
            Held {
                value,
                changed: false,
            },
        );
        value
    }

    pub(super) fn set_slot(&mut self, path: &mut Path, slot: Slot, value: Id) {
        if path.slots.len() >= MOST_HELD {
            self.write_back_all(path);
            path.slots.clear();
        }
        if path.slots.get(&slot).is_none_or(|held| held.value != value) {
            path.slots.insert(
                slot,
                Held {
                    value,
                    changed: true,
                },
            );
        }
    }

    pub(super) fn write_back_all(&mut self, path: &mut Path) {
        self.write_back(path, |_, _| true);
    }

    /// Readies the slots for a join, and gives the values of those that it carries.
    pub(super) fn hand_over_slots(&mut self, path: &mut Path, join: Node) -> Vec<Value> {
        let carried = self.plan.joins[&join].clone();
        self.write_back(path, |translator, slot| {
            let stays_changed = carried
                .iter()
                .any(|carried| carried.slot == slot && carried.changed);
            !stays_changed && translator.plan.is_seen_at(join, slot)
        });
        let value_of = |carried: &Carried| {
            let value = self.get_slot(path, carried.slot);
            self.emitter(path).typed(value, host_type(carried))
        };
        carried.iter().map(value_of).collect()
    }

    /// The other side of [`Self::hand_over_slots`]: each carried slot is a parameter of the join's block.
    pub(super) fn take_over_slots(&mut self, path: &mut Path, join: Node, block: Block) {
        for carried in &self.plan.joins[&join] {
            let value = self
                .expressions
                .opaque(self.builder.append_block_param(block, host_type(carried)));
            path.slots.insert(
                carried.slot,
                Held {
                    value,
                    changed: carried.changed,
                },
            );
        }
    }

    fn write_back(&mut self, path: &mut Path, is_wanted: impl Fn(&Self, Slot) -> bool) {
        for (slot, held) in path.slots.clone() {
            if held.changed && is_wanted(self, slot) {
                let (value, offset) = (path.settled(held.value), self.offset_of(slot));
                let value = self.emitter(path).bits(value);
                self.builder
                    .ins()
                    .store(MemFlagsData::trusted(), value, self.slots, offset);
                path.slots.insert(
                    slot,
                    Held {
                        changed: false,
                        ..held
                    },
                );
            }
        }
    }

    fn offset_of(&self, slot: Slot) -> i32 {
        assert!(
            (slot.0 as usize) < self.layout.slot_count,
            "a lifter named {slot:?}, which its machine lacks"
        );
        slot.0 as i32 * size_of::<i32>() as i32
    }
}

impl Path {
    /// The constant that an expression is known to equal on this path, or else the expression itself.
    pub(super) fn settled(&self, id: Id) -> Id {
        self.known.get(&id).copied().unwrap_or(id)
    }
}

fn host_type(carried: &Carried) -> Type {
    if carried.is_real { F32 } else { I32 }
}
