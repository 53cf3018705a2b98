//! Makes an ELF executable of what the assembler has emitted.

use super::emit::Stretch;
use crate::machine::rv32::object::{self, Segment};
use crate::machine::rv32::{Image, Rv32Dialect};

const FILE_HEADER: u32 = 52;
const SEGMENT_HEADER: u32 = 32;
/// In the field for an operating system, this says that the bytes after it are our own affair.
const STANDALONE: u8 = 255;

/// ACSE 2 has a layout of its own, with the text and the data end to end.
pub fn for_acse(stretches: Vec<Stretch>, entry: u32) -> Image {
    let mut contents = Vec::new();
    let mut text_length = 0;
    for mut stretch in stretches {
        stretch.bytes.resize(stretch.size as usize, 0);
        if stretch.is_code {
            text_length = stretch.bytes.len();
            contents = stretch.bytes;
        } else {
            contents.append(&mut stretch.bytes);
        }
    }
    object::write(&contents, text_length, entry)
}

/// For any other dialect, the file has a segment for each stretch, and says which dialect it is of.
pub fn with_segments(
    stretches: &[Stretch],
    entry: u32,
    dialect: Rv32Dialect,
    starts_at_main: bool,
) -> Image {
    let mut file = object::MAGIC.to_vec();
    // 32 bits, little-endian, version 1.
    file.extend([1, 1, 1, STANDALONE, dialect as u8, u8::from(starts_at_main)]);
    file.resize(16, 0);
    // An executable, for RISC-V; the version again; where to start; where the segment headers are.
    put_halves(&mut file, &[2, 243]);
    put_words(&mut file, &[1, entry, FILE_HEADER, 0, 0]);
    put_halves(
        &mut file,
        &[FILE_HEADER, SEGMENT_HEADER, stretches.len() as u32, 0, 0, 0],
    );

    const LOADED: u32 = 1;
    const READ_AND_EXECUTE: u32 = 5;
    const READ_AND_WRITE: u32 = 6;
    let mut segments = Vec::new();
    let mut offset = FILE_HEADER + SEGMENT_HEADER * stretches.len() as u32;
    for &Stretch {
        address,
        ref bytes,
        size,
        is_code,
    } in stretches
    {
        let length = bytes.len() as u32;
        let flags = if is_code {
            READ_AND_EXECUTE
        } else {
            READ_AND_WRITE
        };
        put_words(
            &mut file,
            &[LOADED, offset, address, address, length, size, flags, 1],
        );
        let contents = offset as usize..(offset + length) as usize;
        segments.push(Segment {
            address,
            size,
            contents,
            is_code,
            is_writable: !is_code,
        });
        offset += length;
    }
    for stretch in stretches {
        file.extend_from_slice(&stretch.bytes);
    }
    Image {
        file,
        entry,
        segments,
        dialect,
        starts_at_main,
        ..Image::default()
    }
}

fn put_words(file: &mut Vec<u8>, values: &[u32]) {
    for value in values {
        file.extend_from_slice(&value.to_le_bytes());
    }
}

fn put_halves(file: &mut Vec<u8>, values: &[u32]) {
    for &value in values {
        file.extend_from_slice(&(value as u16).to_le_bytes());
    }
}
