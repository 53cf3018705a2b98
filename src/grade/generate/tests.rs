//! What the generators promise of every program.

use clap::ValueEnum;

use super::{Feature, Language, Recipe, Sample};
use crate::debug::check::run_checked;
use crate::machine::Console;
use crate::{BuildOptions, Dialect, RunOptions, Status};

pub const VARIANTS: [(Language, Dialect); 5] = [
    (Language::While, Dialect::Extended),
    (Language::Upascal, Dialect::Extended),
    (Language::Lance, Dialect::Acse1),
    (Language::Lance, Dialect::Acse2),
    (Language::Lance, Dialect::Extended),
];

/// The first programs of a language that have no hazards, and lack these features too.
pub fn samples(
    language: Language,
    dialect: Dialect,
    without: &[Feature],
    count: u64,
) -> Vec<Sample> {
    let recipe = Recipe {
        language,
        dialect,
        without: [without, &[Feature::Hazards]].concat(),
    };
    (0..count)
        .map(|seed| Sample::generate(&recipe, seed))
        .collect()
}

pub struct CleanRun {
    pub output: String,
    pub size: usize,
}

/// Runs a program under `--check`, and fails if Lancet has anything to say against it or it runs
/// long.
pub fn run_cleanly(language: Language, dialect: Dialect, text: &str, input: &str) -> CleanRun {
    let options = BuildOptions::default()
        .kind(language.kind())
        .dialect(dialect)
        .level(0);
    let build = crate::build(
        "program",
        text,
        &BuildOptions {
            shows_subscripts: true,
            ..options
        },
    );
    for diagnostic in build.diagnostics() {
        // Programs chain comparisons on purpose, and some styles put code in comments.
        let is_unused = diagnostic.message().ends_with("is never used");
        let is_harmless = is_unused || diagnostic.is_about_intent();
        assert!(is_harmless, "{diagnostic:?}\n{text}");
    }
    let program = build.program().unwrap();
    let mut output = Vec::new();
    let limit = RunOptions::default().max_steps(100_000);
    let outcome = run_checked(
        program,
        &limit,
        &mut Console::new(&mut input.as_bytes(), &mut output),
    )
    .unwrap();
    assert!(
        outcome.status == Status::Halted(0) && outcome.warnings.is_empty(),
        "{outcome:?}\n{text}\n{input}"
    );
    CleanRun {
        output: String::from_utf8(output).unwrap(),
        size: program.size(),
    }
}

#[test]
fn programs_are_clean_and_fit_their_machine() {
    for (language, dialect) in VARIANTS {
        let most_size = if language == Language::Upascal {
            550
        } else {
            1600
        };
        let mut too_big = 0;
        let mut line_counts = Vec::new();
        for sample in samples(language, dialect, &[], 100) {
            if run_cleanly(language, dialect, &sample.text(), &sample.input()).size > most_size {
                too_big += 1;
            }
            line_counts.push(sample.text().lines().count());
        }
        line_counts.sort();
        assert!(too_big <= 2, "{language:?}: {too_big} are too big");
        assert!(
            line_counts[25] >= 30 && line_counts[75] <= 80,
            "{language:?}: {line_counts:?}"
        );
    }
}

#[test]
fn programs_end_cleanly_on_any_integers() {
    for (language, dialect) in VARIANTS {
        for sample in samples(language, dialect, &[], 15) {
            for value in [0, -1, i32::MAX, i32::MIN] {
                let input = format!("{value}\n").repeat(sample.input().lines().count());
                run_cleanly(language, dialect, &sample.text(), &input);
            }
        }
    }
}

/// Pieces of text that only this feature brings into a program.
fn signs_of(feature: Feature, language: Language) -> &'static [&'static str] {
    match (feature, language) {
        (Feature::Input, _) => &["read("],
        (Feature::Conditionals, _) => &["if ", "else"],
        (Feature::Loops, _) => &["while ", "for ", "repeat"],
        (Feature::Logic, Language::Lance) => &["&&", "||", "!(", "!x", "!-"],
        (Feature::Logic, Language::While) => &["&", "!"],
        (Feature::Logic, Language::Upascal) => &[" and ", " or ", "not "],
        (Feature::Extremes, _) => &["21474836", "00000", "3276", "204"],
        (Feature::Division, Language::Lance) => &["/", "%"],
        (Feature::Division, Language::Upascal) => &["/", " div ", " mod "],
        (Feature::Arrays, Language::Lance) => &["["],
        (Feature::Bits, Language::Lance) => &[" & ", " | ", "^", "<<", ">>"],
        (Feature::Pressure, Language::Lance) => &["x10"],
        (Feature::Floats, Language::Upascal) => &["float", ".5", ".25", "4e2", "/"],
        (Feature::Strings, Language::While | Language::Upascal) => &["'", "string"],
        (Feature::Routines, Language::Upascal) => &["procedure", "function"],
        _ => &[],
    }
}

#[test]
fn each_feature_is_there_unless_it_is_left_out() {
    for (language, dialect) in VARIANTS {
        let whole = samples(language, dialect, &[], 40);
        for &feature in Feature::value_variants() {
            let signs = signs_of(feature, language);
            if signs.is_empty() {
                continue;
            }
            let shows_it = |sample: &Sample| signs.iter().any(|sign| sample.text.contains(sign));
            assert!(
                whole.iter().any(shows_it),
                "{language:?} never has {feature:?}"
            );
            let reduced = samples(language, dialect, &[feature], 60);
            for sample in &reduced {
                assert!(!shows_it(sample), "{feature:?} is in\n{}", sample.text);
            }
            for sample in &reduced[..3] {
                run_cleanly(language, dialect, &sample.text, &sample.input);
            }
        }
    }
}

#[test]
fn many_while_programs_have_a_third_counter_and_many_do_not() {
    let all = samples(Language::While, Dialect::Extended, &[], 100);
    let count = all
        .iter()
        .filter(|sample| sample.text.contains("i2 :="))
        .count();
    assert!((25..=75).contains(&count), "{count}");
}

/// A grammar does not tell these apart from other uses of the same productions.
#[test]
fn upascal_has_a_dangling_else_and_a_semicolon_before_end() {
    let mut has_dangling_else = false;
    let mut has_last_semicolon = false;
    for sample in samples(Language::Upascal, Dialect::Extended, &[], 20) {
        let lines: Vec<&str> = sample.text.lines().map(str::trim).collect();
        for four in lines.windows(4) {
            has_dangling_else |=
                four[0].ends_with(" then") && four[1].ends_with(" then") && four[3] == "else";
            has_last_semicolon |= four[0].ends_with(';') && four[1].starts_with("end");
        }
    }
    assert!(has_dangling_else && has_last_semicolon);
}
