//! Prints MACE instructions, and whole images as assembly that gives the same words again.

use std::collections::BTreeSet;
use std::fmt;

use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Opcode, Version};
use crate::source::Listing;

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&text(*self, &self.address().to_string()))?;
        for (bit, name) in [(CARRY, "CARRY"), (UNSIGNED, "SIGN")] {
            if self.opcode().form() == Form::Ternary && self.has(bit) {
                write!(formatter, " +{name}")?;
            }
        }
        Ok(())
    }
}

fn text(instruction: Instruction, address: &str) -> String {
    let (mnemonic, d, a) = (
        instruction.opcode().mnemonic(),
        instruction.d(),
        instruction.a(),
    );
    let place = |register, indirect| {
        if instruction.has(indirect) {
            format!("(R{register})")
        } else {
            format!("R{register}")
        }
    };
    match instruction.opcode().form() {
        Form::Ternary => format!(
            "{mnemonic} {} R{a} {}",
            place(d, INDIRECT_D),
            place(instruction.b(), INDIRECT_B)
        ),
        Form::Binary => format!("{mnemonic} R{d} R{a} #{}", instruction.immediate()),
        Form::Unary => format!("{mnemonic} R{d} {address}"),
        Form::Branch => format!("{mnemonic} {address}"),
        Form::Bare => mnemonic.to_owned(),
    }
}

/// Assembly for an image, or `None` if it has no first word that assembly language can express as code.
pub fn disassemble(image: &[u32], version: Version) -> Option<Listing> {
    let (code, data) = image.split_at(code_length(image, version)?);
    let target = |address: usize| {
        referenced_address(Instruction(code[address]), address, code.len(), image.len())
    };
    let labelled: BTreeSet<usize> = (0..code.len()).filter_map(target).collect();
    let name =
        |address: usize| format!("{}{address}", if address < code.len() { 'L' } else { 'D' });
    let label = |address: usize| {
        if labelled.contains(&address) {
            name(address) + ":"
        } else {
            String::new()
        }
    };

    let mut listing = Listing::default();
    if !data.is_empty() {
        listing.line(None, "        .data");
    }
    let mut address = code.len();
    while address < image.len() {
        let next_label = labelled
            .range(address + 1..)
            .next()
            .copied()
            .unwrap_or(image.len());
        let zeros = image[address..next_label]
            .iter()
            .take_while(|&&word| word == 0)
            .count();
        let space = zeros * version.space_per_word() as usize;
        let datum = if zeros > 1 {
            format!(".SPACE {space}")
        } else {
            format!(".WORD {}", image[address] as i32)
        };
        listing.line(
            None,
            format_args!("{:7} {datum:23} /* {address:4} */", label(address)),
        );
        address += zeros.max(1);
    }
    listing.line(None, "        .text");
    for (address, &word) in code.iter().enumerate() {
        let operand = target(address).map_or_else(|| Instruction(word).address().to_string(), name);
        let instruction = text(Instruction(word), &operand);
        listing.line(
            None,
            format_args!(
                "{:7} {instruction:23} /* {address:4}  {word:08X} */",
                label(address)
            ),
        );
    }
    Some(listing)
}

/// Guesses where the code ends, since an object file does not say: at the first HALT, RET or BT that no jump passes.
/// It ends sooner at a word with bits that only `.WORD` can set.
fn code_length(image: &[u32], version: Version) -> Option<usize> {
    let expressible = image
        .iter()
        .take_while(|&&word| is_expressible(Instruction(word), version))
        .count();
    let mut furthest_target = 0;
    for (address, instruction) in image[..expressible]
        .iter()
        .map(|&word| Instruction(word))
        .enumerate()
    {
        let opcode = instruction.opcode();
        if opcode.form() == Form::Branch || opcode == Opcode::Jsr {
            let target = referenced_address(instruction, address, expressible, expressible);
            furthest_target = furthest_target.max(target.unwrap_or(0));
        }
        // Compilers end the code with HALT even where nothing can reach it.
        let is_followed_by_halt =
            image.get(address + 1) == Some(&Instruction::unary(Opcode::Halt, 0, 0).0);
        if matches!(opcode, Opcode::Halt | Opcode::Ret | Opcode::Bt)
            && furthest_target <= address
            && !is_followed_by_halt
        {
            return Some(address + 1);
        }
    }
    (expressible > 0).then_some(expressible)
}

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
    let (base, limit) = match instruction.opcode() {
        opcode if opcode.form() == Form::Branch => (own_address, code_words),
        Mova | Load | Store | Jsr => (0, image_words),
        _ => return None,
    };
    base.checked_add_signed(instruction.address() as isize)
        .filter(|&address| address < limit)
}
