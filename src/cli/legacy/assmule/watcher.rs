//! Runs Jouette a step at a time for the options that watch or steer it: `-t`, `-y` and `-j`.

use std::fs::File;
use std::io::{self, BufRead, BufReader};

use super::listings::{self, grid, padded};
use super::options::{Options, Trace};
use super::types::{Type, Types};
use crate::machine::jouette::{Instruction, Jouette, Kind, Opcode};
use crate::machine::{Console, Execute, Stop, real};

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
        let terminal = options
            .trace
            .filter(|trace| trace.waits_for_keys)
            .and_then(|_| File::open(if cfg!(windows) { "CONIN$" } else { "/dev/tty" }).ok());
        let types = options.checks_types.then(|| Types::new(machine));
        Self {
            machine,
            console,
            options,
            trace: options.trace,
            types,
            keyboard: terminal.map(BufReader::new),
        }
    }

    pub fn run(&mut self, budget: &mut u64) -> Result<(), Stop> {
        loop {
            let result = self.step();
            *budget -= result.as_ref().map_or_else(Stop::steps, |()| 1);
            result?;
        }
    }

    fn step(&mut self) -> Result<(), Stop> {
        let pc = self.machine.pc();
        let Some(instruction) = self.machine.instruction_at(pc) else {
            return self.machine.step(self.console);
        };
        for warning in self
            .types
            .as_mut()
            .map(|types| types.follow(self.machine, instruction))
            .unwrap_or_default()
        {
            self.warn(&warning, pc, instruction)?;
        }
        // A trace line shows the result, if there is one; otherwise it comes before any output.
        let has_result = instruction.opcode.form().first() == Some(&Kind::Destination)
            || instruction.opcode == Opcode::Store;
        let sources = self.trace.map(|_| self.source_cells(instruction));
        if has_result {
            self.machine.step(self.console)?;
        }
        if let Some(Some(sources)) = sources {
            self.show_trace(pc, instruction, sources)?;
        }
        if has_result {
            return Ok(());
        }
        if self.options.no_backward_jumps
            && self
                .jump_target(instruction)
                .is_some_and(|target| target <= pc as i32)
        {
            self.machine.set_pc(pc + 1);
            return Ok(self.warn("Disabled backward jump", pc, instruction)?);
        }
        self.machine.step(self.console)
    }

    /// Where an instruction is about to jump, if it is.
    fn jump_target(
        &self,
        Instruction {
            opcode,
            operands: [first, second, _],
        }: Instruction,
    ) -> Option<i32> {
        let register = || self.machine.registers[first as usize];
        match opcode {
            Opcode::Jmp => Some(first),
            Opcode::Jump => Some(register()),
            _ => {
                (opcode.comparison().is_some() && opcode.branches_on(register())).then_some(second)
            }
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

    fn start_line(&mut self, text: &[u8]) -> io::Result<()> {
        if std::mem::take(&mut self.machine.line_is_open) {
            self.console.write(b"\n")?;
        }
        self.console.write(text)
    }

    fn show_trace(
        &mut self,
        pc: u32,
        instruction: Instruction,
        [first, second]: [Vec<u8>; 2],
    ) -> io::Result<()> {
        let mut line = padded(
            listings::instruction(&self.machine.image, pc, instruction),
            30,
        );
        if self.trace.is_some_and(|trace| trace.shows_operands) {
            line = [
                padded(first, 16),
                padded(second, 16),
                line,
                padded(self.result_cell(instruction), 16),
            ]
            .concat();
        }
        self.start_line(&line)?;
        let Some(keyboard) = &mut self.keyboard else {
            return self.console.write(b"\n");
        };
        self.console.flush()?;
        let mut typed = Vec::new();
        keyboard.read_until(b'\n', &mut typed)?;
        match typed.first() {
            Some(b'c') => self.trace = None,
            Some(b't') | None => self.keyboard = None,
            Some(b'r') => self.console.write(&self.registers())?,
            Some(b'm') => self.console.write(&self.memory())?,
            Some(b'h') => self.console.write(KEY_HELP.as_bytes())?,
            Some(_) => {}
        }
        Ok(())
    }

    /// The two cells before a traced instruction, or `None` if it has a bad address and so gets no line.
    fn source_cells(&self, instruction: Instruction) -> Option<[Vec<u8>; 2]> {
        let first = instruction.operands[0];
        let mut cells = match instruction.opcode {
            Opcode::Load => vec![
                self.memory_cell(self.machine.address_of(instruction))?
                    .into_bytes(),
            ],
            Opcode::Store => vec![self.register_cell(first, None).into_bytes()],
            Opcode::Wrs => vec![
                [
                    format!("M[{first}]:").as_bytes(),
                    self.machine.string_at(first)?,
                ]
                .concat(),
            ],
            _ => {
                let cell = |(kind, register)| match kind {
                    Kind::IntegerSource => Some(
                        self.register_cell(register, Some(Type::Integer))
                            .into_bytes(),
                    ),
                    Kind::RealSource => {
                        Some(self.register_cell(register, Some(Type::Real)).into_bytes())
                    }
                    _ => None,
                };
                instruction.typed_operands().filter_map(cell).collect()
            }
        };
        cells.resize(2, Vec::new());
        cells.try_into().ok()
    }

    fn result_cell(
        &self,
        instruction @ Instruction {
            opcode,
            operands: [first, ..],
        }: Instruction,
    ) -> String {
        match opcode {
            Opcode::Load => self.register_cell(first, None),
            Opcode::Store => self
                .memory_cell(self.machine.address_of(instruction))
                .unwrap_or_default(),
            _ if opcode.form().first() != Some(&Kind::Destination) => String::new(),
            _ => self.register_cell(
                first,
                Some(if opcode.gives_real() {
                    Type::Real
                } else {
                    Type::Integer
                }),
            ),
        }
    }

    /// `R1=5`. Where the instruction gives the register no type, `-y` may.
    fn register_cell(&self, register: i32, used_as: Option<Type>) -> String {
        let index = register as usize;
        let known = used_as
            .map(Some)
            .or(self.types.as_ref().map(|types| types.registers[index]));
        cell(
            &self.machine.image.registers[index],
            self.machine.registers[index],
            known,
        )
    }

    fn memory_cell(&self, address: i32) -> Option<String> {
        let bits = self.machine.word_at(address)?;
        Some(cell(
            &format!("M[{address}]"),
            bits,
            self.types
                .as_ref()
                .map(|types| types.memory[address as usize]),
        ))
    }

    fn registers(&self) -> Vec<u8> {
        let heading = if self.types.is_some() {
            "CONTENTS OF REGISTERS (defined only)"
        } else {
            "CONTENTS OF REGISTERS"
        };
        let cells = (0..self.machine.registers.len() as i32)
            .map(|register| self.register_cell(register, None));
        grid(heading, cells.filter(|cell| !cell.is_empty()))
    }

    fn memory(&self) -> Vec<u8> {
        let data = &self.machine.memory[..self.machine.image.data.len()];
        let cells = (0..data.len() as i32)
            .step_by(4)
            .filter_map(|address| self.memory_cell(address));
        match self.types {
            Some(_) => grid(
                "DATA MEMORY (defined values only)",
                cells.filter(|cell| !cell.is_empty()),
            ),
            None => listings::words(data).into_bytes(),
        }
    }
}

/// Bits are hexadecimal where types are not followed, and are left out where they are known to be undefined.
fn cell(name: &str, bits: i32, known: Option<Option<Type>>) -> String {
    match known {
        None => format!("{name}={bits:08X}"),
        Some(None) => String::new(),
        Some(Some(Type::Integer)) => format!("{name}={bits}"),
        Some(Some(Type::Real)) => format!("{name}={}", real::to_text(real::from_bits(bits))),
    }
}
