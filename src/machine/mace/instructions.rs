//! MACE's instruction set and its encoding.
//!
//! ```text
//!            31-26    25-21   20-16   15-11   10-0
//! ternary    opcode   d       a       b       option bits
//! binary     opcode   d       a       immediate (15-0)
//! unary      opcode   d       address (19-0)
//! branch     opcode           displacement (19-0)
//! ```

use crate::machine::Comparison;
use crate::machine::table::instruction_table;

// An opcode's number, the top six bits of its word, is its place in this table.
instruction_table! {
    Form;

    Add = "ADD", Form::Ternary, "d = a + b";
    Sub = "SUB", Form::Ternary, "d = a - b";
    Andl = "ANDL", Form::Ternary, "d = 1 if both a and b are non-zero, else 0";
    Orl = "ORL", Form::Ternary, "d = 1 if a or b is non-zero, else 0";
    Eorl = "EORL", Form::Ternary, "d = 1 if exactly one of a and b is non-zero, else 0";
    Andb = "ANDB", Form::Ternary, "d = a and b, bit by bit";
    Orb = "ORB", Form::Ternary, "d = a or b, bit by bit";
    Eorb = "EORB", Form::Ternary, "d = a exclusive-or b, bit by bit";
    Mul = "MUL", Form::Ternary, "d = a * b";
    Div = "DIV", Form::Ternary, "d = a / b, toward zero";
    Shl = "SHL", Form::Ternary, "d = a shifted left by b";
    Shr = "SHR", Form::Ternary, "d = a shifted right by b, copying the sign";
    Rotl = "ROTL", Form::Ternary, "d = a rotated left by b";
    Rotr = "ROTR", Form::Ternary, "d = a rotated right by b";
    Neg = "NEG", Form::Ternary, "d = -b";
    Spcl = "SPCL", Form::Ternary, "has no meaning, and faults";

    Addi = "ADDI", Form::Binary, "d = a + n";
    Subi = "SUBI", Form::Binary, "d = a - n";
    Andli = "ANDLI", Form::Binary, "d = 1 if both a and n are non-zero, else 0";
    Orli = "ORLI", Form::Binary, "d = 1 if a or n is non-zero, else 0";
    Eorli = "EORLI", Form::Binary, "d = 1 if exactly one of a and n is non-zero, else 0";
    Andbi = "ANDBI", Form::Binary, "d = a and n, bit by bit";
    Orbi = "ORBI", Form::Binary, "d = a or n, bit by bit";
    Eorbi = "EORBI", Form::Binary, "d = a exclusive-or n, bit by bit";
    Muli = "MULI", Form::Binary, "d = a * n";
    Divi = "DIVI", Form::Binary, "d = a / n, toward zero";
    Shli = "SHLI", Form::Binary, "d = a shifted left by n";
    Shri = "SHRI", Form::Binary, "d = a shifted right by n, copying the sign";
    Rotli = "ROTLI", Form::Binary, "d = a rotated left by n";
    Rotri = "ROTRI", Form::Binary, "d = a rotated right by n";
    Notl = "NOTL", Form::Binary, "d = 1 if a is 0, else 0";
    Notb = "NOTB", Form::Binary, "d = a with every bit flipped";

    Nop = "NOP", Form::Bare, "does nothing";
    Mova = "MOVA", Form::Unary, "d = address";
    Jsr = "JSR", Form::Unary, "d = d - 1; the word at d = the next address; go to address";
    Ret = "RET", Form::Unary, "go to the word at d; d = d + 1";
    Load = "LOAD", Form::Unary, "d = the word at address";
    Store = "STORE", Form::Unary, "the word at address = d";
    Halt = "HALT", Form::Bare, "stops the program";
    Seq = "SEQ", Form::Unary, "d = 1 if BEQ would be taken, else 0";
    Sge = "SGE", Form::Unary, "d = 1 if BGE would be taken, else 0";
    Sgt = "SGT", Form::Unary, "d = 1 if BGT would be taken, else 0";
    Sle = "SLE", Form::Unary, "d = 1 if BLE would be taken, else 0";
    Slt = "SLT", Form::Unary, "d = 1 if BLT would be taken, else 0";
    Sne = "SNE", Form::Unary, "d = 1 if BNE would be taken, else 0";
    Read = "READ", Form::Unary, "d = the next integer of the input";
    Write = "WRITE", Form::Unary, "prints d and a line end";
    Xpsw = "XPSW", Form::Unary, "swaps d with the flags";

    Bt = "BT", Form::Branch, "branches always";
    Bf = "BF", Form::Branch, "branches never";
    Bhi = "BHI", Form::Branch, "branches if higher, unsigned: not C and not Z";
    Bls = "BLS", Form::Branch, "branches if lower or the same, unsigned: C or Z";
    Bcc = "BCC", Form::Branch, "branches if not C";
    Bcs = "BCS", Form::Branch, "branches if C";
    Bne = "BNE", Form::Branch, "branches if not equal: not Z";
    Beq = "BEQ", Form::Branch, "branches if equal: Z";
    Bvc = "BVC", Form::Branch, "branches if not V";
    Bvs = "BVS", Form::Branch, "branches if V";
    Bpl = "BPL", Form::Branch, "branches if not N";
    Bmi = "BMI", Form::Branch, "branches if N";
    Bge = "BGE", Form::Branch, "branches if greater or equal: N = V";
    Blt = "BLT", Form::Branch, "branches if less: N differs from V";
    Bgt = "BGT", Form::Branch, "branches if greater: not Z and N = V";
    Ble = "BLE", Form::Branch, "branches if less or equal: Z, or N differs from V";
}

/// The operands that an instruction is written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `ADD R1 R2 R3`
    Ternary,
    /// `ADDI R1 R2 #3`
    Binary,
    /// `LOAD R1 label`
    Unary,
    /// `BEQ label`
    Branch,
    /// `HALT`
    Bare,
}

impl Opcode {
    /// In a few words, for the editor's help.
    pub fn effect_on_flags(self) -> &'static str {
        match self {
            _ if matches!(self.form(), Form::Ternary | Form::Binary) => "sets N, Z, V and C",
            Self::Seq | Self::Sge | Self::Sgt | Self::Sle | Self::Slt | Self::Sne => {
                "sets Z from d, and clears the rest"
            }
            Self::Xpsw => "takes them from d, as 8N + 4Z + 2V + C",
            _ => "unchanged",
        }
    }

    /// The instruction with placeholders for its operands, as messages and the reference page show
    /// it.
    pub fn syntax(self) -> String {
        let operands = match self.form() {
            Form::Ternary => " Rd Ra Rb",
            Form::Binary => " Rd Ra #n",
            Form::Unary => " Rd address",
            Form::Branch => " target",
            Form::Bare => "",
        };
        format!("{}{operands}", self.mnemonic())
    }

    /// `ADDI` for `ADD`, and `ADD` for `ADDI`: the same operation with the other kind of operand.
    pub fn twin(self) -> Option<Self> {
        // The table has ADD to ROTR, and further on ADDI to ROTRI in the same order.
        const DISTANCE: usize = Opcode::Addi as usize - Opcode::Add as usize;
        let number = self as usize;
        if number <= Self::Rotr as usize {
            Some(Self::ALL[number + DISTANCE])
        } else if (Self::Addi as usize..=Self::Rotri as usize).contains(&number) {
            Some(Self::ALL[number - DISTANCE])
        } else {
            None
        }
    }

    /// The branch that is taken after `SUB d a b` when the comparison holds between a and b.
    pub fn branch_if(comparison: Comparison) -> Self {
        match comparison {
            Comparison::Less => Self::Blt,
            Comparison::Equal => Self::Beq,
            Comparison::LessOrEqual => Self::Ble,
            Comparison::Greater => Self::Bgt,
            Comparison::NotEqual => Self::Bne,
            Comparison::GreaterOrEqual => Self::Bge,
        }
    }

    /// The instruction that gives 1 where [`Self::branch_if`] would branch, and 0 otherwise.
    pub fn set_if(comparison: Comparison) -> Self {
        match comparison {
            Comparison::Less => Self::Slt,
            Comparison::Equal => Self::Seq,
            Comparison::LessOrEqual => Self::Sle,
            Comparison::Greater => Self::Sgt,
            Comparison::NotEqual => Self::Sne,
            Comparison::GreaterOrEqual => Self::Sge,
        }
    }
}

/// The option bits of a ternary instruction.
pub mod option {
    /// The carry flag takes part in the operation.
    pub const CARRY: u32 = 1;
    /// The operands are unsigned. The manual calls this bit SIGN.
    pub const UNSIGNED: u32 = 2;
    /// d holds the address of the result.
    pub const INDIRECT_D: u32 = 4;
    /// b holds the address of the operand.
    pub const INDIRECT_B: u32 = 8;
}

/// One word, read as an instruction. Every word is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction(pub u32);

impl Instruction {
    pub fn ternary(opcode: Opcode, d: u8, a: u8, b: u8, options: u32) -> Self {
        let registers = u32::from(d) << 21 | u32::from(a) << 16 | u32::from(b) << 11;
        Self((opcode as u32) << 26 | registers | options)
    }

    pub fn binary(opcode: Opcode, d: u8, a: u8, immediate: i32) -> Self {
        let registers = u32::from(d) << 21 | u32::from(a) << 16;
        Self((opcode as u32) << 26 | registers | (immediate as u32 & 0xffff))
    }

    /// Also makes branches and instructions without operands, whose d is 0.
    pub fn unary(opcode: Opcode, d: u8, address: i32) -> Self {
        Self((opcode as u32) << 26 | u32::from(d) << 21 | (address as u32 & 0xf_ffff))
    }

    #[inline]
    pub fn opcode(self) -> Opcode {
        Opcode::ALL[self.opcode_number()]
    }

    #[inline]
    pub fn opcode_number(self) -> usize {
        self.0 as usize >> 26
    }

    #[inline]
    pub fn d(self) -> u8 {
        (self.0 >> 21) as u8 & 31
    }

    #[inline]
    pub fn a(self) -> u8 {
        (self.0 >> 16) as u8 & 31
    }

    #[inline]
    pub fn b(self) -> u8 {
        (self.0 >> 11) as u8 & 31
    }

    /// Whether a ternary instruction has any of these [`option`] bits.
    #[inline]
    pub fn has(self, options: u32) -> bool {
        self.0 & options != 0
    }

    #[inline]
    pub fn immediate(self) -> i32 {
        i32::from(self.0 as i16)
    }

    /// The address of a unary instruction, or the displacement of a branch.
    #[inline]
    pub fn address(self) -> i32 {
        // Shifting up and back keeps the low 20 bits, and copies their sign into the rest.
        (self.0 as i32) << 12 >> 12
    }

    /// The same instruction with only the bits that assembly language can express.
    pub fn canonical(self) -> Self {
        let opcode = self.opcode();
        match opcode.form() {
            Form::Ternary => {
                let options = self.0 & (option::INDIRECT_D | option::INDIRECT_B);
                Self::ternary(opcode, self.d(), self.a(), self.b(), options)
            }
            Form::Binary => self,
            Form::Unary => Self::unary(opcode, self.d(), self.address()),
            Form::Branch => Self::unary(opcode, 0, self.address()),
            Form::Bare => Self::unary(opcode, 0, 0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_are_those_of_the_original() {
        let both = option::INDIRECT_D | option::INDIRECT_B;
        assert_eq!(
            Instruction::ternary(Opcode::Add, 3, 1, 2, both).0,
            0x0061_100c
        );
        assert_eq!(Instruction::binary(Opcode::Addi, 4, 0, -1).0, 0x4080_ffff);
        assert_eq!(Instruction::unary(Opcode::Mova, 2, 5).0, 0x8440_0005);
        assert_eq!(Instruction::unary(Opcode::Beq, 0, -3).0, 0xdc0f_fffd);
        assert_eq!(Instruction::unary(Opcode::Halt, 0, 0).0, 0x9800_0000);
    }

    #[test]
    fn the_reference_page_is_true() {
        let rows = Opcode::ALL
            .iter()
            .map(|opcode| (opcode.syntax(), opcode.meaning()));
        crate::machine::table::assert_documented(include_str!("../../../docs/mace.md"), rows);
    }

    #[test]
    fn fields_come_back_as_they_were_encoded() {
        let mut random = fastrand::Rng::with_seed(1);
        for &opcode in Opcode::ALL {
            let d = random.u8(..32);
            let a = random.u8(..32);
            let b = random.u8(..32);
            let immediate = i32::from(random.i16(..));
            let address = random.i32(-(1 << 19)..1 << 19);

            let ternary = Instruction::ternary(opcode, d, a, b, option::INDIRECT_B);
            assert_eq!(ternary.opcode(), opcode);
            assert_eq!([ternary.d(), ternary.a(), ternary.b()], [d, a, b]);
            assert!(ternary.has(option::INDIRECT_B) && !ternary.has(option::INDIRECT_D));

            let binary = Instruction::binary(opcode, d, a, immediate);
            assert_eq!(binary.immediate(), immediate);

            let unary = Instruction::unary(opcode, d, address);
            assert_eq!(unary.address(), address);
        }
    }

    #[test]
    fn twins_differ_by_a_final_i() {
        for &opcode in Opcode::ALL {
            let mnemonic = opcode.mnemonic();
            let twin = match opcode.form() {
                Form::Ternary => Opcode::from_mnemonic(&format!("{mnemonic}I")),
                Form::Binary => mnemonic.strip_suffix('I').and_then(Opcode::from_mnemonic),
                _ => None,
            };
            assert_eq!(opcode.twin(), twin);
        }
    }
}
