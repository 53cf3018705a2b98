//! Assembles RV32's language, in three passes.
//!
//! 1. `parser` turns the text into pieces: labels, data and real instructions. A pseudo-instruction
//!    becomes the one or two that it stands for.
//! 2. The pieces are laid out, the text and straight after it the data, which gives each label its
//!    address. An instruction that uses a label is written with 0 in its place.
//! 3. Each of those is written again, with what its label stands for. That is relocation.
//!
//! ```text
//!         .data
//! n:      .word 7         0x100c:  7
//!         .text
//! _start: lw a0, n        0x1000:  auipc a0, 0
//!                         0x1004:  lw a0, 12(a0)
//!         j _start        0x1008:  jal zero, -8
//! ```

use rustc_hash::FxHashMap;

use super::instructions::{high_part, low_part};
use super::object::{self, TEXT_START};
use super::parser::{self, Parsed, Piece, Reference, Relocation, Section};
use super::{Format, Image, Instruction, Opcode};
use crate::machine::{LineTable, MAX_MEMORY_BYTES};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// The program and where each part came from. They mean nothing if an error was reported.
pub fn assemble(source: &Source, diagnostics: &mut Diagnostics) -> (Image, LineTable) {
    let parsed = parser::parse(source, diagnostics);

    let mut layout = Layout::default();
    let Some(text_length) = layout.place_all(&parsed, diagnostics) else {
        return (Image::default(), LineTable::default());
    };

    let resolver = Resolver {
        source,
        parsed: &parsed,
        addresses: &layout.addresses,
        uses: &layout.uses,
    };
    resolver.fill_in_labels(&mut layout.bytes, diagnostics);
    let entry = resolver.entry(diagnostics);

    layout.lines.labels = parsed
        .labels
        .addresses(|definition| layout.addresses[&definition]);
    let image = object::write(&layout.bytes, text_length, entry);
    (image, layout.lines)
}

/// An instruction that waits for a label.
struct Use {
    address: u32,
    instruction: Instruction,
    reference: Reference,
}

/// What the second pass makes.
#[derive(Default)]
struct Layout {
    /// The contents of memory, from `TEXT_START` on.
    bytes: Vec<u8>,
    lines: LineTable,
    /// The address of each definition of a label.
    addresses: FxHashMap<Span, u32>,
    /// In order of address.
    uses: Vec<Use>,
}

impl Layout {
    /// Lays out both sections, and gives the length of the text. It gives up after any error, since
    /// the addresses would be wrong from there on.
    fn place_all(&mut self, parsed: &Parsed<'_>, diagnostics: &mut Diagnostics) -> Option<usize> {
        for (piece, span) in &parsed.text {
            if diagnostics.has_errors() {
                return None;
            }
            self.place(piece, *span, Section::Text, diagnostics);
        }
        let text_length = self.bytes.len();

        for (piece, span) in &parsed.data {
            if diagnostics.has_errors() {
                return None;
            }
            self.place(piece, *span, Section::Data, diagnostics);
        }
        Some(text_length)
    }

    fn place(
        &mut self,
        piece: &Piece,
        span: Span,
        section: Section,
        diagnostics: &mut Diagnostics,
    ) {
        let address = self.next_address();
        let length = length_at(address, piece);
        if length > MAX_MEMORY_BYTES - self.bytes.len() {
            let limit = MAX_MEMORY_BYTES >> 20;
            let message = format!("with this, the program passes the limit of {limit} MiB");
            diagnostics.report(Diagnostic::error(span, message));
            return;
        }

        match piece {
            Piece::Label => {
                self.addresses.insert(span, address);
            }
            &Piece::Instruction(instruction, reference) => {
                self.bytes.extend(instruction.encode().to_le_bytes());
                if let Some(reference) = reference {
                    self.uses.push(Use {
                        address,
                        instruction,
                        reference,
                    });
                }
            }
            Piece::Bytes(data) => self.bytes.extend(data),
            Piece::Space(_) => self.pad(length, 0),
            Piece::Align { fill: None, .. } if section == Section::Text && length > 0 => {
                self.pad_code(length, span, diagnostics);
            }
            Piece::Align { fill, .. } => self.pad(length, fill.unwrap_or(0)),
        }

        let addresses = address..self.next_address();
        match piece {
            Piece::Label => {}
            Piece::Instruction(..) => self.lines.add_instruction(addresses, span),
            _ => self.lines.add_data(addresses, span),
        }
    }

    fn next_address(&self) -> u32 {
        TEXT_START + self.bytes.len() as u32
    }

    fn pad(&mut self, length: usize, fill: u8) {
        self.bytes.resize(self.bytes.len() + length, fill);
    }

    /// A gap in the code is filled with `nop`s, so that a program can run across it.
    fn pad_code(&mut self, length: usize, span: Span, diagnostics: &mut Diagnostics) {
        if self.next_address().is_multiple_of(4) && length.is_multiple_of(4) {
            let nop = Instruction::new(Opcode::Addi).encode();
            self.bytes.extend(nop.to_le_bytes().repeat(length / 4));
        } else {
            self.pad(length, 0);
            let message = "`nop`s do not fit this gap, so it is filled with zeros";
            diagnostics.report(Diagnostic::warning(span, message));
        }
    }
}

/// How many bytes a piece takes if it is put at an address.
fn length_at(address: u32, piece: &Piece) -> usize {
    match piece {
        Piece::Label => 0,
        Piece::Instruction(..) => 4,
        Piece::Bytes(data) => data.len(),
        Piece::Space(length) => *length as usize,
        Piece::Align { multiple, .. } => (address.next_multiple_of(*multiple) - address) as usize,
    }
}

/// The third pass.
struct Resolver<'a> {
    source: &'a Source,
    parsed: &'a Parsed<'a>,
    addresses: &'a FxHashMap<Span, u32>,
    uses: &'a [Use],
}

impl Resolver<'_> {
    fn fill_in_labels(&self, bytes: &mut [u8], diagnostics: &mut Diagnostics) {
        for waiting in self.uses {
            let mut instruction = waiting.instruction;
            instruction.immediate = self.immediate(waiting, diagnostics).unwrap_or(0);
            let start = (waiting.address - TEXT_START) as usize;
            bytes[start..start + 4].copy_from_slice(&instruction.encode().to_le_bytes());
        }
    }

    /// Where the program starts.
    fn entry(&self, diagnostics: &mut Diagnostics) -> u32 {
        if let Some(definition) = self.parsed.labels.get("_start") {
            return self.addresses[&definition];
        }
        if !diagnostics.has_errors() {
            let first = match self.parsed.text.first() {
                Some(&(_, span)) => span,
                None => Span::default(),
            };
            let message = "there is no label `_start`, so the program starts here";
            diagnostics.report(Diagnostic::warning(first, message));
        }
        TEXT_START
    }

    /// What the label in an instruction stands for.
    fn immediate(&self, waiting: &Use, diagnostics: &mut Diagnostics) -> Option<i32> {
        let label = waiting.reference.label;
        let format = waiting.instruction.opcode.format();
        let target = self.resolve(label, diagnostics)?;
        let distance = target.wrapping_sub(waiting.address) as i32;

        let immediate = match waiting.reference.relocation {
            Relocation::Distance => {
                self.check_reach(label, distance, format, diagnostics);
                distance
            }
            Relocation::High => high_part(target as i32),
            Relocation::Low => low_immediate(target as i32, format),
            Relocation::RelativeHigh => high_part(distance),
            Relocation::RelativeLow => {
                let distance = self.distance_in_first_half(label, target, diagnostics)?;
                low_immediate(distance, format)
            }
            // The distance counts from the `auipc`, which is 4 bytes earlier.
            Relocation::SecondHalf => low_immediate(distance.wrapping_add(4), format),
        };
        Some(immediate)
    }

    /// Reports a label that a branch or a jump has no way to encode.
    fn check_reach(
        &self,
        label: Span,
        distance: i32,
        format: Format,
        diagnostics: &mut Diagnostics,
    ) {
        let reach = format.reach();
        if !(-reach..reach).contains(&i64::from(distance)) {
            let name = self.quoted(label);
            let message = format!("{name} is {distance} bytes away, and the reach is {reach}");
            let help = match format {
                Format::Branch => "branch on the opposite condition over a `j`",
                _ => "load the address with `la`, and use `jalr`",
            };
            diagnostics.report(Diagnostic::error(label, message).with_help(help));
        } else if distance % 2 != 0 {
            let message = format!("{} is an odd number of bytes away", self.quoted(label));
            let help = "put `.align 2` before it";
            diagnostics.report(Diagnostic::error(label, message).with_help(help));
        }
    }

    /// `%pcrel_lo(label)` names the instruction that took the high part of some distance. That
    /// instruction is at `address`, and this gives the whole distance.
    fn distance_in_first_half(
        &self,
        label: Span,
        address: u32,
        diagnostics: &mut Diagnostics,
    ) -> Option<i32> {
        let found = self
            .uses
            .binary_search_by_key(&address, |other| other.address);
        if let Ok(index) = found
            && self.uses[index].reference.relocation == Relocation::RelativeHigh
        {
            let target = self.resolve(self.uses[index].reference.label, diagnostics)?;
            return Some(target.wrapping_sub(address) as i32);
        }

        let name = self.quoted(label);
        let message = format!("{name} must label an instruction that uses `%pcrel_hi`");
        diagnostics.report(Diagnostic::error(label, message));
        None
    }

    /// The address of the label that is used at `span`.
    fn resolve(&self, span: Span, diagnostics: &mut Diagnostics) -> Option<u32> {
        let name = self.source.slice(span);
        let definition = if name.starts_with(|first: char| first.is_ascii_digit()) {
            self.local_definition(name, span, diagnostics)?
        } else {
            self.parsed.labels.resolve(name, span, diagnostics)?
        };
        Some(self.addresses[&definition])
    }

    /// A number may label many places. `1b` is the nearest `1:` backwards, and `1f` forwards.
    fn local_definition(
        &self,
        name: &str,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<Span> {
        let (digits, direction) = name.split_at(name.len() - 1);
        let Ok(number @ 1..) = digits.parse::<i32>() else {
            let message = format!("only labels from 1 to {} can be referred to", i32::MAX);
            diagnostics.report(Diagnostic::error(span, message));
            return None;
        };

        let definitions: &[Span] = match self.parsed.local_labels.get(&number) {
            Some(definitions) => definitions,
            None => &[],
        };
        let count_before = definitions.partition_point(|&definition| definition < span);
        let is_backwards = direction == "b";
        let nearest = if is_backwards {
            definitions[..count_before].last()
        } else {
            definitions[count_before..].first()
        };

        if nearest.is_none() {
            let side = if is_backwards { "before" } else { "after" };
            let message = format!("there is no label `{number}:` {side} this");
            diagnostics.report(Diagnostic::error(span, message));
        }
        nearest.copied()
    }

    fn quoted(&self, label: Span) -> String {
        hints::quoted(self.source.slice(label))
    }
}

/// The low 12 bits of a value as an immediate. `lui` and `auipc` may be given them too, and their
/// immediate is kept shifted.
fn low_immediate(value: i32, format: Format) -> i32 {
    if format == Format::Upper {
        (value & 0xfff) << 12
    } else {
        low_part(value)
    }
}
