//! The While compiler: its messages, its stages, its limits and the figures that its course marks.

use std::{fs, io};

use lancet::{BuildOptions, RunOptions, Stage, Target};

use crate::common::{self, check_nesting, output_of, stages, transcript};

const TRIANGLE: &str = include_str!("../../examples/triangle.w");

#[test]
fn stages_of_a_small_program() {
    let text = "read(n);\nwhile 1 <= n & !(n = 5) do n := n * 2 - 1;\nwrite('n: '); write(n <= 3)";
    let all = [
        Stage::Tokens,
        Stage::Ast,
        Stage::Symbols,
        Stage::Ir,
        Stage::Asm,
    ];
    insta::assert_snapshot!(stages("a.w", text, &BuildOptions::default(), &all));
}

#[test]
fn errors_and_warnings() {
    let texts = [
        "a := 1\nb := -2;\nwhile a < b do a := a / 2;\nwrite(a);",
        "muchtoolong := 2147483648;\na_b := 'text';\nif a then skip else skip;\nif true then skip",
        "write('open);\nwriteln { never\nclosed",
        "total := 1; write(totl); writeln",
    ];
    insta::assert_snapshot!(transcript("a.w", &BuildOptions::default(), &texts));
}

#[test]
fn mace_is_refused_because_it_cannot_print_text() {
    insta::assert_snapshot!(transcript(
        "a.w",
        &BuildOptions::default().target(Target::Mace),
        &["a := 1;\nwrite(a)"]
    ));
}

/// Only totals are compared: one program may need a register more, for a value that is hoisted out
/// of a loop.
#[test]
fn the_optimiser_lowers_the_totals_of_all_three_figures_that_the_course_marks() {
    let plain = totals_at("-O0");
    let optimised = totals_at("-O2");
    for (after, before) in optimised.iter().zip(&plain) {
        assert!(after < before, "{plain:?} {optimised:?}");
    }
}

/// Each figure of `--stats`, added up over the cases that run to their end.
fn totals_at(level: &str) -> [u32; 3] {
    let mut totals = [0; 3];
    for path in common::files_with_extension("tests/cases/while", "w") {
        let input = fs::read(path.with_extension("in")).unwrap_or_default();
        let mut command = assert_cmd::cargo_bin_cmd!("lancet");
        command.args(["run", "--stats", level]).arg(path);
        let done = command.write_stdin(input).output().unwrap();
        let stderr = String::from_utf8(done.stderr).unwrap();
        if !done.status.success() {
            continue;
        }

        // Each of the last three lines starts with a figure.
        for (total, line) in totals.iter_mut().zip(stderr.lines().rev()) {
            let figure = line.split(' ').next().unwrap();
            *total += figure.parse::<u32>().unwrap();
        }
    }
    totals
}

#[test]
fn with_backward_jumps_turned_off_a_loop_runs_once_and_keeps_its_variables() {
    let text = "a := 1; b := 7; while true do (a := a + a * 2; write(a)); \
                while a <= 9 do write(b); write(a + b)";
    let assembly =
        stages("a.w", text, &BuildOptions::default(), &[Stage::Asm]).replace("======== Asm", "");
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, assembly).unwrap();

    let mut command = assert_cmd::cargo_bin_cmd!("lancet");
    command.args(["assmule", "-m", "-j"]).arg(file.path());
    let stdout = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let mut printed: Vec<&str> = stdout.lines().collect();
    printed.retain(|line| !line.starts_with("WARNING"));
    assert_eq!(printed, ["3", "7", "10"]);
}

#[test]
fn the_bytes_of_a_string_pass_through_on_every_machine() {
    let long = "\\;\"".repeat(500);
    for literal in [b"caf\xe9", "café".as_bytes(), long.as_bytes()] {
        let text = [b"write('", literal, b"')"].concat();
        // MACE cannot print text.
        for target in [Target::Rv32, Target::Jouette, Target::UMachine] {
            let program = common::program("a.w", &text, &BuildOptions::default().target(target));
            let mut output = Vec::new();
            program
                .run(&RunOptions::default(), &mut io::empty(), &mut output)
                .unwrap();
            assert_eq!(output, literal, "{target}");
        }
    }
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    check_nesting("a.w", nested_brackets);
    check_nesting("a.w", nested_ifs);
}

fn nested_brackets(depth: usize) -> String {
    format!(
        "a := 1; write({}a{})",
        "(0 + a * ".repeat(depth),
        ")".repeat(depth)
    )
}

fn nested_ifs(depth: usize) -> String {
    format!(
        "{}write(1){}",
        "if a = 0 then (".repeat(depth),
        ") else skip".repeat(depth)
    )
}

#[test]
fn long_chains_are_not_nesting() {
    let arms: String = (0..3000)
        .map(|value| format!("if a = {value} then write({value}) else "))
        .collect();
    let text = format!("a := 0{}; {arms}skip", " + 1".repeat(2999));
    assert_eq!(
        output_of("a.w", text, &BuildOptions::default().verify(false), ""),
        "2999"
    );
}

#[test]
fn damaged_programs_get_errors_in_order_and_never_a_panic() {
    common::check_damaged("a.w", TRIANGLE);
}
