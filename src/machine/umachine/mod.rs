//! The uMachine of Montana State's course: a stack machine with ten display registers, whose values
//! carry their types.

mod accesses;
mod assembler;
mod description;
mod faults;
mod habits;
mod inspect;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod printer;
mod step;
mod tokens;
mod value;

use std::sync::Arc;

pub use assembler::assemble;
pub use description::DESCRIPTION;
pub use instructions::{Instruction, Opcode, Operand, Operation, Role, SP, Side};
pub use printer::{escaped, string_pieces};
pub use tokens::unescaped;
pub use value::{Tag, Value};

pub use super::real::Number;
use super::{Console, Execute, Machine, Pause, Stop, take_steps};

/// The cells, the code slots and the labels that the original has.
pub const DEFAULT_SIZE: usize = 1024;
pub const LONGEST_STRING: usize = 1023;

/// The code slots that a program may fill, if its last line has a line end. The original wastes
/// two.
pub fn usable_slots(size: usize) -> usize {
    size - 2
}

/// An assembled program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    /// By slot. A label takes a slot but no step, so its slot has a copy of the instruction after
    /// it. Labels at the very end have none, and are left out.
    pub code: Vec<Instruction>,
    /// The slots that the text fills.
    pub slots: usize,
    pub strings: Vec<Arc<[u8]>>,
}

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UMachine {
    image: Arc<Image>,
    state: State,
    pc: u32,
}

/// What instructions change.
#[derive(Clone, Debug, PartialEq, Eq)]
struct State {
    /// D0 to D9, then SP, which is always an integer.
    registers: [Value; SP as usize + 1],
    cells: Vec<Value>,
    /// The program's own, then those that it has read.
    strings: Vec<Arc<[u8]>>,
}

impl UMachine {
    pub fn load(image: Arc<Image>, cell_count: usize) -> Self {
        let mut registers = [Value::EMPTY; _];
        registers[usize::from(SP)] = Value::integer(0);
        let state = State {
            registers,
            cells: bytemuck::zeroed_vec(cell_count),
            strings: image.strings.clone(),
        };
        Self {
            image,
            state,
            pc: 0,
        }
    }
}

impl Execute for UMachine {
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
        let state = &mut self.state;
        let code = &self.image.code[..];
        take_steps(
            &mut self.pc,
            budget,
            pause,
            #[inline(always)]
            |pc| state.step(code, pc, console),
        )
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}

impl Machine for UMachine {
    fn duplicate(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn size_in_bytes(&self) -> usize {
        size_of_val(&self.state.cells[..]) + size_of_val(&self.state.strings[..])
    }
}
