//! `lancet compare`.

use super::*;

const LARGER: &str = "int a, b; read(a); read(b); if (a > b) write(a); else write(b);";

/// A compiler for LanCE with a statement `larger(a, b);`, which prints `a` if `test` holds.
fn compiler_of_larger(test: &str) -> String {
    let plain = format!("s/larger.*/if ({test}) write(a); else write(b);/");
    format!(r#"sed '{plain}' "$1" | lancet build - --as lance -o "$2""#)
}

#[test]
fn programs_in_different_languages_can_agree() {
    let other = "read(a); read(b); if a <= b then write(b) else write(a); writeln";
    let done = Folder::with(&[("a.w", other), ("b.src", LARGER)])
        .lancet("compare a.w b.src --inputs 200", "");
    assert!(
        done.status == 0 && done.stdout.starts_with("They agree on "),
        "{done:?}"
    );
}

#[test]
fn the_neighbours_of_a_programs_constants_are_tried() {
    let left = "int a; read(a); write(a >= 123456);";
    let right = "int a; read(a); write(a > 123456);";
    let done = Folder::with(&[("a.src", left), ("b.src", right)]).lancet("compare a.src b.src", "");
    assert!(
        done.status == 1 && done.stdout.starts_with("They differ on the input 123456\n"),
        "{done:?}"
    );
}

#[test]
fn inputs_on_which_the_right_program_fails_are_passed_over() {
    let left = "int a; read(a); if (a) write(6 / a);";
    let right = "int a; read(a); write(6 / a); while (a == 1) { }";
    let folder = Folder::with(&[("a.src", left), ("b.src", right)]);
    let done = folder.lancet("compare a.src b.src --inputs 100 --right-steps 1000", "");
    assert!(
        done.status == 0 && done.stdout.contains("; 2 passed over"),
        "{done:?}"
    );
}

#[test]
fn a_new_construct_is_held_to_plain_lance() {
    let folder = Folder::with(&[
        ("new.src", "int a, b; read(a); read(b); larger(a, b);"),
        ("plain.src", LARGER),
    ]);
    let command = "compare new.src plain.src --inputs 200";
    assert_eq!(
        with_compiler(&folder, &compiler_of_larger("a >= b"), command).status,
        0
    );
    let done = with_compiler(&folder, &compiler_of_larger("a - b > 0"), command);
    assert!(
        done.status == 1 && done.stdout.contains("214748364"),
        "{done:?}"
    );
}
