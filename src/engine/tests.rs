//! The JIT must be invisible. Random programs run on both engines, a few steps at a time, and must
//! agree at every pause.

use std::fmt::Debug;

use fastrand::Rng;

use super::jit::{Jit, Policy};
use super::{Engine, Executor};
use crate::machine::rv32::Rv32Dialect;
use crate::machine::{Console, Machine, random};

/// Runs `cases` programs from seeds 0 upwards. `LANCET_CASES` asks for a longer search.
fn engines_agree<M: Machine + Clone + PartialEq + Debug>(
    cases: u64,
    generate: impl Fn(&mut Rng) -> M,
) {
    let cases = match std::env::var("LANCET_CASES") {
        Ok(count) => count.parse().unwrap(),
        Err(_) => cases,
    };
    let mut total_steps = 0;
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let machine = generate(random);
        let budgets = random_budgets(random);
        let input = random::input(random);
        let policy = random_policy(random);

        let interpreter = Executor::new(Engine::Interpreter);
        let jit = Executor {
            jit: Some(Jit::new(policy)),
        };
        let expected = observe(machine.clone(), interpreter, &budgets, &input);
        let actual = observe(machine, jit, &budgets, &input);
        assert_eq!(actual, expected, "seed {seed}");
        for pause in &expected.pauses {
            total_steps += pause.steps;
        }
    }
    assert!(
        total_steps > 200 * cases,
        "the programs stop too soon to test much: {total_steps} steps"
    );
}

/// Some are short, so that a run pauses in the middle of compiled code.
fn random_budgets(random: &mut Rng) -> Vec<u64> {
    let mut budgets = Vec::new();
    for _ in 0..4 {
        let limit = [80, 80, 3000, 12_000][random.usize(..4)];
        budgets.push(random.u64(..limit));
    }
    budgets
}

/// With small regions and short waits, a small program takes the JIT through all that a large one
/// would: passing from region to region, looking again, and compiling again.
fn random_policy(random: &mut Rng) -> Policy {
    if random.bool() {
        return Policy::EAGER;
    }
    Policy {
        first_look: random.u64(..300),
        cost_of_looking: random.u64(1..4),
        growth_of_wait: 2,
        heat_to_start: random.u64(1..50),
        heat_per_instruction: random.u64(..2),
        largest_region: 1 << random.u32(2..12),
    }
}

/// All that can be seen of a run.
#[derive(Debug, PartialEq)]
struct Observed<M> {
    pauses: Vec<Pause<M>>,
    output: Vec<u8>,
}

#[derive(Debug, PartialEq)]
struct Pause<M> {
    /// Since the pause before.
    steps: u64,
    result: String,
    machine: M,
}

fn observe<M: Machine + Clone>(
    mut machine: M,
    mut executor: Executor,
    budgets: &[u64],
    input: &str,
) -> Observed<M> {
    let mut input = input.as_bytes();
    let mut output = Vec::new();
    let mut console = Console::new(&mut input, &mut output);

    let mut pauses = Vec::new();
    for &budget in budgets {
        let mut left = budget;
        let result = executor.run(&mut machine, &mut console, &mut left);
        pauses.push(Pause {
            steps: budget - left,
            result: format!("{result:?}"),
            machine: machine.clone(),
        });
        if result.is_err() {
            break;
        }
    }
    drop(console);
    Observed { pauses, output }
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
fn rv32_engines_agree_in_each_dialect() {
    use Rv32Dialect::*;
    for dialect in [Gnu, Chocopy, Venus, Rars] {
        engines_agree(40, |random| random::rv32_in(dialect, random));
    }
}

#[test]
fn jouette_engines_agree_on_random_programs() {
    engines_agree(100, random::jouette);
}

#[test]
fn umachine_engines_agree_on_random_programs() {
    engines_agree(150, random::umachine);
}

#[test]
fn mace_engines_agree_on_programs_with_calls() {
    engines_agree(20, random::mace_with_calls);
}

#[test]
fn rv32_engines_agree_on_programs_with_calls() {
    use Rv32Dialect::*;
    for dialect in [Acse, Gnu, Venus, Rars] {
        engines_agree(8, |random| random::rv32_with_calls(dialect, random));
    }
}

#[test]
fn jouette_engines_agree_on_programs_with_calls() {
    engines_agree(15, random::jouette_with_calls);
}

#[test]
fn umachine_engines_agree_on_programs_with_calls() {
    engines_agree(15, random::umachine_with_calls);
}
