//! The places that an instruction reads and writes, and which of them it only copies.

use super::{Format, Instruction, Opcode, Register, Rv32, call};
use crate::machine::{Accesses, Place, Places};

impl Rv32 {
    pub(super) fn accesses_of(&self, instruction: Instruction) -> Accesses {
        use Opcode::*;
        let (Instruction { opcode, rd, rs1, rs2, immediate }, zero) = (instruction, Register::ZERO);
        let (read, written) = match (opcode, self.get(Register::A7)) {
            (Ecall, call::READ_INTEGER | call::READ_BYTE) => ([Register::A7, zero], Register::A0),
            (Ecall, call::EXIT) => ([Register::A7, zero], rd),
            (Ecall, _) => ([Register::A7, Register::A0], rd),
            _ => ([rs1, rs2], rd),
        };
        let place = |register: Register| Place::Register(register.number());
        let places = |registers: &[Register]| -> Places {
            registers.iter().copied().filter(|&own| own != zero).map(place).collect()
        };
        let (mut reads, mut writes, address) = (places(&read), places(&[written]), self.address_of(instruction));
        reads.extend((opcode.format() == Format::Load).then_some(Place::Memory(address)));
        if opcode.format() == Format::Store {
            // A store that is not aligned may reach into the next word.
            let last = address.wrapping_add(opcode.width() as u32 - 1) & !3;
            writes.extend([address].into_iter().chain((last > address).then_some(last)).map(Place::Memory));
        }

        let mut accesses = Accesses::new(reads, writes);
        match opcode {
            Xor | Sub if rs1 == rs2 => accesses.uses.clear(),
            Andi if immediate == 0 => accesses.uses.clear(),
            Addi | Ori | Add | Or if (rs2, immediate) == (zero, 0) => accesses.mark_copied(place(rs1)),
            Add | Or if rs1 == zero => accesses.mark_copied(place(rs2)),
            _ if opcode.format() == Format::Load => accesses.mark_copied(Place::Memory(address)),
            _ if opcode.format() == Format::Store => accesses.mark_copied(place(rs2)),
            _ => {}
        }
        // Part of a word says nothing about the rest.
        if matches!(opcode, Sb | Sh) {
            accesses.copies.clear();
        }
        accesses
    }
}
