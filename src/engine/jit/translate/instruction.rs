//! Translates the micro-ops of one instruction: first everything that can fail, then its writes.

use cranelift_codegen::ir::{Block, InstBuilder};

use super::access::HostAddress;
use super::{Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::layout::Direction;
use crate::engine::jit::memory::Location;
use crate::engine::jit::native::Ending;
use crate::engine::jit::region::Node;
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Flow, MicroOp, Order, Slot, Value};

/// How the instruction being translated hands itself to `step`.
pub struct Fallback {
    pc: Id,
    /// Made by the first check that needs it.
    way_out: Option<Block>,
}

/// The writes of an instruction. They wait until all that can fail has passed.
#[derive(Default)]
struct Writes {
    slots: Vec<(Slot, Id)>,
    memory: Vec<(Location, HostAddress, Id)>,
}

impl Translator<'_, '_> {
    /// Gives the result of each micro-op, or `None` if the instruction always needs `step` and so
    /// ends the path.
    pub(super) fn translate_instruction(&mut self, path: &mut Path, node: Node) -> Option<Vec<Id>> {
        let lifted = &self.region.instructions[node];
        let mut fallback = Fallback {
            pc: self.expressions.constant(lifted.pc as i32),
            way_out: None,
        };
        if matches!(lifted.flow, Flow::Interpret) {
            self.leave(path, fallback.pc, Ending::NeedsStep);
            return None;
        }

        let mut results = Vec::with_capacity(lifted.ops.len());
        let mut writes = Writes::default();
        for &op in &lifted.ops {
            let result = self.translate_op(path, op, &results, &mut writes, &mut fallback)?;
            results.push(path.settled(result));
        }
        self.make_writes(path, node, writes);
        path.uncharged += 1;
        Some(results)
    }

    /// Gives the result of a micro-op. For one that has none, any value will do.
    fn translate_op(
        &mut self,
        path: &mut Path,
        op: MicroOp,
        results: &[Id],
        writes: &mut Writes,
        fallback: &mut Fallback,
    ) -> Option<Id> {
        match op {
            MicroOp::Get(slot) => Some(self.get_slot(path, slot)),
            MicroOp::Set(slot, value) => {
                let value = self.operand(value, results);
                writes.slots.push((slot, value));
                Some(value)
            }
            MicroOp::Binary(op, left, right) => {
                let left = self.operand(left, results);
                let right = self.operand(right, results);
                self.binary(path, op, left, right, fallback)
            }
            MicroOp::Convert(conversion, value) => {
                let value = self.operand(value, results);
                Some(self.expressions.convert(conversion, value))
            }
            MicroOp::Compare(comparison, order, left, right) => {
                let left = self.operand(left, results);
                let right = self.operand(right, results);
                Some(self.expressions.compare(comparison, order, left, right))
            }
            MicroOp::Select(condition, then, otherwise) => {
                let condition = self.operand(condition, results);
                let then = self.operand(then, results);
                let otherwise = self.operand(otherwise, results);
                Some(self.expressions.select(condition, then, otherwise))
            }
            MicroOp::Load(address, field) => {
                let address = self.operand(address, results);
                let location = Location::of(address, field, &mut self.expressions);
                self.load(path, location, fallback)
            }
            MicroOp::Store(address, field, value) => {
                let address = self.operand(address, results);
                let value = self.operand(value, results);
                let location = Location::of(address, field, &mut self.expressions);
                let on_host = self.locate(path, location, Direction::Store, fallback)?;
                writes.memory.push((location, on_host, value));
                Some(value)
            }
            MicroOp::Require(condition) => {
                let condition = self.operand(condition, results);
                self.require(path, condition, fallback)?;
                Some(condition)
            }
        }
    }

    fn make_writes(&mut self, path: &mut Path, node: Node, writes: Writes) {
        for (location, on_host, value) in writes.memory {
            self.store(path, location, on_host, value);
        }
        for (slot, value) in writes.slots {
            self.set_slot(path, slot, value);
            // Computing a value now, if it will be read, keeps expressions shallow.
            let mut successors = self.region.inner_successors(node);
            let is_read = successors.any(|next| self.plan.is_read_at(next, slot));
            if is_read && !self.layout.flag_slots.contains(&slot.0) {
                self.emitter(path).bits(value);
            }
        }
    }

    pub(super) fn operand(&mut self, value: Value, results: &[Id]) -> Id {
        match value {
            Value::Constant(constant) => self.expressions.constant(constant),
            Value::Result(index) => results[index],
        }
    }

    /// Leaves the instruction to `step` if the condition is 0. Gives `None` if it always is.
    pub(super) fn require(
        &mut self,
        path: &mut Path,
        condition: Id,
        fallback: &mut Fallback,
    ) -> Option<()> {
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

    fn binary(
        &mut self,
        path: &mut Path,
        op: BinaryOp,
        left: Id,
        right: Id,
        fallback: &mut Fallback,
    ) -> Option<Id> {
        let result = self.expressions.binary(op, left, right);
        let is_safe = match op {
            // One test rules out both 0 and -1, the divisors with which the host can trap.
            _ if op.is_division() => {
                let raised = self.expressions.add_constant(right, 1);
                let one = self.expressions.constant(1);
                self.expressions
                    .compare(Comparison::Greater, Order::Unsigned, raised, one)
            }
            // Only a NaN is not equal to itself.
            BinaryOp::Real(_) => {
                self.expressions
                    .compare(Comparison::Equal, Order::Real, result, result)
            }
            _ => return Some(result),
        };
        self.require(path, is_safe, fallback)?;
        Some(result)
    }
}
