//! The definition of Jouette: what one instruction does.
//!
//! An instruction has up to three operands, and its result, if it has one, goes to the register
//! that is the first. A register is 32 bits with no type: the opcode says whether they are an
//! integer or a real. The pc counts instructions, and an address counts bytes of data.
//!
//! This is also the interpreter's inner loop, which is why nearly all of it is inlined.

use super::{Instruction, Kind, Opcode};
use crate::machine::real::{self, RealOp};
use crate::machine::{Console, Fault, FaultKind, Stop};
use crate::source::hints;

/// The state that instructions work on, borrowed from the machine for many steps at a time.
pub struct Processor<'a> {
    pub code: &'a [Instruction],
    pub registers: &'a mut [i32],
    pub memory: &'a mut [u8],
    /// How much of the memory `DATA` lines made. The rest only fills its last word.
    pub data_bytes: usize,
    /// Whether the output so far ends inside a line, as the original judges that.
    pub line_is_open: &'a mut bool,
}

impl Processor<'_> {
    /// Runs instruction number `pc`, and gives the number of the next.
    #[inline(always)]
    pub fn step(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let Some(&Instruction { opcode, operands }) = self.code.get(pc as usize) else {
            return Err(ran_off_the_end());
        };

        // This only calls `execute`, in a way that has it compiled once for each opcode.
        Opcode::specialise(
            opcode as usize,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| self.execute(opcode, operands, pc, console),
        )
    }

    #[inline(always)]
    fn execute(
        &mut self,
        opcode: Opcode,
        operands: [i32; 3],
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        use Opcode::*;
        let first = self.value(opcode, operands, 0);
        let second = self.value(opcode, operands, 1);
        let third = self.value(opcode, operands, 2);

        let result = match opcode {
            Add | Addi => second.wrapping_add(third),
            Sub | Subi => second.wrapping_sub(third),
            Mul | Muli => second.wrapping_mul(third),
            Div | Divi => match second.checked_div(third) {
                Some(quotient) => quotient,
                None => return Err(Fault::failed_division(third).into()),
            },
            Xor | Xori => second ^ third,
            Addr => RealOp::Add.apply(second, third),
            Subr => RealOp::Subtract.apply(second, third),
            Mulr => RealOp::Multiply.apply(second, third),
            Divr => RealOp::Divide.apply(second, third),
            Movir | Iaddr => second,
            Itor => real::to_bits(second as f32),
            // A real that does not fit gives the lowest integer, as it does on an x86-64.
            Rtoi => real::to_integer(real::from_bits(second)).unwrap_or(i32::MIN),
            Load => i32::from_le_bytes(*self.word_at(second.wrapping_add(third))?),
            Rd | Rdr => match read(opcode, pc, console)? {
                Some(value) => value,
                None => return Ok(pc + 1),
            },
            _ => return self.execute_without_result(opcode, [first, second, third], pc, console),
        };

        self.registers[operands[0] as usize] = result;
        Ok(pc + 1)
    }

    /// Stores, output and jumps. They are given the values of their operands.
    #[inline(always)]
    fn execute_without_result(
        &mut self,
        opcode: Opcode,
        [first, second, third]: [i32; 3],
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        use Opcode::*;
        match opcode {
            Store => *self.word_at(second.wrapping_add(third))? = first.to_le_bytes(),
            Wr => {
                console.write_integer(first)?;
                *self.line_is_open = true;
            }
            Wrr => {
                console.write_real(real::from_bits(first))?;
                *self.line_is_open = true;
            }
            Wrs => self.write_string(first, console)?,
            Jmp | Jump => return self.jump_target(first),
            Halt => return Err(Stop::Halt(0)),
            _ if opcode.branches_on(first) => return self.jump_target(second),
            // NOP, or a branch that is not taken.
            _ => {}
        }
        Ok(pc + 1)
    }

    #[inline(always)]
    fn write_string(&mut self, address: i32, console: &mut Console<'_>) -> Result<(), Stop> {
        let data = &self.memory[..self.data_bytes];
        let Some(text) = string_at(address, data) else {
            return Err(no_string(address, data.len()));
        };
        console.write(text)?;

        // The original looks at the byte before the final 0, even if the string is empty.
        let end = address as usize + text.len();
        *self.line_is_open = data[..end].last() != Some(&b'\n');
        Ok(())
    }

    /// What a source register holds, or else the operand itself.
    #[inline(always)]
    fn value(&self, opcode: Opcode, operands: [i32; 3], index: usize) -> i32 {
        match opcode.form().get(index) {
            Some(Kind::IntegerSource | Kind::RealSource | Kind::AnySource) => {
                self.registers[operands[index] as usize]
            }
            _ => operands[index],
        }
    }

    #[inline(always)]
    fn word_at(&mut self, address: i32) -> Result<&mut [u8; 4], Stop> {
        let Some(index) = word_index(address, self.memory) else {
            return Err(no_word(address, self.data_bytes));
        };
        let (words, _) = self.memory.as_chunks_mut();
        Ok(&mut words[index])
    }

    /// A jump out of the program faults at the jump, where the mistake is.
    #[inline(always)]
    fn jump_target(&self, number: i32) -> Result<u32, Stop> {
        if (number as u32 as usize) < self.code.len() {
            Ok(number as u32)
        } else {
            Err(outside_program(number, self.code.len()))
        }
    }
}

/// Which word of memory starts at an address, if one does.
#[inline(always)]
pub fn word_index(address: i32, memory: &[u8]) -> Option<usize> {
    // As an unsigned number, a negative address is too large, so one test finds both mistakes.
    if address % 4 == 0 && (address as u32 as usize) < memory.len() {
        Some(address as usize / 4)
    } else {
        None
    }
}

/// The bytes from an address up to the next 0, if there is one.
pub fn string_at(address: i32, data: &[u8]) -> Option<&[u8]> {
    let rest = data.get(address as u32 as usize..)?;
    let length = rest.iter().position(|&byte| byte == 0)?;
    Some(&rest[..length])
}

/// `RD` and `RDR`. A read that fails leaves its register alone, and the program goes on. Some
/// programs find the end of their input that way.
fn read(opcode: Opcode, pc: u32, console: &mut Console<'_>) -> Result<Option<i32>, Stop> {
    let is_integer = opcode == Opcode::Rd;
    let value = if is_integer {
        console.read_integer()?.map(|value| value as i32)
    } else {
        console.read_real()?.map(real::to_bits)
    };

    if value.is_none() && console.ignored_failure.is_none() {
        let wanted = if is_integer { "an integer" } else { "a real" };
        console.ignored_failure = Some((pc, console.missing_value(wanted)));
    }
    Ok(value)
}

#[cold]
fn no_word(address: i32, data_bytes: usize) -> Stop {
    if (0..data_bytes as i64).contains(&address.into()) {
        let message = format!("invalid memory address: {address} is not a multiple of 4");
        return Fault::new(FaultKind::BadAddress, message)
            .with_help("addresses count bytes, and a word has four")
            .into();
    }
    outside_data(address, data_bytes)
}

#[cold]
fn no_string(address: i32, data_bytes: usize) -> Stop {
    if (0..data_bytes as i64).contains(&address.into()) {
        let message = format!("invalid memory address: the string at {address} has no end");
        return Fault::new(FaultKind::BadAddress, message)
            .with_help("end it with `DATA 0`")
            .into();
    }
    outside_data(address, data_bytes)
}

fn outside_data(address: i32, data_bytes: usize) -> Stop {
    let message = format!(
        "invalid memory address: {address} is outside the {} of data",
        hints::counted(data_bytes, "byte")
    );
    Fault::new(FaultKind::BadAddress, message)
        .with_help("the only memory is the one byte that each DATA line makes")
        .into()
}

#[cold]
fn outside_program(number: i32, count: usize) -> Stop {
    if number as usize == count {
        return ran_off_the_end();
    }
    let message = format!(
        "illegal instruction address: jump to {number}, but the instructions are 0 to {}",
        count - 1
    );
    Fault::new(FaultKind::BadPc, message).into()
}

#[cold]
fn ran_off_the_end() -> Stop {
    Fault::new(FaultKind::BadPc, "ran past the last instruction")
        .with_help("end the code with HALT")
        .into()
}
