//! A whole class, and its reports.

use super::*;

const CLASS: &str =
    "lancet test cases --submissions class --compiler 'sh cc {src} {out}' --json report.json";

#[test]
fn figures_tell_lean_from_bloated_and_failing_improves_none() {
    let folder = course(&[
        (
            "class/bloated/cc",
            r#"lancet build "$1" -o "$2" && echo 'PUSH 0(D7)' >> "$2""#,
        ),
        ("class/lean/cc", RIGHT),
        (
            "class/quitter/cc",
            r#"lancet check "$1" && echo HLT > "$2""#,
        ),
    ]);
    folder.shell(CLASS);
    let report = report(&folder);
    // The rows are in the order of their names: bloated, lean, quitter.
    let figure = |row: usize, name: &str| report["submissions"][row]["cases"][1][name].as_u64();
    for name in ["size", "registers"] {
        assert!(figure(0, name) > figure(1, name), "{report}");
        assert!(figure(1, name).is_some(), "{report}");
        assert!(figure(2, name).is_none(), "{report}");
    }

    let csv = folder.read("marks.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(
        rows[0][12..],
        [
            "cases/good.mp executed",
            "cases/good.mp size",
            "cases/good.mp registers",
            "reason"
        ]
    );
    assert_eq!(rows[3][12..], ["", "", "", ""]);
    let executed = |row: usize| rows[row][5].parse::<u64>().unwrap();
    assert!(executed(3) > executed(2));
}

#[test]
fn a_row_that_scores_nothing_says_why() {
    let folder = course(&[
        (
            "class/broken/make.sh",
            "echo 'Gen.java:7: error: no'; exit 1",
        ),
        ("class/empty/make.sh", ""),
    ]);
    folder.shell(&format!("{CLASS} --build 'sh make.sh' --logs logs"));
    let csv = folder.read("marks.csv");
    assert!(
        csv.contains("the build failed (exit status: 1): Gen.java:7: error: no"),
        "{csv}"
    );
    assert!(
        csv.lines().last().unwrap().starts_with("empty,0,2,0,")
            && csv.contains("could not find a file"),
        "{csv}"
    );
    assert!(folder.read("logs/broken/build.log").contains("Gen.java:7"));
    assert_eq!(
        verdicts_in(&report(&folder)["submissions"][1]),
        ["not-run", "not-run"]
    );
}

#[test]
fn the_reference_is_called_once_for_the_whole_class() {
    let reference = format!("echo called >> \"$MARKS/calls\"; {RIGHT}");
    let folder = course(&[
        ("class/a/cc", RIGHT),
        ("class/b/cc", RIGHT),
        ("class/c/cc", RIGHT),
        ("right.sh", &reference),
    ]);
    let command = format!("{CLASS} --reference 'sh right.sh {{src}} {{out}}'");
    assert_eq!(folder.shell(&command).status, 0);
    assert_eq!(folder.read("calls"), "called\n");
}

#[test]
fn jobs_limits_how_many_compilers_run_at_once() {
    // This compiler fails if another is running.
    let jealous =
        format!("mkdir \"$MARKS/lock\" || exit 9; sleep 0.1; rmdir \"$MARKS/lock\"; {RIGHT}");
    let folder = course(&[("class/a/cc", &jealous), ("class/b/cc", &jealous)]);
    let done = folder.shell(&format!("{CLASS} --jobs 1"));
    assert!(
        done.status == 0 && done.stderr.contains("marked a: 2 passed"),
        "{done:?}"
    );
}

#[test]
fn a_time_out_is_tried_again_before_it_counts() {
    let slow_at_first = format!("mkdir \"$MARKS/once\" 2>/dev/null && sleep 60; {RIGHT}");
    assert_eq!(verdicts(&slow_at_first, "--timeout 2"), "passed passed");
}
