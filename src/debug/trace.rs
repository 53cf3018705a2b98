//! `--trace`: a line for each instruction, with what it read and what it wrote.

use std::io::Write;

use super::Observer;
use crate::machine::{Console, Machine, Places, Stop, describe_places};
use crate::pipeline::Program;
use crate::source::printable;

pub struct Trace<'a, W> {
    program: &'a Program,
    log: W,
    /// For the instruction that is running: the start of its line, what it read, and where it writes.
    running: Option<(String, String, Places)>,
}

impl<'a, W> Trace<'a, W> {
    pub fn new(program: &'a Program, log: W) -> Self {
        Self { program, log, running: None }
    }
}

impl<W: Write> Observer for Trace<'_, W> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        let (pc, accesses) = (machine.pc(), machine.accesses());
        self.running = machine.instruction_text(pc).map(|instruction| {
            let line = self.program.line_at(pc).map(|number| format!("line {number}")).unwrap_or_default();
            let start = format!("{:>5}  {line:9} {instruction:22}", machine.address_text(pc));
            (start, describe_places(machine, &accesses.reads), accesses.writes)
        });
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        if let Some((start, read, writes)) = self.running.take() {
            let written = if result.is_ok() { describe_places(machine, &writes) } else { String::new() };
            let arrow = match (read.is_empty(), written.is_empty()) {
                (_, true) => "",
                (true, false) => "-> ",
                (false, false) => " -> ",
            };
            writeln!(self.log, "{}", printable(format!("{start} {read}{arrow}{written}").trim_end()))?;
        }
        // Where both go to one terminal, output should follow the instruction that made it.
        if console.has_unwritten_output() {
            self.log.flush()?;
            console.flush()?;
        }
        Ok(())
    }
}
