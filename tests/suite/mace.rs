//! MACE's assembler, object files, disassembler and arithmetic.

use lancet::{BuildOptions, Engine, FaultKind, Outcome, RunOptions, Status};

use crate::common::{ENGINES, fault_of, output_of, program, run, transcript};

/// An object file: a header of 20 bytes, and then the words.
fn object_of(words: &[u32]) -> Vec<u8> {
    let mut bytes = b"LFCM".to_vec();
    bytes.extend([0; 16]);
    for word in words {
        bytes.extend(word.to_le_bytes());
    }
    bytes
}

/// The object file that some assembly gives.
fn assembled(name: &str, text: impl AsRef<[u8]>) -> Vec<u8> {
    let program = program(name, text, &BuildOptions::default());
    program.object().unwrap()
}

/// One instruction as the original simulator executed it, with `a` in R1 and `b` in R2.
struct Vector {
    word: u32,
    a: u32,
    b: u32,
    flags_in: u32,
    result: u32,
    flags_out: u32,
}

impl Vector {
    /// Reads a row of the table: a name, and then the fields in hexadecimal.
    fn read(row: &str) -> Self {
        let hexadecimal = |field| u32::from_str_radix(field, 16).unwrap();
        let fields: Vec<u32> = row.split('\t').skip(1).map(hexadecimal).collect();
        let [word, a, b, flags_in, result, flags_out] = fields[..] else {
            panic!("{row}");
        };
        Self {
            word,
            a,
            b,
            flags_in,
            result,
            flags_out,
        }
    }
}

/// A program that executes each vector, and prints the result and the flags.
fn words_that_execute(vectors: &[Vector]) -> Vec<u32> {
    const MOVA: u32 = 0x8400_0000;
    const LOAD: u32 = 0x9000_0000;
    const XPSW: u32 = 0xbc00_0000;
    const WRITE: u32 = 0xb800_0000;
    const HALT: u32 = 0x9800_0000;
    const R1: u32 = 1 << 21;
    const R2: u32 = 2 << 21;
    const R4: u32 = 4 << 21;
    const REGISTER_FIELD: u32 = 31 << 21;

    // The data comes after nine instructions for each vector, and a HALT.
    let data_start = 9 * vectors.len() + 1;
    let mut code = Vec::new();
    let mut data = Vec::new();
    for vector in vectors {
        let at = (data_start + data.len()) as u32;
        data.extend([vector.a, vector.b, vector.flags_in]);

        // The operands are loaded after the flags are set, so that compiled code holds them itself.
        code.extend([LOAD | R4 | (at + 2), XPSW | R4]);
        code.extend([LOAD | R1 | at, LOAD | R2 | (at + 1)]);
        code.push(vector.word);

        // XPSW exchanges the flags with a register.
        let destination = vector.word & REGISTER_FIELD;
        code.extend([MOVA | R4, XPSW | R4, WRITE | destination, WRITE | R4]);
    }
    code.push(HALT);
    [code, data].concat()
}

#[test]
fn the_original_simulators_arithmetic_holds_on_both_engines() {
    let rows = include_str!("../mace-alu.tsv").lines().skip(1);
    let vectors: Vec<Vector> = rows.map(Vector::read).collect();
    assert_eq!(vectors.len(), 3971);

    // All of them at once would not fit in MACE's memory.
    for batch in vectors.chunks(100) {
        let mut expected = String::new();
        for vector in batch {
            expected += &format!("{}\n{}\n", vector.result as i32, vector.flags_out);
        }

        let object = object_of(&words_that_execute(batch));
        let program = program("vectors.o", object, &BuildOptions::default());
        for engine in ENGINES {
            let (output, _) = run(&program, engine, "");
            assert_eq!(output, expected, "{engine:?}");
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
    assert_eq!(assembled("a.asm", text), object_of(&words));
}

#[test]
fn disassembly_assembles_to_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random.o");
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        // A NOP comes first, so that there is always some code.
        let mut words = vec![0x8000_0000];
        for _ in 0..seed {
            words.push(random_word(&mut random));
        }
        let object = object_of(&words);
        std::fs::write(&path, &object).unwrap();

        let mut command = assert_cmd::cargo_bin_cmd!("lancet");
        let done = command.arg("disasm").arg(&path).assert().success();
        let listing = &done.get_output().stdout;
        assert_eq!(assembled("again.asm", listing), object, "seed {seed}");
    }
}

/// Most of these words are instructions, which few wholly random ones would be.
fn random_word(random: &mut fastrand::Rng) -> u32 {
    match random.u8(..8) {
        0 => random.u32(..),
        1 => 0,
        // A short branch.
        2 | 3 => random.u32(48..64) << 26 | random.i32(-9..9) as u32 & 0xf_ffff,
        // A register and an address in or near the program.
        4 => random.u32(33..38) << 26 | random.u32(..32) << 21 | random.u32(..40),
        // Three registers.
        5 => random.u32(..) & 0x3fff_f80c,
        // Two registers and a constant.
        _ => random.u32(..) & 0x3fff_ffff | 0x4000_0000,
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
        let program = program("a.asm", text, &BuildOptions::default());
        let (output, _) = run(&program, engine, "");
        assert_eq!(output, "199990000\n");
    }
}

#[test]
fn the_largest_image_has_4091_words_unless_memory_is_raised() {
    let usual = BuildOptions::default();
    assert_eq!(run_image(4091, &usual).status, Status::Halted(0));
    assert_eq!(
        fault_of(&run_image(4092, &usual)),
        Some(FaultKind::TooLarge)
    );

    let raised = BuildOptions::default().memory(8192);
    assert_eq!(run_image(4092, &raised).status, Status::Halted(0));
}

/// Runs a program of this many words, which only halts.
fn run_image(words: u32, options: &BuildOptions) -> Outcome {
    let text = format!(".data .space {} .text HALT", words - 1);
    let (_, outcome) = run(&program("a.asm", text, options), Engine::default(), "");
    outcome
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
    let texts = [
        ".text\nADD R1 R0 #5\nADDI R32 R0 #1\nADDI R1 R0 #70000\nMOVE R1 R2\nBT lop\nloop: HALT R1",
        ".text\nADD R1, R2, R3\nWRITE R1\nHALT ; stop and return",
        ".data\nx: .word 09\nx: .space -1\nsub: .word 1\nNOP\n.text\nBT x",
        ".text\na:\nb: Halt\nADDI R1 R0 #–1",
        ".data\n.word 1",
        "",
    ];
    insta::assert_snapshot!(transcript("a.asm", &BuildOptions::default(), &texts));
}

#[test]
fn faults() {
    let texts = [
        ".text\nREAD R1 0\nWRITE R1 0\nDIV R3 R1 R2\nHALT",
        ".text\nMOVA R1 5000\nADD (R1) R0 R0\nHALT",
        ".text\nREAD R1 0\nREAD R1 0\nHALT",
        ".text\nNOP\nBT 7",
        ".data\n.word 0\n.text\nNOP",
        ".text\nSPCL R1 R2 R3",
        ".data\n.space 5000\n.text\nHALT",
        "LFCM\0\0",
    ];
    insta::assert_snapshot!(transcript("a.asm", &BuildOptions::default(), &texts));
}
