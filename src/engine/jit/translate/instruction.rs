//! Translates the micro-ops of one instruction: first everything that can fail, then its writes.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::{Path, Translator};
use crate::engine::jit::emit::Emitter;
use crate::engine::jit::expression::Id;
use crate::engine::jit::memory::{Direction, Location};
use crate::engine::jit::native::Ending;
use crate::engine::jit::region::Node;
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Flow, MicroOp, Order, Value};

/// How the instruction being translated hands itself to `step`.
struct Fallback {
    pc: Id,
    /// Made by the first check that needs it.
    way_out: Option<Block>,
}

/// A host address, in the form that a load or store instruction takes it.
type HostAddress = (ir::Value, i32);

impl Translator<'_, '_> {
    /// Gives the result of each micro-op, or `None` if the instruction always needs `step` and so ends the path.
    pub(super) fn translate_instruction(&mut self, path: &mut Path, node: Node) -> Option<Vec<Id>> {
        let lifted = &self.region.instructions[node];
        let nothing = self.expressions.constant(0);
        let fallback = &mut Fallback { pc: self.expressions.constant(lifted.pc as i32), way_out: None };
        if matches!(lifted.flow, Flow::Interpret) {
            self.require(path, nothing, fallback)?;
        }
        let (mut results, mut sets, mut stores) = (Vec::with_capacity(lifted.ops.len()), Vec::new(), Vec::new());
        for &op in &lifted.ops {
            let mut operand = |value| self.operand(value, &results);
            let result = match op {
                MicroOp::Get(slot) => self.get_slot(path, slot),
                MicroOp::Set(slot, value) => {
                    sets.push((slot, operand(value)));
                    nothing
                }
                MicroOp::Binary(op, left, right) => {
                    let [left, right] = [left, right].map(operand);
                    if op == BinaryOp::Divide {
                        self.require_safe_divisor(path, right, fallback)?;
                    }
                    self.expressions.binary(op, left, right)
                }
                MicroOp::Compare(comparison, order, left, right) => {
                    let [left, right] = [left, right].map(operand);
                    self.expressions.compare(comparison, order, left, right)
                }
                MicroOp::Select(condition, then, otherwise) => {
                    let [condition, then, otherwise] = [condition, then, otherwise].map(operand);
                    self.expressions.select(condition, then, otherwise)
                }
                MicroOp::Load(address) => {
                    let address = operand(address);
                    self.load(path, address, fallback)?
                }
                MicroOp::Store(address, value) => {
                    let [address, value] = [address, value].map(operand);
                    let location = Location::of(address, &self.expressions);
                    stores.push((location, self.locate(path, location, Direction::Store, fallback)?, value));
                    nothing
                }
                MicroOp::Require(condition) => {
                    let condition = operand(condition);
                    self.require(path, condition, fallback)?;
                    nothing
                }
            };
            results.push(path.settled(result));
        }

        for (location, host_address, value) in stores {
            self.store(path, location, host_address, value);
        }
        for (slot, value) in sets {
            self.set_slot(path, slot, value);
            // Computing a value now, if it will be read, keeps expressions shallow.
            let is_read =
                self.region.successors(node).into_iter().flatten().any(|next| self.plan.is_read_at(next, slot));
            if is_read && !self.layout.flag_slots.contains(&slot.0) {
                self.emitter(path).integer(value);
            }
        }
        path.uncharged += 1;
        Some(results)
    }

    pub(super) fn operand(&mut self, value: Value, results: &[Id]) -> Id {
        match value {
            Value::Constant(constant) => self.expressions.constant(constant),
            Value::Result(index) => results[index],
        }
    }

    /// Leaves the instruction to `step` if the condition is 0. Gives `None` if it always is.
    fn require(&mut self, path: &mut Path, condition: Id, fallback: &mut Fallback) -> Option<()> {
        match self.expressions.as_constant(path.settled(condition)) {
            Some(0) => {
                self.leave(path, fallback.pc, Ending::NeedsStep);
                return None;
            }
            Some(_) => return Some(()),
            None => {}
        }
        let test = self.emitter(path).condition(condition);
        if let Some(way_out) = fallback.way_out {
            let onward = self.builder.create_block();
            self.builder.ins().brif(test, onward, &[], way_out, &[]);
            self.builder.switch_to_block(onward);
        } else {
            fallback.way_out = Some(self.leave_unless(path, test, fallback.pc, Ending::NeedsStep));
        }
        self.assume(path, condition);
        Some(())
    }

    /// One test rules out both 0 and -1, the divisors with which the host's division can trap.
    fn require_safe_divisor(&mut self, path: &mut Path, divisor: Id, fallback: &mut Fallback) -> Option<()> {
        let (raised, one) = (self.expressions.add_constant(divisor, 1), self.expressions.constant(1));
        let is_safe = self.expressions.compare(Comparison::Greater, Order::Unsigned, raised, one);
        self.require(path, is_safe, fallback)
    }

    fn load(&mut self, path: &mut Path, address: Id, fallback: &mut Fallback) -> Option<Id> {
        let location = Location::of(address, &self.expressions);
        if let Some(value) = path.memory.content(location) {
            return Some(value);
        }
        let (pointer, displacement) = self.locate(path, location, Direction::Load, fallback)?;
        let loaded = self.builder.ins().load(I32, MemFlagsData::new().with_notrap(), pointer, displacement);
        let value = self.expressions.opaque(loaded);
        path.memory.note_load(location, value);
        Some(value)
    }

    fn store(&mut self, path: &mut Path, location: Location, (pointer, displacement): HostAddress, value: Id) {
        if path.memory.content(location).map(|content| path.settled(content)) != Some(path.settled(value)) {
            let stored = self.emitter(path).integer(value);
            self.builder.ins().store(MemFlagsData::new().with_notrap(), stored, pointer, displacement);
            path.memory.note_store(location, value);
        }
    }

    /// Makes sure that an access is allowed, and finds it in the host's memory. No access is made without this.
    fn locate(
        &mut self,
        path: &mut Path,
        location: Location,
        direction: Direction,
        fallback: &mut Fallback,
    ) -> Option<HostAddress> {
        let (Location { base, offset }, unit) = (location, self.layout.address_unit);
        let Some(base) = base else {
            let is_allowed = self.expressions.constant(self.layout.allows(offset as u32, direction).into());
            self.require(path, is_allowed, fallback)?;
            return Some((self.memory, offset * unit as i32));
        };
        let checked = match path.memory.covering_check(base, offset, direction) {
            Some(checked) => checked,
            None => {
                // Counting from the first allowed address lets one unsigned comparison test both ends.
                let allowed = self.layout.allowed(direction);
                let index = self.expressions.add_constant(base, offset - allowed.start as i32);
                let count = self.expressions.constant(allowed.len() as i32);
                let is_allowed = self.expressions.compare(Comparison::Less, Order::Unsigned, index, count);
                self.require(path, is_allowed, fallback)?;
                let mut emitter =
                    Emitter { builder: self.builder, expressions: &self.expressions, emitted: &mut path.emitted };
                let pointer =
                    || (emitter.element(self.memory, index, unit), i64::from(offset) - i64::from(allowed.start));
                path.memory.note_check(base, offset, direction, pointer)
            }
        };
        Some((checked.pointer, ((i64::from(offset) - checked.pointer_offset) * i64::from(unit)) as i32))
    }
}
