//! Marking against the test folders of SysY and ChocoPy. Each "source" here is assembly already, and
//! the compiler copies it.

use super::{mark, report, verdicts_in};
use crate::common::folder::Folder;

const COPY: &str = r#"cp "$1" "$2""#;

/// Prints 5 with no line end, and exits with 259, of which a shell shows 3.
const FIVE: &str = ".globl main\nmain: mv s1, ra\nli a0, 5\ncall putint\nli a0, 259\njr s1\n";

fn verdict_on(expected: &str) -> String {
    let folder = Folder::with(&[("cases/a.c", FIVE), ("cases/a.out", expected)]);
    mark(&folder, COPY, "--out-has-exit-code");
    verdicts_in(&report(&folder)).join(" ")
}

#[test]
fn sysys_expected_files_end_with_the_exit_code() {
    for right in ["5\n3\n", "5\n3", "5\r\n3\r\n"] {
        assert_eq!(verdict_on(right), "passed", "{right:?}");
    }
    assert_eq!(verdict_on("5\n4\n"), "wrong-exit");
    for wrong in ["3\n", "5\n\n3\n", "6\n3\n"] {
        assert_eq!(verdict_on(wrong), "wrong-output", "{wrong:?}");
    }
    assert_eq!(verdict_on("5\nthree\n"), "not-run");
}

#[test]
fn a_forgotten_option_is_named_and_blessing_keeps_the_form() {
    let folder = Folder::with(&[("cases/a.c", FIVE), ("cases/a.out", "5\n3\n")]);
    assert!(
        mark(&folder, COPY, "")
            .stdout
            .contains("`--out-has-exit-code`")
    );

    folder.write("cases/a.out", "0\n");
    folder.shell("lancet test cases --bless --out-has-exit-code --reference 'cp {src} {out}'");
    assert_eq!(folder.read("cases/a.out"), "5\n3\n");
    assert!(!folder.has("cases/a.exit"));
}

#[test]
fn chocopys_files_are_understood() {
    let echoes_length = ".equiv @fill, 18\nli a0, @fill\necall\nmv a1, a0\nli a0, 1\necall\n";
    let folder = Folder::with(&[
        ("cases/a.py", echoes_length),
        ("cases/a.py.in", "not this\n"),
        ("cases/a.py.ast.typed", "{}"),
        ("cases/a.py.ast.typed.in", "four\n"),
        ("cases/a.py.ast.typed.s.result", "4"),
    ]);
    let done = mark(&folder, COPY, "");
    assert_eq!(verdicts_in(&report(&folder)), ["passed"], "{done:?}");
}

#[test]
fn a_courses_library_is_linked_with_each_output() {
    let folder = Folder::with(&[
        ("cases/a.c", ".globl main\nmain: tail greet\n"),
        ("cases/a.out", "8"),
        ("library.s", ".globl greet\ngreet: li a0, 8\ntail putint\n"),
        ("lancet.toml", "link = [\"library.s\"]\ndialect = \"gnu\"\n"),
    ]);
    let done = mark(&folder, COPY, "");
    assert_eq!(verdicts_in(&report(&folder)), ["passed"], "{done:?}");
}

#[test]
fn a_compilers_output_includes_only_what_is_in_its_folder() {
    let includes = |path: &str| format!(".include \"{path}\"\nli a7 1\necall\n");
    let folder = Folder::with(&[
        ("cases/inside.c", &includes("value.inc")),
        ("cases/inside.out", "7"),
        ("cases/outside.c", &includes("../secret.inc")),
        ("cases/outside.out", "7"),
        ("student/value.inc", "li a0 7\n"),
        ("secret.inc", "li a0 7\n"),
    ]);
    folder.shell("lancet test cases --in student --compiler 'cp {src} {out}' --json report.json");
    assert_eq!(verdicts_in(&report(&folder)), ["passed", "bad-assembly"]);
}
