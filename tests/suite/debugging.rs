//! The debugger, `--check` and `--profile`, as a student would use them.

use std::fs;

use crate::common::folder::Folder;
use crate::common::{files_in, project_path};

/// The transcript of a session on an example, with the errors after it. Each `; ` ends a command.
fn session(example: &str, options: &str, commands: &str) -> String {
    let path = project_path("examples").join(example);
    let text = fs::read_to_string(&path).unwrap();
    let input = fs::read_to_string(path.with_extension("in")).unwrap();
    let folder = Folder::with(&[(example, &text), ("in", &input)]);

    let words = format!("debug {example} --input in {options}");
    let done = folder.lancet(&words, &commands.replace("; ", "\n"));
    assert_eq!(done.status, 0);
    done.stdout + &done.stderr
}

#[test]
fn lance_on_mace() {
    let commands = "break 11 if sorted == 2; continue; list; print place; \
                    print numbers[place - 1] * 2; why numbers[0]; step; step; reverse-step; \
                    info flags; delete; watch numbers[2]; continue; reverse-continue; \
                    info breakpoints; delete 2; c; goto 3; x numbers, 3";
    insta::assert_snapshot!(session("sort.src", "", commands));
}

#[test]
fn rv32_assembly() {
    let commands = "break reverse if a0 == 1; run; backtrace; info stack; next 3; disas; \
                    finish; p $a0; p 4(sp); delete; ni 3; rsi 2; registers; continue";
    insta::assert_snapshot!(session("reverse.s", "", commands));
}

#[test]
fn while_on_jouette() {
    let commands = "watch column; continue 3; info variables; list; rc; why column; delete; \
                    next 4; rs 2; continue; rc";
    insta::assert_snapshot!(session("triangle.w", "", commands));
}

#[test]
fn upascal_on_the_umachine() {
    let commands = "break move if n = 0; continue; bt; info variables; delete; finish; next; \
                    p COUNT; step; why count; info stack; continue";
    insta::assert_snapshot!(session("hanoi.mp", "", commands));
}

#[test]
fn mistakes_are_explained() {
    let commands = "brake 3; break 99; break nowhere; p prodcut; p product; p R1 +; p [99999]; \
                    watch 3; step x; finish; info stack; delete 7; info; why 1 + 1; l 500; \
                    x 9999";
    insta::assert_snapshot!(session("factorial.src", "-O2", commands));
}

#[test]
fn a_fault_leaves_the_state_intact_and_input_is_replayed() {
    let folder = Folder::with(&[(
        "a.src",
        "int a, b;\nread(a);\nwrite(a);\nb = a - 7;\nwrite(a / b);",
    )]);
    let done = folder.lancet("debug a.src", "continue\n7\ninfo variables\nrc\nc\nwhy b\n");
    insta::assert_snapshot!(done.stdout);
}

#[test]
fn checks_say_what_is_wrong() {
    let cases = [
        (
            "a.asm",
            ".text\nADDI R2 R1 #0\nSTORE R2 100\nLOAD R3 100\nWRITE R3 0\nHALT",
            "unset-read",
        ),
        ("b.asm", ".text\nBEQ end\nend: HALT", "unset-read"),
        (
            "a.s",
            "_start: lw a0, -4(sp)\nbeqz a0, _start",
            "unset-read",
        ),
        ("a.ass", "ADDI R1,R0,5\nHALT", "unset-read"),
        (
            "b.ass",
            "MOVIR R1,2.5\nADDI R2,R1,0\nWR R2\nHALT",
            "type-error",
        ),
        (
            "a.mp",
            "program p; var a, b: integer;\nbegin\n  b := a;\n  write(b); a := 1\nend.",
            "unset-read",
        ),
        (
            "a.src",
            "int v[4], i;\nwhile (i <= 4) {\n  v[i] = i;\n  i = i + 1;\n}",
            "out-of-bounds",
        ),
    ];
    let mut all = String::new();
    for (name, text, kind) in cases {
        let folder = Folder::with(&[(name, text)]);
        let (_, report) = folder.report(&format!("--check {name}"), "");
        assert_eq!(report["fault"]["kind"], kind, "{name}");
        all += &folder.lancet(&format!("run --check {name}"), "").stderr;
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_subscript_is_checked_even_where_its_address_wraps_back_into_the_array() {
    let folder = Folder::with(&[(
        "a.src",
        "int v[4], i;\nread(i);\nv[1] = 5;\nwrite(0 * v[i + 1]);",
    )]);
    for target in ["mace", "rv32", "jouette", "umachine"] {
        for level in [0, 2] {
            let words = format!("a.src --check --target {target} -O{level}");
            let (_, report) = folder.report(&words, "1073741824");
            let fault = &report["fault"];
            assert_eq!(
                fault["message"],
                "index 1073741825 is outside `v`, which has 4 elements"
            );
            assert_eq!(fault["line"], 4);
        }
    }
}

#[test]
fn checks_raise_no_false_alarm() {
    let idioms = [
        (
            "a.ass",
            "XOR R0,R0,R0\nMULI R1,R1,0\nSTORE R5,R0,0\nLOAD R6,R0,0\nADD R7,R0,R6\n\
             ADDR R2,R0,R1\nWRR R2\nHALT\nDATA 0",
        ),
        (
            "a.uc",
            "PUSH D3\nMOV SP D3\nMOV -1(D3) D4\nPOP D3\nPRTR\nHLT",
        ),
        (
            "a.s",
            "_start: sw s0, -4(sp); lw s1, -4(sp); mv s2, s1; sb s2, 0(sp); lw a0, x; \
             li a7, 93; ecall; .data; x: .space 4",
        ),
        (
            "a.asm",
            ".data x: .space 1 .text SUB R2 R2 R2 XPSW R1 0 XPSW R1 0 BEQ end end: LOAD R3 x \
             WRITE R3 0 HALT",
        ),
    ];
    for (name, text) in idioms {
        let (_, report) = Folder::with(&[(name, text)]).report(&format!("--check {name}"), "");
        assert_eq!(report["status"], "halted", "{name}");
    }
    run_the_examples_with_checks();
}

fn run_the_examples_with_checks() {
    for path in files_in("examples") {
        let input = path.with_extension("in");
        if !input.exists() || path == input || path.extension().unwrap() == "out" {
            continue;
        }
        for level in ["-O0", "-O1", "-O2"] {
            let mut command = assert_cmd::cargo_bin_cmd!("lancet");
            command.args(["run", "--check", level]).arg(&path);
            command.pipe_stdin(&input).unwrap();
            command.assert().success();
        }
    }
}

#[test]
fn the_debugger_of_acse_2() {
    let text = "_start: li a0, -7\ncall f\nebreak\nlui t0, 0x12\nli a7, 93\necall\n\
                f: sw a0, 0(sp)\nbeqz a0, f\nret";
    let folder = Folder::with(&[("a.s", text)]);
    assert_eq!(folder.status("asrv32im a.s"), 0);
    let commands = "b 0x1018\nb 4112\nbl\nbr 1\nbr 5\n\nu 0x1000 11\nd 0x1020 18\nd 0 0\nd 1\n\
                    s\ns\nn\ncontinue\nc\nwhat\nc\n";
    let done = folder.lancet("simrv32im -dx output.o", commands);
    assert!(
        done.status == 249 && done.stdout.starts_with("Debugger commands"),
        "{done:?}"
    );
    insta::assert_snapshot!(done.stderr);
    assert_eq!(folder.lancet("simrv32im -dx output.o", "s\n").status, 0);
}
