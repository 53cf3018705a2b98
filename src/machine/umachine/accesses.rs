//! The places that an instruction reads and writes, and which of them it only copies.

use super::{Instruction, Operand, Operation, SP, Side, State};
use crate::machine::{Accesses, Place, Places};

impl State {
    pub fn accesses_of(&self, instruction: &Instruction) -> Accesses {
        let (form, mut accesses, mut sp) = (instruction.opcode.form(), Accesses::default(), self.sp());
        for operand in &instruction.operands[..form.source_count()] {
            let place = self.place_of(operand, sp, &mut accesses.reads);
            accesses.reads.extend(place);
        }
        if form.from == Side::Stack {
            let count = form.operation.input_count() as i32;
            sp = sp.wrapping_sub(count);
            accesses.reads.extend((0..count).map(|above| Place::Memory(sp.wrapping_add(above) as u32)));
        }
        let is_constant = matches!(instruction.operands[0], Operand::Constant(_));
        let moved = accesses.reads.last().copied().filter(|_| form.operation == Operation::Move && !is_constant);
        if form.operation.has_result() && form.to == Side::Stack {
            accesses.writes.push(Place::Memory(sp as u32));
            sp = sp.wrapping_add(1);
        } else if form.operation.has_result() {
            accesses.writes.extend(self.place_of(&instruction.operands[form.source_count()], sp, &mut accesses.reads));
        }
        if sp != self.sp() {
            accesses.writes.push(Place::Register(SP.into()));
        }
        let mut accesses = Accesses::new(accesses.reads, accesses.writes);
        moved.into_iter().for_each(|moved| accesses.mark_copied(moved));
        accesses
    }

    /// The place that an operand stands for. Those that are read on the way to it are added to `reads`.
    fn place_of(&self, operand: &Operand, sp: i32, reads: &mut Places) -> Option<Place> {
        match *operand {
            Operand::Register(number) => Some(Place::Register(number.into())),
            Operand::Cell(offset, base) | Operand::Indirect(offset, base) => {
                reads.push(Place::Register(base.into()));
                let pointer = if base == SP { sp } else { self.registers[usize::from(base)].as_integer()? };
                let address = pointer.wrapping_add(offset) as u32;
                if matches!(operand, Operand::Cell(..)) {
                    return Some(Place::Memory(address));
                }
                reads.push(Place::Memory(address));
                Some(Place::Memory(self.cells.get(address as usize)?.as_integer()? as u32))
            }
            _ => None,
        }
    }
}
