//! What `--emit symbols`, `liveness` and `regalloc` print, and what the debugger is told.

use super::allocate::{Allocation, Interval, Location};
use super::assembly::Printer;
use super::code::{Operand, Reg, VirtualRegister};
use crate::ir::analysis::{Liveness, SparseSet};
use crate::ir::{Addressing, Array, BlockId, Program, SymbolKind};
use crate::source::{Declarations, Listing, Source, hints};

/// The widest that the picture of an interval gets.
const BAR_WIDTH: usize = 60;

/// A table of the variables and arrays, with where each is kept.
pub fn symbols(program: &Program, printer: &Printer<'_>, source: &Source) -> Listing {
    let headings = ["name", "line", "type", "starts as", "kept in"];
    let mut rows = vec![(None, headings.map(String::from))];
    // Selection numbers the variables first, in the order of their declarations.
    let mut registers = printer.code.virtual_registers();
    for symbol in program.symbols.iter() {
        let line = source.line_number(symbol.span).to_string();
        let type_name = match symbol.kind {
            SymbolKind::Variable { .. } => "int".to_owned(),
            SymbolKind::Array { size, .. } => format!("int[{size}]"),
        };
        let initial = match symbol.kind {
            SymbolKind::Variable { initial, .. } => initial.to_string(),
            SymbolKind::Array { .. } => "all 0".to_owned(),
        };
        let place = match symbol.kind {
            SymbolKind::Variable { .. } if printer.code.is_optimised => {
                "a register for each of its values".to_owned()
            }
            SymbolKind::Variable { .. } => match registers.next() {
                Some(register) => name(printer, register),
                None => String::new(),
            },
            SymbolKind::Array { .. } => "memory".to_owned(),
        };
        let cells = [symbol.name.clone(), line, type_name, initial, place];
        rows.push((Some(symbol.span), cells));
    }
    Listing::table(&rows)
}

/// Each block with the registers that are live into it, and each instruction with those that are
/// live after it.
pub fn liveness(liveness: &Liveness, printer: &Printer<'_>) -> Listing {
    let mut listing = Listing::default();
    for block in printer.code.block_ids() {
        let heading = block_heading(block, printer);
        let live_in = names(printer, &liveness.live_in[block]);
        listing.line(None, format_args!("{heading:34}live in:  {live_in}"));
        listing.mark_last_line();
        listing.cells.push(vec![format!("{block}:"), live_in]);

        // Liveness is known at the end of the block, so its lines are made from last to first.
        let mut live = liveness.live_out[block].clone();
        let mut lines = Vec::new();
        for instruction in printer.code.instructions_of(block).iter().rev() {
            let text = printer.instruction_text(instruction);
            lines.push((instruction.span, text, names(printer, &live)));

            if let Some(register) = instruction.writes() {
                live.remove(register.index());
            }
            for register in instruction.reads() {
                live.insert(register.index());
            }
        }
        for (span, text, live_out) in lines.into_iter().rev() {
            listing.line(span, format_args!("    {text:29} live out: {live_out}"));
            listing.cells.push(vec![text, live_out]);
        }
    }
    listing
}

/// `L1: (then L2 or L3)`
fn block_heading(block: BlockId, printer: &Printer<'_>) -> String {
    let successors = &printer.code.blocks[block].successors;
    if successors.is_empty() {
        return format!("{block}:");
    }
    let labels: Vec<String> = successors.iter().map(ToString::to_string).collect();
    format!("{block}: (then {})", hints::one_of(&labels))
}

/// Each virtual register with the instructions, counted from 0, over which it is live, and the
/// place that it got.
pub fn allocation(
    intervals: &[Interval],
    allocation: &Allocation,
    program: &Program,
    printer: &Printer<'_>,
) -> Listing {
    let code = printer.code;
    let headings = ["virtual", "variable", "from", "to", "gets", "live"];
    let mut rows = vec![(None, headings.map(String::from))];
    for interval in intervals {
        // Each instruction has two points.
        let first = interval.start / 2;
        let last = interval.end / 2;

        let mut variable = String::new();
        let mut origin = code.instructions.get(first).map(|each| each.span);
        if let Some(symbol) = code.symbol(interval.register, program) {
            variable.clone_from(&symbol.name);
            origin = Some(symbol.span);
        }
        let cells = [
            name(printer, interval.register),
            variable,
            first.to_string(),
            last.to_string(),
            place_text(allocation.locations[interval.register], printer),
            bar(first, last, code.instructions.len()),
        ];
        rows.push((origin, cells));
    }
    Listing::table(&rows)
}

fn place_text(location: Option<Location>, printer: &Printer<'_>) -> String {
    match location {
        Some(Location::Register(home)) => printer.operand_text(Operand::Read(Reg::Machine(home))),
        Some(Location::Slot(slot)) => {
            format!("memory at {}", printer.operand_text(Operand::Slot(slot)))
        }
        None => String::new(),
    }
}

/// `..###` for instructions 2 to 4. Long code is scaled down to fit.
fn bar(first: usize, last: usize, instruction_count: usize) -> String {
    let column = |instruction: usize| instruction * BAR_WIDTH / instruction_count.max(BAR_WIDTH);
    ".".repeat(column(first)) + &"#".repeat(column(last) - column(first) + 1)
}

/// Each variable and array, with its place. Only variables that were kept alive have one.
pub fn declarations(
    allocation: Option<&Allocation>,
    addressing: &Addressing,
    printer: &Printer<'_>,
) -> Declarations {
    let symbols = &printer.program.symbols;
    // Selection numbers the variables first, in the order of their declarations.
    let mut registers = printer.code.virtual_registers();
    symbols.declarations(|symbol| match symbol.kind {
        SymbolKind::Variable { .. } => variable_home(registers.next()?, allocation?, printer),
        SymbolKind::Array { array, .. } => Some(array_home(array, addressing, printer)),
    })
}

fn variable_home(
    register: VirtualRegister,
    allocation: &Allocation,
    printer: &Printer<'_>,
) -> Option<String> {
    let location = allocation.locations[register]?;
    Some(home(location, printer))
}

/// An array's label, or else its address.
fn array_home(array: Array, addressing: &Addressing, printer: &Printer<'_>) -> String {
    if addressing.has_labels {
        return printer.operand_text(Operand::Array(array));
    }
    let address = printer.program.symbols.array_start(array) * addressing.stride;
    address.to_string()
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

fn names(printer: &Printer<'_>, registers: &SparseSet) -> String {
    let mut names = Vec::new();
    for index in registers.iter() {
        names.push(name(printer, VirtualRegister::new(index)));
    }
    if names.is_empty() {
        "-".to_owned()
    } else {
        names.join(" ")
    }
}
