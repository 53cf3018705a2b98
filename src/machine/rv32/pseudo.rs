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

    Tail = "tail", "label", "`auipc t1` and `jalr zero` (not ACSE)";
    Lla = "lla", "rd, label", "`la` (not ACSE)";
    B = "b", "label", "`j` (not ACSE)";
    Sgt = "sgt", "rd, rs1, rs2", "`slt rd, rs2, rs1` (not ACSE)";
    Sgtu = "sgtu", "rd, rs1, rs2", "`sltu rd, rs2, rs1` (not ACSE)";
    Sgtz = "sgtz", "rd, rs1", "`slt rd, zero, rs1` (not ACSE)";
    Sltz = "sltz", "rd, rs1", "`slt rd, rs1, zero` (not ACSE)";
    Seq = "seq", "rd, rs1, rs2", "`sub`, then `seqz` (not ACSE)";
    Sne = "sne", "rd, rs1, rs2", "`sub`, then `snez` (not ACSE)";
    Sge = "sge", "rd, rs1, rs2", "`slt`, then `xori rd, rd, 1` (not ACSE)";
    Sgeu = "sgeu", "rd, rs1, rs2", "`sltu`, then `xori rd, rd, 1` (not ACSE)";
    Sle = "sle", "rd, rs1, rs2", "`sgt`, then `xori rd, rd, 1` (not ACSE)";
    Sleu = "sleu", "rd, rs1, rs2", "`sgtu`, then `xori rd, rd, 1` (not ACSE)";
    SextB = "sext.b", "rd, rs1", "`slli` and `srai` by 24 (not ACSE)";
    SextH = "sext.h", "rd, rs1", "`slli` and `srai` by 16 (not ACSE)";
    ZextB = "zext.b", "rd, rs1", "`andi rd, rs1, 255` (not ACSE)";
    ZextH = "zext.h", "rd, rs1", "`slli` and `srli` by 16 (not ACSE)";
    Fence = "fence", "", "nothing (not ACSE)";
    FenceI = "fence.i", "", "nothing (not ACSE)";
    Unimp = "unimp", "", "an illegal instruction (not ACSE)";
}

impl Opcode {
    /// The instruction with placeholders for its operands.
    pub fn syntax(self) -> String {
        let syntax = format!("{} {}", self.mnemonic(), self.form());
        syntax.trim_end().to_owned()
    }

    /// ACSE 2 itself has only these, so its programs may use the others' names for labels.
    pub fn is_reserved(self) -> bool {
        (self as usize) < Self::Mv as usize
    }

    /// A dialect says which of the later ones it has.
    pub fn is_in_every_dialect(self) -> bool {
        self as usize <= Self::Call as usize
    }

    /// The word, for one that has no operands and no row among the real instructions.
    pub fn encoding(self) -> Option<u32> {
        match self {
            Self::Fence => Some(0x0ff0_000f),
            Self::FenceI => Some(0x0000_100f),
            Self::Unimp => Some(0),
            _ => None,
        }
    }

    /// The first instruction, for one that stands for two and needs no address.
    pub fn first_of_two(self, written: Instruction) -> Option<Instruction> {
        let Instruction { rd, rs1, rs2, .. } = written;
        let zero = Register::ZERO;
        Some(match self {
            Self::Seq | Self::Sne => real(Real::Sub, rd, rs1, rs2, 0),
            Self::Sge => real(Real::Slt, rd, rs1, rs2, 0),
            Self::Sgeu => real(Real::Sltu, rd, rs1, rs2, 0),
            Self::Sle => real(Real::Slt, rd, rs2, rs1, 0),
            Self::Sleu => real(Real::Sltu, rd, rs2, rs1, 0),
            Self::SextB => real(Real::Slli, rd, rs1, zero, 24),
            Self::SextH | Self::ZextH => real(Real::Slli, rd, rs1, zero, 16),
            _ => return None,
        })
    }

    /// The instruction that this stands for, or the second of two, given its operands as they were
    /// written. An operand that is not written is 0, so `bgtz a0` can share a row with `bgt`.
    pub fn meant(self, written: Instruction) -> Instruction {
        let Instruction { rd, rs1, rs2, .. } = written;
        let zero = Register::ZERO;
        match self {
            Self::Nop | Self::Li | Self::Mv => real(Real::Addi, rd, rs1, zero, written.immediate),
            Self::La | Self::Lla => real(Real::Addi, rd, rd, zero, 0),
            Self::J | Self::B => real(Real::Jal, zero, zero, zero, 0),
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
            Self::Jr => real(Real::Jalr, zero, rs1, zero, written.immediate),
            Self::Ret => real(Real::Jalr, zero, Register::RA, zero, 0),
            Self::Call => real(Real::Jalr, Register::RA, Register::RA, zero, 0),
            Self::Tail => real(Real::Jalr, zero, Register::T1, zero, 0),
            Self::Sgt | Self::Sgtz => real(Real::Slt, rd, rs2, rs1, 0),
            Self::Sgtu => real(Real::Sltu, rd, rs2, rs1, 0),
            Self::Sltz => real(Real::Slt, rd, rs1, zero, 0),
            Self::Seq => real(Real::Sltiu, rd, rd, zero, 1),
            Self::Sne => real(Real::Sltu, rd, zero, rd, 0),
            Self::Sge | Self::Sgeu | Self::Sle | Self::Sleu => real(Real::Xori, rd, rd, zero, 1),
            Self::SextB => real(Real::Srai, rd, rd, zero, 24),
            Self::SextH => real(Real::Srai, rd, rd, zero, 16),
            Self::ZextB => real(Real::Andi, rd, rs1, zero, 255),
            Self::ZextH => real(Real::Srli, rd, rd, zero, 16),
            Self::Fence | Self::FenceI | Self::Unimp => {
                unreachable!("it has an encoding of its own")
            }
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
