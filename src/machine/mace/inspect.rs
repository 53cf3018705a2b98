//! What messages, checks and the debugger see of MACE.

use super::{Form, Mace, Opcode, REGISTER_COUNT};
use crate::machine::{Accesses, Convention, Inspect, Place, Transfer};

impl Inspect for Mace {
    fn instruction_text(&self, address: u32) -> Option<String> {
        self.fetch(address)
            .map(|instruction| instruction.to_string())
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.fetch(self.pc) {
            self.note_accesses_of(instruction, accesses);
        }
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(number) => format!("R{number}"),
            Place::Flags => "flags".to_owned(),
            Place::Memory(address) => format!("[{}]", address as i32),
        }
    }

    fn place_text(&self, place: Place) -> Option<String> {
        match place {
            Place::Flags => Some(self.flags().to_string()),
            _ => self.place_number(place).map(|number| number.to_string()),
        }
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        Some(f64::from(match place {
            Place::Register(number) => *self.slots[..REGISTER_COUNT].get(number as usize)?,
            Place::Flags => self.flags().to_word(),
            Place::Memory(address) => *self.memory.get(address as usize)?,
        }))
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.fetch(address)?;
        match instruction.opcode() {
            opcode if self.version.lacks(opcode) => None,
            Opcode::Jsr => Some(Transfer::Call),
            Opcode::Ret => Some(Transfer::Return),
            Opcode::Bt => Some(Transfer::Jump),
            opcode if opcode.form() == Form::Branch && opcode != Opcode::Bf => {
                Some(Transfer::Branch {
                    target: address.wrapping_add_signed(instruction.address()),
                })
            }
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            pushes_return_address: true,
            ..Convention::NONE
        }
    }

    fn has_code_in_memory(&self) -> bool {
        true
    }

    fn registers(&self) -> Vec<Place> {
        (0..REGISTER_COUNT as u32)
            .map(Place::Register)
            .chain([Place::Flags])
            .collect()
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        matches!(place, Place::Memory(address) if address < self.image_words)
    }
}
