//! The system calls of all dialects. Each dialect's file gives its numbers to some of these.
//!
//! A call that faults leaves the machine as it was, though it may have taken some input.

mod files;
mod heap;
mod lines;
mod service;
mod unknown;

use std::collections::VecDeque;
use std::ops::Range;

pub use self::heap::Request;
pub use self::service::Service;
use super::{Register, Rv32};
use crate::machine::{Allocator, Console, Fault, Stop};

/// The numbers of ACSE's system calls.
pub mod call {
    pub const PRINT_INTEGER: i32 = 1;
    pub const READ_INTEGER: i32 = 5;
    pub const EXIT: i32 = 10;
    pub const PRINT_BYTE: i32 = 11;
    pub const READ_BYTE: i32 = 12;
    pub const EXIT_WITH_CODE: i32 = 93;
}

/// What the system remembers from one call to the next. Open files and real time are the console's,
/// since a copy of the machine must run as the machine itself would.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System {
    pub allocator: Option<Allocator>,
    /// The memory that the latest call wrote.
    pub last_filled: Range<u32>,
    /// What is left of the line that ChocoPy's Venus has taken.
    line_buffer: VecDeque<u8>,
    clock_readings: u64,
}

impl System {
    pub fn size_in_bytes(&self) -> usize {
        self.line_buffer.len() + self.allocator.as_ref().map_or(0, Allocator::size_in_bytes)
    }
}

impl Rv32 {
    /// What an `ecall` would do now.
    pub(super) fn service(&self) -> Service {
        let calls = &self.surroundings.calls;
        calls
            .find(self.get(calls.number))
            .unwrap_or(calls.otherwise)
    }

    pub(super) fn argument_register(&self, index: u32) -> Register {
        Register::new(self.surroundings.calls.first_argument.number() + index)
    }

    fn argument(&self, index: u32) -> i32 {
        self.get(self.argument_register(index))
    }

    /// `ecall`, at the address `pc`.
    #[inline(never)]
    pub(super) fn system_call(&mut self, pc: u32, console: &mut Console<'_>) -> Result<(), Stop> {
        self.system.last_filled = 0..0;
        let service = self.service();
        if service == Service::Allocator {
            return Ok(self.serve_allocator(pc)?);
        }
        if service.has_result() {
            let result = self.ask(service, console)?;
            self.set(Register::A0, result);
            return Ok(());
        }
        self.tell(service, console)
    }

    /// Makes a call that has no result.
    fn tell(&mut self, service: Service, console: &mut Console<'_>) -> Result<(), Stop> {
        use Service::*;
        let first = self.argument(0);
        match service {
            PrintInteger => console.write_integer(first)?,
            PrintByte => console.write(&[first as u8])?,
            PrintCharacter { mask } => {
                let character = char::from_u32(first as u32 & mask).unwrap_or('?');
                console.write(character.encode_utf8(&mut [0; 4]).as_bytes())?;
            }
            PrintString => console.write(&self.memory.load_string(first as u32)?)?,
            PrintUnsigned => console.write((first as u32).to_string().as_bytes())?,
            PrintHexadecimal => console.write(format!("{first:#010x}").as_bytes())?,
            PrintUpperHexadecimal => console.write(format!("{first:#010X}").as_bytes())?,
            PrintBinary => console.write(format!("{first:032b}").as_bytes())?,
            PrintInvalid => {
                let number = self.get(self.surroundings.calls.number);
                console.write(format!("Invalid ecall {number}").as_bytes())?;
            }
            ReadStringLine => self.read_string_line(console)?,
            Close => console.files.close(first),
            StartTimer => console.timers.start(),
            StopTimer => console.timers.stop(),
            Exit => return Err(Stop::Halt(0)),
            ExitWithCode => return Err(Stop::Halt(first)),
            ExitWithLowByte => {
                let report = console.timers.report();
                console.write_error(report.as_bytes())?;
                return Err(Stop::Halt(first & 0xff));
            }
            ExitAloud => {
                console.write(format!("\nExited with error code {first}\n").as_bytes())?;
                return Err(Stop::Halt(first));
            }
            PrintCodeAndExit => {
                console.write(format!("Exited with error code {first}\n").as_bytes())?;
                return Err(Stop::Halt(0));
            }
            _ => return Err(self.unknown_system_call().into()),
        }
        Ok(())
    }

    /// Makes a call that has a result.
    fn ask(&mut self, service: Service, console: &mut Console<'_>) -> Result<i32, Stop> {
        use Service::*;
        Ok(match service {
            ReadInteger => match console.read_integer()? {
                Some(value) => value as i32,
                None => return Err(console.missing_value("an integer").into()),
            },
            ReadIntegerOrZero => console.read_integer_or_zero()?,
            ReadByte => console.read_byte()?.map_or(-1, i32::from),
            ReadIntegerLine => lines::read_integer(console)?,
            ReadCharacterLine => lines::read_character(console)?,
            FillLineBuffer => self.fill_line_buffer(console)?,
            CopyFromLineBuffer => self.copy_from_line_buffer(console)?,
            ParseInteger => {
                let text = self.memory.load_string(self.argument(0) as u32)?;
                String::from_utf8_lossy(&text).parse().unwrap_or(0)
            }
            Read { failure } => self.read(console)?.unwrap_or(failure),
            Write { failure } => self.write(console)?.unwrap_or(failure),
            OpenByFlags => self.open_by_flags(console)?.unwrap_or(-1),
            OpenLikeC => self.open_like_c(console)?.unwrap_or(-1),
            ReadFile => self.read_file(console)?.unwrap_or(-1),
            WriteItems => self.write_items(console)?.unwrap_or(-1),
            CloseWithResult => {
                console.files.close(self.argument(0));
                0
            }
            GiveZero => 0,
            GrowHeap => self.grow_heap()?,
            GrowHeapByWords => self.grow_heap_by_words()?,
            SetHeapEnd => self.set_heap_end(),
            ReadClock => self.read_clock()?,
            _ => self.not_in_linux()?,
        })
    }

    /// Writes memory for a call.
    fn fill(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        self.memory.store_for_system(address, bytes)?;
        self.system.last_filled = address..address.saturating_add(bytes.len() as u32);
        Ok(())
    }

    /// The clock goes on by a millisecond each time that it is read, so that every run is alike.
    fn read_clock(&mut self) -> Result<i32, Fault> {
        let milliseconds = self.system.clock_readings + 1;
        let seconds = milliseconds / 1000;
        let nanoseconds = milliseconds % 1000 * 1_000_000;
        let time = [seconds.to_le_bytes(), nanoseconds.to_le_bytes()];
        self.fill(self.argument(1) as u32, time.as_flattened())?;
        self.system.clock_readings = milliseconds;
        Ok(0)
    }
}
