//! Translates the micro-ops of one instruction: first everything that can fail, then its writes.

use cranelift_codegen::ir::{Block, InstBuilder};

use super::{Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::layout::Direction;
use crate::engine::jit::memory::Location;
use crate::engine::jit::native::Ending;
use crate::engine::jit::region::Node;
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Flow, MicroOp, Order, Value};

/// How the instruction being translated hands itself to `step`.
pub struct Fallback {
    pc: Id,
    /// Made by the first check that needs it.
    way_out: Option<Block>,
}

impl Translator<'_, '_> {
    /// Gives the result of each micro-op, or `None` if the instruction always needs `step` and so ends the path.
    pub(super) fn translate_instruction(&mut self, path: &mut Path, node: Node) -> Option<Vec<Id>> {
        let lifted = &self.region.instructions[node];
        let nothing = self.expressions.constant(0);
        let fallback = &mut Fallback {
            pc: self.expressions.constant(lifted.pc as i32),
            way_out: None,
        };
        if matches!(lifted.flow, Flow::Interpret) {
            self.require(path, nothing, fallback)?;
        }
        let (mut results, mut sets, mut stores) =
            (Vec::with_capacity(lifted.ops.len()), Vec::new(), Vec::new());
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
                    self.binary(path, op, left, right, fallback)?
                }
                MicroOp::Convert(conversion, value) => {
                    let value = operand(value);
                    self.expressions.convert(conversion, value)
                }
                MicroOp::Compare(comparison, order, left, right) => {
                    let [left, right] = [left, right].map(operand);
                    self.expressions.compare(comparison, order, left, right)
                }
                MicroOp::Select(condition, then, otherwise) => {
                    let [condition, then, otherwise] = [condition, then, otherwise].map(operand);
                    self.expressions.select(condition, then, otherwise)
                }
                MicroOp::Load(address, field) => {
                    let address = operand(address);
                    let location = Location::of(address, field, &mut self.expressions);
                    self.load(path, location, fallback)?
                }
                MicroOp::Store(address, field, value) => {
                    let [address, value] = [address, value].map(operand);
                    let location = Location::of(address, field, &mut self.expressions);
                    stores.push((
                        location,
                        self.locate(path, location, Direction::Store, fallback)?,
                        value,
                    ));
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
            let is_read = self
                .region
                .successors(node)
                .into_iter()
                .flatten()
                .any(|next| self.plan.is_read_at(next, slot));
            if is_read && !self.layout.flag_slots.contains(&slot.0) {
                self.emitter(path).bits(value);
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
            // One test rules out both 0 and -1, the divisors with which the host's division can trap.
            _ if op.is_division() => {
                let (raised, one) = (
                    self.expressions.add_constant(right, 1),
                    self.expressions.constant(1),
                );
                self.expressions
                    .compare(Comparison::Greater, Order::Unsigned, raised, one)
            }
            BinaryOp::Real(_) => {
                self.expressions
                    .compare(Comparison::Equal, Order::Real, result, result)
            }
            _ => return Some(result),
        };
        self.require(path, is_safe, fallback).and(Some(result))
    }
}
