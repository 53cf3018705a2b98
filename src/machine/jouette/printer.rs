//! Prints Jouette instructions.

use super::{Image, Instruction, Kind};
use crate::machine::real;

impl Image {
    /// Each operand as the original lists it: labels as the numbers of their instructions, and reals as by `%f`.
    pub fn operand_texts(&self, instruction: Instruction) -> Vec<String> {
        let text = |(kind, value): (Kind, i32)| match kind {
            Kind::Integer | Kind::Label => value.to_string(),
            Kind::Real => real::to_text(real::from_bits(value)),
            _ => self.registers[value as usize].clone(),
        };
        instruction.typed_operands().map(text).collect()
    }

    pub fn text(&self, instruction: Instruction) -> String {
        format!(
            "{} {}",
            instruction.opcode.mnemonic(),
            self.operand_texts(instruction).join(",")
        )
        .trim_end()
        .to_owned()
    }
}
