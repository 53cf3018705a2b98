//! The memory, start and system calls of each dialect of RV32IM, and what `--check` finds there.
//! The programs were model-written for these tests.

use std::process::Command;

use lancet::{BuildOptions, FaultKind};

use crate::common::folder::{Done, Folder};
use crate::common::{ENGINES, fault_of, has_tool, program, run};

/// A folder with a program in `a.s`. In its text, `;` stands for a line end.
fn folder_with(text: &str) -> Folder {
    Folder::with(&[("a.s", &(text.replace(';', "\n") + "\n"))])
}

/// Runs a program on both engines, which must agree.
fn run_in(dialect: &str, text: &str, input: &str) -> Done {
    let folder = folder_with(text);
    let on = |engine| {
        let words = format!("run --stats --dialect {dialect} --engine {engine} a.s");
        folder.lancet(&words, input)
    };
    let interpreted = on("interp");
    assert_eq!(format!("{:?}", on("jit")), format!("{interpreted:?}"));
    interpreted
}

#[track_caller]
fn assert_prints(dialect: &str, text: &str, input: &str, expected: &str) {
    let done = run_in(dialect, text, input);
    assert_eq!((done.status, &*done.stdout), (0, expected), "{done:?}");
}

#[track_caller]
fn assert_faults(done: Done, words: &str) {
    assert!(done.status == 3 && done.stderr.contains(words), "{done:?}");
}

fn checked(dialect: &str, text: &str, input: &str) -> Done {
    folder_with(text).lancet(&format!("run --check --dialect {dialect} a.s"), input)
}

const PRINT_T0_IN_VENUS: &str = "li a0, 1; mv a1, t0; ecall";
/// Leaves in `s0` a block of 8 bytes, and in `s1` the block after it.
const TWO_BLOCKS: &str = "li a6, 1; li a1, 8; li a0, 0x3CC; ecall; mv s0, a0; \
                          li a0, 0x3CC; ecall; mv s1, a0";
const FREE_S0: &str = "li a6, 4; mv a1, s0; li a0, 0x3CC; ecall";

#[test]
fn a_stack_can_be_touched_in_any_order_and_keeps_its_contents() {
    let touch = "li t0, 5; addi sp, sp, -16; sw t0, 0(sp); li t1, 3000000; sub sp, sp, t1; \
                 sw t0, 0(sp); lw t2, 0(sp); add sp, sp, t1; lw t0, 0(sp); add t0, t0, t2";
    let for_gnu = format!("_start: {touch}; mv a0, t0; call putint; li a7, 93; ecall");
    assert_prints("gnu", &for_gnu, "", "10");
    assert_prints(
        "rars",
        &format!("{touch}; mv a0, t0; li a7, 1; ecall"),
        "",
        "10",
    );
    for dialect in ["venus", "chocopy"] {
        assert_prints(dialect, &format!("{touch}; {PRINT_T0_IN_VENUS}"), "", "10");
    }
}

#[test]
fn an_endless_recursion_overflows_each_stack() {
    let text = "_start: addi sp, sp, -2000; sw ra, 0(sp); jal _start";
    for dialect in ["gnu", "rars"] {
        assert_faults(run_in(dialect, text, ""), "stack overflow");
    }
    let in_strides = "li t0, 0x4000000; again: sub sp, sp, t0; sw t0, 0(sp); j again";
    assert_faults(run_in("chocopy", in_strides, ""), "256 MiB");
}

#[test]
fn a_heap_ends_where_its_dialect_says() {
    let walk = "again: sw a0, 0(a0); addi a0, a0, 4; j again";
    let for_gnu = format!(
        "_start: li a7, 214; ecall; mv s0, a0; addi a0, a0, 9; ecall; \
                           mv a0, s0; {walk}"
    );
    assert_faults(run_in("gnu", &for_gnu, ""), "000\n");
    let for_venus = format!("li a0, 9; li a1, 102; ecall; {walk}");
    assert_faults(run_in("venus", &for_venus, ""), "address 0x10008064");
    let for_rars = format!("li a0, 0x103ff000; {walk}");
    assert_faults(run_in("rars", &for_rars, ""), "address 0x10400000");
    assert_faults(
        run_in("rars", "li a0, 0x400000; li a7, 9; ecall", ""),
        "out of memory",
    );
}

#[test]
fn chocopy_has_every_address() {
    let text = format!(
        "li t1, 0x40000ffe; li t2, 77777; sw t2, 0(t1); sw t2, -2(zero); lw t0, 0(t1); \
         lw t3, 64(t1); add t0, t0, t3; {PRINT_T0_IN_VENUS}"
    );
    assert_prints("chocopy", &text, "", "77777");
}

#[test]
fn venus_starts_a_program_with_its_name() {
    assert_prints("venus", "lw a1, 0(a1); li a0, 4; ecall", "", "a.s");
}

#[test]
fn realloc_keeps_the_contents_and_calloc_clears_a_reused_block() {
    let text = format!(
        "{TWO_BLOCKS}; li t0, 7; sw t0, 4(s0); li a6, 3; mv a1, s0; li a2, 40; li a0, 0x3CC; \
         ecall; lw t0, 4(a0); {PRINT_T0_IN_VENUS}; li a6, 2; li a1, 2; li a2, 4; li a0, 0x3CC; \
         ecall; sub t0, a0, s0; lw t1, 4(a0); add t0, t0, t1; {PRINT_T0_IN_VENUS}"
    );
    assert_prints("venus", &text, "", "70");
}

#[test]
fn a_fault_names_the_dialect_that_explains_it() {
    let cases = [
        (
            "acse",
            "_start: li a7, 4; ecall",
            "`--dialect rars` has that call",
        ),
        ("acse", "_start: li a7, 64; ecall", "has that call"),
        (
            "acse",
            "_start: li a0, 17; ecall",
            "`--dialect venus` has that call",
        ),
        (
            "acse",
            "_start: .word 0x0ff0000f",
            "`--dialect gnu` has that instruction",
        ),
        (
            "gnu",
            "_start: li a7, 1; ecall",
            "`--dialect rars` has that call",
        ),
        ("rars", "li a7, 214; ecall", "`--dialect gnu` has that call"),
        ("venus", "sw zero, -4(sp)", "`--dialect chocopy` allows it"),
        ("gnu", "_start: .word 0xc0002573", "`csrrs`"),
        ("gnu", "_start: .word 0x00a57553", "floating-point"),
    ];
    for (dialect, text, words) in cases {
        assert_faults(run_in(dialect, text, ""), words);
    }
}

#[test]
fn descriptor_2_and_the_timers_go_to_stderr() {
    let text = "_start: call starttime; call stoptime; li a0, 2; la a1, text; li a2, 3; \
                li a7, 64; ecall; li a7, 93; ecall; .data; text: .ascii \"oh\\n\"";
    let done = folder_with(text).lancet("run --dialect gnu a.s", "");
    assert_eq!(done.stdout, "");
    assert!(done.stderr.starts_with("oh\nTimer: 0H-0M-"), "{done:?}");
    assert!(done.stderr.contains("us\nTOTAL: 0H-"), "{done:?}");
}

/// A program for RARS that opens a path to append to it, writes two bytes, and prints the count.
fn appender(path: &str) -> String {
    format!(
        ".data\npath: .asciz \"{path}\"\n.text\nla a0, path\nli a1, 9\nli a7, 1024\necall\n\
         la a1, path\nli a2, 2\nli a7, 64\necall\nli a7, 1\necall\n"
    )
}

#[test]
fn a_program_opens_only_the_files_of_the_folder_that_it_is_given() {
    let folder = Folder::with(&[("in/sub/kept", ""), ("outside", "")]);
    let append = |path: &str, option: &str| {
        folder.write("a.s", appender(path));
        folder.lancet(&format!("run --dialect rars {option} a.s"), "")
    };
    let refused = append("outside", "");
    assert!(
        refused.stdout == "-1" && refused.stderr.contains("--files DIR"),
        "{refused:?}"
    );
    assert_eq!(append("sub/../new", "--files in").stdout, "2");
    assert_eq!(folder.read("in/new"), "su");
    assert_eq!(append("new", "--files missing").status, 2);

    let absolute = folder
        .path("outside")
        .display()
        .to_string()
        .replace('\\', "/");
    let mut paths = vec!["../outside", "sub/../../outside", "../in/new", &absolute];
    #[cfg(unix)]
    for (link, target) in [
        ("link", "../outside"),
        ("dangling", "../made"),
        ("up", ".."),
    ] {
        std::os::unix::fs::symlink(target, folder.path("in").join(link)).unwrap();
        paths.push(if link == "up" { "up/outside" } else { link });
    }
    for path in paths {
        let done = append(path, "--files in");
        assert!(
            done.stdout == "-1" && done.stderr.contains("not allowed"),
            "{done:?}"
        );
    }
    assert!(folder.read("outside").is_empty() && !folder.has("made"));
}

#[test]
fn venus_copies_a_file() {
    let folder = folder_with(&format!(
        ".data; from: .string \"from\"; to: .string \"to\"; buffer: .space 16; .text; \
         li a0, 13; la a1, from; li a2, 0; ecall; mv s0, a0; \
         li a0, 13; la a1, to; li a2, 1; ecall; mv s1, a0; \
         li a0, 14; mv a1, s0; la a2, buffer; li a3, 16; ecall; mv a3, a0; \
         li a0, 15; mv a1, s1; li a4, 1; ecall; li a0, 16; ecall; \
         li a0, 14; mv a1, s0; ecall; mv t0, a0; {PRINT_T0_IN_VENUS}"
    ));
    folder.write("from", "some text");
    let done = folder.lancet("run --check --dialect venus --files . a.s", "");
    assert_eq!((&*done.stdout, &*done.stderr), ("-1", ""));
    assert_eq!(folder.read("to"), "some text");
}

#[test]
fn an_executable_remembers_its_dialect() {
    let folder = folder_with(".globl main; nop; main: li a0, 34; li a1, 255; ecall; ret");
    assert_eq!(folder.status("build --dialect venus a.s -o a.o"), 0);
    assert_eq!(folder.lancet("run a.o", "").stdout, "0x000000FF");
}

/// Builds with GNU's tools, if they are installed.
fn executable(name: &str, text: &str, options: &str) -> Option<Folder> {
    const GCC: &str = "riscv64-unknown-elf-gcc";
    if !has_tool(GCC) {
        return None;
    }
    let folder = Folder::with(&[(name, text)]);
    let mut command = Command::new(GCC);
    command.args([
        "-march=rv32im",
        "-mabi=ilp32",
        "-nostdlib",
        name,
        "-o",
        "a.out",
    ]);
    let done = command
        .args(options.split_whitespace())
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert!(done.status.success(), "{done:?}");
    Some(folder)
}

#[test]
fn an_executable_from_gcc_gets_the_standard_start_and_keeps_the_calls_of_acse() {
    let text = r#"
        #include <stdarg.h>
        static void call(int number, int argument) {
            register int a7 asm("a7") = number, a0 asm("a0") = argument;
            asm volatile("fence; ecall" : "+r"(a0) : "r"(a7));
        }
        static int second(int count, ...) {
            va_list list;
            va_start(list, count);
            return va_arg(list, long long);
        }
        void _start(void) {
            volatile int large[3000];
            large[0] = second(1, 42LL);
            call(1, large[0]);
            call(94, 0);
        }"#;
    if let Some(folder) = executable("a.c", text, "") {
        let done = folder.lancet("run --check a.out", "");
        assert_eq!((&*done.stdout, &*done.stderr), ("42", ""));
    }
}

#[test]
fn an_executable_may_write_its_text_only_if_its_flags_allow() {
    // Each round reads a new instruction over the one at `patch`.
    let text = ".globl _start\n_start: li s0, 2\nagain: li a0, 0; la a1, patch; li a2, 4; \
                li a7, 63; ecall\npatch: nop; li a7, 1; ecall; addi s0, s0, -1; bnez s0, again; \
                li a7, 10; ecall\n";
    let input = [0x0070_0513_u32, 0x0080_0513].map(u32::to_le_bytes);
    for (options, output, fault) in [
        ("-Wl,-N", "78", None),
        ("", "", Some(FaultKind::BadAddress)),
    ] {
        let Some(folder) = executable("a.s", text, options) else {
            return;
        };
        let file = std::fs::read(folder.path("a.out")).unwrap();
        let program = program("a.out", file, &BuildOptions::default());
        for engine in ENGINES {
            let (printed, outcome) = run(&program, engine, input.as_flattened());
            assert_eq!((&*printed, fault_of(&outcome)), (output, fault));
        }
    }
}

#[test]
fn an_executable_is_refused_only_if_it_has_code_of_another_extension() {
    let cases = [
        ("nop", "-march=rv32imc", "compressed"),
        ("fadd.s f0, f0, f0", "-march=rv32imf", "floating-point"),
        (".option norvc", "-march=rv32imfc -mabi=ilp32f", ""),
    ];
    for (line, options, words) in cases {
        let text = format!(".globl _start\n_start: {line}\nli a7, 10\necall\n");
        let Some(folder) = executable("a.s", &text, options) else {
            return;
        };
        let done = folder.lancet("run a.out", "");
        assert!(done.stderr.contains(words), "{done:?}");
        assert_eq!(
            done.stderr.contains("-march=rv32im "),
            !words.is_empty(),
            "{done:?}"
        );
    }
}

/// Reads a line to the stack, and computes with its second word.
const READS_TO_THE_STACK: &str =
    "addi sp, sp, -16; mv a0, sp; li a1, 16; li a7, 8; ecall; lw t0, 4(sp); addi t0, t0, 1";

#[test]
fn only_what_a_call_has_filled_is_set() {
    assert_eq!(checked("rars", READS_TO_THE_STACK, "abcdef\n").stderr, "");
    assert_faults(checked("rars", READS_TO_THE_STACK, "a\n"), "never written");
}

#[test]
fn chocopy_may_count_on_the_zero_in_s11() {
    let text = "addi s11, s11, 1";
    assert_eq!(checked("chocopy", text, "").stderr, "");
    assert_faults(checked("venus", text, ""), "s11 is used");
}

#[test]
fn trace_and_why_name_the_call_that_filled_a_buffer() {
    let folder = folder_with(READS_TO_THE_STACK);
    let trace = folder
        .lancet("run --trace --dialect rars a.s", "abcdef\n")
        .stderr;
    assert!(trace.contains("-> 8 bytes at 0x7fffefec"), "{trace}");

    folder.write("input", "abcdef\n");
    let done = folder.lancet(
        "debug --dialect rars --input input a.s",
        "break 7\ncontinue\nwhy t0\n",
    );
    assert!(done.stdout.contains("from `ecall` at line 5"), "{done:?}");
}

#[test]
fn venus_holds_global_routines_to_the_convention() {
    let cases = [
        (
            "li t0, 1; jal f; addi t0, t0, 1",
            "ret",
            "t0 is used, but has not been written since a",
        ),
        (
            "li a1, 1; jal f; addi a1, a1, 1",
            "ret",
            "a1 is used, but has not been written since a",
        ),
        (
            "li t0, 1; jal f",
            "addi a0, t0, 1; ret",
            "since the routine was called",
        ),
        ("jal f", "li s3, 1; ret", "`f` returns with s3 changed"),
        (
            "jal f",
            "addi sp, sp, -4; ret",
            "`f` returns with sp 4 too low",
        ),
    ];
    for (caller, callee, words) in cases {
        let private = format!("{caller}; li a0, 10; ecall; f: {callee}");
        let global = format!(".globl f; {private}");
        assert_faults(checked("venus", &global, ""), words);
        assert_eq!(checked("venus", &private, "").stderr, "");
        assert_eq!(checked("chocopy", &global, "").stderr, "");
    }
}

#[test]
fn venus_checks_the_blocks_of_its_heap() {
    let cases = [
        (
            "sw zero, 8(s0)".to_owned(),
            "byte 8 is outside a block of 8 bytes",
        ),
        ("sw zero, -4(s1)".to_owned(), "byte -4 is outside"),
        ("sw zero, 6(s0)".to_owned(), "run past the end"),
        ("sw zero, 8(s1)".to_owned(), "byte 8 of the last block"),
        (
            format!("{FREE_S0}; lw t0, 0(s0)"),
            "used after it was freed",
        ),
        (format!("{FREE_S0}; {FREE_S0}"), "freed twice"),
        (
            format!("addi s0, s0, 4; {FREE_S0}"),
            "no block starts there",
        ),
    ];
    for (mistake, words) in cases {
        assert_faults(
            checked("venus", &format!("{TWO_BLOCKS}; {mistake}"), ""),
            words,
        );
    }

    let leaky = checked(
        "venus",
        &format!("{TWO_BLOCKS}; sw zero, 4(s0); {FREE_S0}"),
        "",
    );
    assert_eq!(leaky.status, 0);
    assert!(
        leaky.stderr.contains("never freed 8 bytes in 1 block"),
        "{leaky:?}"
    );
}
