//! What messages, checks and the debugger see of RV32IM.

use std::ops::Range;

use super::memory::STACK_END;
use super::{Format, Register, Rv32, object};
use crate::machine::{Accesses, Allocator, Convention, Inspect, Place, Transfer, calling};

/// `s0` to `s11`. The first is also the frame pointer.
static SAVED_REGISTERS: [Place; 12] =
    calling::registers([8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]);
/// `a0` to `a7`.
static ARGUMENT_REGISTERS: [Place; 8] = calling::registers([10, 11, 12, 13, 14, 15, 16, 17]);
/// `t0` to `t6`.
static TEMPORARY_REGISTERS: [Place; 7] = calling::registers([5, 6, 7, 28, 29, 30, 31]);

impl Inspect for Rv32 {
    fn instruction_text(&self, address: u32) -> Option<String> {
        if let Some(mnemonic) = self.fence_at(address) {
            return Some(mnemonic.to_owned());
        }
        let instruction = self.instruction_at(address)?;
        let target = instruction.target(address).unwrap_or_default();
        Some(instruction.text(&self.address_text(target)))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.instruction_at(self.pc) {
            self.note_accesses_of(instruction, accesses);
        }
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.instruction_at(address)?;
        match instruction.opcode.format() {
            Format::Jump | Format::Indirect if instruction.rd != Register::ZERO => {
                Some(Transfer::Call)
            }
            Format::Indirect if instruction.rs1 == Register::RA => Some(Transfer::Return),
            Format::Jump | Format::Indirect => Some(Transfer::Jump),
            Format::Branch => Some(Transfer::Branch {
                target: address.wrapping_add_signed(instruction.immediate),
            }),
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            stack_pointer: Some(Place::Register(Register::SP.number())),
            kept: &SAVED_REGISTERS,
            frame_pointers: &SAVED_REGISTERS[..1],
            arguments: &ARGUMENT_REGISTERS,
            temporaries: &TEMPORARY_REGISTERS,
            ..Convention::NONE
        }
    }

    fn is_strict_routine(&self, address: u32) -> bool {
        self.strict_routines.binary_search(&address).is_ok()
    }

    fn last_filled(&self) -> Range<u32> {
        self.system.last_filled.clone()
    }

    fn allocator(&self) -> Option<&Allocator> {
        self.system.allocator.as_ref()
    }

    fn instruction_size(&self) -> u32 {
        4
    }

    fn has_code_in_memory(&self) -> bool {
        true
    }

    fn registers(&self) -> Vec<Place> {
        (0..32).map(Place::Register).collect()
    }

    fn register_named(&self, name: &str) -> Option<Place> {
        Register::named(&name.to_ascii_lowercase())
            .map(|register| Place::Register(register.number()))
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(number) => Register::new(number).to_string(),
            Place::Memory(address) => format!("[{address:#x}]"),
            Place::Flags => String::new(),
        }
    }

    /// A value that could be an address is shown as one too.
    fn place_text(&self, place: Place) -> Option<String> {
        let bits = self.place_number(place)? as i32 as u32;
        let is_address = bits >= object::TEXT_START && self.memory.locate(bits, 0).is_some();
        Some(if is_address {
            format!("{} ({bits:#x})", bits as i32)
        } else {
            (bits as i32).to_string()
        })
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        let value = match place {
            Place::Register(number) => self.get(Register::new(number)),
            Place::Memory(address) => {
                // At the end of a segment, there may be less than a word.
                let read = |length| self.memory.read(address, length);
                [4, 2, 1].into_iter().find_map(read)? as i32
            }
            Place::Flags => return None,
        };
        Some(f64::from(value))
    }

    fn place_bits(&self, place: Place) -> Option<u32> {
        match place {
            Place::Register(number) => Some(self.get(Register::new(number)) as u32),
            _ => Some(self.place_number(place)? as i32 as u32),
        }
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        match place {
            Place::Memory(address) if self.memory.map.is_some() => {
                !(self.memory.stack_limit..self.first_stack_pointer).contains(&address)
            }
            Place::Memory(address) => !(self.memory.stack.address..STACK_END).contains(&address),
            Place::Register(number) => self.set_at_start & (1 << number) != 0,
            Place::Flags => false,
        }
    }

    fn word_size(&self) -> u32 {
        super::DESCRIPTION.word_size
    }

    fn address_text(&self, address: u32) -> String {
        format!("{address:#x}")
    }
}
