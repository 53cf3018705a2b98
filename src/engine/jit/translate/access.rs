//! Translates loads and stores. Every access to guest memory is made here, and only after `locate` has guarded it.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::instruction::Fallback;
use super::{Path, Translator};
use crate::engine::jit::emit::Emitter;
use crate::engine::jit::expression::Id;
use crate::engine::jit::layout::Direction;
use crate::engine::jit::memory::Location;
use crate::machine::Comparison;
use crate::machine::micro::Order;

/// A host address, in the form that a load or store instruction takes it.
pub type HostAddress = (Value, i32);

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
        let (pointer, displacement) = self.locate(path, location, Direction::Load, fallback)?;
        let loaded = match location.field.length {
            1 => self.builder.ins().uload8(I32, GUEST, pointer, displacement),
            2 => self
                .builder
                .ins()
                .uload16(I32, GUEST, pointer, displacement),
            _ => self.builder.ins().load(I32, GUEST, pointer, displacement),
        };
        let value = self.expressions.opaque(loaded);
        path.memory.note_load(location, value);
        Some(value)
    }

    pub(super) fn store(
        &mut self,
        path: &mut Path,
        location: Location,
        (pointer, displacement): HostAddress,
        value: Id,
    ) {
        if path
            .memory
            .content(location)
            .map(|content| path.settled(content))
            == Some(path.settled(value))
        {
            return;
        }
        let length = location.field.length;
        let stored = if length < 4 {
            self.emitter(path).integer(value)
        } else {
            self.emitter(path).bits(value)
        };
        match length {
            1 => self
                .builder
                .ins()
                .istore8(GUEST, stored, pointer, displacement),
            2 => self
                .builder
                .ins()
                .istore16(GUEST, stored, pointer, displacement),
            _ => self
                .builder
                .ins()
                .store(GUEST, stored, pointer, displacement),
        };
        path.memory
            .note_store(location, value, self.layout.address_unit);
    }

    /// Makes sure that an access is allowed, and finds it in the host's memory.
    pub(super) fn locate(
        &mut self,
        path: &mut Path,
        location: Location,
        direction: Direction,
        fallback: &mut Fallback,
    ) -> Option<HostAddress> {
        let (
            Location {
                base,
                offset,
                field,
            },
            unit,
        ) = (location, self.layout.address_unit);
        let allowed = self.layout.allowed(field, direction);
        let Some(base) = base else {
            let is_allowed = self
                .expressions
                .constant(allowed.contains(&(offset as u32)).into());
            self.require(path, is_allowed, fallback)?;
            return Some((self.memory, location.first_byte(unit) as i32));
        };
        let offsets = offset..=offset + self.layout.further_units(field);
        let checked = match path.memory.covering_check(base, field, &offsets, direction) {
            Some(checked) => checked,
            None => {
                // Counting from the first allowed address lets one unsigned comparison test both ends.
                let shift = offset - allowed.start as i32;
                let (index, count) = (
                    self.expressions.add_constant(base, shift),
                    self.expressions.constant(allowed.len() as i32),
                );
                let is_allowed =
                    self.expressions
                        .compare(Comparison::Less, Order::Unsigned, index, count);
                self.require(path, is_allowed, fallback)?;
                let mut emitter = Emitter {
                    builder: self.builder,
                    expressions: &self.expressions,
                    emitted: &mut path.emitted,
                };
                let pointer = || {
                    (
                        emitter.element(self.memory, index, unit),
                        i64::from(shift) * i64::from(unit),
                    )
                };
                path.memory
                    .note_check(base, field, &offsets, direction, pointer)
            }
        };
        Some((
            checked.pointer,
            (location.first_byte(unit) - checked.pointer_byte) as i32,
        ))
    }
}
