//! ELF executables: writing them exactly as ACSE 2 does, and reading those of any tool.
//!
//! An ELF file describes its contents twice: as *segments*, which a loader copies into memory, and
//! as *sections*, which have names and are for tools. ACSE 2 writes these parts, in this order:
//!
//! ```text
//! file header | 2 segment headers | 4 section headers | text | data | names of the sections
//! ```

use std::ops::Range;

use object::read::elf::{FileHeader, ProgramHeader, Sym};
use object::{LittleEndian, elf};

use super::Rv32Dialect;
use super::memory::{PAGE_BYTES, STACK_END};
use crate::machine::MAX_MEMORY_BYTES;
use crate::source::Diagnostic;

pub const MAGIC: &[u8] = &elf::ELFMAG;
pub const TEXT_START: u32 = 0x1000;
/// Each access outside the main segment searches the others.
const MOST_SEGMENTS: usize = 64;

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

/// The program in an ELF file.
pub fn read(file: &[u8]) -> Result<Image, Diagnostic> {
    let header = read_header(file)?;
    let Ok(segment_headers) = header.program_headers(LittleEndian, file) else {
        return Err(cut_short("its list of segments"));
    };

    let mut segments = Vec::new();
    for segment_header in segment_headers {
        match segment_header.p_type(LittleEndian) {
            elf::PT_LOAD => segments.push(read_segment(segment_header, file)?),
            elf::PT_DYNAMIC | elf::PT_INTERP => {
                let message = "the ELF file is not linked statically";
                return Err(Diagnostic::about_file(message));
            }
            _ => {}
        }
    }
    segments.sort_by_key(|segment| (segment.address, segment.size));
    check(&segments)?;

    Ok(Image {
        file: file.to_vec(),
        entry: header.e_entry(LittleEndian),
        segments,
        global_pointer: global_pointer(header, file).unwrap_or(0),
        ..Image::default()
    })
}

fn read_segment(header: &SegmentHeader, file: &[u8]) -> Result<Segment, Diagnostic> {
    let address = header.p_vaddr(LittleEndian);
    let size = header.p_memsz(LittleEndian);
    let Ok(contents) = header.data(LittleEndian, file) else {
        return Err(cut_short(&format!("the segment at {address:#x}")));
    };

    // A segment with no contents may claim any offset, even one beyond the file.
    let start = (header.p_offset(LittleEndian) as usize).min(file.len());
    Ok(Segment {
        address,
        size,
        contents: start..start + contents.len().min(size as usize),
        is_code: header.p_flags(LittleEndian) & elf::PF_X == elf::PF_X,
    })
}

/// A file that is nothing but the contents of memory from `address` on.
pub fn read_raw(file: &[u8], address: u32) -> Result<Image, Diagnostic> {
    let segments = vec![Segment {
        address,
        size: file.len() as u32,
        contents: 0..file.len(),
        is_code: true,
    }];
    check(&segments)?;
    Ok(Image {
        file: file.to_vec(),
        entry: address,
        segments,
        global_pointer: 0,
        ..Image::default()
    })
}

type Header = elf::FileHeader32<LittleEndian>;
type SegmentHeader = elf::ProgramHeader32<LittleEndian>;

/// The header of a file, if that is an executable for this machine.
fn read_header(file: &[u8]) -> Result<&Header, Diagnostic> {
    if !file.starts_with(MAGIC) {
        return Err(wrong_kind("this is not an ELF file"));
    }
    let Ok((header, _)) = object::from_bytes::<Header>(file) else {
        return Err(cut_short("its header"));
    };
    if let Some(flaw) = why_it_cannot_run(header) {
        return Err(wrong_kind(flaw));
    }
    Header::parse(file).map_err(|_| cut_short("its header"))
}

/// Looks only at fields that lie in the same place in every kind of ELF file.
fn why_it_cannot_run(header: &Header) -> Option<&'static str> {
    match header.e_machine(LittleEndian) {
        elf::EM_RISCV => {}
        elf::EM_X86_64 | elf::EM_386 => return Some("the ELF file is for x86, not RISC-V"),
        elf::EM_AARCH64 | elf::EM_ARM => return Some("the ELF file is for ARM, not RISC-V"),
        _ => return Some("the ELF file is for another machine than RISC-V"),
    }
    if header.e_ident.class != elf::ELFCLASS32 {
        return Some("the ELF file is for 64-bit RISC-V, not RV32IM");
    }
    match header.e_type(LittleEndian) {
        elf::ET_EXEC => None,
        elf::ET_REL => Some("the ELF file has not been linked"),
        _ => Some("the ELF file is not a static executable"),
    }
}

fn wrong_kind(message: &str) -> Diagnostic {
    let help = "GNU's tools need `as -march=rv32im -mabi=ilp32`, and then `ld -m elf32lriscv`";
    Diagnostic::about_file(message).with_help(help)
}

fn cut_short(part: &str) -> Diagnostic {
    Diagnostic::about_file(format!("the ELF file is cut short or damaged in {part}"))
}

/// Looks only at the sizes that a file claims, so no memory has been taken if it fails.
fn check(segments: &[Segment]) -> Result<(), Diagnostic> {
    let total: u64 = segments.iter().map(|segment| u64::from(segment.size)).sum();
    if total > MAX_MEMORY_BYTES as u64 {
        let asked = total.div_ceil(1 << 20);
        let limit = MAX_MEMORY_BYTES >> 20;
        let flaw = format!("the file asks for {asked} MiB of memory, and the limit is {limit} MiB");
        return Err(Diagnostic::about_file(flaw));
    }

    let count = segments.len();
    if count > MOST_SEGMENTS {
        let flaw = format!("the file has {count} segments, and the limit is {MOST_SEGMENTS}");
        return Err(Diagnostic::about_file(flaw));
    }
    check_addresses(segments)
}

/// Checks that the segments and the first page of the stack all fit beside each other.
fn check_addresses(segments: &[Segment]) -> Result<(), Diagnostic> {
    let occupied = segments.iter().filter(|segment| segment.size > 0);
    let mut areas: Vec<Range<u64>> = occupied.map(Segment::addresses).collect();
    areas.push(u64::from(STACK_END - PAGE_BYTES)..u64::from(STACK_END));
    areas.sort_by_key(|area| area.start);

    for area in &areas {
        if area.end > 1 << 32 {
            let start = area.start;
            let flaw = format!("the segment at {start:#x} runs past the last address");
            return Err(Diagnostic::about_file(flaw));
        }
    }
    for [first, second] in areas.array_windows() {
        if first.end > second.start {
            let start = second.start;
            let flaw = format!("two segments, or a segment and the stack, overlap at {start:#x}");
            return Err(Diagnostic::about_file(flaw));
        }
    }
    Ok(())
}

/// The value that GNU's linker chose for `gp`, which it leaves in the table of symbols.
fn global_pointer(header: &Header, file: &[u8]) -> Option<u32> {
    let sections = header.sections(LittleEndian, file).ok()?;
    let symbols = sections.symbols(LittleEndian, file, elf::SHT_SYMTAB).ok()?;
    for symbol in symbols.iter() {
        if symbols.symbol_name(LittleEndian, symbol) == Ok(b"__global_pointer$") {
            return Some(symbol.st_value(LittleEndian));
        }
    }
    None
}
