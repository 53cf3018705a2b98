//! `simrv32im -d`, with the original's commands and wording. It shares stdin with the program, and writes to stderr.

use std::io;

use crate::cli::legacy::{acse::PROMPT, explain};
use crate::cli::run::stream_trouble;
use crate::cli::{Trouble, stdin, terminal};
use crate::machine::rv32::{self, Format, Instruction, Opcode, Register, Rv32, object};
use crate::machine::{Console, Execute, Stop};
use crate::source::printable;
use crate::{Outcome, Program};

const LONGEST_LINE: usize = 79;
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
        terminal::say(&format!(
            "Loading raw binary file \"{name}\" at address {}",
            image.segments[0].address
        ));
        return Rv32::load(image);
    }
    terminal::say(&format!("Loading ELF file \"{name}\""));
    for object::Segment {
        address,
        size,
        contents,
        ..
    } in &image.segments
    {
        let (offset, length) = (contents.start, contents.len());
        terminal::say(&format!(
            "Loaded section at {offset:#010x} (size={length:#010x}) to {address:#010x} (size={size:#010x})"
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
    /// The id and the address of each, oldest first.
    breakpoints: Vec<(u32, u32)>,
    next_id: u32,
    executed: u64,
}

/// Where to stop next, breakpoints aside.
#[derive(PartialEq)]
enum Until {
    Breakpoint,
    Next,
    Address(u32),
}

impl Debugger {
    fn run(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        loop {
            console.flush()?;
            self.show_state();
            let until = self.take_commands(console)?;
            loop {
                let was_ebreak = self
                    .machine
                    .instruction_at(self.machine.pc())
                    .is_some_and(|next| next.opcode == Opcode::Ebreak);
                self.machine.step(console)?;
                self.executed += 1;
                let pc = self.machine.pc();
                if was_ebreak || until == Until::Next || until == Until::Address(pc) {
                    break;
                }
                if let Some((id, _)) = self
                    .breakpoints
                    .iter()
                    .rfind(|&&(_, address)| address == pc)
                {
                    console.flush()?;
                    terminal::say(&format!("Stopped at breakpoint #{id} (PC={pc:#010x})"));
                    break;
                }
            }
        }
    }

    /// Obeys commands up to one that runs the program.
    fn take_commands(&mut self, console: &mut Console<'_>) -> Result<Until, Stop> {
        loop {
            console.flush()?;
            terminal::prompt("debug> ");
            let line = read_line(console)?.ok_or(Stop::Halt(0))?;
            let line = line.trim();
            let name = ["q", "c", "s", "n", "bl", "br", "b", "v", "u", "d"]
                .into_iter()
                .find(|name| line.starts_with(name));
            let (pc, mut numbers) = (
                self.machine.pc(),
                line[name.map_or(0, str::len)..].split_whitespace(),
            );
            let mut number = |which: &str| {
                let value = numbers
                    .next()
                    .and_then(|word| rv32::number_value(word).ok());
                value.map(|value| value as u32).ok_or_else(|| {
                    terminal::say(&format!("{which} argument is not a valid number"))
                })
            };
            match name {
                Some("q") => return Err(Stop::Halt(0)),
                Some("c") => return Ok(Until::Breakpoint),
                Some("n") if self.machine.instruction_at(pc).is_some_and(is_call) => {
                    return Ok(Until::Address(pc.wrapping_add(4)));
                }
                Some("s" | "n") => return Ok(Until::Next),
                Some("bl") => self.list_breakpoints(),
                Some("br") => _ = number("First").map(|id| self.remove_breakpoint(id)),
                Some("b") => _ = number("First").map(|address| self.add_breakpoint(address)),
                Some("v") => self.show_state(),
                Some("u") => {
                    _ = number("First").and_then(|address| {
                        number("Second").map(|count| self.disassemble(address, count))
                    })
                }
                Some(_) => {
                    _ = number("First")
                        .and_then(|address| number("Second").map(|count| self.dump(address, count)))
                }
                None if line.is_empty() => {}
                None => console.write(HELP.as_bytes())?,
            }
        }
    }

    fn add_breakpoint(&mut self, address: u32) {
        terminal::say(&format!(
            "Added breakpoint {} at address {address:#010x}",
            self.next_id
        ));
        self.breakpoints.push((self.next_id, address));
        self.next_id += 1;
    }

    fn remove_breakpoint(&mut self, id: u32) {
        let was_there = self
            .breakpoints
            .extract_if(.., |&mut (own, _)| own == id)
            .count()
            > 0;
        terminal::say(&if was_there {
            format!("Removed breakpoint {id}")
        } else {
            format!("Breakpoint {} not found", id as i32)
        });
    }

    fn list_breakpoints(&self) {
        self.breakpoints.iter().rev().for_each(|(id, address)| {
            terminal::say(&format!("Breakpoint {id:<8} Address {address:#010x}"))
        });
        if self.breakpoints.is_empty() {
            terminal::say("No breakpoints defined");
        }
    }

    fn show_state(&self) {
        let (pc, word) = (self.machine.pc(), self.word(self.machine.pc()));
        terminal::say(&format!("PC : {pc:08x}: {word:08x} {}", text_of(word)));
        for first in (0..32).step_by(4) {
            let cell = |number: u32| {
                format!(
                    "X{number:<2}: {:08x}",
                    self.machine.get(Register::new(number))
                )
            };
            terminal::say(&(first..first + 4).map(cell).collect::<Vec<_>>().join(" "));
        }
    }

    fn disassemble(&self, start: u32, count: u32) {
        for address in (0..count).map(|index| start.wrapping_add(index.wrapping_mul(4))) {
            terminal::say(&format!(
                "{address:08x}:  {:08x}  {}",
                self.word(address),
                text_of(self.word(address))
            ));
        }
    }

    fn dump(&self, start: u32, count: u32) {
        let byte = |offset: u32| {
            format!(
                "{:02x}",
                self.machine
                    .memory
                    .read(start.wrapping_add(offset), 1)
                    .unwrap_or(0xff)
            )
        };
        for first in (0..count).step_by(16) {
            let bytes: Vec<String> = (first..count).take(16).map(byte).collect();
            terminal::say(&format!(
                "{:08x}: {}",
                start.wrapping_add(first),
                bytes.join(" ")
            ));
        }
        if count == 0 {
            terminal::say("Length is zero");
        }
    }

    fn word(&self, address: u32) -> u32 {
        self.machine.memory.read(address, 4).unwrap_or(u32::MAX)
    }
}

fn read_line(console: &mut Console<'_>) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while line.len() < LONGEST_LINE
        && line.last() != Some(&b'\n')
        && let Some(byte) = console.read_byte()?
    {
        line.push(byte);
    }
    Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()))
}

fn is_call(instruction: Instruction) -> bool {
    matches!(instruction.opcode, Opcode::Jal | Opcode::Jalr) && instruction.rd == Register::RA
}

fn text_of(word: u32) -> String {
    let Some(Instruction {
        opcode,
        rd,
        rs1,
        rs2,
        immediate,
    }) = Instruction::decode(word)
    else {
        return "<illegal>".to_owned();
    };
    let (name, [rd, rs1, rs2]) = (
        opcode.mnemonic().to_uppercase(),
        [rd, rs1, rs2].map(Register::number),
    );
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
