//! Counts the registers that a program's instructions name. Some courses give marks for using few.

use std::collections::BTreeSet;

use super::{Image, Program};
use crate::machine::{LineTable, mace, rv32, umachine};

impl Program {
    /// How many different registers the instructions name, whether or not those instructions ever run.
    pub(crate) fn register_count(&self) -> usize {
        match &self.image {
            Image::Mace(words, _) => mace_registers(words, &self.lines).len(),
            Image::Rv32(image) => rv32_registers(image).len(),
            Image::Jouette(image) => image.registers.len(),
            Image::UMachine(image) => umachine_registers(image).len(),
        }
    }
}

fn mace_registers(words: &[u32], lines: &LineTable) -> BTreeSet<u8> {
    let mut registers = BTreeSet::new();
    for &word in mace_code(words, lines) {
        let instruction = mace::Instruction(word);
        match instruction.opcode().form() {
            mace::Form::Ternary => {
                registers.extend([instruction.d(), instruction.a(), instruction.b()])
            }
            mace::Form::Binary => registers.extend([instruction.d(), instruction.a()]),
            mace::Form::Unary => registers.extend([instruction.d()]),
            mace::Form::Branch | mace::Form::Bare => {}
        }
    }
    registers
}

/// The words that come before the data. An object file does not say where that is, so there the last `HALT` ends them.
fn mace_code<'a>(words: &'a [u32], lines: &LineTable) -> &'a [u32] {
    if let Some((addresses, _)) = lines.instructions().next_back() {
        return words.get(..addresses.end as usize).unwrap_or(words);
    }
    match words
        .iter()
        .rposition(|&word| mace::Instruction(word).opcode() == mace::Opcode::Halt)
    {
        Some(last_halt) => &words[..last_halt],
        None => words,
    }
}

fn rv32_registers(image: &rv32::Image) -> Vec<rv32::Register> {
    let mut registers = Vec::new();
    for segment in image.segments.iter().filter(|segment| segment.is_code) {
        let (words, _) = image.file[segment.contents.clone()].as_chunks::<4>();
        for &word in words {
            let Some(instruction) = rv32::Instruction::decode(u32::from_le_bytes(word)) else {
                continue;
            };
            let format = instruction.opcode.format();
            let operands = [
                (format.has_rd(), instruction.rd),
                (format.has_rs1(), instruction.rs1),
                (format.has_rs2(), instruction.rs2),
            ];
            for (is_present, register) in operands {
                if is_present && !registers.contains(&register) {
                    registers.push(register);
                }
            }
        }
    }
    registers
}

fn umachine_registers(image: &umachine::Image) -> BTreeSet<u8> {
    use umachine::Operand::{Cell, Indirect, Register};
    let mut registers = BTreeSet::new();
    for instruction in &image.code {
        for operand in instruction.operands {
            if let Register(register) | Cell(_, register) | Indirect(_, register) = operand {
                registers.insert(register);
            }
        }
    }
    registers
}

#[cfg(test)]
mod tests {
    use crate::{BuildOptions, build};

    fn count(name: &str, text: impl AsRef<[u8]>) -> usize {
        build(name, text, &BuildOptions::default())
            .program()
            .unwrap()
            .register_count()
    }

    #[test]
    fn each_register_counts_once_and_data_is_not_code() {
        let mace = ".data\nx: .word 123456789\n.text\nADD R1 R2 R2\nADDI R2 R0 #4\nHALT\n";
        assert_eq!(count("a.asm", mace), 3);
        let object = build("a.asm", mace, &BuildOptions::default())
            .program()
            .unwrap()
            .object()
            .unwrap();
        assert_eq!(count("a.o", object), 3);
        assert_eq!(count("a.s", ".text\nadd t0, t1, t1\nsw t0, 0(sp)\n"), 3);
        assert_eq!(count("a.ass", "ADD R7,R7,R90\nHALT\n"), 2);
        assert_eq!(count("a.uc", "MOV SP D0\nPUSH 0(D1)\nHLT\n"), 3);
    }
}
