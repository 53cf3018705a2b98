//! The definition of RV32IM, with the system calls of ACSE 2: what one instruction does.

use super::{Format, Instruction, Opcode, Register, Rv32, STRAYED};
use crate::machine::{Console, Fault, FaultKind, Stop};

/// The numbers of the system calls.
pub mod call {
    pub const PRINT_INTEGER: i32 = 1;
    pub const READ_INTEGER: i32 = 5;
    pub const EXIT: i32 = 10;
    pub const PRINT_BYTE: i32 = 11;
    pub const READ_BYTE: i32 = 12;
    pub const EXIT_WITH_CODE: i32 = 93;
}

impl Rv32 {
    /// Runs the instruction at `pc`, and gives the address of the next.
    #[inline(always)]
    pub(super) fn execute_at(&mut self, pc: u32, console: &mut Console<'_>) -> Result<u32, Stop> {
        let word = self
            .memory
            .read(pc, 4)
            .ok_or_else(|| self.nothing_to_fetch(pc))?;
        Opcode::specialise(
            Opcode::candidate(word),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| {
                self.execute(
                    opcode.unpack(word).ok_or_else(|| illegal(word, pc))?,
                    pc,
                    console,
                )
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
        let Instruction {
            opcode,
            rd,
            rs1,
            rs2,
            immediate,
        } = instruction;
        let (first, second, mut next) = (self.get(rs1), self.get(rs2), pc.wrapping_add(4));
        let result = match opcode.format() {
            Format::Registers => compute(opcode, first, second),
            Format::Immediate | Format::Shift => compute(opcode, first, immediate),
            Format::Upper if opcode == Opcode::Lui => immediate,
            Format::Upper => immediate.wrapping_add_unsigned(pc),
            Format::Load => {
                let place = self.locate(instruction)?;
                match (opcode, self.memory.get(place, opcode.width())) {
                    (Opcode::Lb, bits) => (bits as i8).into(),
                    (Opcode::Lh, bits) => (bits as i16).into(),
                    (_, bits) => bits as i32,
                }
            }
            Format::Store => {
                let (place, width) = (self.locate(instruction)?, opcode.width());
                self.memory.bytes[place..place + width]
                    .copy_from_slice(&second.to_le_bytes()[..width]);
                return Ok(next);
            }
            Format::Branch => {
                let is_taken = match opcode.comparison() {
                    (comparison, false) => comparison.holds(first, second),
                    (comparison, true) => comparison.holds(first as u32, second as u32),
                };
                return Ok(if is_taken {
                    pc.wrapping_add_signed(immediate)
                } else {
                    next
                });
            }
            Format::Jump => std::mem::replace(&mut next, pc.wrapping_add_signed(immediate)) as i32,
            Format::Indirect => {
                std::mem::replace(&mut next, first.wrapping_add(immediate) as u32 & !1) as i32
            }
            Format::System if opcode == Opcode::Ecall => {
                return self.system_call(console).map(|()| next);
            }
            Format::System => return Ok(next),
        };
        self.slots[rd.index()] = result;
        self.slots[Register::ZERO.index()] = 0;
        Ok(next)
    }

    /// Where in memory a load or a store goes.
    #[inline(always)]
    fn locate(&mut self, instruction: Instruction) -> Result<usize, Stop> {
        let (address, width) = (self.address_of(instruction), instruction.opcode.width());
        let place = match self.memory.locate(address, width) {
            Some(place) => place,
            None if instruction == Instruction::DIVISION_TRAP => {
                return Err(Fault::division_by_zero().at_address(address).into());
            }
            None => self.memory.grow_stack(address, width)?,
        };
        let usual = if instruction.rs1 == Register::SP {
            self.memory.stack
        } else {
            self.memory.main
        };
        self.slots[STRAYED] |= i32::from(address.wrapping_sub(usual.address) >= usual.length);
        Ok(place)
    }

    #[inline(never)]
    fn system_call(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        let (number, argument) = (
            self.get(Register::A7),
            &mut self.slots[Register::A0.index()],
        );
        match number {
            call::PRINT_INTEGER => console.write_integer(*argument)?,
            call::PRINT_BYTE => console.write(&[*argument as u8])?,
            call::READ_INTEGER => {
                *argument = console
                    .read_integer()?
                    .ok_or_else(|| console.missing_value("an integer"))?
                    as i32;
            }
            call::READ_BYTE => *argument = console.read_byte()?.map_or(-1, i32::from),
            call::EXIT => return Err(Stop::Halt(0)),
            call::EXIT_WITH_CODE => return Err(Stop::Halt(*argument)),
            _ => {
                let help = "a7 must be 1 (print a number), 5 (read one), 11 (print a byte), 12 (read one), 10 or 93 (exit)";
                return Err(Fault::new(
                    FaultKind::BadSyscall,
                    format!("unknown system call {number}"),
                )
                .with_help(help)
                .into());
            }
        }
        Ok(())
    }

    #[cold]
    fn nothing_to_fetch(&self, pc: u32) -> Fault {
        let ran_off_the_end = self.memory.locate(pc.wrapping_sub(4), 1).is_some();
        let help = match pc {
            _ if ran_off_the_end => HOW_TO_EXIT.to_owned(),
            0 => format!(
                "the program jumped here, as `ret` does if nothing made a call; {HOW_TO_EXIT}"
            ),
            _ => "the program jumped here, where there is no memory".to_owned(),
        };
        self.memory.no_such_address(pc, 4).with_help(help)
    }
}

const HOW_TO_EXIT: &str = "end the code with `li a7, 10` and `ecall`";

#[inline(always)]
fn compute(opcode: Opcode, left: i32, right: i32) -> i32 {
    use Opcode::*;
    let (unsigned_left, unsigned_right) = (left as u32, right as u32);
    match opcode {
        Add | Addi => left.wrapping_add(right),
        Sub => left.wrapping_sub(right),
        And | Andi => left & right,
        Or | Ori => left | right,
        Xor | Xori => left ^ right,
        Sll | Slli => left.wrapping_shl(unsigned_right),
        Srl | Srli => unsigned_left.wrapping_shr(unsigned_right) as i32,
        Sra | Srai => left.wrapping_shr(unsigned_right),
        Slt | Slti => (left < right).into(),
        Sltu | Sltiu => (unsigned_left < unsigned_right).into(),
        Mul => left.wrapping_mul(right),
        Mulh => ((i64::from(left) * i64::from(right)) >> 32) as i32,
        Mulhsu => ((i64::from(left) * i64::from(unsigned_right)) >> 32) as i32,
        Mulhu => ((u64::from(unsigned_left) * u64::from(unsigned_right)) >> 32) as i32,
        Div | Divu if right == 0 => -1,
        Rem | Remu if right == 0 => left,
        Div => left.wrapping_div(right),
        Rem => left.wrapping_rem(right),
        Divu => (unsigned_left / unsigned_right) as i32,
        Remu => (unsigned_left % unsigned_right) as i32,
        _ => unreachable!("{opcode:?} is not arithmetic"),
    }
}

#[cold]
fn illegal(word: u32, pc: u32) -> Fault {
    Fault::new(
        FaultKind::BadInstruction,
        format!("illegal instruction at address {pc:#010x}"),
    )
    .with_help(format!(
        "{word:#010x} is not an RV32IM instruction; if it is data, {HOW_TO_EXIT}"
    ))
    .at_address(pc)
}
