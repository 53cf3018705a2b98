//! Reading files within the limits, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Trouble;
use crate::machine::MAX_MEMORY_BYTES;
use crate::pipeline::{Includes, Kind, Reach};
use crate::source::MAX_SOURCE_BYTES;

/// The name that messages give a file.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}

/// Reads a file, or stdin for `-`. It stops just past the limit, so that an endless file is
/// refused like a large one.
pub fn read(path: &Path) -> Result<Vec<u8>, Trouble> {
    read_within_limit(path, |start| Kind::of_object(start).is_some())
}

/// The same for a file that is never text, and so may be as large as a machine's memory.
pub fn read_binary(path: &Path) -> Result<Vec<u8>, Trouble> {
    read_within_limit(path, |_| true)
}

/// `is_binary` tells from the first bytes whether the larger limit applies.
fn read_within_limit(path: &Path, is_binary: fn(&[u8]) -> bool) -> Result<Vec<u8>, Trouble> {
    let result = if is_standard_stream(path) {
        read_stream(&mut io::stdin().lock(), is_binary)
    } else if path.is_dir() {
        // Windows would only say that access is denied.
        Err(io::Error::other("it is a folder"))
    } else {
        File::open(path).and_then(|mut file| read_stream(&mut file, is_binary))
    };
    result.map_err(|error| trouble(&format!("cannot read {}", display_name(path)), &error))
}

fn read_stream(stream: &mut dyn Read, is_binary: fn(&[u8]) -> bool) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream
        .take(MAX_SOURCE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE_BYTES && is_binary(&bytes) {
        stream
            .take(MAX_MEMORY_BYTES as u64)
            .read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Writes a file, or stdout for `-`. An existing file is replaced only once the new one is
/// complete.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Trouble> {
    write_with(path, |out| out.write_all(bytes))
}

/// The same for what is too large to be made in memory first.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Trouble> {
    if is_standard_stream(path) {
        return buffered(super::stdout::open(), fill)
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
        let error = io::Error::other(format!("there is no folder {}", folder.display()));
        return Err(cannot_write(path, &error));
    }
    try_a_draft(&far_end(path)).map_err(|error| cannot_write(path, &error))
}

/// The same for a folder that will be made only if it is needed.
pub fn ensure_folder_can_be_made(folder: &Path) -> Result<(), Trouble> {
    // Where a file can be made, so can a folder.
    let nearest = folder.ancestors().find(|ancestor| ancestor.exists());
    let file = nearest.unwrap_or(Path::new(".")).join("file");
    try_a_draft(&file).map_err(|error| cannot_write(folder, &error))
}

/// Makes a draft only to see that it can be made. It deletes itself at once.
fn try_a_draft(path: &Path) -> io::Result<()> {
    draft_for(path)?;
    Ok(())
}

pub fn make_folder(folder: &Path) -> Result<(), Trouble> {
    fs::create_dir_all(folder)
        .map_err(|error| trouble(&format!("cannot make {}", folder.display()), &error))
}

/// The folder that a file is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Refuses an output that would destroy the input.
pub fn ensure_different(input: &Path, output: &Path) -> Result<(), Trouble> {
    if let Ok(real_input) = fs::canonicalize(input)
        && let Ok(real_output) = fs::canonicalize(output)
        && real_input == real_output
        && real_input.is_file()
    {
        let output = output.display();
        let message = format!("{output} is the input, so it will not be overwritten");
        return Err(Trouble::Message(message));
    }
    Ok(())
}

/// Says what was attempted and why it failed: "cannot read a.src: No such file or directory".
pub fn trouble(attempt: &str, error: &io::Error) -> Trouble {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Trouble::ClosedPipe;
    }
    // Rust ends the text with "(os error 2)" or the like, which tells the user nothing more.
    let text = error.to_string();
    let cause = text.split(" (os error").next().unwrap_or(&text);
    Trouble::Message(format!("{attempt}: {cause}"))
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn cannot_write(path: &Path, error: &io::Error) -> Trouble {
    trouble(&format!("cannot write {}", path.display()), error)
}

/// A device or a pipe cannot be replaced, and `/dev/stdout` must not be, even where it leads to a
/// file.
pub fn is_device(path: &Path) -> bool {
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|own| path.starts_with(own));
    is_stream || fs::metadata(path).is_ok_and(|existing| !existing.is_file())
}

/// Writes a draft beside the file, and then renames it, which happens all at once.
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
    draft.persist(path).map_err(|failed| failed.error)?;
    Ok(())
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

pub fn includes(reach: Reach) -> Includes {
    Includes {
        read: read_included,
        reach,
    }
}

pub fn read_included(path: &Path, folder: Option<&Path>) -> Result<Vec<u8>, String> {
    if let Some(folder) = folder {
        // A link is followed first. A file that is missing gets the same answer as one outside.
        let is_inside = match (fs::canonicalize(path), fs::canonicalize(folder)) {
            (Ok(path), Ok(folder)) => path.starts_with(folder),
            _ => false,
        };
        if !is_inside {
            return Err(format!(
                "there is no {} in the program's own folder",
                path.display()
            ));
        }
    }
    if is_standard_stream(path) || is_device(path) {
        return Err(format!("{} is not an ordinary file", path.display()));
    }
    read(path).map_err(|trouble| trouble.to_string())
}
