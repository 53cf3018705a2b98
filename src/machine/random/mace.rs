//! Random programs for MACE.

use fastrand::Rng;

use super::{boundary_value, one_in, pick};
use crate::machine::mace::{Form, Instruction, Mace, Opcode, Version};

const MEMORY_WORDS: i32 = 96;

// The option bits of a ternary instruction that make a register an address.
const INDIRECT_D: u32 = 4;
const INDIRECT_B: u32 = 8;

pub fn mace(random: &mut Rng) -> Mace {
    program(random, Version::Acse1_2)
}

pub fn mace_1_1(random: &mut Rng) -> Mace {
    program(random, Version::Acse1_1)
}

fn program(random: &mut Rng, version: Version) -> Mace {
    let length = random.i32(8..48);
    let mut image = Vec::new();

    // R1 to R3 start with values from the data at the end, and R5 and R6 with addresses.
    for d in 1..=3 {
        image.push(Instruction::unary(Opcode::Load, d, length + i32::from(d)).0);
    }
    for d in 5..=6 {
        let address = random.i32(length..MEMORY_WORDS);
        image.push(Instruction::unary(Opcode::Mova, d, address).0);
    }

    for address in 5..length {
        image.push(instruction(random, address, length).0);
    }
    let backwards = -random.i32(1..=length);
    image.push(Instruction::unary(Opcode::Bt, 0, backwards).0);

    for _ in 0..3 {
        image.push(boundary_value(random) as u32);
    }
    Mace::load(&image, MEMORY_WORDS as usize, version).unwrap()
}

/// Any word can come out, but most are chosen so that the program keeps running.
fn instruction(random: &mut Rng, address: i32, length: i32) -> Instruction {
    use Opcode::*;
    let opcode = pick(random, Opcode::ALL);
    let d = random.u8(..5);
    let a = random.u8(..7);
    let b = random.u8(..7);
    let pointer = random.u8(5..7);
    if one_in(random, 30) {
        return Instruction(random.u32(..));
    }

    match (opcode.form(), opcode) {
        (_, Halt | Spcl | Nop) => Instruction::binary(Addi, pointer, pointer, random.i32(-1..=1)),
        (Form::Ternary, _) => match random.u8(..8) {
            0 => Instruction::ternary(opcode, pointer, a, b, INDIRECT_D),
            1 => Instruction::ternary(opcode, d, a, pointer, INDIRECT_B),
            // The two lowest option bits are CARRY and SIGN.
            2 => Instruction::ternary(opcode, d, a, b, random.u32(..4)),
            _ => Instruction::ternary(opcode, d, a, b, 0),
        },
        (Form::Binary, _) => Instruction::binary(opcode, d, a, boundary_value(random)),
        (Form::Branch, _) => Instruction::unary(opcode, 0, random.i32(0..=length) - address),
        (_, Jsr | Ret) => Instruction::unary(opcode, pointer, random.i32(0..=length)),
        _ => Instruction::unary(opcode, d, random.i32(0..MEMORY_WORDS)),
    }
}
