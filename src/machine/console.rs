//! A running program's input and output.

use std::io::{self, Read, Write};

use super::files::Files;
use super::input::Input;
use super::timers::Timers;
use super::{Fault, FaultKind, Stop, real};
use crate::source::hints;

/// Output is handed on in pieces of about this size, since a system call for each number would be
/// slow.
const OUTPUT_PIECE_BYTES: usize = 32 << 10;

/// Buffered streams that flush the output whenever they must wait for input.
pub struct Console<'a> {
    input: Input<'a>,
    output: &'a mut dyn Write,
    unwritten: Vec<u8>,
    /// How many bytes have been handed on.
    flushed: usize,
    prompt: &'static str,
    /// The first read that failed on a machine which goes on regardless, with its address.
    pub ignored_failure: Option<(u32, Fault)>,
    /// Where the program's own error messages go. Without this they are dropped.
    errors: Option<Box<dyn Write>>,
    /// Whether a person is typing the input, who must not be kept waiting for more than a line.
    pub is_typed: bool,
    pub files: Files,
    pub timers: Timers,
}

impl<'a> Console<'a> {
    pub fn new(input: &'a mut dyn Read, output: &'a mut dyn Write) -> Self {
        Self {
            input: Input::new(input),
            output,
            unwritten: Vec::new(),
            flushed: 0,
            prompt: "",
            ignored_failure: None,
            errors: None,
            is_typed: false,
            files: Files::default(),
            timers: Timers::default(),
        }
    }

    /// Prints `prompt` among the output before each value is read, as some of the original tools
    /// do.
    pub fn with_prompt(self, prompt: &'static str) -> Self {
        Self { prompt, ..self }
    }

    pub fn send_errors_to(&mut self, errors: Box<dyn Write>) {
        self.errors = Some(errors);
    }

    /// Carries on with streams that an earlier console has already read from.
    pub fn after_reading(mut self) -> Self {
        self.input.leave_start();
        self
    }

    /// Once the program has read anything: how many bytes have been taken from the input and not
    /// yet given to it.
    pub fn unread_input(&self) -> Option<usize> {
        if self.input.is_at_start() {
            return None;
        }
        Some(self.input.buffered().len())
    }

    /// All that has been taken from the input, unless that was too much to keep.
    pub fn all_input(&self) -> Option<&[u8]> {
        self.input.transcript()
    }

    /// How far the reader has got beyond what the program has read.
    pub fn bytes_read_ahead(&self) -> usize {
        self.input.bytes_read_ahead()
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unwritten.extend_from_slice(bytes);
        if self.unwritten.len() >= OUTPUT_PIECE_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    pub fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.errors.is_some() {
            // Where both streams go to one terminal, they should keep their order.
            self.flush()?;
        }
        match &mut self.errors {
            Some(errors) => errors.write_all(bytes),
            None => Ok(()),
        }
    }

    pub fn write_integer(&mut self, value: i32) -> io::Result<()> {
        self.write(itoa::Buffer::new().format(value).as_bytes())
    }

    pub fn write_real(&mut self, value: f32) -> io::Result<()> {
        self.write(real::to_text(value).as_bytes())
    }

    /// How many bytes the program has printed.
    pub fn printed(&self) -> usize {
        self.flushed + self.unwritten.len()
    }

    pub fn has_unwritten_output(&self) -> bool {
        !self.unwritten.is_empty()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if !self.has_unwritten_output() {
            return Ok(());
        }

        // The bytes are dropped even if writing fails, so that none is ever written twice.
        let result = self.output.write_all(&self.unwritten);
        self.flushed += self.unwritten.len();
        self.unwritten.clear();
        result?;
        self.output.flush()
    }

    /// Reads a decimal integer from -2^31 to 2^32 - 1 and wraps it to 32 bits. Anything else is a
    /// fault.
    pub fn read_word(&mut self) -> Result<i32, Stop> {
        let Some(value) = self.read_integer()? else {
            return Err(self.missing_value("an integer").into());
        };
        if !(-0x8000_0000..=0xffff_ffff).contains(&value) {
            let message = "invalid input: the number does not fit in 32 bits";
            return Err(Fault::new(FaultKind::BadInput, message).into());
        }
        Ok(value as i32)
    }

    /// Skips white space, then reads a sign and digits as C's `%d` does. The value saturates at 64
    /// bits.
    pub fn read_integer(&mut self) -> io::Result<Option<i64>> {
        self.begin_value()?;
        self.skip_white_space()?;
        let sign = self.take_if(|byte| byte == b'-' || byte == b'+')?;
        let is_negative = sign == Some(b'-');

        // This stays `None` if there is no digit.
        let mut value: Option<i64> = None;
        while let Some(byte) = self.take_if(|byte| byte.is_ascii_digit())? {
            let digit = i64::from(byte - b'0');
            let tens = value.unwrap_or(0).saturating_mul(10);
            value = Some(tens.saturating_add(if is_negative { -digit } else { digit }));
        }
        Ok(value)
    }

    /// Skips white space, then reads a `-` and digits, if there are any. The value wraps.
    pub fn read_integer_or_zero(&mut self) -> io::Result<i32> {
        self.begin_value()?;
        self.skip_white_space()?;
        let is_negative = self.take_if(|byte| byte == b'-')?.is_some();
        let mut value: i32 = 0;
        while let Some(byte) = self.take_if(|byte| byte.is_ascii_digit())? {
            value = value.wrapping_mul(10).wrapping_add(i32::from(byte - b'0'));
        }
        Ok(if is_negative {
            value.wrapping_neg()
        } else {
            value
        })
    }

    /// Skips white space, then reads the longest start of a real number as C's `%f` does.
    pub fn read_real(&mut self) -> io::Result<Option<f32>> {
        self.begin_value()?;
        self.skip_white_space()?;
        let mut scanner = real::Scanner::default();
        while let Some(byte) = self.peek()? {
            if !scanner.accept(byte) {
                break;
            }
            self.input.consume(1);
        }
        Ok(scanner.value())
    }

    /// Reads up to the next line end, and at most `longest` bytes. A line end that an earlier read
    /// left is dropped first.
    pub fn read_line(&mut self, longest: usize) -> io::Result<Vec<u8>> {
        let follows_a_read = !self.input.is_at_start();
        self.begin_value()?;
        let line = self.read_rest_of_line(longest)?;
        if follows_a_read && line.is_empty() && self.take_if(|byte| byte == b'\n')?.is_some() {
            return self.read_rest_of_line(longest);
        }
        Ok(line)
    }

    /// Takes a line and its end, and gives at most `longest` bytes of the line. Gives `None` at the
    /// end of the input.
    pub fn read_whole_line(&mut self, longest: usize) -> io::Result<Option<Vec<u8>>> {
        self.begin_value()?;
        if self.peek()?.is_none() {
            return Ok(None);
        }
        let line = self.read_rest_of_line(longest)?;
        while let Some(byte) = self.read_byte()? {
            if byte == b'\n' {
                break;
            }
        }
        Ok(Some(line))
    }

    /// Reads `count` bytes, or up to the end of the input. To give only those that have arrived
    /// would make a run depend on timing, and then it could not be repeated.
    pub fn read_bytes(&mut self, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < count
            && let Some(byte) = self.read_byte()?
        {
            bytes.push(byte);
            if self.is_typed && byte == b'\n' {
                break;
            }
        }
        Ok(bytes)
    }

    /// Stops before the LF, and leaves out the CR of a CR LF.
    fn read_rest_of_line(&mut self, longest: usize) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        while line.len() < longest
            && let Some(byte) = self.take_if(|byte| byte != b'\n')?
        {
            line.push(byte);
        }
        while line.last() == Some(&b'\r') {
            line.pop();
        }
        Ok(line)
    }

    /// Reads one byte exactly as it is, with no prompt.
    pub fn read_byte(&mut self) -> io::Result<Option<u8>> {
        self.take_if(|_| true)
    }

    /// The fault for a read that did not find `wanted`, quoting what it found instead.
    pub fn missing_value(&self, wanted: &str) -> Fault {
        let rest = String::from_utf8_lossy(self.input.buffered());
        let Some(first) = rest.chars().next() else {
            let message = format!("end of input: the program wants {wanted}");
            let help = "the program reads more values than it was given";
            return Fault::new(FaultKind::BadInput, message).with_help(help);
        };

        let word = rest.split(char::is_whitespace).next().unwrap_or_default();
        let found = if let Some((name, _)) = hints::lookalike(first) {
            format!("a {name} (U+{:04X})", u32::from(first))
        } else if word.is_empty() {
            "white space".to_owned()
        } else {
            hints::quoted(word)
        };
        let message = format!("invalid input: expected {wanted}, found {found}");
        Fault::new(FaultKind::BadInput, message)
    }

    /// Prompts, and looks for a byte-order mark if nothing has been read yet.
    fn begin_value(&mut self) -> io::Result<()> {
        self.write(self.prompt.as_bytes())?;
        if self.input.is_at_start() {
            self.flush()?;
            self.input.detect_encoding()?;
        }
        Ok(())
    }

    /// Skips what C's `isspace` takes.
    fn skip_white_space(&mut self) -> io::Result<()> {
        while let Some(b' ' | b'\t'..=b'\r') = self.peek()? {
            self.input.consume(1);
        }
        Ok(())
    }

    /// Takes the next byte of input if there is one and it is `wanted`.
    fn take_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> io::Result<Option<u8>> {
        if let Some(byte) = self.peek()?
            && wanted(byte)
        {
            self.input.consume(1);
            return Ok(Some(byte));
        }
        Ok(None)
    }

    /// The next byte of input, which is left to be read.
    #[inline]
    fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.input.buffered().is_empty() {
            // A person must see the question before they are made to answer it.
            self.flush()?;
            self.input.fill(1)?;
        }
        self.input.leave_start();
        Ok(self.input.buffered().first().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The words in `input`, and the message for the read that fails after them.
    fn read_all(mut input: impl Read) -> (Vec<i32>, String) {
        let mut output = io::sink();
        let mut console = Console::new(&mut input, &mut output);
        let mut words = Vec::new();
        loop {
            match console.read_word() {
                Ok(word) => words.push(word),
                Err(Stop::Fault(fault)) => return (words, fault.message().to_owned()),
                Err(other) => panic!("{other:?}"),
            }
        }
    }

    #[test]
    fn numbers_end_at_the_first_other_byte() {
        let (words, message) = read_all(&b" 12-3\r\n+010 4294967295 7.5"[..]);
        assert_eq!(words, [12, -3, 10, -1, 7]);
        assert_eq!(message, "invalid input: expected an integer, found `.5`");
    }

    #[test]
    fn a_number_beyond_32_bits_is_a_fault() {
        for input in ["4294967296", "-2147483649", "99999999999999999999999"] {
            let (_, message) = read_all(input.as_bytes());
            assert_eq!(message, "invalid input: the number does not fit in 32 bits");
        }
    }

    #[test]
    fn marks_and_utf16_are_understood_however_the_bytes_arrive() {
        let utf16: Vec<u8> = "\u{feff}12\r\n34"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for input in ["\u{feff}12\r\n34".as_bytes(), &utf16, &utf16[2..]] {
            for split in 0..input.len() {
                let (words, _) = read_all(input[..split].chain(&input[split..]));
                assert_eq!(words, [12, 34], "{input:?} at {split}");
            }
        }
    }
}
