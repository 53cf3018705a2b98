//! `--trace`: a line for each instruction, with what it read and what it wrote.

use std::io::Write;

use super::Observer;
use crate::machine::{Console, Machine, Place, Stop};
use crate::pipeline::Program;
use crate::source::printable;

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
}

impl<'a, W> Trace<'a, W> {
    pub fn new(program: &'a Program, log: W) -> Self {
        Self {
            program,
            log,
            running: None,
        }
    }
}

impl<W: Write> Observer for Trace<'_, W> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        let pc = machine.pc();
        let Some(instruction) = machine.instruction_text(pc) else {
            return Ok(());
        };
        let line = self
            .program
            .line_at(pc)
            .map(|number| format!("line {number}"));
        let mut position = format!("{:9}", line.unwrap_or_default());
        if let Some(origin) = self.program.origin() {
            let width = origin
                .position_of(origin.source.line_count())
                .chars()
                .count();
            position += &format!(
                " {:width$} ",
                self.program.origin_position_at(pc).unwrap_or_default()
            );
        }
        let accesses = machine.accesses();
        self.running = Some(Running {
            start: format!(
                "{:>5}  {position} {instruction:22}",
                machine.address_text(pc)
            ),
            read: self.program.describe_places(machine, &accesses.reads),
            writes: accesses
                .writes
                .iter()
                .map(|&place| (place, self.program.describe_place(machine, place)))
                .collect(),
        });
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        if let Some(Running {
            start,
            read,
            writes,
        }) = self.running.take()
        {
            let mut written = Vec::new();
            for (place, name) in writes {
                if let Some(value) = machine.place_text(place).filter(|_| result.is_ok()) {
                    written.push(format!("{name} = {value}"));
                }
            }
            written.dedup();
            let written = written.join(", ");
            let arrow = match (read.is_empty(), written.is_empty()) {
                (_, true) => "",
                (true, false) => "-> ",
                (false, false) => " -> ",
            };
            writeln!(
                self.log,
                "{}",
                printable(format!("{start} {read}{arrow}{written}").trim_end())
            )?;
        }
        // Where both go to one terminal, output should follow the instruction that made it.
        if console.has_unwritten_output() {
            self.log.flush()?;
            console.flush()?;
        }
        Ok(())
    }
}
