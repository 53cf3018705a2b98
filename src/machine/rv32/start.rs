//! The state in which a program starts.

use super::access::{Region, habit};
use super::memory::Memory;
use super::system::System;
use super::{Image, Register, Rv32, Rv32Dialect, SLOT_COUNT};

/// The rest of a longer name is left out, so that the arguments fit in the stack's first page.
const LONGEST_NAME: usize = 1024;

impl Rv32 {
    pub fn load(image: &Image) -> Self {
        let surroundings = image.surroundings();
        let mut machine = Self {
            slots: [0; SLOT_COUNT],
            memory: Memory::new(image),
            pc: image.entry,
            surroundings,
            system: System::default(),
            set_at_start: 0,
            first_stack_pointer: 0,
            strict_routines: strict_routines(image).into(),
        };

        let start = &surroundings.start;
        machine.preset(Register::SP, start.stack_pointer);
        machine.preset(
            Register::GP,
            start.global_pointer.unwrap_or(image.global_pointer),
        );
        if start.is_like_a_call {
            machine.pass_name(&image.name);
            if image.starts_at_main {
                machine.preset(Register::RA, machine.memory.code.end() as u32);
            }
        }
        for register in start.known_zeros {
            machine.set_at_start |= 1 << register.number();
        }
        machine.first_stack_pointer = machine.get(Register::SP) as u32;

        // Nearly every program has these habits, so compiled code need not wait to see them.
        machine.slots[habit(Register::SP, Region::Stack)] = 1;
        machine.slots[habit(Register::GP, Region::Data)] = 1;
        machine.publish_memory();
        machine
    }

    /// A 0 is what the register would hold anyway, so that does not count as a value.
    fn preset(&mut self, register: Register, value: u32) {
        self.set(register, value as i32);
        if value != 0 {
            self.set_at_start |= 1 << register.number();
        }
    }

    /// Pushes the name and then `argv`, which is the name's address and a null word.
    fn pass_name(&mut self, name: &str) {
        let name = &name.as_bytes()[..name.len().min(LONGEST_NAME)];
        let name_address = self.get(Register::SP) as u32 - (name.len() as u32 + 1);
        let list_address = (name_address & !3) - 8;
        for (address, bytes) in [
            (name_address, name),
            (list_address, &name_address.to_le_bytes()),
        ] {
            if let Some(place) = self.memory.stack.locate(address, bytes.len()) {
                self.memory.bytes[place..place + bytes.len()].copy_from_slice(bytes);
            }
        }
        self.preset(Register::SP, list_address);
        self.preset(Register::A0, 1);
        self.preset(Register::A1, list_address);
    }
}

/// Venus's course holds global routines to the convention, and leaves private helpers free.
fn strict_routines(image: &Image) -> Vec<u32> {
    if image.dialect != Rv32Dialect::Venus {
        return Vec::new();
    }
    let mut addresses = image.globals.clone();
    addresses.sort_unstable();
    addresses
}
