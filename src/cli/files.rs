//! Reading files within the limits, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::Trouble;
use crate::machine::MAX_MEMORY_BYTES;
use crate::pipeline::Kind;
use crate::source::MAX_SOURCE_BYTES;

/// The name that messages give a file.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or stdin for `-`. It stops just past the limit, so that an endless file is refused like a large one.
pub fn read(path: &Path) -> Result<Vec<u8>, Trouble> {
    read_within_limit(path, |start| Kind::of_object(start).is_some())
}

/// The same for a file that is never text, and so may be as large as a machine's memory.
pub fn read_binary(path: &Path) -> Result<Vec<u8>, Trouble> {
    read_within_limit(path, |_| true)
}

fn read_within_limit(path: &Path, is_binary: fn(&[u8]) -> bool) -> Result<Vec<u8>, Trouble> {
    let read_from = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > MAX_SOURCE_BYTES && is_binary(&bytes) {
            reader.take(MAX_MEMORY_BYTES as u64).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    let result = match path {
        _ if is_standard_stream(path) => read_from(&mut io::stdin().lock()),
        // Windows would only say that access is denied.
        _ if path.is_dir() => Err(io::Error::other("it is a folder")),
        _ => File::open(path).and_then(|mut file| read_from(&mut file)),
    };
    result.map_err(|error| trouble(&format!("cannot read {}", display_name(path)), &error))
}

/// Writes a file, or stdout for `-`. An existing file is replaced only once the new one is complete.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Trouble> {
    if is_standard_stream(path) {
        return print(bytes);
    }
    replace(path, bytes).map_err(|error| trouble(&format!("cannot write {}", path.display()), &error))
}

pub fn print(bytes: &[u8]) -> Result<(), Trouble> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(|error| trouble("cannot write the output", &error))
}

/// Refuses an output that would destroy the input.
pub fn ensure_different(input: &Path, output: &Path) -> Result<(), Trouble> {
    match (fs::canonicalize(input), fs::canonicalize(output)) {
        (Ok(first), Ok(second)) if first == second && first.is_file() => {
            Err(Trouble::Message(format!("{} is the input, so it will not be overwritten", output.display())))
        }
        _ => Ok(()),
    }
}

pub fn trouble(attempt: &str, error: &io::Error) -> Trouble {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Trouble::ClosedPipe;
    }
    let cause = error.to_string();
    Trouble::Message(format!("{attempt}: {}", cause.split(" (os error").next().unwrap_or(&cause)))
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, and `/dev/stdout` must not be, even where it leads to a file.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) || path.starts_with("/dev") {
        return File::options().append(true).open(path)?.write_all(bytes);
    }
    // Through a link, it is the file at the far end that is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Unlike a file that `tempfile` opens by itself, this one gets the permissions of any new file.
    let mut draft = tempfile::Builder::new().prefix(".lancet-").make_in(folder, |path| File::create_new(path))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
