//! The LanCE compiler: its messages, its stages, its dialects and its limits.

mod common;

use common::{output_of, transcript};
use lancet::{BuildOptions, Dialect, Stage};

const MANUAL_FACTORIAL: &str = include_str!("cases/lance/manual-factorial.src");

fn output(text: impl AsRef<[u8]>) -> String {
    output_of("a.src", text, &BuildOptions::default().memory(1 << 19), "7")
}

#[test]
fn the_factorial_compiles_to_the_listing_in_the_manual() {
    let vasm = common::stages(
        "a.src",
        MANUAL_FACTORIAL,
        &BuildOptions::default(),
        &[Stage::Vasm],
    );
    let lines = vasm
        .lines()
        .skip(1)
        .filter(|line| !line.contains("/*"))
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    assert_eq!(
        lines.collect::<Vec<_>>().join("; "),
        ".data; _value: .WORD 0; _fact: .WORD 0; .text; \
         READ R1 0; SUBI R3 R1 #0; SLT R3 0; BEQ L2; ADDI R4 R0 #-1; WRITE R4 0; HALT; L2: ADDI R2 R0 #1; \
         L3: SUBI R5 R1 #0; SGT R5 0; BEQ L5; MUL R6 R1 R2; ADDI R2 R6 #0; SUBI R7 R1 #1; ADDI R1 R7 #0; BT L3; \
         L5: WRITE R2 0; HALT"
    );
}

#[test]
fn stages() {
    use Stage::*;
    let text = "int n = 100000, v[4];\nwhile (n > 0) {\n  v[n & 3] = -n % 7; // */\n  n = n / 10;\n}\nwrite(v[0]);\n";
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
    insta::assert_snapshot!(transcript(
        "a.src",
        &BuildOptions::default(),
        &[
            "int a, b;\na = 1\nb = (a + 2;\nwrite(c);",
            "int a;\nwhle (a < 3) { a++; }\nWrite(a);",
            "int a;\nif (a = 1) write(a) else write(0x10);",
            "int a;\nif (a) {\n  while (a) {\n    a = a * ;\n",
            "int a;\na = 5 – 1;\u{a0}write(“a”);\na = $;",
            "int a;\nread(a);\nint late, write;\na += 2;\nreturn 0;",
            "write(1); /* never\nclosed",
        ]
    ));
}

#[test]
fn errors_of_meaning() {
    insta::assert_snapshot!(transcript(
        "a.src",
        &BuildOptions::default(),
        &[
            "int total, v[3], none[0], total;\ntotl = v + 1;\nwrite(totl);",
            "int a, huge[100000000];\na[1] = 4294967296;\nbreak;",
        ]
    ));
}

#[test]
fn warnings_and_faults() {
    insta::assert_snapshot!(transcript(
        "a.src",
        &BuildOptions::default(),
        &[
            "int a, spare, v[3];\nread(a);\nwrite(100 / -a * 2);\nwrite(a << -1);\nv[3] = a;\nwrite(a / 0);",
            "int a, b, v[3];\nread(a);\nwrite(a * -a * a + -(a * a) + a / (-a) * 2);\nv[a * 1000] = b;",
            "int a;\nread(a);\nread(a);",
        ]
    ));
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
    let shapes: [fn(usize) -> String; 4] = [
        |depth| {
            format!(
                "int a = 1; write({}a{});",
                "(1 || 1 && 0 | 0 ^ 1 & 1 == 0 < 0 << 0 + 1 * ".repeat(depth),
                ")".repeat(depth)
            )
        },
        |depth| format!("int a = 1; write({}a);", "!".repeat(depth)),
        |depth| format!("int a = 1; {} write(a);", "if (a) ".repeat(depth)),
        |depth| {
            format!(
                "int a = 1; {} write(a); {}",
                "do { ".repeat(depth),
                "} while (0);".repeat(depth)
            )
        },
    ];
    shapes
        .into_iter()
        .for_each(|shape| common::check_nesting("a.src", shape));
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
