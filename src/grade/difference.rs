//! Shows where two outputs first differ, and finds the instruction that printed the difference.

use std::io::{self, Write};

use super::comparison::Mismatch;
use super::stop;
use crate::debug::{Observer, observe};
use crate::machine::{Console, Machine, Stop};
use crate::pipeline::{Program, RunOptions};

/// How much of a line is shown on each side of the difference.
const CONTEXT_BYTES: usize = 40;

pub fn describe(expected: &[u8], printed: &[u8], mismatch: &Mismatch) -> String {
    let agreed = &printed[..mismatch.in_printed];
    let line = agreed.iter().filter(|&&byte| byte == b'\n').count() + 1;
    let on_this_line = agreed
        .rsplit(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    let context = &on_this_line[on_this_line.len().saturating_sub(CONTEXT_BYTES)..];
    let expected_rest = &expected[mismatch.in_expected..];
    let printed_rest = &printed[mismatch.in_printed..];

    let mut message = format!(
        "the output differs at line {line}, column {}",
        on_this_line.len() + 1
    );
    message += &format!("\n  expected: {}", excerpt(context, expected_rest));
    message += &format!("\n  printed:  {}", excerpt(context, printed_rest));
    message += &format!(
        "\n            {}^",
        " ".repeat(visible(context).chars().count())
    );
    if matches!((expected_rest, printed_rest), (b"\n", b"") | (b"", b"\n")) {
        message += "\n  only the last line end differs, \
                    and some editors add one to a file or take it away";
    }
    message
}

/// What came just before a difference, and the rest of its line.
fn excerpt(context: &[u8], rest: &[u8]) -> String {
    let rest_of_line = rest
        .split_inclusive(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    let shown = [
        context,
        &rest_of_line[..rest_of_line.len().min(CONTEXT_BYTES)],
    ]
    .concat();
    let mut text = visible(&shown);
    if rest.is_empty() {
        text += "(end of output)";
    }
    text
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

/// "`WR R1` at line 7 of a.ass": the instruction that prints the byte at an offset, found by
/// running the program again.
pub fn printer_of(
    program: &Program,
    options: &RunOptions,
    mut input: &[u8],
    offset: usize,
) -> Option<String> {
    let mut finder = Finder {
        program,
        address: 0,
        found: None,
    };
    // The write that does not fit is the one that we are looking for.
    let mut room = Capped::new(offset);
    let console = &mut Console::new(&mut input, &mut room);
    let _ = program.drive(options, console, |machine, console, budget| {
        observe(machine, console, budget, &mut [&mut finder])
    });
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
        if stop::is_requested() {
            Err(Stop::Halt(0))
        } else {
            Ok(())
        }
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
        let mut place = match self.program.file_and_line_at(self.address) {
            Some((file, line)) => format!("line {line} of {file}"),
            None => format!("address {}", machine.address_text(self.address)),
        };
        if let Some(position) = self.program.origin_position_at(self.address) {
            place += &format!(", compiled from {position}");
        }
        self.found = machine
            .instruction_text(self.address)
            .map(|instruction| format!("`{instruction}` at {place}"));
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
        Self {
            bytes: Vec::new(),
            room,
        }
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
