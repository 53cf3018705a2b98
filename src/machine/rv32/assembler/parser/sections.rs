//! The sections that pieces are added to, and which of them is the present one.

use rustc_hash::FxHashMap;

use crate::machine::rv32::Format;
use crate::machine::rv32::assembler::pieces::{Piece, Section, SectionKind};
use crate::machine::rv32::assembler::symbols::Position;
use crate::source::Span;

pub const TEXT: usize = 0;
const DATA: usize = 1;

pub struct Sections<'a> {
    all: Vec<Section>,
    /// For each, the position of its end.
    ends: Vec<Position>,
    stretch_count: u32,
    by_name: FxHashMap<&'a str, usize>,
    pub present: usize,
    pub previous: usize,
    /// Those that `.pushsection` has left.
    pub pushed: Vec<usize>,
    /// The one that `.data` means. In RARS, an address after it starts another.
    pub data: usize,
    /// In RARS: the directive whose list a line of bare values goes on with.
    pub last_list: Option<&'static str>,
    /// In RARS: whether `.align 0` has told words not to align themselves.
    pub is_packed: bool,
}

impl<'a> Sections<'a> {
    pub fn new() -> Self {
        let mut sections = Self {
            all: Vec::new(),
            ends: Vec::new(),
            stretch_count: 0,
            by_name: FxHashMap::default(),
            present: TEXT,
            previous: TEXT,
            pushed: Vec::new(),
            data: DATA,
            last_list: None,
            is_packed: false,
        };
        sections.named(".text", SectionKind::Text);
        sections.named(".data", SectionKind::Data);
        sections
    }

    pub fn start_unit(&mut self) {
        self.enter(TEXT);
    }

    /// Pieces of one name are joined, wherever they are written.
    pub fn named(&mut self, name: &'a str, kind: SectionKind) -> usize {
        if let Some(&index) = self.by_name.get(name) {
            return index;
        }
        let index = self.unnamed(kind, None);
        self.by_name.insert(name, index);
        index
    }

    pub fn unnamed(&mut self, kind: SectionKind, address: Option<u32>) -> usize {
        self.all.push(Section {
            kind,
            address,
            alignment: 1,
            pieces: Vec::new(),
        });
        let start = self.new_stretch();
        self.ends.push(start);
        self.all.len() - 1
    }

    /// The same for one at a fixed address.
    pub fn named_at(&mut self, name: &'a str, address: u32) -> usize {
        let index = self.named(name, SectionKind::Data);
        self.all[index].address = Some(address);
        index
    }

    pub fn enter(&mut self, index: usize) {
        self.previous = self.present;
        self.present = index;
        self.last_list = None;
    }

    pub fn kind(&self) -> SectionKind {
        self.all[self.present].kind
    }

    pub fn position(&self) -> Position {
        self.ends[self.present]
    }

    pub fn add(&mut self, piece: Piece, span: Option<Span>) {
        let has_known_length = match &piece {
            Piece::Align { multiple, .. } => {
                let section = &mut self.all[self.present];
                section.alignment = section.alignment.max(*multiple);
                false
            }
            Piece::Instruction(instruction, _) => instruction.opcode.format() != Format::Branch,
            _ => true,
        };
        if has_known_length {
            let end = &mut self.ends[self.present];
            end.offset = end.offset.wrapping_add(piece.length_at(0));
        } else {
            self.ends[self.present] = self.new_stretch();
        }
        self.all[self.present].pieces.push((piece, span));
    }

    /// In RARS, the labels at the old address move to the aligned one.
    pub fn align_with_labels(&mut self, multiple: u32, span: Option<Span>) {
        let pieces = &mut self.all[self.present].pieces;
        let is_empty = |piece: &Piece| matches!(piece, Piece::Label(_));
        let label_count = pieces
            .iter()
            .rev()
            .take_while(|(piece, _)| is_empty(piece))
            .count();
        let labels = pieces.split_off(pieces.len() - label_count);
        self.add(
            Piece::Align {
                multiple,
                fill: None,
            },
            span,
        );
        self.all[self.present].pieces.extend(labels);
    }

    fn new_stretch(&mut self) -> Position {
        self.stretch_count += 1;
        Position {
            stretch: self.stretch_count,
            offset: 0,
        }
    }

    /// In the order in which they are laid out.
    pub fn finish(mut self) -> Vec<Section> {
        self.all
            .retain(|section| section.kind != SectionKind::Ignored);
        self.all.sort_by_key(|section| section.kind);
        self.all
    }
}
