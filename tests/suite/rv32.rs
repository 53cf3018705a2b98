//! RV32IM: its assembler beside GNU's, ELF files, the disassembler, and compiled code that must
//! reach far.

use std::fs;
use std::path::Path;
use std::process::Command;

use lancet::{BuildOptions, Engine, FaultKind, Target};

use crate::common::{ENGINES, fault_of, has_tool, messages, output_of, program, run, transcript};

/// Where the text starts in one of our ELF files.
const HEADER_BYTES: usize = 276;
const REVERSE: &str = include_str!("../../examples/reverse.s");

fn elf_of(text: impl AsRef<[u8]>) -> Vec<u8> {
    program("a.s", text, &BuildOptions::default())
        .object()
        .unwrap()
}

/// Assembles and links with GNU's tools, if they are installed.
fn gnu(text: &str, link_options: &[&str]) -> Option<Vec<u8>> {
    if !has_tool("riscv64-unknown-elf-as") {
        return None;
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("a.s"), format!(".globl _start\n{text}\n")).unwrap();

    let assemble = ["-march=rv32im", "-mabi=ilp32", "a.s", "-o", "a.o"];
    run_gnu_tool(folder, "as", &assemble);
    let link = [&["-m", "elf32lriscv", "a.o", "-o", "a.out"], link_options].concat();
    run_gnu_tool(folder, "ld", &link);
    // Code that the linker leaves as it is gets compared with ours, so only its bytes are wanted.
    if link_options.contains(&"--no-relax") {
        run_gnu_tool(folder, "objcopy", &["-O", "binary", "a.out"]);
    }
    fs::read(folder.join("a.out")).ok()
}

fn run_gnu_tool(folder: &Path, name: &str, words: &[&str]) {
    let mut command = Command::new(format!("riscv64-unknown-elf-{name}"));
    let done = command.args(words).current_dir(folder).output().unwrap();
    let stderr = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.success(), "{stderr}");
}

/// Every form in the reference page's tables, several times over with random operands.
fn every_instruction() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::from("_start:\n");
    let mut number = 0;
    for form in documented_forms() {
        for _ in 0..8 {
            let line = with_random_operands(form, &mut random);
            text += &format!("L{number}: {line}\n");
            number += 1;
        }
    }
    text
}

/// The first cell of each row of those tables, such as `add rd, rs1, rs2`.
fn documented_forms() -> Vec<&'static str> {
    let page = include_str!("../../docs/rv32.md");
    let (_, rest) = page.split_once("## Instructions").unwrap();
    let tables = rest.split("## System").next().unwrap();

    let mut forms = Vec::new();
    for row in tables.lines() {
        if let Some(cells) = row.strip_prefix("| `")
            && !row.contains("(not ACSE)")
        {
            forms.push(cells.split('`').next().unwrap());
        }
    }
    forms
}

fn with_random_operands(form: &str, random: &mut fastrand::Rng) -> String {
    let operands = [
        ("rd", format!("x{}", random.u8(..32))),
        ("rs1", format!("x{}", random.u8(..32))),
        ("rs2", format!("x{}", random.u8(..32))),
        ("imm", random.i32(-2048..2048).to_string()),
        ("amount", random.u8(..32).to_string()),
        ("upper", random.u32(..1 << 20).to_string()),
        (
            "value",
            ((random.i32(..) >> random.u8(..32)) | 1).to_string(),
        ),
        ("label", format!("L{}", random.usize(..500))),
    ];
    let mut line = form.to_owned();
    for (name, operand) in operands {
        line = line.replace(name, &operand);
    }
    line
}

#[test]
fn encodings_are_those_of_gnu_as() {
    let text = every_instruction();
    let ours = elf_of(&text);
    assert!(ours.len() > HEADER_BYTES + 4 * 8 * 69);
    if let Some(theirs) = gnu(&text, &["--no-relax", "-Ttext=0x1000"]) {
        assert_eq!(ours[HEADER_BYTES..][..theirs.len()], theirs);
    }
}

#[test]
fn an_executable_from_gnu_ld_runs() {
    let with_data =
        "_start: la a1, big; lw a0, small; sw a0, 2000(a1); lw a0, 2000(a1); li a7, 1; ecall; \
        li a7, 10; ecall
        .data; .space 3000; small: .word 42; .bss; big: .space 4000";
    for (text, expected) in [(REVERSE, "6\n5\n"), (with_data, "42")] {
        if let Some(elf) = gnu(text, &[]) {
            let program = program("a.out", elf, &BuildOptions::default());
            for engine in ENGINES {
                let (output, _) = run(&program, engine, "2 5 6");
                assert_eq!(output, expected);
            }
        }
    }
}

#[test]
fn disassembly_assembles_to_the_same_bytes() {
    let mut random = fastrand::Rng::with_seed(2);
    // Every instruction of 32 bits has its two lowest bits set.
    let mut noise = String::new();
    for _ in 0..300 {
        noise += &format!(".word {}\n", random.u32(..) | 3);
    }
    for text in [
        every_instruction(),
        format!("{noise}_start: nop; .byte 1; .data; .space 40; .ascii \"seven!!\""),
    ] {
        let mut disasm = assert_cmd::cargo_bin_cmd!("lancet");
        disasm.args(["disasm", "-"]).write_stdin(elf_of(&text));
        let listing = disasm.output().unwrap().stdout;
        assert_eq!(elf_of(listing), elf_of(text));
    }
}

#[test]
fn a_damaged_elf_file_is_refused_with_its_cause() {
    let whole = elf_of(REVERSE);
    let error = |bytes: &[u8]| messages("a.out", bytes, &BuildOptions::default());
    for length in 4..HEADER_BYTES + 40 {
        assert!(error(&whole[..length]).contains("cut short"), "{length}");
    }

    // An offset in the headers, the bytes to put there, and what the error must say.
    let patches: [(usize, &[u8], &str); 6] = [
        (18, &[62, 0], "for x86"),
        (4, &[2], "64-bit"),
        (16, &[1], "not been linked"),
        (104, &[0, 0, 0, 0xf0], "asks for 3841 MiB"),
        (
            72,
            &[
                0, 0, 1, 0, 5, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0x20, 0, 0, 0, 0, 0,
                0, 0, 0, 0, 0, 8,
            ],
            "overlap",
        ),
        (60, &[0xfc, 0xff, 0xff, 0xff], "past the last address"),
    ];
    for (offset, bytes, cause) in patches {
        let mut file = whole.clone();
        file[offset..][..bytes.len()].copy_from_slice(bytes);
        assert!(error(&file).contains(cause), "{cause}: {}", error(&file));
    }
}

#[test]
fn an_endless_recursion_overflows_the_stack() {
    let program = program(
        "a.s",
        "_start: addi sp, sp, -2000; sw ra, 0(sp); jal _start",
        &BuildOptions::default(),
    );
    let (_, outcome) = run(&program, Engine::Interpreter, "");
    assert_eq!(fault_of(&outcome), Some(FaultKind::StackOverflow));
}

#[test]
fn compiled_branches_reach_any_distance() {
    let options = BuildOptions::default().target(Target::Rv32).verify(false);
    for statements in [150, 250, 45_000] {
        let body = "write(100001);".repeat(statements);
        let text =
            format!("int i; while (i < 3) {{ if (i == 1) {{ {body} }} i = i + 1; }} write(i);");
        assert_eq!(
            output_of("a.src", text, &options, ""),
            "100001\n".repeat(statements) + "3\n"
        );
    }
}

#[test]
fn spill_slots_reach_any_number() {
    let mut declarations = String::new();
    let mut increments = String::new();
    let mut writes = String::new();
    let mut expected = String::new();
    for n in 0..600 {
        declarations += &format!("int v{n} = {n};");
        increments += &format!("v{n} = v{n} + 1;");
        writes += &format!("write(v{n});");
        expected += &format!("{}\n", n + 1);
    }

    let text = declarations + &increments + &writes;
    let options = BuildOptions::default().target(Target::Rv32);
    assert_eq!(output_of("a.src", text, &options, ""), expected);
}

#[test]
fn a_zero_divisor_of_lance_1_faults_at_its_line() {
    let options = BuildOptions::default().target(Target::Rv32);
    insta::assert_snapshot!(transcript(
        "a.src",
        &options,
        &["int a;\nwrite(1);\nwrite(5 % a);"]
    ));
}

#[test]
fn assembler_errors() {
    let texts = [
        "addi a0, a0, 5000\nadd a0, a1, 3\nlw a0, (sp)\nli r1, 4\nsubi a0, a0, 1\nj: nop\n\
         .section .text\nli a0, 09",
        "_start: beqz a0, 1b\nj dnoe\ndone: beqz a0, far\n.space 5000\n\
         far: addi a0, a0, %pcrel_lo(done)",
    ];
    insta::assert_snapshot!(transcript("a.s", &BuildOptions::default(), &texts));
}

#[test]
fn warnings_and_faults() {
    let texts = [
        "nop",
        "_start: ret",
        "_start: sw a0, 8(t0)",
        "_start: li a7, 4; ecall",
        "_start: nop; .data; .word 7",
        "_start: li a7, 5; ecall; ecall",
    ];
    insta::assert_snapshot!(transcript("a.s", &BuildOptions::default(), &texts));
}
