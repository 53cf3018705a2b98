//! ELF executables: writing them exactly as ACSE 2 does. `executable` reads those of any tool.
//!
//! An ELF file describes its contents twice: as *segments*, which a loader copies into memory, and
//! as *sections*, which have names and are for tools. ACSE 2 writes these parts, in this order:
//!
//! ```text
//! file header | 2 segment headers | 4 section headers | text | data | names of the sections
//! ```

use std::ops::Range;

use object::elf;

use super::Rv32Dialect;
pub use super::executable::{read, read_for_acse, read_raw};

pub const MAGIC: &[u8] = &elf::ELFMAG;
pub const TEXT_START: u32 = 0x1000;

/// A program that is ready to be loaded.
#[derive(Clone, Debug, Default)]
pub struct Image {
    pub file: Vec<u8>,
    pub entry: u32,
    /// In order of address. None overlaps another, or the first page of the stack.
    pub segments: Vec<Segment>,
    /// GNU's linker turns `la` into an offset from `gp`, and counts on start-up code to set that.
    pub global_pointer: u32,
    pub dialect: Rv32Dialect,
    /// Whether `entry` is a global `main`, which Venus lets return.
    pub starts_at_main: bool,
    /// The name of the program's file, which Venus gives it as its one argument.
    pub name: String,
    /// Whether it is an executable that neither Lancet nor ACSE made.
    pub is_foreign: bool,
    /// The addresses of the global labels, if it was assembled here.
    pub globals: Vec<u32>,
}

/// A stretch of memory that the loader makes.
#[derive(Clone, Debug)]
pub struct Segment {
    pub address: u32,
    /// Zeros follow the contents, up to this size.
    pub size: u32,
    /// The bytes of the file that it starts with.
    pub contents: Range<usize>,
    pub is_code: bool,
    /// ACSE's dialect and those of Venus take no notice of this.
    pub is_writable: bool,
}

impl Segment {
    pub fn addresses(&self) -> Range<u64> {
        self.address.into()..u64::from(self.address) + u64::from(self.size)
    }
}

// The sizes of the headers, in bytes.
const FILE_HEADER: u32 = 52;
const SEGMENT_HEADER: u32 = 32;
const SECTION_HEADER: u32 = 40;
const ALL_HEADERS: u32 = FILE_HEADER + 2 * SEGMENT_HEADER + 4 * SECTION_HEADER;

/// A section header gives its name as an offset into this.
const SECTION_NAMES: &[u8] = b"\0.text\0.data\0.strtab\0";

/// The file for some text and the data that follows it in `contents`.
pub fn write(contents: &[u8], text_length: usize, entry: u32) -> Image {
    let text = written_segment(0..text_length, true);
    let data = written_segment(text_length..contents.len(), false);

    let mut file = Vec::new();
    write_file_header(&mut file, entry);
    write_segment_headers(&mut file, &text, &data);
    write_section_headers(&mut file, &text, &data);
    file.reserve(contents.len() + SECTION_NAMES.len());
    file.extend_from_slice(contents);
    file.extend_from_slice(SECTION_NAMES);

    Image {
        file,
        entry,
        segments: vec![text, data],
        global_pointer: 0,
        ..Image::default()
    }
}

/// The segment for a part of the contents that `write` is given.
fn written_segment(part: Range<usize>, is_code: bool) -> Segment {
    let offset = ALL_HEADERS as usize;
    Segment {
        address: TEXT_START + part.start as u32,
        size: part.len() as u32,
        contents: offset + part.start..offset + part.end,
        is_code,
        is_writable: !is_code,
    }
}

fn write_file_header(file: &mut Vec<u8>, entry: u32) {
    file.extend_from_slice(MAGIC);
    file.extend_from_slice(&[1, 1, 1]); // 32 bits, little-endian, version 1.
    file.extend_from_slice(&[0; 9]);
    write_halves(file, &[2, 243]); // An executable, for RISC-V.
    write_words(file, &[1, entry]); // The version again, and where to start.

    // Where the segment headers and the section headers are, and no flags.
    write_words(file, &[FILE_HEADER, FILE_HEADER + 2 * SEGMENT_HEADER, 0]);
    // The size of this header, the size and count of the others, and which section has the names.
    write_halves(
        file,
        &[FILE_HEADER, SEGMENT_HEADER, 2, SECTION_HEADER, 4, 3],
    );
}

fn write_segment_headers(file: &mut Vec<u8>, text: &Segment, data: &Segment) {
    const LOADED: u32 = 1;
    const READ_AND_EXECUTE: u32 = 5;
    const READ_AND_WRITE: u32 = 6;

    for (segment, flags) in [(text, READ_AND_EXECUTE), (data, READ_AND_WRITE)] {
        let offset = segment.contents.start as u32;
        write_words(file, &[LOADED, offset, segment.address, 0]);
        // The size in the file, and then the size in memory.
        write_words(file, &[segment.size, segment.size, flags, 0]);
    }
}

#[rustfmt::skip]
fn write_section_headers(file: &mut Vec<u8>, text: &Segment, data: &Segment) {
    let text_offset = text.contents.start as u32;
    let data_offset = data.contents.start as u32;
    let names_offset = data.contents.end as u32;
    let names_size = SECTION_NAMES.len() as u32;

    // Type 1 is a part of the program, and 3 is a table of strings. The flags are 1 for writable,
    // 2 for loaded, 4 for executable and 0x20 for strings. The first header is always empty.
    let headers = [
    //   name type flags  address       offset        size
        [0,   0,   0,     0,            0,            0],
        [1,   1,   2 | 4, text.address, text_offset,  text.size],
        [7,   1,   2 | 1, data.address, data_offset,  data.size],
        [13,  3,   0x20,  0,            names_offset, names_size],
    ];
    for header in headers {
        write_words(file, &header);
        write_words(file, &[0; 4]);
    }
}

fn write_words(file: &mut Vec<u8>, values: &[u32]) {
    for value in values {
        file.extend_from_slice(&value.to_le_bytes());
    }
}

/// Writes each value in two bytes.
fn write_halves(file: &mut Vec<u8>, values: &[u32]) {
    for &value in values {
        file.extend_from_slice(&(value as u16).to_le_bytes());
    }
}
