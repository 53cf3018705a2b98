//! Keeps the machine's slots in host registers, and writes them back only when someone could tell.

use cranelift_codegen::ir::types::{F32, I32};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Type, Value};

use super::{Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::plan::Carried;
use crate::engine::jit::region::Node;
use crate::machine::micro::Slot;

/// Each way out writes back every changed slot, so without a limit the code could be quadratic.
const MOST_HELD: usize = 48;

/// Slots are aligned, and always there.
const SLOTS: MemFlagsData = MemFlagsData::trusted();

/// The value of a slot on one path.
#[derive(Clone, Copy)]
pub struct Held {
    value: Id,
    /// Whether the machine's copy is out of date.
    changed: bool,
}

impl Translator<'_, '_> {
    pub(super) fn get_slot(&mut self, path: &mut Path, slot: Slot) -> Id {
        if let Some(value) = self.layout.frozen_value(slot) {
            return self.expressions.constant(value);
        }
        if let Some(held) = path.slots.get(&slot) {
            return path.settled(held.value);
        }
        let offset = self.offset_of(slot);
        let loaded = self.builder.ins().load(I32, SLOTS, self.slots, offset);
        let value = self.expressions.opaque(loaded);
        path.hold(slot, value, false);
        value
    }

    pub(super) fn set_slot(&mut self, path: &mut Path, slot: Slot, value: Id) {
        if path.slots.len() >= MOST_HELD {
            self.write_back_all(path);
            path.slots.clear();
        }
        if path.slots.get(&slot).is_none_or(|held| held.value != value) {
            path.hold(slot, value, true);
        }
    }

    pub(super) fn write_back_all(&mut self, path: &mut Path) {
        for slot in path.changed_slots() {
            self.write_back(path, slot);
        }
    }

    /// Readies the slots for a join, and gives the values of those that it carries.
    pub(super) fn hand_over_slots(&mut self, path: &mut Path, join: Node) -> Vec<Value> {
        let carried = self.plan.joins[&join].clone();
        for slot in path.changed_slots() {
            let stays_changed = carried.iter().any(|each| each.slot == slot && each.changed);
            if !stays_changed && self.plan.is_seen_at(join, slot) {
                self.write_back(path, slot);
            }
        }

        let mut values = Vec::new();
        for each in &carried {
            let value = self.get_slot(path, each.slot);
            values.push(self.emitter(path).typed(value, host_type(each)));
        }
        values
    }

    /// The other side of [`Self::hand_over_slots`]: each carried slot is a parameter of the join's
    /// block.
    pub(super) fn take_over_slots(&mut self, path: &mut Path, join: Node, block: Block) {
        for carried in &self.plan.joins[&join] {
            let parameter = self.builder.append_block_param(block, host_type(carried));
            let value = self.expressions.opaque(parameter);
            path.hold(carried.slot, value, carried.changed);
        }
    }

    fn write_back(&mut self, path: &mut Path, slot: Slot) {
        let value = path.slots[&slot].value;
        let settled = path.settled(value);
        let bits = self.emitter(path).bits(settled);
        let offset = self.offset_of(slot);
        self.builder.ins().store(SLOTS, bits, self.slots, offset);
        path.hold(slot, value, false);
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
    fn hold(&mut self, slot: Slot, value: Id, changed: bool) {
        self.slots.insert(slot, Held { value, changed });
    }

    fn changed_slots(&self) -> Vec<Slot> {
        let changed = self.slots.iter().filter(|(_, held)| held.changed);
        changed.map(|(&slot, _)| slot).collect()
    }

    /// The constant that an expression is known to equal on this path, or else the expression.
    pub(super) fn settled(&self, id: Id) -> Id {
        self.known.get(&id).copied().unwrap_or(id)
    }
}

fn host_type(carried: &Carried) -> Type {
    if carried.is_real { F32 } else { I32 }
}
