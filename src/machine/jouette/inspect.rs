//! What messages, checks and the debugger see of Jouette.

use super::{Instruction, Jouette, Opcode};
use crate::machine::{Accesses, Convention, Inspect, Place, Transfer, real};

/// How many instructions before its `JMP` a call may prepare its return address.
const LONGEST_CALL_SEQUENCE: usize = 16;

impl Jouette {
    /// There is no instruction for a call. It is a `JMP` soon after an `IADDR` of the place to come
    /// back to.
    fn is_call(&self, jump_address: u32) -> bool {
        let is_return_address = |earlier: &Instruction| {
            earlier.opcode == Opcode::Iaddr && earlier.operands[1] as u32 == jump_address + 1
        };
        let before = &self.image.code[..jump_address as usize];
        before
            .iter()
            .rev()
            .take(LONGEST_CALL_SEQUENCE)
            .any(is_return_address)
    }
}

impl Inspect for Jouette {
    fn instruction_text(&self, address: u32) -> Option<String> {
        Some(self.image.text(self.instruction_at(address)?))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.instruction_at(self.pc) {
            self.note_accesses_of(instruction, accesses);
        }
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.instruction_at(address)?;
        match instruction.opcode {
            Opcode::Jmp if self.is_call(address) => Some(Transfer::Call),
            Opcode::Jmp => Some(Transfer::Jump),
            Opcode::Jump => Some(Transfer::Return),
            opcode if opcode.comparison().is_some() => Some(Transfer::Branch {
                target: instruction.operands[1] as u32,
            }),
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            returns_by_plain_jump: true,
            ..Convention::NONE
        }
    }

    fn registers(&self) -> Vec<Place> {
        (0..self.registers.len() as u32)
            .map(Place::Register)
            .collect()
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(index) => self
                .image
                .registers
                .get(index as usize)
                .cloned()
                .unwrap_or_default(),
            Place::Memory(address) => format!("[{}]", address as i32),
            Place::Flags => String::new(),
        }
    }

    /// Bits have no type here, so those that would be a real of everyday size are shown both ways.
    fn place_text(&self, place: Place) -> Option<String> {
        let bits = self.place_number(place)? as i32;
        let as_real = real::from_bits(bits);
        Some(if (1e-6..1e9).contains(&as_real.abs()) {
            format!("{bits} (real {as_real:?})")
        } else {
            bits.to_string()
        })
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        match place {
            Place::Register(index) => self.registers.get(index as usize).copied().map(f64::from),
            Place::Memory(address) => self.word_at(address as i32).map(f64::from),
            Place::Flags => None,
        }
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        matches!(place, Place::Memory(_))
    }

    fn word_size(&self) -> u32 {
        super::DESCRIPTION.word_size
    }
}
