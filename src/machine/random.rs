//! Random programs for each machine, for tests. Most keep running for a while, and they do everything that it can.

use fastrand::Rng;

use super::jouette::{self, Jouette};
use super::mace::{self, Form, Mace};
use super::rv32::{self, Rv32};
use super::umachine::{self, UMachine};
use crate::source::{Diagnostics, Source};

pub fn input(random: &mut Rng) -> String {
    (0..random.usize(..60))
        .map(|_| format!("{}\n", boundary_value(random)))
        .collect()
}

fn boundary_value(random: &mut Rng) -> i32 {
    const EDGES: [i32; 12] = [
        0,
        1,
        -1,
        2,
        31,
        32,
        33,
        i32::MAX,
        i32::MIN,
        i32::MIN + 1,
        0x7fff,
        -0x8000,
    ];
    match random.u8(..4) {
        0 => random.i32(..),
        1 => random.i32(-40..40),
        _ => EDGES[random.usize(..EDGES.len())],
    }
}

pub fn mace(random: &mut Rng) -> Mace {
    mace_of_version(random, mace::Version::Acse1_2)
}

pub fn mace_1_1(random: &mut Rng) -> Mace {
    mace_of_version(random, mace::Version::Acse1_1)
}

fn mace_of_version(random: &mut Rng, version: mace::Version) -> Mace {
    const MEMORY_WORDS: i32 = 96;
    let length = random.i32(8..48);
    // R1 to R3 start with values from the data at the end, and R5 and R6 with addresses.
    let mut image: Vec<u32> = (1..=3)
        .map(|d| mace::Instruction::unary(mace::Opcode::Load, d, length + i32::from(d)).0)
        .collect();
    image.extend([5, 6].map(|d| {
        mace::Instruction::unary(mace::Opcode::Mova, d, random.i32(length..MEMORY_WORDS)).0
    }));
    image
        .extend((5..length).map(|address| random_mace_word(random, address, length, MEMORY_WORDS)));
    image.push(mace::Instruction::unary(mace::Opcode::Bt, 0, -random.i32(1..=length)).0);
    image.extend((0..3).map(|_| boundary_value(random) as u32));
    Mace::load(&image, MEMORY_WORDS as usize, version).unwrap()
}

/// Any word can come out, but most are chosen so that the program keeps running.
fn random_mace_word(random: &mut Rng, address: i32, length: i32, memory_words: i32) -> u32 {
    use mace::Opcode::*;
    let opcode = mace::Opcode::ALL[random.usize(..64)];
    let [d, a, b] = [random.u8(..5), random.u8(..7), random.u8(..7)];
    let (pointer, is_wild) = (random.u8(5..7), random.u8(..30) == 0);
    let instruction = match (opcode.form(), opcode) {
        _ if is_wild => mace::Instruction(random.u32(..)),
        (_, Halt | Spcl | Nop) => {
            mace::Instruction::binary(Addi, pointer, pointer, random.i32(-1..=1))
        }
        (Form::Ternary, _) => match random.u8(..8) {
            0 => mace::Instruction::ternary(opcode, pointer, a, b, 4),
            1 => mace::Instruction::ternary(opcode, d, a, pointer, 8),
            2 => mace::Instruction::ternary(opcode, d, a, b, random.u32(..4)),
            _ => mace::Instruction::ternary(opcode, d, a, b, 0),
        },
        (Form::Binary, _) => mace::Instruction::binary(opcode, d, a, boundary_value(random)),
        (Form::Branch, _) => mace::Instruction::unary(opcode, 0, random.i32(0..=length) - address),
        (_, Jsr | Ret) => mace::Instruction::unary(opcode, pointer, random.i32(0..=length)),
        _ => mace::Instruction::unary(opcode, d, random.i32(0..memory_words)),
    };
    instruction.0
}

pub fn rv32(random: &mut Rng) -> Rv32 {
    // x5 to x8 start with values; x9 points at the data, and x1 at the code.
    let mut text: String = (5..9)
        .map(|number| format!("li x{number}, {}\n", boundary_value(random)))
        .collect();
    text += "la x9, data\nla x1, top\naddi sp, sp, -64\ntop:\n";
    let length = random.i32(8..40);
    text.extend(
        (0..length).map(|index| format!(".word {}\n", random_rv32_word(random, index, length))),
    );
    text += "j top\n.data\ndata: .space 80";
    Rv32::load(
        &rv32::assemble(
            &Source::new("random.s", text).unwrap(),
            &mut Diagnostics::default(),
        )
        .0,
    )
}

fn random_rv32_word(random: &mut Rng, index: i32, length: i32) -> u32 {
    use rv32::{Format, Instruction, Opcode, Register, call};
    let opcode = Opcode::ALL[random.usize(..Opcode::ALL.len())];
    let [rd, rs1, rs2] = [(); 3].map(|()| Register::new([0, 5, 6, 7, 8, 10][random.usize(..6)]));
    let pointer = Register::new([9, 9, 9, 9, 2, 2, 2, 1][random.usize(..8)]);
    let (zero, distance, add) = (
        Register::ZERO,
        4 * random.i32(0..=length),
        Instruction::new(Opcode::Addi),
    );
    let (rd, rs1, rs2, immediate) = match opcode.format() {
        _ if random.u8(..150) == 0 => return random.u32(..),
        Format::Registers => (rd, rs1, rs2, 0),
        Format::Immediate => (rd, rs1, zero, boundary_value(random)),
        Format::Shift => (rd, rs1, zero, random.i32(0..32)),
        Format::Upper => (rd, zero, zero, random.i32(..)),
        Format::Load => (rd, pointer, zero, random.i32(0..60)),
        Format::Store => (zero, pointer, rs2, random.i32(0..60)),
        Format::Branch => (zero, rs1, rs2, distance - 4 * index),
        Format::Jump => (rd, zero, zero, distance - 4 * index),
        Format::Indirect => (rd, Register::RA, zero, distance),
        Format::System => {
            let number = [
                call::PRINT_INTEGER,
                call::READ_INTEGER,
                call::PRINT_BYTE,
                call::READ_BYTE,
            ][random.usize(..4)];
            return match random.u8(..5) {
                0 => Instruction::new(opcode),
                1 => Instruction {
                    rd: Register::SP,
                    rs1: Register::SP,
                    immediate: -random.i32(0..900),
                    ..add
                },
                2 => Instruction {
                    rd: Register::new(9),
                    rs1: Register::SP,
                    ..add
                },
                _ => Instruction {
                    rd: Register::A7,
                    immediate: number,
                    ..add
                },
            }
            .encode();
        }
    };
    Instruction {
        opcode,
        rd,
        rs1,
        rs2,
        immediate,
    }
    .encode()
}

/// The bits of reals that hosts are likeliest to treat differently.
fn boundary_real(random: &mut Rng) -> f32 {
    const EDGES: [f32; 10] = [
        0.0,
        -0.0,
        1.0,
        -1.5,
        3e38,
        1e-45,
        2_147_483_648.0,
        -2_147_483_648.0,
        f32::INFINITY,
        f32::NAN,
    ];
    if random.bool() {
        EDGES[random.usize(..EDGES.len())]
    } else {
        random.f32() * 100.0 - 50.0
    }
}

pub fn jouette(random: &mut Rng) -> Jouette {
    use jouette::Opcode::*;
    const POINTER: i32 = 6;
    let length = random.i32(8..40);
    let instruction = |number: i32| {
        let opcode = match jouette::Opcode::ALL[random.usize(..jouette::Opcode::ALL.len())] {
            _ if number < 3 => Movir,
            _ if number == length - 1 => Jmp,
            Halt | Jump | Div if random.u8(..4) > 0 => Addi,
            opcode => opcode,
        };
        let mut operands = [0; 3];
        for (operand, kind) in operands.iter_mut().zip(opcode.form()) {
            *operand = match kind {
                jouette::Kind::Integer => boundary_value(random),
                jouette::Kind::Real if random.u8(..4) == 0 => random.i32(..) | 0x7f80_0000,
                jouette::Kind::Real => boundary_real(random).to_bits() as i32,
                jouette::Kind::Label => random.i32(0..length),
                _ => random.i32(0..POINTER),
            };
        }
        match opcode {
            _ if random.u8(..40) == 0 => {}
            Load | Store => operands = [operands[0], POINTER, 4 * random.i32(0..8)],
            Addi if random.u8(..4) == 0 => operands = [POINTER, POINTER, 4 * random.i32(-1..2)],
            Iaddr | Jump => operands[0] = POINTER + 1,
            Wrs => operands[0] = random.i32(0..30),
            _ => {}
        }
        jouette::Instruction { opcode, operands }
    };
    let code = (0..length).map(instruction).collect();
    let registers = (0..8).map(|number| format!("R{number}")).collect();
    Jouette::load(
        jouette::Image {
            code,
            data: vec![0; 402],
            registers,
            labels: Vec::new(),
        }
        .into(),
    )
}

pub fn umachine(random: &mut Rng) -> UMachine {
    // D0 is a base; D1, D2 and the first cells hold integers; D3 and D4 hold floats.
    let mut text = String::from("MOV SP D0\nMOV #7 D1\nMOV #-3 D2\nMOV #1.5 D3\nMOV #-0.25 D4\n");
    text.extend((0..6).map(|cell| format!("PUSH #{cell}\n")));
    for label in 0..4 {
        text += &format!("L{label}:\n");
        text.extend((0..random.usize(1..5)).map(|_| random_ucode(random, 0..4)));
    }
    text += &format!("BR L0\nL4:\n{}RET\n", random_ucode(random, 5..5));
    let mut diagnostics = Diagnostics::default();
    let (image, _) = umachine::assemble(
        &Source::new("random.uc", &text).unwrap(),
        1024,
        &mut diagnostics,
    );
    assert!(!diagnostics.has_errors(), "{text}");
    UMachine::load(image.into(), 24)
}

/// One instruction, with the pushes and pops that nearly always keep the stack level and the types right.
fn random_ucode(random: &mut Rng, labels: std::ops::Range<u8>) -> String {
    use umachine::{Number, Operation, Role, Side};
    let opcode = umachine::Opcode::ALL[random.usize(..umachine::Opcode::ALL.len())];
    let (form, is_wild) = (opcode.form(), random.u8(..40) == 0);
    let operation = form.operation;
    if !is_wild
        && (matches!(
            operation,
            Operation::Halt | Operation::Return | Operation::ReadLine
        ) || labels.is_empty() && operation.has_label())
    {
        return String::new();
    }
    let any_type = if random.bool() {
        Number::Integer
    } else {
        Number::Float
    };
    let input_type = operation.input_type().unwrap_or(any_type);
    let result_type = match operation {
        Operation::Cast(number) | Operation::Read(number) => number,
        Operation::Compare(..) | Operation::And | Operation::Or => Number::Integer,
        _ => input_type,
    };
    let mut operand = |role: Role, number: Number| match (role, number, random.u8(..4)) {
        (Role::Label, ..) if operation == Operation::Call => "L4".to_owned(),
        (Role::Label, ..) => format!("L{}", random.u8(..4 + 2 * u8::from(is_wild))),
        _ if is_wild => {
            ["SP", "D5", "-1(SP)", "@0(SP)", "20(D1)", "D3"][random.usize(..6)].to_owned()
        }
        (Role::Source, Number::Integer, 0) => format!("#{}", boundary_value(random)),
        (Role::Source, Number::Float, 0) => {
            ["#0.0", "#-0.0", "#1.0e38", "#9.9e99", "#2.5", "#3.0e9"][random.usize(..6)].to_owned()
        }
        (Role::Source, Number::Integer, 1) => "@1(D0)".to_owned(),
        (_, Number::Integer, 2) => format!("{}(D0)", random.u8(2..6)),
        (_, Number::Integer, _) => format!("D{}", random.u8(1..3)),
        (_, Number::Float, _) => format!("D{}", random.u8(3..5)),
    };
    let pushed = if form.from == Side::Stack {
        operation.input_count()
    } else {
        0
    };
    let mut text: String = (0..pushed)
        .map(|_| format!("PUSH {}\n", operand(Role::Source, input_type)))
        .collect();
    text += opcode.mnemonic();
    text.extend(form.roles().map(|role| {
        format!(
            " {}",
            operand(
                role,
                if role == Role::Source {
                    input_type
                } else {
                    result_type
                }
            )
        )
    }));
    if form.to == Side::Stack && operation.has_result() && operation != Operation::Call {
        text += &format!("\nPOP {}", operand(Role::Destination, result_type));
    }
    text + "\n"
}
