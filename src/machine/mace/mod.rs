//! MACE, the machine of ACSE 1: 32 registers, four flags, and one memory of words for code and
//! data.

mod accesses;
mod acse_1_1;
mod alu;
mod assembler;
mod description;
mod habits;
mod inspect;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
pub mod object;
mod parser;
pub mod printer;
mod step;
mod tokens;
mod version;

pub use assembler::assemble;
pub use description::DESCRIPTION;
pub use instructions::{Form, Instruction, Opcode};
pub use version::Version;

use self::alu::Flags;
use self::step::Processor;
use super::{Console, Execute, Fault, FaultKind, Machine, Pause, Stop, take_steps};

/// The words of memory that the original simulator has.
pub const DEFAULT_MEMORY_WORDS: usize = 4096;
/// As many words as a signed 20-bit address can reach.
pub const MAX_MEMORY_WORDS: usize = 1 << 19;

const REGISTER_COUNT: usize = 32;

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mace {
    /// R0 to R31, then the flags N, Z, V and C, each 0 or 1.
    slots: [i32; REGISTER_COUNT + 4],
    memory: Vec<i32>,
    /// Only the words that were loaded may be executed.
    image_words: u32,
    pc: u32,
    version: Version,
}

impl Mace {
    /// Copies the words of a program to address 0 of a fresh machine.
    pub fn load(image: &[u32], memory_words: usize, version: Version) -> Result<Self, Fault> {
        // The original counts the header of the object file against its memory.
        let needed = image.len() + object::HEADER_WORDS;
        if needed > memory_words {
            let room = memory_words.saturating_sub(object::HEADER_WORDS);
            let message = format!(
                "program too large: it has {} words, and MACE has room for {room}",
                image.len()
            );
            let help = if needed <= MAX_MEMORY_WORDS {
                format!(
                    "`lancet run --memory {}` gives the machine enough",
                    needed.next_power_of_two()
                )
            } else {
                format!("even `--memory` cannot give MACE more than {MAX_MEMORY_WORDS} words")
            };
            return Err(Fault::new(FaultKind::TooLarge, message).with_help(help));
        }
        let mut memory = vec![0; memory_words];
        memory[..image.len()].copy_from_slice(bytemuck::cast_slice(image));
        Ok(Self {
            slots: [0; _],
            memory,
            image_words: image.len() as u32,
            pc: 0,
            version,
        })
    }

    fn fetch(&self, address: u32) -> Option<Instruction> {
        self.memory[..self.image_words as usize]
            .get(address as usize)
            .map(|&word| Instruction(word as u32))
    }

    fn register(&self, number: u8) -> i32 {
        self.slots[usize::from(number)]
    }

    fn flags(&self) -> Flags {
        Flags::new(std::array::from_fn(|flag| {
            self.slots[REGISTER_COUNT + flag] != 0
        }))
    }
}

impl Execute for Mace {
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
        if self.version == Version::Acse1_1 {
            return self.interpret_1_1(console, budget, pause);
        }
        let mut processor = Processor {
            flags: self.flags(),
            registers: &mut self.slots[..REGISTER_COUNT],
            memory: &mut self.memory,
            image_words: self.image_words,
        };
        let result = take_steps(
            &mut self.pc,
            budget,
            pause,
            #[inline(always)]
            |pc| processor.step(pc, console),
        );
        let flags = processor.flags.each().map(i32::from);
        self.slots[REGISTER_COUNT..].copy_from_slice(&flags);
        result
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}

impl Machine for Mace {
    fn duplicate(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn size_in_bytes(&self) -> usize {
        size_of_val(&self.memory[..])
    }
}
