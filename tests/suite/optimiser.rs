//! What each pass does, and what the optimiser gains. `src/grade/tests.rs` checks that it is right.

use std::fs;

use clap::ValueEnum;
use lancet::ir::Pass;
use lancet::{BuildOptions, Engine, Stage, Target};

use crate::common::{TARGETS, fault_of, files_with_extension, program, run};

/// Runs the examples in the manual's table, which must have a row for each pass.
#[test]
fn each_pass_before_and_after() {
    for pass in Pass::value_variants() {
        let example = example_of(pass);
        let listing = listing_of_passes(&example);
        assert!(
            listing.contains(&format!("==== after {pass}\n")),
            "{pass} changes nothing"
        );

        let steps = code_of_each_step(&listing);
        let [.., before, after] = &steps[..] else {
            panic!("{listing}")
        };
        let both = side_by_side(before, after);
        insta::assert_snapshot!(pass.to_string(), both, example.statements);
    }
}

/// Two cells of the manual's row for a pass.
struct Example {
    statements: &'static str,
    /// The options of `lancet build` that show the pass at work.
    options: &'static str,
}

fn example_of(pass: &Pass) -> Example {
    let page = include_str!("../../docs/optimiser.md");
    let start = format!("| `{pass}` |");
    let Some(row) = page.lines().find(|row| row.starts_with(&start)) else {
        panic!("no row for {pass}");
    };
    let cells: Vec<&str> = row
        .split('|')
        .map(|cell| cell.trim_matches([' ', '`']))
        .collect();
    Example {
        statements: cells[2],
        options: cells[4],
    }
}

fn listing_of_passes(example: &Example) -> String {
    let text = format!(
        "int a, b, i, x, v[100]; read(a); read(b); {}",
        example.statements
    );
    let mut command = assert_cmd::cargo_bin_cmd!("lancet");
    command
        .args(["build", "-", "--emit", "passes"])
        .args(example.options.split(' '))
        .write_stdin(text);
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

/// The lines under each heading of a listing, from the first block on.
fn code_of_each_step(listing: &str) -> Vec<Vec<&str>> {
    let mut steps = Vec::new();
    for step in listing.split("====") {
        let code: Vec<&str> = step.lines().skip_while(|line| *line != "L0:").collect();
        if !code.is_empty() {
            steps.push(code);
        }
    }
    steps
}

fn side_by_side(before: &[&str], after: &[&str]) -> String {
    let mut both = String::new();
    for number in 0..before.len().max(after.len()) {
        let left = before.get(number).copied().unwrap_or_default();
        let right = after.get(number).copied().unwrap_or_default();
        both += format!("{left:52}{right}").trim_end();
        both += "\n";
    }
    both
}

#[test]
fn instructions_executed_by_the_examples() {
    let mut table = String::new();
    for path in files_with_extension("examples", "src") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text = fs::read(&path).unwrap();
        let input = fs::read(path.with_extension("in")).unwrap();
        for target in TARGETS {
            table += &format!("{name:16} {:13}", target.to_string());
            for level in [0, 1, 2] {
                let options = BuildOptions::default()
                    .target(target)
                    .level(level)
                    .memory(65_536);
                let program = program(name, &text, &options);
                let (_, outcome) = run(&program, Engine::Interpreter, &input);
                table += &format!(" -O{level} {:7}", outcome.executed);
            }
            table += "\n";
        }
    }
    insta::assert_snapshot!(table);
}

#[test]
fn mace_code_uses_memory_operands_and_flags() {
    let text =
        "int n, s, v[9]; read(n); do { s = s + v[n]; v[n - 1] = s - n; n = n - 1; } while (n);";
    let build = lancet::build(
        "a.src",
        text,
        &BuildOptions::default().level(2).stop_after(Stage::Asm),
    );
    insta::assert_snapshot!(build.listing(Stage::Asm).unwrap());
}

#[test]
fn what_may_fault_is_never_dropped_or_moved_up() {
    // A program, what it prints, and whether it then faults.
    let cases = [
        (
            "int a, v[2]; read(a); write(1); if (0 && v[100000]) write(2);",
            "1\n",
            true,
        ),
        (
            "int a, b; read(a); write(1); if (a == 0 && 5 / b) write(2);",
            "1\n",
            true,
        ),
        (
            "int a, b, i; read(a); while (i < 3) { write(i); a = a / b; i = i + 1; }",
            "0\n",
            true,
        ),
        (
            "int a, i, v[2]; read(a); while (i < 3) { if (a < 2) write(v[a * 99999]); i = i + 1; }",
            "",
            false,
        ),
        (
            "int a, i; read(a); a = a - 7; while (i < 3) { if (a != 0) write(9 / a); i = i + 1; }",
            "",
            false,
        ),
    ];
    for (text, expected, faults) in cases {
        for target in [Target::Mace, Target::Rv32] {
            let options = BuildOptions::default().level(2).target(target);
            let (output, outcome) = run(&program("a.src", text, &options), Engine::Auto, "7");
            assert_eq!(output, expected, "{text} on {target}");
            assert_eq!(fault_of(&outcome).is_some(), faults, "{text} on {target}");
        }
    }
}
