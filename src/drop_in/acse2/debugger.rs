//! `simrv32im -d`, with the original's commands and wording. It shares stdin with the program, and
//! writes to stderr.

use std::io;

use crate::drop_in::{acse::PROMPT, explain};
use crate::host::{Trouble, stdin, stream_trouble, terminal};
use crate::machine::rv32::{self, Format, Instruction, Opcode, Register, Rv32, object};
use crate::machine::{Console, Execute, Stop};
use crate::source::printable;
use crate::{Outcome, Program};

/// The rest of a longer line is read as the next command.
const LONGEST_LINE: usize = 79;

/// A line need only start with the name of a command, so `bl` and `br` are tried before `b`.
const COMMANDS: [&str; 10] = ["q", "c", "s", "n", "bl", "br", "b", "v", "u", "d"];

const HELP: &str = "Debugger commands:
q               Quit
c               Continue to the next breakpoint
s               Run one instruction
n               Run one instruction, or a whole call
b ADDR          Add a breakpoint
bl              List the breakpoints
br ID           Remove a breakpoint
v               Show the registers
u ADDR N        Disassemble N instructions
d ADDR N        Show N bytes of memory
";

/// Says what is being loaded, and loads it.
pub fn load(name: &str, image: &rv32::Image) -> Rv32 {
    let name = printable(name);
    if !image.file.starts_with(object::MAGIC) {
        let address = image.segments[0].address;
        terminal::say(&format!(
            "Loading raw binary file \"{name}\" at address {address}"
        ));
        return Rv32::load(image);
    }

    terminal::say(&format!("Loading ELF file \"{name}\""));
    for segment in &image.segments {
        terminal::say(&format!(
            "Loaded section at {:#010x} (size={:#010x}) to {:#010x} (size={:#010x})",
            segment.contents.start,
            segment.contents.len(),
            segment.address,
            segment.size
        ));
    }
    terminal::say(&format!("Setting the entry point to {:#x}", image.entry));
    Rv32::load(image)
}

pub fn run(program: &Program, machine: Rv32) -> Result<Outcome, Trouble> {
    stdin::with_console(&mut io::stdin(), PROMPT, |console| {
        run_on(console, program, machine)
    })
}

fn run_on(console: &mut Console<'_>, program: &Program, machine: Rv32) -> Result<Outcome, Trouble> {
    let mut debugger = Debugger {
        machine,
        breakpoints: Vec::new(),
        next_id: 0,
        executed: 0,
    };
    let result = debugger.run(console);
    let outcome = program
        .conclude(&debugger.machine, console, result, debugger.executed)
        .map_err(|error| stream_trouble(&error))?;
    explain(&outcome, program);
    Ok(outcome)
}

struct Debugger {
    machine: Rv32,
    /// Oldest first.
    breakpoints: Vec<Breakpoint>,
    next_id: u32,
    executed: u64,
}

struct Breakpoint {
    id: u32,
    address: u32,
}

/// Where to stop next, breakpoints aside.
#[derive(PartialEq)]
enum Until {
    Breakpoint,
    Next,
    Address(u32),
}

impl Debugger {
    /// It ends only with a `Stop`: when the program ends, or the user quits.
    fn run(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        loop {
            console.flush()?;
            self.show_state();
            let until = self.take_commands(console)?;
            self.run_until(until, console)?;
        }
    }

    fn run_until(&mut self, until: Until, console: &mut Console<'_>) -> Result<(), Stop> {
        loop {
            let instruction = self.machine.instruction_at(self.machine.pc());
            let was_ebreak = instruction.is_some_and(|next| next.opcode == Opcode::Ebreak);
            self.machine.step(console)?;
            self.executed += 1;

            let pc = self.machine.pc();
            if was_ebreak || until == Until::Next || until == Until::Address(pc) {
                return Ok(());
            }
            // Of several breakpoints at one address, the newest is named.
            if let Some(breakpoint) = self.breakpoints.iter().rfind(|each| each.address == pc) {
                let id = breakpoint.id;
                console.flush()?;
                terminal::say(&format!("Stopped at breakpoint #{id} (PC={pc:#010x})"));
                return Ok(());
            }
        }
    }

    /// Obeys commands up to one that runs the program.
    fn take_commands(&mut self, console: &mut Console<'_>) -> Result<Until, Stop> {
        loop {
            console.flush()?;
            terminal::prompt("debug> ");
            let Some(line) = read_line(console)? else {
                return Err(Stop::Halt(0));
            };
            let line = line.trim();
            if line.is_empty() {
                continue;
            }
            let Some(name) = COMMANDS.into_iter().find(|name| line.starts_with(name)) else {
                console.write(HELP.as_bytes())?;
                continue;
            };

            match name {
                "q" => return Err(Stop::Halt(0)),
                "c" => return Ok(Until::Breakpoint),
                "s" => return Ok(Until::Next),
                "n" => return Ok(self.end_of_next_instruction()),
                "bl" => self.list_breakpoints(),
                "v" => self.show_state(),
                _ => self.obey_with_arguments(name, &line[name.len()..]),
            }
        }
    }

    /// A call ends when it has come back to the instruction after it.
    fn end_of_next_instruction(&self) -> Until {
        let pc = self.machine.pc();
        if self.machine.instruction_at(pc).is_some_and(is_call) {
            Until::Address(pc.wrapping_add(4))
        } else {
            Until::Next
        }
    }

    /// `b` and `br` take one number, and `u` and `d` take two.
    fn obey_with_arguments(&mut self, name: &str, arguments: &str) {
        let mut words = arguments.split_whitespace();
        let Some(first) = number_argument(words.next(), "First") else {
            return;
        };
        match name {
            "b" => self.add_breakpoint(first),
            "br" => self.remove_breakpoint(first),
            _ => {
                let Some(count) = number_argument(words.next(), "Second") else {
                    return;
                };
                if name == "u" {
                    self.disassemble(first, count);
                } else {
                    self.dump(first, count);
                }
            }
        }
    }

    fn add_breakpoint(&mut self, address: u32) {
        let id = self.next_id;
        self.next_id += 1;
        self.breakpoints.push(Breakpoint { id, address });
        terminal::say(&format!("Added breakpoint {id} at address {address:#010x}"));
    }

    fn remove_breakpoint(&mut self, id: u32) {
        match self.breakpoints.iter().position(|each| each.id == id) {
            Some(index) => {
                self.breakpoints.remove(index);
                terminal::say(&format!("Removed breakpoint {id}"));
            }
            None => terminal::say(&format!("Breakpoint {} not found", id as i32)),
        }
    }

    fn list_breakpoints(&self) {
        if self.breakpoints.is_empty() {
            terminal::say("No breakpoints defined");
        }
        for Breakpoint { id, address } in self.breakpoints.iter().rev() {
            terminal::say(&format!("Breakpoint {id:<8} Address {address:#010x}"));
        }
    }

    /// Shows the next instruction, and then the registers, four to a row.
    fn show_state(&self) {
        let pc = self.machine.pc();
        let word = self.word(pc);
        terminal::say(&format!("PC : {pc:08x}: {word:08x} {}", text_of(word)));

        for first in (0..32).step_by(4) {
            let mut cells = Vec::new();
            for number in first..first + 4 {
                let value = self.machine.get(Register::new(number));
                cells.push(format!("X{number:<2}: {value:08x}"));
            }
            terminal::say(&cells.join(" "));
        }
    }

    fn disassemble(&self, start: u32, count: u32) {
        let mut address = start;
        for _ in 0..count {
            let word = self.word(address);
            terminal::say(&format!("{address:08x}:  {word:08x}  {}", text_of(word)));
            address = address.wrapping_add(4);
        }
    }

    /// Shows bytes of memory, sixteen to a row.
    fn dump(&self, start: u32, count: u32) {
        if count == 0 {
            terminal::say("Length is zero");
        }
        for first in (0..count).step_by(16) {
            let mut row = format!("{:08x}:", start.wrapping_add(first));
            for offset in (first..count).take(16) {
                row += &format!(" {:02x}", self.byte(start.wrapping_add(offset)));
            }
            terminal::say(&row);
        }
    }

    /// Memory that does not exist is shown with all its bits set.
    fn word(&self, address: u32) -> u32 {
        self.machine.memory.read(address, 4).unwrap_or(u32::MAX)
    }

    fn byte(&self, address: u32) -> u32 {
        self.machine.memory.read(address, 1).unwrap_or(0xff)
    }
}

/// Gives `None` at the end of the input.
fn read_line(console: &mut Console<'_>) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while line.len() < LONGEST_LINE {
        let Some(byte) = console.read_byte()? else {
            break;
        };
        line.push(byte);
        if byte == b'\n' {
            break;
        }
    }
    if line.is_empty() {
        return Ok(None);
    }
    Ok(Some(String::from_utf8_lossy(&line).into_owned()))
}

/// An argument that is missing or is no number is reported here.
fn number_argument(word: Option<&str>, which: &str) -> Option<u32> {
    if let Some(word) = word
        && let Ok(value) = rv32::number_value(word)
    {
        return Some(value as u32);
    }
    terminal::say(&format!("{which} argument is not a valid number"));
    None
}

fn is_call(instruction: Instruction) -> bool {
    matches!(instruction.opcode, Opcode::Jal | Opcode::Jalr) && instruction.rd == Register::RA
}

/// An instruction as the original prints it, such as `ADDI x5, x0, 1`.
fn text_of(word: u32) -> String {
    let Some(instruction) = Instruction::decode(word) else {
        return "<illegal>".to_owned();
    };
    let opcode = instruction.opcode;
    let name = opcode.mnemonic().to_uppercase();
    let rd = instruction.rd.number();
    let rs1 = instruction.rs1.number();
    let rs2 = instruction.rs2.number();
    let immediate = instruction.immediate;
    match opcode.format() {
        Format::Registers => format!("{name} x{rd}, x{rs1}, x{rs2}"),
        Format::Immediate | Format::Shift => format!("{name} x{rd}, x{rs1}, {immediate}"),
        Format::Upper => format!("{name} x{rd}, {:#07x}", immediate as u32 >> 12),
        Format::Load | Format::Indirect => format!("{name} x{rd}, {immediate}(x{rs1})"),
        Format::Store => format!("{name} x{rs2}, {immediate}(x{rs1})"),
        Format::Branch => format!("{name} x{rs1}, x{rs2}, *{immediate:+}"),
        Format::Jump => format!("{name} x{rd}, *{immediate:+}"),
        Format::System => name,
    }
}
