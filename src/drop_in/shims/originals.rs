//! Putting a shim in an original tool's place, and the tool back again. No file but a shim is ever
//! deleted.

use std::fs;
use std::path::{Path, PathBuf};

use super::script::{self, Shim};
use super::tell;
use crate::host::{Trouble, files};

/// Whether something other than a shim has a tool's name.
pub fn is_at(tool: &Path) -> bool {
    spellings(tool).iter().any(|path| is_original(path))
}

/// The same, but an original that a shim has replaced counts too.
pub fn is_or_was_at(tool: &Path) -> bool {
    is_at(tool) || spellings(tool).iter().any(|path| exists(&kept_name(path)))
}

/// Moves the original to `NAME.original`, if there is one, and writes the shim.
pub fn replace(tool: &Path, shim: &Shim<'_>) -> Result<(), Trouble> {
    let mut moved = Vec::new();
    for path in spellings(tool) {
        if is_original(&path) {
            make_room(&kept_name(&path))?;
            rename(&path, &kept_name(&path))?;
            moved.push(path);
        }
    }

    if let Err(trouble) = shim.write(tool) {
        // Without a shim, the user needs the originals back.
        for path in &moved {
            rename(&kept_name(path), path)?;
        }
        return Err(trouble);
    }

    if cfg!(windows) {
        // The first release made a batch file.
        remove_if_ours(&tool.with_extension("cmd"))?;
    }
    for path in &moved {
        let kept = kept_name(path);
        tell(&format!("{} is kept as {}", path.display(), kept.display()));
    }
    Ok(())
}

/// Removes a shim and brings back what it replaced. Gives whether there was anything to do.
pub fn restore(tool: &Path) -> Result<bool, Trouble> {
    let mut changed = false;
    for path in spellings(tool) {
        let was_removed = remove_if_ours(&path)?;
        if was_removed {
            changed = true;
        }

        // A tool that has been built since is newer than the one that was kept, so it stays.
        if !exists(&path) && exists(&kept_name(&path)) {
            rename(&kept_name(&path), &path)?;
            changed = true;
        }
    }
    Ok(changed)
}

/// Removes a file if `lancet shims` wrote it, and gives whether it did.
pub fn remove_if_ours(path: &Path) -> Result<bool, Trouble> {
    if !script::is_ours(path) {
        return Ok(false);
    }
    fs::remove_file(path)
        .map_err(|error| files::trouble(&format!("cannot remove {}", path.display()), &error))?;
    Ok(true)
}

pub fn is_original(path: &Path) -> bool {
    exists(path) && !script::is_ours(path)
}

/// The files that a command of this name could run.
fn spellings(tool: &Path) -> Vec<PathBuf> {
    if cfg!(windows) {
        vec![
            tool.to_owned(),
            tool.with_extension("cmd"),
            tool.with_extension("exe"),
        ]
    } else {
        vec![tool.to_owned()]
    }
}

fn kept_name(path: &Path) -> PathBuf {
    path.with_added_extension("original")
}

/// If an earlier original is kept as `asm.original`, moves it to the first free name of
/// `asm.original.1`, `asm.original.2` and so on.
fn make_room(kept: &Path) -> Result<(), Trouble> {
    if !exists(kept) {
        return Ok(());
    }
    let mut number = 1;
    while exists(&kept.with_added_extension(number.to_string())) {
        number += 1;
    }
    rename(kept, &kept.with_added_extension(number.to_string()))
}

fn rename(from: &Path, to: &Path) -> Result<(), Trouble> {
    fs::rename(from, to)
        .map_err(|error| files::trouble(&format!("cannot move {}", from.display()), &error))
}

/// Unlike `Path::exists`, this counts a link that leads nowhere.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}
