//! The definition of MACE: what one instruction does.

use super::alu::{self, Computed, Flags};
use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Mace, Opcode};
use crate::machine::{Accesses, Console, Fault, FaultKind, Place, Stop};

impl Mace {
    #[inline(always)]
    pub(super) fn fetch_and_execute(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let Some(instruction) = self.fetch(pc) else {
            return Err(ran_off_the_end(self.image_words));
        };
        Opcode::specialise(
            instruction.opcode_number(),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| self.execute_as(opcode, instruction, pc, console),
        )
    }

    #[inline(always)]
    fn execute_as(
        &mut self,
        opcode: Opcode,
        instruction: Instruction,
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        match opcode.form() {
            Form::Ternary => self.execute_ternary(opcode, instruction)?,
            Form::Binary => {
                let computed = alu::compute(opcode, self.register(instruction.a()), instruction.immediate());
                self.set_result(instruction.d(), computed.map_err(Stop::Fault)?);
            }
            Form::Unary | Form::Bare => return self.execute_unary(opcode, instruction, pc + 1, console),
            Form::Branch if self.flags().satisfy(opcode) => return self.jump_target(pc as i32 + instruction.address()),
            Form::Branch => {}
        }
        Ok(pc + 1)
    }

    #[inline(always)]
    fn execute_ternary(&mut self, opcode: Opcode, instruction: Instruction) -> Result<(), Stop> {
        let a = self.register(instruction.a());
        let mut b = self.register(instruction.b());
        if instruction.has(INDIRECT_B) {
            b = *self.word_at(b)?;
        }
        if instruction.has(CARRY | UNSIGNED) {
            let carry_in = instruction.has(CARRY) && self.flags().carry;
            let computed = alu::compute_with_options(opcode, a, b, instruction.has(UNSIGNED), carry_in);
            return self.set_ternary_result(instruction, computed.map_err(Stop::Fault)?);
        }
        self.set_ternary_result(instruction, alu::compute(opcode, a, b).map_err(Stop::Fault)?)
    }

    #[inline(always)]
    fn set_ternary_result(&mut self, instruction: Instruction, computed: Computed) -> Result<(), Stop> {
        if instruction.has(INDIRECT_D) {
            *self.word_at(self.register(instruction.d()))? = computed.value;
            self.set_flags(computed.flags());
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
                self.set_result(d, Computed::plain(self.flags().satisfy(opcode)));
            }
            Read => self.set_register(d, console.read_word()?),
            Write => {
                console.write_integer(self.register(d))?;
                console.write(b"\n")?;
            }
            Xpsw => {
                let old = self.flags();
                self.set_flags(Flags::from_word(self.register(d)));
                self.set_register(d, old.to_word());
            }
            _ => {}
        }
        Ok(next)
    }

    #[inline(always)]
    fn set_result(&mut self, d: u8, computed: Computed) {
        self.set_register(d, computed.value);
        self.set_flags(computed.flags());
    }

    #[inline(always)]
    fn word_at(&mut self, address: i32) -> Result<&mut i32, Stop> {
        let words = self.memory.len();
        self.memory.get_mut(address as u32 as usize).ok_or_else(|| outside_memory(address, words))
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

    pub(super) fn accesses_of(&self, instruction: Instruction) -> Accesses {
        use Opcode::*;
        let [d, a, b] =
            [instruction.d(), instruction.a(), instruction.b()].map(|number| Place::Register(number.into()));
        let word_at = |address: i32| Place::Memory(address as u32);
        let (d_value, opcode) = (self.register(instruction.d()), instruction.opcode());
        let (mut reads, mut writes) = match (opcode.form(), opcode) {
            (Form::Ternary, _) => {
                let mut reads = if opcode == Neg { vec![b] } else { vec![a, b] };
                reads.extend(instruction.has(INDIRECT_B).then(|| word_at(self.register(instruction.b()))));
                reads.extend(instruction.has(INDIRECT_D).then_some(d));
                reads.extend(instruction.has(CARRY).then_some(Place::Flags));
                (reads, vec![if instruction.has(INDIRECT_D) { word_at(d_value) } else { d }, Place::Flags])
            }
            (Form::Binary, _) => (vec![a], vec![d, Place::Flags]),
            (Form::Bare, _) | (_, Bt | Bf) => (vec![], vec![]),
            (Form::Branch, _) => (vec![Place::Flags], vec![]),
            (_, Mova | Read) => (vec![], vec![d]),
            (_, Load) => (vec![word_at(instruction.address())], vec![d]),
            (_, Store) => (vec![d], vec![word_at(instruction.address())]),
            (_, Jsr) => (vec![d], vec![d, word_at(d_value.wrapping_sub(1))]),
            (_, Ret) => (vec![d, word_at(d_value)], vec![d]),
            (_, Write) => (vec![d], vec![]),
            (_, Xpsw) => (vec![d, Place::Flags], vec![d, Place::Flags]),
            (Form::Unary, _) => (vec![Place::Flags], vec![d, Place::Flags]),
        };
        for places in [&mut reads, &mut writes] {
            places.retain(|&place| place != Place::Register(0));
        }
        Accesses { reads, writes }
    }
}

#[cold]
fn outside_memory(address: i32, words: usize) -> Stop {
    let message = format!("memory access out of range: address {address} is not in 0 to {}", words - 1);
    Fault::new(FaultKind::BadAddress, message).into()
}

#[cold]
fn outside_program(address: i32, image_words: u32) -> Stop {
    let message = format!("pc out of range: jump to address {address}, but the program is at 0 to {}", image_words - 1);
    Fault::new(FaultKind::BadPc, message).into()
}

#[cold]
fn ran_off_the_end(image_words: u32) -> Stop {
    // The original takes an object file with no words for a program that has finished.
    if image_words == 0 {
        return Stop::Halt(0);
    }
    let fault = Fault::new(FaultKind::BadPc, "pc out of range: the program ran past its last word");
    fault.with_help("end the code with HALT").into()
}
