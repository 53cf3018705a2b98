//! Runs the programs in `tests/cases/` and `examples/` in every way that they can be run.
//!
//! `NAME.in` is the input of `NAME.EXT` and `NAME.out` its output; `NAME.2.in` and `NAME.2.out` are a second run.
//! `NAME.fault` says that it then faults. `NAME.reject` says that it is refused, and holds the line of the first error.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{ENGINES, files_in, rendered, run};
use lancet::{BuildOptions, Dialect, Engine, Severity, Status, Target};

fn programs(folder: &str, extension: &str) -> Vec<PathBuf> {
    let found: Vec<_> = files_in(folder)
        .into_iter()
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .collect();
    assert!(!found.is_empty(), "{folder} has no .{extension} file");
    found
}

fn check(path: &Path, options: &BuildOptions, engines: [Engine; 2]) {
    let (name, beside) = (path.to_str().unwrap(), |extension: &str| {
        fs::read(path.with_extension(extension)).ok()
    });
    let build = lancet::build(name, fs::read(path).unwrap(), options);
    if let Some(line) = beside("reject") {
        let first = build
            .diagnostics()
            .iter()
            .find(|diagnostic| diagnostic.severity() == Severity::Error);
        let found = build
            .source()
            .position(first.unwrap_or_else(|| panic!("{name} is accepted")).span())
            .line;
        assert!(
            ["", &found.to_string()].contains(&String::from_utf8(line).unwrap().trim()),
            "{}",
            rendered(&build)
        );
        return;
    }
    let program = build
        .program()
        .unwrap_or_else(|| panic!("{options:?}\n{}", rendered(&build)));
    if beside("args").is_some() {
        return check_assmule(path);
    }
    assert!(beside("out").is_some(), "{name} has no expected output");
    for prefix in ["", "2.", "3.", "4."] {
        let Some(expected) = beside(&format!("{prefix}out")) else {
            continue;
        };
        let [interpreted, compiled] = engines.map(|engine| {
            run(
                program,
                engine,
                beside(&format!("{prefix}in")).unwrap_or_default(),
            )
        });
        assert_eq!(
            interpreted.0,
            String::from_utf8_lossy(&expected),
            "{name} {prefix} {options:?}"
        );
        let must_fault = beside(&format!("{prefix}fault")).is_some();
        assert_eq!(
            matches!(interpreted.1.status, Status::Faulted(..)),
            must_fault,
            "{name} {options:?} {:?}",
            interpreted.1
        );
        assert_eq!(compiled, interpreted, "{name} {options:?}");
    }
}

/// `NAME.args` holds options of `assmule`, and `NAME.full` all that the original printed with those and `-m`.
fn check_assmule(path: &Path) {
    let beside =
        |extension: &str| fs::read_to_string(path.with_extension(extension)).unwrap_or_default();
    let mut command = assert_cmd::cargo_bin_cmd!("lancet");
    command
        .args(["assmule", "-m"])
        .args(beside("args").split_whitespace())
        .arg(path)
        .write_stdin(beside("in"));
    command.assert().stdout(beside("full"));
}

#[test]
fn lance_1() {
    for path in programs("tests/cases/lance", "src") {
        check_on_every_target(&path, &BuildOptions::default().dialect(Dialect::Acse1));
    }
}

#[test]
fn lance_2() {
    for path in programs("tests/cases/lance2", "src") {
        check_on_every_target(&path, &BuildOptions::default().dialect(Dialect::Acse2));
    }
}

#[test]
fn rv32() {
    programs("tests/cases/rv32", "s")
        .iter()
        .for_each(|path| check(path, &BuildOptions::default(), ENGINES));
}

/// Compiles at each level, for each machine that the language can be compiled for.
fn check_on_every_target(path: &Path, options: &BuildOptions) {
    let targets: &[Target] = match path.extension().unwrap().to_str().unwrap() {
        "w" => &[Target::Jouette, Target::Rv32, Target::UMachine],
        "mp" => &[Target::UMachine],
        // A read that fails is no fault on Jouette.
        _ if path.ends_with("strict-fault-end-of-input.src") => {
            &[Target::Mace, Target::Rv32, Target::UMachine]
        }
        _ => &common::TARGETS,
    };
    for (&target, level) in targets
        .iter()
        .flat_map(|target| [0, 1, 2].map(|level| (target, level)))
    {
        // An unoptimised Cranelift is slow, so it compiles at once for only some of these.
        let is_chosen = (level, target) == (0, targets[0]) || (level, target) == (2, Target::Rv32);
        let engines = [
            Engine::Interpreter,
            if is_chosen { Engine::Jit } else { Engine::Auto },
        ];
        let options = options.clone().target(target).level(level);
        check(
            path,
            &if targets.len() > 1 {
                options.memory(65_536)
            } else {
                options
            },
            engines,
        );
    }
}

#[test]
fn while_lang() {
    programs("tests/cases/while", "w")
        .iter()
        .for_each(|path| check_on_every_target(path, &BuildOptions::default()));
}

#[test]
fn upascal() {
    programs("tests/cases/upascal", "mp")
        .iter()
        .for_each(|path| check_on_every_target(path, &BuildOptions::default()));
}

#[test]
fn jouette() {
    programs("tests/cases/jouette", "ass")
        .iter()
        .for_each(|path| check(path, &BuildOptions::default(), ENGINES));
}

#[test]
fn ucode() {
    programs("tests/cases/ucode", "uc")
        .iter()
        .for_each(|path| check(path, &BuildOptions::default(), ENGINES));
}

#[test]
fn mace() {
    programs("tests/cases/mace", "asm")
        .iter()
        .for_each(|path| check(path, &BuildOptions::default(), ENGINES));
}

#[test]
fn examples() {
    for extension in ["src", "w", "mp"] {
        programs("examples", extension)
            .iter()
            .for_each(|path| check_on_every_target(path, &BuildOptions::default()));
    }
    for extension in ["asm", "s", "ass", "uc"] {
        programs("examples", extension)
            .iter()
            .for_each(|path| check(path, &BuildOptions::default(), ENGINES));
    }
}
