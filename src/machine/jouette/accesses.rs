//! The places that an instruction reads and writes, and which of them it only copies.

use super::{Instruction, Jouette, Kind, Opcode};
use crate::machine::real::Number;
use crate::machine::{Accesses, Place};

impl Jouette {
    pub(super) fn note_accesses_of(&self, instruction: Instruction, accesses: &mut Accesses) {
        use Opcode::*;
        let Instruction { opcode, operands } = instruction;
        for (kind, register) in instruction.typed_operands() {
            if kind == Kind::Destination {
                accesses.writes.push(Place::Register(register as u32));
            } else if kind.is_register() {
                accesses.read(Place::Register(register as u32));
            }
        }

        // `a - a` is 0 whatever `a` holds, and `a + 0` is how a compiler writes a copy.
        let first = Place::Register(operands[0] as u32);
        let a = Place::Register(operands[1] as u32);
        let b = Place::Register(operands[2] as u32);
        let is_r0 = |register: i32| self.image.registers[register as usize] == "R0";
        match opcode {
            Xor | Sub | Subr if a == b => accesses.uses.clear(),
            Muli if operands[2] == 0 => accesses.uses.clear(),
            Addi | Subi if operands[2] == 0 => accesses.mark_copied(a),
            Add | Sub if is_r0(operands[2]) => accesses.mark_copied(a),
            Add if is_r0(operands[1]) => accesses.mark_copied(b),
            Load => {
                let word = Place::Memory(self.address_of(instruction) as u32);
                accesses.read(word);
                accesses.mark_copied(word);
            }
            Store => {
                let word = Place::Memory(self.address_of(instruction) as u32);
                accesses.writes.push(word);
                accesses.mark_copied(first);
            }
            _ => {}
        }
        accesses.input_type = Some(number_type(opcode.form().contains(&Kind::RealSource)));
        accesses.result_type = Some(number_type(opcode.gives_real()));
    }
}

fn number_type(is_real: bool) -> Number {
    if is_real {
        Number::Float
    } else {
        Number::Integer
    }
}
