//! `--trace`: a line for each instruction, with what it read and what it wrote.

use std::io::Write;

use super::Observer;
use crate::machine::{Console, Machine, Place, Stop};
use crate::pipeline::Program;
use crate::source::{hints, printable};

pub struct Trace<'a, W> {
    program: &'a Program,
    log: W,
    running: Option<Running>,
}

/// The instruction that is running.
struct Running {
    /// The start of its line.
    start: String,
    read: String,
    /// Each place that it writes, with the name that it has for that.
    writes: Vec<(Place, String)>,
    may_fill: bool,
}

impl<'a, W> Trace<'a, W> {
    pub fn new(program: &'a Program, log: W) -> Self {
        Self {
            program,
            log,
            running: None,
        }
    }

    /// The columns that say where an instruction is: in the file that was loaded, and in its
    /// source.
    fn position_columns(&self, pc: u32) -> String {
        let line = self.program.line_name_at(pc).unwrap_or_default();
        let Some(origin) = self.program.origin() else {
            return format!("{line:9}");
        };
        let widest = origin.position_of(origin.source.line_count());
        let width = widest.chars().count();
        let position = self.program.origin_position_at(pc).unwrap_or_default();
        format!("{line:9} {position:width$} ")
    }
}

impl Running {
    /// Its whole line. An instruction that stopped the machine has written nothing.
    fn into_line(self, machine: &dyn Machine, has_written: bool) -> String {
        let mut written = Vec::new();
        for (place, name) in self.writes {
            if has_written && let Some(value) = machine.place_text(place) {
                written.push(format!("{name} = {value}"));
            }
        }
        let filled = machine.last_filled();
        if has_written && self.may_fill && !filled.is_empty() {
            let bytes = hints::counted(filled.len(), "byte");
            written.push(format!("{bytes} at {}", machine.address_text(filled.start)));
        }
        written.dedup();
        let written = written.join(", ");

        let arrow = if written.is_empty() {
            ""
        } else if self.read.is_empty() {
            "-> "
        } else {
            " -> "
        };
        format!("{} {}{arrow}{written}", self.start, self.read)
    }
}

impl<W: Write> Observer for Trace<'_, W> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        let pc = machine.pc();
        let Some(instruction) = machine.instruction_text(pc) else {
            return Ok(());
        };
        let address = machine.address_text(pc);
        let position = self.position_columns(pc);

        // The places are named first, since the instruction may change what their names depend on.
        let accesses = machine.accesses();
        let mut writes = Vec::new();
        for &place in accesses.writes.iter() {
            writes.push((place, self.program.describe_place(machine, place)));
        }
        self.running = Some(Running {
            start: format!("{address:>5}  {position} {instruction:22}"),
            read: self.program.describe_places(machine, &accesses.reads),
            writes,
            may_fill: accesses.may_fill,
        });
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        if let Some(running) = self.running.take() {
            let line = running.into_line(machine, result.is_ok());
            writeln!(self.log, "{}", printable(line.trim_end()))?;
        }
        // Where both go to one terminal, output should follow the instruction that made it.
        if console.has_unwritten_output() {
            self.log.flush()?;
            console.flush()?;
        }
        Ok(())
    }
}
