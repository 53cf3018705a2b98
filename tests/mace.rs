//! MACE's assembler, object files, disassembler and arithmetic.

mod common;

use common::{ENGINES, output_of, program, run, transcript};
use lancet::{BuildOptions, FaultKind, RunOptions, Status};

fn object_of(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    b"LFCM"
        .iter()
        .copied()
        .chain([0; 16])
        .chain(words.into_iter().flat_map(u32::to_le_bytes))
        .collect()
}

/// Each vector is one instruction as the original simulator executed it.
#[test]
fn the_original_simulators_arithmetic_holds_on_both_engines() {
    const LOAD: u32 = 0x9000_0000;
    const XPSW: u32 = 0xbc00_0000;
    const WRITE: u32 = 0xb800_0000;
    const HALT: u32 = 0x9800_0000;
    let hexadecimal = |field: &str| u32::from_str_radix(field, 16).unwrap();
    let vectors: Vec<Vec<u32>> = include_str!("mace-alu.tsv")
        .lines()
        .skip(1)
        .map(|line| line.split('\t').skip(1).map(hexadecimal).collect())
        .collect();
    assert_eq!(vectors.len(), 3971);

    for batch in vectors.chunks(100) {
        let (mut code, mut data, mut expected) = (Vec::new(), Vec::new(), String::new());
        for vector in batch {
            let &[word, a, b, flags_in, result, flags_out] = &vector[..] else {
                panic!("{vector:?}")
            };
            let at = (9 * batch.len() + 1 + data.len()) as u32;
            let (r1, r2, r4, destination) = (1 << 21, 2 << 21, 4 << 21, word & 31 << 21);
            // The operands are loaded after the flags are set, so that compiled code holds them itself.
            code.extend([
                LOAD | r4 | (at + 2),
                XPSW | r4,
                LOAD | r1 | at,
                LOAD | r2 | (at + 1),
                word,
            ]);
            code.extend([0x8400_0000 | r4, XPSW | r4, WRITE | destination, WRITE | r4]);
            data.extend([a, b, flags_in]);
            expected += &format!("{}\n{flags_out}\n", result as i32);
        }
        let program = program(
            "vectors.o",
            object_of(code.into_iter().chain([HALT]).chain(data)),
            &BuildOptions::default(),
        );
        for engine in ENGINES {
            assert_eq!(run(&program, engine, "").0, expected, "{engine:?}");
        }
    }
}

#[test]
fn an_object_file_is_a_header_then_code_then_data() {
    let text =
        ".data x: .word 7 -1 .space 2 .text start: MOVA R2 x ADD (R3) R1 (R2) BEQ start HALT";
    let words = [
        0x8440_0004,
        0x0061_100c,
        0xdc0f_fffe,
        0x9800_0000,
        7,
        u32::MAX,
        0,
        0,
    ];
    assert_eq!(
        program("a.asm", text, &BuildOptions::default())
            .object()
            .unwrap(),
        object_of(words)
    );
}

#[test]
fn disassembly_assembles_to_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random.o");
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut word = || match random.u8(..8) {
            0 => random.u32(..),
            1 => 0,
            2 | 3 => random.u32(48..64) << 26 | random.i32(-9..9) as u32 & 0xf_ffff,
            4 => random.u32(33..38) << 26 | random.u32(..32) << 21 | random.u32(..40),
            5 => random.u32(..) & 0x3fff_f80c,
            _ => random.u32(..) & 0x3fff_ffff | 0x4000_0000,
        };
        let object = object_of([0x8000_0000].into_iter().chain((0..seed).map(|_| word())));
        std::fs::write(&path, &object).unwrap();
        let listing = assert_cmd::cargo_bin_cmd!("lancet")
            .arg("disasm")
            .arg(&path)
            .assert()
            .success()
            .get_output()
            .stdout
            .clone();
        assert_eq!(
            program("again.asm", listing, &BuildOptions::default())
                .object()
                .unwrap(),
            object,
            "seed {seed}"
        );
    }
}

#[test]
fn the_manuals_spellings_are_accepted() {
    let text = ".data\nL1 .word 0\n.text\nLOAD R1 L1\nNOT R2 R1 #0\nNOT: WRITE R2 0\nHALT";
    assert_eq!(
        output_of("a.asm", text, &BuildOptions::default(), ""),
        "1\n"
    );
}

#[test]
fn a_hot_loop_that_rewrites_itself_sees_each_change() {
    let text = "
        .text
               ADDI R1 R0 #20000
        again: ADDI R2 R2 #0
               LOAD R3 again
               ADDI R3 R3 #1
               STORE R3 again
               SUBI R1 R1 #1
               BNE again
               WRITE R2 0
               HALT";
    for engine in ENGINES {
        assert_eq!(
            run(
                &program("a.asm", text, &BuildOptions::default()),
                engine,
                ""
            )
            .0,
            "199990000\n"
        );
    }
}

#[test]
fn the_largest_image_has_4091_words_unless_memory_is_raised() {
    let text = |words: u32| format!(".data .space {} .text HALT", words - 1);
    let status = |words, options| {
        run(
            &program("a.asm", text(words), &options),
            Default::default(),
            "",
        )
        .1
        .status
    };
    assert_eq!(status(4091, BuildOptions::default()), Status::Halted(0));
    assert!(
        matches!(status(4092, BuildOptions::default()), Status::Faulted(fault, _) if fault.kind() == FaultKind::TooLarge)
    );
    assert_eq!(
        status(4092, BuildOptions::default().memory(8192)),
        Status::Halted(0)
    );
}

#[test]
fn a_step_limit_is_exact_after_compiled_code_takes_over() {
    let program = program(
        "a.asm",
        ".text top: ADDI R1 R1 #1 BT top",
        &BuildOptions::default(),
    );
    let outcome = program
        .run(
            &RunOptions::default().max_steps(3_000_001),
            &mut std::io::empty(),
            &mut std::io::sink(),
        )
        .unwrap();
    assert_eq!(outcome.executed, 3_000_001);
    assert!(matches!(outcome.status, Status::LimitReached(_)));
}

#[test]
fn assembler_errors() {
    insta::assert_snapshot!(transcript(
        "a.asm",
        &BuildOptions::default(),
        &[
            ".text\nADD R1 R0 #5\nADDI R32 R0 #1\nADDI R1 R0 #70000\nMOVE R1 R2\nBT lop\nloop: HALT R1",
            ".text\nADD R1, R2, R3\nWRITE R1\nHALT ; stop and return",
            ".data\nx: .word 09\nx: .space -1\nsub: .word 1\nNOP\n.text\nBT x",
            ".text\na:\nb: Halt\nADDI R1 R0 #–1",
            ".data\n.word 1",
            "",
        ]
    ));
}

#[test]
fn faults() {
    insta::assert_snapshot!(transcript(
        "a.asm",
        &BuildOptions::default(),
        &[
            ".text\nREAD R1 0\nWRITE R1 0\nDIV R3 R1 R2\nHALT",
            ".text\nMOVA R1 5000\nADD (R1) R0 R0\nHALT",
            ".text\nREAD R1 0\nREAD R1 0\nHALT",
            ".text\nNOP\nBT 7",
            ".data\n.word 0\n.text\nNOP",
            ".text\nSPCL R1 R2 R3",
            ".data\n.space 5000\n.text\nHALT",
            "LFCM\0\0",
        ]
    ));
}
