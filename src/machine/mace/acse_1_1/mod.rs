//! The MACE of ACSE 1.1.5, told as its differences from the later machine.
//!
//! The SIGN bit of a ternary instruction has the opposite meaning here, and assembly language
//! cannot set it. So every ternary instruction that a compiler writes is unsigned, while those with
//! an immediate are signed. JSR and RET do nothing, and there is no XPSW.

mod alu;
#[cfg(feature = "jit")]
pub mod lift;

use super::instructions::option::{INDIRECT_B, INDIRECT_D};
use super::step::Processor;
use super::{Form, Instruction, Mace, Opcode, REGISTER_COUNT};
use crate::machine::{Console, Fault, FaultKind, Pause, Stop, take_steps};

impl Mace {
    /// Runs until the machine stops or pauses. This is not a case inside the later machine's loop,
    /// because that loop is fast only while it is small enough to keep its state in host registers.
    #[inline(never)]
    pub(super) fn interpret_1_1(
        &mut self,
        console: &mut Console<'_>,
        budget: &mut u64,
        pause: Pause,
    ) -> Result<(), Stop> {
        let mut processor = Processor {
            flags: self.flags(),
            registers: &mut self.slots[..REGISTER_COUNT],
            memory: &mut self.memory,
            image_words: self.image_words,
        };
        let result = take_steps(&mut self.pc, budget, pause, |pc| {
            step(&mut processor, pc, console)
        });

        // The processor worked on a copy of the flags. Their home is the slots after the registers.
        let flags = processor.flags.each().map(i32::from);
        self.slots[REGISTER_COUNT..].copy_from_slice(&flags);
        result
    }
}

/// Runs the instruction at `pc`, and gives the address of the next.
fn step(processor: &mut Processor<'_>, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
    let is_in_program = pc < processor.image_words;
    if is_in_program {
        let instruction = Instruction(processor.memory[pc as usize] as u32);
        let was_executed = execute_if_different(processor, instruction)?;
        if was_executed {
            // None of the instructions that differ jumps.
            return Ok(pc + 1);
        }
    }

    // All else is as on the later machine, and so is the fault for leaving the program.
    processor.step(pc, console)
}

/// Gives false, and does nothing, for an instruction that is the same on the later machine.
fn execute_if_different(
    processor: &mut Processor<'_>,
    instruction: Instruction,
) -> Result<bool, Stop> {
    let opcode = instruction.opcode();
    match (opcode.form(), opcode) {
        (Form::Ternary, _) => execute_ternary(processor, instruction)?,
        (Form::Binary, _) => execute_binary(processor, instruction)?,
        // These exist, but do nothing.
        (_, Opcode::Jsr | Opcode::Ret) => {}
        (_, Opcode::Xpsw) => {
            let message = "invalid instruction: ACSE 1.1 has no XPSW";
            return Err(Fault::new(FaultKind::BadInstruction, message).into());
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// `d = a OP immediate`, as in `ADDI R1 R2 #3`.
fn execute_binary(processor: &mut Processor<'_>, instruction: Instruction) -> Result<(), Stop> {
    let opcode = instruction.opcode();
    let a = processor.register(instruction.a());
    let computed = alu::binary(opcode, a, instruction.immediate()).map_err(Stop::Fault)?;
    processor.set_result(instruction.d(), computed);
    Ok(())
}

/// `d = a OP b`, as in `ADD R1 R2 R3`. `d` and `b` may be *indirect*, as in `ADD (R1) R2 (R3)`: the
/// register then holds the address of the word that is meant.
fn execute_ternary(processor: &mut Processor<'_>, instruction: Instruction) -> Result<(), Stop> {
    let a = processor.register(instruction.a());
    let mut b = processor.register(instruction.b());
    if instruction.has(INDIRECT_B) {
        b = *processor.word_at(b)?;
    }

    let computed = alu::ternary(instruction, a, b, processor.flags.carry).map_err(Stop::Fault)?;

    if instruction.has(INDIRECT_D) {
        let address = processor.register(instruction.d());
        *processor.word_at(address)? = computed.value;
        processor.flags = computed.flags();
    } else {
        processor.set_result(instruction.d(), computed);
    }
    Ok(())
}
