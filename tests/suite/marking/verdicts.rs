//! What counts as a refusal, and who is the judge.

use super::*;

const EXTENSION: &str = "int n;\nread(n);\nwrite(twice(n));\n";
const HAS_EXTENSION: &str =
    r#"sed 's/twice/2 * /' "$1" > plain.src && lancet build plain.src -o "$2""#;

/// A compiler that does `usually` for every program, and `on_error` for a wrong one. It always ends
/// with status 0.
fn exiting_with_0(usually: &str, on_error: &str) -> String {
    format!("{usually}\nlancet build \"$1\" -o \"$2\" 2>/dev/null || {{ {on_error}; }}\nexit 0")
}

#[test]
fn an_error_is_a_refusal_whatever_the_status_and_whatever_is_left() {
    for on_error in [
        r#"echo 'Semantic Error: n' >&2; echo HLT > "$2""#,
        r#"echo 'PARSE ERROR at 3'; printf 'PUSH #3\nBR' > "$2""#,
        r#"echo 'System.Exception: no symbol'; echo '  at Parser.Go'; echo HLT > "$2""#,
        r#"echo 'line 3: who is n?' >&2; echo HLT > "$2""#,
        "echo 'line 3: who is n?'",
        "echo 'error: no n'; kill -SEGV $$",
    ] {
        let script = exiting_with_0(
            "echo 'No scanner errors found.'; echo 'token MP_ERROR'",
            on_error,
        );
        assert_eq!(verdicts(&script, ""), "passed passed", "{on_error}");
    }
}

#[test]
fn silence_and_habitual_noise_are_no_refusal() {
    for (usually, on_error) in [
        ("", r#"printf 'PUSH null\nHLT\n' > "$2""#),
        ("", "true"),
        ("echo 'Error checking is off' >&2", r#"echo HLT > "$2""#),
        (r#"echo "Compiling $1""#, r#"echo HLT > "$2""#),
        ("", r#"echo 'warning: unknown name' >&2; echo HLT > "$2""#),
    ] {
        assert_eq!(
            verdicts(&exiting_with_0(usually, on_error), ""),
            "not-refused passed",
            "{usually} {on_error}"
        );
    }
    assert_eq!(
        verdicts(&exiting_with_0("", "kill -SEGV $$"), ""),
        "compiler-crash passed"
    );
}

#[test]
fn a_listing_of_a_source_that_speaks_of_errors_is_no_refusal() {
    let folder = course(&[(
        "cases/bad.mp",
        &format!("{{ This should give an error }}\n{BAD}"),
    )]);
    mark(
        &folder,
        &exiting_with_0(r#"cat "$1""#, r#"echo HLT > "$2""#),
        "",
    );
    assert_eq!(verdicts_in(&report(&folder)), ["not-refused", "passed"]);
    mark(
        &folder,
        &exiting_with_0(r#"cat "$1""#, r#"echo 'Error'; echo HLT > "$2""#),
        "",
    );
    assert_eq!(verdicts_in(&report(&folder)), ["passed", "passed"]);
}

#[test]
fn where_lancet_cannot_tell_it_says_so_and_a_pattern_decides() {
    let script = exiting_with_0("", r#"echo 'Hoppla, Zeile 3'; echo HLT > "$2""#);
    let done = mark(&course(&[]), &script, "");
    assert!(done.stdout.contains("cannot tell"));
    assert_eq!(verdicts(&script, ""), "not-run passed");
    assert_eq!(verdicts(&script, "--refusal '^Hoppla'"), "passed passed");
    assert_eq!(
        verdicts(&exiting_with_0("", "echo error"), "--refusal '^Hoppla'"),
        "not-refused passed"
    );
}

#[test]
fn a_compiler_that_accepts_nothing_earns_nothing() {
    assert_eq!(verdicts("exit 1", ""), "not-run refused");
    assert_eq!(
        verdicts(r#"echo error; echo HLT > "$2""#, ""),
        "not-run wrong-output"
    );
    assert_eq!(
        verdicts(
            "echo 'Error: Could not find or load main class X'; exit 1",
            ""
        ),
        "not-run not-run"
    );

    let only_refusals = Folder::with(&[("cases/bad.mp", BAD), ("cases/bad.reject", "")]);
    let done = mark(&only_refusals, "echo the cause; exit 1", "");
    assert!(done.stdout.contains("| the cause"));
    assert_eq!(verdicts_in(&report(&only_refusals)), ["not-run"]);
    assert_eq!(mark(&only_refusals, RIGHT, "").status, 0);
}

#[test]
fn an_extension_is_not_judged_without_expectations_or_a_reference() {
    let folder = Folder::with(&[
        ("cases/a.src", EXTENSION),
        ("cases/a.in", "4"),
        ("right.sh", HAS_EXTENSION),
    ]);
    for script in [HAS_EXTENSION, "exit 1"] {
        let done = mark(&folder, script, "");
        assert!(
            done.status == 1 && done.stdout.contains("--reference"),
            "{done:?}"
        );
        assert_eq!(verdicts_in(&report(&folder)), ["not-run"]);
    }
    let reference = "--reference 'sh right.sh {src} {out}'";
    assert_eq!(mark(&folder, HAS_EXTENSION, reference).status, 0);
    assert_eq!(mark(&folder, RIGHT, reference).status, 1);
    let done = folder.shell(&format!("lancet test cases --bless {reference}"));
    assert_eq!(done.status, 0);
    assert_eq!(folder.read("cases/a.out"), "8\n");
}

#[test]
fn a_broken_reference_blesses_nothing() {
    let folder = Folder::with(&[("a.src", EXTENSION)]);
    let done = folder.shell("lancet test . --bless --reference false");
    assert_eq!(done.status, 1);
    assert!(!folder.has("a.reject"));
}

#[test]
fn check_is_applied_to_every_run() {
    let folder = Folder::with(&[("a.asm", ".text\nWRITE R2 0\nHALT\n"), ("a.out", "0\n")]);
    assert_eq!(folder.status("test ."), 0);
    let done = folder.lancet("test . --check", "");
    assert!(done.stdout.contains("never written"));
}

#[test]
fn a_case_for_assmule_without_backward_jumps_is_marked() {
    let endless = "while true do write(4); write(2)";
    let folder = Folder::with(&[
        ("cases/a.w", endless),
        ("cases/a.args", "-j\n"),
        ("cases/a.out", "42"),
    ]);
    assert_eq!(
        folder.lancet("test cases -O2", "").stdout,
        "1 passed, 0 failed\n"
    );
    assert_eq!(mark(&folder, RIGHT, "").status, 0);
}

#[test]
fn staff_can_allow_other_spellings() {
    let folder = Folder::with(&[
        ("cases/a.mp", "program a; begin writeln(1 < 2) end."),
        ("cases/a.out", "1\n"),
    ]);
    let script = r#"printf 'WRTLN #"TRUE"\nHLT\n' > "$2""#;
    assert_eq!(mark(&folder, script, "").status, 1);
    assert_eq!(mark(&folder, script, "--allow TRUE=1,FALSE=0").status, 0);
    assert_eq!(mark(&folder, script, "--allow TRUE=0").status, 1);
}
