//! What the parser makes of a program: sections of pieces, which have no addresses yet.

use std::ops::RangeInclusive;

use super::expression::Expression;
use super::symbols::{SymbolId, Symbols};
use crate::machine::rv32::Instruction;
use crate::source::Span;

#[derive(Default)]
pub struct Parsed<'a> {
    pub sections: Vec<Section>,
    pub symbols: Symbols<'a>,
}

pub struct Section {
    pub kind: SectionKind,
    /// Where it must be put, if it does not simply follow the one before.
    pub address: Option<u32>,
    /// The largest that any of its pieces asks for.
    pub alignment: u32,
    /// Each with the text that it stands for. Start-up code has none.
    pub pieces: Vec<(Piece, Option<Span>)>,
}

/// In the order in which they are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SectionKind {
    Text,
    Constants,
    Data,
    Zeros,
    /// Notes and tables for debuggers, which are not loaded.
    Ignored,
}

/// Something that has a place in memory.
pub enum Piece {
    /// The definition of a label, which takes no room.
    Label(SymbolId),
    Instruction(Instruction, Option<Reference>),
    /// A branch that cannot reach, as the opposite branch over a `jal`.
    FarBranch(Instruction, Reference),
    /// An instruction with no operands that matter, such as `fence`.
    Encoded(u32),
    Bytes(Vec<u8>),
    /// A number of so many bytes, which is known only once labels have addresses.
    Value(u8, Reference),
    Space {
        length: u32,
        fill: u8,
    },
    /// Padding, up to an address that is a multiple of something.
    Align {
        multiple: u32,
        fill: Option<u8>,
    },
}

impl Piece {
    /// How many bytes it takes if it is put at an address.
    pub fn length_at(&self, address: u32) -> u32 {
        match self {
            Self::Label(_) => 0,
            Self::Instruction(..) | Self::Encoded(_) => 4,
            Self::FarBranch(..) => 8,
            Self::Bytes(data) => data.len() as u32,
            Self::Value(size, _) => u32::from(*size),
            Self::Space { length, .. } => *length,
            Self::Align { multiple, .. } => (multiple - address % multiple) % multiple,
        }
    }
}

/// A number that depends on the addresses of labels.
#[derive(Clone)]
pub struct Reference {
    pub value: Expression,
    pub span: Span,
    pub relocation: Relocation,
}

/// How an immediate is made from such a number.
///
/// No instruction has room for 32 bits. So `lui` or `auipc` takes the high part of a number, and
/// another instruction adds its low 12 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relocation {
    /// The number itself, which must fit.
    Whole(&'static Field),
    /// From this instruction to the address.
    Distance,
    /// The number is that distance already.
    GivenDistance,
    /// `%lo`: the low part of the address.
    Low,
    /// `%hi`: the high part of the address.
    High,
    /// `%pcrel_hi`: the high part of the distance.
    RelativeHigh,
    /// `%pcrel_lo`: the low part that goes with the `RelativeHigh` in the labelled instruction.
    RelativeLow,
    /// The low part that goes with the `RelativeHigh` in the instruction before.
    SecondHalf,
}

/// A place for a number, and the values that it can take.
#[derive(PartialEq, Eq)]
pub struct Field {
    /// As a message would name it.
    pub name: &'static str,
    pub range: RangeInclusive<i32>,
}

impl Field {
    pub const IMMEDIATE: Self = Self::new("an immediate", -2048..=2047);
    pub const UPPER: Self = Self::new("an upper immediate", -0x8_0000..=0xf_ffff);
    pub const SHIFT: Self = Self::new("the amount of a shift", 0..=31);
    pub const BYTE: Self = Self::new("a byte", -128..=255);
    pub const HALF: Self = Self::new("a half word", -32_768..=65_535);
    pub const WORD: Self = Self::new("a word", i32::MIN..=i32::MAX);

    pub const fn new(name: &'static str, range: RangeInclusive<i32>) -> Self {
        Self { name, range }
    }

    /// The value as 32 bits, or the end of a sentence that says why it does not fit.
    pub fn admit(&self, value: i64) -> Result<i32, String> {
        match super::literals::as_word(value) {
            Some(word) if self.range.contains(&word) => Ok(word),
            Some(_) => {
                let (least, most) = self.range.clone().into_inner();
                Err(format!(
                    "is out of range: {} is {least} to {most}",
                    self.name
                ))
            }
            None => Err(super::literals::TOO_WIDE.to_owned()),
        }
    }
}
