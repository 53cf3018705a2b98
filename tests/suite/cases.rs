//! Runs the programs in `tests/cases/` and `examples/` in every way that they can be run.
//!
//! `NAME.in` is the input of `NAME.EXT` and `NAME.out` its output; `NAME.2.in` and `NAME.2.out` are
//! a second run. `NAME.fault` says that it then faults. `NAME.reject` says that it is refused, and
//! holds the line of the first error.

use std::fs;
use std::path::Path;

use lancet::{Build, BuildOptions, Dialect, Engine, Program, Severity, Target};

use crate::common::{self, ENGINES, fault_of, files_with_extension, rendered, run};

/// The contents of the file that has the name of `path` and another extension, if there is one.
fn beside(path: &Path, extension: &str) -> Option<Vec<u8>> {
    fs::read(path.with_extension(extension)).ok()
}

/// Builds one program, and holds it to the files beside it.
fn check(path: &Path, options: &BuildOptions, engines: [Engine; 2]) {
    let name = path.to_str().unwrap();
    let build = lancet::build(name, fs::read(path).unwrap(), options);
    if let Some(line) = beside(path, "reject") {
        check_refusal(name, &build, String::from_utf8(line).unwrap().trim());
        return;
    }

    let Some(program) = build.program() else {
        panic!("{options:?}\n{}", rendered(&build));
    };
    if beside(path, "args").is_some() {
        check_assmule(path);
    } else {
        check_runs(path, program, options, engines);
    }
}

/// An empty `expected_line` allows the first error to be anywhere.
fn check_refusal(name: &str, build: &Build, expected_line: &str) {
    let mut diagnostics = build.diagnostics().iter();
    let Some(first) = diagnostics.find(|each| each.severity() == Severity::Error) else {
        panic!("{name} is accepted");
    };
    if !expected_line.is_empty() {
        let line = build.source().position(first.span()).line;
        assert_eq!(line.to_string(), expected_line, "{}", rendered(build));
    }
}

/// The first engine must do what is expected, and the second exactly what the first does.
fn check_runs(path: &Path, program: &Program, options: &BuildOptions, engines: [Engine; 2]) {
    let name = path.display();
    assert!(
        beside(path, "out").is_some(),
        "{name} has no expected output"
    );
    for prefix in ["", "2.", "3.", "4."] {
        let Some(expected) = beside(path, &format!("{prefix}out")) else {
            continue;
        };
        let expected = String::from_utf8_lossy(&expected);
        let input = beside(path, &format!("{prefix}in")).unwrap_or_default();
        let must_fault = beside(path, &format!("{prefix}fault")).is_some();

        let (output, outcome) = run(program, engines[0], &input);
        assert_eq!(output, expected, "{name} {prefix} {options:?}");
        let has_faulted = fault_of(&outcome).is_some();
        assert_eq!(has_faulted, must_fault, "{name} {options:?} {outcome:?}");

        let compiled = run(program, engines[1], &input);
        assert_eq!(compiled, (output, outcome), "{name} {options:?}");
    }
}

/// The machines that a program can be compiled for.
fn targets_of(path: &Path) -> &'static [Target] {
    match path.extension().unwrap().to_str().unwrap() {
        "w" => &[Target::Jouette, Target::Rv32, Target::UMachine],
        "mp" => &[Target::UMachine],
        // A read that fails is no fault on Jouette.
        _ if path.ends_with("strict-fault-end-of-input.src") => {
            &[Target::Mace, Target::Rv32, Target::UMachine]
        }
        _ => &common::TARGETS,
    }
}

/// Compiles each program of a language at each level, for each machine that can take it.
fn check_source(folder: &str, extension: &str, options: &BuildOptions) {
    for path in files_with_extension(folder, extension) {
        let targets = targets_of(&path);
        for &target in targets {
            for level in [0, 1, 2] {
                let mut options = options.clone().target(target).level(level);
                if targets.len() > 1 {
                    options = options.memory(65_536);
                }

                // An unoptimised Cranelift is slow, so it compiles at once for only some of these.
                let is_chosen =
                    (level == 0 && target == targets[0]) || (level == 2 && target == Target::Rv32);
                let engine = if is_chosen { Engine::Jit } else { Engine::Auto };
                check(&path, &options, [Engine::Interpreter, engine]);
            }
        }
    }
}

fn check_assembly(folder: &str, extension: &str) {
    for path in files_with_extension(folder, extension) {
        check(&path, &BuildOptions::default(), ENGINES);
    }
}

/// `NAME.args` holds options of `assmule`, and `NAME.full` all that the original printed with those
/// and `-m`.
fn check_assmule(path: &Path) {
    let read = |extension| fs::read_to_string(path.with_extension(extension)).unwrap_or_default();
    let mut command = assert_cmd::cargo_bin_cmd!("lancet");
    command
        .args(["assmule", "-m"])
        .args(read("args").split_whitespace())
        .arg(path)
        .write_stdin(read("in"));
    command.assert().stdout(read("full"));
}

#[test]
fn lance_1() {
    let options = BuildOptions::default().dialect(Dialect::Acse1);
    check_source("tests/cases/lance", "src", &options);
}

#[test]
fn lance_2() {
    let options = BuildOptions::default().dialect(Dialect::Acse2);
    check_source("tests/cases/lance2", "src", &options);
}

#[test]
fn rv32() {
    check_assembly("tests/cases/rv32", "s");
}

#[test]
fn while_lang() {
    check_source("tests/cases/while", "w", &BuildOptions::default());
}

#[test]
fn upascal() {
    check_source("tests/cases/upascal", "mp", &BuildOptions::default());
}

#[test]
fn jouette() {
    check_assembly("tests/cases/jouette", "ass");
}

#[test]
fn ucode() {
    check_assembly("tests/cases/ucode", "uc");
}

#[test]
fn mace() {
    check_assembly("tests/cases/mace", "asm");
}

#[test]
fn examples() {
    for extension in ["src", "w", "mp"] {
        check_source("examples", extension, &BuildOptions::default());
    }
    for extension in ["asm", "ass", "uc"] {
        check_assembly("examples", extension);
    }
    // Those in `riscv/` may need other files, so `docs` runs them, as the manual does.
    for path in files_with_extension("examples", "s") {
        if !path.parent().unwrap().ends_with("riscv") {
            check(&path, &BuildOptions::default(), ENGINES);
        }
    }
}
