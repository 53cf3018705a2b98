//! Marking and shims, tested with no shell, so that this runs on Windows too.
//!
//! The students' compilers are this same program, started with `mock` and the name of a habit. So
//! it has a `main` of its own, in place of Rust's test harness.

use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;
use std::{env, fs, process, thread};

use serde_json::Value;

const LANCET: &str = env!("CARGO_BIN_EXE_lancet");
/// The code of `write(42)`, which is the one valid case.
const ANSWER: &str = "XOR R0,R0,R0\nADDI R1,R0,42\nWR R1\nHALT\n";

fn main() {
    let words = Vec::from_iter(env::args().skip(1));
    match &words[..] {
        [mock, habit, files @ ..] if mock == "mock" => be_a_compiler(habit, files),
        _ => {
            run("a class is marked", a_class_is_marked);
            run(
                "a compiler is ended with all that it started",
                a_family_is_ended,
            );
            run("shims work in a folder of any name", shims_work);
        }
    }
}

fn run(name: &str, test: fn(&Path)) {
    let scratch = tempfile::Builder::new()
        .prefix("Nicolò & co ")
        .tempdir()
        .unwrap();
    test(scratch.path());
    println!("test {name} ... ok");
}

fn be_a_compiler(habit: &str, files: &[String]) {
    if habit == "beats" {
        for beat in 0..600 {
            fs::write(&files[0], beat.to_string()).unwrap();
            thread::sleep(Duration::from_millis(50));
        }
        return;
    }
    let is_valid = fs::read_to_string(&files[0]).unwrap().contains("42");
    let code = match (habit, is_valid) {
        ("crashes", false) if cfg!(windows) => process::exit(0xc000_0005_u32 as i32),
        ("crashes", false) => process::abort(),
        ("minus-one", false) => process::exit(-1),
        ("zero", false) => return println!("Syntax error in line 1"),
        (_, false) => process::exit(1),
        ("wrong", _) => ANSWER.replace("42", "41"),
        ("windows-lines", _) => ANSWER.replace('\n', "\r\n"),
        _ => ANSWER.to_owned(),
    };
    if habit == "leaves-a-child" || habit == "hangs" {
        start_beating(&files[2]);
    }
    if habit == "hangs" {
        thread::sleep(Duration::from_secs(30));
    }
    fs::write(&files[1], code).unwrap();
}

/// Starts a process that keeps changing a file, and waits for its first change.
#[expect(clippy::zombie_processes, reason = "it is Lancet that must end it")]
fn start_beating(file: &str) {
    let mut child = Command::new(env::current_exe().unwrap());
    child.args(["mock", "beats", file]).spawn().unwrap();
    while !Path::new(file).exists() {
        thread::sleep(Duration::from_millis(10));
    }
}

fn command_of(habit: &str) -> String {
    let own = env::current_exe().unwrap();
    format!("\"{}\" mock {habit} {{src}} {{out}}", own.display())
}

fn lancet(folder: &Path, words: &[&str]) -> Output {
    Command::new(LANCET)
        .args(words)
        .current_dir(folder)
        .output()
        .unwrap()
}

fn write(folder: &Path, name: &str, text: &str) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn report_in(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("report.json")).unwrap()).unwrap()
}

fn a_class_is_marked(folder: &Path) {
    write(folder, "cases/good.w", "write(42)\r\n");
    write(folder, "cases/good.out", "42");
    write(folder, "cases/bad.w", "write(\r\n");
    write(folder, "cases/bad.reject", "");
    let expected = [
        ("crashes", 1.0),
        ("minus-one", 2.0),
        ("right", 2.0),
        ("windows-lines", 2.0),
        ("wrong", 1.0),
        ("zero", 2.0),
    ];
    for (habit, _) in expected {
        let settings = format!(
            "compiler = '{}'\nbuild = 'echo built> built.txt'\n",
            command_of(habit)
        );
        write(folder, &format!("class/{habit}/lancet.toml"), &settings);
    }

    let words = [
        "test",
        "cases",
        "--submissions",
        "class",
        "--json",
        "report.json",
        "--html",
        "report.html",
    ];
    let output = lancet(folder, &words);
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    let report = report_in(folder);
    for (index, (habit, score)) in expected.into_iter().enumerate() {
        let row = &report["submissions"][index];
        assert_eq!(row["score"].as_f64(), Some(score), "{habit}: {row}");
    }
    assert_eq!(
        fs::read_to_string(folder.join("marks.csv"))
            .unwrap()
            .lines()
            .count(),
        7
    );
}

fn a_family_is_ended(folder: &Path) {
    write(folder, "good.w", "write(42)");
    write(folder, "good.out", "42");
    for (habit, problem) in [
        ("leaves-a-child", None),
        ("hangs", Some("compiler-time-out")),
    ] {
        let beats = folder.join(format!("{habit}.beats"));
        let compiler = format!("{} \"{}\"", command_of(habit), beats.display());
        let timeout = if problem.is_some() { "2" } else { "25" };
        lancet(
            folder,
            &[
                "test",
                "good.w",
                "--compiler",
                &compiler,
                "--timeout",
                timeout,
                "--json",
                "report.json",
            ],
        );
        assert_eq!(report_in(folder)["cases"][0]["problem"].as_str(), problem);

        // If the child still ran, it would write this file again.
        fs::remove_file(&beats).unwrap();
        thread::sleep(Duration::from_millis(400));
        assert!(!beats.exists(), "{habit}");
    }
}

fn shims_work(folder: &Path) {
    write(folder, "a.src", "write(6 * 7);");
    assert!(
        lancet(folder, &["shims", "bin", "--acse", "1.1"])
            .status
            .success()
    );
    let shim = |name: &str| {
        folder
            .join("bin")
            .join(name)
            .with_extension(env::consts::EXE_EXTENSION)
    };
    let mut printed = Vec::new();
    for (name, words) in [
        ("acse", &["a.src", "a.asm"][..]),
        ("asm", &["a.asm", "a.o"]),
        ("mace", &["a.o"]),
    ] {
        let output = Command::new(shim(name))
            .args(words)
            .current_dir(folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        printed = output.stdout;
    }
    assert_eq!(printed, b"42\n");

    // A shim is no original, so it is replaced and not kept.
    assert!(lancet(folder, &["shims", "bin"]).status.success());
    assert!(lancet(folder, &["shims", "bin", "--undo"]).status.success());
    assert_eq!(fs::read_dir(folder.join("bin")).unwrap().count(), 0);
}
