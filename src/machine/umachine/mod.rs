//! The uMachine of Montana State's course: a stack machine with ten display registers, whose values carry their types.

mod accesses;
mod assembler;
mod faults;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod printer;
mod step;
mod tokens;
mod value;

use std::sync::Arc;

pub use assembler::assemble;
pub use instructions::{Instruction, Opcode, Operand, Operation, Role, SP, Side};
pub use printer::{escaped, string_pieces};
pub use tokens::unescaped;
pub use value::{Tag, Value};

pub use super::real::Number;
use super::{
    Accesses, Console, Convention, Machine, Pause, Place, Stop, Transfer, calling, real, take_steps,
};

static DISPLAY: [Place; 10] = calling::registers([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);

/// The cells, the code slots and the labels that the original has.
pub const DEFAULT_SIZE: usize = 1024;
pub const LONGEST_STRING: usize = 1023;

/// The code slots that a program may fill, if its last line has a line end. The original wastes two.
pub fn usable_slots(size: usize) -> usize {
    size - 2
}

/// An assembled program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    /// By slot. A label takes a slot but no step, so its slot has a copy of the instruction after it. Labels at the very
    /// end have none, and are left out.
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

    fn value_at(&self, place: Place) -> Option<Value> {
        match place {
            Place::Register(number) => self.state.registers.get(number as usize).copied(),
            Place::Memory(address) => self.state.cells.get(address as usize).copied(),
            Place::Flags => None,
        }
    }
}

impl Machine for UMachine {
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
        let (state, code) = (&mut self.state, &self.image.code[..]);
        take_steps(
            &mut self.pc,
            budget,
            pause,
            #[inline(always)]
            |pc| state.step(code, pc, console),
        )
    }

    fn instruction_text(&self, address: u32) -> Option<String> {
        self.image
            .code
            .get(address as usize)
            .map(|instruction| printer::instruction(instruction, &self.state.strings))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.image.code.get(self.pc as usize) {
            self.state.note_accesses_of(instruction, accesses);
        }
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(number) => printer::register(number as u8),
            Place::Memory(address) => format!("[{}]", address as i32),
            Place::Flags => String::new(),
        }
    }

    fn place_text(&self, place: Place) -> Option<String> {
        self.value_at(place)
            .map(|value| printer::literal(value, &self.state.strings))
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        let value = self.value_at(place)?;
        Some(if value.number_type()? == Number::Float {
            real::from_bits(value.bits).into()
        } else {
            value.bits.into()
        })
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.image.code.get(address as usize)?;
        let form = instruction.opcode.form();
        match (form.operation, instruction.operands[form.source_count()]) {
            (Operation::Call, _) => Some(Transfer::Call),
            (Operation::Return, _) => Some(Transfer::Return),
            (Operation::Branch, _) => Some(Transfer::Jump),
            (_, Operand::Label(_, Some(target))) => Some(Transfer::Branch { target }),
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            stack_pointer: Some(Place::Register(SP.into())),
            stack_grows_upwards: true,
            pushes_return_address: true,
            kept: &DISPLAY,
            kept_only_as_bases: true,
            frame_pointers: &DISPLAY,
            ..Convention::NONE
        }
    }

    fn registers(&self) -> Vec<Place> {
        (0..=SP.into()).map(Place::Register).collect()
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        place == Place::Register(SP.into())
    }

    fn own_address(&self, address: u32) -> u32 {
        self.image
            .code
            .get(address as usize)
            .map_or(address, |instruction| instruction.next - 1)
    }

    fn duplicate(&self) -> (Box<dyn Machine>, usize) {
        (
            Box::new(self.clone()),
            size_of_val(&self.state.cells[..]) + size_of_val(&self.state.strings[..]),
        )
    }

    fn calls(&self) -> Option<Vec<u32>> {
        let stack = self
            .state
            .cells
            .iter()
            .take(self.state.sp().max(0) as usize);
        Some(
            stack
                .filter(|cell| cell.tag == Tag::RETURN_SLOT)
                .map(|cell| cell.bits as u32 - 1)
                .collect(),
        )
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}
