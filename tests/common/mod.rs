//! What the integration tests share.

// Each test program uses only some of this.
#![allow(dead_code)]

use std::fs;
use std::path::{Path, PathBuf};

use lancet::{BuildOptions, Engine, Outcome, Program, RunOptions, Status, Target};

pub const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];

pub const TARGETS: [Target; 4] = [Target::Mace, Target::Rv32, Target::Jouette, Target::UMachine];

/// Whether another tool can be run. `cargo test` needs only Rust, so it is an error only with `LANCET_REQUIRE_TOOLS`.
pub fn has_tool(name: &str) -> bool {
    let is_there = std::process::Command::new(name).arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("LANCET_REQUIRE_TOOLS").is_none(), "{name} is not installed");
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
    build.program().unwrap_or_else(|| panic!("{name} is refused:\n{}", rendered(&build))).clone()
}

pub fn rendered(build: &lancet::Build) -> String {
    build.diagnostics().iter().map(|diagnostic| diagnostic.render(build.source()) + "\n").collect()
}

pub fn run(program: &Program, engine: Engine, input: impl AsRef<[u8]>) -> (String, Outcome) {
    let mut output = Vec::new();
    let options = RunOptions::default().engine(engine).max_steps(200_000_000);
    let outcome = program.run(&options, &mut input.as_ref(), &mut output).unwrap();
    (String::from_utf8_lossy(&output).into_owned(), outcome)
}

/// What a program prints, which must halt.
pub fn output_of(name: &str, text: impl AsRef<[u8]>, options: &BuildOptions, input: &str) -> String {
    let (output, outcome) = run(&program(name, text, options), Engine::Auto, input);
    assert_eq!(outcome.status, Status::Halted(0));
    output
}

/// Everything that a user would be told about each of some programs: diagnostics, and then output and any fault.
pub fn transcript(name: &str, options: &BuildOptions, texts: &[&str]) -> String {
    let mut all = String::new();
    for text in texts {
        let build = lancet::build(name, text, options);
        all += &format!(
            "======== {}\n{}",
            text.trim().replace('\n', " | ").replace(char::is_control, "?"),
            rendered(&build)
        );
        if let Some(program) = build.program() {
            let (output, outcome) = run(program, Engine::Auto, "7 x");
            all += &output;
            all.extend(outcome.warnings.iter().map(|warning| warning.render(build.source()) + "\n"));
            if let Status::Faulted(fault, failure) = outcome.status {
                all += &format!("[{}] {}\n", fault.kind(), failure.diagnostic().render(build.source()));
            }
        }
    }
    all
}
