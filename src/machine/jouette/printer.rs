//! Prints Jouette instructions.

use super::{Image, Instruction, Kind};
use crate::machine::real;

impl Image {
    /// Each operand as the original lists it: labels as the numbers of their instructions, and
    /// reals as by `%f`.
    pub fn operand_texts(&self, instruction: Instruction) -> Vec<String> {
        let mut texts = Vec::new();
        for (kind, value) in instruction.typed_operands() {
            texts.push(match kind {
                Kind::Integer | Kind::Label => value.to_string(),
                Kind::Real => real::to_text(real::from_bits(value)),
                _ => self.registers[value as usize].clone(),
            });
        }
        texts
    }

    /// An instruction as assembly, such as `ADDI R1,R2,3`.
    pub fn text(&self, instruction: Instruction) -> String {
        let mnemonic = instruction.opcode.mnemonic();
        let operands = self.operand_texts(instruction).join(",");
        format!("{mnemonic} {operands}").trim_end().to_owned()
    }
}
