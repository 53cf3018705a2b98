//! The teaching machines, and what they have in common.
//!
//! Each machine has a folder with the same files: `instructions` describes the instruction set once, `assembler`
//! and `printer` convert it from and to text, `step` is the readable definition of what an instruction does, and
//! `lift` says the same in micro-ops for the JIT. Everything that runs a program goes through [`Machine`].

mod accesses;
mod calling;
mod comparison;
mod console;
mod fault;
mod input;
pub mod jouette;
mod labels;
mod lines;
pub mod mace;
#[cfg(feature = "jit")]
pub mod micro;
#[cfg(test)]
pub mod random;
pub mod real;
pub mod rv32;
mod table;
pub mod umachine;

use std::any::Any;

pub use accesses::{Accesses, Place, Places};
pub use calling::{Convention, Transfer};
pub use comparison::Comparison;
pub use console::Console;
pub use fault::{Fault, FaultKind, Stop};
pub use lines::LineTable;

/// The most memory that any machine may be given.
pub const MAX_MEMORY_BYTES: usize = 256 << 20;

/// A machine with a program loaded into it.
pub trait Machine: Any + Send + Sync {
    /// The address of the instruction that runs next.
    fn pc(&self) -> u32;

    fn set_pc(&mut self, pc: u32);

    /// The interpreter: takes steps until the program stops, `budget` reaches 0, or `pause` says so. An instruction that
    /// faults leaves the machine as it was. Every machine does this by giving its definition to [`take_steps`].
    fn interpret(
        &mut self,
        console: &mut Console<'_>,
        budget: &mut u64,
        pause: Pause,
    ) -> Result<(), Stop>;

    /// Runs the next instruction.
    fn step(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        self.interpret(console, &mut 1, Pause::Never)
    }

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

    /// The same for the instruction that runs next.
    fn transfer(&self) -> Option<Transfer> {
        self.transfer_at(self.pc())
    }

    fn convention(&self) -> Convention;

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

    /// The address of the instruction that runs when the pc is `address`, where two addresses can lead to one.
    fn own_address(&self, address: u32) -> u32 {
        address
    }

    /// A copy of the whole state, and about how many bytes that takes.
    fn duplicate(&self) -> (Box<dyn Machine>, usize);

    /// An address as the machine's manual writes it.
    fn address_text(&self, address: u32) -> String {
        address.to_string()
    }

    /// The addresses of the calls whose return addresses are on the stack, outermost first, where the
    /// machine can tell that by looking. This explains an overflow in a run that nothing watched.
    fn calls(&self) -> Option<Vec<u32>> {
        None
    }

    /// The machine as the JIT sees it.
    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn micro::Liftable;
}

/// The loop of every interpreter. `step` runs the instruction at an address, and gives the address of the next.
#[inline(always)]
fn take_steps(
    pc: &mut u32,
    budget: &mut u64,
    pause: Pause,
    step: impl FnMut(u32) -> Result<u32, Stop>,
) -> Result<(), Stop> {
    match pause {
        Pause::Never => take_steps_until(pc, budget, step, |_, _| false),
        Pause::AtLoopHead => take_steps_until(pc, budget, step, |from, to| to <= from),
    }
}

/// The pc and the budget are copied in and out, so that they can stay in host registers.
#[inline(always)]
fn take_steps_until(
    pc: &mut u32,
    budget: &mut u64,
    mut step: impl FnMut(u32) -> Result<u32, Stop>,
    should_pause: impl Fn(u32, u32) -> bool,
) -> Result<(), Stop> {
    let (mut here, mut left) = (*pc, *budget);
    while left > 0 {
        let next = match step(here) {
            Ok(next) => next,
            Err(stop) => {
                (*pc, *budget) = (here, left - stop.steps());
                return Err(stop);
            }
        };
        left -= 1;
        if should_pause(std::mem::replace(&mut here, next), next) {
            break;
        }
    }
    (*pc, *budget) = (here, left);
    Ok(())
}

/// When the interpreter hands control back before its budget is spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    Never,
    /// After a jump backwards, where compiled code may take over.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    AtLoopHead,
}
