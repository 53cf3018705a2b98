//! Jouette, the machine of Bristol's course: any number of untyped registers, bytes of data, and
//! code apart from both.

mod accesses;
mod assembler;
mod description;
mod habits;
mod inspect;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod printer;
mod step;
mod tokens;

use std::sync::Arc;

pub use assembler::assemble;
pub use description::DESCRIPTION;
pub use instructions::{Instruction, Kind, Opcode};
pub use tokens::integer_spelling;

use self::step::Processor;
use super::{Console, Execute, Machine, Pause, Stop, take_steps};

/// An assembled program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    pub code: Vec<Instruction>,
    pub data: Vec<u8>,
    /// The spelling of each register, in order of first mention. Instructions hold indices into
    /// this list, so a name such as `R999999` costs nothing.
    pub registers: Vec<String>,
    /// In order of first mention.
    pub labels: Vec<(String, u32)>,
}

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jouette {
    pub image: Arc<Image>,
    pub registers: Vec<i32>,
    /// The data, with zeros to fill its last word.
    pub memory: Vec<u8>,
    /// Whether the output so far ends inside a line, as the original judges that.
    pub line_is_open: bool,
    pc: u32,
}

impl Jouette {
    pub fn load(image: Arc<Image>) -> Self {
        let mut memory = image.data.clone();
        memory.resize(memory.len().next_multiple_of(4), 0);
        Self {
            registers: vec![0; image.registers.len()],
            memory,
            image,
            line_is_open: false,
            pc: 0,
        }
    }

    pub fn instruction_at(&self, number: u32) -> Option<Instruction> {
        self.image.code.get(number as usize).copied()
    }

    /// The address that a `LOAD` or `STORE` would use now.
    pub fn address_of(&self, instruction: Instruction) -> i32 {
        let [_, base, offset] = instruction.operands;
        self.registers[base as usize].wrapping_add(offset)
    }

    pub fn word_at(&self, address: i32) -> Option<i32> {
        step::word_index(address, &self.memory)
            .map(|index| i32::from_le_bytes(self.memory.as_chunks().0[index]))
    }

    /// The string at an address, without its final 0.
    pub fn string_at(&self, address: i32) -> Option<&[u8]> {
        step::string_at(address, &self.memory[..self.image.data.len()])
    }
}

impl Execute for Jouette {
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
        let mut processor = Processor {
            code: &self.image.code,
            registers: &mut self.registers,
            memory: &mut self.memory,
            data_bytes: self.image.data.len(),
            line_is_open: &mut self.line_is_open,
        };
        take_steps(
            &mut self.pc,
            budget,
            pause,
            #[inline(always)]
            |pc| processor.step(pc, console),
        )
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}

impl Machine for Jouette {
    fn duplicate(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn size_in_bytes(&self) -> usize {
        self.memory.len() + size_of_val(&self.registers[..])
    }
}
