//! Differential tests: however a generated program is compiled and run, it must do what the IR's evaluator does with it.
//! Nor may `--check` find anything in it.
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
    let setting =
        |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let first = setting("LANCET_SEED", 0);
    (first..first + setting("LANCET_CASES", usual_count)).into_par_iter()
}

/// What a program printed, and whether a division then faulted.
type Behaviour = (String, bool);

/// What the evaluator makes of the IR as it was lowered. uPascal has no IR, so its plainest code is the reference.
/// Gives `None` for a program with no one right result.
fn reference(text: &str, input: &str, options: &BuildOptions) -> Option<Behaviour> {
    let (source, mut diagnostics, mut output) = (
        Source::new("", text).ok()?,
        Diagnostics::default(),
        Vec::new(),
    );
    let (errors, dialect) = (&mut diagnostics, options.dialect);
    let program = match options.kind? {
        Kind::Lance => lance::lower(
            &lance::parse(&source, dialect, errors)?,
            &source,
            dialect,
            errors,
        ),
        Kind::While => while_lang::lower(&while_lang::parse(&source, errors)?, &source, errors),
        _ => return compiled(text, input, &options.clone().level(0), Engine::Interpreter).ok(),
    };
    let has_faulted = match program
        .evaluate(&mut input.as_bytes(), &mut output, MOST_STEPS / 200)
        .unwrap()
    {
        _ if diagnostics.has_errors() => return None,
        Evaluation::Halted => false,
        Evaluation::Faulted(fault) if fault.kind() == FaultKind::DivisionByZero => true,
        _ => return None,
    };
    Some((String::from_utf8(output).unwrap(), has_faulted))
}

fn compiled(
    text: &str,
    input: &str,
    options: &BuildOptions,
    engine: Engine,
) -> Result<Behaviour, String> {
    let (build, mut output) = (crate::build("a.src", text, options), Vec::new());
    let program = build
        .program()
        .ok_or_else(|| format!("{:?}", build.diagnostics()))?;
    let run_options = RunOptions::default().engine(engine).max_steps(MOST_STEPS);
    let mut input = input.as_bytes();
    let outcome = match options.shows_subscripts {
        true => run_checked(
            program,
            &run_options,
            &mut Console::new(&mut input, &mut output),
        ),
        false => program.run(&run_options, &mut input, &mut output),
    };
    let has_faulted = match outcome.unwrap().status {
        Status::Halted(_) => false,
        Status::Faulted(fault, _)
            if matches!(
                fault.kind(),
                FaultKind::DivisionByZero | FaultKind::DivisionOverflow
            ) =>
        {
            true
        }
        other => return Err(format!("{other:?}")),
    };
    Ok((String::from_utf8_lossy(&output).into_owned(), has_faulted))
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
    let dialect = [
        Dialect::Extended,
        Dialect::Acse1,
        Dialect::Extended,
        Dialect::Acse2,
    ][seed as usize % 4];
    let recipe = Recipe {
        language: Language::Lance,
        dialect,
        without: Vec::new(),
    };
    (
        Sample::generate(&recipe, seed),
        BuildOptions::default().kind(Kind::Lance).dialect(dialect),
    )
}

fn compare_every_way(seed: u64, sample: &Sample, options: &BuildOptions, targets: &[Target]) {
    let ways = targets
        .iter()
        .flat_map(|&target| [0, 1, 2].map(|level| (target, level)));
    for (way, (target, level)) in ways.enumerate() {
        let options = options.clone().target(target).level(level);
        compare(seed, sample, options.clone(), Engine::Interpreter);
        if (seed as usize + way).is_multiple_of(3) {
            compare(
                seed,
                sample,
                BuildOptions {
                    shows_subscripts: true,
                    ..options.clone()
                },
                Engine::Interpreter,
            );
        }
        // The JIT is slow to start, so the ways take turns with it. Unoptimised, it is slower still.
        if seed as usize / 4 % (3 * targets.len()) == way
            && (seed.is_multiple_of(5) || !cfg!(debug_assertions))
        {
            compare(seed, sample, options, Engine::Jit);
        }
    }
}

#[test]
fn lance_means_the_same_at_every_level_on_every_machine() {
    seeds(200).for_each(|seed| {
        let (sample, options) = lance_sample(seed);
        compare_every_way(seed, &sample, &options, Target::value_variants());
    });
}

#[test]
fn while_means_the_same_at_every_level_on_every_machine() {
    let recipe = Recipe {
        language: Language::While,
        dialect: Dialect::default(),
        without: Vec::new(),
    };
    let (options, targets) = (
        BuildOptions::default().kind(Kind::While),
        [Target::Jouette, Target::Rv32, Target::UMachine],
    );
    seeds(100).for_each(|seed| {
        compare_every_way(seed, &Sample::generate(&recipe, seed), &options, &targets)
    });
}

#[test]
fn upascal_means_the_same_at_every_level() {
    let recipe = Recipe {
        language: Language::Upascal,
        dialect: Dialect::default(),
        without: Vec::new(),
    };
    let options = BuildOptions::default().kind(Kind::Upascal);
    seeds(100).for_each(|seed| {
        compare_every_way(
            seed,
            &Sample::generate(&recipe, seed),
            &options,
            &[Target::UMachine],
        )
    });
}

#[test]
fn passes_can_run_in_any_order() {
    seeds(300).for_each(|seed| {
        let ((sample, options), mut random) = (lance_sample(seed), fastrand::Rng::with_seed(seed));
        let passes: Vec<Pass> = (0..random.usize(1..16))
            .map(|_| *random.choice(Pass::value_variants()).unwrap())
            .collect();
        let target = *random.choice(Target::value_variants()).unwrap();
        compare(
            seed,
            &sample,
            options.target(target).passes(passes),
            Engine::Interpreter,
        );
    });
}

/// Many programs go into one C file, since gcc is slow to start.
#[test]
fn gcc_agrees_where_c_means_the_same() {
    if Command::new("gcc").arg("--version").output().is_err() {
        return assert!(
            std::env::var_os("LANCET_REQUIRE_TOOLS").is_none(),
            "gcc is not installed"
        );
    }
    let recipe = Recipe {
        language: Language::Lance,
        dialect: Dialect::Extended,
        without: vec![Feature::Hazards],
    };
    let samples: Vec<Sample> = seeds(100)
        .map(|seed| Sample::generate(&recipe, seed))
        .collect();
    samples.par_chunks(100).for_each(|samples| {
        let mut c =
            "#include <stdio.h>\n#define read(x) x = *input++\n#define write(x) printf(\"%d\\n\", x)\n".to_owned();
        for (number, sample) in samples.iter().enumerate() {
            let (input, text) = (sample.input().replace('\n', ","), sample.text().replace("int ", "static int "));
            c += &format!("void p{number}(void) {{ int all[] = {{{input}0}}, *input = all;\n{text}}}\n");
        }
        c += &format!(
            "int main(void) {{ {} }}",
            (0..samples.len()).map(|number| format!("p{number}(); puts(\"end\");")).collect::<String>()
        );
        let folder = tempfile::tempdir().unwrap();
        let (native, flags) = (folder.path().join("native"), ["-w", "-fwrapv", "-xc", "-", "-o"]);
        let mut gcc = Command::new("gcc").args(flags).arg(&native).stdin(Stdio::piped()).spawn().unwrap();
        gcc.stdin.take().unwrap().write_all(c.as_bytes()).unwrap();
        assert!(gcc.wait().unwrap().success());
        let printed = String::from_utf8(Command::new(native).output().unwrap().stdout).unwrap().replace('\r', "");
        assert_eq!(printed.matches("end").count(), samples.len());
        for (sample, expected) in samples.iter().zip(printed.split("end\n")) {
            let ours =
                compiled(&sample.text(), &sample.input(), &BuildOptions::default().level(2), Engine::Interpreter);
            assert_eq!(ours, Ok((expected.to_owned(), false)), "{}", sample.text());
        }
    });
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
        if session
            .machine()
            .instruction_text(address)
            .unwrap()
            .starts_with("WRITE")
        {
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

#[test]
fn what_the_debugger_shows_of_optimised_code_is_true() {
    let recipe = Recipe {
        language: Language::Lance,
        dialect: Dialect::Extended,
        without: vec![Feature::Hazards],
    };
    let shown = AtomicUsize::new(0);
    let hidden = AtomicUsize::new(0);
    seeds(60).for_each(|seed| {
        let sample = Sample::generate(&recipe, seed);
        let truth = variables_at_writes(&sample, BuildOptions::default());
        for level in [1, 2] {
            let stops = variables_at_writes(&sample, BuildOptions::default().level(level));
            for (stop, (expected, actual)) in truth.iter().zip(&stops).enumerate() {
                // An array's stores may be put off or dropped.
                for (expected, actual) in expected
                    .iter()
                    .zip(actual)
                    .filter(|(row, _)| !row.1.starts_with('{'))
                {
                    if actual.1 == "(optimised out)" {
                        hidden.fetch_add(1, Ordering::Relaxed);
                    } else {
                        shown.fetch_add(1, Ordering::Relaxed);
                        assert_eq!(
                            actual,
                            expected,
                            "seed {seed}, -O{level}, stop {stop}\n{}",
                            sample.text()
                        );
                    }
                }
            }
        }
    });
    let shown = shown.into_inner();
    let hidden = hidden.into_inner();
    assert!(
        shown > 2 * hidden,
        "{shown} values were shown, and {hidden} were not"
    );
}
