//! Reading files within the limits, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Trouble;
use crate::machine::MAX_MEMORY_BYTES;
use crate::pipeline::Kind;
use crate::source::MAX_SOURCE_BYTES;

/// The name that messages give a file.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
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
        reader
            .take(MAX_SOURCE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() > MAX_SOURCE_BYTES && is_binary(&bytes) {
            reader
                .take(MAX_MEMORY_BYTES as u64)
                .read_to_end(&mut bytes)?;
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
    write_with(path, |out| out.write_all(bytes))
}

/// The same for what is too large to be made in memory first.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Trouble> {
    if is_standard_stream(path) {
        return buffered(io::stdout().lock(), fill)
            .map_err(|error| trouble("cannot write the output", &error));
    }
    replace(path, fill).map_err(|error| cannot_write(path, &error))
}

pub fn print(bytes: &[u8]) -> Result<(), Trouble> {
    write(Path::new("-"), bytes)
}

/// Finds out, before any long work, whether a file can be written. Nothing is changed.
pub fn ensure_writable(path: &Path) -> Result<(), Trouble> {
    if path.is_dir() {
        return Err(cannot_write(path, &io::Error::other("it is a folder")));
    }
    if is_standard_stream(path) || is_device(path) {
        return Ok(());
    }
    let folder = folder_of(path);
    if !folder.is_dir() {
        return Err(cannot_write(
            path,
            &io::Error::other(format!("there is no folder {}", folder.display())),
        ));
    }
    draft_for(&far_end(path))
        .map(drop)
        .map_err(|error| cannot_write(path, &error))
}

/// The same for a folder that will be made only if it is needed.
pub fn ensure_folder_can_be_made(folder: &Path) -> Result<(), Trouble> {
    let nearest = folder
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .unwrap_or(Path::new("."));
    draft_for(&nearest.join("file"))
        .map(drop)
        .map_err(|error| cannot_write(folder, &error))
}

pub fn make_folder(folder: &Path) -> Result<(), Trouble> {
    fs::create_dir_all(folder)
        .map_err(|error| trouble(&format!("cannot make {}", folder.display()), &error))
}

/// The folder that a file is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Refuses an output that would destroy the input.
pub fn ensure_different(input: &Path, output: &Path) -> Result<(), Trouble> {
    match (fs::canonicalize(input), fs::canonicalize(output)) {
        (Ok(first), Ok(second)) if first == second && first.is_file() => {
            Err(Trouble::Message(format!(
                "{} is the input, so it will not be overwritten",
                output.display()
            )))
        }
        _ => Ok(()),
    }
}

pub fn trouble(attempt: &str, error: &io::Error) -> Trouble {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Trouble::ClosedPipe;
    }
    let cause = error.to_string();
    Trouble::Message(format!(
        "{attempt}: {}",
        cause.split(" (os error").next().unwrap_or(&cause)
    ))
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn cannot_write(path: &Path, error: &io::Error) -> Trouble {
    trouble(&format!("cannot write {}", path.display()), error)
}

/// A device or a pipe cannot be replaced, and `/dev/stdout` must not be, even where it leads to a file.
pub fn is_device(path: &Path) -> bool {
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|own| path.starts_with(own));
    is_stream || fs::metadata(path).is_ok_and(|existing| !existing.is_file())
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if is_device(path) {
        return buffered(File::options().append(true).open(path)?, fill);
    }
    let path = far_end(path);
    let draft = draft_for(&path)?;
    buffered(draft.as_file(), fill)?;
    if let Ok(existing) = fs::metadata(&path) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Through a link, it is the file at the far end that is replaced.
fn far_end(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Unlike a file that `tempfile` opens by itself, this one gets the permissions of any new file.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".lancet-")
        .make_in(folder_of(path), |draft| File::create_new(draft))
}

fn buffered(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    fill(&mut out)?;
    out.flush()
}
