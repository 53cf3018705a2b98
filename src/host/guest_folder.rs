//! The one folder in which `run --files` lets a program open files.

use std::fs::OpenOptions;
use std::io;
use std::path::{Component, Path, PathBuf};

use super::{Trouble, files};
use crate::machine::files::{File, Folder, Mode, Refusal};

pub struct GuestFolder {
    /// Absolute, and with no link in it.
    root: PathBuf,
}

impl GuestFolder {
    pub fn new(path: &Path) -> Result<Self, Trouble> {
        let error = match path.canonicalize() {
            Ok(root) if root.is_dir() => return Ok(Self { root }),
            Ok(_) => io::Error::other("it is not a folder"),
            Err(error) => error,
        };
        Err(files::trouble(
            &format!("cannot use {}", path.display()),
            &error,
        ))
    }

    /// Follows a path one name at a time, and refuses it as soon as it leaves the folder. So a
    /// program cannot even learn what exists outside.
    fn resolve(&self, path: &str) -> Result<PathBuf, Refusal> {
        let mut resolved = self.root.clone();
        for component in Path::new(path).components() {
            match component {
                Component::Normal(name) => resolved.push(name),
                Component::CurDir => {}
                Component::ParentDir => {
                    resolved.pop();
                }
                Component::RootDir | Component::Prefix(_) => return Err(Refusal::NotAllowed),
            }
            // A link to nothing is refused too, since writing would create its target.
            if resolved.is_symlink() {
                resolved = resolved.canonicalize().map_err(|_| Refusal::NotAllowed)?;
            }
            if !resolved.starts_with(&self.root) {
                return Err(Refusal::NotAllowed);
            }
        }
        Ok(resolved)
    }
}

impl Folder for GuestFolder {
    fn open(&self, path: &str, mode: Mode) -> Result<Box<dyn File>, Refusal> {
        let path = self.resolve(path)?;
        // A pipe could block for ever, and a device is not really in the folder.
        if path.exists() && !path.is_file() {
            return Err(Refusal::Failed);
        }

        let mut options = OpenOptions::new();
        match mode {
            Mode::Read => options.read(true),
            Mode::Write => options.write(true).create(true).truncate(true),
            Mode::Append => options.append(true).create(true),
            Mode::Update => options.read(true).write(true),
            Mode::WriteAndRead => options.read(true).write(true).create(true).truncate(true),
            Mode::AppendAndRead => options.read(true).append(true).create(true),
        };
        match options.open(path) {
            Ok(file) => Ok(Box::new(file)),
            Err(_) => Err(Refusal::Failed),
        }
    }
}
