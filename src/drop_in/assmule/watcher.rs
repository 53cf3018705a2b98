//! Runs Jouette a step at a time for the options that watch or steer it: `-t`, `-y` and `-j`.

use std::fs::File;
use std::io::{self, BufRead, BufReader};

use super::cells::Cells;
use super::listings::{self, CELL_WIDTH, padded};
use super::options::{Options, Trace};
use super::types::{Types, sets_register};
use crate::machine::jouette::{Instruction, Jouette, Opcode};
use crate::machine::{Console, Execute, Stop};

/// The width of the instruction in a line of the trace.
const INSTRUCTION_WIDTH: usize = 30;

const KEY_HELP: &str = "Trace commands:
  c  continue without tracing
  t  trace without stopping
  r  show the registers
  m  show the memory
";

pub struct Watcher<'a, 'c> {
    machine: &'a mut Jouette,
    console: &'a mut Console<'c>,
    options: &'a Options<'a>,
    /// It starts as the options say, and the key `c` turns it off.
    trace: Option<Trace>,
    types: Option<Types>,
    /// Keys come from the terminal itself, so that they never mix with the program's input.
    keyboard: Option<BufReader<File>>,
}

impl<'a, 'c> Watcher<'a, 'c> {
    pub fn new(
        machine: &'a mut Jouette,
        console: &'a mut Console<'c>,
        options: &'a Options<'a>,
    ) -> Self {
        let keyboard = match options.trace {
            Some(trace) if trace.waits_for_keys => open_keyboard(),
            _ => None,
        };
        let types = if options.checks_types {
            Some(Types::new(machine))
        } else {
            None
        };
        Self {
            machine,
            console,
            options,
            trace: options.trace,
            types,
            keyboard,
        }
    }

    /// Runs until the machine stops, and takes the steps off `budget`.
    pub fn run(&mut self, budget: &mut u64) -> Result<(), Stop> {
        loop {
            if let Err(stop) = self.step() {
                *budget -= stop.steps();
                return Err(stop);
            }
            *budget -= 1;
        }
    }

    fn step(&mut self) -> Result<(), Stop> {
        let pc = self.machine.pc();
        let Some(instruction) = self.machine.instruction_at(pc) else {
            // There is nothing to watch, and the machine knows how to stop.
            return self.machine.step(self.console);
        };

        if let Some(types) = &mut self.types {
            for warning in types.follow(self.machine, instruction) {
                self.warn(&warning, pc, instruction)?;
            }
        }

        // The sources are read first, since the instruction may overwrite one.
        let sources = match self.trace {
            Some(_) => self.cells().sources(instruction),
            None => None,
        };

        // A trace line shows the result, if there is one; otherwise it comes before any output.
        let has_result = sets_register(instruction.opcode) || instruction.opcode == Opcode::Store;
        if has_result {
            self.machine.step(self.console)?;
        }
        if let Some(sources) = sources {
            self.show_trace(pc, instruction, sources)?;
        }
        if !has_result {
            self.step_unless_disabled(pc, instruction)?;
        }
        Ok(())
    }

    /// With `-j`, a jump backwards only draws a warning.
    fn step_unless_disabled(&mut self, pc: u32, instruction: Instruction) -> Result<(), Stop> {
        if self.options.no_backward_jumps
            && let Some(target) = self.jump_target(instruction)
            && target <= pc as i32
        {
            self.machine.set_pc(pc + 1);
            self.warn("Disabled backward jump", pc, instruction)?;
            return Ok(());
        }
        self.machine.step(self.console)
    }

    /// Where an instruction is about to jump, if it is.
    fn jump_target(&self, instruction: Instruction) -> Option<i32> {
        let [first, second, _] = instruction.operands;
        let register = || self.machine.registers[first as usize];
        match instruction.opcode {
            Opcode::Jmp => Some(first),
            Opcode::Jump => Some(register()),
            opcode if opcode.comparison().is_some() && opcode.branches_on(register()) => {
                Some(second)
            }
            _ => None,
        }
    }

    fn warn(&mut self, warning: &str, pc: u32, instruction: Instruction) -> io::Result<()> {
        let place = if self.options.marking {
            String::new()
        } else {
            listings::instruction(&self.machine.image, pc, instruction)
        };
        self.start_line(format!("WARNING: {warning} in {place}\n").as_bytes())
    }

    /// Writes at the start of a line, ending any that the program has left unfinished.
    fn start_line(&mut self, text: &[u8]) -> io::Result<()> {
        if self.machine.line_is_open {
            self.machine.line_is_open = false;
            self.console.write(b"\n")?;
        }
        self.console.write(text)
    }

    fn show_trace(
        &mut self,
        pc: u32,
        instruction: Instruction,
        sources: [Vec<u8>; 2],
    ) -> io::Result<()> {
        let shows_operands = self.trace.is_some_and(|trace| trace.shows_operands);
        let text = listings::instruction(&self.machine.image, pc, instruction);

        let mut line = Vec::new();
        if shows_operands {
            for source in sources {
                line.extend(padded(source, CELL_WIDTH));
            }
        }
        line.extend(padded(text, INSTRUCTION_WIDTH));
        if shows_operands {
            line.extend(padded(self.cells().result(instruction), CELL_WIDTH));
        }
        self.start_line(&line)?;
        self.end_trace_line()
    }

    /// In single steps, it is the user who ends the line, perhaps after a command.
    fn end_trace_line(&mut self) -> io::Result<()> {
        let Some(keyboard) = &mut self.keyboard else {
            return self.console.write(b"\n");
        };
        self.console.flush()?;
        let mut typed = Vec::new();
        keyboard.read_until(b'\n', &mut typed)?;

        match typed.first() {
            Some(b'c') => self.trace = None,
            Some(b't') | None => self.keyboard = None,
            Some(b'r') => self.console.write(&self.cells().all_registers())?,
            Some(b'm') => self.console.write(&self.cells().all_memory())?,
            Some(b'h') => self.console.write(KEY_HELP.as_bytes())?,
            Some(_) => {}
        }
        Ok(())
    }

    fn cells(&self) -> Cells<'_> {
        Cells {
            machine: self.machine,
            types: self.types.as_ref(),
        }
    }
}

/// Gives `None` if there is no terminal, and then the trace does not wait.
fn open_keyboard() -> Option<BufReader<File>> {
    let path = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };
    let terminal = File::open(path).ok()?;
    Some(BufReader::new(terminal))
}
