//! RV32IM: 32-bit RISC-V with multiplication. It is the machine of ACSE 2 and of many other
//! courses, each of which gives it a memory and system calls of its own: see `dialect`.

mod access;
mod accesses;
mod assembler;
mod description;
mod detect;
mod dialect;
mod executable;
mod fetch;
mod inspect;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod memory;
pub mod object;
pub mod printer;
mod pseudo;
mod registers;
mod start;
mod step;
mod system;

#[cfg(test)]
pub use assembler::assemble;
pub use assembler::number_value;
pub use description::DESCRIPTION;
pub use dialect::Rv32Dialect;
pub use instructions::{Format, Instruction, Opcode, is_small, low_part};
pub use object::Image;
pub use pseudo::Opcode as Pseudo;
pub use registers::Register;
pub use system::call;

use std::sync::Arc;

use self::dialect::surroundings::Surroundings;
use self::memory::Memory;
use self::system::System;
use super::{Console, Execute, Machine, Pause, Stop, take_steps};

// After the registers come some slots from which compiled code learns about memory.
/// The lowest address of the stack.
const STACK_FLOOR: usize = 32;
/// In ACSE's memory: not 0 once a program has used `sp` for anything but the stack, or another
/// register for anything but its variables.
const STRAYED: usize = 33;
/// With a map: how many bytes of data and heap can be used.
const DATA_LENGTH: usize = 34;
/// With a map: the first of nine slots that say where registers have pointed. See `access`.
const HABITS: usize = 35;
const SLOT_COUNT: usize = HABITS + 9;

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rv32 {
    slots: [i32; SLOT_COUNT],
    pub memory: Memory,
    pc: u32,
    surroundings: &'static Surroundings,
    system: System,
    /// A bit for each register that the loader gave a value.
    set_at_start: u32,
    /// Where `sp` was at the start. What lies from there upwards is the loader's.
    first_stack_pointer: u32,
    /// The addresses of the routines that `--check` holds strictly to the convention, in order.
    strict_routines: Arc<[u32]>,
}

impl Rv32 {
    /// Tells compiled code how far memory reaches.
    fn publish_memory(&mut self) {
        self.slots[STACK_FLOOR] = self.memory.stack.address as i32;
        self.slots[DATA_LENGTH] = self.memory.main.length as i32;
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> i32 {
        self.slots[register.index()]
    }

    pub fn instruction_at(&self, address: u32) -> Option<Instruction> {
        Instruction::decode(self.word_to_execute(address)?)
    }

    /// The address that a load or a store would use now.
    #[inline(always)]
    fn address_of(&self, instruction: Instruction) -> u32 {
        self.get(instruction.rs1)
            .wrapping_add(instruction.immediate) as u32
    }
}

impl Execute for Rv32 {
    fn pc(&self) -> u32 {
        self.pc
    }

    fn set_pc(&mut self, pc: u32) {
        self.pc = pc;
    }

    fn interpret(
        &mut self,
        console: &mut Console<'_>,
        budget: &mut u64,
        pause: Pause,
    ) -> Result<(), Stop> {
        let mut pc = self.pc;
        let result = take_steps(
            &mut pc,
            budget,
            pause,
            #[inline(always)]
            |pc| self.execute_at(pc, console),
        );
        self.pc = pc;
        self.publish_memory();
        result
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}

impl Machine for Rv32 {
    fn duplicate(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn size_in_bytes(&self) -> usize {
        self.memory.size_in_bytes() + self.system.size_in_bytes()
    }
}
