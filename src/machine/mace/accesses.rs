//! The places that an instruction reads and writes, for traces and for the messages of faults.

use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D};
use super::{Form, Instruction, Mace, Opcode};
use crate::machine::{Accesses, Place};

impl Mace {
    pub(super) fn accesses_of(&self, instruction: Instruction) -> Accesses {
        use Opcode::*;
        let [d, a, b] =
            [instruction.d(), instruction.a(), instruction.b()].map(|number| Place::Register(number.into()));
        let word_at = |address: i32| Place::Memory(address as u32);
        let (d_value, opcode) = (self.register(instruction.d()), instruction.opcode());
        let (mut reads, mut writes) = match (opcode.form(), opcode) {
            (Form::Ternary, _) => {
                let mut reads = if opcode == Neg { vec![b] } else { vec![a, b] };
                reads.extend(instruction.has(INDIRECT_B).then(|| word_at(self.register(instruction.b()))));
                reads.extend(instruction.has(INDIRECT_D).then_some(d));
                reads.extend(instruction.has(CARRY).then_some(Place::Flags));
                (reads, vec![if instruction.has(INDIRECT_D) { word_at(d_value) } else { d }, Place::Flags])
            }
            (Form::Binary, _) => (vec![a], vec![d, Place::Flags]),
            (Form::Bare, _) | (_, Bt | Bf) => (vec![], vec![]),
            (Form::Branch, _) => (vec![Place::Flags], vec![]),
            (_, Mova | Read) => (vec![], vec![d]),
            (_, Load) => (vec![word_at(instruction.address())], vec![d]),
            (_, Store) => (vec![d], vec![word_at(instruction.address())]),
            (_, Jsr) => (vec![d], vec![d, word_at(d_value.wrapping_sub(1))]),
            (_, Ret) => (vec![d, word_at(d_value)], vec![d]),
            (_, Write) => (vec![d], vec![]),
            (_, Xpsw) => (vec![d, Place::Flags], vec![d, Place::Flags]),
            (Form::Unary, _) => (vec![Place::Flags], vec![d, Place::Flags]),
        };
        for places in [&mut reads, &mut writes] {
            places.retain(|&place| place != Place::Register(0));
        }
        Accesses { reads, writes }
    }
}
