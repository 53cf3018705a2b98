//! A program's input and output, which stay the same however often a stretch of the run is
//! repeated.

use std::io::{self, Read, Write};

/// Everything that has been read, and the source of more.
pub struct InputTape {
    /// `None` once it has ended.
    source: Option<Box<dyn Read>>,
    bytes: Vec<u8>,
    pub position: usize,
}

impl InputTape {
    pub fn new(source: Box<dyn Read>) -> Self {
        Self {
            source: Some(source),
            bytes: Vec::new(),
            position: 0,
        }
    }

    pub fn all_read(&self) -> &[u8] {
        &self.bytes
    }
}

impl Read for InputTape {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_at_end_of_tape = self.position == self.bytes.len();
        if is_at_end_of_tape && let Some(source) = &mut self.source {
            match source.read(buffer)? {
                0 => self.source = None,
                length => self.bytes.extend(&buffer[..length]),
            }
        }
        let mut ahead = &self.bytes[self.position..];
        let length = ahead.read(buffer)?;
        self.position += length;
        Ok(length)
    }
}

/// Passes on only what has not been passed on before.
pub struct OutputTape {
    sink: Box<dyn Write>,
    passed_on: u64,
    pub position: u64,
}

impl OutputTape {
    pub fn new(sink: Box<dyn Write>) -> Self {
        Self {
            sink,
            passed_on: 0,
            position: 0,
        }
    }
}

impl Write for OutputTape {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let repeated = (self.passed_on - self.position).min(bytes.len() as u64);
        self.sink.write_all(&bytes[repeated as usize..])?;
        self.position += bytes.len() as u64;
        self.passed_on = self.passed_on.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
