//! The system calls that take a descriptor or a path. Each gives `None` if it fails.

use crate::machine::files::Mode;
use crate::machine::rv32::Rv32;
use crate::machine::{Console, MAX_MEMORY_BYTES, Stop};

const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERRORS: i32 = 2;

type Answer = Result<Option<i32>, Stop>;

impl Rv32 {
    pub(super) fn open_by_flags(&self, console: &mut Console<'_>) -> Answer {
        match self.argument(1) {
            0 => self.open(console, Mode::Read),
            1 => self.open(console, Mode::Write),
            9 => self.open(console, Mode::Append),
            _ => Ok(None),
        }
    }

    pub(super) fn open_like_c(&self, console: &mut Console<'_>) -> Answer {
        use Mode::*;
        let modes = [Read, Write, Append, Update, WriteAndRead, AppendAndRead];
        match modes.get(self.argument(1) as usize) {
            Some(&mode) => self.open(console, mode),
            None => Ok(None),
        }
    }

    fn open(&self, console: &mut Console<'_>, mode: Mode) -> Answer {
        let path = self.memory.load_string(self.argument(0) as u32)?;
        Ok(console.files.open(&String::from_utf8_lossy(&path), mode))
    }

    pub(super) fn read(&mut self, console: &mut Console<'_>) -> Answer {
        let Ok(count) = usize::try_from(self.argument(2)) else {
            return Ok(None);
        };
        let count = count.min(MAX_MEMORY_BYTES);
        let bytes = match self.argument(0) {
            INPUT => Some(console.read_bytes(count)?),
            descriptor => console.files.read(descriptor, count),
        };
        let Some(bytes) = bytes else {
            return Ok(None);
        };
        self.fill(self.argument(1) as u32, &bytes)?;
        Ok(Some(bytes.len() as i32))
    }

    pub(super) fn read_file(&mut self, console: &mut Console<'_>) -> Answer {
        if self.argument(0) == INPUT {
            return Ok(None);
        }
        match self.read(console)? {
            Some(0) if self.argument(2) > 0 => Ok(None),
            count => Ok(count),
        }
    }

    pub(super) fn write(&self, console: &mut Console<'_>) -> Answer {
        let descriptor = self.argument(0);
        let count = self.argument(2);
        let is_open = matches!(descriptor, OUTPUT | ERRORS) || console.files.is_open(descriptor);
        if count < 0 || !is_open {
            return Ok(None);
        }

        let bytes = self
            .memory
            .load_bytes(self.argument(1) as u32, count as u32)?;
        match descriptor {
            OUTPUT => console.write(&bytes)?,
            ERRORS => console.write_error(&bytes)?,
            _ if console.files.write(descriptor, &bytes) => {}
            _ => return Ok(None),
        }
        Ok(Some(count))
    }

    pub(super) fn write_items(&self, console: &mut Console<'_>) -> Answer {
        let descriptor = self.argument(0);
        let items = self.argument(2);
        let Some(count) = (items as u32).checked_mul(self.argument(3) as u32) else {
            return Ok(None);
        };
        if !console.files.is_open(descriptor) {
            return Ok(None);
        }

        let bytes = self.memory.load_bytes(self.argument(1) as u32, count)?;
        if !console.files.write(descriptor, &bytes) {
            return Ok(None);
        }
        Ok(Some(items))
    }
}
