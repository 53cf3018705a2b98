//! What Jouette's assembler and machine tell a student. `tests/cases/jouette` covers what they
//! compute.

use lancet::BuildOptions;

use crate::common::{output_of, transcript};

#[test]
fn assembler_errors() {
    let texts = [
        "MOVIR R1,5\nADDI R1,R0,-1000000000\nADD R1,R2,3\nJUMP TOP\nMOV R1,R2\nWR\nHALT # done",
        "loop_1: NOP\ninf: NOP\nlongestlabel: NOP\nDATA 256\nWR,R1\nJMP DNOE\nDONE: ADDI R1,R0,−1",
    ];
    insta::assert_snapshot!(transcript("a.ass", &BuildOptions::default(), &texts));
}

#[test]
fn warnings_and_faults() {
    let texts = [
        "RD R1\nRD R01\nHALT",
        "MOVIR R1,2.5\nSTORE R1,R0,2\nHALT\nDATA 0\nDATA 0\nDATA 0\nDATA 0",
        "LOAD R1,R0,0",
        "WRS 0\nDATA 65",
        "ADDI R1,R0,2147483648\nDIVI R1,R1,-1",
        "ADDI R1,R0,9\nJUMP R1",
        "NOP",
    ];
    insta::assert_snapshot!(transcript("a.ass", &BuildOptions::default(), &texts));
}

#[test]
fn xori_is_exclusive_or() {
    let text = "ADDI R1,R0,12\nXORI R1,R1,10\nWR R1\nHALT";
    assert_eq!(output_of("a.ass", text, &BuildOptions::default(), ""), "6");
}
