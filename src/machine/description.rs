//! What the rest of Lancet knows of a machine. Each machine fills this in once, in its own folder.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::rv32::Rv32Dialect;
use super::{Fault, LineTable, Machine, Target, mace};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostic, Diagnostics, Listing, Source};

pub struct Description {
    /// As a sentence would have it.
    pub name: &'static str,
    /// Those of its assembly files, the usual one first.
    pub extensions: &'static [&'static str],
    /// What opens each kind of comment, and what closes it.
    pub comments: &'static [(&'static str, &'static str)],
    /// As its manual writes them.
    pub mnemonics: fn() -> Vec<&'static str>,
    /// Whether a line could well be of its assembly language.
    pub looks_like: fn(&SampleLine<'_>) -> bool,
    pub assemble: fn(&Source, &Settings, &mut Diagnostics) -> Assembled,
    pub object_format: Option<ObjectFormat>,
    /// For a machine whose programs can have several files: the paths of those that a text names.
    pub named_files: Option<fn(&str) -> Vec<&str>>,
    /// How far apart the addresses of two words are.
    pub word_size: u32,
    /// What its course's compiler puts before a variable's name to make a label.
    pub variable_prefix: &'static str,
    /// Whether that compiler keeps a variable in a register, and stores it later in the block.
    pub stores_variables_late: bool,
    pub reference: Reference,
}

/// The choices on the command line that a machine may care about.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub mace_version: mace::Version,
    /// `None` has the content of a file decide.
    pub rv32_dialect: Option<Rv32Dialect>,
    /// Whether an error may mention the dialects in which it would be none.
    pub explains_dialects: bool,
    pub starts_at_main: bool,
    /// What `--memory` says.
    pub memory: Option<usize>,
}

impl Settings {
    /// A size of the original machine, after `--memory`.
    pub fn raised(self, original: usize) -> usize {
        self.memory
            .unwrap_or(0)
            .clamp(original, mace::MAX_MEMORY_WORDS)
    }
}

pub struct Assembled {
    pub image: Arc<dyn Image>,
    pub lines: LineTable,
}

pub struct ObjectFormat {
    /// Whether some bytes start as such a file does.
    pub recognises: fn(&[u8]) -> bool,
    pub read: fn(&[u8], &Settings) -> Loaded,
}

pub type Loaded = Result<Arc<dyn Image>, Diagnostic>;

/// A program in the form in which it is loaded into its machine.
pub trait Image: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn target(&self) -> Target;

    /// A machine that is about to run the program.
    fn load(self: Arc<Self>, settings: &Settings) -> Result<Box<dyn Machine>, Fault>;

    /// How large it is, in the unit in which its course counts.
    fn size(&self) -> usize;

    /// What `--stats` says of it, a line at a time.
    fn statistics(&self) -> Vec<String>;

    /// How many different registers its instructions name, whether or not those ever run. Some
    /// courses give marks for using few.
    fn register_count(&self, lines: &LineTable) -> usize;

    fn object(&self) -> Option<Vec<u8>> {
        None
    }

    /// Assembly that gives this program again, or the reason why there can be none.
    fn disassembly(&self) -> Result<Listing, String> {
        Err(format!("{} has no object files", self.target()))
    }

    /// Where to look first in memory, if the program has no data of its own.
    fn first_free_address(&self) -> u32 {
        0
    }
}

/// What it takes to highlight a machine's assembly, and to say what a word of it means.
pub struct Reference {
    pub instructions: fn() -> Vec<InstructionRow>,
    pub directives: fn() -> Vec<&'static str>,
    /// The directives that define the name after them.
    pub defining_directives: &'static [&'static str],
    /// Whether a name may have `$` and `@`, start with a dot, or be spelt like a mnemonic.
    pub has_free_names: bool,
    pub is_register: fn(&str) -> bool,
    pub labels_ignore_case: bool,
    /// Whether `1b` and `1f` mean the nearest label `1`.
    pub has_local_labels: bool,
    /// The characters that can open a string or a character.
    pub quotes: &'static str,
    /// If so, a string runs to the last quote on its line, and not to the next.
    pub strings_are_greedy: bool,
}

pub struct InstructionRow {
    pub mnemonic: &'static str,
    /// With placeholders for its operands.
    pub syntax: String,
    pub meaning: &'static str,
    /// What it does to the flags, on a machine that has any.
    pub flags: Option<&'static str>,
}

/// The row of an opcode. Each instruction table makes a type of its own, so this is a macro.
macro_rules! row_of {
    ($opcode:expr) => {
        $crate::machine::description::InstructionRow {
            mnemonic: $opcode.mnemonic(),
            syntax: $opcode.syntax(),
            meaning: $opcode.meaning(),
            flags: None,
        }
    };
}

pub(super) use row_of;
