//! The places that an instruction reads and writes, and which of them it only copies.

use super::Opcode::*;
use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D};
use super::{Form, Instruction, Mace};
use crate::machine::{Accesses, Place};

/// It always reads as 0, so it is left out.
const R0: Place = Place::Register(0);

impl Mace {
    pub(super) fn note_accesses_of(&self, instruction: Instruction, accesses: &mut Accesses) {
        let opcode = instruction.opcode();
        if self.version.lacks(opcode) {
            return;
        }
        match opcode.form() {
            Form::Ternary => self.note_ternary(instruction, accesses),
            Form::Binary => note_binary(instruction, accesses),
            Form::Unary => self.note_unary(instruction, accesses),
            Form::Branch if opcode != Bt && opcode != Bf => accesses.read(Place::Flags),
            Form::Branch | Form::Bare => {}
        }
        accesses.adds = matches!(opcode, Add | Addi | Sub | Subi);
    }

    fn note_ternary(&self, instruction: Instruction, accesses: &mut Accesses) {
        let opcode = instruction.opcode();
        let a = Place::Register(instruction.a().into());
        let mut b = Place::Register(instruction.b().into());
        let mut d = Place::Register(instruction.d().into());
        if opcode != Neg {
            read(accesses, a);
        }
        if instruction.has(INDIRECT_B) {
            b = self.word_through(instruction.b(), accesses);
        }
        read(accesses, b);
        if instruction.has(INDIRECT_D) {
            d = self.word_through(instruction.d(), accesses);
        }
        if instruction.has(CARRY) {
            accesses.read(Place::Flags);
        }
        write(accesses, d);
        write(accesses, Place::Flags);

        // `a - a` is 0 whatever `a` holds, and `a + R0` is how a compiler writes a copy.
        match opcode {
            Sub | Eorb if a == b => accesses.uses.retain(|used| *used != a),
            Add | Sub | Orb if b == R0 => accesses.mark_copied(a),
            Add | Orb if a == R0 => accesses.mark_copied(b),
            _ => {}
        }
    }

    /// The word that an operand such as `(R3)` stands for.
    fn word_through(&self, base: u8, accesses: &mut Accesses) -> Place {
        let address = self.register(base) as u32;
        let base = Place::Register(base.into());
        read(accesses, base);
        accesses.bases.push((base, address));
        Place::Memory(address)
    }

    fn note_unary(&self, instruction: Instruction, accesses: &mut Accesses) {
        let d = Place::Register(instruction.d().into());
        let named_word = Place::Memory(instruction.address() as u32);
        let stack_top = self.register(instruction.d()) as u32;
        match instruction.opcode() {
            Mova | Read => write(accesses, d),
            Write => read(accesses, d),
            Load => {
                read(accesses, named_word);
                write(accesses, d);
                accesses.mark_copied(named_word);
            }
            Store => {
                read(accesses, d);
                write(accesses, named_word);
                accesses.mark_copied(d);
            }
            Jsr => {
                read(accesses, d);
                write(accesses, d);
                write(accesses, Place::Memory(stack_top.wrapping_sub(1)));
            }
            Ret => {
                read(accesses, d);
                read(accesses, Place::Memory(stack_top));
                write(accesses, d);
            }
            Xpsw => note_exchange_with_flags(d, accesses),
            // These are `SEQ` to `SNE`.
            _ => {
                read(accesses, Place::Flags);
                write(accesses, d);
                write(accesses, Place::Flags);
            }
        }
    }
}

/// `XPSW` copies both ways, and uses neither value.
fn note_exchange_with_flags(register: Place, accesses: &mut Accesses) {
    read(accesses, register);
    read(accesses, Place::Flags);
    write(accesses, register);
    write(accesses, Place::Flags);
    accesses.uses.clear();
    if register != R0 {
        accesses.copies.push((register, Place::Flags));
        accesses.copies.push((Place::Flags, register));
    }
}

fn note_binary(instruction: Instruction, accesses: &mut Accesses) {
    let a = Place::Register(instruction.a().into());
    read(accesses, a);
    write(accesses, Place::Register(instruction.d().into()));
    write(accesses, Place::Flags);
    // `a * 0` is 0 whatever `a` holds, and `a + 0` is a copy.
    if instruction.immediate() == 0 {
        match instruction.opcode() {
            Muli | Andbi | Andli => accesses.uses.clear(),
            Addi | Subi | Orbi => accesses.mark_copied(a),
            _ => {}
        }
    }
}

fn read(accesses: &mut Accesses, place: Place) {
    if place != R0 {
        accesses.read(place);
    }
}

fn write(accesses: &mut Accesses, place: Place) {
    if place != R0 {
        accesses.writes.push(place);
    }
}
