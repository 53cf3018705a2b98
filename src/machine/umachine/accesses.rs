//! The places that an instruction reads and writes, and which of them it only copies.

use super::{Instruction, Operand, Operation, SP, Side, State};
use crate::machine::{Accesses, Place};

impl State {
    pub fn note_accesses_of(&self, instruction: &Instruction, accesses: &mut Accesses) {
        let form = instruction.opcode.form();
        let mut sp = self.sp();
        let mut last_input = None;
        for operand in &instruction.operands[..form.source_count()] {
            last_input = self.place_of(operand, sp, accesses);
            if let Some(place) = last_input {
                accesses.read(place);
            }
        }
        if form.from == Side::Stack {
            let count = form.operation.input_count() as i32;
            sp = sp.wrapping_sub(count);
            for above in 0..count {
                let cell = Place::Memory(sp.wrapping_add(above) as u32);
                accesses.read(cell);
                last_input = Some(cell);
            }
        }

        if form.operation.has_result() {
            if form.to == Side::Stack {
                accesses.writes.push(Place::Memory(sp as u32));
                sp = sp.wrapping_add(1);
            } else {
                let operand = &instruction.operands[form.source_count()];
                if let Some(place) = self.place_of(operand, sp, accesses) {
                    accesses.writes.push(place);
                }
            }
        }
        if sp != self.sp() {
            accesses.writes.push(Place::Register(SP.into()));
        }
        if form.operation == Operation::Move
            && let Some(moved) = last_input
        {
            accesses.mark_copied(moved);
        }
    }

    /// The place that an operand stands for. Those that are read on the way to it are noted.
    #[inline(always)]
    fn place_of(&self, operand: &Operand, sp: i32, accesses: &mut Accesses) -> Option<Place> {
        match *operand {
            Operand::Register(number) => Some(Place::Register(number.into())),
            Operand::Cell(offset, base) => Some(Place::Memory(
                self.address_from(base, offset, sp, accesses)?,
            )),
            Operand::Indirect(offset, base) => {
                let address = self.address_from(base, offset, sp, accesses)?;
                accesses.read(Place::Memory(address));
                let pointer = self.cells.get(address as usize)?.as_integer()?;
                Some(Place::Memory(pointer as u32))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn address_from(&self, base: u8, offset: i32, sp: i32, accesses: &mut Accesses) -> Option<u32> {
        accesses.read(Place::Register(base.into()));
        let pointer = match base {
            SP => Some(sp),
            _ => self.registers[usize::from(base)].as_integer(),
        };
        let address = pointer.unwrap_or(0).wrapping_add(offset) as u32;
        accesses.bases.push((Place::Register(base.into()), address));
        // A base that holds no integer leads nowhere.
        pointer?;
        Some(address)
    }
}
