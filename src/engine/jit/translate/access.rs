//! Translates loads and stores. Every access to guest memory is made here, and only after `locate`
//! has guarded it.

use std::ops::Range;

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::instruction::Fallback;
use super::{Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::layout::Direction;
use crate::engine::jit::memory::{Location, Pointer, Reach};
use crate::machine::Comparison;
use crate::machine::micro::Order;

/// A host address, in the form that a load or store instruction takes it.
#[derive(Clone, Copy)]
pub struct HostAddress {
    pointer: Value,
    offset: i32,
}

/// Guest addresses need not be aligned on the host.
const GUEST: MemFlagsData = MemFlagsData::new().with_notrap();

impl Translator<'_, '_> {
    pub(super) fn load(
        &mut self,
        path: &mut Path,
        location: Location,
        fallback: &mut Fallback,
    ) -> Option<Id> {
        if let Some(value) = path.memory.content(location) {
            return Some(value);
        }
        let address = self.locate(path, location, Direction::Load, fallback)?;
        let next = self.builder.ins();
        let loaded = match location.field.length {
            1 => next.uload8(I32, GUEST, address.pointer, address.offset),
            2 => next.uload16(I32, GUEST, address.pointer, address.offset),
            _ => next.load(I32, GUEST, address.pointer, address.offset),
        };
        let value = self.expressions.opaque(loaded);
        path.memory.note_load(location, value);
        Some(value)
    }

    pub(super) fn store(
        &mut self,
        path: &mut Path,
        location: Location,
        address: HostAddress,
        value: Id,
    ) {
        if let Some(content) = path.memory.content(location)
            && path.settled(content) == path.settled(value)
        {
            // It is there already.
            return;
        }
        let stored = match location.field.length {
            1 | 2 => self.emitter(path).integer(value),
            _ => self.emitter(path).bits(value),
        };
        let next = self.builder.ins();
        match location.field.length {
            1 => next.istore8(GUEST, stored, address.pointer, address.offset),
            2 => next.istore16(GUEST, stored, address.pointer, address.offset),
            _ => next.store(GUEST, stored, address.pointer, address.offset),
        };
        let unit = self.layout.address_unit;
        path.memory.note_store(location, value, unit);
    }

    /// Makes sure that an access is allowed, and finds it in the host's memory.
    pub(super) fn locate(
        &mut self,
        path: &mut Path,
        location: Location,
        direction: Direction,
        fallback: &mut Fallback,
    ) -> Option<HostAddress> {
        let allowed = self.layout.allowed(location.field, direction);
        let first_byte = location.first_byte(self.layout.address_unit);

        // A constant address is checked now, once and for all.
        let Some(base) = location.base else {
            let is_allowed = allowed.contains(&(location.offset as u32));
            let condition = self.expressions.constant(is_allowed.into());
            self.require(path, condition, fallback)?;
            return Some(HostAddress {
                pointer: self.memory,
                offset: first_byte as i32,
            });
        };

        let reach = Reach {
            base,
            bounds: location.field.bounds,
            first: location.offset,
            last: location.offset + self.layout.further_units(location.field),
            direction,
        };
        let pointer = match path.memory.pointer_for(&reach) {
            Some(pointer) if path.memory.covers(&reach) => pointer,
            _ => self.check(path, &reach, allowed, fallback)?,
        };
        Some(HostAddress {
            pointer: pointer.value,
            offset: (first_byte - pointer.byte) as i32,
        })
    }

    /// Leaves the instruction to `step` unless its first address is among those `allowed`.
    fn check(
        &mut self,
        path: &mut Path,
        reach: &Reach,
        allowed: Range<u32>,
        fallback: &mut Fallback,
    ) -> Option<Pointer> {
        // Counting from the first allowed address lets one unsigned comparison test both ends.
        let shift = reach.first - allowed.start as i32;
        let index = self.expressions.add_constant(reach.base, shift);
        let count = self.expressions.constant(allowed.len() as i32);
        let is_allowed = self
            .expressions
            .compare(Comparison::Less, Order::Unsigned, index, count);
        self.require(path, is_allowed, fallback)?;

        let memory = self.memory;
        let unit = self.layout.address_unit;
        let pointer = match path.memory.pointer_for(reach) {
            Some(pointer) => pointer,
            None => Pointer {
                value: self.emitter(path).element(memory, index, unit),
                byte: i64::from(shift) * i64::from(unit),
            },
        };
        path.memory.note_check(reach, pointer);
        Some(pointer)
    }
}
