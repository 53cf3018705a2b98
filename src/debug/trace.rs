//! `--trace`: a line for each instruction, with what it read and what it wrote.

use std::io::Write;

use crate::machine::{Console, Machine, Stop, describe_places};
use crate::pipeline::Program;
use crate::source::printable;

/// Runs like an engine, writing the trace to `log`.
pub fn trace(
    program: &Program,
    machine: &mut dyn Machine,
    console: &mut Console<'_>,
    budget: &mut u64,
    log: &mut dyn Write,
) -> Result<(), Stop> {
    while *budget > 0 {
        let (pc, accesses) = (machine.pc(), machine.accesses());
        let instruction = machine.instruction_text(pc);
        let read = describe_places(machine, &accesses.reads);
        let result = machine.step(console);
        *budget -= result.as_ref().map_or_else(Stop::steps, |()| 1);

        if let Some(instruction) = instruction {
            let line = program.lines().span_at(pc).map(|span| format!("line {}", program.source().line_number(span)));
            let written = if result.is_ok() { describe_places(machine, &accesses.writes) } else { String::new() };
            let arrow = match (read.is_empty(), written.is_empty()) {
                (_, true) => "",
                (true, false) => "-> ",
                (false, false) => " -> ",
            };
            let (address, line) = (machine.address_text(pc), line.unwrap_or_default());
            let row = format!("{address:>5}  {line:9} {instruction:22} {read}{arrow}{written}");
            writeln!(log, "{}", printable(row.trim_end()))?;
        }
        // Where both go to one terminal, output should follow the instruction that made it.
        if console.has_unwritten_output() {
            log.flush()?;
            console.flush()?;
        }
        result?;
    }
    Ok(())
}
