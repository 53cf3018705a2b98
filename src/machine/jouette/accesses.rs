//! The places that an instruction reads and writes, and which of them it only copies.

use super::{Instruction, Jouette, Kind, Opcode};
use crate::machine::real::Number;
use crate::machine::{Accesses, Place, Places};

impl Jouette {
    pub(super) fn accesses_of(&self, instruction: Instruction) -> Accesses {
        use Opcode::*;
        let (Instruction { opcode, operands }, mut reads, mut writes) = (instruction, Places::new(), Places::new());
        for (kind, register) in instruction.typed_operands().filter(|(kind, _)| kind.is_register()) {
            if kind == Kind::Destination { &mut writes } else { &mut reads }.push(Place::Register(register as u32));
        }
        let word = || Place::Memory(self.address_of(instruction) as u32);
        reads.extend((opcode == Load).then(word));
        writes.extend((opcode == Store).then(word));

        let mut accesses = Accesses::new(reads, writes);
        let [first, a, b] = operands.map(|register| Place::Register(register as u32));
        let is_r0 = |register: i32| self.image.registers[register as usize] == "R0";
        match opcode {
            Xor | Sub | Subr if a == b => accesses.uses.clear(),
            Muli if operands[2] == 0 => accesses.uses.clear(),
            Addi | Subi if operands[2] == 0 => accesses.mark_copied(a),
            Add | Sub if is_r0(operands[2]) => accesses.mark_copied(a),
            Add if is_r0(operands[1]) => accesses.mark_copied(b),
            Load => accesses.mark_copied(word()),
            Store => accesses.mark_copied(first),
            _ => {}
        }
        let type_if = |is_real: bool| Some(if is_real { Number::Float } else { Number::Integer });
        Accesses {
            input_type: type_if(opcode.form().contains(&Kind::RealSource)),
            result_type: type_if(opcode.gives_real()),
            ..accesses
        }
    }
}
