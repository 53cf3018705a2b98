//! Random programs for each machine, for tests. Most keep running for a while, and between them
//! they do everything that their machine can.
//!
//! Each machine has a file here, for short programs of any instructions. `routines` makes programs
//! with calls. This file has the numbers that they share.

mod jouette;
mod mace;
#[cfg(feature = "jit")]
mod phrases;
#[cfg(feature = "jit")]
mod routines;
mod rv32;
mod umachine;

use fastrand::Rng;

pub use self::jouette::jouette;
pub use self::mace::{mace, mace_1_1};
#[cfg(feature = "jit")]
pub use self::phrases::{
    jouette_with_calls, mace_with_calls, rv32_with_calls, umachine_with_calls,
};
pub use self::rv32::{rv32, rv32_in};
pub use self::umachine::umachine;

/// Some integers for a program to read.
pub fn input(random: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..random.usize(..60) {
        text += &format!("{}\n", boundary_value(random));
    }
    text
}

/// An integer, which is often one of those at which arithmetic goes wrong.
fn boundary_value(random: &mut Rng) -> i32 {
    #[rustfmt::skip]
    const EDGES: [i32; 12] = [
        0, 1, -1, 2, 31, 32, 33, i32::MAX, i32::MIN, i32::MIN + 1, 0x7fff, -0x8000,
    ];
    match random.u8(..4) {
        0 => random.i32(..),
        1 => random.i32(-40..40),
        _ => pick(random, &EDGES),
    }
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// True once in so many `times`.
fn one_in(random: &mut Rng, times: u8) -> bool {
    random.u8(..times) == 0
}
