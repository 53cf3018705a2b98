//! What each language and machine has to offer, drawn from their own tables.

use crate::lang::scanner::Vocabulary;
use crate::lang::{lance, upascal, while_lang};
use crate::machine::{jouette, mace, rv32, umachine};
use crate::pipeline::Kind;

pub struct Instruction {
    pub mnemonic: &'static str,
    /// With placeholders for its operands.
    pub syntax: String,
    pub meaning: &'static str,
    /// What it does to the flags, on a machine that has any.
    pub flags: Option<&'static str>,
}

/// Each instruction table makes a type of its own, so only a macro can read them all.
macro_rules! rows {
    ($table:ty, $flags:expr) => {
        Vec::from_iter(<$table>::ALL.iter().map(|&opcode| Instruction {
            mnemonic: opcode.mnemonic(),
            syntax: opcode.syntax(),
            meaning: opcode.meaning(),
            flags: $flags(opcode),
        }))
    };
}

pub fn instructions(kind: Kind) -> Vec<Instruction> {
    match kind {
        Kind::Mace => rows!(mace::Opcode, |opcode: mace::Opcode| Some(
            opcode.effect_on_flags()
        )),
        Kind::Rv32 => rows!(rv32::Opcode, |_| None)
            .into_iter()
            .chain(rows!(rv32::Pseudo, |_| None))
            .collect(),
        Kind::Jouette => rows!(jouette::Opcode, |_| None),
        Kind::Ucode => rows!(umachine::Opcode, |_| None),
        _ => Vec::new(),
    }
}

/// The keywords of a language, or the directives of an assembler.
pub fn keywords(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Lance => lance::Token::KEYWORDS,
        Kind::While => while_lang::Token::KEYWORDS,
        Kind::Upascal => upascal::Token::KEYWORDS,
        Kind::Mace => &[".data", ".text", ".word", ".space"],
        Kind::Rv32 => &rv32::DIRECTIVES[..],
        Kind::Jouette => &["DATA"],
        _ => &[],
    }
}

pub fn is_register(kind: Kind, word: &str) -> bool {
    let is_numbered = |letters: [char; 2]| {
        word.strip_prefix(letters)
            .is_some_and(|digits| digits.parse::<u64>().is_ok())
    };
    match kind {
        Kind::Mace | Kind::Jouette => is_numbered(['R', 'r']),
        Kind::Rv32 => rv32::Register::named(&word.to_lowercase()).is_some(),
        Kind::Ucode => is_numbered(['D', 'd']) || word.eq_ignore_ascii_case("SP"),
        _ => false,
    }
}

pub fn ignores_case(kind: Kind) -> bool {
    matches!(kind, Kind::Upascal | Kind::Jouette | Kind::Ucode)
}
