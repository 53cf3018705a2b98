//! What the uMachine's assembler and machine tell a student. `tests/cases/ucode` covers what they
//! compute.

use lancet::{BuildOptions, Stage, Target};

use crate::common::{messages, output_of, transcript};

#[test]
fn assembler_errors() {
    let texts = [
        "PUSH 5\nPUSH #4e10\nADD #1 #2 #3\nMOV #1\nPOP (D0)\nWRTLNS D0\nADDSP\nMOV #1 D11",
        "L1\nL2: HLT\nloop:\nBR L2000\nWRT #\"a\\q\"\nWRT #“a”\nPSUH D1",
    ];
    insta::assert_snapshot!(transcript("a.uc", &BuildOptions::default(), &texts));
}

#[test]
fn warnings_and_faults() {
    let texts = [
        "WRTLN #\"a\" ; prints \"a\"\nBEQ #1 #2 L9",
        "PUSH #1\nPUSH #2.5\nADDS",
        "ADD #1.0 #2.5 D0",
        "PUSH 0(D1)",
        "CALL L1\nHLT\nL1:\nPUSH #2\nCALL L1",
        "PUSH #40\nRET",
        "WRTS",
        "PUSH #1",
    ];
    insta::assert_snapshot!(transcript("a.uc", &BuildOptions::default(), &texts));
}

#[test]
fn a_string_can_be_read_from_the_line_after_a_number() {
    let text = "RD D0\nRDS D1\nRDS D2\nWRT D2\nWRT D1\nHLT";
    let input = "1\ntwo words\nthree";
    let output = output_of("a.uc", text, &BuildOptions::default(), input);
    assert_eq!(output, "threetwo words");
}

#[test]
fn a_program_that_is_too_large_is_told_of_memory() {
    let options = BuildOptions::default().target(Target::UMachine);
    let cases = [
        ("a.uc", "PUSH #1\nPOP D0\n".repeat(600) + "HLT\n"),
        ("a.src", "write(1);".repeat(1100)),
        ("a.src", "int v[2000]; v[1] = 1;".into()),
    ];
    for (name, text) in cases {
        let only_assembly = options.clone().stop_after(Stage::Asm);
        assert!(messages(name, &text, &only_assembly).contains("--memory"));

        let larger = options.clone().memory(2048);
        assert!(lancet::build(name, &text, &larger).program().is_some());
    }
}
