//! The listings of `assmule`, down to their trailing spaces.

use super::options::Options;
use crate::machine::jouette::{Image, Instruction};

const BYTES_IN_ROW_OF_WORDS: usize = 32;
const BYTES_IN_ROW_OF_CHARACTERS: usize = 64;
const CELLS_IN_ROW: usize = 5;
/// The width of a cell that shows a value, such as `R1=5`.
pub const CELL_WIDTH: usize = 16;

/// The listings that the options ask for, in their fixed order.
pub fn chosen(image: &Image, options: &Options<'_>) -> String {
    let mut text = String::new();
    if options.lists_code {
        text += "INSTRUCTIONS\n";
        for (number, &each) in image.code.iter().enumerate() {
            text += &instruction(image, number as u32, each);
            text += "\n";
        }
    }
    if options.lists_words {
        text += &words(&image.data);
    }
    if options.lists_characters {
        text += &characters(&image.data);
    }
    if options.lists_labels {
        text += "LABEL TABLE\n";
        for (name, number) in &image.labels {
            text += &format!("{name}: {number}\n");
        }
    }
    text
}

pub fn instruction(image: &Image, number: u32, instruction: Instruction) -> String {
    let mnemonic = instruction.opcode.mnemonic();
    // There is a space before each of three operands, even one that is missing.
    let mut operands = image.operand_texts(instruction);
    operands.resize(3, String::new());
    format!("{number:4}: {mnemonic} {}", operands.join(" "))
}

/// Memory in hexadecimal. A last word that is not whole has `..` for each of its bytes.
pub fn words(data: &[u8]) -> String {
    let mut text = format!("DATA MEMORY (hex): {} BYTES\n", data.len());
    for (index, row) in data.chunks(BYTES_IN_ROW_OF_WORDS).enumerate() {
        text += &format!("{:5}:", index * BYTES_IN_ROW_OF_WORDS);
        for bytes in row.chunks(4) {
            match bytes.try_into() {
                Ok(word) => text += &format!(" {:08X}", u32::from_le_bytes(word)),
                Err(_) => text += &format!(" {}", "..".repeat(bytes.len())),
            }
        }
        text += "\n";
    }
    text
}

/// Memory as text, with a space for each byte that is not visible ASCII.
fn characters(data: &[u8]) -> String {
    let mut text = format!("DATA MEMORY (character): {} BYTES\n", data.len());
    for (index, row) in data.chunks(BYTES_IN_ROW_OF_CHARACTERS).enumerate() {
        text += &format!("{:5}: ", index * BYTES_IN_ROW_OF_CHARACTERS);
        for &byte in row {
            let shown = if byte.is_ascii_graphic() { byte } else { b' ' };
            text.push(char::from(shown));
        }
        text += "\n";
    }
    text
}

/// Cuts a text to two less than `width`, and fills it with spaces to `width`.
pub fn padded(text: impl AsRef<[u8]>, width: usize) -> Vec<u8> {
    let mut cell: Vec<u8> = text.as_ref().iter().copied().take(width - 2).collect();
    cell.resize(width, b' ');
    cell
}

/// A heading, and then rows of cells.
pub fn grid(heading: &str, cells: &[String]) -> Vec<u8> {
    let mut text = format!("{heading}\n").into_bytes();
    for row in cells.chunks(CELLS_IN_ROW) {
        for cell in row {
            text.extend(padded(cell, CELL_WIDTH));
        }
        text.push(b'\n');
    }
    text
}
