//! `--std 1.1`: where the assembler and the machine of ACSE 1.1 differ from the later ones.

use lancet::{BuildOptions, Dialect, Engine, FaultKind};

use crate::common::folder::Folder;
use crate::common::{fault_of, messages, program, run};

fn old() -> BuildOptions {
    BuildOptions::default().dialect(Dialect::Acse1_1)
}

/// The result and the flags that an instruction leaves in R3, with `a` in R1 and `b` in R2.
fn result_and_flags(instruction: &str, a: i32, b: i32, options: &BuildOptions) -> String {
    let text = format!(
        ".data a: .word {a} b: .word {b} .text LOAD R1 a LOAD R2 b {instruction} WRITE R3 0 \
         MOVA R4 0 BVC 2 MOVA R4 1 WRITE R4 0 MOVA R4 0 BCC 2 MOVA R4 1 WRITE R4 0 HALT"
    );
    let program = program("a.asm", text, options);
    let (interpreted, _) = run(&program, Engine::Interpreter, "");
    let (compiled, _) = run(&program, Engine::Jit, "");
    assert_eq!(interpreted, compiled, "{instruction}");

    let lines: Vec<&str> = interpreted.lines().collect();
    let overflow = if lines[1] == "1" { " V" } else { "" };
    let carry = if lines[2] == "1" { " C" } else { "" };
    format!("{}{overflow}{carry}", lines[0])
}

#[test]
fn ternary_instructions_are_unsigned_and_binary_ones_are_signed() {
    // An instruction, its two operands, and what it leaves in ACSE 1.1 and in 1.2.
    let cases = [
        ("DIV R3 R1 R2", -8, 2, "2147483644", "-4"),
        ("DIVI R3 R1 #2", -8, 0, "-4", "-4"),
        ("SHR R3 R1 R2", -8, 1, "2147483644", "-4"),
        ("SHRI R3 R1 #1", -8, 0, "-4", "-4"),
        ("ADD R3 R1 R2", i32::MAX, 1, "-2147483648", "-2147483648 V"),
        (
            "ADDI R3 R1 #1",
            i32::MAX,
            0,
            "-2147483648 V",
            "-2147483648 V",
        ),
        ("ADDI R3 R1 #1", -1, 0, "0", "0 C"),
        ("SUB R3 R1 R2", i32::MIN, 1, "2147483647", "2147483647 V"),
        ("SUB R3 R1 R2", 1, 2, "-1 C", "-1 C"),
        ("SUB R3 R1 R2", 1, -2, "3", "3 C"),
        ("NEG R3 R0 R2", 0, 5, "-5", "-5 C"),
        ("MUL R3 R1 R2", -1, 2, "-2 C", "-2"),
        ("MULI R3 R1 #2", 1 << 30, 0, "-2147483648", "-2147483648 V"),
        ("MULI R3 R1 #4", 1 << 30, 0, "0 V", "0 V"),
        ("SHR R3 R1 R2", 6, 0, "0", "6"),
        ("SHL R3 R1 R2", 6, 32, "6", "0"),
        ("SHL R3 R1 R2", 1, -1, "-2147483648", "1"),
        ("ROTRI R3 R1 #0", 6, 0, "0", "6"),
    ];
    for (instruction, a, b, in_1_1, in_1_2) in cases {
        assert_eq!(
            result_and_flags(instruction, a, b, &old()),
            in_1_1,
            "{instruction} of {a} and {b}"
        );
        assert_eq!(
            result_and_flags(instruction, a, b, &BuildOptions::default()),
            in_1_2,
            "{instruction}"
        );
    }
}

#[test]
fn calls_do_nothing_and_there_is_no_xpsw() {
    let text = "MOVA R1 99 JSR R1 away RET R1 0 WRITE R1 0 away: HALT";
    let (output, _) = run(&program("a.asm", text, &old()), Engine::Interpreter, "");
    assert_eq!(output, "99\n");
    assert!(messages("a.asm", text, &old()).contains("JSR does nothing in ACSE 1.1"));

    let text = "XPSW R1 0 HALT";
    assert!(lancet::build("a.asm", text, &old()).has_errors());
    let object = program("a.asm", text, &BuildOptions::default())
        .object()
        .unwrap();
    let (_, outcome) = run(&program("a.o", object, &old()), Engine::Interpreter, "");
    assert_eq!(fault_of(&outcome), Some(FaultKind::BadInstruction));
}

#[test]
fn assembly_gives_the_words_that_other_text_gives_in_1_2() {
    let silent = [
        (
            ".data a: .space 8 b: .space 5 c: .word 1 .text MOVA R1 c",
            ".data .space 4 c: .word 1 .text MOVA R1 c",
        ),
        (
            "ADDI R1 R0 #010 ADDI R1 R0 #09",
            "ADDI R1 R0 #10 ADDI R1 R0 #9",
        ),
        (".data .word 1 HALT", ".data .word 1 .text HALT"),
        (
            "XORB (R1) R2 R3 xorli R1 R2 #1 XORB: BT XORB",
            "EORB (R1) R2 R3 EORLI R1 R2 #1 BT 0",
        ),
    ];
    for (in_1_1, in_1_2) in silent {
        check_same_words(in_1_1, in_1_2);
        assert_eq!(messages("a.asm", in_1_1, &old()), "");
    }

    let with_warnings = [
        ("ADDI R1 R0 #-2147483648", "ADDI R1 R0 #0", "cuts it to 0"),
        (
            "ADDI R1 R0 #100000",
            "ADDI R1 R0 #-31072",
            "cuts it to -31072",
        ),
        (
            ".data .word 4294967297 .text MOVA R1 1048578",
            ".data .word 1 .text MOVA R1 2",
            "fit in 20 bits",
        ),
        ("BT a a: NOP a: HALT", "BT 2 NOP HALT", "defined twice"),
    ];
    for (in_1_1, in_1_2, warning) in with_warnings {
        check_same_words(in_1_1, in_1_2);
        let said = messages("a.asm", in_1_1, &old());
        assert!(said.contains(warning), "{said}");
    }
}

fn check_same_words(in_1_1: &str, in_1_2: &str) {
    let expected = program("a.asm", in_1_2, &BuildOptions::default()).object();
    let actual = program("a.asm", in_1_1, &old()).object();
    assert_eq!(actual, expected, "{in_1_1}");
}

#[test]
fn compiled_and_disassembled_text_is_for_the_old_assembler() {
    let folder = Folder::with(&[(
        "a.src",
        "int cells[1100], last = 1099; cells[last] = 7; write(cells[last]);",
    )]);
    assert_eq!(folder.status("build a.src --std 1.1 -o a.asm"), 0);
    let assembly = folder.read("a.asm");
    assert!(
        assembly.contains(".SPACE 4400") && !assembly.contains("/*"),
        "{assembly}"
    );
    assert_eq!(folder.lancet("run a.asm --std 1.1", "").stdout, "7\n");

    for words in ["build a.asm", "disasm a.o -o again.asm", "build again.asm"] {
        assert_eq!(folder.status(&format!("{words} --std 1.1")), 0);
    }
    assert_eq!(folder.read("again.o"), folder.read("a.o"));
}

#[test]
fn source_means_the_same_at_every_level() {
    let folder = Folder::with(&[(
        "a.src",
        "int a, one = 1; a = 0 - 2; write(a >> one); write(a >> 1);",
    )]);
    assert_eq!(
        folder.lancet("run a.src --std 1.1", "").stdout,
        "2147483647\n-1\n"
    );
    let optimised = folder.lancet("run a.src --std 1.1 -O2", "");
    assert_eq!(optimised.stdout, "2147483647\n-1\n");
    assert!(
        optimised.stderr.starts_with("warning: ") && optimised.stderr.contains("not optimised"),
        "{optimised:?}"
    );
}
