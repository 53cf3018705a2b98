//! Random programs for RV32.

use fastrand::Rng;

use super::{boundary_value, one_in, pick};
use crate::machine::rv32::{
    Format, Instruction, Opcode, Register, Rv32, Rv32Dialect, assemble, call,
};
use crate::source::{Diagnostics, Source};

pub fn rv32(random: &mut Rng) -> Rv32 {
    // x5 to x8 start with values; x9 points at the data, and x1 at the code.
    let mut text = String::new();
    for number in 5..9 {
        text += &format!("li x{number}, {}\n", boundary_value(random));
    }
    text += "la x9, data\nla x1, top\naddi sp, sp, -64\ntop:\n";

    let length = random.i32(8..40);
    for index in 0..length {
        text += &format!(".word {}\n", word(random, index, length));
    }
    text += "j top\n.data\ndata: .space 80";

    let source = Source::new("random.s", text).unwrap();
    let (image, _) = assemble(
        &source,
        Rv32Dialect::Acse,
        false,
        &mut Diagnostics::default(),
    );
    Rv32::load(&image)
}

/// Any word can come out, but most are chosen so that the program keeps running.
fn word(random: &mut Rng, index: i32, length: i32) -> u32 {
    let opcode = pick(random, Opcode::ALL);
    let rd = value_register(random);
    let rs1 = value_register(random);
    let rs2 = value_register(random);
    let pointer = Register::new(pick(random, &[9, 9, 9, 9, 2, 2, 2, 1]));
    // In bytes from `top`.
    let target = 4 * random.i32(0..=length);
    if one_in(random, 150) {
        return random.u32(..);
    }

    let format = opcode.format();
    let mut instruction = Instruction::new(opcode);
    instruction.immediate = match format {
        Format::Registers => 0,
        Format::Immediate => boundary_value(random),
        Format::Shift => random.i32(0..32),
        Format::Upper => random.i32(..),
        Format::Load | Format::Store => random.i32(0..60),
        Format::Branch | Format::Jump => target - 4 * index,
        Format::Indirect => target,
        Format::System => return system_instruction(random, opcode).encode(),
    };
    if format.has_rd() {
        instruction.rd = rd;
    }
    if format.has_rs1() {
        instruction.rs1 = match format {
            Format::Load | Format::Store => pointer,
            Format::Indirect => Register::RA,
            _ => rs1,
        };
    }
    if format.has_rs2() {
        instruction.rs2 = rs2;
    }
    instruction.encode()
}

/// A register that is not needed as a pointer.
fn value_register(random: &mut Rng) -> Register {
    Register::new(pick(random, &[0, 5, 6, 7, 8, 10]))
}

/// Now and then `ecall` or `ebreak`. More often an `addi` that moves a pointer or chooses a call.
fn system_instruction(random: &mut Rng, opcode: Opcode) -> Instruction {
    use call::{PRINT_BYTE, PRINT_INTEGER, READ_BYTE, READ_INTEGER};
    let number = pick(
        random,
        &[PRINT_INTEGER, READ_INTEGER, PRINT_BYTE, READ_BYTE],
    );
    match random.u8(..5) {
        0 => Instruction::new(opcode),
        1 => addi(Register::SP, Register::SP, -random.i32(0..900)),
        2 => addi(Register::new(9), Register::SP, 0),
        _ => addi(Register::A7, Register::ZERO, number),
    }
}

fn addi(rd: Register, rs1: Register, immediate: i32) -> Instruction {
    Instruction {
        rd,
        rs1,
        immediate,
        ..Instruction::new(Opcode::Addi)
    }
}
