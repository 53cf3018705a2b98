//! Prints MACE instructions, and whole images as assembly that gives the same words again.

use std::collections::BTreeSet;
use std::fmt;

use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Opcode, Version};
use crate::source::Listing;

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&text(*self, &self.address().to_string()))?;

        // Assembly language cannot set these two bits, but a trace should show them.
        let is_ternary = self.opcode().form() == Form::Ternary;
        if is_ternary && self.has(CARRY) {
            formatter.write_str(" +CARRY")?;
        }
        if is_ternary && self.has(UNSIGNED) {
            formatter.write_str(" +SIGN")?;
        }
        Ok(())
    }
}

/// An instruction as assembly, with `address` written for its address field.
fn text(instruction: Instruction, address: &str) -> String {
    let mnemonic = instruction.opcode().mnemonic();
    let d = instruction.d();
    let a = instruction.a();
    match instruction.opcode().form() {
        Form::Ternary => {
            let d = place(d, instruction.has(INDIRECT_D));
            let b = place(instruction.b(), instruction.has(INDIRECT_B));
            format!("{mnemonic} {d} R{a} {b}")
        }
        Form::Binary => format!("{mnemonic} R{d} R{a} #{}", instruction.immediate()),
        Form::Unary => format!("{mnemonic} R{d} {address}"),
        Form::Branch => format!("{mnemonic} {address}"),
        Form::Bare => mnemonic.to_owned(),
    }
}

fn place(register: u8, is_indirect: bool) -> String {
    if is_indirect {
        format!("(R{register})")
    } else {
        format!("R{register}")
    }
}

/// Assembly for an image, or `None` if it has no first word that assembly language can express as
/// code.
pub fn disassemble(image: &[u32], version: Version) -> Option<Listing> {
    let mut disassembler = Disassembler {
        image,
        version,
        code_words: code_length(image, version)?,
        labelled: BTreeSet::new(),
    };
    disassembler.find_labels();

    // The data is printed first, since a file must end with code.
    let mut listing = Listing::default();
    disassembler.print_data(&mut listing);
    disassembler.print_code(&mut listing);
    Some(listing)
}

struct Disassembler<'a> {
    image: &'a [u32],
    version: Version,
    /// This many words at the start of the image are code, and the rest are data.
    code_words: usize,
    /// The addresses that some instruction refers to.
    labelled: BTreeSet<usize>,
}

impl Disassembler<'_> {
    fn find_labels(&mut self) {
        for address in 0..self.code_words {
            if let Some(target) = self.target_of(address) {
                self.labelled.insert(target);
            }
        }
    }

    fn print_data(&self, listing: &mut Listing) {
        let mut address = self.code_words;
        if address < self.image.len() {
            listing.line(None, "        .data");
        }
        while address < self.image.len() {
            let label = self.definition_at(address);
            let zeros = self.zeros_from(address);
            let datum = if zeros > 1 {
                format!(".SPACE {}", zeros * self.version.space_per_word() as usize)
            } else {
                format!(".WORD {}", self.image[address] as i32)
            };
            listing.line(None, format_args!("{label:7} {datum:23} /* {address:4} */"));
            address += zeros.max(1);
        }
    }

    /// How many words in a row are 0, up to the next label.
    fn zeros_from(&self, address: usize) -> usize {
        let end = match self.labelled.range(address + 1..).next() {
            Some(&next_label) => next_label,
            None => self.image.len(),
        };
        let words = &self.image[address..end];
        words.iter().take_while(|&&word| word == 0).count()
    }

    fn print_code(&self, listing: &mut Listing) {
        listing.line(None, "        .text");
        for (address, &word) in self.image[..self.code_words].iter().enumerate() {
            let label = self.definition_at(address);
            let operand = match self.target_of(address) {
                Some(target) => self.label_name(target),
                None => Instruction(word).address().to_string(),
            };
            let instruction = text(Instruction(word), &operand);
            listing.line(
                None,
                format_args!("{label:7} {instruction:23} /* {address:4}  {word:08X} */"),
            );
        }
    }

    /// The word that the instruction at `address` refers to, if a label can name it.
    fn target_of(&self, address: usize) -> Option<usize> {
        let instruction = Instruction(self.image[address]);
        referenced_address(instruction, address, self.code_words, self.image.len())
    }

    fn label_name(&self, address: usize) -> String {
        if address < self.code_words {
            format!("L{address}")
        } else {
            format!("D{address}")
        }
    }

    /// What starts the line for an address: `L7:`, or nothing.
    fn definition_at(&self, address: usize) -> String {
        if self.labelled.contains(&address) {
            self.label_name(address) + ":"
        } else {
            String::new()
        }
    }
}

/// Guesses where the code ends, since an object file does not say: at the first HALT, RET or BT
/// that no jump passes. It ends sooner at a word with bits that only `.WORD` can set.
fn code_length(image: &[u32], version: Version) -> Option<usize> {
    let expressible = image
        .iter()
        .take_while(|&&word| is_expressible(Instruction(word), version))
        .count();
    if expressible == 0 {
        return None;
    }

    let halt = Instruction::unary(Opcode::Halt, 0, 0);
    let mut furthest_target = 0;
    for (address, &word) in image[..expressible].iter().enumerate() {
        let instruction = Instruction(word);
        let opcode = instruction.opcode();
        let is_jump = opcode.form() == Form::Branch || opcode == Opcode::Jsr;
        if is_jump
            && let Some(target) = referenced_address(instruction, address, expressible, expressible)
        {
            furthest_target = furthest_target.max(target);
        }

        let never_goes_on = matches!(opcode, Opcode::Halt | Opcode::Ret | Opcode::Bt);
        // Compilers end the code with HALT even where nothing can reach it.
        let is_followed_by_halt = image.get(address + 1) == Some(&halt.0);
        if never_goes_on && furthest_target <= address && !is_followed_by_halt {
            return Some(address + 1);
        }
    }
    Some(expressible)
}

/// Whether some line of assembly gives exactly this word as an instruction.
fn is_expressible(instruction: Instruction, version: Version) -> bool {
    let has_no_mnemonic = version == Version::Acse1_1 && instruction.opcode() == Opcode::Xpsw;
    instruction.canonical() == instruction && !has_no_mnemonic
}

/// The word that an instruction refers to, if a label can name it.
fn referenced_address(
    instruction: Instruction,
    own_address: usize,
    code_words: usize,
    image_words: usize,
) -> Option<usize> {
    use Opcode::*;
    let opcode = instruction.opcode();
    let field = instruction.address() as isize;
    if opcode.form() == Form::Branch {
        let target = own_address.checked_add_signed(field);
        target.filter(|&target| target < code_words)
    } else if matches!(opcode, Mova | Load | Store | Jsr) {
        let target = usize::try_from(field).ok();
        target.filter(|&target| target < image_words)
    } else {
        None
    }
}
