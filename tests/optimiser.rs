//! What each pass does, and what the optimiser gains. `src/grade/tests.rs` checks that it is right.

mod common;

use std::fs;

use clap::ValueEnum;
use common::{TARGETS, files_in, program, run};
use lancet::ir::Pass;
use lancet::{BuildOptions, Engine, Stage, Status, Target};

/// Runs the examples in the manual's table, which must have a row for each pass.
#[test]
fn each_pass_before_and_after() {
    for pass in Pass::value_variants() {
        let page = include_str!("../docs/optimiser.md");
        let row = page
            .lines()
            .find(|row| row.starts_with(&format!("| `{pass}` |")))
            .unwrap_or_else(|| panic!("no row for {pass}"));
        let cells: Vec<&str> = row
            .split('|')
            .map(|cell| cell.trim_matches([' ', '`']))
            .collect();
        let mut command = assert_cmd::cargo_bin_cmd!("lancet");
        command
            .args(["build", "-", "--emit", "passes"])
            .args(cells[4].split(' '));
        let text = format!("int a, b, i, x, v[100]; read(a); read(b); {}", cells[2]);
        let listing =
            String::from_utf8(command.write_stdin(text).output().unwrap().stdout).unwrap();
        assert!(
            listing.contains(&format!("==== after {pass}\n")),
            "{pass} changes nothing"
        );

        let code = |step: &str| {
            step.lines()
                .skip_while(|line| *line != "L0:")
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let steps: Vec<_> = listing
            .split("====")
            .map(code)
            .filter(|lines| !lines.is_empty())
            .collect();
        let [.., before, after] = &steps[..] else {
            panic!("{listing}")
        };
        let line = |lines: &[String], number: usize| lines.get(number).cloned().unwrap_or_default();
        let rows = (0..before.len().max(after.len()))
            .map(|number| format!("{:52}{}", line(before, number), line(after, number)));
        let both: String = rows.map(|row| row.trim_end().to_owned() + "\n").collect();
        insta::assert_snapshot!(pass.to_string(), both, cells[2]);
    }
}

#[test]
fn instructions_executed_by_the_examples() {
    let mut table = String::new();
    for path in files_in("examples")
        .iter()
        .filter(|path| path.extension().is_some_and(|own| own == "src"))
    {
        let (name, input) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read(path.with_extension("in")).unwrap(),
        );
        for target in TARGETS {
            let counts = [0, 1, 2].map(|level| {
                let options = BuildOptions::default()
                    .target(target)
                    .level(level)
                    .memory(65_536);
                run(
                    &program(name, fs::read(path).unwrap(), &options),
                    Engine::Interpreter,
                    &input,
                )
                .1
                .executed
            });
            table += &format!(
                "{name:16} {:13} -O0 {:7} -O1 {:7} -O2 {:7}\n",
                target.to_string(),
                counts[0],
                counts[1],
                counts[2]
            );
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
    for ((text, expected, faults), target) in cases
        .into_iter()
        .flat_map(|case| [(case, Target::Mace), (case, Target::Rv32)])
    {
        let (output, outcome) = run(
            &program(
                "a.src",
                text,
                &BuildOptions::default().level(2).target(target),
            ),
            Engine::Auto,
            "7",
        );
        assert_eq!(
            (&*output, matches!(outcome.status, Status::Faulted(..))),
            (expected, faults),
            "{text} on {target}"
        );
    }
}
