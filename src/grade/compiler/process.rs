//! Runs another program within a limit of time, and ends whatever it started. This is no sandbox.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::attempt::{Ending, MOST_WRITTEN_BYTES};
use super::family::Family;
use crate::grade::stop;

/// Adding up the files in a folder takes a while, so it is done only this often.
const TIME_BETWEEN_MEASUREMENTS: Duration = Duration::from_millis(30);

/// Where a program's stdout and stderr go. Unlike pipes, files never make it wait, nor us for
/// something that it left running.
pub struct Streams {
    pub stdout: File,
    pub stderr: File,
}

impl Streams {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            stdout: tempfile::tempfile()?,
            stderr: tempfile::tempfile()?,
        })
    }

    fn length(&self) -> u64 {
        let length_of = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
        length_of(&self.stdout) + length_of(&self.stderr)
    }
}

/// A file from its start. It stops just past `most_bytes`, so that an assembler sees that it is too
/// long.
pub fn read_start(mut file: &File, most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(most_bytes + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// `bytes_in_files` tells how much the program has written besides its streams. An error means that
/// it could not be started.
pub fn run(
    command: &mut Command,
    streams: &Streams,
    limit: Duration,
    bytes_in_files: impl Fn() -> u64,
) -> io::Result<Ending> {
    command
        .stdout(streams.stdout.try_clone()?)
        .stderr(streams.stderr.try_clone()?);
    let mut family = Family::start(command)?;
    let ending = watch(&mut family, limit, || streams.length() + bytes_in_files());
    family.end();
    ending
}

fn watch(
    family: &mut Family,
    limit: Duration,
    bytes_written: impl Fn() -> u64,
) -> io::Result<Ending> {
    let start = Instant::now();
    let mut last_measured = start;
    loop {
        if let Some(status) = family.status_of_first()? {
            return Ok(ending_of(status));
        }
        if stop::is_requested() {
            return Ok(Ending::Stopped);
        }
        if start.elapsed() > limit {
            return Ok(Ending::OutOfTime(limit));
        }
        if last_measured.elapsed() > TIME_BETWEEN_MEASUREMENTS {
            if bytes_written() > MOST_WRITTEN_BYTES {
                return Ok(Ending::OutOfRoom);
            }
            last_measured = Instant::now();
        }
        // A quick program is noticed quickly, and a slow one costs little to watch.
        let pause = start.elapsed() / 16;
        std::thread::sleep(pause.clamp(Duration::from_micros(100), Duration::from_millis(10)));
    }
}

fn ending_of(status: ExitStatus) -> Ending {
    match status.code() {
        Some(code) if !is_crash(code) => Ending::Exited(code),
        _ => Ending::Crashed(status.to_string()),
    }
}

fn is_crash(code: i32) -> bool {
    // A shell reports a child's signal as 128 and its number.
    let is_signal = (129..160).contains(&code);
    // Windows reports a fault with a code of its own. Any other negative one, such as the -1 of
    // `System.exit(-1)`, is the program's choice.
    let is_fault_of_windows =
        matches!(code as u32, 0xc000_0000..=0xc000_ffff | 0x8000_0001..=0x8000_0004);
    is_signal || is_fault_of_windows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_status_is_a_crash_only_if_windows_gave_it() {
        const ACCESS_VIOLATION: u32 = 0xc000_0005;
        assert!(is_crash(ACCESS_VIOLATION as i32) && is_crash(139));
        for code in [-1, -2, -1000, 1, 255] {
            assert!(!is_crash(code), "{code}");
        }
    }
}
