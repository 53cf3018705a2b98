//! The listings of `assmule`, down to their trailing spaces.

use super::options::Options;
use crate::machine::jouette::{Image, Instruction};

/// The listings that the options ask for, in their fixed order.
pub fn chosen(image: &Image, options: &Options<'_>) -> String {
    let mut text = String::new();
    if options.lists_code {
        text += "INSTRUCTIONS\n";
        text.extend(
            (0..)
                .zip(&image.code)
                .map(|(number, &each)| instruction(image, number, each) + "\n"),
        );
    }
    if options.lists_words {
        text += &words(&image.data);
    }
    if options.lists_characters {
        text += &characters(&image.data);
    }
    if options.lists_labels {
        text += "LABEL TABLE\n";
        text.extend(
            image
                .labels
                .iter()
                .map(|(name, number)| format!("{name}: {number}\n")),
        );
    }
    text
}

pub fn instruction(image: &Image, number: u32, instruction: Instruction) -> String {
    let mut operands = image.operand_texts(instruction);
    operands.resize(3, String::new());
    format!(
        "{number:4}: {} {}",
        instruction.opcode.mnemonic(),
        operands.join(" ")
    )
}

pub fn words(data: &[u8]) -> String {
    let word = |bytes: &[u8]| match bytes.try_into() {
        Ok(whole) => format!(" {:08X}", u32::from_le_bytes(whole)),
        Err(_) => format!(" {}", "..".repeat(bytes.len())),
    };
    memory("hex", data, 32, |row| row.chunks(4).map(word).collect())
}

fn characters(data: &[u8]) -> String {
    let shown = |&byte: &u8| {
        if byte.is_ascii_graphic() {
            char::from(byte)
        } else {
            ' '
        }
    };
    memory("character", data, 64, |row| {
        [' '].into_iter().chain(row.iter().map(shown)).collect()
    })
}

fn memory(
    format: &str,
    data: &[u8],
    row_bytes: usize,
    row_text: impl Fn(&[u8]) -> String,
) -> String {
    let rows = data
        .chunks(row_bytes)
        .enumerate()
        .map(|(index, row)| format!("\n{:5}:{}", index * row_bytes, row_text(row)));
    format!(
        "DATA MEMORY ({format}): {} BYTES{}\n",
        data.len(),
        rows.collect::<String>()
    )
}

/// Cuts a text to two less than `width`, and fills it with spaces to `width`.
pub fn padded(text: impl AsRef<[u8]>, width: usize) -> Vec<u8> {
    let mut cell: Vec<u8> = text.as_ref().iter().copied().take(width - 2).collect();
    cell.resize(width, b' ');
    cell
}

/// A heading, then cells five to a row.
pub fn grid(heading: &str, cells: impl Iterator<Item = String>) -> Vec<u8> {
    let cells: Vec<_> = cells.map(|cell| padded(cell, 16)).collect();
    let rows = cells
        .chunks(5)
        .flat_map(|row| [b"\n".to_vec(), row.concat()])
        .flatten();
    heading.bytes().chain(rows).chain(*b"\n").collect()
}
