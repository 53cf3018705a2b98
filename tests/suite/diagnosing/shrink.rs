//! `lancet shrink`.

use super::*;

/// A long program, in which one line has a product of variables.
fn long_program() -> String {
    let mut text = "read(a);\nread(b);\nsum := 0;\n".to_owned();
    for number in 0..100 {
        text += &format!("sum := sum + {number};\nif sum <= a then write(sum) else write(b);\n");
        if number == 60 {
            text += "while 1 <= b do (c := a * b; write(c - sum); b := b - 1);\n";
        }
    }
    text + "writeln\n"
}

#[test]
fn a_long_test_becomes_a_few_lines() {
    let folder = Folder::with(&[("long.w", &long_program()), ("long.in", "700\n5\n")]);
    let script = edited_by(ADDS);
    let failed = with_compiler(&folder, &script, "test long.w");
    assert!((failed.stdout + &failed.stderr).contains("lancet shrink long.w"));

    let done = with_compiler(&folder, &script, "shrink long.w --out small");
    assert!(folder.read("calls").lines().count() < 60);
    assert_eq!(sound_cases(&folder, &script, &done), ["small/long-small.w"]);
    let small = folder.read("small/long-small.w");
    assert!(small.lines().count() <= 3 && small.contains('*'), "{small}");
}

#[test]
fn a_program_that_is_compiled_rightly_gives_status_0() {
    let folder = Folder::with(&[("a.w", "read(a); write(a + 1)"), ("a.in", "4")]);
    let done = with_compiler(&folder, &edited_by(ADDS), "shrink a.w");
    assert_eq!(done.status, 0);
    assert_eq!(done.stdout, "the compiler gets a.w right\n");
}

#[test]
fn a_program_that_is_wrongly_accepted_keeps_its_error() {
    let text = "program p;\nvar a: integer;\nbegin\n  a := 1;\n  writeln(a);\n  b := 2;\n  \
                writeln(a + 1)\nend.\n";
    let folder = Folder::with(&[("bad.mp", text), ("bad.reject", "")]);
    let script = r#"lancet build "$1" -o "$2" 2>/dev/null || echo HLT > "$2""#;
    let done = with_compiler(&folder, script, "shrink bad.mp");
    let small = folder.read(&sound_cases(&folder, script, &done)[0]);
    assert!(
        small.contains("b :=") && !small.contains("writeln"),
        "{small}"
    );
}

#[test]
fn no_part_is_kept_that_a_right_compiler_may_do_otherwise() {
    // This compiler's variables start as 7, which is its right, and it adds where it should
    // multiply.
    let script = edited_by(r"s/^( *)MULS/\1ADDS/; s/^( *ADD SP #[0-9]+ SP).*/\1\nMOV #7 -1(SP)/");
    let text =
        "program p;\nvar a: integer;\nbegin\n  a := 5;\n  writeln(a);\n  writeln(a * a)\nend.\n";
    let folder = Folder::with(&[("a.mp", text)]);
    let done = with_compiler(&folder, &script, "shrink a.mp");
    let small = folder.read(&sound_cases(&folder, &script, &done)[0]);
    assert!(small.contains('*'), "{done:?}");
}
