//! The LanCE compiler: its messages, its stages, its dialects and its limits.

use lancet::{BuildOptions, Dialect, Stage};

use crate::common::{self, output_of, transcript};

const MANUAL_FACTORIAL: &str = include_str!("../cases/lance/manual-factorial.src");

fn output(text: impl AsRef<[u8]>) -> String {
    output_of("a.src", text, &BuildOptions::default().memory(1 << 19), "7")
}

#[test]
fn the_factorial_compiles_to_the_listing_in_the_manual() {
    let options = BuildOptions::default();
    let vasm = common::stages("a.src", MANUAL_FACTORIAL, &options, &[Stage::Vasm]);

    // The heading, the comments and the layout are not compared.
    let mut lines = Vec::new();
    for line in vasm.lines().skip(1) {
        if !line.contains("/*") {
            let words: Vec<&str> = line.split_whitespace().collect();
            lines.push(words.join(" "));
        }
    }
    assert_eq!(
        lines.join("; "),
        ".data; _value: .WORD 0; _fact: .WORD 0; .text; READ R1 0; SUBI R3 R1 #0; SLT R3 0; \
         BEQ L2; ADDI R4 R0 #-1; WRITE R4 0; HALT; L2: ADDI R2 R0 #1; L3: SUBI R5 R1 #0; \
         SGT R5 0; BEQ L5; MUL R6 R1 R2; ADDI R2 R6 #0; SUBI R7 R1 #1; ADDI R1 R7 #0; BT L3; \
         L5: WRITE R2 0; HALT"
    );
}

#[test]
fn stages() {
    use Stage::*;
    let text = "int n = 100000, v[4];
while (n > 0) {
  v[n & 3] = -n % 7; // */
  n = n / 10;
}
write(v[0]);
";
    let all = [Tokens, Ast, Symbols, Ir, Vasm, Cfg, Liveness, Regalloc, Asm];
    insta::assert_snapshot!(common::stages(
        "a.src",
        text,
        &BuildOptions::default(),
        &all
    ));
}

#[test]
fn syntax_errors() {
    let texts = [
        "int a, b;\na = 1\nb = (a + 2;\nwrite(c);",
        "int a;\nwhle (a < 3) { a++; }\nWrite(a);",
        "int a;\nif (a = 1) write(a) else write(0x10);",
        "int a;\nif (a) {\n  while (a) {\n    a = a * ;\n",
        "int a;\na = 5 – 1;\u{a0}write(“a”);\na = $;",
        "int a;\nread(a);\nint late, write;\na += 2;\nreturn 0;",
        "write(1); /* never\nclosed",
    ];
    insta::assert_snapshot!(transcript("a.src", &BuildOptions::default(), &texts));
}

#[test]
fn errors_of_meaning() {
    let texts = [
        "int total, v[3], none[0], total;\ntotl = v + 1;\nwrite(totl);",
        "int a, huge[100000000];\na[1] = 4294967296;\nbreak;",
    ];
    insta::assert_snapshot!(transcript("a.src", &BuildOptions::default(), &texts));
}

#[test]
fn warnings_and_faults() {
    let texts = [
        "int a, spare, v[3];\nread(a);\nwrite(100 / -a * 2);\nwrite(a << -1);\nv[3] = a;\n\
         write(a / 0);",
        "int a, b, v[3];\nread(a);\nwrite(a * -a * a + -(a * a) + a / (-a) * 2);\nv[a * 1000] = b;",
        "int a;\nread(a);\nread(a);",
    ];
    insta::assert_snapshot!(transcript("a.src", &BuildOptions::default(), &texts));
}

#[test]
fn what_acse_1_lacks() {
    let text = "int a = -1, v[2];\nfor (;;) { read(v[a % 2 ^ 1]); break; continue; }\nif (a) {}";
    insta::assert_snapshot!(transcript(
        "a.src",
        &BuildOptions::default().dialect(Dialect::Acse1),
        &[text, "int a;"]
    ));
}

#[test]
fn what_acse_2_lacks() {
    let texts = [
        "int a = 1;\nif (a) write(a); else if (a) { ; }",
        "write(7 / 0); write(4294967297);",
    ];
    insta::assert_snapshot!(transcript(
        "a.src",
        &BuildOptions::default().dialect(Dialect::Acse2),
        &texts
    ));
}

#[test]
fn the_default_dialect_has_for_break_continue_and_more() {
    let text = "int i, sum = -3, v[2];
        read(v[1]);
        for (i = 0; i < 10; i = i + 1) { if (i % 2) continue; if (i > v[1]) break; sum = sum + i; }
        do { i = i - 1; if (i > 2) continue; break; } while (1);
        if (sum) {}
        write(sum); write(i); write(-7 % 2); write(6 ^ 3);";
    assert_eq!(output(text), "9\n2\n-1\n5\n");
}

#[test]
fn for_break_and_continue_are_still_names() {
    assert_eq!(
        output(
            "int for, break = 2, continue[2]; for = break; continue[1] = for; write(continue[1]);"
        ),
        "2\n"
    );
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    for shape in [nested_brackets, nested_nots, nested_ifs, nested_loops] {
        common::check_nesting("a.src", shape);
    }
}

/// Each bracket holds an operator of every level, which makes the tree as deep as it can be.
fn nested_brackets(depth: usize) -> String {
    let opening = "(1 || 1 && 0 | 0 ^ 1 & 1 == 0 < 0 << 0 + 1 * ".repeat(depth);
    format!("int a = 1; write({}a{});", opening, ")".repeat(depth))
}

fn nested_nots(depth: usize) -> String {
    format!("int a = 1; write({}a);", "!".repeat(depth))
}

fn nested_ifs(depth: usize) -> String {
    format!("int a = 1; {} write(a);", "if (a) ".repeat(depth))
}

fn nested_loops(depth: usize) -> String {
    format!(
        "int a = 1; {} write(a); {}",
        "do { ".repeat(depth),
        "} while (0);".repeat(depth)
    )
}

#[test]
fn long_chains_are_not_nesting() {
    assert_eq!(
        output(format!("int a = 1; write(0{});", " + a * a".repeat(10_000))),
        "10000\n"
    );
    let arms: String = (0..5000)
        .map(|value| format!("if (a == {value}) write({value}); else "))
        .collect();
    assert_eq!(output(format!("int a = 4999; {arms};")), "4999\n");
}

#[test]
fn damaged_programs_get_errors_in_order_and_never_a_panic() {
    common::check_damaged("a.src", MANUAL_FACTORIAL);
}
