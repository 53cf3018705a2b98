//! The scratch folder that a compiler runs in. It is put back as it was after each call, so that no
//! case can affect another.

use std::fs;
use std::io;
use std::path::Path;

use tempfile::TempDir;

use super::attempt::{MOST_WRITTEN_BYTES, Written};
use super::folder::{self, Entry, Original, Snapshot};
use super::process::read_start;

pub struct Workspace {
    folder: TempDir,
    /// What is in it between calls.
    clean: Snapshot,
}

impl Workspace {
    /// An empty folder, or a copy of the `original`.
    pub fn new(original: Option<&Original>) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("lancet-").tempdir()?;
        if let Some(original) = original {
            original.copy_all(folder.path())?;
        }
        let clean = folder::snapshot(folder.path());
        Ok(Self { folder, clean })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Whatever had the name is removed first, since it may be a link or read-only.
    pub fn put(&self, name: &Path, bytes: &[u8]) -> io::Result<()> {
        let path = self.path().join(name);
        if let Some(parent) = path.parent() {
            fs::create_dir_all(parent)?;
        }
        let _ = fs::remove_file(&path);
        fs::write(path, bytes)
    }

    pub fn bytes_written(&self) -> u64 {
        let now = folder::snapshot(self.path());
        folder::changed_files(&self.clean, &now)
            .iter()
            .map(|(_, length)| length)
            .sum()
    }

    /// The files that are new or changed, or `None` if they are too large to read.
    pub fn written(&self, now: &Snapshot) -> Option<Vec<Written>> {
        let changed = folder::changed_files(&self.clean, now);
        if changed.iter().map(|(_, length)| length).sum::<u64>() > 2 * MOST_WRITTEN_BYTES {
            return None;
        }
        let mut written = Vec::new();
        for (path, _) in changed {
            if let Ok(file) = fs::File::open(self.path().join(path))
                && let Ok(bytes) = read_start(&file, MOST_WRITTEN_BYTES)
            {
                let name = path
                    .display()
                    .to_string()
                    .replace(std::path::MAIN_SEPARATOR, "/");
                written.push(Written { name, bytes });
            }
        }
        Some(written)
    }

    /// Undoes every change, given what is there `now`.
    pub fn restore(&self, now: &Snapshot, original: Option<&Original>) -> io::Result<()> {
        // Backwards, so that a folder is empty by the time that it is removed.
        for (path, entry) in now.iter().rev() {
            if self.clean.get(path) == Some(entry) {
                continue;
            }
            match entry {
                Entry::Folder => fs::remove_dir_all(self.path().join(path))?,
                Entry::File { .. } | Entry::Link => fs::remove_file(self.path().join(path))?,
            }
        }
        if let Some(original) = original {
            for (path, entry) in &self.clean {
                if now.get(path) != Some(entry) {
                    original.copy_entry(path, self.path())?;
                }
            }
        }
        // The compiler may have removed the very folder.
        fs::read_dir(self.path())?;
        Ok(())
    }
}
