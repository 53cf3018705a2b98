//! RV32IM, the machine of ACSE 2: 32-bit RISC-V with multiplication, a handful of system calls and a stack that grows.

mod accesses;
mod assembler;
mod instructions;
#[cfg(feature = "jit")]
mod lift;
mod memory;
pub mod object;
mod parser;
pub mod printer;
mod pseudo;
mod registers;
mod step;
mod tokens;

pub use assembler::assemble;
pub use instructions::{Format, Instruction, Opcode, is_small, low_part};
pub use object::Image;
pub use parser::DIRECTIVES;
pub use pseudo::Opcode as Pseudo;
pub use registers::Register;
pub use step::call;
pub use tokens::number_value;

use self::memory::{Memory, STACK_END};
use super::{
    Accesses, Console, Convention, Machine, Pause, Place, Stop, Transfer, calling, take_steps,
};

/// `s0` to `s11`. The first is also the frame pointer.
static SAVED_REGISTERS: [Place; 12] =
    calling::registers([8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]);
/// `a0` to `a7`.
static ARGUMENT_REGISTERS: [Place; 8] = calling::registers([10, 11, 12, 13, 14, 15, 16, 17]);

// After the registers come two slots from which compiled code learns about memory.
/// The lowest address of the stack.
const STACK_FLOOR: usize = 32;
/// Not 0 once a program has used `sp` for anything but the stack, or another register for anything but its variables.
const STRAYED: usize = 33;

/// The state of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rv32 {
    slots: [i32; 34],
    pub memory: Memory,
    pc: u32,
}

impl Rv32 {
    pub fn load(image: &Image) -> Self {
        let (mut slots, memory) = ([0; 34], Memory::new(image));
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

impl Machine for Rv32 {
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
        (self.pc, self.slots[STACK_FLOOR]) = (pc, self.memory.stack.address as i32);
        result
    }

    fn instruction_text(&self, address: u32) -> Option<String> {
        let instruction = self.instruction_at(address)?;
        Some(instruction.text(&self.address_text(instruction.target(address).unwrap_or_default())))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.instruction_at(self.pc) {
            self.note_accesses_of(instruction, accesses);
        }
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.instruction_at(address)?;
        match instruction.opcode.format() {
            Format::Jump | Format::Indirect if instruction.rd != Register::ZERO => {
                Some(Transfer::Call)
            }
            Format::Indirect if instruction.rs1 == Register::RA => Some(Transfer::Return),
            Format::Jump | Format::Indirect => Some(Transfer::Jump),
            Format::Branch => Some(Transfer::Branch {
                target: address.wrapping_add_signed(instruction.immediate),
            }),
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            stack_pointer: Some(Place::Register(Register::SP.number())),
            kept: &SAVED_REGISTERS,
            frame_pointers: &SAVED_REGISTERS[..1],
            arguments: &ARGUMENT_REGISTERS,
            ..Convention::NONE
        }
    }

    fn instruction_size(&self) -> u32 {
        4
    }

    fn has_code_in_memory(&self) -> bool {
        true
    }

    fn registers(&self) -> Vec<Place> {
        (0..32).map(Place::Register).collect()
    }

    fn register_named(&self, name: &str) -> Option<Place> {
        Register::named(&name.to_ascii_lowercase())
            .map(|register| Place::Register(register.number()))
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(number) => Register::new(number).to_string(),
            Place::Memory(address) => format!("[{address:#x}]"),
            Place::Flags => String::new(),
        }
    }

    /// A value that could be an address is shown as one too.
    fn place_text(&self, place: Place) -> Option<String> {
        let bits = self.place_number(place)? as i32 as u32;
        let is_address = bits >= object::TEXT_START && self.memory.locate(bits, 0).is_some();
        Some(if is_address {
            format!("{} ({bits:#x})", bits as i32)
        } else {
            (bits as i32).to_string()
        })
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        Some(f64::from(match place {
            Place::Register(number) => self.get(Register::new(number)),
            Place::Memory(address) => [4, 2, 1]
                .into_iter()
                .find_map(|length| self.memory.read(address, length))?
                as i32,
            Place::Flags => return None,
        }))
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        match place {
            Place::Memory(address) => !(self.memory.stack.address..STACK_END).contains(&address),
            // The loader may have set `gp`. If it did not, and nor did the program, that is still 0.
            Place::Register(number) => {
                [Register::SP, Register::GP].contains(&Register::new(number))
                    && self.slots[number as usize] != 0
            }
            Place::Flags => false,
        }
    }

    fn word_size(&self) -> u32 {
        4
    }

    fn duplicate(&self) -> (Box<dyn Machine>, usize) {
        (Box::new(self.clone()), self.memory.bytes.len())
    }

    fn address_text(&self, address: u32) -> String {
        format!("{address:#x}")
    }

    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable {
        self
    }
}
