//! ELF executables: writing them exactly as ACSE 2 does, and reading those of any tool.

use std::ops::Range;

use object::read::elf::{FileHeader, ProgramHeader, Sym};
use object::{LittleEndian, elf};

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
}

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

/// The file for some text and the data that follows it in `contents`.
pub fn write(contents: &[u8], text_length: usize, entry: u32) -> Image {
    const NAMES: &[u8] = b"\0.text\0.data\0.strtab\0";
    const HEADERS: u32 = 276;
    let (text, total) = (text_length as u32, contents.len() as u32);
    let (data, data_start) = (total - text, TEXT_START + text);
    let pair = |first: u32, second: u32| first | second << 16;
    let headers: [&[u32]; 7] = [
        // The file: a little-endian executable for RISC-V, and the places, sizes and counts of the other headers.
        &[
            0x464c_457f,
            0x01_01_01,
            0,
            0,
            pair(2, 243),
            1,
            entry,
            52,
            116,
            0,
            pair(52, 32),
            pair(2, 40),
            pair(4, 3),
        ],
        // Segments: type, offset, address, 0, size in the file, size in memory, flags, 0.
        &[1, HEADERS, TEXT_START, 0, text, text, 5, 0],
        &[1, HEADERS + text, data_start, 0, data, data, 6, 0],
        // Sections: name, type, flags, address, offset, size, and four zeros.
        &[0; 10],
        &[1, 1, 6, TEXT_START, HEADERS, text, 0, 0, 0, 0],
        &[7, 1, 3, data_start, HEADERS + text, data, 0, 0, 0, 0],
        &[
            13,
            3,
            0x20,
            0,
            HEADERS + total,
            NAMES.len() as u32,
            0,
            0,
            0,
            0,
        ],
    ];
    let headers: Vec<u8> = headers
        .concat()
        .into_iter()
        .flat_map(u32::to_le_bytes)
        .collect();
    let segment = |start: u32, size: u32, is_code: bool| {
        let offset = (HEADERS + start) as usize;
        Segment {
            address: TEXT_START + start,
            size,
            contents: offset..offset + size as usize,
            is_code,
        }
    };
    let segments = vec![segment(0, text, true), segment(text, data, false)];
    Image {
        file: [&headers, contents, NAMES].concat(),
        entry,
        segments,
        global_pointer: 0,
    }
}

pub fn read(file: &[u8]) -> Result<Image, Diagnostic> {
    let cut_short = |part: &str| {
        Diagnostic::about_file(format!("the ELF file is cut short or damaged in {part}"))
    };
    let header =
        read_header(file).map_err(|error| error.unwrap_or_else(|| cut_short("its header")))?;
    let mut segments = Vec::new();
    for segment in header
        .program_headers(LittleEndian, file)
        .map_err(|_| cut_short("its list of segments"))?
    {
        match segment.p_type(LittleEndian) {
            elf::PT_LOAD => {}
            elf::PT_DYNAMIC | elf::PT_INTERP => {
                return Err(Diagnostic::about_file(
                    "the ELF file is not linked statically",
                ));
            }
            _ => continue,
        }
        let (address, size) = (segment.p_vaddr(LittleEndian), segment.p_memsz(LittleEndian));
        let contents = segment
            .data(LittleEndian, file)
            .map_err(|()| cut_short(&format!("the segment at {address:#x}")))?;
        let start = (segment.p_offset(LittleEndian) as usize).min(file.len());
        segments.push(Segment {
            address,
            size,
            contents: start..start + contents.len().min(size as usize),
            is_code: segment.p_flags(LittleEndian) & elf::PF_X == elf::PF_X,
        });
    }
    segments.sort_by_key(|segment| (segment.address, segment.size));
    check(&segments)?;
    let (entry, global_pointer) = (
        header.e_entry(LittleEndian),
        global_pointer(header, file).unwrap_or(0),
    );
    Ok(Image {
        file: file.to_vec(),
        entry,
        segments,
        global_pointer,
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
    })
}

type Header = elf::FileHeader32<LittleEndian>;

/// The error is `None` if the header cannot be read at all.
fn read_header(file: &[u8]) -> Result<&Header, Option<Diagnostic>> {
    let refusal = |message: &str| {
        let help = "GNU's tools need `as -march=rv32im -mabi=ilp32`, and then `ld -m elf32lriscv`";
        Err(Some(Diagnostic::about_file(message).with_help(help)))
    };
    if !file.starts_with(MAGIC) {
        return refusal("this is not an ELF file");
    }
    // These fields lie in the same place in every kind of ELF file.
    let (header, _) = object::from_bytes::<Header>(file).map_err(|()| None)?;
    match (
        header.e_machine(LittleEndian),
        header.e_ident.class,
        header.e_type(LittleEndian),
    ) {
        (elf::EM_RISCV, elf::ELFCLASS32, elf::ET_EXEC) => Header::parse(file).map_err(|_| None),
        (elf::EM_RISCV, elf::ELFCLASS32, elf::ET_REL) => {
            refusal("the ELF file has not been linked")
        }
        (elf::EM_RISCV, elf::ELFCLASS32, _) => refusal("the ELF file is not a static executable"),
        (elf::EM_RISCV, ..) => refusal("the ELF file is for 64-bit RISC-V, not RV32IM"),
        (elf::EM_X86_64 | elf::EM_386, ..) => refusal("the ELF file is for x86, not RISC-V"),
        (elf::EM_AARCH64 | elf::EM_ARM, ..) => refusal("the ELF file is for ARM, not RISC-V"),
        _ => refusal("the ELF file is for another machine than RISC-V"),
    }
}

/// Looks only at the sizes that a file claims, so no memory has been taken if it fails.
fn check(segments: &[Segment]) -> Result<(), Diagnostic> {
    let total: u64 = segments.iter().map(|segment| u64::from(segment.size)).sum();
    let mut areas: Vec<Range<u64>> = segments
        .iter()
        .map(Segment::addresses)
        .filter(|area| !area.is_empty())
        .collect();
    areas.push((STACK_END - PAGE_BYTES).into()..STACK_END.into());
    areas.sort_by_key(|area| area.start);
    let flaw = if total > MAX_MEMORY_BYTES as u64 {
        format!(
            "the file asks for {} MiB of memory, and the limit is {} MiB",
            total.div_ceil(1 << 20),
            MAX_MEMORY_BYTES >> 20
        )
    } else if segments.len() > MOST_SEGMENTS {
        format!(
            "the file has {} segments, and the limit is {MOST_SEGMENTS}",
            segments.len()
        )
    } else if let Some(area) = areas.iter().find(|area| area.end > 1 << 32) {
        format!(
            "the segment at {:#x} runs past the last address",
            area.start
        )
    } else if let Some([_, second]) = areas
        .array_windows()
        .find(|[first, second]| first.end > second.start)
    {
        format!(
            "two segments, or a segment and the stack, overlap at {:#x}",
            second.start
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::about_file(flaw))
}

fn global_pointer(header: &Header, file: &[u8]) -> Option<u32> {
    let symbols = header
        .sections(LittleEndian, file)
        .ok()?
        .symbols(LittleEndian, file, elf::SHT_SYMTAB)
        .ok()?;
    let is_it = |symbol: &&elf::Sym32<_>| {
        symbols.symbol_name(LittleEndian, symbol) == Ok(b"__global_pointer$")
    };
    symbols
        .iter()
        .find(is_it)
        .map(|symbol| symbol.st_value(LittleEndian))
}
