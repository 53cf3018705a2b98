//! The report card.

use std::collections::HashSet;

use super::*;

const RIGHT: &str = r#"lancet build -O2 "$1" -o "$2""#;

/// The line of the table that is about a construct.
fn row<'a>(done: &'a Done, construct: &str) -> &'a str {
    for line in done.stdout.lines() {
        // The name comes after the column of verdicts, and may have a remark in brackets.
        let name = line.get(13..).unwrap_or_default();
        if name == construct || name.starts_with(&format!("{construct} (")) {
            return line.trim();
        }
    }
    panic!("{}", done.stdout);
}

#[test]
fn a_right_compiler_has_no_finding_and_costs_few_calls() {
    for language in ["while", "upascal", "lance", "lance --std 2"] {
        let folder = Folder::with(&[]);
        let script = if language.ends_with('2') {
            format!("{RIGHT} --std 2")
        } else {
            RIGHT.to_owned()
        };
        let done = fuzz(&folder, &script, &format!("--lang {language} --runs 4"));
        assert!(
            done.status == 0 && done.stdout.contains(" 0 wrong, 0 refused, 0 not tried"),
            "{}",
            done.stdout
        );
        assert!(
            done.stdout.ends_with("4 programs tried, 0 failed\n"),
            "{}",
            done.stdout
        );
        assert!(folder.read("calls").lines().count() < 120);
    }
}

#[test]
fn a_wrong_construct_is_shown_down_to_its_instruction() {
    let folder = Folder::with(&[]);
    let script = edited_by(SUBTRACTS);
    let done = fuzz(&folder, &script, "--lang while --runs 8");
    let calls = folder.read("calls");
    assert_eq!(
        calls.lines().count(),
        calls.lines().collect::<HashSet<_>>().len(),
        "a text was compiled twice"
    );
    assert_eq!(row(&done, "`<=`"), "WRONG      `<=` (only on overflow)");
    assert_eq!(row(&done, "`=`"), "right      `=`");
    assert_eq!(
        sound_cases(&folder, &script, &done),
        ["found/wrong-output-le.w"]
    );
    let assembly = folder.read("found/wrong-output-le.compiled.ass");
    assert!(assembly.contains("SUB"));

    let start = done.stdout.find("FOUND").unwrap();
    let end = done.stdout.rfind("\n\n").unwrap();
    let story = &done.stdout[start..end];
    insta::assert_snapshot!(story);
}

#[test]
fn overflow_can_be_left_out() {
    let done = fuzz(
        &Folder::with(&[]),
        &edited_by(SUBTRACTS),
        "--lang while --runs 8 --without extremes",
    );
    assert_eq!(done.status, 0, "{}", done.stdout);
}

#[test]
fn three_bugs_give_three_cases() {
    let folder = Folder::with(&[]);
    let script = format!(
        "grep -qw skip \"$1\" && exit 1\n{}",
        edited_by(&format!("{SUBTRACTS};{ADDS}"))
    );
    let done = fuzz(&folder, &script, "--lang while --runs 8");
    assert_eq!(
        sound_cases(&folder, &script, &done).len(),
        3,
        "{}",
        done.stdout
    );
}

#[test]
fn what_needs_a_broken_construct_is_not_tried() {
    let folder = Folder::with(&[]);
    let script = format!("grep -qw while \"$1\" && exit 1\n{RIGHT}");
    let done = fuzz(&folder, &script, "--lang while --runs 4");
    assert_eq!(
        sound_cases(&folder, &script, &done).len(),
        1,
        "{}",
        done.stdout
    );
    assert!(row(&done, "`while`").starts_with("REFUSED"));
    let needs_while = |line: &str| line.contains("not tried") && line.ends_with("(needs `while`)");
    assert!(done.stdout.lines().any(needs_while));
}

#[test]
fn a_compiler_with_no_read_is_examined_all_the_same() {
    let folder = Folder::with(&[]);
    let done = fuzz(
        &folder,
        &format!("grep -q 'read(' \"$1\" && exit 1\n{RIGHT}"),
        "--lang while --runs 4",
    );
    assert!(row(&done, "read").starts_with("REFUSED") && row(&done, "`*`").starts_with("right"));
    assert_eq!(done.stdout.matches("FOUND").count(), 1, "{}", done.stdout);
}

#[test]
fn a_line_end_after_every_item_is_found() {
    let case = only_case(
        &edited_by(r"s/^( *)WRT(S?)( |$)/\1WRTLN\2\3/"),
        "--lang upascal --level c --runs 2",
    );
    assert!(case.lines().count() <= 6, "{case}");
}

#[test]
fn one_wrong_instruction_is_one_bug_whatever_uses_it() {
    let folder = Folder::with(&[]);
    let script = edited_by(r"s/SUB (R[0-9]+) (R[1-9][0-9]*) (R[0-9]+)/SUB \1 \3 \2/");
    let done = fuzz(&folder, &script, "--lang lance --runs 0");
    assert_eq!(
        sound_cases(&folder, &script, &done),
        ["found/wrong-output-minus.src"],
        "{}",
        done.stdout
    );
    assert_eq!(
        row(&done, "`<`"),
        "WRONG      `<` (probably the same bug as `-`)"
    );
    assert!(
        done.stdout.contains(" inputs with `SUB R"),
        "{}",
        done.stdout
    );
}

#[test]
fn a_program_that_must_be_refused_is_a_row_of_its_own() {
    let script =
        format!("{RIGHT} 2> /dev/null || {{ grep -q ':=' \"$1\" || exit 1; echo HALT > \"$2\"; }}");
    let folder = Folder::with(&[]);
    let done = fuzz(&folder, &script, "--lang while --runs 0");
    let cases = sound_cases(&folder, &script, &done);
    assert!(
        !cases.is_empty() && cases.iter().all(|case| case.contains("not-refused")),
        "{}",
        done.stdout
    );
}

#[test]
fn no_code_and_no_error_is_told_of_and_is_no_finding() {
    let done = fuzz(
        &Folder::with(&[]),
        r#"lancet build "$1" 2> /dev/null | cat > "$2""#,
        "--lang while --runs 0",
    );
    assert!(
        done.status == 0 && row(&done, "a missing `;`").contains("(no code and no error"),
        "{}",
        done.stdout
    );
}

#[test]
fn a_crash_and_a_hang_are_findings() {
    let crashes = format!("grep -qw not \"$1\" && kill -SEGV $$\n{RIGHT}");
    assert!(only_case(&crashes, "--lang upascal --level c --runs 0").contains("not"));
    let hangs = format!("grep -q '!' \"$1\" && sleep 60\n{RIGHT}");
    assert!(only_case(&hangs, "--lang while --runs 0 --timeout 2").contains('!'));
}

#[test]
fn a_wrong_command_is_no_finding() {
    let folder = Folder::with(&[]);
    let done = fuzz(
        &folder,
        "echo 'usage: cc FILE -o OUTPUT' >&2; exit 1",
        "--lang lance",
    );
    assert!(
        done.status == 2 && done.stderr.contains("usage: cc FILE -o OUTPUT"),
        "{done:?}"
    );
    assert!(!folder.has("found"));
}

#[test]
fn the_bugs_of_a_baseline_are_left_out() {
    let folder = Folder::with(&[("base.sh", &edited_by(SUBTRACTS))]);
    let script = edited_by(&format!("{SUBTRACTS};{ADDS}"));
    let done = fuzz(
        &folder,
        &script,
        "--lang while --runs 8 --baseline 'sh base.sh {src} {out}'",
    );
    assert_eq!(
        sound_cases(&folder, &script, &done),
        ["found/wrong-output-times.w"]
    );
}

#[test]
fn a_class_gives_a_grid() {
    let folder = Folder::with(&[
        ("class/a/cc.sh", RIGHT),
        ("class/b/cc.sh", &edited_by(ADDS)),
        ("class/c/x", ""),
    ]);
    let done = folder.shell(
        "lancet fuzz --lang while --inputs 60 --runs 0 --submissions class \
         --compiler 'sh cc.sh {src} {out}' --json cards.json --html cards.html",
    );
    let mut lines = done.stdout.lines();
    let line = lines.find(|line| line.starts_with("  `*`  ")).unwrap();
    let signs: Vec<&str> = line.split_whitespace().collect();
    assert_eq!(signs, ["`*`", ".", "X", "-"]);

    let report = folder.read_json("cards.json");
    assert_eq!(report["submissions"][0]["findings"], serde_json::json!([]));
    assert_eq!(
        report["submissions"][1]["findings"][0]["case"],
        "fuzz-failures/b/wrong-output-times.w"
    );
    assert!(report["submissions"][2]["set_up_failure"].is_string());
    assert!(folder.read("cards.html").contains("`*` with constants"));
}
