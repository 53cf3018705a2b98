//! Tells what a file is from its name and content. It must manage even when the file has errors.

use std::path::Path;

use crate::machine::mace;
use crate::source::Source;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kind {
    /// LanCE source
    Lance,
    /// MACE assembly
    Mace,
    /// A MACE object file
    MaceObject,
}

/// The lines that are looked at. Comments may fill the first hundreds.
const SAMPLED_LINES: usize = 2000;

impl Kind {
    pub(crate) fn is_object(self) -> bool {
        self == Self::MaceObject
    }

    /// Whether it is a language that is compiled, not assembled.
    pub(crate) fn is_source(self) -> bool {
        self == Self::Lance
    }

    /// Knows an object by its magic. A text could start with the same letters, but has no zero bytes after them.
    pub(crate) fn of_object(bytes: &[u8]) -> Option<Self> {
        let rest = bytes.strip_prefix(mace::object::MAGIC)?;
        (rest.is_empty() || rest.iter().take(20).any(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace()))
            .then_some(Self::MaceObject)
    }

    pub(super) fn of_text(source: &Source) -> Self {
        let extension =
            Path::new(source.name()).extension().map(|extension| extension.to_string_lossy().to_lowercase());
        let candidates: &[Self] = match extension.as_deref() {
            Some("src") => return Self::Lance,
            Some("asm") => &[Self::Mace],
            _ => &[Self::Lance, Self::Mace],
        };
        let score = |kind: &Self| {
            source.text().lines().take(SAMPLED_LINES).filter(|line| kind.is_suggested_by(line.trim())).count()
        };
        // Of equal scores `max_by_key` takes the last, and the first should win.
        candidates.iter().rev().copied().max_by_key(score).unwrap_or(Self::Mace)
    }

    fn is_suggested_by(self, line: &str) -> bool {
        match self {
            Self::Lance => {
                let starts_with =
                    |word: &str| line.strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with('('));
                line.starts_with("int ")
                    || (line.contains('=') && line.ends_with(';'))
                    || ["read", "write", "if", "while"].into_iter().any(starts_with)
            }
            Self::Mace => {
                let mut words = line.split_once(':').map_or(line, |(_, after_label)| after_label).split_whitespace();
                let first = words.next().unwrap_or_default().to_uppercase();
                matches!(&*first, ".DATA" | ".TEXT" | ".WORD" | ".SPACE")
                    || (mace::Opcode::from_mnemonic(&first).is_some() && words.all(|word| !word.ends_with(';')))
            }
            Self::MaceObject => false,
        }
    }
}
