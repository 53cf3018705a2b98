//! The definition of MACE: what one instruction does.
//!
//! An instruction names up to three registers: `d` for the result, and `a` and `b` for the
//! operands. R0 is always 0. Arithmetic sets the flags, and branches test them; `alu` has both.
//! Whatever can fault comes before the first write, so an instruction that faults changes nothing.
//!
//! This is also the interpreter's inner loop, which is why nearly all of it is inlined.

use super::alu::{self, Computed, Flags};
use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Opcode};
use crate::machine::{Console, Fault, FaultKind, Stop};

/// The state that instructions work on. It is borrowed from the machine for many steps at a time,
/// which lets the optimiser keep it in host registers.
pub struct Processor<'a> {
    pub registers: &'a mut [i32],
    pub flags: Flags,
    pub memory: &'a mut [i32],
    /// The program is this many words at the start of memory. Only they may be executed.
    pub image_words: u32,
}

impl Processor<'_> {
    /// Runs the instruction at `pc`, and gives the address of the next.
    #[inline(always)]
    pub fn step(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let program = &self.memory[..self.image_words as usize];
        let Some(&word) = program.get(pc as usize) else {
            return Err(ran_off_the_end(self.image_words));
        };
        let instruction = Instruction(word as u32);

        // This only calls `execute`, in a way that has it compiled once for each opcode.
        Opcode::specialise(
            instruction.opcode_number(),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| self.execute(opcode, instruction, pc, console),
        )
    }

    #[inline(always)]
    fn execute(
        &mut self,
        opcode: Opcode,
        instruction: Instruction,
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        match opcode.form() {
            Form::Ternary => self.execute_ternary(opcode, instruction)?,
            Form::Binary => {
                let a = self.register(instruction.a());
                let computed = alu::compute(opcode, a, instruction.immediate())?;
                self.set_result(instruction.d(), computed);
            }
            Form::Unary | Form::Bare => {
                return self.execute_unary(opcode, instruction, pc + 1, console);
            }
            Form::Branch => {
                if self.flags.satisfy(opcode) {
                    return self.jump_target(pc as i32 + instruction.address());
                }
            }
        }
        Ok(pc + 1)
    }

    /// `ADD Rd Ra Rb` and its like. Written as `(Rd)` or `(Rb)`, a register holds an address.
    #[inline(always)]
    fn execute_ternary(&mut self, opcode: Opcode, instruction: Instruction) -> Result<(), Stop> {
        let a = self.register(instruction.a());
        let mut b = self.register(instruction.b());

        // The usual case has a path of its own, for speed.
        if !instruction.has(CARRY | UNSIGNED | INDIRECT_B | INDIRECT_D) {
            let computed = alu::compute(opcode, a, b)?;
            self.set_result(instruction.d(), computed);
            return Ok(());
        }

        if instruction.has(INDIRECT_B) {
            b = *self.word_at(b)?;
        }

        let computed = if instruction.has(CARRY | UNSIGNED) {
            let is_unsigned = instruction.has(UNSIGNED);
            let carry_in = instruction.has(CARRY) && self.flags.carry;
            alu::compute_with_options(opcode, a, b, is_unsigned, carry_in)
        } else {
            alu::compute(opcode, a, b)
        };
        let computed = computed?;

        if instruction.has(INDIRECT_D) {
            let address = self.register(instruction.d());
            *self.word_at(address)? = computed.value;
            self.flags = computed.flags();
        } else {
            self.set_result(instruction.d(), computed);
        }
        Ok(())
    }

    /// `LOAD Rd address` and its like, and the instructions with no operands.
    #[inline(always)]
    fn execute_unary(
        &mut self,
        opcode: Opcode,
        instruction: Instruction,
        next: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        use Opcode::*;
        let d = instruction.d();
        let address = instruction.address();
        match opcode {
            Halt => return Err(Stop::Halt(0)),
            Mova => self.set_register(d, address),
            Load => {
                let value = *self.word_at(address)?;
                self.set_register(d, value);
            }
            Store => *self.word_at(address)? = self.register(d),
            Jsr => return self.call(d, address, next),
            Ret => return self.return_from_call(d),
            Seq | Sge | Sgt | Sle | Slt | Sne => {
                let holds = self.flags.satisfy(opcode);
                self.set_result(d, Computed::plain(holds));
            }
            Read => self.set_register(d, console.read_word()?),
            Write => {
                console.write_integer(self.register(d))?;
                console.write(b"\n")?;
            }
            Xpsw => {
                let old_flags = self.flags;
                self.flags = Flags::from_word(self.register(d));
                self.set_register(d, old_flags.to_word());
            }
            // Only NOP is left.
            _ => {}
        }
        Ok(next)
    }

    /// `JSR`: pushes the return address, and jumps. Any register can be the stack pointer.
    #[inline(always)]
    fn call(&mut self, stack_pointer: u8, address: i32, return_address: u32) -> Result<u32, Stop> {
        let top = self.register(stack_pointer).wrapping_sub(1);
        let target = self.jump_target(address)?;
        *self.word_at(top)? = return_address as i32;
        self.set_register(stack_pointer, top);
        Ok(target)
    }

    /// `RET`: pops an address, and jumps there.
    #[inline(always)]
    fn return_from_call(&mut self, stack_pointer: u8) -> Result<u32, Stop> {
        let top = self.register(stack_pointer);
        let return_address = *self.word_at(top)?;
        let target = self.jump_target(return_address)?;
        self.set_register(stack_pointer, top + 1);
        Ok(target)
    }

    #[inline(always)]
    pub fn register(&self, number: u8) -> i32 {
        self.registers[usize::from(number)]
    }

    #[inline(always)]
    fn set_register(&mut self, number: u8, value: i32) {
        self.registers[usize::from(number)] = value;
        // Undoing a write to R0 is quicker than testing for one.
        self.registers[0] = 0;
    }

    /// Writes a register, and sets the flags to match.
    #[inline(always)]
    pub fn set_result(&mut self, d: u8, computed: Computed) {
        self.set_register(d, computed.value);
        self.flags = computed.flags();
    }

    #[inline(always)]
    pub fn word_at(&mut self, address: i32) -> Result<&mut i32, Stop> {
        let words = self.memory.len();
        // As an unsigned number, a negative address is too large, so one test finds both mistakes.
        match self.memory.get_mut(address as u32 as usize) {
            Some(word) => Ok(word),
            None => Err(outside_memory(address, words)),
        }
    }

    /// A jump out of the program faults at the jump, where the mistake is.
    #[inline(always)]
    fn jump_target(&self, address: i32) -> Result<u32, Stop> {
        if (address as u32) < self.image_words {
            Ok(address as u32)
        } else {
            Err(outside_program(address, self.image_words))
        }
    }
}

#[cold]
fn outside_memory(address: i32, words: usize) -> Stop {
    let message = format!(
        "memory access out of range: address {address} is not in 0 to {}",
        words - 1
    );
    Fault::new(FaultKind::BadAddress, message).into()
}

#[cold]
fn outside_program(address: i32, image_words: u32) -> Stop {
    let message = format!(
        "pc out of range: jump to address {address}, but the program is at 0 to {}",
        image_words - 1
    );
    Fault::new(FaultKind::BadPc, message).into()
}

#[cold]
fn ran_off_the_end(image_words: u32) -> Stop {
    // The original takes an object file with no words for a program that has finished.
    if image_words == 0 {
        return Stop::Halt(0);
    }
    let fault = Fault::new(
        FaultKind::BadPc,
        "pc out of range: the program ran past its last word",
    );
    fault.with_help("end the code with HALT").into()
}
