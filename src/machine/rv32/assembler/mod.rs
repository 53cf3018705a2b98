//! Assembles RV32's language, in any of its dialects, in three passes.
//!
//! 1. `parser` turns the text into pieces: labels, data and real instructions. A pseudo-instruction
//!    becomes the one or two that it stands for, and a macro the statements of its body.
//! 2. `layout` puts the pieces one after another, which gives each label its address.
//! 3. `emit` turns them into bytes, with what each label stands for filled in by `resolve`.
//!
//! ```text
//!         .data
//! n:      .word 7         0x100c:  7
//!         .text
//! _start: lw a0, n        0x1000:  auipc a0, 0
//!                         0x1004:  lw a0, 12(a0)
//!         j _start        0x1008:  jal zero, -8
//! ```

mod emit;
mod executable;
mod expression;
mod habits;
mod layout;
mod left_out;
mod library;
mod literals;
mod parser;
mod pieces;
mod resolve;
mod symbols;
mod tokens;

pub use literals::number_value;
use typed_arena::Arena;

use self::layout::Layout;
use self::pieces::Parsed;
use self::symbols::Definition;
use super::dialect::syntax::Entry;
use super::{Image, Rv32Dialect};
use crate::machine::LineTable;
use crate::source::{Diagnostic, Diagnostics, Source};

/// The program and where each part came from. They mean nothing if an error was reported.
///
/// `prefers_main` has a program start at a global `main` in a dialect that would not look for one.
pub fn assemble(
    source: &Source,
    dialect: Rv32Dialect,
    prefers_main: bool,
    diagnostics: &mut Diagnostics,
) -> (Image, LineTable) {
    let description = dialect.description();
    let texts = Arena::new();
    let mut parsed = parser::parse(source, dialect, &texts, diagnostics);
    // After an error, the addresses would be wrong from there on.
    if diagnostics.has_errors() {
        return Default::default();
    }
    let layout = match layout::lay_out(&mut parsed, description) {
        Ok(layout) => layout,
        Err(error) => {
            diagnostics.report(error);
            return Default::default();
        }
    };
    let emitter = emit::emit(
        source,
        &parsed,
        &layout,
        description.syntax.family,
        diagnostics,
    );
    let stretches = emitter.stretches;
    let mut lines = emitter.lines;
    lines.labels = labels(&parsed, &layout);

    let rule = match description.placement.entry {
        Entry::First if prefers_main => Entry::GlobalMain,
        rule => rule,
    };
    let label = entry_label(&parsed, rule, diagnostics);
    let entry = label.map_or(description.placement.text, |index| layout.addresses[index]);
    let mut image = match dialect {
        Rv32Dialect::Acse => executable::for_acse(stretches, entry),
        _ => executable::with_segments(
            &stretches,
            entry,
            dialect,
            rule == Entry::GlobalMain && label.is_some(),
        ),
    };
    image.name = source.name().to_owned();
    image.globals = global_labels(&parsed, &layout);
    (image, lines)
}

fn global_labels(parsed: &Parsed<'_>, layout: &Layout) -> Vec<u32> {
    let mut addresses = Vec::new();
    for (index, symbol) in parsed.symbols.all.iter().enumerate() {
        if symbol.is_global && matches!(symbol.definition, Definition::Label(_)) {
            addresses.push(layout.addresses[index]);
        }
    }
    addresses
}

/// Each label that has a name, with its address, in order of address.
fn labels(parsed: &Parsed<'_>, layout: &Layout) -> Vec<(String, u32)> {
    let mut labels = Vec::new();
    for section in &parsed.sections {
        for (piece, _) in &section.pieces {
            if let pieces::Piece::Label(id) = *piece
                && !parsed.symbols.get(id).name.is_empty()
            {
                labels.push((
                    parsed.symbols.get(id).name.to_owned(),
                    layout.addresses[id.0 as usize],
                ));
            }
        }
    }
    labels.sort_by_key(|&(_, address)| address);
    labels
}

/// The place among the symbols of the label at which the program starts, unless it starts at its
/// first instruction.
fn entry_label(parsed: &Parsed<'_>, rule: Entry, diagnostics: &mut Diagnostics) -> Option<usize> {
    let is_entry = |symbol: &symbols::Symbol<'_>| {
        let has_the_name = match rule {
            Entry::Start | Entry::StartOrCallMain => symbol.name == "_start",
            Entry::GlobalMain => symbol.name == "main" && symbol.is_global,
            Entry::First => false,
        };
        has_the_name && matches!(symbol.definition, Definition::Label(_))
    };
    let found = parsed.symbols.all.iter().position(is_entry);
    if found.is_none() && !diagnostics.has_errors() {
        let first = parsed.sections[0]
            .pieces
            .first()
            .and_then(|&(_, span)| span)
            .unwrap_or_default();
        let missing = match rule {
            Entry::Start => "label `_start`",
            Entry::StartOrCallMain => "`_start` and no `main`",
            Entry::GlobalMain | Entry::First => return None,
        };
        let message = format!("there is no {missing}, so the program starts here");
        diagnostics.report(Diagnostic::warning(first, message));
    }
    found
}
