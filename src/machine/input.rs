//! The bytes of a program's input, which may arrive a few at a time and in UTF-16.

use std::io::{self, Read};

use encoding_rs::Decoder;

use crate::source::utf16_encoding;

/// The input is kept so that a run can be made again. One that has read more than this cannot be.
const MOST_BYTES_KEPT: usize = 16 << 20;

pub struct Input<'a> {
    reader: &'a mut dyn Read,
    /// What the reader has given lately. UTF-16 has been turned into UTF-8.
    buffer: Vec<u8>,
    /// How much of `buffer` the program has read.
    consumed: usize,
    /// Whether the program has yet to try a read.
    at_start: bool,
    /// Whether the reader has said that it has no more.
    ended: bool,
    utf16: Option<Decoder>,
    /// All that the reader has given, unless that was too much to keep.
    transcript: Option<Vec<u8>>,
}

impl<'a> Input<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            consumed: 0,
            at_start: true,
            ended: false,
            utf16: None,
            transcript: Some(Vec::new()),
        }
    }

    pub fn transcript(&self) -> Option<&[u8]> {
        self.transcript.as_deref()
    }

    pub fn is_at_start(&self) -> bool {
        self.at_start
    }

    /// The bytes that can be read without waiting.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// How many bytes of the reader's own the buffered ones came from.
    pub fn bytes_read_ahead(&self) -> usize {
        if self.utf16.is_none() {
            return self.buffered().len();
        }
        let text = String::from_utf8_lossy(self.buffered());
        2 * text.encode_utf16().count()
    }

    /// Notes that the program has tried a read, even one that took no bytes.
    pub fn leave_start(&mut self) {
        self.at_start = false;
    }

    /// Marks some buffered bytes as read.
    pub fn consume(&mut self, count: usize) {
        self.consumed += count;
    }

    /// Waits until `count` bytes are buffered or the input ends.
    pub fn fill(&mut self, count: usize) -> io::Result<()> {
        let mut piece = [0; 8192];
        while self.buffered().len() < count && !self.ended {
            self.buffer.drain(..self.consumed);
            self.consumed = 0;
            match self.reader.read(&mut piece) {
                Ok(length) => {
                    self.ended = length == 0;
                    self.keep(&piece[..length]);
                    self.append(&piece[..length]);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Drops a byte-order mark, and decodes the rest if it is UTF-16.
    ///
    /// A value takes at least one byte and something must end it, so waiting for two never holds up
    /// a person who types.
    pub fn detect_encoding(&mut self) -> io::Result<()> {
        const MARK: &[u8] = "\u{feff}".as_bytes();
        self.leave_start();
        self.fill(2)?;
        if let Some(encoding) = utf16_encoding(self.buffered()) {
            self.utf16 = Some(encoding.new_decoder_with_bom_removal());
            let raw = self.buffer.split_off(self.consumed);
            self.append(&raw);
        } else if self.buffered().starts_with(&MARK[..2]) {
            self.fill(MARK.len())?;
            if self.buffered().starts_with(MARK) {
                self.consume(MARK.len());
            }
        }
        Ok(())
    }

    /// Adds bytes from the reader to the transcript.
    fn keep(&mut self, raw: &[u8]) {
        match &mut self.transcript {
            Some(kept) if kept.len() < MOST_BYTES_KEPT => kept.extend_from_slice(raw),
            _ => self.transcript = None,
        }
    }

    /// Adds bytes from the reader to the buffer.
    fn append(&mut self, raw: &[u8]) {
        let Some(decoder) = &mut self.utf16 else {
            self.buffer.extend_from_slice(raw);
            return;
        };
        // Two bytes of UTF-16 make at most three of UTF-8, and the decoder may hold back half a
        // character.
        let mut text = String::with_capacity(2 * raw.len() + 8);
        let _ = decoder.decode_to_string(raw, &mut text, self.ended);
        self.buffer.extend_from_slice(text.as_bytes());
    }
}
