//! The system calls of RARS and ChocoPy that read the input a line at a time.

use crate::machine::rv32::Rv32;
use crate::machine::{Console, Fault, FaultKind, Stop};
use crate::source::hints;

/// The rest of a longer line is lost.
const LONGEST_LINE: usize = 16 << 20;

pub fn read_integer(console: &mut Console<'_>) -> Result<i32, Stop> {
    let line = needed_line(console, "an integer")?;
    match line.trim().parse() {
        Ok(value) => Ok(value),
        Err(_) => Err(bad_line("one integer of 32 bits", &line).into()),
    }
}

pub fn read_character(console: &mut Console<'_>) -> Result<i32, Stop> {
    let line = needed_line(console, "a character")?;
    match line.chars().next() {
        Some(character) => Ok(character as i32),
        None => Err(bad_line("a character", &line).into()),
    }
}

fn needed_line(console: &mut Console<'_>, wanted: &str) -> Result<String, Stop> {
    match console.read_whole_line(LONGEST_LINE)? {
        Some(line) => Ok(String::from_utf8_lossy(&line).into_owned()),
        None => Err(console.missing_value(wanted).into()),
    }
}

fn bad_line(wanted: &str, line: &str) -> Fault {
    let found = if line.trim().is_empty() {
        "an empty line".to_owned()
    } else {
        hints::quoted(line)
    };
    let message = format!("invalid input: expected {wanted}, found {found}");
    let help = "in RARS each read takes a whole line; `--dialect acse` reads one value at a time";
    Fault::new(FaultKind::BadInput, message).with_help(help)
}

impl Rv32 {
    /// Like C's `fgets`, except that what does not fit is lost.
    pub(super) fn read_string_line(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        let mut line = console.read_whole_line(LONGEST_LINE)?.unwrap_or_default();
        let size = self.argument(1);
        if size <= 0 {
            return Ok(());
        }
        line.push(b'\n');
        line.truncate(size as usize - 1);
        line.push(0);
        Ok(self.fill(self.argument(0) as u32, &line)?)
    }

    pub(super) fn fill_line_buffer(&mut self, console: &mut Console<'_>) -> Result<i32, Stop> {
        self.system.line_buffer.clear();
        let Some(line) = console.read_whole_line(LONGEST_LINE)? else {
            return Ok(-1);
        };
        self.system.line_buffer.extend(&line);
        self.system.line_buffer.push_back(b'\n');
        Ok(line.len() as i32)
    }

    pub(super) fn copy_from_line_buffer(&mut self, console: &mut Console<'_>) -> Result<i32, Stop> {
        let most = (self.argument(1).max(0) as usize).min(LONGEST_LINE);
        let mut bytes = Vec::from(self.system.line_buffer.clone());
        while bytes.len() < most
            && let Some(line) = console.read_whole_line(LONGEST_LINE)?
        {
            bytes.extend(line);
            bytes.push(b'\n');
        }

        let count = most.min(bytes.len());
        let rest = bytes.split_off(count);
        bytes.push(0);
        self.fill(self.argument(0) as u32, &bytes)?;
        self.system.line_buffer = rest.into();
        Ok(count as i32)
    }
}
