//! A program that is ready to be loaded into its machine.

use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::debug_info::data::Datum;
use super::debug_info::origin::Origin;
use super::{BuildOptions, Kind};
use crate::codegen::whereabouts::Whereabouts;
use crate::machine::{Fault, Image, LineTable, Machine, Settings, Target};
use crate::source::{Declarations, Encoding, Listing, Source};

/// A program that has been built. It can be run any number of times.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) source: Arc<Source>,
    pub(super) image: Arc<dyn Image>,
    /// Leads to places in `source`, whether that is assembly or was compiled.
    pub(super) lines: LineTable,
    /// What it was built from.
    pub(super) kind: Kind,
    pub(super) settings: Settings,
    pub(crate) is_optimised: bool,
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

impl Program {
    /// A program that has no source.
    pub(crate) fn of_image(name: String, image: Arc<dyn Image>) -> Self {
        Self {
            source: Arc::new(Source::from_text(name, String::new(), Encoding::default())),
            image,
            lines: LineTable::default(),
            kind: Kind::Elf,
            settings: BuildOptions::default().machine_settings(),
            is_optimised: false,
            declarations: Arc::default(),
            subscripts: Vec::new(),
            whereabouts: None,
            origin: None,
            data: OnceLock::new(),
        }
    }

    /// The machine that it runs on.
    pub fn target(&self) -> Target {
        self.image.target()
    }

    /// How large it is: words of code and data on MACE and RV32IM, Jouette's instructions, or the
    /// uMachine's code slots.
    pub fn size(&self) -> usize {
        self.image.size()
    }

    /// Its object file, for a machine that has such files.
    pub fn object(&self) -> Option<Vec<u8>> {
        self.image.object()
    }

    pub(crate) fn statistics(&self) -> Vec<String> {
        self.image.statistics()
    }

    pub(crate) fn register_count(&self) -> usize {
        self.image.register_count(&self.lines)
    }

    pub(crate) fn disassembly(&self) -> Result<Listing, String> {
        self.image.disassembly()
    }

    /// Where to look first in memory.
    pub(crate) fn start_of_data(&self) -> u32 {
        match self.lines.stretches_of_data().first() {
            Some(data) => data.start,
            None => self.image.first_free_address(),
        }
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn lines(&self) -> &LineTable {
        &self.lines
    }

    /// The line that the instruction at an address was made from, counted through all the files.
    pub(crate) fn line_at(&self, address: u32) -> Option<usize> {
        Some(self.source.line_number(self.lines.span_at(address)?))
    }

    /// The same for a person: "line 12", or "line 3 of lib.s".
    pub(crate) fn line_name_at(&self, address: u32) -> Option<String> {
        Some(self.source.line_name(self.line_at(address)?))
    }

    /// The same as the name of a file, and a line of that file.
    pub(crate) fn file_and_line_at(&self, address: u32) -> Option<(&str, usize)> {
        let (file, line) = self.source.file_and_line(self.line_at(address)?);
        Some((file.name, line))
    }

    /// The same for what shows the first file alone.
    pub(crate) fn line_in_first_file_at(&self, address: u32) -> Option<usize> {
        let span = self.source.in_first_file(self.lines.span_at(address)?);
        Some(self.source.line_number(span))
    }

    /// Its image, if that is one for a certain machine.
    pub(crate) fn image<OfMachine: Image>(&self) -> Option<Arc<OfMachine>> {
        let image: Arc<dyn Any + Send + Sync> = self.image.clone();
        image.downcast().ok()
    }

    /// A machine that is about to run the program.
    pub(crate) fn load(&self) -> Result<Box<dyn Machine>, Fault> {
        Arc::clone(&self.image).load(&self.settings)
    }
}

#[cfg(test)]
mod tests {
    use crate::{BuildOptions, build};

    fn count(name: &str, text: impl AsRef<[u8]>) -> usize {
        build(name, text, &BuildOptions::default())
            .program()
            .unwrap()
            .register_count()
    }

    #[test]
    fn each_register_counts_once_and_data_is_not_code() {
        let mace = ".data\nx: .word 123456789\n.text\nADD R1 R2 R2\nADDI R2 R0 #4\nHALT\n";
        assert_eq!(count("a.asm", mace), 3);
        let object = build("a.asm", mace, &BuildOptions::default())
            .program()
            .unwrap()
            .object()
            .unwrap();
        assert_eq!(count("a.o", object), 3);
        assert_eq!(count("a.s", ".text\nadd t0, t1, t1\nsw t0, 0(sp)\n"), 3);
        assert_eq!(count("a.ass", "ADD R7,R7,R90\nHALT\n"), 2);
        assert_eq!(count("a.uc", "MOV SP D0\nPUSH 0(D1)\nHLT\n"), 3);
    }
}
