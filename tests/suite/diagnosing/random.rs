//! Random programs, which find what no probe does.

use super::*;

#[test]
fn a_bug_that_needs_a_large_program_is_found_and_shrunk() {
    let case = only_case(
        &edited_by("s/STORE R[0-9]+ _[A-Za-z0-9_]+/NOP/"),
        "--lang lance --no-card --runs 16 --shrink 5",
    );
    assert!(case.contains("write"));
}

#[test]
fn a_common_bug_does_not_hide_a_rare_one() {
    let rare = concat!(
        r#"grep -q 'i2 :=' "$1" && sed 's/HALT/WR R0\nHALT/' "$2" > "$2.tmp" && "#,
        r#"mv "$2.tmp" "$2"; true"#,
    );
    let script = format!("{} || exit 1\n{rare}", edited_by(ADDS));
    let folder = Folder::with(&[]);
    let done = fuzz(&folder, &script, "--lang while --runs 24");
    let cases = sound_cases(&folder, &script, &done);
    assert_eq!(cases.len(), 2, "{}", done.stdout);
    let rare_case = folder.read(&cases[1]);
    assert!(rare_case.contains("i2 :=") && rare_case.lines().count() <= 3);
}

#[test]
fn code_that_never_ends_is_a_finding() {
    let case = only_case(
        &edited_by("s/HALT/again: JMP again/"),
        "--lang while --no-card --runs 1",
    );
    assert!(case.lines().count() <= 2, "{case}");
}

#[test]
fn code_that_is_only_slow_is_none() {
    let wait = r"s/HALT/ADDI R900,R0,300000\nwait: SUBI R900,R900,1\nBNEZ R900,wait\nHALT/";
    let done = fuzz(
        &Folder::with(&[]),
        &edited_by(wait),
        "--lang while --no-card --runs 1 --without input",
    );
    assert_eq!(done.status, 0, "{}", done.stdout);
}
