//! What the integration tests share.

pub mod folder;
#[cfg(unix)]
pub mod shell;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use lancet::{
    BuildOptions, Engine, FaultKind, Outcome, Program, RunOptions, Stage, Status, Target,
};

pub const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];

pub const TARGETS: [Target; 4] = [
    Target::Mace,
    Target::Rv32,
    Target::Jouette,
    Target::UMachine,
];

/// Whether another tool can be run. `cargo test` needs only Rust, so it is an error only with
/// `LANCET_REQUIRE_TOOLS`.
pub fn has_tool(name: &str) -> bool {
    let is_there = Command::new(name).arg("--version").output().is_ok();
    if env::var_os("LANCET_REQUIRE_TOOLS").is_some() {
        assert!(is_there, "{name} is not installed");
    }
    is_there
}

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Every file below a folder of the project, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut waiting = vec![project_path(folder)];
    while let Some(path) = waiting.pop() {
        let Ok(entries) = fs::read_dir(&path) else {
            files.push(path);
            continue;
        };
        for entry in entries {
            waiting.push(entry.unwrap().path());
        }
    }
    files.sort();
    files
}

/// Those of `files_in` that have an extension. There must be some, or a test would pass for
/// nothing.
pub fn files_with_extension(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut found = files_in(folder);
    found.retain(|path| path.extension().is_some_and(|own| own == extension));
    assert!(!found.is_empty(), "{folder} has no .{extension} file");
    found
}

/// Builds a program, which must be accepted.
pub fn program(name: &str, text: impl AsRef<[u8]>, options: &BuildOptions) -> Program {
    let build = lancet::build(name, text, options);
    match build.program() {
        Some(program) => program.clone(),
        None => panic!("{name} is refused:\n{}", rendered(&build)),
    }
}

/// What a user is told on building a program.
pub fn messages(name: &str, text: impl AsRef<[u8]>, options: &BuildOptions) -> String {
    rendered(&lancet::build(name, text, options))
}

/// The diagnostics of a build, as a user sees them.
pub fn rendered(build: &lancet::Build) -> String {
    build
        .diagnostics()
        .iter()
        .map(|diagnostic| diagnostic.render(build.source()) + "\n")
        .collect()
}

/// What a program prints, and how it ends.
pub fn run(program: &Program, engine: Engine, input: impl AsRef<[u8]>) -> (String, Outcome) {
    let mut output = Vec::new();
    let options = RunOptions::default().engine(engine).max_steps(200_000_000);
    let outcome = program
        .run(&options, &mut input.as_ref(), &mut output)
        .unwrap();
    (String::from_utf8_lossy(&output).into_owned(), outcome)
}

/// The kind of fault that ended a run, if one did.
pub fn fault_of(outcome: &Outcome) -> Option<FaultKind> {
    match &outcome.status {
        Status::Faulted(fault, _) => Some(fault.kind()),
        _ => None,
    }
}

/// What a program prints. It must halt.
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
    let mut all = String::new();
    for &stage in stages {
        let build = lancet::build(name, text, &options.clone().stop_after(stage));
        let Some(listing) = build.listing(stage) else {
            panic!("{}", rendered(&build));
        };
        all += &format!("======== {stage:?}\n{listing}");
    }
    all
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
    let options = BuildOptions::default();
    assert!(!stages(name, &shape(1000), &options, &[Stage::Ast]).is_empty());
    for depth in [1001, 50_000] {
        assert!(messages(name, shape(depth), &options).contains("more than 1000 deep"));
    }
}

/// Spoils a few bytes of a program, many times over. Whatever comes of that, there must be no
/// panic.
pub fn check_damaged(name: &str, whole: &str) {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..300 {
        let text = damaged(whole, &mut random);
        let build = lancet::build(name, &text, &BuildOptions::default());
        let is_refused = build.program().is_none();
        assert_eq!(is_refused, build.has_errors(), "{}", build.source().text());

        let diagnostics = build.diagnostics();
        assert!(diagnostics.is_sorted_by_key(|diagnostic| diagnostic.span().start()));
        assert_eq!(rendered(&build).is_empty(), diagnostics.is_empty());
    }
}

/// A copy in which a few bytes have become another byte of the text, a blank, or any byte at all.
fn damaged(whole: &str, random: &mut fastrand::Rng) -> Vec<u8> {
    let mut text = whole.as_bytes().to_vec();
    for _ in 0..random.usize(1..6) {
        let at = random.usize(..text.len());
        let other = text[random.usize(..text.len())];
        let choices = [other, b' ', random.u8(..)];
        text[at] = choices[random.usize(..3)];
    }
    text
}

/// Everything that a user would be told about each of some programs: diagnostics, and then output
/// and any fault.
pub fn transcript(name: &str, options: &BuildOptions, texts: &[&str]) -> String {
    let mut all = String::new();
    for text in texts {
        let build = lancet::build(name, text, options);
        let heading = text
            .trim()
            .replace('\n', " | ")
            .replace(char::is_control, "?");
        all += &format!("======== {heading}\n{}", rendered(&build));

        let Some(program) = build.program() else {
            continue;
        };
        let (output, outcome) = run(program, Engine::Auto, "7 x");
        all += &output;
        for warning in &outcome.warnings {
            all += &warning.render(build.source());
            all += "\n";
        }
        if let Status::Faulted(fault, failure) = outcome.status {
            let message = failure.diagnostic().render(build.source());
            all += &format!("[{}] {message}\n", fault.kind());
        }
    }
    all
}
