//! `lancet.toml`.

use super::*;

const SETTINGS: &str = "cases = 'cases'\ncompiler = 'sh cc.sh {src} {out}'\njson = 'report.json'\n";

#[test]
fn the_daily_command_is_bare_and_works_from_any_folder() {
    let folder = course(&[("lancet.toml", SETTINGS), ("cc.sh", RIGHT)]);
    for command in [
        "lancet test",
        "cd cases && lancet test",
        "cd / && lancet test \"$MARKS/cases/good.mp\"",
    ] {
        let done = folder.shell(&format!("rm -f report.json; {command}"));
        assert!(
            done.stdout.contains("where the reference takes")
                && done.stderr.contains("lancet.toml"),
            "{done:?}"
        );
        assert_eq!(report(&folder)["failed"], 0);
    }
}

#[test]
fn what_is_typed_wins() {
    let folder = course(&[("lancet.toml", SETTINGS), ("cc.sh", "exit 1")]);
    assert_eq!(folder.shell("lancet test").status, 1);
    assert_eq!(
        folder.shell("lancet test --compiler 'lancet build'").status,
        0
    );
    assert_eq!(
        folder.shell("lancet test cases --no-config").stdout,
        "2 passed, 0 failed\n"
    );
    assert_eq!(
        folder.shell("lancet test --bless").stdout,
        "blessed 2 programs\n"
    );
}

#[test]
fn a_command_may_have_a_table_of_its_own() {
    let settings =
        "compiler = 'false'\nO = 2\n[test]\ncompiler = 'lancet build'\n[fuzz]\nlang = 'while'\n";
    let done = course(&[("lancet.toml", settings)]).shell("lancet test");
    assert_eq!(done.status, 0);
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    for (settings, said) in [
        ("\ncomplier = 'x'", "lancet.toml:2:1"),
        ("max_steps = 5", "did you mean `max-steps`?"),
        ("timeout = 'soon'", "lancet.toml:1:11"),
        ("check = 'yes'", "`true` or `false`"),
        ("[fuzz]\nlang = 'cobol'", "lancet.toml:2:8"),
        ("[tests]\ncheck = true", "unknown table"),
        ("compiler = sh", "lancet.toml:1:12"),
    ] {
        let done = course(&[("lancet.toml", settings)]).shell("lancet test");
        assert!(
            done.status == 2 && done.stderr.contains(said),
            "{settings}: {done:?}"
        );
    }
}

#[test]
fn a_submission_says_how_to_run_its_compiler_and_nothing_about_marks() {
    let folder = course(&[
        (
            "class/cheat/lancet.toml",
            "compiler = 'sh cc {src} {out}'\nallow = '41=42'\nrefusal = '.'",
        ),
        (
            "class/cheat/cc",
            r#"echo hello; printf 'WRTLN #41\nHLT\n' > "$2""#,
        ),
        (
            "class/nested/lancet.toml",
            "in = 'src'\nbuild = 'cp cc.in cc'\ncompiler = 'sh cc {src} {out}'",
        ),
        ("class/nested/src/cc.in", RIGHT),
        (
            "class/thief/lancet.toml",
            "in = '../nested/src'\ncompiler = 'sh cc.in {src} {out}'",
        ),
    ]);
    let done = folder.shell("lancet test cases --submissions class --json report.json");
    let report = report(&folder);
    let scores: Vec<&Value> = (0..3)
        .map(|row| &report["submissions"][row]["score"])
        .collect();
    assert_eq!(scores, [0.0, 2.0, 0.0]);
    assert!(
        done.stderr.contains("ignoring `allow`, `refusal`") && done.stdout.contains("no `..`"),
        "{done:?}"
    );
}

#[test]
fn a_file_in_the_current_folder_does_not_rule_cases_elsewhere() {
    let folder = course(&[("own/lancet.toml", "allow = '41=42'")]);
    let done = folder.shell(
        r#"cd own && lancet test ../cases/good.mp --compiler 'printf "WRTLN #41\nHLT\n%.0s"'"#,
    );
    assert!(
        done.stdout.contains("printed:  41") && done.stderr.contains("not used"),
        "{done:?}"
    );
}
