//! Standard output, for bytes that a program has chosen.

use std::io::{self, IsTerminal, Write};

/// A file or a pipe gets the very bytes. But a console of Windows refuses any that are not UTF-8,
/// and that would end the run.
pub fn open() -> Box<dyn Write> {
    if cfg!(windows) && io::stdout().is_terminal() {
        return Box::new(OnlyText::new(io::stdout()));
    }
    Box::new(io::stdout())
}

/// Passes on whole characters of UTF-8. A byte that is part of none is taken to be Latin-1.
pub struct OnlyText<W: Write> {
    out: W,
    /// The first bytes of a character, when the rest have yet to come.
    unfinished: Vec<u8>,
}

impl<W: Write> OnlyText<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            unfinished: Vec::new(),
        }
    }

    fn pass_on(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut text = String::new();
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }
        self.out.write_all(text.as_bytes())
    }
}

impl<W: Write> Write for OnlyText<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut whole = std::mem::take(&mut self.unfinished);
        whole.extend_from_slice(bytes);
        self.unfinished = whole.split_off(whole.len() - length_of_unfinished(&whole));
        self.pass_on(&whole)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl<W: Write> Drop for OnlyText<W> {
    fn drop(&mut self) {
        let rest = std::mem::take(&mut self.unfinished);
        // If this fails, there is nobody left to tell.
        let _ = self.pass_on(&rest).and_then(|()| self.out.flush());
    }
}

/// How many bytes at the end are the start of a character.
fn length_of_unfinished(bytes: &[u8]) -> usize {
    let Some(last) = bytes.utf8_chunks().last() else {
        return 0;
    };
    match str::from_utf8(last.invalid()) {
        Err(error) if error.error_len().is_none() => last.invalid().len(),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_become_text_and_none_is_lost() {
        let mut passed = Vec::new();
        let mut writer = OnlyText::new(&mut passed);
        for &byte in b"Nicol\xf2 \xc3\xa8 \xe9" {
            writer.write_all(&[byte]).unwrap();
        }
        drop(writer);
        assert_eq!(String::from_utf8(passed).unwrap(), "Nicolò è é");
    }
}
