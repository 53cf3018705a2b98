//! The second pass: gives each section and each label its address.

use super::pieces::{Parsed, Piece, Relocation, Section, SectionKind};
use super::resolve::Values;
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::rv32::Format;
use crate::machine::rv32::dialect::Dialect;
use crate::machine::rv32::dialect::syntax::{DataStart, Family};
use crate::source::{Diagnostic, Span};

const PAGE_BYTES: u32 = 4096;
/// Each branch that is lengthened may put others out of reach. After so many rounds of that, all
/// are lengthened, so that the time stays linear.
const MOST_ROUNDS: usize = 16;

#[derive(Default)]
pub struct Layout {
    /// The address of each section.
    pub starts: Vec<u32>,
    /// By symbol: the address of each that is a label.
    pub addresses: Vec<u32>,
}

pub fn lay_out(parsed: &mut Parsed<'_>, dialect: &Dialect) -> Result<Layout, Diagnostic> {
    let mut layout = place_all(parsed, dialect)?;
    if dialect.syntax.family == Family::Gnu {
        for round in 1..=MOST_ROUNDS {
            if !lengthen_branches(parsed, &layout, round == MOST_ROUNDS) {
                break;
            }
            layout = place_all(parsed, dialect)?;
        }
    }
    Ok(layout)
}

fn place_all(parsed: &Parsed<'_>, dialect: &Dialect) -> Result<Layout, Diagnostic> {
    let mut layout = Layout {
        starts: Vec::new(),
        addresses: vec![0; parsed.symbols.all.len()],
    };
    let mut address = dialect.placement.text;
    let mut total: u64 = 0;
    let mut is_past_text = false;
    for section in &parsed.sections {
        let before = address;
        if section.kind >= SectionKind::Data && !is_past_text {
            is_past_text = true;
            address = match dialect.placement.data {
                DataStart::AfterText => address,
                DataStart::NextPage => address.next_multiple_of(PAGE_BYTES),
                DataStart::At(start) => start,
            };
        } else if dialect.syntax.family == Family::Gnu {
            total += u64::from(before.next_multiple_of(alignment_of(section)) - before);
        }
        if dialect.syntax.family == Family::Gnu {
            address = address.next_multiple_of(alignment_of(section));
        }
        address = section.address.unwrap_or(address);
        layout.starts.push(address);

        for (piece, span) in &section.pieces {
            if let Piece::Label(id) = piece {
                layout.addresses[id.0 as usize] = address;
            }
            let length = piece.length_at(address);
            total += u64::from(length);
            if total > MAX_MEMORY_BYTES as u64 {
                return Err(too_large(*span));
            }
            address += length;
        }
    }
    Ok(layout)
}

fn alignment_of(section: &Section) -> u32 {
    let least = if section.kind == SectionKind::Text {
        4
    } else {
        1
    };
    section.alignment.clamp(least, MAX_MEMORY_BYTES as u32)
}

fn too_large(span: Option<Span>) -> Diagnostic {
    let message = format!(
        "with this, the program passes the limit of {} MiB",
        MAX_MEMORY_BYTES >> 20
    );
    Diagnostic::error(span.unwrap_or_default(), message)
}

/// Gives whether any branch was out of reach.
fn lengthen_branches(parsed: &mut Parsed<'_>, layout: &Layout, takes_all: bool) -> bool {
    let mut values = Values::new(&parsed.symbols, &layout.addresses);
    let reach = Format::Branch.reach();
    let mut has_changed = false;
    for (section, &start) in parsed.sections.iter_mut().zip(&layout.starts) {
        let mut address = start;
        for (piece, _) in &mut section.pieces {
            let here = address;
            address += piece.length_at(here);
            // A label that is missing is reported in the last pass.
            if let Piece::Instruction(instruction, Some(reference)) = piece
                && instruction.opcode.format() == Format::Branch
                && reference.relocation == Relocation::Distance
                && let Ok(target) = values.of(&reference.value)
                && (takes_all || !(-reach..reach).contains(&target.wrapping_sub(here.into())))
            {
                *piece = Piece::FarBranch(*instruction, reference.clone());
                has_changed = true;
            }
        }
    }
    has_changed
}
