//! The files that a running program has open. It can open none unless it is given a [`Folder`].

use std::io::{Read, Write};

/// Those before it are the standard streams.
const FIRST_DESCRIPTOR: i32 = 3;
const MOST_OPEN: usize = 64;

/// C's r, w, a, r+, w+ and a+.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Append,
    Update,
    WriteAndRead,
    AppendAndRead,
}

pub trait File: Read + Write {}

impl<T: Read + Write> File for T {}

/// Whatever opens files for a program. It decides which paths are allowed.
pub trait Folder {
    fn open(&self, path: &str, mode: Mode) -> Result<Box<dyn File>, Refusal>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The path is not in a folder that the program may use.
    NotAllowed,
    /// It is, but opening it failed, as it would have anywhere.
    Failed,
}

#[derive(Default)]
pub struct Files {
    pub folder: Option<Box<dyn Folder>>,
    /// By descriptor, from the first.
    open: Vec<Option<Box<dyn File>>>,
    /// The first path that was not allowed. The program is told only that opening it failed.
    pub forbidden_path: Option<String>,
}

impl Files {
    /// Gives the lowest descriptor that is not in use.
    pub fn open(&mut self, path: &str, mode: Mode) -> Option<i32> {
        self.open.resize_with(MOST_OPEN, || None);
        let index = self.open.iter().position(Option::is_none)?;
        let result = match &self.folder {
            Some(folder) => folder.open(path, mode),
            None => Err(Refusal::NotAllowed),
        };
        if matches!(result, Err(Refusal::NotAllowed)) && self.forbidden_path.is_none() {
            self.forbidden_path = Some(path.to_owned());
        }
        self.open[index] = Some(result.ok()?);
        Some(FIRST_DESCRIPTOR + index as i32)
    }

    pub fn is_open(&mut self, descriptor: i32) -> bool {
        self.file(descriptor).is_some()
    }

    /// Reads `count` bytes, or up to the end of the file.
    pub fn read(&mut self, descriptor: i32, count: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = self.file(descriptor)?;
        file.take(count as u64).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    /// Gives whether all of them were written.
    pub fn write(&mut self, descriptor: i32, bytes: &[u8]) -> bool {
        match self.file(descriptor) {
            Some(file) => file.write_all(bytes).is_ok(),
            None => false,
        }
    }

    pub fn close(&mut self, descriptor: i32) {
        if let Some(entry) = self.entry(descriptor) {
            *entry = None;
        }
    }

    fn file(&mut self, descriptor: i32) -> Option<&mut Box<dyn File>> {
        self.entry(descriptor)?.as_mut()
    }

    fn entry(&mut self, descriptor: i32) -> Option<&mut Option<Box<dyn File>>> {
        let index = usize::try_from(descriptor.checked_sub(FIRST_DESCRIPTOR)?).ok()?;
        self.open.get_mut(index)
    }
}
