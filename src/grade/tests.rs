//! Differential tests: however a generated program is compiled and run, it must do what the IR's
//! evaluator does with it. Nor may `--check` find anything in it.
//!
//! `LANCET_CASES=N` asks for a longer search, and `LANCET_SEED` says where it starts.

use std::io::{Cursor, Write};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::ValueEnum;
use rayon::prelude::*;

use super::generate::{Feature, Language, Recipe, Sample};
use crate::debug::check::run_checked;
use crate::debug::session::{Event, Motion, Session};
use crate::ir::{Evaluation, Pass};
use crate::lang::{lance, while_lang};
use crate::machine::Console;
use crate::source::Diagnostics;
use crate::{BuildOptions, Dialect, Engine, FaultKind, Kind, RunOptions, Source, Status, Target};

const MOST_STEPS: u64 = 20_000_000;

fn seeds(usual_count: u64) -> impl ParallelIterator<Item = u64> {
    let first = setting("LANCET_SEED", 0);
    (first..first + setting("LANCET_CASES", usual_count)).into_par_iter()
}

fn setting(name: &str, usual: u64) -> u64 {
    match std::env::var(name) {
        Ok(text) => text.parse().unwrap(),
        Err(_) => usual,
    }
}

/// A loop over the seeds, whose rounds run side by side.
fn for_each_seed(usual_count: u64, test: impl Fn(u64) + Send + Sync) {
    seeds(usual_count).for_each(test);
}

fn recipe(language: Language, dialect: Dialect, without: &[Feature]) -> Recipe {
    Recipe {
        language,
        dialect,
        without: without.to_vec(),
    }
}

#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    /// Whether a division faulted after that.
    has_faulted: bool,
}

/// What the evaluator makes of the IR as it was lowered. uPascal has no IR, so its plainest code is
/// the reference. Gives `None` for a program with no one right result.
fn reference(text: &str, input: &str, options: &BuildOptions) -> Option<Behaviour> {
    let source = Source::new("", text).ok()?;
    let errors = &mut Diagnostics::default();
    let program = match options.kind? {
        Kind::Lance => {
            let parsed = lance::parse(&source, options.dialect, errors)?;
            lance::lower(&parsed, &source, options.dialect, errors)
        }
        Kind::While => while_lang::lower(&while_lang::parse(&source, errors)?, &source, errors),
        _ => return compiled(text, input, &options.clone().level(0), Engine::Interpreter).ok(),
    };
    if errors.has_errors() {
        return None;
    }

    let mut output = Vec::new();
    let evaluation = program.evaluate(&mut input.as_bytes(), &mut output, MOST_STEPS / 200);
    let has_faulted = match evaluation.unwrap() {
        Evaluation::Halted => false,
        Evaluation::Faulted(fault) if fault.kind() == FaultKind::DivisionByZero => true,
        _ => return None,
    };
    let output = String::from_utf8(output).unwrap();
    Some(Behaviour {
        output,
        has_faulted,
    })
}

fn compiled(
    text: &str,
    input: &str,
    options: &BuildOptions,
    engine: Engine,
) -> Result<Behaviour, String> {
    let build = crate::build("a.src", text, options);
    let Some(program) = build.program() else {
        return Err(format!("{:?}", build.diagnostics()));
    };

    let run_options = RunOptions::default().engine(engine).max_steps(MOST_STEPS);
    let mut input = input.as_bytes();
    let mut output = Vec::new();
    let outcome = if options.shows_subscripts {
        let mut console = Console::new(&mut input, &mut output);
        run_checked(program, &run_options, &mut console)
    } else {
        program.run(&run_options, &mut input, &mut output)
    };

    let of_division = [FaultKind::DivisionByZero, FaultKind::DivisionOverflow];
    let has_faulted = match outcome.unwrap().status {
        Status::Halted(_) => false,
        Status::Faulted(fault, _) if of_division.contains(&fault.kind()) => true,
        other => return Err(format!("{other:?}")),
    };
    let output = String::from_utf8_lossy(&output).into_owned();
    Ok(Behaviour {
        output,
        has_faulted,
    })
}

/// Fails unless the compiler agrees with the evaluator.
fn compare(seed: u64, sample: &Sample, options: BuildOptions, engine: Engine) {
    let options = options.memory(65_536).verify(true);
    let text = sample.text();
    let input = sample.input();
    let Some(expected) = reference(&text, &input, &options) else {
        panic!("seed {seed} is invalid:\n{text}")
    };
    let actual = compiled(&text, &input, &options, engine);
    assert_eq!(
        actual,
        Ok(expected),
        "seed {seed}, {engine:?}, {options:?}\n{text}\ninput {input:?}"
    );
}

fn lance_sample(seed: u64) -> (Sample, BuildOptions) {
    let dialect = match seed % 4 {
        1 => Dialect::Acse1,
        3 => Dialect::Acse2,
        _ => Dialect::Extended,
    };
    let sample = Sample::generate(&recipe(Language::Lance, dialect, &[]), seed);
    let options = BuildOptions::default().kind(Kind::Lance).dialect(dialect);
    (sample, options)
}

fn compare_every_way(seed: u64, sample: &Sample, options: &BuildOptions, targets: &[Target]) {
    let mut ways = Vec::new();
    for &target in targets {
        for level in 0..=2 {
            ways.push(options.clone().target(target).level(level));
        }
    }
    // The JIT is slow to start, so the ways take turns with it. Unoptimised, it is slower still.
    let way_with_jit = seed as usize / 4 % ways.len();
    let uses_jit = seed.is_multiple_of(5) || !cfg!(debug_assertions);

    for (way, options) in ways.into_iter().enumerate() {
        compare(seed, sample, options.clone(), Engine::Interpreter);
        if (seed as usize + way).is_multiple_of(3) {
            let checked = BuildOptions {
                shows_subscripts: true,
                ..options.clone()
            };
            compare(seed, sample, checked, Engine::Interpreter);
        }
        if uses_jit && way == way_with_jit {
            compare(seed, sample, options, Engine::Jit);
        }
    }
}

#[test]
fn lance_means_the_same_at_every_level_on_every_machine() {
    for_each_seed(200, |seed| {
        let (sample, options) = lance_sample(seed);
        compare_every_way(seed, &sample, &options, Target::value_variants());
    });
}

#[test]
fn while_means_the_same_at_every_level_on_every_machine() {
    let recipe = recipe(Language::While, Dialect::default(), &[]);
    let options = BuildOptions::default().kind(Kind::While);
    let targets = [Target::Jouette, Target::Rv32, Target::UMachine];
    for_each_seed(100, |seed| {
        let sample = Sample::generate(&recipe, seed);
        compare_every_way(seed, &sample, &options, &targets);
    });
}

#[test]
fn upascal_means_the_same_at_every_level() {
    let recipe = recipe(Language::Upascal, Dialect::default(), &[]);
    let options = BuildOptions::default().kind(Kind::Upascal);
    for_each_seed(100, |seed| {
        let sample = Sample::generate(&recipe, seed);
        compare_every_way(seed, &sample, &options, &[Target::UMachine]);
    });
}

#[test]
fn passes_can_run_in_any_order() {
    for_each_seed(300, compare_with_random_passes);
}

fn compare_with_random_passes(seed: u64) {
    let (sample, options) = lance_sample(seed);
    let mut random = fastrand::Rng::with_seed(seed);
    let mut passes = Vec::new();
    for _ in 0..random.usize(1..16) {
        passes.push(*random.choice(Pass::value_variants()).unwrap());
    }
    let target = *random.choice(Target::value_variants()).unwrap();
    let options = options.target(target).passes(passes);
    compare(seed, &sample, options, Engine::Interpreter);
}

/// Many programs go into one C file, since gcc is slow to start.
#[test]
fn gcc_agrees_where_c_means_the_same() {
    if Command::new("gcc").arg("--version").output().is_err() {
        let is_required = std::env::var_os("LANCET_REQUIRE_TOOLS").is_some();
        assert!(!is_required, "gcc is not installed");
        return;
    }
    let recipe = recipe(Language::Lance, Dialect::Extended, &[Feature::Hazards]);
    let samples: Vec<Sample> = seeds(100)
        .map(|seed| Sample::generate(&recipe, seed))
        .collect();
    samples.par_chunks(100).for_each(compare_with_gcc);
}

fn compare_with_gcc(samples: &[Sample]) {
    let printed = output_of_c(&as_c(samples));
    assert_eq!(printed.matches("end").count(), samples.len());

    let options = BuildOptions::default().level(2);
    for (sample, output) in samples.iter().zip(printed.split("end\n")) {
        let ours = compiled(
            &sample.text(),
            &sample.input(),
            &options,
            Engine::Interpreter,
        );
        let expected = Behaviour {
            output: output.to_owned(),
            has_faulted: false,
        };
        assert_eq!(ours, Ok(expected), "{}", sample.text());
    }
}

/// One C program that does what each sample does, and prints `end` after each.
fn as_c(samples: &[Sample]) -> String {
    let mut c = "#include <stdio.h>\n\
                 #define read(x) x = *input++\n\
                 #define write(x) printf(\"%d\\n\", x)\n"
        .to_owned();
    let mut calls = String::new();
    for (number, sample) in samples.iter().enumerate() {
        let input = sample.input().replace('\n', ",");
        // LanCE's variables start at 0.
        let text = sample.text().replace("int ", "static int ");
        c += &format!("void p{number}(void) {{ int all[] = {{{input}0}}, *input = all;\n");
        c += &format!("{text}}}\n");
        calls += &format!("p{number}(); puts(\"end\");");
    }
    c + &format!("int main(void) {{ {calls} }}")
}

fn output_of_c(c: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let native = folder.path().join("native");
    let mut gcc = Command::new("gcc")
        .args(["-w", "-fwrapv", "-xc", "-", "-o"])
        .arg(&native)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    gcc.stdin.take().unwrap().write_all(c.as_bytes()).unwrap();
    assert!(gcc.wait().unwrap().success());

    let printed = Command::new(native).output().unwrap().stdout;
    String::from_utf8(printed).unwrap().replace('\r', "")
}

/// The variables at each of the first few instructions that print.
fn variables_at_writes(sample: &Sample, options: BuildOptions) -> Vec<Vec<(String, String)>> {
    let build = crate::build(
        "a.src",
        sample.text(),
        &options.memory(65_536).for_debugging(),
    );
    let program = Arc::new(build.program().unwrap().clone());
    let input = Box::new(Cursor::new(sample.input()));
    let mut session = Session::new(program, input, Box::new(std::io::sink())).unwrap();
    let mut writes = Vec::new();
    for (address, _) in session.instructions() {
        let instruction = session.machine().instruction_text(address).unwrap();
        if instruction.starts_with("WRITE") {
            writes.push(address);
        }
    }
    let mut stops = Vec::new();
    if !writes.is_empty() {
        session.break_at(&writes, None).unwrap();
        let mut event = session.restart().unwrap();
        while matches!(event, Event::Hit(_)) && stops.len() < 12 {
            stops.push(session.variables());
            event = session.go(Motion::Continue, 1, 1_000_000).unwrap();
        }
    }
    stops
}

/// How many values of variables the debugger could show, and how many it could not.
#[derive(Default)]
struct Visibility {
    shown: AtomicUsize,
    hidden: AtomicUsize,
}

#[test]
fn what_the_debugger_shows_of_optimised_code_is_true() {
    let visibility = Visibility::default();
    for_each_seed(60, |seed| compare_variables(seed, &visibility));
    let shown = visibility.shown.into_inner();
    let hidden = visibility.hidden.into_inner();
    assert!(
        shown > 2 * hidden,
        "{shown} values were shown, and {hidden} were not"
    );
}

fn compare_variables(seed: u64, visibility: &Visibility) {
    let recipe = recipe(Language::Lance, Dialect::Extended, &[Feature::Hazards]);
    let sample = Sample::generate(&recipe, seed);
    let text = sample.text();
    let truth = variables_at_writes(&sample, BuildOptions::default());
    for level in [1, 2] {
        let stops = variables_at_writes(&sample, BuildOptions::default().level(level));
        for (stop, (expected, actual)) in truth.iter().zip(&stops).enumerate() {
            for (expected, actual) in expected.iter().zip(actual) {
                // An array's stores may be put off or dropped.
                if expected.1.starts_with('{') {
                    continue;
                }
                if actual.1 == "(optimised out)" {
                    visibility.hidden.fetch_add(1, Ordering::Relaxed);
                    continue;
                }
                visibility.shown.fetch_add(1, Ordering::Relaxed);
                assert_eq!(
                    actual, expected,
                    "seed {seed}, -O{level}, stop {stop}\n{text}"
                );
            }
        }
    }
}
