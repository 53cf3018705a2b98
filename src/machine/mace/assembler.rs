//! Lays out parsed MACE assembly, all code and then all data, and fills in the labels.

use super::parser::{self, ADDRESS_RANGE, Parsed, Section, Statement};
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
    let (mut image, mut lines) = (Vec::with_capacity(parsed.code.len()), LineTable::default());
    for (address, statement) in (0..).zip(&parsed.code) {
        let instruction = resolve(statement, address, &parsed, source, diagnostics);
        image.push(instruction.unwrap_or(statement.instruction).0);
        lines.add_instruction(address..address + 1, statement.span);
    }
    for datum in &parsed.data {
        let address = image.len() as u32;
        image.resize(image.len() + datum.count as usize, datum.value);
        lines.add_data(address..address + datum.count, datum.span);
    }
    let data_start = parsed.code.len() as u32;
    lines.labels = parsed.labels.addresses(|(section, offset)| {
        offset
            + if matches!(section, Section::Data) {
                data_start
            } else {
                0
            }
    });
    (image, lines)
}

/// The instruction with its label filled in, if it has a usable one.
fn resolve(
    statement: &Statement,
    address: u32,
    parsed: &Parsed<'_>,
    source: &Source,
    diagnostics: &mut Diagnostics,
) -> Option<Instruction> {
    let (span, opcode) = (statement.label?, statement.instruction.opcode());
    let name = source.slice(span);
    let field = match (
        parsed.labels.resolve(name, span, diagnostics)?,
        opcode.form(),
    ) {
        ((Section::Text, target), Form::Branch) => i64::from(target) - i64::from(address),
        ((Section::Text, target), _) => target.into(),
        ((Section::Data, _), Form::Branch) => {
            diagnostics.report(Diagnostic::error(
                span,
                format!("cannot branch to {}: it labels data", hints::quoted(name)),
            ));
            return None;
        }
        ((Section::Data, offset), _) => parsed.code.len() as i64 + i64::from(offset),
    };
    if !ADDRESS_RANGE.contains(&field) {
        let message = format!(
            "{} is too far away: {field} does not fit in 20 bits",
            hints::quoted(name)
        );
        diagnostics.report(Diagnostic::error(span, message));
    }
    Some(Instruction::unary(
        opcode,
        statement.instruction.d(),
        field as i32,
    ))
}
