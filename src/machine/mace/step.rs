//! The definition of MACE: what one instruction does.

use super::alu::{self, Computed, Flags};
use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Opcode};
use crate::machine::{Console, Fault, FaultKind, Stop};

/// The state that instructions work on. It is borrowed from the machine for many steps at a time, which lets the
/// optimiser keep it in host registers.
pub struct Processor<'a> {
    pub registers: &'a mut [i32],
    pub flags: Flags,
    pub memory: &'a mut [i32],
    pub image_words: u32,
}

impl Processor<'_> {
    #[inline(always)]
    pub fn step(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let Some(&word) = self.memory[..self.image_words as usize].get(pc as usize) else {
            return Err(ran_off_the_end(self.image_words));
        };
        let instruction = Instruction(word as u32);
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
                let computed = alu::compute(
                    opcode,
                    self.register(instruction.a()),
                    instruction.immediate(),
                );
                self.set_result(instruction.d(), computed.map_err(Stop::Fault)?);
            }
            Form::Unary | Form::Bare => {
                return self.execute_unary(opcode, instruction, pc + 1, console);
            }
            Form::Branch if self.flags.satisfy(opcode) => {
                return self.jump_target(pc as i32 + instruction.address());
            }
            Form::Branch => {}
        }
        Ok(pc + 1)
    }

    #[inline(always)]
    fn execute_ternary(&mut self, opcode: Opcode, instruction: Instruction) -> Result<(), Stop> {
        let a = self.register(instruction.a());
        let mut b = self.register(instruction.b());
        // The usual case has a path of its own, for speed.
        if !instruction.has(CARRY | UNSIGNED | INDIRECT_B | INDIRECT_D) {
            self.set_result(
                instruction.d(),
                alu::compute(opcode, a, b).map_err(Stop::Fault)?,
            );
            return Ok(());
        }
        if instruction.has(INDIRECT_B) {
            b = *self.word_at(b)?;
        }
        let computed = if instruction.has(CARRY | UNSIGNED) {
            alu::compute_with_options(
                opcode,
                a,
                b,
                instruction.has(UNSIGNED),
                instruction.has(CARRY) && self.flags.carry,
            )
        } else {
            alu::compute(opcode, a, b)
        };
        let computed = computed.map_err(Stop::Fault)?;
        if instruction.has(INDIRECT_D) {
            *self.word_at(self.register(instruction.d()))? = computed.value;
            self.flags = computed.flags();
        } else {
            self.set_result(instruction.d(), computed);
        }
        Ok(())
    }

    #[inline(always)]
    fn execute_unary(
        &mut self,
        opcode: Opcode,
        instruction: Instruction,
        next: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        use Opcode::*;
        let (d, address) = (instruction.d(), instruction.address());
        match opcode {
            Halt => return Err(Stop::Halt(0)),
            Mova => self.set_register(d, address),
            Load => {
                let value = *self.word_at(address)?;
                self.set_register(d, value);
            }
            Store => *self.word_at(address)? = self.register(d),
            Jsr => {
                let (top, target) = (self.register(d).wrapping_sub(1), self.jump_target(address)?);
                *self.word_at(top)? = next as i32;
                self.set_register(d, top);
                return Ok(target);
            }
            Ret => {
                let saved = *self.word_at(self.register(d))?;
                let target = self.jump_target(saved)?;
                self.set_register(d, self.register(d) + 1);
                return Ok(target);
            }
            Seq | Sge | Sgt | Sle | Slt | Sne => {
                self.set_result(d, Computed::plain(self.flags.satisfy(opcode)));
            }
            Read => self.set_register(d, console.read_word()?),
            Write => {
                console.write_integer(self.register(d))?;
                console.write(b"\n")?;
            }
            Xpsw => {
                let old = self.flags;
                self.flags = Flags::from_word(self.register(d));
                self.set_register(d, old.to_word());
            }
            _ => {}
        }
        Ok(next)
    }

    #[inline(always)]
    pub fn register(&self, number: u8) -> i32 {
        self.registers[usize::from(number)]
    }

    #[inline(always)]
    fn set_register(&mut self, number: u8, value: i32) {
        self.registers[usize::from(number)] = value;
        self.registers[0] = 0;
    }

    #[inline(always)]
    pub fn set_result(&mut self, d: u8, computed: Computed) {
        self.set_register(d, computed.value);
        self.flags = computed.flags();
    }

    #[inline(always)]
    pub fn word_at(&mut self, address: i32) -> Result<&mut i32, Stop> {
        let words = self.memory.len();
        self.memory
            .get_mut(address as u32 as usize)
            .ok_or_else(|| outside_memory(address, words))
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
