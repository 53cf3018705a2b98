//! The assembler in the dialects of GNU, Venus and RARS, and programs of several files.

use std::fs;

use lancet::{BuildOptions, Engine, Rv32Dialect};

use crate::common::folder::Folder;
use crate::common::{self, transcript};

fn in_dialect(dialect: Rv32Dialect) -> BuildOptions {
    BuildOptions::default().rv32_dialect(dialect)
}

fn output_in(options: &BuildOptions, text: &str) -> String {
    let program = common::program("a.s", text, options);
    let (output, outcome) = common::run(&program, Engine::Interpreter, "");
    assert_eq!(common::fault_of(&outcome), None, "{text}");
    output
}

/// What a `main` in GNU's syntax leaves in `a0`, with some more text after it.
fn gnu_result(body: &str, more: &str) -> String {
    let text = format!(".globl main\nmain:\n{body}\ntail putint\n{more}\n");
    output_in(&BuildOptions::default(), &text)
}

#[test]
fn gnu_has_its_own_precedence() {
    for (expression, value) in [
        ("1 + 2 * 3", "7"),
        ("1 + 2 | 4", "7"),
        ("8 - 1 << 2", "4"),
        ("-7 / 2", "-3"),
        ("~(1 + 'a')", "-99"),
        ("010 + 0b11", "11"),
    ] {
        assert_eq!(
            gnu_result(&format!("li a0, {expression}"), ""),
            value,
            "{expression}"
        );
    }
}

#[test]
fn gnu_joins_sections_and_works_out_addresses() {
    let data =
        ".data\nfirst: .word 1\n.section .rodata\n.word 9\n.data\n.word 2, last - first\nlast:";
    assert_eq!(
        gnu_result("lui a0, %hi(first+4)\nlw a0, %lo(first+4)(a0)", data),
        "2"
    );
    assert_eq!(gnu_result("lw a0, last-4", data), "12");
    assert_eq!(gnu_result("lw a0, zeros+396", ".comm zeros, 400, 4"), "0");
}

#[test]
fn gnu_expands_macros_repetitions_and_conditions() {
    let body = ".macro bump by=10\naddi a0, a0, \\by\n.endm\nli a0, 0\nbump\n\
                .set step, 1\n.rept 3\nbump step\n.set step, step * 2\n.endr\n\
                .if step - 8\nbump 100\n.else\nbump 1000\n.endif";
    assert_eq!(gnu_result(body, ""), "1017");
}

#[test]
fn gnu_lengthens_a_branch_that_cannot_reach() {
    let body = "li a0, 0\nbeqz a0, far\n.rept 2000\naddi a0, a0, 1\n.endr\nfar: addi a0, a0, 5";
    assert_eq!(gnu_result(body, ""), "5");
    assert_eq!(gnu_result(&body.replace("beqz", "bnez"), ""), "2005");
}

#[test]
fn a_number_means_what_its_dialect_says() {
    let venus = "li a1 010\nli a0 1\necall\n";
    assert_eq!(output_in(&BuildOptions::default(), venus), "10");
    let rars = "li a0 010\nli a7 36\necall\n";
    assert_eq!(output_in(&BuildOptions::default(), rars), "8");
}

#[test]
fn venus_takes_any_name_and_constants_before_their_definition() {
    let text = "la t0 $int$table\nlw a1 @size-4(t0)\nli a0 1\necall\n.equiv @size, 8\n\
                .data\n$int$table: .word 5\n.word 6\nadd:: .word add\n";
    assert_eq!(output_in(&in_dialect(Rv32Dialect::Venus), text), "6");
}

#[test]
fn rars_aligns_words_and_keeps_a_macros_labels_private() {
    let text = ".data\n.byte 1\nword: .word 7:2\n8\n.text\n\
                .macro show (%value)\nj over\nli a7 10\necall\nover: mv a0 %value\nli a7 1\necall\n\
                .end_macro\nla t0 word\nlw t1 8(t0)\nshow (t1)\nandi t0 t0 15\nshow t0\n";
    assert_eq!(output_in(&BuildOptions::default(), text), "84");
}

#[test]
fn a_program_that_works_as_acses_stays_so() {
    // Call 4 is RARS's, but it is never reached.
    let text = "li a7, 10\necall\nli a7, 4\necall\n";
    let object = |options| common::program("a.s", text, &options).object();
    assert_eq!(
        object(BuildOptions::default()),
        object(in_dialect(Rv32Dialect::Acse))
    );
}

#[test]
fn gnu_takes_the_first_branch_whose_condition_holds() {
    for (n, value) in [(0, "10"), (1, "11"), (2, "12"), (3, "13")] {
        let body = format!(
            ".ifeq {n}\nli a0, 10\n.elseif {n} == 1\nli a0, 11\n.if 0\n.elseif 1\n.endif\n\
             .elseif {n} < 3\nli a0, 12\n.else\nli a0, 13\n.endif"
        );
        assert_eq!(gnu_result(&body, ""), value);
    }
}

#[test]
fn gnu_takes_the_rarer_forms_of_compilers_and_people() {
    let data = ".rodata\n.balign 0\n数: .word 5, 6\n.hword 1\nget: .word 0\n.end\nnot read";
    for (body, value) in [
        (
            "1: auipc a0, %got_pcrel_hi(数)\nlw a0, %pcrel_lo(1b)(a0)\nlw a0, 0(a0)",
            "5",
        ),
        (
            "1: auipc a0, %pcrel_hi(数)\nlw a0, %pcrel_lo(1b+4)(a0)",
            "6",
        ),
        (
            "call t0, 1f\njump 2f, t2\n1: li a1, 7\njr t0\n2: move a0, a1",
            "7",
        ),
        (".weak absent\nla a0, absent", "0"),
        (
            "la gp, __global_pointer$\nla a0, _end\nla a1, last\nsub a0, a0, a1\n.comm last, 8",
            "8",
        ),
    ] {
        assert_eq!(gnu_result(body, data), value, "{body}");
    }
}

#[test]
fn the_library_divides_and_shifts_long_long() {
    let result = |routine: &str, left: i64, right: i64| {
        let text = format!(
            "main: li a0, {}; li a1, {}; li a2, {}; li a3, {}; call {routine}\n\
             mv s0, a0; mv a0, a1; call putint; li a0, ' '; call putch\n\
             mv a0, s0; call putint; li a7, 93; ecall",
            left as i32,
            left >> 32,
            right as i32,
            right >> 32
        );
        let output = output_in(&BuildOptions::default(), &text);
        let (high, low) = output.split_once(' ').unwrap();
        (high.parse::<i64>().unwrap() << 32) | (low.parse::<i64>().unwrap() & 0xffff_ffff)
    };
    let numbers = [7, -2, 1 << 32, -123_456_789_012_345, i64::MAX, i64::MIN];
    for a in numbers {
        for b in numbers {
            assert_eq!(result("__divdi3", a, b), a / b);
            assert_eq!(result("__moddi3", a, b), a % b);
            assert_eq!(result("__udivdi3", a, b) as u64, a as u64 / b as u64);
            assert_eq!(result("__umoddi3", a, b) as u64, a as u64 % b as u64);
        }
        for amount in [0, 5, 32, 63] {
            assert_eq!(result("__ashldi3", a, amount), a << amount);
            assert_eq!(result("__ashrdi3", a, amount), a >> amount);
            assert_eq!(result("__lshrdi3", a, amount) as u64, a as u64 >> amount);
        }
    }
}

#[test]
fn the_library_moves_compares_and_measures() {
    let data = ".data\ns: .string \"abcd\"\nup: .string \"aabc\"\ndown: .string \"bcdd\"";
    for (calls, value) in [
        ("la a0, s; call strlen", "4"),
        ("la a0, s; la a1, up; li a2, 4; call memcmp", "1"),
        (
            "la a0, s+1; la a1, s; li a2, 3; call memmove\n\
             la a0, s; la a1, up; li a2, 4; call memcmp",
            "0",
        ),
        (
            "la a0, s; la a1, s+1; li a2, 3; call memmove\nla a1, down; li a2, 4; call memcmp",
            "0",
        ),
    ] {
        assert_eq!(
            gnu_result(&format!("mv s0, ra\n{calls}\nmv ra, s0"), data),
            value
        );
    }
}

#[test]
fn a_weak_definition_gives_way() {
    let main = ".weak value\nmain: lw a0, value\ntail putint\n.data\nvalue: .word 1\n";
    let folder = Folder::with(&[
        ("a.s", main),
        ("b.s", ".globl value\n.data\nvalue: .word 2\n"),
    ]);
    assert_eq!(folder.lancet("run a.s", "").stdout, "1");
    assert_eq!(folder.lancet("run a.s b.s", "").stdout, "2");
}

#[test]
fn a_file_named_asm_needs_no_commas() {
    let text = "addi a1 x0 4\nadd a1 a1 a1\nsub a1 a1 x0\naddi a0 x0 1\necall\n";
    let program = common::program("a.asm", text, &BuildOptions::default());
    assert_eq!(common::run(&program, Engine::Interpreter, "").0, "8");
}

#[test]
fn a_label_of_venus_may_have_a_sign() {
    let text = "j end-if\nli a0 10\necall\nend-if: li a1 N-1\nli a0 1\necall\n.equ N 4\n";
    assert_eq!(output_in(&BuildOptions::default(), text), "3");
}

#[test]
fn the_dialect_is_told_from_how_a_program_calls_the_system() {
    use Rv32Dialect::*;
    let write = "li a0, 1\nla a1, s\nli a2, 1\nli a7, 64\necall";
    let data = ".data\ns: .string \"a\"";
    for (dialect, text) in [
        // As Hygge's compiler writes it.
        (
            Rars,
            ".data:\nn:\n.word 1\n.text:\nlw a0, n\nli a7, 93\necall".to_owned(),
        ),
        (Rars, format!("main: {write}\n{data}")),
        (
            Rars,
            ".text 0x400000\n_start: li a0 'é'\nli a7 34\necall".to_owned(),
        ),
        (Rars, "main: li a0, 1".to_owned()),
        (Gnu, format!("main: {write}\nret\n{data}")),
        (
            Gnu,
            format!(".type main, @function\nmain: {write}\nli a7, 93\necall\n{data}"),
        ),
        (Gnu, "_start: call putint\nli a7, 93\necall".to_owned()),
        (Gnu, ".eqv N, 1 + 2\nmain: li a0, N\nret".to_owned()),
        (Gnu, "/* no\necall */ main: ret // nor; ecall".to_owned()),
        (
            Venus,
            "li a7, 5\nprint: mv a1, a7\nli a0, 1\necall\nli a0, 10\necall".to_owned(),
        ),
        (Venus, "_start: li a0 10\necall".to_owned()),
        (Chocopy, "$object$prototype: li a0, 18\necall".to_owned()),
    ] {
        let object = |name, options| common::program(name, &text, &options).object();
        for name in ["a.s", "a.S"] {
            let told = object(name, BuildOptions::default());
            assert!(told == object(name, in_dialect(dialect)), "{text}");
        }
    }
}

#[test]
fn errors() {
    let texts = [
        ".globl main\nmain: fadd.s fa0, fa0, fa1\ncsrr a0, cycle\naddw a0, a0, a0\nret",
        ".globl main\n.macro load to\nlw \\to, 5000(sp)\n.endm\nmain: load a0\nret",
        ".globl main\nmain: call putInt",
        ".globl main\nmain: li a0, 1 / 0\nret",
        ".globl main\n.macro again\nagain\n.endm\nmain: again\nret",
        ".globl main\nmain: .rept 1000000000\nnop\n.endr",
        ".globl main\nmain: .if 1\nnop",
        ".globl main\nmain: .zero 0x7fffffff",
        "_start: li a0 1\necall",
        ".equ a, b\n.equ b, a\nli a0 a\necall",
        ".eqv N 1\n.text\n.word N",
        ".eqv N 1\n.text 0x500000\n.data .word 1\n.string \"\\u12\"",
    ];
    insta::assert_snapshot!(transcript("a.s", &BuildOptions::default(), &texts));
}

#[test]
fn damaged_programs_are_refused_or_built() {
    for path in common::files_with_extension("examples/riscv", "s") {
        common::check_damaged("a.s", &fs::read_to_string(path).unwrap());
    }
}

const MAIN: &str = ".globl main\nmain: li a0, 0\nlocal: tail load\n";
const LIBRARY: &str = "# Loads from a0.\n.globl load\nlocal: nop\nload: lw a0, 0(a0)\nret\n";

#[test]
fn a_place_in_a_linked_file_is_named_with_that_file() {
    let folder = Folder::with(&[("main.s", MAIN), ("library.s", LIBRARY)]);
    let (_, report) = folder.report("main.s library.s", "");
    assert_eq!(report["fault"]["file"], "library.s");
    assert_eq!(report["fault"]["line"], 4);

    let trace = folder.lancet("run main.s library.s --trace", "").stderr;
    assert!(trace.contains("line 4 of library.s"), "{trace}");
    let commands = "break 4\nbreak library.s:4\ncontinue\nlist\nwhy a0\n";
    let session = folder.lancet("debug main.s library.s", commands);
    insta::assert_snapshot!(session.stdout + &session.stderr);
}

#[test]
fn no_output_replaces_a_file_of_the_program() {
    let folder = Folder::with(&[("main.s", ".include \"part.s\"\n"), ("part.s", "nop\n")]);
    assert_eq!(folder.status("build main.s -o part.s"), 2);
    assert_eq!(folder.status("run main.s --report part.s"), 2);
    assert_eq!(folder.read("part.s"), "nop\n");
}

#[test]
fn an_error_in_an_included_file_shows_the_way_to_it() {
    let folder = Folder::with(&[
        ("main.s", ".include \"parts/outer.s\"\n"),
        ("parts/outer.s", "nop\n.include \"inner.s\"\n"),
        ("parts/inner.s", "\n\naddi a0 a0\n"),
        ("circle.s", ".include \"circle.s\"\n"),
        ("missing.s", ".import nowhere.s\n"),
    ]);
    let said = folder.lancet("check main.s circle.s", "").stderr;
    insta::assert_snapshot!(said.replace('\\', "/"));
    assert!(
        folder
            .lancet("check missing.s", "")
            .stderr
            .contains("nowhere.s")
    );
}

#[test]
fn a_case_includes_nothing_outside_its_folder() {
    let program = |path: &str| format!(".include \"{path}\"\nli a7 1\necall\n");
    let folder = Folder::with(&[
        ("cases/inside.s", &program("parts/value.inc")),
        ("cases/inside.out", "7"),
        ("cases/parts/value.inc", "li a0 7\n"),
        ("cases/outside.s", &program("../secret.inc")),
        ("cases/outside.out", "7"),
        ("secret.inc", "li a0 7\n"),
    ]);
    assert_eq!(folder.lancet("run cases/outside.s", "").stdout, "7");
    let marked = folder.lancet("test cases", "").stdout;
    assert!(marked.contains("1 passed, 1 failed"), "{marked}");
    assert!(
        marked.contains("secret.inc in the program's own folder"),
        "{marked}"
    );
}
