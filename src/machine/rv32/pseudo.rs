//! Pseudo-instructions: other spellings of one or two real instructions.

use super::{Instruction, Opcode as Real, Register};
use crate::machine::table::mnemonic_table;

// The form of each is the placeholders for its operands.
mnemonic_table! {
    &'static str;

    Nop = "nop", "", "`addi zero, zero, 0`";
    Li = "li", "rd, value", "`addi rd, zero, value` if that fits, else `lui` and `addi`";
    La = "la", "rd, label", "`auipc` and `addi`";
    J = "j", "label", "`jal zero, label`";
    Bgt = "bgt", "rs1, rs2, label", "`blt rs2, rs1, label`";
    Ble = "ble", "rs1, rs2, label", "`bge rs2, rs1, label`";
    Bgtu = "bgtu", "rs1, rs2, label", "`bltu rs2, rs1, label`";
    Bleu = "bleu", "rs1, rs2, label", "`bgeu rs2, rs1, label`";
    Beqz = "beqz", "rs1, label", "`beq rs1, zero, label`";
    Bnez = "bnez", "rs1, label", "`bne rs1, zero, label`";
    Bltz = "bltz", "rs1, label", "`blt rs1, zero, label`";
    Bgez = "bgez", "rs1, label", "`bge rs1, zero, label`";
    Bgtz = "bgtz", "rs1, label", "`blt zero, rs1, label`";
    Blez = "blez", "rs1, label", "`bge zero, rs1, label`";

    Mv = "mv", "rd, rs1", "`addi rd, rs1, 0` (GNU)";
    Not = "not", "rd, rs1", "`xori rd, rs1, -1` (GNU)";
    Neg = "neg", "rd, rs1", "`sub rd, zero, rs1` (GNU)";
    Seqz = "seqz", "rd, rs1", "`sltiu rd, rs1, 1` (GNU)";
    Snez = "snez", "rd, rs1", "`sltu rd, zero, rs1` (GNU)";
    Jr = "jr", "rs1", "`jalr zero, 0(rs1)` (GNU)";
    Ret = "ret", "", "`jalr zero, 0(ra)` (GNU)";
    Call = "call", "label", "`auipc ra` and `jalr ra` (GNU)";
}

impl Opcode {
    /// The instruction with placeholders for its operands.
    pub fn syntax(self) -> String {
        let syntax = format!("{} {}", self.mnemonic(), self.form());
        syntax.trim_end().to_owned()
    }

    /// ACSE 2 lacks these, so its programs may use their names for labels.
    pub fn is_gnu(self) -> bool {
        self as usize >= Self::Mv as usize
    }

    /// The instruction that this stands for, or the second of two, given its operands as they were
    /// written. An operand that is not written is 0, so `bgtz a0` can share a row with `bgt`.
    pub fn meant(self, written: Instruction) -> Instruction {
        let Instruction { rd, rs1, rs2, .. } = written;
        let zero = Register::ZERO;
        match self {
            Self::Nop | Self::Li | Self::Mv => real(Real::Addi, rd, rs1, zero, written.immediate),
            Self::La => real(Real::Addi, rd, rd, zero, 0),
            Self::J => real(Real::Jal, zero, zero, zero, 0),
            Self::Bgt | Self::Bgtz => real(Real::Blt, zero, rs2, rs1, 0),
            Self::Ble | Self::Blez => real(Real::Bge, zero, rs2, rs1, 0),
            Self::Bgtu => real(Real::Bltu, zero, rs2, rs1, 0),
            Self::Bleu => real(Real::Bgeu, zero, rs2, rs1, 0),
            Self::Beqz => real(Real::Beq, zero, rs1, zero, 0),
            Self::Bnez => real(Real::Bne, zero, rs1, zero, 0),
            Self::Bltz => real(Real::Blt, zero, rs1, zero, 0),
            Self::Bgez => real(Real::Bge, zero, rs1, zero, 0),
            Self::Not => real(Real::Xori, rd, rs1, zero, -1),
            Self::Neg => real(Real::Sub, rd, zero, rs1, 0),
            Self::Seqz => real(Real::Sltiu, rd, rs1, zero, 1),
            Self::Snez => real(Real::Sltu, rd, zero, rs1, 0),
            Self::Jr => real(Real::Jalr, zero, rs1, zero, 0),
            Self::Ret => real(Real::Jalr, zero, Register::RA, zero, 0),
            Self::Call => real(Real::Jalr, Register::RA, Register::RA, zero, 0),
        }
    }
}

fn real(opcode: Real, rd: Register, rs1: Register, rs2: Register, immediate: i32) -> Instruction {
    Instruction {
        opcode,
        rd,
        rs1,
        rs2,
        immediate,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_page_is_true() {
        let rows = Opcode::ALL
            .iter()
            .map(|opcode| (opcode.syntax(), opcode.meaning()));
        crate::machine::table::assert_documented(include_str!("../../../docs/rv32.md"), rows);
    }
}
