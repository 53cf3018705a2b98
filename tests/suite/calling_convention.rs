//! `run --check` on code with calls: one planted bug at a time, and conventions that are only odd.

use crate::common::folder::Folder;

/// Prints 2 to the power 3, by recursion. The caller drops the argument and the saved display.
const POWER: &str = "\
BR L0
L1:
MOV D1 -3(SP)
SUB SP #3 D1
ADD SP #1 SP
PUSH #1
POP 3(D1)
BEQ 1(D1) #0 L2
ADD SP #2 SP
PUSH 1(D1)
PUSH #1
SUBS
CALL L1
SUB SP #2 SP
PUSH #2
MULS
POP 3(D1)
L2:
PUSH 3(D1)
POP -1(D1)
MOV 0(D1) D1
SUB SP #1 SP
RET
L0:
MOV SP D0
ADD SP #3 SP
PUSH #3
CALL L1
SUB SP #2 SP
WRTS
HLT
";

/// Prints 1 + 2 + 3, by recursion.
const SUM: &str = "\
_start: li a0, 3
        call sum
        li a7, 1
        ecall
        li a7, 10
        ecall
sum:    addi sp, sp, -16
        sw ra, 12(sp)
        sw s0, 8(sp)
        mv s0, a0
        beqz a0, done
        addi a0, a0, -1
        call sum
        add a0, a0, s0
done:   lw s0, 8(sp)
        lw ra, 12(sp)
        addi sp, sp, 16
        ret
";

/// A program with one of its lines, counted from 1, replaced.
fn with_line(program: &str, number: usize, new: &str) -> String {
    let mut lines: Vec<&str> = program.lines().collect();
    lines[number - 1] = new;
    lines.join("\n") + "\n"
}

/// Checks the kind and the line of the fault, and gives the message.
fn fault_of(name: &str, text: &str, kind: &str, line: u64) -> String {
    let folder = Folder::with(&[(name, text)]);
    let said = folder.lancet(&format!("run --check {name}"), "").stderr;
    let (_, report) = folder.report(&format!("--check {name}"), "");
    assert_eq!(report["fault"]["kind"], kind, "{said}");
    assert_eq!(report["fault"]["line"], line, "{said}");
    said
}

fn assert_is_clean(name: &str, text: &str, output: &str) {
    let done = Folder::with(&[(name, text)]).lancet(&format!("run --check {name}"), "");
    assert_eq!((done.status, &*done.stdout), (0, output), "{}", done.stderr);
}

#[test]
fn bugs_in_ucode_frames_are_traced_to_their_instruction() {
    assert_is_clean("a.uc", POWER, "8");
    let mut said = String::new();
    for (line, new, blamed) in [
        (7, "POP 2(D1)", 7),
        (10, "PUSH 2(D1)", 10),
        (14, "SUB SP #1 SP", 23),
        (21, "; D1 is not restored", 17),
        (22, "; the variable is not dropped", 23),
    ] {
        let mut text = with_line(POWER, line, new);
        if line == 7 {
            text = with_line(&text, 19, "PUSH 2(D1)");
        } else if line == 14 {
            text = with_line(&text, 16, "POP 3(D1)");
        }
        said += &fault_of("a.uc", &text, "calling-convention", blamed);
    }
    insta::assert_snapshot!(said);
}

#[test]
fn bugs_in_rv32_frames_are_traced_to_their_instruction() {
    assert_is_clean("a.s", SUM, "6");
    let mut said = String::new();
    for (line, new, blamed) in [
        (9, "        sw a0, 12(sp)", 9),
        (14, "        lw t0, 12(sp); add a0, a0, t0", 14),
        (15, "done:   nop", 14),
        (16, "        nop", 18),
        (17, "        addi sp, sp, 12", 15),
    ] {
        said += &fault_of(
            "a.s",
            &with_line(SUM, line, new),
            "calling-convention",
            blamed,
        );
    }
    insta::assert_snapshot!(said);
}

#[test]
fn a_return_on_mace_must_find_its_address() {
    let text = ".text\nADDI R9 R0 #100\nJSR R9 f\nHALT\nf: SUBI R9 R9 #1\nRET R9 0\n";
    let said = fault_of("a.asm", text, "calling-convention", 6);
    assert!(
        said.contains("`f` returns with the stack pointer 1 too low"),
        "{said}"
    );
}

#[test]
fn other_conventions_raise_no_alarm() {
    // The caller restores the display, by way of the routine's own frame.
    let caller_restores = "MOV SP D1\nPUSH #7\nPUSH D1\nCALL L1\nPUSH 0(D1)\nPOP D1\nWRT 0(D1)\nHLT\n\
                           L1:\nSUB SP #2 D1\nRET\n";
    assert_is_clean("a.uc", caller_restores, "7");
    // The routine moves its return address over its argument, and gives its result in D9.
    let callee_pops = "MOV #0 D9\nPUSH #5\nCALL L1\nWRT D9\nHLT\n\
                       L1:\nADD -2(SP) #1 D9\nPOP -1(SP)\nRET\n";
    assert_is_clean("a.uc", callee_pops, "6");

    let ending = "li a7, 1; ecall; li a7, 10; ecall";
    for (main, routine) in [
        // The routine pops its argument.
        (
            "addi sp, sp, -4; li t0, 4; sw t0, 0(sp); call f; sw a0, 0(sp)",
            "lw a0, 0(sp); addi sp, sp, 4",
        ),
        // It leaves its result on the stack.
        (
            "call f; lw a0, 0(sp); addi sp, sp, 4",
            "addi sp, sp, -4; li t0, 4; sw t0, 0(sp)",
        ),
        // The caller saves the register.
        (
            "li s1, 4; sw s1, 0(sp); call f; lw s1, 0(sp); mv a0, s1",
            "li s1, 9",
        ),
        // The register is shared, or is how results come back.
        ("li s1, 2; call f; call f; mv a0, s1", "addi s1, s1, 1"),
        ("call f; call f; mv a0, s1", "li s1, 4"),
        // A call is used as a jump.
        ("call f", "mv t1, ra; jal g; g: li a0, 4; mv ra, t1"),
    ] {
        assert_is_clean(
            "a.s",
            &format!("_start: {main}; {ending}\nf: {routine}; ret\n"),
            "4",
        );
    }
}

#[test]
fn what_a_return_gave_up_is_unset_again() {
    let dangling = "_start: call f\nlw a0, -4(sp)\nbeqz a0, _start\n\
                    f: addi sp, sp, -4; sw zero, 0(sp); addi sp, sp, 4; ret\n";
    let mut said = fault_of("a.s", dangling, "unset-read", 3);
    let stale = "program p;\nprocedure fill; var a: integer; begin a := 7 end;\n\
                 procedure use; var b: integer; begin\n  write(b)\nend;\nbegin fill; use end.\n";
    said += &fault_of("a.mp", stale, "unset-read", 4);
    let no_result = "program p;\nfunction f(n: integer): integer;\nbegin if n > 0 then f := n end;\n\
                     begin\n  write(f(1));\n  write(f(0))\nend.\n";
    said += &fault_of("b.mp", no_result, "unset-read", 6);
    insta::assert_snapshot!(said);
}

#[test]
fn a_wild_jump_is_blamed_on_the_jump() {
    for (name, text) in [
        ("a.s", "_start: li t0, 0\njalr zero, 0(t0)\nnop\n"),
        (
            "b.s",
            "_start: la t0, x\njalr zero, 0(t0)\nnop\n.data\nx: .word 19, 19, 0\n",
        ),
        (
            "a.asm",
            ".text ADDI R1 R0 #90 ADDI R2 R0 #999 ADD (R1) R0 R2\nRET R1 0\nHALT\n",
        ),
        ("a.ass", "ADDI R1,R1,400\nJUMP R1\nHALT\n"),
        ("a.uc", "PUSH #400\nRET\nHLT\n"),
    ] {
        let (status, report) = Folder::with(&[(name, text)]).report(name, "");
        assert_eq!((status, &report["fault"]["line"]), (3, &2.into()), "{name}");
    }
}

#[test]
fn the_debugger_draws_frames_and_moves_among_them() {
    let commands = "break 19\ncontinue\nbt\ninfo stack\nup\np 1(D1)\nframe 3\nup 9\nup\ndown 2\n\
                    delete\nfinish\nreverse-next 2\nreverse-finish\nuntil 14\nframe 7\n";
    let ucode = Folder::with(&[("a.uc", POWER)]).lancet("debug a.uc", commands);
    let commands = "break done\ncontinue\nbt\ninfo stack\nup 2\np s0\np t0\nwhy s0\n";
    let rv32 = Folder::with(&[("a.s", SUM)]).lancet("debug a.s", commands);
    insta::assert_snapshot!([ucode.stdout, ucode.stderr, rv32.stdout, rv32.stderr].concat());
}

#[test]
fn code_may_step_down_the_stack_and_up_again() {
    let converts = "PUSH #2\nPUSH #3\nSUB SP #1 SP\nNEGS\nADD SP #1 SP\nMULS\nWRTS\nHLT\n";
    assert_is_clean("a.uc", converts, "-6");
    let climbs = "PUSH #4\nCALL L1\nWRTS\nHLT\nL1:\nMOV #0 SP\nADD SP #2 SP\nRET\n";
    assert_is_clean("a.uc", climbs, "4");
}

#[test]
fn the_stack_pointer_may_hold_any_number() {
    assert_is_clean("a.uc", "MOV #-5 SP\nMOV #5000 SP\nHLT\n", "");
    let text = "_start: li sp, 1; li sp, -32768; li sp, 9000000; li sp, 1; li a7, 10; ecall";
    assert_is_clean("a.s", text, "");
}

#[test]
fn a_routine_may_move_its_return_address() {
    let text = "ADD SP #2 SP\nCALL L1\nHLT\nL1:\nPOP -2(SP)\nPUSH #9\nSUB SP #1 SP\nRET\n";
    let said = fault_of("a.uc", text, "calling-convention", 8);
    assert!(said.contains("SP 1 too high"), "{said}");
    let drawn = Folder::with(&[("a.uc", text)])
        .lancet("debug a.uc", "check\ninfo stack\n")
        .stdout;
    assert!(
        drawn.contains("SP 1 too high") && drawn.contains("[0]  2      return to line 3"),
        "{drawn}"
    );
}

#[test]
fn a_value_in_place_of_an_address_is_traced_to_the_caller() {
    let text = "MOV SP D0\nPUSH #50\nCALL L1\nHLT\nL1:\nPUSH @0(D0)\nWRTS\nRET\n";
    let said = fault_of("a.uc", text, "unset-read", 7);
    assert!(
        said.contains("PUSH #50") && said.contains("this gave the address of [50]"),
        "{said}"
    );
}
