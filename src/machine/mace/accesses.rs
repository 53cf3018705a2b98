//! The places that an instruction reads and writes, and which of them it only copies.

use smallvec::smallvec;

use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D};
use super::{Form, Instruction, Mace, Opcode};
use crate::machine::{Accesses, Place, Places};

impl Mace {
    pub(super) fn accesses_of(&self, instruction: Instruction) -> Accesses {
        use Opcode::*;
        if self.version.lacks(instruction.opcode()) {
            return Accesses::default();
        }
        let [d, a, b] =
            [instruction.d(), instruction.a(), instruction.b()].map(|number| Place::Register(number.into()));
        let word_at = |address: i32| Place::Memory(address as u32);
        let (d_value, opcode) = (self.register(instruction.d()), instruction.opcode());
        let (mut reads, mut writes): (Places, Places) = match (opcode.form(), opcode) {
            (Form::Ternary, _) => {
                let mut reads: Places = if opcode == Neg { smallvec![b] } else { smallvec![a, b] };
                reads.extend(instruction.has(INDIRECT_B).then(|| word_at(self.register(instruction.b()))));
                reads.extend(instruction.has(INDIRECT_D).then_some(d));
                reads.extend(instruction.has(CARRY).then_some(Place::Flags));
                (reads, smallvec![if instruction.has(INDIRECT_D) { word_at(d_value) } else { d }, Place::Flags])
            }
            (Form::Binary, _) => (smallvec![a], smallvec![d, Place::Flags]),
            (Form::Bare, _) | (_, Bt | Bf) => (smallvec![], smallvec![]),
            (Form::Branch, _) => (smallvec![Place::Flags], smallvec![]),
            (_, Mova | Read) => (smallvec![], smallvec![d]),
            (_, Load) => (smallvec![word_at(instruction.address())], smallvec![d]),
            (_, Store) => (smallvec![d], smallvec![word_at(instruction.address())]),
            (_, Jsr) => (smallvec![d], smallvec![d, word_at(d_value.wrapping_sub(1))]),
            (_, Ret) => (smallvec![d, word_at(d_value)], smallvec![d]),
            (_, Write) => (smallvec![d], smallvec![]),
            (_, Xpsw) => (smallvec![d, Place::Flags], smallvec![d, Place::Flags]),
            (Form::Unary, _) => (smallvec![Place::Flags], smallvec![d, Place::Flags]),
        };
        for places in [&mut reads, &mut writes] {
            places.retain(|place| *place != Place::Register(0));
        }
        let mut accesses = Accesses::new(reads, writes);
        let last_operand = if instruction.has(INDIRECT_B) { word_at(self.register(instruction.b())) } else { b };
        let (zero, is_by_zero) = (Place::Register(0), instruction.immediate() == 0);
        match opcode {
            Sub | Eorb if a == last_operand => accesses.uses.retain(|used| *used != a),
            Muli | Andbi | Andli if is_by_zero => accesses.uses.clear(),
            Addi | Subi | Orbi if is_by_zero => accesses.mark_copied(a),
            Add | Sub | Orb if last_operand == zero => accesses.mark_copied(a),
            Add | Orb if a == zero => accesses.mark_copied(last_operand),
            Load => accesses.mark_copied(word_at(instruction.address())),
            Store => accesses.mark_copied(d),
            Xpsw => (accesses.uses, accesses.copies) = (smallvec![], smallvec![(d, Place::Flags), (Place::Flags, d)]),
            _ => {}
        }
        accesses.copies.retain(|(from, to)| ![*from, *to].contains(&zero));
        accesses
    }
}
