//! The definition of RV32IM: what one instruction does. `system` has the system calls, `access`
//! the loads and stores of dialects with a memory map, and `fetch` what is no usual instruction.
//!
//! An instruction reads the registers `rs1` and `rs2`, or `rs1` and an immediate, and writes `rd`.
//! The register `zero` is always 0. There are no flags, and no arithmetic faults. Whatever can
//! fault comes before the first write, so an instruction that faults changes nothing.
//!
//! This is also the interpreter's inner loop, which is why nearly all of it is inlined.

use super::{Format, Instruction, Opcode, Register, Rv32, STRAYED};
use crate::machine::{Console, Fault, Stop};

impl Rv32 {
    /// Runs the instruction at `pc`, and gives the address of the next.
    #[inline(always)]
    pub(super) fn execute_at(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let word = match self.memory.code.locate(pc, 4) {
            Some(place) => self.memory.get(place, 4),
            None => self.fetch_elsewhere(pc)?,
        };

        // This only calls the closure, in a way that has it compiled once for each opcode.
        Opcode::specialise(
            Opcode::candidate(word),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| match opcode.unpack(word) {
                Some(instruction) => self.execute(instruction, pc, console),
                None => self.execute_unlisted(word, pc),
            },
        )
    }

    #[inline(always)]
    fn execute(
        &mut self,
        instruction: Instruction,
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        let opcode = instruction.opcode;
        let rd = instruction.rd;
        let first = self.get(instruction.rs1);
        let second = self.get(instruction.rs2);
        let immediate = instruction.immediate;
        let next = pc.wrapping_add(4);

        match opcode.format() {
            Format::Registers => self.set(rd, compute(opcode, first, second)),
            Format::Immediate | Format::Shift => self.set(rd, compute(opcode, first, immediate)),
            Format::Upper if opcode == Opcode::Lui => self.set(rd, immediate),
            Format::Upper => self.set(rd, immediate.wrapping_add_unsigned(pc)),
            Format::Load => self.execute_load(instruction)?,
            Format::Store => self.execute_store(instruction, second)?,
            Format::Branch => {
                if is_taken(opcode, first, second) {
                    return Ok(pc.wrapping_add_signed(immediate));
                }
            }
            Format::Jump => {
                self.set(rd, next as i32);
                return Ok(pc.wrapping_add_signed(immediate));
            }
            Format::Indirect => {
                self.set(rd, next as i32);
                // The standard has `jalr` clear the lowest bit of its target.
                return Ok(first.wrapping_add(immediate) as u32 & !1);
            }
            Format::System if opcode == Opcode::Ecall => self.system_call(pc, console)?,
            // `ebreak` means something only to a debugger.
            Format::System => {}
        }
        Ok(next)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, register: Register, value: i32) {
        self.slots[register.index()] = value;
        // Undoing a write to `zero` is quicker than testing for one.
        self.slots[Register::ZERO.index()] = 0;
    }

    #[inline(always)]
    fn execute_load(&mut self, instruction: Instruction) -> Result<(), Stop> {
        let bits = if self.memory.map.is_some() {
            self.load_by_map(instruction)?
        } else {
            let place = self.locate(instruction)?;
            self.memory.get(place, instruction.opcode.width())
        };
        // `lb` and `lh` copy the sign into the upper bits, where `lbu` and `lhu` leave zeros.
        let value = match instruction.opcode {
            Opcode::Lb => i32::from(bits as i8),
            Opcode::Lh => i32::from(bits as i16),
            _ => bits as i32,
        };
        self.set(instruction.rd, value);
        Ok(())
    }

    #[inline(always)]
    fn execute_store(&mut self, instruction: Instruction, value: i32) -> Result<(), Stop> {
        if self.memory.map.is_some() {
            return self.store_by_map(instruction, value);
        }
        let place = self.locate(instruction)?;
        let width = instruction.opcode.width();
        self.memory.bytes[place..place + width].copy_from_slice(&value.to_le_bytes()[..width]);
        Ok(())
    }

    /// Where in ACSE's memory a load or a store goes.
    #[inline(always)]
    fn locate(&mut self, instruction: Instruction) -> Result<usize, Stop> {
        let address = self.address_of(instruction);
        let width = instruction.opcode.width();
        let place = match self.memory.locate(address, width) {
            Some(place) => place,
            None if instruction == Instruction::DIVISION_TRAP => {
                return Err(Fault::division_by_zero().at_address(address).into());
            }
            None => self.memory.grow_stack(address, width)?,
        };

        // The rest is only for the JIT, which expects `sp` to point into the stack, and any other
        // base at the variables. It is told of a program that does otherwise, without a branch.
        let usual = if instruction.rs1 == Register::SP {
            self.memory.stack
        } else {
            self.memory.main
        };
        let has_strayed = address.wrapping_sub(usual.address) >= usual.length;
        self.slots[STRAYED] |= i32::from(has_strayed);
        Ok(place)
    }
}

#[inline(always)]
fn is_taken(branch: Opcode, left: i32, right: i32) -> bool {
    let (comparison, is_unsigned) = branch.comparison();
    if is_unsigned {
        comparison.holds(left as u32, right as u32)
    } else {
        comparison.holds(left, right)
    }
}

/// The result of an arithmetic instruction. `right` is `rs2` or the immediate.
#[inline(always)]
fn compute(opcode: Opcode, left: i32, right: i32) -> i32 {
    use Opcode::*;
    let unsigned_left = left as u32;
    let unsigned_right = right as u32;
    match opcode {
        Add | Addi => left.wrapping_add(right),
        Sub => left.wrapping_sub(right),
        And | Andi => left & right,
        Or | Ori => left | right,
        Xor | Xori => left ^ right,
        // A wrapping shift uses only the low five bits of its amount.
        Sll | Slli => left.wrapping_shl(unsigned_right),
        Srl | Srli => unsigned_left.wrapping_shr(unsigned_right) as i32,
        Sra | Srai => left.wrapping_shr(unsigned_right),
        Slt | Slti => (left < right).into(),
        Sltu | Sltiu => (unsigned_left < unsigned_right).into(),
        Mul => left.wrapping_mul(right),
        Mulh => ((i64::from(left) * i64::from(right)) >> 32) as i32,
        Mulhsu => ((i64::from(left) * i64::from(unsigned_right)) >> 32) as i32,
        Mulhu => ((u64::from(unsigned_left) * u64::from(unsigned_right)) >> 32) as i32,
        // The standard gives a division by zero a result, in place of a fault.
        Div | Divu if right == 0 => -1,
        Rem | Remu if right == 0 => left,
        Div => left.wrapping_div(right),
        Rem => left.wrapping_rem(right),
        Divu => (unsigned_left / unsigned_right) as i32,
        Remu => (unsigned_left % unsigned_right) as i32,
        _ => unreachable!("{opcode:?} is not arithmetic"),
    }
}
