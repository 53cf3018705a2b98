//! Jouette's instruction set. There is no encoding: the assembler hands instructions straight to
//! the machine.

use self::Kind::*;
use crate::machine::Comparison;
use crate::machine::real::{self, RealOp};
use crate::machine::table::instruction_table;

instruction_table! {
    &'static [Kind];

    Add = "ADD", &[Destination, IntegerSource, IntegerSource], "d = a + b";
    Sub = "SUB", &[Destination, IntegerSource, IntegerSource], "d = a - b";
    Mul = "MUL", &[Destination, IntegerSource, IntegerSource], "d = a * b";
    Div = "DIV", &[Destination, IntegerSource, IntegerSource], "d = a / b, toward zero";
    Xor = "XOR", &[Destination, IntegerSource, IntegerSource], "d = a exclusive-or b";
    Addi = "ADDI", &[Destination, IntegerSource, Integer], "d = a + n";
    Subi = "SUBI", &[Destination, IntegerSource, Integer], "d = a - n";
    Muli = "MULI", &[Destination, IntegerSource, Integer], "d = a * n";
    Divi = "DIVI", &[Destination, IntegerSource, Integer], "d = a / n, toward zero";
    Xori = "XORI", &[Destination, IntegerSource, Integer], "d = a exclusive-or n";

    Addr = "ADDR", &[Destination, RealSource, RealSource], "d = a + b, as reals";
    Subr = "SUBR", &[Destination, RealSource, RealSource], "d = a - b, as reals";
    Mulr = "MULR", &[Destination, RealSource, RealSource], "d = a * b, as reals";
    Divr = "DIVR", &[Destination, RealSource, RealSource], "d = a / b, as reals";
    Movir = "MOVIR", &[Destination, Real], "d = x";
    Itor = "ITOR", &[Destination, IntegerSource], "d = the integer a as a real";
    Rtoi = "RTOI", &[Destination, RealSource], "d = the real a as an integer, toward zero";

    Load = "LOAD", &[Destination, IntegerSource, Integer], "d = the word at address a + n";
    Store = "STORE", &[AnySource, IntegerSource, Integer], "the word at address a + n = s";

    Rd = "RD", &[Destination], "reads an integer into d";
    Rdr = "RDR", &[Destination], "reads a real into d";
    Wr = "WR", &[IntegerSource], "prints the integer a";
    Wrr = "WRR", &[RealSource], "prints the real a";
    Wrs = "WRS", &[Integer], "prints the bytes from address n up to a 0";

    Jmp = "JMP", &[Label], "goes to the label";
    Iaddr = "IADDR", &[Destination, Label], "d = the number of the labelled instruction";
    Jump = "JUMP", &[IntegerSource], "goes to instruction number a";
    Bgez = "BGEZ", &[IntegerSource, Label], "branches if a >= 0";
    Bltz = "BLTZ", &[IntegerSource, Label], "branches if a < 0";
    Beqz = "BEQZ", &[IntegerSource, Label], "branches if a = 0";
    Bnez = "BNEZ", &[IntegerSource, Label], "branches if a is not 0";
    Bgezr = "BGEZR", &[RealSource, Label], "branches if the real a >= 0";
    Bltzr = "BLTZR", &[RealSource, Label], "branches if the real a < 0";
    Beqzr = "BEQZR", &[RealSource, Label], "branches if the real a = 0";
    Bnezr = "BNEZR", &[RealSource, Label], "branches if the real a is not 0";
    Nop = "NOP", &[], "does nothing";
    Halt = "HALT", &[], "stops the program";
}

/// What an operand must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Destination,
    IntegerSource,
    RealSource,
    /// A register whose bits are only moved.
    AnySource,
    Integer,
    Real,
    Label,
}

impl Kind {
    pub fn is_register(self) -> bool {
        matches!(self, Destination | IntegerSource | RealSource | AnySource)
    }
}

impl Opcode {
    /// The instruction with placeholders for its operands, as messages and the reference page show
    /// it.
    pub fn syntax(self) -> String {
        let mut sources = ["Ra", "Rb"].into_iter();
        let mut placeholders = Vec::new();
        for kind in self.form() {
            placeholders.push(match kind {
                Destination => "Rd",
                IntegerSource | RealSource => sources.next().unwrap_or_default(),
                AnySource => "Rs",
                Integer => "n",
                Real => "x",
                Label => "label",
            });
        }
        let syntax = format!("{} {}", self.mnemonic(), placeholders.join(","));
        syntax.trim_end().to_owned()
    }

    /// `ADDI` for `ADD`, and `ADD` for `ADDI`: the same operation with the other kind of operand.
    pub fn twin(self) -> Option<Self> {
        // The table starts with ADD to XOR, and goes on with ADDI to XORI in the same order.
        const DISTANCE: usize = Opcode::Addi as usize - Opcode::Add as usize;
        let number = self as usize;
        if number <= Self::Xor as usize {
            Some(Self::ALL[number + DISTANCE])
        } else if number <= Self::Xori as usize {
            Some(Self::ALL[number - DISTANCE])
        } else {
            None
        }
    }

    /// How a branch compares its register with 0.
    #[inline(always)]
    pub fn comparison(self) -> Option<Comparison> {
        match self {
            Self::Bgez | Self::Bgezr => Some(Comparison::GreaterOrEqual),
            Self::Bltz | Self::Bltzr => Some(Comparison::Less),
            Self::Beqz | Self::Beqzr => Some(Comparison::Equal),
            Self::Bnez | Self::Bnezr => Some(Comparison::NotEqual),
            _ => None,
        }
    }

    /// Whether this is a branch that is taken when its register holds `bits`.
    #[inline(always)]
    pub fn branches_on(self, bits: i32) -> bool {
        let Some(comparison) = self.comparison() else {
            return false;
        };
        match self.form()[0] {
            RealSource => comparison.holds(real::from_bits(bits), 0.0),
            _ => comparison.holds(bits, 0),
        }
    }

    /// The operation, if this is arithmetic on reals.
    #[inline(always)]
    pub fn real_op(self) -> Option<RealOp> {
        match self {
            Self::Addr => Some(RealOp::Add),
            Self::Subr => Some(RealOp::Subtract),
            Self::Mulr => Some(RealOp::Multiply),
            Self::Divr => Some(RealOp::Divide),
            _ => None,
        }
    }

    pub fn gives_real(self) -> bool {
        self.real_op().is_some() || matches!(self, Self::Movir | Self::Itor | Self::Rdr)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    /// As the opcode's form says: a register's index, an integer, the bits of a real, or an
    /// instruction's number.
    pub operands: [i32; 3],
}

impl Instruction {
    /// The operands that the opcode has, each with its kind.
    pub fn typed_operands(self) -> impl Iterator<Item = (Kind, i32)> {
        self.opcode.form().iter().copied().zip(self.operands)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_page_is_true() {
        assert_eq!(Opcode::ALL.len(), 37);
        let rows = Opcode::ALL
            .iter()
            .map(|opcode| (opcode.syntax(), opcode.meaning()));
        crate::machine::table::assert_documented(include_str!("../../../docs/jouette.md"), rows);
    }
}
