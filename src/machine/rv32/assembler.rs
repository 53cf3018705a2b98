//! Lays out parsed RV32 assembly, the text and straight after it the data, and fills in the labels.

use rustc_hash::FxHashMap;

use super::instructions::{high_part, low_part};
use super::object::{self, TEXT_START};
use super::parser::{self, Parsed, Piece, Reference, Relocation};
use super::{Format, Image, Instruction, Opcode};
use crate::machine::{LineTable, MAX_MEMORY_BYTES};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// The program and where each part came from. They mean nothing if an error was reported.
pub fn assemble(source: &Source, diagnostics: &mut Diagnostics) -> (Image, LineTable) {
    let parsed = parser::parse(source, diagnostics);
    let mut layout = Layout {
        source,
        parsed: &parsed,
        addresses: FxHashMap::default(),
        uses: Vec::new(),
    };
    let (mut bytes, mut lines, mut text_length) = (Vec::new(), LineTable::default(), 0);
    for (section, pieces) in parsed.sections.iter().enumerate() {
        text_length = bytes.len();
        for (piece, span) in pieces {
            if diagnostics.has_errors() {
                return Default::default();
            }
            let start = TEXT_START + bytes.len() as u32;
            diagnostics.extend(layout.place(piece, *span, section == 0, &mut bytes));
            match piece {
                Piece::Label => {}
                Piece::Instruction(..) => lines.add_instruction(start..start + 4, *span),
                _ => lines.add_data(start..TEXT_START + bytes.len() as u32, *span),
            }
        }
    }
    for &Use {
        address,
        mut instruction,
        reference,
    } in &layout.uses
    {
        instruction.immediate = layout
            .immediate(address, instruction.opcode, reference, diagnostics)
            .unwrap_or(0);
        bytes[(address - TEXT_START) as usize..][..4]
            .copy_from_slice(&instruction.encode().to_le_bytes());
    }
    lines.labels = parsed
        .labels
        .addresses(|definition| layout.addresses[&definition]);
    let entry = parsed
        .labels
        .get("_start")
        .map(|definition| layout.addresses[&definition]);
    if entry.is_none() && !diagnostics.has_errors() {
        let first = parsed.sections[0]
            .first()
            .map_or(Span::default(), |&(_, span)| span);
        diagnostics.report(Diagnostic::warning(
            first,
            "there is no label `_start`, so the program starts here",
        ));
    }
    (
        object::write(&bytes, text_length, entry.unwrap_or(TEXT_START)),
        lines,
    )
}

/// An instruction that waits for a label.
struct Use {
    address: u32,
    instruction: Instruction,
    reference: Reference,
}

struct Layout<'a> {
    source: &'a Source,
    parsed: &'a Parsed<'a>,
    /// The address of each definition of a label.
    addresses: FxHashMap<Span, u32>,
    /// In order of address.
    uses: Vec<Use>,
}

impl Layout<'_> {
    /// Appends a piece to `bytes`, and gives the error or the warning that it draws.
    fn place(
        &mut self,
        piece: &Piece,
        span: Span,
        is_text: bool,
        bytes: &mut Vec<u8>,
    ) -> Option<Diagnostic> {
        let address = TEXT_START + bytes.len() as u32;
        let length = match *piece {
            Piece::Label => 0,
            Piece::Instruction(..) => 4,
            Piece::Bytes(ref data) => data.len(),
            Piece::Space(length) => length as usize,
            Piece::Align { multiple, .. } => ((multiple - address % multiple) % multiple) as usize,
        };
        if length > MAX_MEMORY_BYTES - bytes.len() {
            let limit = MAX_MEMORY_BYTES >> 20;
            return Some(Diagnostic::error(
                span,
                format!("with this, the program passes the limit of {limit} MiB"),
            ));
        }
        match *piece {
            Piece::Label => drop(self.addresses.insert(span, address)),
            Piece::Instruction(instruction, reference) => {
                bytes.extend(instruction.encode().to_le_bytes());
                self.uses.extend(reference.map(|reference| Use {
                    address,
                    instruction,
                    reference,
                }));
            }
            Piece::Bytes(ref data) => bytes.extend(data),
            Piece::Align { fill: None, .. } if is_text && length > 0 => {
                if address.is_multiple_of(4) && length.is_multiple_of(4) {
                    bytes.extend(
                        Instruction::new(Opcode::Addi)
                            .encode()
                            .to_le_bytes()
                            .repeat(length / 4),
                    );
                } else {
                    bytes.resize(bytes.len() + length, 0);
                    return Some(Diagnostic::warning(
                        span,
                        "`nop`s do not fit this gap, so it is filled with zeros",
                    ));
                }
            }
            Piece::Align { fill, .. } => bytes.resize(bytes.len() + length, fill.unwrap_or(0)),
            Piece::Space(_) => bytes.resize(bytes.len() + length, 0),
        }
        None
    }

    /// What a reference stands for in the instruction at `address`.
    fn immediate(
        &self,
        address: u32,
        opcode: Opcode,
        reference: Reference,
        errors: &mut Diagnostics,
    ) -> Option<i32> {
        let (target, name) = (self.resolve(reference.label, errors)?, || {
            hints::quoted(self.source.slice(reference.label))
        });
        let distance = target.wrapping_sub(address) as i32;
        let low = match reference.relocation {
            Relocation::Distance => {
                let reach = opcode.format().reach();
                let error =
                    |flaw: String| Diagnostic::error(reference.label, format!("{} {flaw}", name()));
                if !(-reach..reach).contains(&distance.into()) {
                    let help = match opcode.format() {
                        Format::Branch => "branch on the opposite condition over a `j`",
                        _ => "load the address with `la`, and use `jalr`",
                    };
                    errors.report(
                        error(format!(
                            "is {distance} bytes away, and the reach is {reach}"
                        ))
                        .with_help(help),
                    );
                } else if distance % 2 != 0 {
                    errors.report(
                        error("is an odd number of bytes away".into())
                            .with_help("put `.align 2` before it"),
                    );
                }
                return Some(distance);
            }
            Relocation::High => return Some(high_part(target as i32)),
            Relocation::RelativeHigh => return Some(high_part(distance)),
            Relocation::Low => target as i32,
            Relocation::SecondHalf => distance.wrapping_add(4),
            Relocation::RelativeLow => {
                let first_half = self
                    .uses
                    .binary_search_by_key(&target, |other| other.address)
                    .ok();
                match first_half.map(|index| self.uses[index].reference) {
                    Some(Reference {
                        label,
                        relocation: Relocation::RelativeHigh,
                    }) => self.resolve(label, errors)?.wrapping_sub(target) as i32,
                    _ => {
                        let message =
                            format!("{} must label an instruction that uses `%pcrel_hi`", name());
                        errors.report(Diagnostic::error(reference.label, message));
                        return None;
                    }
                }
            }
        };
        Some(if opcode.format() == Format::Upper {
            (low & 0xfff) << 12
        } else {
            low_part(low)
        })
    }

    /// The address of the label that is used at `span`.
    fn resolve(&self, span: Span, errors: &mut Diagnostics) -> Option<u32> {
        let name = self.source.slice(span);
        if !name.starts_with(|first: char| first.is_ascii_digit()) {
            return self
                .parsed
                .labels
                .resolve(name, span, errors)
                .map(|definition| self.addresses[&definition]);
        }
        let (number, direction) = name.split_at(name.len() - 1);
        let number = number.parse().ok().filter(|&number| number > 0);
        let definitions = number
            .and_then(|number| self.parsed.local_labels.get(&number))
            .map_or(&[][..], Vec::as_slice);
        let (before, after) =
            definitions.split_at(definitions.partition_point(|&definition| definition < span));
        let (definition, side) = if direction == "b" {
            (before.last(), "before")
        } else {
            (after.first(), "after")
        };
        if definition.is_none() {
            let message = match number {
                Some(number) => format!("there is no label `{number}:` {side} this"),
                None => format!("only labels from 1 to {} can be referred to", i32::MAX),
            };
            errors.report(Diagnostic::error(span, message));
        }
        definition.map(|definition| self.addresses[definition])
    }
}
