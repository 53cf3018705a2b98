//! The JIT must be invisible. Random programs run on both engines, a few steps at a time, and must agree at every pause.

use std::fmt::Debug;

use fastrand::Rng;

use super::{Engine, Executor};
use crate::machine::{Console, Machine, random};

/// Runs `cases` programs from seeds 0 upwards. `LANCET_CASES` asks for a longer search.
fn engines_agree<M: Machine + Clone + PartialEq + Debug>(
    cases: u64,
    generate: impl Fn(&mut Rng) -> M,
) {
    let cases = std::env::var("LANCET_CASES").map_or(cases, |count| count.parse().unwrap());
    let mut total_steps = 0;
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let machine = generate(random);
        let budgets: Vec<u64> = (0..4)
            .map(|_| {
                if random.bool() {
                    random.u64(..80)
                } else {
                    random.u64(..3000)
                }
            })
            .collect();
        let input = random::input(random);
        let [expected, actual] = [Engine::Interpreter, Engine::Jit]
            .map(|engine| observe(machine.clone(), engine, &budgets, &input));
        assert_eq!(actual, expected, "seed {seed}");
        total_steps += expected.0.iter().map(|(steps, _, _)| steps).sum::<u64>();
    }
    assert!(
        total_steps > 200 * cases,
        "the programs stop too soon to test much: {total_steps} steps"
    );
}

/// The steps taken, the result and the state at each pause; and the output.
fn observe<M: Machine + Clone>(
    mut machine: M,
    engine: Engine,
    budgets: &[u64],
    input: &str,
) -> (Vec<(u64, String, M)>, Vec<u8>) {
    let (mut input, mut output, mut pauses) = (input.as_bytes(), Vec::new(), Vec::new());
    let (mut console, mut executor) =
        (Console::new(&mut input, &mut output), Executor::new(engine));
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

#[test]
fn mace_engines_agree_on_random_programs() {
    engines_agree(150, random::mace);
}

#[test]
fn mace_engines_of_acse_1_1_agree_on_random_programs() {
    engines_agree(150, random::mace_1_1);
}

#[test]
fn rv32_engines_agree_on_random_programs() {
    engines_agree(100, random::rv32);
}

#[test]
fn jouette_engines_agree_on_random_programs() {
    engines_agree(100, random::jouette);
}

#[test]
fn umachine_engines_agree_on_random_programs() {
    engines_agree(150, random::umachine);
}
