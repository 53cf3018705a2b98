//! RV32IM, the machine of ACSE 2: 32-bit RISC-V with multiplication, a handful of system calls and
//! a stack that grows.

mod accesses;
mod assembler;
mod description;
mod detect;
mod dialect;
mod inspect;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod memory;
pub mod object;
pub mod printer;
mod pseudo;
mod registers;
mod step;

#[cfg(test)]
pub use assembler::assemble;
pub use assembler::number_value;
pub use description::DESCRIPTION;
pub use dialect::Rv32Dialect;
pub use instructions::{Format, Instruction, Opcode, is_small, low_part};
pub use object::Image;
pub use pseudo::Opcode as Pseudo;
pub use registers::Register;
pub use step::call;

use self::memory::{Memory, STACK_END};
use super::{Console, Execute, Machine, Pause, Stop, take_steps};

// After the registers come two slots from which compiled code learns about memory.
/// The lowest address of the stack.
const STACK_FLOOR: usize = 32;
/// Not 0 once a program has used `sp` for anything but the stack, or another register for anything
/// but its variables.
const STRAYED: usize = 33;
const SLOT_COUNT: usize = 34;

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rv32 {
    slots: [i32; SLOT_COUNT],
    pub memory: Memory,
    pc: u32,
}

impl Rv32 {
    pub fn load(image: &Image) -> Self {
        let memory = Memory::new(image);
        let mut slots = [0; SLOT_COUNT];
        slots[Register::SP.index()] = (STACK_END - 4) as i32;
        slots[Register::GP.index()] = image.global_pointer as i32;
        slots[STACK_FLOOR] = memory.stack.address as i32;
        Self {
            slots,
            memory,
            pc: image.entry,
        }
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> i32 {
        self.slots[register.index()]
    }

    pub fn instruction_at(&self, address: u32) -> Option<Instruction> {
        Instruction::decode(self.memory.read(address, 4)?)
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
        // The stack may have grown.
        self.slots[STACK_FLOOR] = self.memory.stack.address as i32;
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
        self.memory.bytes.len()
    }
}
