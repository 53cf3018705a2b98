//! A program that is ready to be loaded into its machine.

use std::sync::Arc;

use crate::codegen::Target;
use crate::machine::mace::{self, Mace};
use crate::machine::{Fault, LineTable, Machine};
use crate::source::{Listing, Source, hints};

/// A program that has been built. It can be run any number of times.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) source: Arc<Source>,
    pub(super) image: Image,
    /// Leads to places in `source`, whether that is assembly or was compiled.
    pub(super) lines: LineTable,
    pub(super) is_compiled: bool,
    pub(super) memory: Option<usize>,
}

/// What is loaded into each machine.
#[derive(Clone, Debug)]
pub enum Image {
    Mace(Vec<u32>),
}

impl Program {
    /// The machine that it runs on.
    pub fn target(&self) -> Target {
        match self.image {
            Image::Mace(_) => Target::Mace,
        }
    }

    /// How large it is: for MACE, the words of code and data.
    pub fn size(&self) -> usize {
        match &self.image {
            Image::Mace(words) => words.len(),
        }
    }

    /// Its object file, for a machine that has such files.
    pub fn object(&self) -> Option<Vec<u8>> {
        match &self.image {
            Image::Mace(words) => Some(mace::object::write(words)),
        }
    }

    /// What `--stats` says of the program itself.
    pub(crate) fn statistics(&self) -> Vec<String> {
        match &self.image {
            Image::Mace(words) => vec![format!("{} of code and data", hints::counted(words.len(), "word"))],
        }
    }

    /// Assembly that gives this program again, or the reason why there can be none.
    pub(crate) fn disassembly(&self) -> Result<Listing, String> {
        match &self.image {
            Image::Mace(words) => mace::printer::disassemble(words)
                .ok_or_else(|| "it does not start with a word that assembly language can express as code".to_owned()),
        }
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn lines(&self) -> &LineTable {
        &self.lines
    }

    /// A machine that is about to run the program.
    pub(crate) fn load(&self) -> Result<Box<dyn Machine>, Fault> {
        let memory = |original: usize| self.memory.unwrap_or(0).clamp(original, mace::MAX_MEMORY_WORDS);
        match &self.image {
            Image::Mace(words) => Ok(Box::new(Mace::load(words, memory(mace::DEFAULT_MEMORY_WORDS))?)),
        }
    }
}
