//! Random programs for RV32.

use std::io;

use fastrand::Rng;

use super::{boundary_value, one_in, pick};
use crate::machine::rv32::object::Segment;
use crate::machine::rv32::{
    Format, Image, Instruction, Opcode, Register, Rv32, Rv32Dialect, assemble, call,
};
use crate::machine::{Console, Execute};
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

/// A program for a dialect that has a memory map. It has taken a few steps already, since compiled
/// code reaches only the parts of memory that the program has been seen to use.
pub fn rv32_in(dialect: Rv32Dialect, random: &mut Rng) -> Rv32 {
    let mut machine = Rv32::load(&image_in(dialect, random));
    let mut input = io::empty();
    let mut output = io::sink();
    let console = &mut Console::new(&mut input, &mut output);
    for _ in 0..random.usize(..400) {
        if machine.step(console).is_err() {
            break;
        }
    }
    machine
}

fn image_in(dialect: Rv32Dialect, random: &mut Rng) -> Image {
    let text = dialect.description().placement.text;
    let data: u32 = match dialect {
        Rv32Dialect::Gnu => 0x2_0000,
        Rv32Dialect::Rars => 0x1001_0000,
        _ => 0x1000_0000,
    };
    let mut words = Vec::new();
    for number in 5..9 {
        words.push(
            addi(
                Register::new(number),
                Register::ZERO,
                boundary_value(random),
            )
            .encode(),
        );
    }
    words.push(lui(Register::new(9), data as i32).encode());
    words.push(addi(Register::SP, Register::SP, -64).encode());
    words.push(lui(Register::RA, text as i32).encode());
    words.push(addi(Register::RA, Register::RA, 32).encode());

    let mut body = Vec::new();
    let length = random.i32(8..40);
    while body.len() < length as usize {
        if one_in(random, 8) {
            body.extend(interlude(dialect, data, random));
        } else {
            body.push(tame_word(dialect, random, body.len() as i32, length));
        }
    }
    let back = Instruction {
        immediate: -4 * body.len() as i32,
        ..Instruction::new(Opcode::Jal)
    };
    words.extend(body);
    words.push(back.encode());

    let file: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let is_foreign = dialect == Rv32Dialect::Gnu && random.bool();
    let segments = vec![
        Segment {
            address: text,
            size: file.len() as u32,
            contents: 0..file.len(),
            is_code: true,
            is_writable: is_foreign && random.bool(),
        },
        Segment {
            address: data,
            size: 80,
            contents: 0..0,
            is_code: false,
            is_writable: true,
        },
    ];
    Image {
        file,
        entry: text,
        segments,
        dialect,
        is_foreign,
        ..Image::default()
    }
}

/// As `word`, but seldom one that would end a program of this dialect at once.
fn tame_word(dialect: Rv32Dialect, random: &mut Rng, index: i32, length: i32) -> u32 {
    let word = word(random, index, length);
    let Some(mut instruction) = Instruction::decode(word) else {
        return word;
    };
    if one_in(random, 30) {
        return word;
    }
    let format = instruction.opcode.format();
    let is_access = matches!(format, Format::Load | Format::Store);
    let may_use_text = format == Format::Load && dialect != Rv32Dialect::Rars;
    if is_access && instruction.rs1 == Register::RA && !may_use_text {
        instruction.rs1 = Register::new(9);
    }
    if is_access && dialect == Rv32Dialect::Rars {
        instruction.immediate &= !3;
    }
    if instruction.rd == Register::SP {
        instruction.immediate &= !3;
    }
    if instruction.opcode == Opcode::Ecall {
        return FENCE;
    }
    instruction.encode()
}

const FENCE: u32 = 0x0ff0_000f;

/// A few instructions that make a system call, or send x9 to another part of memory.
fn interlude(dialect: Rv32Dialect, data: u32, random: &mut Rng) -> Vec<u32> {
    let pointer = Register::new(9);
    let set = |register, value| addi(register, Register::ZERO, value);
    let ecall = Instruction::new(Opcode::Ecall);
    let size = 4 * random.i32(0..30);
    let follow = addi(pointer, Register::A0, -4 * random.i32(0..15));

    let instructions = match (random.u8(..6), dialect) {
        (0, _) => vec![lui(pointer, data as i32)],
        (1, _) => vec![addi(pointer, Register::SP, -4 * random.i32(0..3))],
        (2, Rv32Dialect::Venus | Rv32Dialect::Chocopy) => {
            vec![lui(
                pointer,
                pick(
                    random,
                    &[0x1000_7000, 0x1002_0000, 0x4000_0000, 0x7ffd_0000],
                ),
            )]
        }
        (2, _) => vec![lui(pointer, 0x7ffd_0000)],
        (3, Rv32Dialect::Gnu) => {
            let grow = addi(Register::A0, Register::A0, 16 * size);
            let back = addi(pointer, Register::A0, -60);
            vec![
                set(Register::A7, 214),
                set(Register::A0, 0),
                ecall,
                grow,
                ecall,
                back,
            ]
        }
        (_, Rv32Dialect::Gnu) => {
            vec![
                set(Register::A7, 403),
                addi(Register::A1, pointer, 0),
                ecall,
            ]
        }
        (3, Rv32Dialect::Rars) => {
            vec![set(Register::A7, 9), set(Register::A0, size), ecall, follow]
        }
        (_, Rv32Dialect::Rars) => {
            let buffer = addi(Register::A0, pointer, 0);
            vec![set(Register::A7, 8), buffer, set(Register::A1, 9), ecall]
        }
        (3, _) => vec![set(Register::A0, 9), set(Register::A1, size), ecall, follow],
        (_, Rv32Dialect::Venus) => {
            let request = set(Register::A6, random.i32(1..6));
            vec![
                set(Register::A0, 0x3cc),
                set(Register::A1, size),
                request,
                ecall,
            ]
        }
        _ => vec![set(Register::A0, 18), ecall],
    };
    instructions.into_iter().map(Instruction::encode).collect()
}

fn lui(rd: Register, immediate: i32) -> Instruction {
    Instruction {
        rd,
        immediate,
        ..Instruction::new(Opcode::Lui)
    }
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
