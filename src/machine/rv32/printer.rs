//! Prints RV32 instructions, and whole programs as assembly.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::object::Segment;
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
        match self.opcode.format() {
            Format::Branch | Format::Jump => Some(address.wrapping_add_signed(self.immediate)),
            _ => None,
        }
    }
}

/// Assembly for a program. If that was laid out as our assembler would, this assembles to the same
/// file.
pub fn disassemble(image: &Image) -> Listing {
    let mut printer = Printer {
        image,
        labels: find_labels(image),
        listing: Listing::default(),
    };

    // Where the assembler would put the next segment.
    let mut assembled_at = u64::from(image.dialect.description().placement.text);
    for segment in image.segments.iter().filter(|segment| segment.size > 0) {
        let address = segment.address;
        if u64::from(address) != assembled_at {
            let comment = format!("# Loaded at {address:#x}; assembling this would move it.");
            printer.line(comment);
        }
        printer.segment(segment);
        assembled_at = segment.addresses().end;
    }
    printer.listing
}

/// The addresses that need a label: the entry, and the targets of branches and jumps.
fn find_labels(image: &Image) -> BTreeSet<u32> {
    let mut labels = BTreeSet::from([image.entry]);
    for segment in image.segments.iter().filter(|segment| segment.is_code) {
        let (words, _) = image.file[segment.contents.clone()].as_chunks();
        for (index, &word) in words.iter().enumerate() {
            let address = segment.address + 4 * index as u32;
            if let Some(instruction) = Instruction::decode(u32::from_le_bytes(word))
                && let Some(target) = instruction.target(address)
            {
                labels.insert(target);
            }
        }
    }

    // A label can stand only before something that is printed.
    labels.retain(|&label| image.segments.iter().any(|segment| holds(segment, label)));
    labels
}

/// Whether an address is in the part of a segment that comes from the file.
fn holds(segment: &Segment, address: u32) -> bool {
    (address.wrapping_sub(segment.address) as usize) < segment.contents.len()
}

struct Printer<'a> {
    image: &'a Image,
    labels: BTreeSet<u32>,
    listing: Listing,
}

/// An instruction or a datum.
struct Item {
    text: String,
    /// In bytes.
    length: usize,
}

impl Printer<'_> {
    fn segment(&mut self, segment: &Segment) {
        let directive = if segment.is_code { ".text" } else { ".data" };
        self.line(format_args!("        {directive}"));

        let mut address = segment.address;
        let mut rest = &self.image.file[segment.contents.clone()];
        while !rest.is_empty() {
            if self.labels.contains(&address) {
                self.line(self.label(address) + ":");
            }
            let item = self.item(
                self.up_to_next_label(rest, address),
                address,
                segment.is_code,
            );
            self.line(format_args!("        {:30} # {address:#x}", item.text));
            address = address.wrapping_add(item.length as u32);
            rest = &rest[item.length..];
        }

        let zeros = segment.size as usize - segment.contents.len();
        if zeros > 0 {
            self.line(format_args!("        .space {zeros}"));
        }
    }

    /// Cuts short the bytes at an address, so that no item has a label in its middle.
    fn up_to_next_label<'b>(&self, bytes: &'b [u8], address: u32) -> &'b [u8] {
        match self
            .labels
            .range(address..)
            .find(|&&label| label != address)
        {
            Some(label) => &bytes[..bytes.len().min((label - address) as usize)],
            None => bytes,
        }
    }

    /// The first instruction or datum in some bytes.
    fn item(&self, bytes: &[u8], address: u32, is_code: bool) -> Item {
        let Some(&word) = bytes.first_chunk() else {
            let text = format!(".byte {}", bytes[0]);
            return Item { text, length: 1 };
        };
        let word = u32::from_le_bytes(word);
        if is_code && let Some(text) = self.instruction(word, address) {
            return Item { text, length: 4 };
        }

        let zero_words = bytes.iter().take_while(|&&byte| byte == 0).count() / 4;
        if zero_words > 1 {
            let length = 4 * zero_words;
            let text = format!(".space {length}");
            return Item { text, length };
        }
        let text = if is_code {
            format!(".word {word:#010x}")
        } else {
            format!(".word {}", word as i32)
        };
        Item { text, length: 4 }
    }

    /// A word as an instruction, unless it is none or goes where there is no label.
    fn instruction(&self, word: u32, address: u32) -> Option<String> {
        if self.image.surroundings().has_fences {
            // A fence with other operands would not assemble to the same word.
            match word {
                0x0ff0_000f => return Some("fence".to_owned()),
                0x0000_100f => return Some("fence.i".to_owned()),
                _ => {}
            }
        }
        let instruction = Instruction::decode(word)?;
        match instruction.target(address) {
            None => Some(instruction.text("")),
            Some(target) if self.labels.contains(&target) => {
                Some(instruction.text(&self.label(target)))
            }
            Some(_) => None,
        }
    }

    fn line(&mut self, text: impl Display) {
        self.listing.line(None, text);
    }

    fn label(&self, address: u32) -> String {
        if address == self.image.entry {
            "_start".to_owned()
        } else {
            format!("L{address:x}")
        }
    }
}
