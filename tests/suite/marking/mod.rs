//! Marking compilers that have the habits of real students' ones. Each mock is a few lines of shell
//! around Lancet's compiler.

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod autograder;
mod case_files;
mod classes;
mod habits;
mod nothing_lost;
mod risc_v_courses;
mod settings;
mod verdicts;

use serde_json::Value;

use crate::common::folder::{Done, Folder};

const GOOD: &str = "program good;\nvar n: integer;\nbegin\n  n := 6;\n  writeln(n * 7)\nend.\n";
const BAD: &str = "program bad;\nbegin\n  n := 6\nend.\n";
/// A compiler that is right, and has no habits.
const RIGHT: &str = r#"lancet build "$1" -o "$2""#;

/// A valid case, one that must be refused, and some more files.
fn course(more: &[(&str, &str)]) -> Folder {
    let cases = [
        ("cases/good.mp", GOOD),
        ("cases/good.out", "42\n"),
        ("cases/bad.mp", BAD),
        ("cases/bad.reject", "3"),
    ];
    Folder::with(&[&cases, more].concat())
}

/// Marks the course with `script` as the compiler.
fn mark(folder: &Folder, script: &str, options: &str) -> Done {
    folder.write("cc.sh", script);
    folder.shell(&format!(
        "lancet test cases --compiler 'sh cc.sh {{src}} {{out}}' --json report.json {options}"
    ))
}

fn report(folder: &Folder) -> Value {
    folder.read_json("report.json")
}

/// The problem of each case in a report, or `passed`.
fn verdicts_in(report: &Value) -> Vec<&str> {
    let mut verdicts = Vec::new();
    for case in report["cases"].as_array().unwrap() {
        verdicts.push(case["problem"].as_str().unwrap_or("passed"));
    }
    verdicts
}

/// The verdicts on `bad.mp` and `good.mp`.
fn verdicts(script: &str, options: &str) -> String {
    let folder = course(&[]);
    mark(&folder, script, options);
    verdicts_in(&report(&folder)).join(" ")
}
