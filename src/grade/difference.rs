//! Shows where two outputs first differ, and finds the instruction that printed the difference.

use std::io::{self, Write};

use crate::debug::{Observer, observe};
use crate::machine::{Console, Machine, Stop};
use crate::pipeline::{Program, RunOptions};

/// How much of a line is shown on each side of the difference.
const CONTEXT_BYTES: usize = 40;

/// The offset of the first byte that differs, or at which only one of them ends.
pub fn first(expected: &[u8], actual: &[u8]) -> Option<usize> {
    (expected != actual).then(|| expected.iter().zip(actual).take_while(|(first, second)| first == second).count())
}

pub fn describe(expected: &[u8], actual: &[u8], offset: usize) -> String {
    let line_start = actual[..offset].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let line = actual[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1;
    let start = line_start.max(offset.saturating_sub(CONTEXT_BYTES));
    let excerpt = |text: &[u8]| {
        let after = text[offset..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let end = offset + after.len().min(CONTEXT_BYTES);
        visible(&text[start..end]) + if after.is_empty() { "(end of output)" } else { "" }
    };
    let indent = " ".repeat(visible(&actual[start..offset]).chars().count());
    format!(
        "the output differs at line {line}, column {}\n  expected: {}\n  printed:  {}\n            {indent}^",
        offset - line_start + 1,
        excerpt(expected),
        excerpt(actual)
    )
}

/// Spaces become dots, and anything else that cannot be seen becomes an escape.
fn visible(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                ' ' => text.push('·'),
                '"' | '\'' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}

/// "`WR R1` at line 7 of a.ass": the instruction that prints the byte at an offset, found by running the program again.
pub fn printer_of(program: &Program, options: &RunOptions, mut input: &[u8], offset: usize) -> Option<String> {
    let (mut finder, mut room) = (Finder { program, address: 0, found: None }, Capped::new(offset));
    let console = &mut Console::new(&mut input, &mut room);
    let _ = program
        .drive(options, console, |machine, console, budget| observe(machine, console, budget, &mut [&mut finder]));
    finder.found
}

struct Finder<'a> {
    program: &'a Program,
    address: u32,
    found: Option<String>,
}

impl Observer for Finder<'_> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        self.address = machine.pc();
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        if console.flush().is_ok() && !matches!(result, Err(Stop::Io(_))) {
            return Ok(());
        }
        let place = match self.program.line_at(self.address) {
            Some(line) => format!("line {line} of {}", self.program.source().name()),
            None => format!("address {}", machine.address_text(self.address)),
        };
        self.found = machine.instruction_text(self.address).map(|instruction| format!("`{instruction}` at {place}"));
        Err(Stop::Halt(0))
    }
}

/// Keeps what is written, and fails once that is more than it has room for.
pub struct Capped {
    pub bytes: Vec<u8>,
    room: usize,
}

impl Capped {
    pub fn new(room: usize) -> Self {
        Self { bytes: Vec::new(), room }
    }
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let fitting = bytes.len().min(self.room - self.bytes.len());
        self.bytes.extend(&bytes[..fitting]);
        Ok(fitting)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
