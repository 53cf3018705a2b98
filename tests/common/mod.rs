//! What the integration tests share.

// Each test program uses only some of this.
#![allow(dead_code)]

pub mod folder;

use std::fs;
use std::path::{Path, PathBuf};

use lancet::{BuildOptions, Engine, Outcome, Program, RunOptions, Stage, Status, Target};

pub const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];

pub const TARGETS: [Target; 4] = [
    Target::Mace,
    Target::Rv32,
    Target::Jouette,
    Target::UMachine,
];

/// Whether another tool can be run. `cargo test` needs only Rust, so it is an error only with `LANCET_REQUIRE_TOOLS`.
pub fn has_tool(name: &str) -> bool {
    let is_there = std::process::Command::new(name)
        .arg("--version")
        .output()
        .is_ok();
    assert!(
        is_there || std::env::var_os("LANCET_REQUIRE_TOOLS").is_none(),
        "{name} is not installed"
    );
    is_there
}

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Every file below a folder of the project, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let (mut files, mut waiting) = (Vec::new(), vec![project_path(folder)]);
    while let Some(path) = waiting.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.push(path),
        }
    }
    files.sort();
    files
}

pub fn program(name: &str, text: impl AsRef<[u8]>, options: &BuildOptions) -> Program {
    let build = lancet::build(name, text, options);
    build
        .program()
        .unwrap_or_else(|| panic!("{name} is refused:\n{}", rendered(&build)))
        .clone()
}

pub fn rendered(build: &lancet::Build) -> String {
    build
        .diagnostics()
        .iter()
        .map(|diagnostic| diagnostic.render(build.source()) + "\n")
        .collect()
}

pub fn run(program: &Program, engine: Engine, input: impl AsRef<[u8]>) -> (String, Outcome) {
    let mut output = Vec::new();
    let options = RunOptions::default().engine(engine).max_steps(200_000_000);
    let outcome = program
        .run(&options, &mut input.as_ref(), &mut output)
        .unwrap();
    (String::from_utf8_lossy(&output).into_owned(), outcome)
}

/// What a program prints, which must halt.
pub fn output_of(
    name: &str,
    text: impl AsRef<[u8]>,
    options: &BuildOptions,
    input: &str,
) -> String {
    let (output, outcome) = run(&program(name, text, options), Engine::Auto, input);
    assert_eq!(outcome.status, Status::Halted(0));
    output
}

/// Some stages of a program, one after another.
pub fn stages(name: &str, text: &str, options: &BuildOptions, stages: &[Stage]) -> String {
    let one = |&stage: &Stage| {
        let build = lancet::build(name, text, &options.clone().stop_after(stage));
        format!(
            "======== {stage:?}\n{}",
            build
                .listing(stage)
                .unwrap_or_else(|| panic!("{}", rendered(&build)))
        )
    };
    stages.iter().map(one).collect()
}

/// Checks that a shape of program prints 1 at the limit of nesting, and is refused past it.
pub fn check_nesting(name: &str, shape: impl Fn(usize) -> String) {
    for level in [0, 2] {
        let options = BuildOptions::default()
            .memory(1 << 19)
            .level(level)
            .verify(false);
        assert_eq!(output_of(name, shape(1000), &options, "").trim(), "1");
    }
    assert!(!stages(name, &shape(1000), &BuildOptions::default(), &[Stage::Ast]).is_empty());
    for depth in [1001, 50_000] {
        assert!(
            rendered(&lancet::build(name, shape(depth), &BuildOptions::default()))
                .contains("more than 1000 deep")
        );
    }
}

/// Spoils a few bytes of a program, many times over. Whatever comes of that, there must be no panic.
pub fn check_damaged(name: &str, whole: &str) {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..300 {
        let mut text = whole.as_bytes().to_vec();
        for _ in 0..random.usize(1..6) {
            let (at, other) = (random.usize(..text.len()), text[random.usize(..text.len())]);
            text[at] = [other, b' ', random.u8(..)][random.usize(..3)];
        }
        let build = lancet::build(name, &text, &BuildOptions::default());
        assert_eq!(
            build.program().is_none(),
            build.has_errors(),
            "{}",
            build.source().text()
        );
        assert!(
            build
                .diagnostics()
                .is_sorted_by_key(|diagnostic| diagnostic.span().start())
        );
        assert_eq!(rendered(&build).is_empty(), build.diagnostics().is_empty());
    }
}

/// Everything that a user would be told about each of some programs: diagnostics, and then output and any fault.
pub fn transcript(name: &str, options: &BuildOptions, texts: &[&str]) -> String {
    let mut all = String::new();
    for text in texts {
        let build = lancet::build(name, text, options);
        all += &format!(
            "======== {}\n{}",
            text.trim()
                .replace('\n', " | ")
                .replace(char::is_control, "?"),
            rendered(&build)
        );
        if let Some(program) = build.program() {
            let (output, outcome) = run(program, Engine::Auto, "7 x");
            all += &output;
            all.extend(
                outcome
                    .warnings
                    .iter()
                    .map(|warning| warning.render(build.source()) + "\n"),
            );
            if let Status::Faulted(fault, failure) = outcome.status {
                all += &format!(
                    "[{}] {}\n",
                    fault.kind(),
                    failure.diagnostic().render(build.source())
                );
            }
        }
    }
    all
}
