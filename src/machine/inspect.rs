//! Looking at a machine. Messages, traces, run-time checks and the debugger know it only by this.

use std::iter::StepBy;
use std::ops::Range;

use super::{Accesses, Allocator, Convention, Place, Transfer};

pub trait Inspect {
    /// The instruction at an address as assembly, if there is one.
    fn instruction_text(&self, address: u32) -> Option<String>;

    /// Adds the places that the next instruction reads and writes.
    fn note_accesses(&self, accesses: &mut Accesses);

    fn accesses(&self) -> Accesses {
        let mut accesses = Accesses::default();
        self.note_accesses(&mut accesses);
        accesses
    }

    /// How the instruction at an address leads elsewhere than to the next, if it can.
    fn transfer_at(&self, address: u32) -> Option<Transfer>;

    fn convention(&self) -> Convention;

    /// Whether the routine at an address and its callers must keep to the letter of the convention.
    fn is_strict_routine(&self, _address: u32) -> bool {
        false
    }

    /// The addresses written by the last instruction whose accesses had `may_fill`.
    fn last_filled(&self) -> Range<u32> {
        0..0
    }

    /// The address of each word that those are in.
    fn last_filled_words(&self) -> StepBy<Range<u32>> {
        let filled = self.last_filled();
        let first = if filled.is_empty() {
            filled.end
        } else {
            filled.start & !(self.word_size() - 1)
        };
        (first..filled.end).step_by(self.word_size() as usize)
    }

    /// The machine's own `malloc`, once the program has used it.
    fn allocator(&self) -> Option<&Allocator> {
        None
    }

    /// Whether instructions are words of memory, which a program could write.
    fn has_code_in_memory(&self) -> bool {
        false
    }

    /// How far apart the addresses of two instructions are.
    fn instruction_size(&self) -> u32 {
        1
    }

    /// All the registers, and the flags if there are any.
    fn registers(&self) -> Vec<Place>;

    /// The name of a place as the machine's manual writes it.
    fn place_name(&self, place: Place) -> String;

    fn register_named(&self, name: &str) -> Option<Place> {
        self.registers()
            .into_iter()
            .find(|&register| self.place_name(register).eq_ignore_ascii_case(name))
    }

    /// What a place holds, or `None` if there is no such place.
    fn place_text(&self, place: Place) -> Option<String>;

    /// What a place holds, if that is a number. Every number of every machine fits exactly.
    fn place_number(&self, place: Place) -> Option<f64>;

    /// The same as 32 bits, for a place that is taken to hold an address.
    fn place_bits(&self, place: Place) -> Option<u32> {
        Some(self.place_number(place)? as i32 as u32)
    }

    /// Whether a place holds something that the program may count on before it has written there.
    fn is_set_at_start(&self, place: Place) -> bool;

    /// How far apart the addresses of two words are.
    fn word_size(&self) -> u32 {
        1
    }

    /// The address of the instruction that runs when the pc is `address`. On the uMachine, a label
    /// has an address of its own, which leads to the instruction after it.
    fn own_address(&self, address: u32) -> u32 {
        address
    }

    /// An address as the machine's manual writes it.
    fn address_text(&self, address: u32) -> String {
        address.to_string()
    }

    /// The addresses of the calls whose return addresses are on the stack, outermost first, where
    /// the machine can tell that by looking. It explains an overflow in a run that nothing watched.
    fn calls(&self) -> Option<Vec<u32>> {
        None
    }
}
