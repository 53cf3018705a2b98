//! Random programs for Jouette.

use fastrand::Rng;

use super::{boundary_value, one_in, pick};
use crate::machine::jouette::{Image, Instruction, Jouette, Kind, Opcode};

// The registers before these two hold any values.
const DATA_POINTER: i32 = 6;
const CODE_POINTER: i32 = 7;

pub fn jouette(random: &mut Rng) -> Jouette {
    let length = random.i32(8..40);
    let mut code = Vec::new();
    for number in 0..length {
        let opcode = opcode(random, number, length);
        code.push(instruction(random, opcode, length));
    }

    let image = Image {
        code,
        data: vec![0; 402],
        registers: (0..8).map(|number| format!("R{number}")).collect(),
        labels: Vec::new(),
    };
    Jouette::load(image.into())
}

/// A program starts by setting some registers and ends with a jump. What is likely to stop it is
/// made rare.
fn opcode(random: &mut Rng, number: i32, length: i32) -> Opcode {
    use Opcode::*;
    let opcode = pick(random, Opcode::ALL);
    if number < 3 {
        Movir
    } else if number == length - 1 {
        Jmp
    } else if matches!(opcode, Halt | Jump | Div) && !one_in(random, 4) {
        Addi
    } else {
        opcode
    }
}

fn instruction(random: &mut Rng, opcode: Opcode, length: i32) -> Instruction {
    use Opcode::*;
    let mut operands = [0; 3];
    for (index, &kind) in opcode.form().iter().enumerate() {
        operands[index] = operand(random, kind, length);
    }

    // Nearly always, addresses are made to be ones that exist.
    if !one_in(random, 40) {
        match opcode {
            Load | Store => operands = [operands[0], DATA_POINTER, 4 * random.i32(0..8)],
            Addi if one_in(random, 4) => {
                operands = [DATA_POINTER, DATA_POINTER, 4 * random.i32(-1..2)];
            }
            Iaddr | Jump => operands[0] = CODE_POINTER,
            Wrs => operands[0] = random.i32(0..30),
            _ => {}
        }
    }
    Instruction { opcode, operands }
}

fn operand(random: &mut Rng, kind: Kind, length: i32) -> i32 {
    match kind {
        Kind::Integer => boundary_value(random),
        // With all the bits of its exponent set, this is a NaN.
        Kind::Real if one_in(random, 4) => random.i32(..) | 0x7f80_0000,
        Kind::Real => boundary_real(random).to_bits() as i32,
        Kind::Label => random.i32(0..length),
        _ => random.i32(0..DATA_POINTER),
    }
}

/// A real, which is often one of those that hosts are likeliest to treat differently.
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
        pick(random, &EDGES)
    } else {
        random.f32() * 100.0 - 50.0
    }
}
