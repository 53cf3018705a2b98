//! What `--emit symbols`, `liveness` and `regalloc` print, and what the debugger is told.

use super::allocate::{Allocation, Interval, Location};
use super::assembly::Printer;
use super::code::{Operand, Reg, VirtualRegister};
use crate::ir::analysis::{Liveness, SparseSet};
use crate::ir::{Addressing, Program, SymbolKind};
use crate::source::{Declarations, Listing, Source, hints};

/// The widest that the picture of an interval gets.
const BAR_WIDTH: usize = 60;

pub fn symbols(program: &Program, printer: &Printer<'_>, source: &Source) -> Listing {
    let mut rows = vec![(
        None,
        ["name", "line", "type", "starts as", "kept in"].map(String::from),
    )];
    // Selection numbers the variables first, in the order of their declarations.
    let mut registers = printer.code.virtual_registers();
    for symbol in program.symbols.iter() {
        let (type_name, initial, place) = match symbol.kind {
            SymbolKind::Variable { initial, .. } if printer.code.is_optimised => (
                "int".to_owned(),
                initial.to_string(),
                Some("a register for each of its values".to_owned()),
            ),
            SymbolKind::Variable { initial, .. } => (
                "int".to_owned(),
                initial.to_string(),
                registers.next().map(|register| name(printer, register)),
            ),
            SymbolKind::Array { size, .. } => (
                format!("int[{size}]"),
                "all 0".to_owned(),
                Some("memory".to_owned()),
            ),
        };
        let line = source.line_number(symbol.span).to_string();
        rows.push((
            Some(symbol.span),
            [
                symbol.name.clone(),
                line,
                type_name,
                initial,
                place.unwrap_or_default(),
            ],
        ));
    }
    Listing::table(&rows)
}

/// Each block with the registers that are live into it, and each instruction with those that are live after it.
pub fn liveness(liveness: &Liveness, printer: &Printer<'_>) -> Listing {
    let names = |set: &SparseSet| {
        let names: Vec<_> = set
            .iter()
            .map(|index| name(printer, VirtualRegister::new(index)))
            .collect();
        if names.is_empty() {
            "-".to_owned()
        } else {
            names.join(" ")
        }
    };
    let (code, mut listing) = (printer.code, Listing::default());
    for block in code.block_ids() {
        let successors: Vec<_> = code.blocks[block]
            .successors
            .iter()
            .map(ToString::to_string)
            .collect();
        let heading = if successors.is_empty() {
            format!("{block}:")
        } else {
            format!("{block}: (then {})", hints::one_of(&successors))
        };
        listing.line(
            None,
            format_args!("{heading:34}live in:  {}", names(&liveness.live_in[block])),
        );
        let (mut live, mut lines) = (liveness.live_out[block].clone(), Vec::new());
        for instruction in code.instructions_of(block).iter().rev() {
            lines.push((
                instruction.span,
                format!(
                    "    {:29} live out: {}",
                    printer.instruction_text(instruction),
                    names(&live)
                ),
            ));
            instruction
                .writes()
                .into_iter()
                .for_each(|register| live.remove(register.index()));
            instruction
                .reads()
                .for_each(|register| live.insert(register.index()));
        }
        lines
            .into_iter()
            .rev()
            .for_each(|(span, line)| listing.line(span, line));
    }
    listing
}

/// Each virtual register with the instructions, counted from 0, over which it is live, and the place that it got.
pub fn allocation(
    intervals: &[Interval],
    allocation: &Allocation,
    program: &Program,
    printer: &Printer<'_>,
) -> Listing {
    let code = printer.code;
    let column = |point: usize| point / 2 * BAR_WIDTH / code.instructions.len().max(BAR_WIDTH);
    let mut rows = vec![(
        None,
        ["virtual", "variable", "from", "to", "gets", "live"].map(String::from),
    )];
    for &Interval {
        register,
        start,
        end,
    } in intervals
    {
        let place = match allocation.locations[register] {
            Some(Location::Register(home)) => {
                printer.operand_text(Operand::Read(Reg::Machine(home)))
            }
            Some(Location::Slot(slot)) => {
                format!("memory at {}", printer.operand_text(Operand::Slot(slot)))
            }
            None => String::new(),
        };
        let symbol = code.symbol(register, program);
        let variable = symbol.map(|symbol| symbol.name.clone()).unwrap_or_default();
        let bar = ".".repeat(column(start)) + &"#".repeat(column(end) - column(start) + 1);
        let origin = symbol
            .map(|symbol| symbol.span)
            .or(code.instructions.get(start / 2).map(|first| first.span));
        rows.push((
            origin,
            [
                name(printer, register),
                variable,
                (start / 2).to_string(),
                (end / 2).to_string(),
                place,
                bar,
            ],
        ));
    }
    Listing::table(&rows)
}

/// Each variable and array, with its place. Only variables that were kept alive have one.
pub fn declarations(
    allocation: Option<&Allocation>,
    addressing: &Addressing,
    printer: &Printer<'_>,
) -> Declarations {
    let (symbols, mut registers) = (&printer.program.symbols, printer.code.virtual_registers());
    symbols.declarations(|symbol| match symbol.kind {
        SymbolKind::Variable { .. } => {
            Some(home(allocation?.locations[registers.next()?]?, printer))
        }
        SymbolKind::Array { array, .. } if addressing.has_labels => {
            Some(printer.operand_text(Operand::Array(array)))
        }
        SymbolKind::Array { array, .. } => {
            Some((symbols.array_start(array) * addressing.stride).to_string())
        }
    })
}

/// A location, as an expression of the debugger.
pub fn home(location: Location, printer: &Printer<'_>) -> String {
    match location {
        Location::Register(home) => printer.operand_text(Operand::Read(Reg::Machine(home))),
        Location::Slot(slot) => format!("[{}]", printer.operand_text(Operand::Slot(slot))),
    }
}

fn name(printer: &Printer<'_>, register: VirtualRegister) -> String {
    printer.operand_text(Operand::Read(Reg::Virtual(register)))
}
