//! The programs of `routines`, on each machine.

use fastrand::Rng;

use super::routines::{self, Phrases};
use crate::machine::jouette::{self, Jouette};
use crate::machine::mace::{self, Mace, Version};
use crate::machine::rv32::{self, Rv32, Rv32Dialect};
use crate::machine::umachine::{self, UMachine};
use crate::source::{Diagnostics, Source};

pub fn mace_with_calls(random: &mut Rng) -> Mace {
    let (image, _) = assembled(&MACE, random, |source, diagnostics| {
        mace::assemble(source, Version::Acse1_2, diagnostics)
    });
    let memory_words = image.len() + 8;
    Mace::load(&image, memory_words, Version::Acse1_2).unwrap()
}

pub fn rv32_with_calls(dialect: Rv32Dialect, random: &mut Rng) -> Rv32 {
    // The other dialects forbid writes to code.
    let mut phrases = RV32;
    if dialect != Rv32Dialect::Acse {
        phrases.swap = None;
    }
    let (image, _) = assembled(&phrases, random, |source, diagnostics| {
        rv32::assemble(source, dialect, false, diagnostics)
    });
    Rv32::load(&image)
}

pub fn jouette_with_calls(random: &mut Rng) -> Jouette {
    let (mut image, _) = assembled(&JOUETTE, random, jouette::assemble);
    image.data = vec![0; 512];
    Jouette::load(image.into())
}

pub fn umachine_with_calls(random: &mut Rng) -> UMachine {
    let (image, _) = assembled(&UMACHINE, random, |source, diagnostics| {
        umachine::assemble(source, 1 << 16, diagnostics)
    });
    UMachine::load(image.into(), 128)
}

fn assembled<T>(
    phrases: &Phrases,
    random: &mut Rng,
    assemble: impl Fn(&Source, &mut Diagnostics) -> T,
) -> T {
    let text = routines::program(phrases, random);
    let source = Source::new("random", &text).unwrap();
    let mut diagnostics = Diagnostics::default();
    let result = assemble(&source, &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{text}\n{diagnostics:?}");
    result
}

// On each machine, a branch first stirs the first register, so that it goes either way.

const MACE: Phrases = Phrases {
    start: ".data\nstack: .space 200\ncell: .word 5\n.text\nMOVA R30 cell\nMOVA R9 cell\n",
    label: "{label}: ",
    refuel: "ADDI R8 R0 #{number}\n",
    use_fuel: "SUBI R8 R8 #1\nBLT {label}\n",
    work: &[
        "ADDI R2 R2 #{number}\n",
        "SUB R3 R3 R1\n",
        "MUL R2 R2 R3\n",
        "ADD (R9) R2 R3\n",
        "EORB R3 R2 (R9)\n",
        "SLT R4 0\n",
        "WRITE R2 0\n",
    ],
    jump: "BT {label}\n",
    branch: "MULI R1 R1 #1021\nADDI R1 R1 #{number}\nBMI {label}\n",
    calls: &["JSR R30 {label}\n"],
    enter_routine: "SUBI R30 R30 #1\nADD (R30) R3 R0\n",
    leave_routine: "ADD R3 R0 (R30)\nADDI R30 R30 #1\nRET R30 0\n",
    computed_jump: Some((
        "MOVA R6 {label}\n",
        "SUBI R30 R30 #1\nADD (R30) R6 R0\nRET R30 0\n",
    )),
    swap: Some("LOAD R6 {label}\nLOAD R7 {other}\nSTORE R6 {other}\nSTORE R7 {label}\n"),
    end: "HALT\n",
};

const RV32: Phrases = Phrases {
    start: ".data\ncell: .word 5, 6\n.text\n.global _start\n_start: la s1, cell\nli s3, 1021\n",
    label: "{label}: ",
    refuel: "li s2, {number}\n",
    use_fuel: "addi s2, s2, -1\nblt s2, zero, {label}\n",
    work: &[
        "addi a2, a2, {number}\n",
        "sub a3, a3, a1\n",
        "mul a2, a2, a3\n",
        "sw a2, 0(s1)\n",
        "lh a3, 2(s1)\n",
        "sw a3, 4(sp)\n",
        // The pointer moves between the stack and the data.
        "addi s1, sp, 4\n",
        "la s1, cell\n",
    ],
    jump: "j {label}\n",
    branch: "mul a1, a1, s3\naddi a1, a1, {number}\nblt a1, zero, {label}\n",
    calls: &["jal {label}\n", "la t0, {label}\njalr ra, t0, 0\n"],
    enter_routine: "addi sp, sp, -16\nsw ra, 12(sp)\nsw s1, 8(sp)\n",
    leave_routine: "lw s1, 8(sp)\nlw ra, 12(sp)\naddi sp, sp, 16\njalr zero, ra, 0\n",
    computed_jump: Some(("la t1, {label}\n", "jalr zero, t1, 0\n")),
    swap: Some(
        "la t0, {label}\nla t1, {other}\nlw t2, 0(t0)\nlw t3, 0(t1)\nsw t2, 0(t1)\nsw t3, 0(t0)\n",
    ),
    end: "",
};

const JOUETTE: Phrases = Phrases {
    start: "XOR R0,R0,R0\nADDI R1,R0,1\nADDI R2,R0,2\nADDI R3,R0,3\nADDI R30,R0,8\n",
    label: "{label}: ",
    refuel: "ADDI R8,R0,{number}\n",
    use_fuel: "SUBI R8,R8,1\nBLTZ R8,{label}\n",
    work: &[
        "ADDI R2,R2,{number}\n",
        "SUB R3,R3,R1\n",
        "MUL R2,R2,R3\n",
        "STORE R2,R0,4\n",
        "LOAD R3,R0,4\n",
        "WR R2\n",
    ],
    jump: "JMP {label}\n",
    branch: "MULI R1,R1,1021\nADDI R1,R1,{number}\nBLTZ R1,{label}\n",
    calls: &["IADDR R31,{other}\nJMP {label}\n{other}: NOP\n"],
    enter_routine: "STORE R31,R30,0\nADDI R30,R30,4\n",
    leave_routine: "SUBI R30,R30,4\nLOAD R31,R30,0\nJUMP R31\n",
    computed_jump: Some(("IADDR R6,{label}\n", "JUMP R6\n")),
    swap: None,
    end: "HALT\n",
};

/// Only `RET` has a computed target here, and code is not in memory.
const UMACHINE: Phrases = Phrases {
    start: "MOV SP D0\nPUSH #5\nMOV #1 D1\nMOV #2 D2\nMOV SP D3\n",
    label: "{label}:\n",
    refuel: "MOV #{number} D8\n",
    use_fuel: "SUB D8 #1 D8\nBLT D8 #0 {label}\n",
    work: &[
        "ADD D2 #{number} D2\n",
        "PUSH D2\nPUSH D1\nSUBS\nPOP 0(D0)\n",
        "MUL 0(D0) 1(D3) D2\n",
        "MOV D1 1(D3)\n",
        "PUSH D2\nCASTSF\nPOP D4\n",
        "WRTLN D2\n",
    ],
    jump: "BR {label}\n",
    branch: "MUL D1 #1021 D1\nADD D1 #{number} D1\nBLT D1 #0 {label}\n",
    calls: &["CALL {label}\n"],
    enter_routine: "PUSH D3\nSUB SP #1 D3\nPUSH D2\n",
    leave_routine: "POP D2\nPOP D3\nRET\n",
    computed_jump: None,
    swap: None,
    end: "HLT\n",
};
