//! The oracle must decline whatever a right compiler is free to do otherwise.

use super::*;

fn run(language: Language, text: &str, input: &str) -> Result<Truth, String> {
    Ok(Oracle::new(language, Dialect::Acse1)
        .model(text)?
        .run(input)?)
}

fn pascal(routines: &str, body: &str) -> Result<Truth, String> {
    run(
        Language::Upascal,
        &format!("program p; var i, n: integer; {routines} begin read(n); {body} end."),
        "3",
    )
}

#[test]
fn what_upascal_leaves_open_has_no_right_result() {
    assert_eq!(
        pascal("", "for i := 1 to n do write(i); i := 7; write(i)")
            .unwrap()
            .output,
        b"1237"
    );
    assert!(pascal("", "for i := 1 to n do n := 0; write(i)").is_err());
    assert!(pascal("", "i := 2; for i := 1 to i do write(i)").is_err());
    assert!(pascal("", "for i := 2147483647 to 2147483647 do write(n)").is_err());
    // The cell of `k` still has what the earlier expression left in it.
    let routine = "procedure q; var k: integer; begin if n = 0 then k := 1; write(k) end;";
    assert!(pascal(routine, "write(n + (n + (n + n))); q").is_err());
    assert!(
        pascal(
            "function f: integer; begin if n = 0 then f := 1 end;",
            "write(n + n); write(f)"
        )
        .is_err()
    );
}

#[test]
fn so_has_what_lance_and_while_leave_open() {
    let outside_its_array = "int a, v[2]; read(a); write(v[a]);";
    assert!(run(Language::Lance, outside_its_array, "40").is_err());

    let sometimes_set = "read(a); if a = 0 then b := 1 else skip; write(b)";
    assert!(run(Language::While, sometimes_set, "0").is_ok());
    assert!(run(Language::While, sometimes_set, "1").is_err());
}

#[test]
fn a_far_shift_counts_as_an_overflow() {
    let truth = run(Language::Lance, "write(1 << 40);", "").unwrap();
    assert!(truth.hazards.shifts_far && truth.hazards.overflows());
}

#[test]
fn overflow_is_noticed_in_runs_and_in_constants() {
    let hazards = |text: &str, input: &str| run(Language::While, text, input).unwrap().hazards;
    assert!(!hazards("read(a); write(a <= 1)", "5").overflows());
    assert!(hazards("read(a); write(a <= 1)", "-2147483648").comparison_overflows);
    assert!(hazards("write(2000000000 <= 0 - 2000000000)", "").comparison_overflows);
    assert!(hazards("write(65536 * 65536)", "").arithmetic_overflows);
    assert!(
        pascal("", "write(n * 2000000000)")
            .unwrap()
            .hazards
            .arithmetic_overflows
    );
}
