//! The places that an instruction reads and writes, and which of them it only copies.

use super::Opcode::*;
use super::system::{Request, Service};
use super::{Format, Instruction, Register, Rv32};
use crate::machine::{Accesses, Place};

impl Rv32 {
    pub(super) fn note_accesses_of(&self, instruction: Instruction, accesses: &mut Accesses) {
        let Instruction {
            opcode,
            rd,
            rs1,
            rs2,
            immediate,
        } = instruction;
        if opcode == Ecall {
            return self.note_system_call(accesses);
        }
        read(accesses, rs1);
        read(accesses, rs2);
        write(accesses, rd);

        // `a - a` is 0 whatever `a` holds, and `a + 0` is how a compiler writes a copy.
        let is_by_zero = rs2 == Register::ZERO && immediate == 0;
        match opcode {
            Xor | Sub if rs1 == rs2 => accesses.uses.clear(),
            Andi if immediate == 0 => accesses.uses.clear(),
            Addi | Ori | Add | Or if is_by_zero => accesses.mark_copied(place(rs1)),
            Add | Or if rs1 == Register::ZERO => accesses.mark_copied(place(rs2)),
            Add | Addi | Sub => accesses.adds = true,
            _ if opcode.format() == Format::Load => self.note_load(instruction, accesses),
            _ if opcode.format() == Format::Store => self.note_store(instruction, accesses),
            _ => {}
        }
    }

    fn note_load(&self, instruction: Instruction, accesses: &mut Accesses) {
        let address = self.address_of(instruction);
        accesses.bases.push((place(instruction.rs1), address));
        accesses.width = instruction.opcode.width() as u32;
        accesses.read(Place::Memory(address));
        accesses.mark_copied(Place::Memory(address));
    }

    fn note_store(&self, instruction: Instruction, accesses: &mut Accesses) {
        let address = self.address_of(instruction);
        accesses.bases.push((place(instruction.rs1), address));
        accesses.width = instruction.opcode.width() as u32;
        accesses.writes.push(Place::Memory(address));
        // A store that is not aligned may reach into the next word.
        let last_word = address.wrapping_add(instruction.opcode.width() as u32 - 1) & !3;
        if last_word > address {
            accesses.writes.push(Place::Memory(last_word));
        }
        accesses.mark_copied(place(instruction.rs2));
        // Part of a word says nothing about the rest.
        if instruction.opcode != Sw {
            accesses.copies.clear();
        }
    }

    fn note_system_call(&self, accesses: &mut Accesses) {
        accesses.may_vary = true;
        let service = self.service();
        let calls = &self.surroundings.calls;
        read(accesses, calls.number);
        let mut argument_count = service.argument_count();
        let mut has_result = service.has_result();
        if service == Service::Allocator {
            read(accesses, Register::A6);
            let request = Request::numbered(self.get(Register::A6));
            if matches!(request, Some(Request::Free | Request::Resize)) {
                accesses.frees = Some(self.get(self.argument_register(0)) as u32);
            }
            argument_count = request.map_or(0, Request::argument_count);
            has_result = request.is_some_and(|request| request != Request::Free);
        }

        for index in 0..argument_count {
            read(accesses, self.argument_register(index));
        }
        if has_result {
            write(accesses, Register::A0);
        }
        accesses.may_fill = true;
    }
}

fn place(register: Register) -> Place {
    Place::Register(register.number())
}

fn read(accesses: &mut Accesses, register: Register) {
    if register != Register::ZERO {
        accesses.read(place(register));
    }
}

fn write(accesses: &mut Accesses, register: Register) {
    if register != Register::ZERO {
        accesses.writes.push(place(register));
    }
}
