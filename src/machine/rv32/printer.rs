//! Prints RV32 instructions, and whole programs as assembly.

use std::collections::BTreeSet;

use super::object::{Segment, TEXT_START};
use super::{Format, Image, Instruction};
use crate::source::Listing;

impl Instruction {
    /// The instruction as assembly, with `label` for the target of a branch or a jump.
    pub fn text(self, label: &str) -> String {
        let Self {
            opcode,
            rd,
            rs1,
            rs2,
            immediate,
        } = self;
        let operands = match opcode.format() {
            Format::Registers => format!("{rd}, {rs1}, {rs2}"),
            Format::Immediate | Format::Shift => format!("{rd}, {rs1}, {immediate}"),
            Format::Upper => format!("{rd}, {:#x}", immediate as u32 >> 12),
            Format::Load | Format::Indirect => format!("{rd}, {immediate}({rs1})"),
            Format::Store => format!("{rs2}, {immediate}({rs1})"),
            Format::Branch => format!("{rs1}, {rs2}, {label}"),
            Format::Jump => format!("{rd}, {label}"),
            Format::System => return opcode.mnemonic().to_owned(),
        };
        format!("{} {operands}", opcode.mnemonic())
    }

    /// Where it goes from `address`, if it is a branch or a `jal`.
    pub fn target(self, address: u32) -> Option<u32> {
        matches!(self.opcode.format(), Format::Branch | Format::Jump)
            .then(|| address.wrapping_add_signed(self.immediate))
    }
}

/// Assembly for a program. If that was laid out as our assembler would, this assembles to the same file.
pub fn disassemble(image: &Image) -> Listing {
    let mut labels = BTreeSet::from([image.entry]);
    for segment in image.segments.iter().filter(|segment| segment.is_code) {
        for (index, &word) in image.file[segment.contents.clone()]
            .as_chunks()
            .0
            .iter()
            .enumerate()
        {
            let address = segment.address + 4 * index as u32;
            labels.extend(
                Instruction::decode(u32::from_le_bytes(word))
                    .and_then(|instruction| instruction.target(address)),
            );
        }
    }
    let holds = |segment: &Segment, address: u32| {
        (address.wrapping_sub(segment.address) as usize) < segment.contents.len()
    };
    labels.retain(|&label| image.segments.iter().any(|segment| holds(segment, label)));

    let (mut printer, mut assembled_at) = (
        Printer {
            image,
            labels,
            listing: Listing::default(),
        },
        TEXT_START.into(),
    );
    for segment in image.segments.iter().filter(|segment| segment.size > 0) {
        if segment.addresses().start != assembled_at {
            printer.listing.line(
                None,
                format_args!(
                    "# Loaded at {:#x}; assembling this would move it.",
                    segment.address
                ),
            );
        }
        printer.segment(segment);
        assembled_at = segment.addresses().end;
    }
    printer.listing
}

struct Printer<'a> {
    image: &'a Image,
    labels: BTreeSet<u32>,
    listing: Listing,
}

impl Printer<'_> {
    fn segment(&mut self, segment: &Segment) {
        self.listing.line(
            None,
            if segment.is_code {
                "        .text"
            } else {
                "        .data"
            },
        );
        let (mut address, mut rest) = (segment.address, &self.image.file[segment.contents.clone()]);
        while !rest.is_empty() {
            if self.labels.contains(&address) {
                self.listing
                    .line(None, format_args!("{}:", self.label(address)));
            }
            let next_label = self
                .labels
                .range(address..)
                .find(|&&label| label != address);
            let unbroken = next_label.map_or(rest.len(), |label| {
                rest.len().min((label - address) as usize)
            });
            let (text, length) = self.item(&rest[..unbroken], address, segment.is_code);
            self.listing
                .line(None, format_args!("        {text:30} # {address:#x}"));
            (address, rest) = (address.wrapping_add(length as u32), &rest[length..]);
        }
        if let zeros @ 1.. = segment.size as usize - segment.contents.len() {
            self.listing
                .line(None, format_args!("        .space {zeros}"));
        }
    }

    /// The first instruction or datum in some bytes, and its length.
    fn item(&self, bytes: &[u8], address: u32, is_code: bool) -> (String, usize) {
        let Some(word) = bytes.first_chunk().copied().map(u32::from_le_bytes) else {
            return (format!(".byte {}", bytes[0]), 1);
        };
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count() / 4 * 4;
        match Instruction::decode(word)
            .filter(|_| is_code)
            .map(|instruction| (instruction, instruction.target(address)))
        {
            Some((instruction, None)) => (instruction.text(""), 4),
            Some((instruction, Some(target))) if self.labels.contains(&target) => {
                (instruction.text(&self.label(target)), 4)
            }
            _ if zeros > 4 => (format!(".space {zeros}"), zeros),
            _ if is_code => (format!(".word {word:#010x}"), 4),
            _ => (format!(".word {}", word as i32), 4),
        }
    }

    fn label(&self, address: u32) -> String {
        if address == self.image.entry {
            "_start".to_owned()
        } else {
            format!("L{address:x}")
        }
    }
}
