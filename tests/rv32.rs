//! RV32IM: its assembler beside GNU's, ELF files, the disassembler, and compiled code that must reach far.

mod common;

use std::fs;
use std::process::Command;

use common::{ENGINES, has_tool, output_of, program, rendered, run, transcript};
use lancet::{BuildOptions, FaultKind, Status, Target};

/// Where the text starts in one of our ELF files.
const HEADER_BYTES: usize = 276;
const REVERSE: &str = include_str!("../examples/reverse.s");

fn elf_of(text: impl AsRef<[u8]>) -> Vec<u8> {
    program("a.s", text, &BuildOptions::default())
        .object()
        .unwrap()
}

/// Assembles and links with GNU's tools, if they are installed.
fn gnu(text: &str, link_options: &[&str]) -> Option<Vec<u8>> {
    let folder = has_tool("riscv64-unknown-elf-as").then(|| tempfile::tempdir().unwrap())?;
    let tool = |name: &str, words: &[&str]| {
        let done = Command::new(format!("riscv64-unknown-elf-{name}"))
            .args(words)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(
            done.status.success(),
            "{}",
            String::from_utf8_lossy(&done.stderr)
        );
    };
    fs::write(
        folder.path().join("a.s"),
        format!(".globl _start\n{text}\n"),
    )
    .unwrap();
    tool("as", &["-march=rv32im", "-mabi=ilp32", "a.s", "-o", "a.o"]);
    tool(
        "ld",
        &[&["-m", "elf32lriscv", "a.o", "-o", "a.out"], link_options].concat(),
    );
    if link_options.contains(&"--no-relax") {
        tool("objcopy", &["-O", "binary", "a.out"]);
    }
    fs::read(folder.path().join("a.out")).ok()
}

/// Every form in the reference page's tables, several times over with random operands.
fn every_instruction() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let page = include_str!("../docs/rv32.md")
        .split_once("## Instructions")
        .unwrap()
        .1;
    let forms = page
        .split("## System")
        .next()
        .unwrap()
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let mut text = String::from("_start:\n");
    for (number, form) in forms.flat_map(|form| [form; 8]).enumerate() {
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
        let line = operands
            .iter()
            .fold(form.to_owned(), |line, (name, operand)| {
                line.replace(name, operand)
            });
        text += &format!("L{number}: {line}\n");
    }
    text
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
        "_start: la a1, big; lw a0, small; sw a0, 2000(a1); lw a0, 2000(a1); li a7, 1; ecall; li a7, 10; ecall
        .data; .space 3000; small: .word 42; .bss; big: .space 4000";
    for (text, expected) in [(REVERSE, "6\n5\n"), (with_data, "42")] {
        if let Some(elf) = gnu(text, &[]) {
            let program = program("a.out", elf, &BuildOptions::default());
            ENGINES
                .into_iter()
                .for_each(|engine| assert_eq!(run(&program, engine, "2 5 6").0, expected));
        }
    }
}

#[test]
fn disassembly_assembles_to_the_same_bytes() {
    let mut random = fastrand::Rng::with_seed(2);
    let noise: String = (0..300)
        .map(|_| format!(".word {}\n", random.u32(..) | 3))
        .collect();
    for text in [
        every_instruction(),
        format!("{noise}_start: nop; .byte 1; .data; .space 40; .ascii \"seven!!\""),
    ] {
        let mut disasm = assert_cmd::cargo_bin_cmd!("lancet");
        let listing = disasm
            .args(["disasm", "-"])
            .write_stdin(elf_of(&text))
            .output()
            .unwrap()
            .stdout;
        assert_eq!(elf_of(listing), elf_of(text));
    }
}

#[test]
fn a_damaged_elf_file_is_refused_with_its_cause() {
    let whole = elf_of(REVERSE);
    let error = |bytes: &[u8]| rendered(&lancet::build("a.out", bytes, &BuildOptions::default()));
    (4..HEADER_BYTES + 40)
        .for_each(|length| assert!(error(&whole[..length]).contains("cut short"), "{length}"));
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
    let status = run(&program, ENGINES[0], "").1.status;
    assert!(
        matches!(status, Status::Faulted(fault, _) if fault.kind() == FaultKind::StackOverflow)
    );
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
    let each = |statement: fn(usize) -> String| (0..600).map(statement).collect::<String>();
    let text = each(|n| format!("int v{n} = {n};"))
        + &each(|n| format!("v{n} = v{n} + 1;"))
        + &each(|n| format!("write(v{n});"));
    let output = output_of(
        "a.src",
        text,
        &BuildOptions::default().target(Target::Rv32),
        "",
    );
    assert_eq!(output, each(|n| format!("{}\n", n + 1)));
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
    insta::assert_snapshot!(transcript(
        "a.s",
        &BuildOptions::default(),
        &[
            "addi a0, a0, 5000\nadd a0, a1, 3\nlw a0, (sp)\nli r1, 4\nsubi a0, a0, 1\nj: nop\n.section .text\nli a0, 09",
            "_start: beqz a0, 1b\nj dnoe\ndone: beqz a0, far\n.space 5000\nfar: addi a0, a0, %pcrel_lo(done)",
        ]
    ));
}

#[test]
fn warnings_and_faults() {
    insta::assert_snapshot!(transcript(
        "a.s",
        &BuildOptions::default(),
        &[
            "nop",
            "_start: ret",
            "_start: sw a0, 8(t0)",
            "_start: li a7, 4; ecall",
            "_start: nop; .data; .word 7",
            "_start: li a7, 5; ecall; ecall",
        ]
    ));
}
