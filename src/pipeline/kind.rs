//! Tells what a file is from its name and content. It must manage even when the file has errors.

use std::cmp::Reverse;
use std::path::Path;

use crate::codegen::Target;
use crate::lang::lance::Dialect;
use crate::machine::{jouette, mace, rv32, umachine};
use crate::source::Source;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kind {
    /// LanCE source
    Lance,
    /// While source
    While,
    /// uPascal source
    Upascal,
    /// MACE assembly
    Mace,
    /// RV32IM assembly
    Rv32,
    /// Jouette assembly
    Jouette,
    /// uCode, the assembly language of the uMachine
    Ucode,
    /// A MACE object file
    MaceObject,
    /// An ELF executable for RV32IM
    Elf,
}

const EXTENSIONS: [(&str, Kind); 11] = [
    ("src", Kind::Lance),
    ("w", Kind::While),
    ("mp", Kind::Upascal),
    ("up", Kind::Upascal),
    ("pas", Kind::Upascal),
    ("asm", Kind::Mace),
    ("s", Kind::Rv32),
    ("ass", Kind::Jouette),
    ("uc", Kind::Ucode),
    ("il", Kind::Ucode),
    ("um", Kind::Ucode),
];
const ASSEMBLY: [Kind; 4] = [Kind::Mace, Kind::Rv32, Kind::Ucode, Kind::Jouette];

/// The lines that are looked at. Comments may fill the first hundreds.
const SAMPLED_LINES: usize = 2000;
const SAMPLED_BYTES: usize = 200;

impl Kind {
    pub(crate) fn is_object(self) -> bool {
        matches!(self, Self::MaceObject | Self::Elf)
    }

    /// Whether it is a language that is compiled, not assembled.
    pub(crate) fn is_source(self) -> bool {
        matches!(self, Self::Lance | Self::While | Self::Upascal)
    }

    /// The machine that a language is compiled for, unless another is asked for.
    pub(crate) fn own_target(self, dialect: Dialect) -> Option<Target> {
        match self {
            Self::Lance => Some(if dialect == Dialect::Acse2 {
                Target::Rv32
            } else {
                Target::Mace
            }),
            Self::While => Some(Target::Jouette),
            Self::Upascal => Some(Target::UMachine),
            _ => None,
        }
    }

    pub(crate) fn assembly_of(target: Target) -> Self {
        match target {
            Target::Mace => Self::Mace,
            Target::Rv32 => Self::Rv32,
            Target::Jouette => Self::Jouette,
            Target::UMachine => Self::Ucode,
        }
    }

    /// The usual one.
    pub(crate) fn extension(self) -> &'static str {
        EXTENSIONS
            .iter()
            .find(|&&(_, kind)| kind == self)
            .map_or("o", |&(extension, _)| extension)
    }

    /// What a file's name suggests. Several courses use `.asm`, so for that this is only the likeliest.
    pub(crate) fn of_name(name: impl AsRef<Path>) -> Option<Self> {
        let extension = name.as_ref().extension()?;
        EXTENSIONS
            .iter()
            .find(|(own, _)| extension.eq_ignore_ascii_case(own))
            .map(|&(_, kind)| kind)
    }

    /// Knows an object by its magic. A text could start with the same letters, but has no zero bytes after them.
    pub(crate) fn of_object(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(rv32::object::MAGIC) {
            return Some(Self::Elf);
        }
        let rest = bytes.strip_prefix(mace::object::MAGIC)?;
        (rest.is_empty()
            || rest
                .iter()
                .take(20)
                .any(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace()))
        .then_some(Self::MaceObject)
    }

    pub(super) fn of_text(source: &Source) -> Self {
        match Self::of_name(source.name()) {
            Some(Self::Mace) => Self::likeliest(source.text(), &ASSEMBLY),
            Some(kind) => kind.code_in_place_of_source(source.text()).unwrap_or(kind),
            None if source
                .text()
                .lines()
                .take(SAMPLED_LINES)
                .any(|line| Line::new(line).suggests(Self::Upascal)) =>
            {
                Self::Upascal
            }
            None => Self::likeliest(
                source.text(),
                &[&[Self::Lance, Self::While][..], &ASSEMBLY].concat(),
            ),
        }
    }

    /// Some compilers give their output the extension of its source. This is the assembly that such a file holds, if
    /// most of its lines are instructions of the language's own machine and none looks like source.
    fn code_in_place_of_source(self, text: &str) -> Option<Self> {
        // `read` and `write` are instructions of MACE too, but its assembly has no use for a semicolon.
        if self == Self::Lance && text.contains(';') {
            return None;
        }
        let assembly = Self::assembly_of(self.own_target(Dialect::default())?);
        let mut instructions = 0;
        let mut others = 0;
        for line in text.lines().take(SAMPLED_LINES).map(Line::new) {
            if line.suggests(assembly) {
                instructions += 1;
            } else if line.first_word.is_empty() {
                continue;
            } else if line.suggests(self) {
                return None;
            } else {
                others += 1;
            }
        }
        (instructions > others.max(1)).then_some(assembly)
    }

    /// Which assembly language some bytes are in. It is `expected` unless they suggest another more.
    pub(crate) fn of_assembly(bytes: &[u8], expected: Self) -> Self {
        Self::likeliest(
            &String::from_utf8_lossy(bytes),
            &[&[expected][..], &ASSEMBLY].concat(),
        )
    }

    /// The share of some bytes' lines, from 0 to 1, that look like this kind of text. Blank lines and comments do not count.
    pub(crate) fn resemblance(self, bytes: &[u8]) -> f64 {
        let start = &bytes[..bytes.len().min(SAMPLED_LINES * SAMPLED_BYTES)];
        let (text, _) = crate::source::decode(start);
        let mut counted = 0;
        let mut alike = 0;
        for line in text.lines().take(SAMPLED_LINES).map(Line::new) {
            if line.suggests(self) {
                alike += 1;
                counted += 1;
            } else if !line.is_empty() {
                counted += 1;
            }
        }
        f64::from(alike) / f64::from(counted.max(1))
    }

    /// Of equally likely kinds, the first wins.
    fn likeliest(text: &str, candidates: &[Self]) -> Self {
        let lines: Vec<Line<'_>> = text.lines().take(SAMPLED_LINES).map(Line::new).collect();
        let score = |kind: &Self| Reverse(lines.iter().filter(|line| line.suggests(*kind)).count());
        candidates
            .iter()
            .copied()
            .min_by_key(score)
            .unwrap_or(Self::Mace)
    }
}

/// A line, roughly taken apart as one of assembly.
struct Line<'a> {
    text: &'a str,
    /// In capitals, and after any label.
    first_word: String,
    operands: Vec<&'a str>,
    has_comma: bool,
}

impl<'a> Line<'a> {
    fn new(line: &'a str) -> Self {
        let text = line[..line.floor_char_boundary(SAMPLED_BYTES)].trim();
        let code = text.split([';', '"', '/']).next().unwrap_or_default();
        let code = code
            .split_once(':')
            .map_or(code, |(_, after_label)| after_label);
        let mut words = code.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let first_word = words.next().unwrap_or_default().to_uppercase();
        Self {
            text,
            first_word,
            operands: words.collect(),
            has_comma: code.contains(','),
        }
    }

    /// Whether it has nothing but a comment or a label.
    fn is_empty(&self) -> bool {
        let is_label = self.text.ends_with(':') && !self.text.contains(' ');
        self.text.is_empty() || is_label || self.text.starts_with([';', '#', '/', '*'])
    }

    fn suggests(&self, kind: Kind) -> bool {
        let (word, count) = (&*self.first_word, self.operands.len());
        let is_r_register = |word: &&str| {
            word.trim_matches(['(', ')'])
                .strip_prefix(['R', 'r'])
                .is_some_and(|digits| digits.parse::<u32>().is_ok())
        };
        let has_r_register = self.operands.iter().any(is_r_register);
        match kind {
            Kind::Lance => {
                let is_call_of = |name: &str| {
                    self.text
                        .strip_prefix(name)
                        .is_some_and(|rest| rest.trim_start().starts_with('('))
                };
                let is_likely = self.text.starts_with("int ")
                    || (self.text.contains('=') && self.text.ends_with(';'))
                    || (["read", "write", "if", "while"].into_iter().any(is_call_of)
                        && self.text.contains([';', '{']));
                is_likely && !self.suggests(Kind::While)
            }
            Kind::While => {
                let has_word = |word: &str| {
                    self.text
                        .split(|other: char| !other.is_alphanumeric())
                        .any(|own| own == word)
                };
                self.text.contains(":=")
                    || self.text.starts_with("write('")
                    || self.text.starts_with("writeln")
                    || (self.text.starts_with("write(") && self.text.ends_with(')'))
                    || (self.text.starts_with("if ") && has_word("then"))
            }
            Kind::Upascal => {
                self.text
                    .get(..8)
                    .is_some_and(|start| start.eq_ignore_ascii_case("program "))
                    && self.text.contains(';')
            }
            Kind::Mace => {
                matches!(word, ".DATA" | ".TEXT" | ".WORD" | ".SPACE")
                    || (mace::Opcode::from_mnemonic(word).is_some()
                        && !self.has_comma
                        && (has_r_register || count < 2)
                        && !self.text.ends_with(';'))
            }
            Kind::Rv32 => {
                let word = word.to_lowercase();
                let is_register =
                    |word: &&str| rv32::Register::named(&word.to_lowercase()).is_some();
                let is_mnemonic = rv32::Opcode::from_mnemonic(&word).is_some()
                    || rv32::Pseudo::from_mnemonic(&word).is_some();
                // uCode has `SP` too, but no commas.
                let has_register = self
                    .operands
                    .iter()
                    .any(|operand| is_register(operand) && (self.has_comma || count < 2));
                rv32::DIRECTIVES.contains(&&*word)
                    || matches!(&*word, "ecall" | "ebreak" | "j" | "jal")
                    || self.text.starts_with("_start")
                    || (is_mnemonic && has_register)
            }
            Kind::Jouette => {
                let fits = |opcode: jouette::Opcode| {
                    has_r_register == opcode.form().iter().any(|kind| kind.is_register())
                };
                word == "DATA"
                    || (jouette::Opcode::from_mnemonic(word).is_some_and(fits)
                        && (count < 2 || self.has_comma))
            }
            Kind::Ucode => {
                // `BEQ L1` is MACE's; uCode's has three operands.
                let fits = |opcode: umachine::Opcode| opcode.form().roles().count() <= count + 1;
                umachine::Opcode::from_mnemonic(word).is_some_and(fits)
                    && !has_r_register
                    && !self.has_comma
            }
            Kind::MaceObject | Kind::Elf => false,
        }
    }
}
