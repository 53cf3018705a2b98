//! Copies a folder, and tells what has changed in the copy since.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// More than any compiler has. It stops `--in` a home folder from filling the disk.
const MOST_COPIED_BYTES: u64 = 4 << 30;

/// Everything in a folder and below it, by its path from there. A folder comes before what is in
/// it.
pub type Snapshot = BTreeMap<PathBuf, Entry>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Folder,
    File {
        length: u64,
        modified: Option<SystemTime>,
    },
    Link,
}

/// Links are not followed, and version control is left out. So is what cannot be listed, and pipes
/// and devices.
pub fn snapshot(root: &Path) -> Snapshot {
    let mut snapshot = Snapshot::new();
    let mut waiting = vec![PathBuf::new()];
    while let Some(folder) = waiting.pop() {
        let Ok(entries) = fs::read_dir(root.join(&folder)) else {
            continue;
        };
        for entry in entries.flatten() {
            let Ok(metadata) = entry.metadata() else {
                continue;
            };
            let path = folder.join(entry.file_name());
            if metadata.is_dir() && entry.file_name() != ".git" {
                waiting.push(path.clone());
                snapshot.insert(path, Entry::Folder);
            } else if metadata.is_file() {
                snapshot.insert(
                    path,
                    Entry::File {
                        length: metadata.len(),
                        modified: metadata.modified().ok(),
                    },
                );
            } else if metadata.is_symlink() {
                snapshot.insert(path, Entry::Link);
            }
        }
    }
    snapshot
}

/// The files in `now` that are not in `before` just as they are, with their lengths.
pub fn changed_files<'a>(before: &Snapshot, now: &'a Snapshot) -> Vec<(&'a Path, u64)> {
    let mut changed = Vec::new();
    for (path, entry) in now {
        if let Entry::File { length, .. } = entry
            && before.get(path) != Some(entry)
        {
            changed.push((path.as_path(), *length));
        }
    }
    changed
}

/// A folder that is only ever read, and what was in it when marking began.
pub struct Original {
    root: PathBuf,
    contents: Snapshot,
}

impl Original {
    pub fn new(root: &Path) -> io::Result<Self> {
        fs::read_dir(root)?;
        let contents = snapshot(root);
        let bytes: u64 = changed_files(&Snapshot::new(), &contents)
            .iter()
            .map(|(_, length)| length)
            .sum();
        if bytes > MOST_COPIED_BYTES {
            return Err(io::Error::other(format!(
                "it holds more than {} GiB",
                MOST_COPIED_BYTES >> 30
            )));
        }
        Ok(Self {
            root: fs::canonicalize(root)?,
            contents,
        })
    }

    pub fn copy_all(&self, copy: &Path) -> io::Result<()> {
        for path in self.contents.keys() {
            self.copy_entry(path, copy)?;
        }
        Ok(())
    }

    pub fn copy_entry(&self, path: &Path, copy: &Path) -> io::Result<()> {
        let from = self.root.join(path);
        let to = copy.join(path);
        let result = match self.contents.get(path) {
            Some(Entry::Folder) => fs::create_dir_all(to),
            Some(Entry::File { modified, .. }) => copy_file(&from, &to, *modified),
            Some(Entry::Link) => self.copy_link(&from, &to, copy),
            None => Ok(()),
        };
        match result {
            // The folder may be one that the user is working in.
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(io::Error::new(
                error.kind(),
                format!("{}: {error}", path.display()),
            )),
            Ok(()) => Ok(()),
        }
    }

    /// A link to something inside the folder must lead into the copy, or the original could be
    /// changed through it.
    fn copy_link(&self, from: &Path, to: &Path, copy: &Path) -> io::Result<()> {
        let target = match fs::canonicalize(from) {
            Ok(target) => match target.strip_prefix(&self.root) {
                Ok(inside) => copy.join(inside),
                Err(_) => target,
            },
            Err(_) => fs::read_link(from)?,
        };
        #[cfg(unix)]
        return std::os::unix::fs::symlink(target, to);
        // Making a link needs special rights on Windows.
        #[cfg(not(unix))]
        return if from.is_file() {
            fs::copy(from, to).map(drop)
        } else {
            Ok(drop(target))
        };
    }
}

/// The time of the last change is kept, since `make` goes by it.
fn copy_file(from: &Path, to: &Path, modified: Option<SystemTime>) -> io::Result<()> {
    let mut original = File::open(from)?;
    let mut copy = File::create(to)?;
    io::copy(&mut original, &mut copy)?;
    if let Some(modified) = modified {
        copy.set_modified(modified)?;
    }
    copy.set_permissions(original.metadata()?.permissions())
}
