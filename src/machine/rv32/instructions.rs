//! The RV32IM instruction set and its encoding.
//!
//! ```text
//! 31-25     24-20   19-15   14-12    11-7   6-0
//! funct7    rs2     rs1     funct3   rd     major opcode
//! ```
//!
//! A register is always in the same bits. A format that lacks some of these fields has pieces of
//! its immediate there.

use self::Format::*;
use super::registers::Register;
use crate::machine::Comparison;
use crate::machine::table::instruction_table;

instruction_table! {
    Form;

    Add = "add", Registers.with(0, 0x00), "rd = rs1 + rs2";
    Sub = "sub", Registers.with(0, 0x20), "rd = rs1 - rs2";
    And = "and", Registers.with(7, 0x00), "rd = rs1 and rs2, bit by bit";
    Or = "or", Registers.with(6, 0x00), "rd = rs1 or rs2, bit by bit";
    Xor = "xor", Registers.with(4, 0x00), "rd = rs1 exclusive-or rs2";
    Sll = "sll", Registers.with(1, 0x00), "rd = rs1 shifted left by the low 5 bits of rs2";
    Srl = "srl", Registers.with(5, 0x00), "the same to the right, shifting in zeros";
    Sra = "sra", Registers.with(5, 0x20), "the same to the right, copying the sign";
    Slt = "slt", Registers.with(2, 0x00), "rd = 1 if rs1 < rs2, else 0";
    Sltu = "sltu", Registers.with(3, 0x00), "rd = 1 if rs1 < rs2 as unsigned numbers, else 0";

    Mul = "mul", Registers.with(0, 0x01), "rd = the low half of rs1 * rs2";
    Mulh = "mulh", Registers.with(1, 0x01), "rd = the high half of rs1 * rs2";
    Mulhsu = "mulhsu", Registers.with(2, 0x01),
        "rd = the high half of rs1 * rs2, with rs2 unsigned";
    Mulhu = "mulhu", Registers.with(3, 0x01), "rd = the high half of rs1 * rs2, with both unsigned";
    Div = "div", Registers.with(4, 0x01), "rd = rs1 / rs2, toward zero; -1 if rs2 is 0";
    Divu = "divu", Registers.with(5, 0x01),
        "rd = rs1 / rs2 as unsigned numbers; all ones if rs2 is 0";
    Rem = "rem", Registers.with(6, 0x01), "rd = the remainder of div; rs1 if rs2 is 0";
    Remu = "remu", Registers.with(7, 0x01), "rd = the remainder of divu; rs1 if rs2 is 0";

    Addi = "addi", Immediate.with(0, 0), "rd = rs1 + imm";
    Andi = "andi", Immediate.with(7, 0), "rd = rs1 and imm, bit by bit";
    Ori = "ori", Immediate.with(6, 0), "rd = rs1 or imm, bit by bit";
    Xori = "xori", Immediate.with(4, 0), "rd = rs1 exclusive-or imm";
    Slti = "slti", Immediate.with(2, 0), "rd = 1 if rs1 < imm, else 0";
    Sltiu = "sltiu", Immediate.with(3, 0), "rd = 1 if rs1 < imm as unsigned numbers, else 0";
    Slli = "slli", Shift.with(1, 0x00), "rd = rs1 shifted left";
    Srli = "srli", Shift.with(5, 0x00), "rd = rs1 shifted right, shifting in zeros";
    Srai = "srai", Shift.with(5, 0x20), "rd = rs1 shifted right, copying the sign";
    Lui = "lui", Upper.exactly(0x37), "rd = upper * 4096";
    Auipc = "auipc", Upper.exactly(0x17), "rd = this instruction's address + upper * 4096";

    Lb = "lb", Load.with(0, 0), "rd = the signed byte at rs1 + imm";
    Lh = "lh", Load.with(1, 0), "rd = the signed 2 bytes at rs1 + imm";
    Lw = "lw", Load.with(2, 0), "rd = the 4 bytes at rs1 + imm";
    Lbu = "lbu", Load.with(4, 0), "rd = the unsigned byte at rs1 + imm";
    Lhu = "lhu", Load.with(5, 0), "rd = the unsigned 2 bytes at rs1 + imm";
    Sb = "sb", Store.with(0, 0), "stores the low byte of rs2 at rs1 + imm";
    Sh = "sh", Store.with(1, 0), "stores the low 2 bytes of rs2 at rs1 + imm";
    Sw = "sw", Store.with(2, 0), "stores rs2 at rs1 + imm";

    Beq = "beq", Branch.with(0, 0), "branches if rs1 = rs2";
    Bne = "bne", Branch.with(1, 0), "branches if rs1 is not rs2";
    Blt = "blt", Branch.with(4, 0), "branches if rs1 < rs2";
    Bge = "bge", Branch.with(5, 0), "branches if rs1 >= rs2";
    Bltu = "bltu", Branch.with(6, 0), "branches if rs1 < rs2 as unsigned numbers";
    Bgeu = "bgeu", Branch.with(7, 0), "branches if rs1 >= rs2 as unsigned numbers";
    Jal = "jal", Jump.with(0, 0), "rd = the next address, and goes to the label";
    Jalr = "jalr", Indirect.with(0, 0), "rd = the next address, and goes to rs1 + imm";
    Ecall = "ecall", System.exactly(0x73), "makes the system call whose number is in a7";
    Ebreak = "ebreak", System.exactly(0x10_0073), "stops in a debugger, and otherwise does nothing";
}

/// Which operands an instruction has, and where they lie in its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Registers,
    Immediate,
    Shift,
    Upper,
    Load,
    Store,
    Branch,
    Jump,
    Indirect,
    System,
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub format: Format,
    /// The word with every operand 0.
    pattern: u32,
}

/// Some neighbouring bits of an immediate.
#[derive(Clone, Copy)]
struct Piece {
    /// Where the lowest of them is in the instruction's word.
    in_word: u32,
    /// Where it is in the value of the immediate.
    in_value: u32,
    length: u32,
}

impl Piece {
    #[inline(always)]
    const fn mask(self) -> u32 {
        (1 << self.length) - 1
    }
}

impl Format {
    /// The form of an opcode that these two fields tell apart from the others of its format.
    const fn with(self, funct3: u32, funct7: u32) -> Form {
        let major = match self {
            Registers => 0x33,
            Immediate | Shift => 0x13,
            Load => 0x03,
            Store => 0x23,
            Branch => 0x63,
            Jump => 0x6f,
            Indirect => 0x67,
            Upper | System => panic!("each of these has bits of its own"),
        };
        self.exactly(funct7 << 25 | funct3 << 12 | major)
    }

    const fn exactly(self, pattern: u32) -> Form {
        Form {
            format: self,
            pattern,
        }
    }

    /// The bits that are no operand's.
    const fn fixed_bits(self) -> u32 {
        match self {
            Registers | Shift => 0xfe00_707f,
            Immediate | Load | Store | Branch | Indirect => 0x707f,
            Upper | Jump => 0x7f,
            System => u32::MAX,
        }
    }

    /// The pieces of the immediate, lowest first. The last piece holds the sign.
    #[rustfmt::skip]
    const fn immediate_pieces(self) -> &'static [Piece] {
        match self {
            Registers | System => &[],
            Immediate | Load | Indirect => &[Piece { in_word: 20, in_value: 0, length: 12 }],
            // An amount has five bits. The sixth is always 0, and serves as its sign.
            Shift => &[Piece { in_word: 20, in_value: 0, length: 6 }],
            Upper => &[Piece { in_word: 12, in_value: 12, length: 20 }],
            Store => &[
                Piece { in_word: 7,  in_value: 0,  length: 5 },
                Piece { in_word: 25, in_value: 5,  length: 7 },
            ],
            // A distance is even, so its bit 0 is left out.
            Branch => &[
                Piece { in_word: 8,  in_value: 1,  length: 4 },
                Piece { in_word: 25, in_value: 5,  length: 6 },
                Piece { in_word: 7,  in_value: 11, length: 1 },
                Piece { in_word: 31, in_value: 12, length: 1 },
            ],
            Jump => &[
                Piece { in_word: 21, in_value: 1,  length: 10 },
                Piece { in_word: 20, in_value: 11, length: 1 },
                Piece { in_word: 12, in_value: 12, length: 8 },
                Piece { in_word: 31, in_value: 20, length: 1 },
            ],
        }
    }

    /// Puts together the immediate in a word of this format.
    #[inline(always)]
    fn immediate_in(self, word: u32) -> i32 {
        let mut immediate = 0;
        let mut unused_bits = 0;
        for piece in self.immediate_pieces() {
            immediate |= ((word >> piece.in_word) & piece.mask()) << piece.in_value;
            unused_bits = 32 - piece.in_value - piece.length;
        }
        // Shifting up and back copies the sign into the unused bits at the top.
        ((immediate << unused_bits) as i32) >> unused_bits
    }

    pub const fn has_rd(self) -> bool {
        !matches!(self, Store | Branch | System)
    }

    pub const fn has_rs1(self) -> bool {
        !matches!(self, Upper | Jump | System)
    }

    pub const fn has_rs2(self) -> bool {
        matches!(self, Registers | Store | Branch)
    }

    /// The operands as they are written, with a placeholder for each.
    pub const fn operands(self) -> &'static str {
        match self {
            Registers => "rd, rs1, rs2",
            Immediate => "rd, rs1, imm",
            Shift => "rd, rs1, amount",
            Upper => "rd, upper",
            Load | Indirect => "rd, imm(rs1)",
            Store => "rs2, imm(rs1)",
            Branch => "rs1, rs2, label",
            Jump => "rd, label",
            System => "",
        }
    }

    /// How far a branch or a jump reaches backwards. Forwards it is 2 bytes less.
    pub const fn reach(self) -> i64 {
        if matches!(self, Branch) {
            1 << 12
        } else {
            1 << 20
        }
    }
}

impl Opcode {
    #[inline(always)]
    pub const fn format(self) -> Format {
        self.form().format
    }

    /// The instruction with placeholders for its operands.
    pub fn syntax(self) -> String {
        let syntax = format!("{} {}", self.mnemonic(), self.format().operands());
        syntax.trim_end().to_owned()
    }

    /// The form with an immediate of an opcode with three registers, and the other way round.
    pub fn twin(self) -> Option<Self> {
        use Opcode::*;
        const PAIRS: [[Opcode; 2]; 9] = [
            [Add, Addi],
            [And, Andi],
            [Or, Ori],
            [Xor, Xori],
            [Slt, Slti],
            [Sltu, Sltiu],
            [Sll, Slli],
            [Srl, Srli],
            [Sra, Srai],
        ];
        for [with_register, with_immediate] in PAIRS {
            if self == with_register {
                return Some(with_immediate);
            }
            if self == with_immediate {
                return Some(with_register);
            }
        }
        None
    }

    /// How many bytes a load or a store moves.
    #[inline(always)]
    pub const fn width(self) -> usize {
        match self {
            Self::Lb | Self::Lbu | Self::Sb => 1,
            Self::Lh | Self::Lhu | Self::Sh => 2,
            _ => 4,
        }
    }

    /// How a branch compares its registers, and whether it reads them as unsigned.
    #[inline(always)]
    pub const fn comparison(self) -> (Comparison, bool) {
        let comparison = match self {
            Self::Beq => Comparison::Equal,
            Self::Bne => Comparison::NotEqual,
            Self::Blt | Self::Bltu => Comparison::Less,
            _ => Comparison::GreaterOrEqual,
        };
        (comparison, matches!(self, Self::Bltu | Self::Bgeu))
    }

    /// The place in the table of the only opcode that a word could have. `unpack` tells whether it
    /// does. So decoding needs no search.
    #[inline(always)]
    pub fn candidate(word: u32) -> usize {
        static PLACES: [u8; 2048] = decoding_table();
        PLACES[deciding_bits(word)].into()
    }

    /// The instruction in a word, if it has this opcode.
    #[inline(always)]
    pub fn unpack(self, word: u32) -> Option<Instruction> {
        let Form { format, pattern } = self.form();
        if word & format.fixed_bits() != pattern {
            return None;
        }

        let mut instruction = Instruction::new(self);
        if format.has_rd() {
            instruction.rd = Register::new(word >> 7);
        }
        if format.has_rs1() {
            instruction.rs1 = Register::new(word >> 15);
        }
        if format.has_rs2() {
            instruction.rs2 = Register::new(word >> 20);
        }
        instruction.immediate = format.immediate_in(word);
        Some(instruction)
    }
}

/// For each value of the deciding bits, the place of the opcode that fits it. This runs while
/// Lancet is compiled, where Rust has `while` and no `for`.
const fn decoding_table() -> [u8; 2048] {
    let mut places = [0; 2048];
    let mut place = 0;
    while place < Opcode::ALL.len() {
        let Form { format, pattern } = Opcode::ALL[place].form();
        let mut key = 0;
        while key < places.len() {
            if key & deciding_bits(format.fixed_bits()) == deciding_bits(pattern) {
                places[key] = place as u8;
            }
            key += 1;
        }
        place += 1;
    }
    places
}

/// The 11 bits of a word that tell any two opcodes apart, side by side.
#[inline(always)]
const fn deciding_bits(word: u32) -> usize {
    let major = (word >> 2) & 0x1f; // Bits 2 to 6. The two below them are always set.
    let funct3 = (word >> 7) & 0xe0; // Bits 12 to 14.
    let is_ebreak = (word >> 12) & 0x100; // Bit 20.
    let is_multiplication = (word >> 16) & 0x200; // Bit 25, which divisions have too.
    let is_variant = (word >> 20) & 0x400; // Bit 30: `sub` for `add`, and `sra` for `srl`.
    (major | funct3 | is_ebreak | is_multiplication | is_variant) as usize
}

/// A word, taken apart. An operand that the format lacks is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    pub rd: Register,
    pub rs1: Register,
    pub rs2: Register,
    /// The value that the instruction uses: an upper immediate is already shifted, and a distance
    /// is in bytes.
    pub immediate: i32,
}

impl Instruction {
    /// Division never faults here, so code for a language in which it does runs this load from
    /// nowhere instead. Any simulator stops at it, and Lancet reports it as a division by zero.
    pub const DIVISION_TRAP: Self = Self {
        immediate: -2048,
        ..Self::new(Opcode::Lw)
    };

    pub const fn new(opcode: Opcode) -> Self {
        Self {
            opcode,
            rd: Register::ZERO,
            rs1: Register::ZERO,
            rs2: Register::ZERO,
            immediate: 0,
        }
    }

    pub fn decode(word: u32) -> Option<Self> {
        Opcode::ALL[Opcode::candidate(word)].unpack(word)
    }

    /// Bits of the immediate for which the format has no room are dropped.
    pub fn encode(self) -> u32 {
        let Form { format, pattern } = self.opcode.form();
        let registers = self.rd.number() << 7 | self.rs1.number() << 15 | self.rs2.number() << 20;
        let mut word = pattern | registers;
        for piece in format.immediate_pieces() {
            let bits = (self.immediate as u32 >> piece.in_value) & piece.mask();
            word |= bits << piece.in_word;
        }
        word
    }
}

/// Whether a value fits in the 12 bits that most immediates have.
pub fn is_small(value: i32) -> bool {
    value == low_part(value)
}

/// The low 12 bits of a value, with their sign.
pub fn low_part(value: i32) -> i32 {
    value << 20 >> 20
}

/// What `lui` must give so that adding the low part makes the value.
pub fn high_part(value: i32) -> i32 {
    value.wrapping_sub(low_part(value))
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

    #[test]
    fn every_instruction_decodes_as_itself_and_encodes_to_the_same_word() {
        let mut random = fastrand::Rng::with_seed(1);
        for &opcode in Opcode::ALL {
            for _ in 0..200 {
                let word = random.u32(..) & !opcode.format().fixed_bits() | opcode.form().pattern;
                let instruction = Instruction::decode(word).unwrap();
                assert_eq!(instruction.opcode, opcode);
                assert_eq!(instruction.encode(), word);
            }
        }
    }

    #[test]
    fn other_words_are_illegal() {
        // Zero, `fence`, `csrr`, a compressed `nop`, and a shift by 32.
        for word in [0, 0x0ff0_000f, 0xc000_2573, 0x0001, 0x0205_1513] {
            assert_eq!(Instruction::decode(word), None, "{word:#x}");
        }
    }
}
