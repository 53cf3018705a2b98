//! The two generations of MACE. They share the encoding and the object format, so a file does not
//! say which it is for.

use super::Opcode;

/// Which release of ACSE the assembler and the machine imitate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// ACSE 1.1.5, the generation of the course's manual.
    Acse1_1,
    /// ACSE 1.2.3.
    Acse1_2,
}

impl Version {
    /// What `.space` counts to reserve one word: ACSE 1.1 counts bytes.
    pub fn space_per_word(self) -> u32 {
        match self {
            Self::Acse1_1 => 4,
            Self::Acse1_2 => 1,
        }
    }

    /// Whether an opcode got its meaning only in a later version.
    pub fn lacks(self, opcode: Opcode) -> bool {
        self == Self::Acse1_1 && matches!(opcode, Opcode::Jsr | Opcode::Ret | Opcode::Xpsw)
    }
}
