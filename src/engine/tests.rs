//! The JIT must be invisible. Random programs run on both engines, a few steps at a time, and must agree at every pause.

use std::fmt::Debug;

use fastrand::Rng;

use super::{Engine, Executor};
use crate::machine::mace::{self, Form, Mace};
use crate::machine::{Console, Machine};

/// Runs `cases` programs from seeds 0 upwards. `LANCET_CASES` asks for a longer search.
fn engines_agree<M: Machine + Clone + PartialEq + Debug>(cases: u64, generate: impl Fn(&mut Rng) -> M) {
    let cases = std::env::var("LANCET_CASES").map_or(cases, |count| count.parse().unwrap());
    let mut total_steps = 0;
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let machine = generate(random);
        let budgets: Vec<u64> =
            (0..4).map(|_| if random.bool() { random.u64(..80) } else { random.u64(..3000) }).collect();
        let input: String = (0..random.usize(..60)).map(|_| format!("{}\n", boundary_value(random))).collect();
        let [expected, actual] =
            [Engine::Interpreter, Engine::Jit].map(|engine| observe(machine.clone(), engine, &budgets, &input));
        assert_eq!(actual, expected, "seed {seed}");
        total_steps += expected.0.iter().map(|(steps, _, _)| steps).sum::<u64>();
    }
    assert!(total_steps > 200 * cases, "the programs stop too soon to test much: {total_steps} steps");
}

/// The steps taken, the result and the state at each pause; and the output.
fn observe<M: Machine + Clone>(
    mut machine: M,
    engine: Engine,
    budgets: &[u64],
    input: &str,
) -> (Vec<(u64, String, M)>, Vec<u8>) {
    let (mut input, mut output, mut pauses) = (input.as_bytes(), Vec::new(), Vec::new());
    let (mut console, mut executor) = (Console::new(&mut input, &mut output), Executor::new(engine));
    for &budget in budgets {
        let mut left = budget;
        let result = executor.run(&mut machine, &mut console, &mut left);
        pauses.push((budget - left, format!("{result:?}"), machine.clone()));
        if result.is_err() {
            break;
        }
    }
    drop(console);
    (pauses, output)
}

fn boundary_value(random: &mut Rng) -> i32 {
    const EDGES: [i32; 12] = [0, 1, -1, 2, 31, 32, 33, i32::MAX, i32::MIN, i32::MIN + 1, 0x7fff, -0x8000];
    match random.u8(..4) {
        0 => random.i32(..),
        1 => random.i32(-40..40),
        _ => EDGES[random.usize(..EDGES.len())],
    }
}

#[test]
fn mace_engines_agree_on_random_words() {
    engines_agree(150, |random| {
        const MEMORY_WORDS: i32 = 96;
        let length = random.i32(8..48);
        // R1 to R3 start with values from the data at the end, and R5 and R6 with addresses.
        let mut image: Vec<u32> =
            (1..=3).map(|d| mace::Instruction::unary(mace::Opcode::Load, d, length + i32::from(d)).0).collect();
        image.extend(
            [5, 6].map(|d| mace::Instruction::unary(mace::Opcode::Mova, d, random.i32(length..MEMORY_WORDS)).0),
        );
        image.extend((5..length).map(|address| random_mace_word(random, address, length, MEMORY_WORDS)));
        image.push(mace::Instruction::unary(mace::Opcode::Bt, 0, -random.i32(1..=length)).0);
        image.extend((0..3).map(|_| boundary_value(random) as u32));
        Mace::load(&image, MEMORY_WORDS as usize).unwrap()
    });
}

/// Any word can come out, but most are chosen so that the program keeps running.
fn random_mace_word(random: &mut Rng, address: i32, length: i32, memory_words: i32) -> u32 {
    use mace::Opcode::*;
    let opcode = mace::Opcode::ALL[random.usize(..64)];
    let [d, a, b] = [random.u8(..5), random.u8(..7), random.u8(..7)];
    let (pointer, is_wild) = (random.u8(5..7), random.u8(..30) == 0);
    let instruction = match (opcode.form(), opcode) {
        _ if is_wild => mace::Instruction(random.u32(..)),
        (_, Halt | Spcl | Nop) => mace::Instruction::binary(Addi, pointer, pointer, random.i32(-1..=1)),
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
