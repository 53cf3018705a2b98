//! Reads the ELF executables of any tool, and tells which dialect's surroundings they expect.

use std::ops::Range;

use object::read::elf::{FileHeader, ProgramHeader, SectionHeader, Sym};
use object::{LittleEndian, elf};

use super::Rv32Dialect;
use super::fetch::is_floating_point;
use super::memory::{PAGE_BYTES, STACK_END};
use super::object::{Image, MAGIC, Segment, TEXT_START};
use crate::machine::MAX_MEMORY_BYTES;
use crate::source::Diagnostic;

/// Each access outside the main segment searches the others.
const MOST_SEGMENTS: usize = 64;

/// The program in an ELF file.
pub fn read(file: &[u8]) -> Result<Image, Diagnostic> {
    let mut image = read_for_acse(file)?;
    let header = read_header(file)?;
    if let Some(dialect) = marked_dialect(file) {
        image.dialect = dialect;
        image.starts_at_main = file[9] == 1;
    } else if !has_layout_of_acse(header, &image) {
        refuse_other_extensions(header, &image)?;
        image.dialect = Rv32Dialect::Gnu;
        image.is_foreign = true;
    }
    Ok(image)
}

/// Lancet's own files name their dialect in the bytes that ELF keeps for the operating system.
fn marked_dialect(file: &[u8]) -> Option<Rv32Dialect> {
    const STANDALONE: u8 = 255;
    if file[7] != STANDALONE {
        return None;
    }
    let dialects: &[Rv32Dialect] = clap::ValueEnum::value_variants();
    dialects.get(usize::from(file[8])).copied()
}

/// No other tool puts its section headers before the text.
fn has_layout_of_acse(header: &Header, image: &Image) -> bool {
    let [text, _] = &image.segments[..] else {
        return false;
    };
    text.address == TEXT_START
        && header.e_shnum(LittleEndian) == 4
        && (header.e_shoff(LittleEndian) as usize) < text.contents.start
}

/// A file's flags say only what its tools were allowed to use. So it is refused only if its code
/// also has such an instruction.
fn refuse_other_extensions(header: &Header, image: &Image) -> Result<(), Diagnostic> {
    const COMPRESSED: u32 = 1;
    const FLOATING_POINT_ARGUMENTS: u32 = 6;
    let flags = u32::from_le_bytes([image.file[36], 0, 0, 0]);
    let may_be_compressed = flags & COMPRESSED != 0;
    let may_have_reals = flags & FLOATING_POINT_ARGUMENTS != 0 || names_reals(header, &image.file);

    for code in stretches_of_code(header, image) {
        for &word in code.as_chunks().0 {
            let word = u32::from_le_bytes(word);
            // Every instruction of 32 bits has its two lowest bits set. Zeros are padding.
            if may_be_compressed && word & 3 != 3 && word != 0 {
                return Err(other_extension("compressed"));
            }
            if may_have_reals && is_floating_point(word) {
                return Err(other_extension("floating-point"));
            }
        }
    }
    Ok(())
}

fn other_extension(kind: &str) -> Diagnostic {
    let message = format!("the ELF file has {kind} instructions, which are not in RV32IM");
    let help = "compile, assemble and link every part of it with `-march=rv32im -mabi=ilp32`";
    Diagnostic::about_file(message).with_help(help)
}

/// Whether the file's attributes list the F extension, as in `rv32i2p1_m2p0_f2p2`.
fn names_reals(header: &Header, file: &[u8]) -> bool {
    for section in header
        .section_headers(LittleEndian, file)
        .unwrap_or_default()
    {
        if section.sh_type(LittleEndian) == elf::SHT_RISCV_ATTRIBUTES {
            let attributes = section.data(LittleEndian, file).unwrap_or_default();
            return attributes.windows(4).any(|text| text == b"_f2p");
        }
    }
    false
}

/// Sections tell code from constants, which segments do not. A file need not have any, though.
fn stretches_of_code<'a>(header: &Header, image: &'a Image) -> Vec<&'a [u8]> {
    let file = &image.file[..];
    let mut stretches = Vec::new();
    for section in header
        .section_headers(LittleEndian, file)
        .unwrap_or_default()
    {
        let is_code = section.sh_flags(LittleEndian) & elf::SHF_EXECINSTR == elf::SHF_EXECINSTR;
        if is_code && stretches.len() < MOST_SEGMENTS {
            stretches.push(section.data(LittleEndian, file).unwrap_or_default());
        }
    }
    if stretches.is_empty() {
        for segment in image.segments.iter().filter(|segment| segment.is_code) {
            stretches.push(&file[segment.contents.clone()]);
        }
    }
    stretches
}

/// The program in an ELF file as ACSE's simulator sees it, whoever made the file.
pub fn read_for_acse(file: &[u8]) -> Result<Image, Diagnostic> {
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
        is_writable: header.p_flags(LittleEndian) & elf::PF_W == elf::PF_W,
    })
}

/// A file that is nothing but the contents of memory from `address` on.
pub fn read_raw(file: &[u8], address: u32) -> Result<Image, Diagnostic> {
    let segments = vec![Segment {
        address,
        size: file.len() as u32,
        contents: 0..file.len(),
        is_code: true,
        is_writable: true,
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
