//! A program that is ready to be loaded into its machine.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::debug_info::data::Datum;
use super::debug_info::origin::Origin;
use super::{BuildOptions, Kind};
use crate::codegen::Target;
use crate::codegen::whereabouts::Whereabouts;
use crate::ir;
use crate::machine::jouette::{self, Jouette};
use crate::machine::mace::{self, Mace};
use crate::machine::rv32::{self, Rv32};
use crate::machine::umachine::{self, UMachine};
use crate::machine::{Fault, LineTable, Machine};
use crate::source::{Declarations, Diagnostics, Encoding, Listing, Source, hints};

/// A program that has been built. It can be run any number of times.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) source: Arc<Source>,
    pub(super) image: Image,
    /// Leads to places in `source`, whether that is assembly or was compiled.
    pub(super) lines: LineTable,
    /// What it was built from.
    pub(super) kind: Kind,
    pub(crate) is_optimised: bool,
    pub(super) memory: Option<usize>,
    pub(crate) declarations: Arc<Declarations>,
    pub(crate) subscripts: Vec<Subscript>,
    /// For optimised code that is to be debugged: where its variables are.
    pub(crate) whereabouts: Option<Arc<Whereabouts>>,
    /// For assembly: the source that it was compiled from.
    pub(super) origin: Option<Arc<Origin>>,
    /// Worked out when it is first needed.
    pub(super) data: OnceLock<Vec<Datum>>,
}

/// An instruction whose result is about to be used as a subscript.
#[derive(Clone, Debug)]
pub struct Subscript {
    pub addresses: Range<u32>,
    pub array: String,
    pub length: u32,
}

impl Subscript {
    /// Its addresses are filled in once the code is assembled.
    pub(super) fn shown_by(action: ir::Action, program: &ir::Program) -> Option<Self> {
        let ir::Action::ShowSubscript { array, .. } = action else {
            return None;
        };
        Some(Self {
            addresses: 0..0,
            array: program.symbols.of_array(array).name.clone(),
            length: program.symbols.array_size(array),
        })
    }
}

/// What is loaded into each machine.
#[derive(Clone, Debug)]
pub enum Image {
    Mace(Vec<u32>, mace::Version),
    Rv32(Arc<rv32::Image>),
    Jouette(Arc<jouette::Image>),
    UMachine(Arc<umachine::Image>),
}

impl Image {
    pub(super) fn assemble(
        target: Target,
        text: &Source,
        options: &BuildOptions,
        diagnostics: &mut Diagnostics,
    ) -> (Self, LineTable) {
        match target {
            Target::Mace => {
                let version = options.dialect.mace_version();
                let (words, lines) = mace::assemble(text, version, diagnostics);
                (Self::Mace(words, version), lines)
            }
            Target::Rv32 => {
                let (image, lines) = rv32::assemble(text, diagnostics);
                (Self::Rv32(image.into()), lines)
            }
            Target::Jouette => {
                let (image, lines) = jouette::assemble(text, diagnostics);
                (Self::Jouette(image.into()), lines)
            }
            Target::UMachine => {
                let (image, lines) = umachine::assemble(
                    text,
                    raised(umachine::DEFAULT_SIZE, options.memory),
                    diagnostics,
                );
                (Self::UMachine(image.into()), lines)
            }
        }
    }
}

/// A size of the original machine, after `--memory`.
fn raised(original: usize, memory: Option<usize>) -> usize {
    memory.unwrap_or(0).clamp(original, mace::MAX_MEMORY_WORDS)
}

impl Program {
    /// A program that has no source.
    pub(crate) fn of_image(name: String, image: Image) -> Self {
        let source = Source::from_text(name, String::new(), Encoding::default()).into();
        Self {
            source,
            image,
            lines: LineTable::default(),
            kind: Kind::Elf,
            is_optimised: false,
            memory: None,
            declarations: Arc::default(),
            subscripts: Vec::new(),
            whereabouts: None,
            origin: None,
            data: OnceLock::new(),
        }
    }

    /// The machine that it runs on.
    pub fn target(&self) -> Target {
        match self.image {
            Image::Mace(..) => Target::Mace,
            Image::Rv32(_) => Target::Rv32,
            Image::Jouette(_) => Target::Jouette,
            Image::UMachine(_) => Target::UMachine,
        }
    }

    /// How large it is: words of code and data on MACE and RV32IM, Jouette's instructions, or the uMachine's code slots.
    pub fn size(&self) -> usize {
        match &self.image {
            Image::Mace(words, _) => words.len(),
            Image::Rv32(image) => image
                .segments
                .iter()
                .map(|segment| segment.size as usize)
                .sum::<usize>()
                .div_ceil(4),
            Image::Jouette(image) => image.code.len(),
            Image::UMachine(image) => image.slots,
        }
    }

    /// Its object file, for a machine that has such files.
    pub fn object(&self) -> Option<Vec<u8>> {
        match &self.image {
            Image::Mace(words, _) => Some(mace::object::write(words)),
            Image::Rv32(image) => Some(image.file.clone()),
            Image::Jouette(_) | Image::UMachine(_) => None,
        }
    }

    /// What `--stats` says of the program itself.
    pub(crate) fn statistics(&self) -> Vec<String> {
        let size = |noun: &str, rest: &str| format!("{} {rest}", hints::counted(self.size(), noun));
        match &self.image {
            Image::Mace(..) | Image::Rv32(_) => vec![size("word", "of code and data")],
            Image::Jouette(image) => {
                vec![
                    size("instruction", "generated"),
                    format!("{} used", hints::counted(image.registers.len(), "register")),
                ]
            }
            Image::UMachine(_) => vec![size("code slot", "used")],
        }
    }

    /// Assembly that gives this program again, or the reason why there can be none.
    pub(crate) fn disassembly(&self) -> Result<Listing, String> {
        match &self.image {
            Image::Mace(words, version) => {
                mace::printer::disassemble(words, *version).ok_or_else(|| {
                    "it does not start with a word that assembly language can express as code"
                        .to_owned()
                })
            }
            Image::Rv32(image) => Ok(rv32::printer::disassemble(image)),
            Image::Jouette(_) | Image::UMachine(_) => {
                Err(format!("{} has no object files", self.target()))
            }
        }
    }

    /// Where to look first in memory. On MACE, whatever there is follows the code.
    #[cfg_attr(not(feature = "explore"), allow(dead_code))]
    pub(crate) fn start_of_data(&self) -> u32 {
        self.lines
            .first_datum()
            .unwrap_or(if self.target() == Target::Mace {
                self.size() as u32
            } else {
                0
            })
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// The line that the instruction at an address was made from.
    pub(crate) fn line_at(&self, address: u32) -> Option<usize> {
        self.lines
            .span_at(address)
            .map(|span| self.source.line_number(span))
    }

    pub(crate) fn image(&self) -> &Image {
        &self.image
    }

    pub(crate) fn lines(&self) -> &LineTable {
        &self.lines
    }

    /// A machine that is about to run the program.
    pub(crate) fn load(&self) -> Result<Box<dyn Machine>, Fault> {
        Ok(match &self.image {
            Image::Mace(words, version) => Box::new(Mace::load(
                words,
                raised(mace::DEFAULT_MEMORY_WORDS, self.memory),
                *version,
            )?),
            Image::Rv32(image) => Box::new(Rv32::load(image)),
            Image::Jouette(image) => Box::new(Jouette::load(Arc::clone(image))),
            Image::UMachine(image) => Box::new(UMachine::load(
                Arc::clone(image),
                raised(umachine::DEFAULT_SIZE, self.memory),
            )),
        })
    }
}
