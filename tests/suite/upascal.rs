//! The uPascal compiler: its messages, its stages, its code and its limits.

use lancet::{BuildOptions, Stage};

use crate::common::{self, check_nesting, messages, output_of, stages, transcript};

const SMALL: &str = "program p;
var n: integer; x: float;
function half(var a: integer; b: float): float;
begin half := (a + 2 * 3) / b end;
begin
  read(n);
  if n * n - 1 > 4 then x := half(n, 4e2);
  writeln('x = ', x)
end.";

#[test]
fn stages_of_a_small_program() {
    let all = [Stage::Tokens, Stage::Ast, Stage::Symbols, Stage::Asm];
    insta::assert_snapshot!(stages("a.mp", SMALL, &BuildOptions::default(), &all));
}

#[test]
fn optimised_code_folds_constants_and_uses_operands() {
    insta::assert_snapshot!(stages(
        "a.mp",
        SMALL,
        &BuildOptions::default().level(1),
        &[Stage::Asm]
    ));
}

#[test]
fn syntax_errors() {
    let texts = [
        "program p;\nvar a: real; b_: integer;\n\
         begin\n  a := 2 * -3\n  writeln;\n  if a < 1 and a > 0 then a := 1; else a := \"x\"\n\
         end",
        "program p;\nbegin\n  writeln('open);\n  { never closed\nend.",
    ];
    insta::assert_snapshot!(transcript("a.mp", &BuildOptions::default(), &texts));
}

#[test]
fn errors_of_meaning() {
    let text = "program p;
var i, total: integer; b: boolean; s: string; I: float;
procedure q(var a: integer; n: integer); begin q := 1 end;
function f: integer; begin f := 1 end;
begin
  totl := b + 1;
  q(i + 1, 2.5); q(s, 1); q(i); f; i := q(i, 1); f := 2;
  if i then read(b);
  for i := 1 to 2.0 do i := 2147483648 div 1.5;
  s := 'a\\b'
end.";
    insta::assert_snapshot!(transcript("a.mp", &BuildOptions::default(), &[text]));
}

#[test]
fn warnings_and_faults() {
    let texts = [
        "program p;\nvar a, spare: integer;\nfunction f: integer; begin end;\n\
         begin\n  writeln(a);\n  writeln(1 div 0)\nend.",
        "program p;\nprocedure q(n: integer);\nbegin\n  q(n + 1)\nend;\nbegin q(0) end.",
        "program p;\nvar a, b: integer;\nbegin\n  read(a,\n    b)\nend.",
    ];
    insta::assert_snapshot!(transcript("a.mp", &BuildOptions::default(), &texts));
}

#[test]
fn endless_recursion_is_a_stack_overflow_wherever_the_memory_ends() {
    for level in [0, 1] {
        let options = BuildOptions::default().level(level);
        // With each size of frame, a different instruction is the first to find no room.
        for locals in 0..7 {
            let names: String = (0..locals).map(|number| format!("v{number}, ")).collect();
            let text = format!(
                "program p; procedure q; var {names}a: integer; begin a := 1; a := a * a + a; \
                 q end; begin q end."
            );
            assert!(transcript("a.mp", &options, &[&text]).contains("[stack-overflow]"));
        }
    }
}

#[test]
fn a_comparison_with_nan_is_false_at_every_level() {
    let text = "program p; var x: float; begin x := 1e38; x := x * x; x := x - x;
        if x < 1 then write('<'); if x >= 1 then write('>='); if x = x then write('='); \
        if x <> x then write('<>') end.";
    for level in [0, 1] {
        assert_eq!(
            output_of("a.mp", text, &BuildOptions::default().level(level), ""),
            "<>"
        );
    }
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    check_nesting("a.mp", nested_brackets);
    check_nesting("a.mp", nested_ifs);
}

fn nested_brackets(depth: usize) -> String {
    let opening = "(0 + a * ".repeat(depth);
    program_with(&format!("a := {}a{}; write(a)", opening, ")".repeat(depth)))
}

fn nested_ifs(depth: usize) -> String {
    program_with(&format!("{}write(a)", "if a = 1 then ".repeat(depth)))
}

fn program_with(body: &str) -> String {
    format!("program p; var a: integer; begin a := 1; {body} end.")
}

#[test]
fn routines_nest_only_as_deep_as_there_are_display_registers() {
    let options = BuildOptions::default();
    assert!(messages("a.mp", nested_routines(9), &options).is_empty());
    assert!(messages("a.mp", nested_routines(10), &options).contains("only 9 deep"));
}

fn nested_routines(depth: usize) -> String {
    format!(
        "program p; {}{}begin end.",
        "procedure q; ".repeat(depth),
        "begin end; ".repeat(depth)
    )
}

#[test]
fn damaged_programs_get_errors_in_order_and_never_a_panic() {
    common::check_damaged("a.mp", include_str!("../../examples/hanoi.mp"));
}
