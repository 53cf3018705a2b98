//! Jouette, the machine of Bristol's course: any number of untyped registers, bytes of data, and code apart from both.

mod accesses;
mod assembler;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod printer;
mod step;
mod tokens;

use std::sync::Arc;

pub use assembler::assemble;
pub use instructions::{Instruction, Kind, Opcode};
pub use tokens::integer_spelling;

use self::step::Processor;
use super::{
    Accesses, Console, Convention, Machine, Pause, Place, Stop, Transfer, real, take_steps,
};

/// An assembled program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    pub code: Vec<Instruction>,
    pub data: Vec<u8>,
    /// The spelling of each register, in order of first mention. Instructions hold indices into this list, so a name such
    /// as `R999999` costs nothing.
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

impl Machine for Jouette {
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

    fn instruction_text(&self, address: u32) -> Option<String> {
        Some(self.image.text(self.instruction_at(address)?))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.instruction_at(self.pc) {
            self.note_accesses_of(instruction, accesses);
        }
    }

    /// There is no instruction for a call. It is a `JMP` soon after an `IADDR` of the place to come back to.
    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let is_return_address = |earlier: &Instruction| {
            earlier.opcode == Opcode::Iaddr && earlier.operands[1] as u32 == address + 1
        };
        let instruction = self.instruction_at(address)?;
        match instruction.opcode {
            Opcode::Jmp
                if self.image.code[..address as usize]
                    .iter()
                    .rev()
                    .take(16)
                    .any(is_return_address) =>
            {
                Some(Transfer::Call)
            }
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
        4
    }

    fn duplicate(&self) -> (Box<dyn Machine>, usize) {
        (
            Box::new(self.clone()),
            self.memory.len() + size_of_val(&self.registers[..]),
        )
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}
