//! Assembles MACE's language, in two passes.
//!
//! 1. `parser` encodes each instruction, with 0 in place of any label, and notes how far into its
//!    section each label is.
//! 2. This file lays out all the code and then all the data, and fills in the labels. A branch
//!    gets the distance to its label, and any other instruction gets the address.
//!
//! ```text
//!         .data
//! n:      .word 7         address 3:  7
//!         .text
//! top:    LOAD R1 n       address 0:  LOAD R1 3
//!         BEQ top         address 1:  BEQ -1
//!         HALT            address 2:  HALT
//! ```

use super::parser::{self, ADDRESS_RANGE, Location, Parsed, Section, Statement};
use super::{Form, Instruction, Version};
use crate::machine::LineTable;
use crate::source::{Diagnostic, Diagnostics, Source, hints};

/// The words of the program and where each came from. They mean nothing if an error was reported.
pub fn assemble(
    source: &Source,
    version: Version,
    diagnostics: &mut Diagnostics,
) -> (Vec<u32>, LineTable) {
    let parsed = parser::parse(source, version, diagnostics);
    let mut image = Vec::with_capacity(parsed.code.len());
    let mut lines = LineTable::default();

    for statement in &parsed.code {
        let address = image.len() as u32;
        let instruction = fill_in_label(statement, address, &parsed, source, diagnostics);
        image.push(instruction.0);
        lines.add_instruction(address..address + 1, statement.span);
    }

    for datum in &parsed.data {
        let address = image.len() as u32;
        image.resize(image.len() + datum.count as usize, datum.value);
        lines.add_data(address..address + datum.count, datum.span);
    }

    lines.labels = parsed.labels.addresses(|label| address_of(label, &parsed));
    (image, lines)
}

/// The code starts at address 0, and the data straight after it.
fn address_of(location: Location, parsed: &Parsed<'_>) -> u32 {
    match location.section {
        Section::Text => location.offset,
        Section::Data => parsed.code.len() as u32 + location.offset,
    }
}

/// The instruction at `address`, with its label filled in if it has a usable one.
fn fill_in_label(
    statement: &Statement,
    address: u32,
    parsed: &Parsed<'_>,
    source: &Source,
    diagnostics: &mut Diagnostics,
) -> Instruction {
    let instruction = statement.instruction;
    let Some(span) = statement.label else {
        return instruction;
    };
    let name = source.slice(span);
    let Some(target) = parsed.labels.resolve(name, span, diagnostics) else {
        return instruction;
    };

    let mut field = i64::from(address_of(target, parsed));
    if instruction.opcode().form() == Form::Branch {
        if target.section == Section::Data {
            let message = format!("cannot branch to {}: it labels data", hints::quoted(name));
            diagnostics.report(Diagnostic::error(span, message));
            return instruction;
        }
        field -= i64::from(address);
    }

    if !ADDRESS_RANGE.contains(&field) {
        let name = hints::quoted(name);
        let message = format!("{name} is too far away: {field} does not fit in 20 bits");
        diagnostics.report(Diagnostic::error(span, message));
    }
    Instruction::unary(instruction.opcode(), instruction.d(), field as i32)
}
