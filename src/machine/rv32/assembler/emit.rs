//! The last pass: turns each piece into bytes.

use super::layout::Layout;
use super::pieces::{Parsed, Piece, Reference, Relocation, Section, SectionKind};
use super::resolve::{Resolver, Values};
use crate::machine::LineTable;
use crate::machine::rv32::dialect::syntax::Family;
use crate::machine::rv32::{Instruction, Opcode};
use crate::source::{Diagnostic, Diagnostics, Source, Span};

/// So many zeros are left out of the file, by starting a new stretch after them.
const LONG_GAP: u32 = 64 << 10;
const MOST_STRETCHES: usize = 48;
/// The address after all the data that RARS has room for.
const END_OF_RARS_DATA: u32 = 0x1040_0000;

/// Some memory: `bytes`, and then zeros up to `size`.
pub struct Stretch {
    pub address: u32,
    pub bytes: Vec<u8>,
    pub size: u32,
    pub is_code: bool,
}

pub struct Emitter<'a> {
    resolver: Resolver<'a>,
    family: Family,
    diagnostics: &'a mut Diagnostics,
    /// In order of address.
    pub stretches: Vec<Stretch>,
    pub lines: LineTable,
}

pub fn emit<'a>(
    source: &'a Source,
    parsed: &'a Parsed<'a>,
    layout: &'a Layout,
    family: Family,
    diagnostics: &'a mut Diagnostics,
) -> Emitter<'a> {
    let mut sections: Vec<(u32, &Section)> = layout
        .starts
        .iter()
        .copied()
        .zip(&parsed.sections)
        .collect();
    sections.sort_by_key(|&(start, _)| start);
    let values = Values::new(&parsed.symbols, &layout.addresses);
    let resolver = Resolver {
        source,
        values,
        has_library: family == Family::Gnu,
        first_halves: first_halves(&sections),
    };
    let mut emitter = Emitter {
        resolver,
        family,
        diagnostics,
        stretches: Vec::new(),
        lines: LineTable::default(),
    };
    for (start, section) in sections {
        emitter.section(section, start);
    }
    emitter
}

fn first_halves<'a>(sections: &[(u32, &'a Section)]) -> rustc_hash::FxHashMap<u32, &'a Reference> {
    let mut found = rustc_hash::FxHashMap::default();
    for &(mut address, section) in sections {
        for (piece, _) in &section.pieces {
            if let Piece::Instruction(_, Some(reference)) = piece
                && reference.relocation == Relocation::RelativeHigh
            {
                found.insert(address, reference);
            }
            address += piece.length_at(address);
        }
    }
    found
}

impl Emitter<'_> {
    fn section(&mut self, section: &Section, start: u32) {
        let first_with_bytes = section
            .pieces
            .iter()
            .find(|(piece, _)| !matches!(piece, Piece::Label(_)));
        let Some(&(_, first_span)) = first_with_bytes else {
            return;
        };
        if !self.move_to(start, section.kind <= SectionKind::Constants) {
            let message = format!("this data at {start:#x} is on top of other data");
            self.diagnostics
                .report(Diagnostic::error(first_span.unwrap_or_default(), message));
            return;
        }

        for (piece, span) in &section.pieces {
            let address = self.next_address();
            let length = piece.length_at(address);
            if let Err(error) = self.piece(piece, length, section.kind, *span) {
                self.report(error, *span);
                self.skip(address + length - self.next_address());
            }
            match piece {
                Piece::Label(_) => {}
                Piece::Instruction(..) | Piece::FarBranch(..) | Piece::Encoded(_) => {
                    self.lines
                        .add_instruction_of(address..address + length, *span);
                }
                _ => self
                    .lines
                    .add_data(address..address + length, span.unwrap_or_default()),
            }
            if self.family == Family::Rars
                && address <= END_OF_RARS_DATA
                && address + length > END_OF_RARS_DATA
            {
                let message = "with this, the data passes the 4 MiB that RARS has for it";
                self.report(Diagnostic::error(span.unwrap_or_default(), message), *span);
            }
        }
    }

    /// An error that is not in the piece's own text is in a macro or a constant that it uses.
    fn report(&mut self, error: Diagnostic, span: Option<Span>) {
        match span {
            Some(span) if self.family != Family::Acse && span.to(error.span()) != span => {
                self.diagnostics
                    .report(error.with_related(span, "it is used here"));
            }
            _ => self.diagnostics.report(error),
        }
    }

    fn piece(
        &mut self,
        piece: &Piece,
        length: u32,
        kind: SectionKind,
        span: Option<Span>,
    ) -> Result<(), Diagnostic> {
        match piece {
            Piece::Label(_) => {}
            Piece::Instruction(instruction, reference) => {
                self.instruction(*instruction, reference.as_ref())?
            }
            Piece::FarBranch(branch, reference) => {
                let over = Instruction {
                    opcode: opposite(branch.opcode),
                    immediate: 8,
                    ..*branch
                };
                self.instruction(over, None)?;
                self.instruction(Instruction::new(Opcode::Jal), Some(reference))?;
            }
            Piece::Encoded(word) => self.write(&word.to_le_bytes()),
            Piece::Bytes(data) => self.write(data),
            Piece::Value(_, reference) => {
                let value = self.resolver.value(reference)?;
                if let (Relocation::Whole(field), ..8) = (reference.relocation, length) {
                    self.resolver.admitted(value, field, reference)?;
                }
                self.write(&value.to_le_bytes()[..length as usize]);
            }
            Piece::Align { fill: None, .. } if kind == SectionKind::Text && length > 0 => {
                self.pad_code(length, span)
            }
            Piece::Space { fill: 0, .. }
            | Piece::Align {
                fill: None | Some(0),
                ..
            } => self.skip(length),
            Piece::Space { fill, .. }
            | Piece::Align {
                fill: Some(fill), ..
            } => {
                self.write(&vec![*fill; length as usize]);
            }
        }
        Ok(())
    }

    fn instruction(
        &mut self,
        mut instruction: Instruction,
        reference: Option<&Reference>,
    ) -> Result<(), Diagnostic> {
        // Finding a name that a missing label may have been meant for takes long.
        if let Some(reference) = reference.filter(|_| !self.diagnostics.is_full()) {
            let format = instruction.opcode.format();
            instruction.immediate =
                self.resolver
                    .immediate(reference, format, self.next_address())?;
        }
        self.write(&instruction.encode().to_le_bytes());
        Ok(())
    }

    /// A gap in the code is filled with `nop`s, so that a program can run across it.
    fn pad_code(&mut self, length: u32, span: Option<Span>) {
        if self.next_address().is_multiple_of(4) && length.is_multiple_of(4) {
            let nop = Instruction::new(Opcode::Addi).encode();
            self.write(&nop.to_le_bytes().repeat(length as usize / 4));
            return;
        }
        self.skip(length);
        if self.family == Family::Acse {
            let message = "`nop`s do not fit this gap, so it is filled with zeros";
            self.diagnostics
                .report(Diagnostic::warning(span.unwrap_or_default(), message));
        }
    }

    fn next_address(&self) -> u32 {
        self.stretches
            .last()
            .map_or(0, |last| last.address + last.size)
    }

    /// Gives false if the address has been passed.
    fn move_to(&mut self, address: u32, is_code: bool) -> bool {
        let Some(gap) = address.checked_sub(self.next_address()) else {
            return false;
        };
        match self.stretches.last() {
            Some(last) if last.is_code == is_code => self.skip(gap),
            _ => self.stretches.push(Stretch {
                address,
                bytes: Vec::new(),
                size: 0,
                is_code,
            }),
        }
        true
    }

    fn skip(&mut self, zeros: u32) {
        if let Some(last) = self.stretches.last_mut() {
            last.size += zeros;
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        let address = self.next_address();
        let may_split = self.family != Family::Acse && self.stretches.len() < MOST_STRETCHES;
        let last = self
            .stretches
            .last_mut()
            .expect("each section has moved to its start");
        if may_split && !last.is_code && last.size - last.bytes.len() as u32 >= LONG_GAP {
            let size = bytes.len() as u32;
            self.stretches.push(Stretch {
                address,
                bytes: bytes.to_vec(),
                size,
                is_code: false,
            });
            return;
        }
        last.bytes.resize(last.size as usize, 0);
        last.bytes.extend_from_slice(bytes);
        last.size += bytes.len() as u32;
    }
}

fn opposite(branch: Opcode) -> Opcode {
    match branch {
        Opcode::Beq => Opcode::Bne,
        Opcode::Bne => Opcode::Beq,
        Opcode::Blt => Opcode::Bge,
        Opcode::Bge => Opcode::Blt,
        Opcode::Bltu => Opcode::Bgeu,
        _ => Opcode::Bltu,
    }
}
