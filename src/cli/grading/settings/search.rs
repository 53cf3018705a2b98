//! Finds the `lancet.toml` that goes with some cases.
//!
//! The search starts from the cases, and not from the current folder. An autograder runs in the student's folder, and the
//! student must not be the one who says how to mark.

use std::fs;
use std::path::{Path, PathBuf};

use super::file::NAME;
use crate::course::cases::search::{Search, Wanted, entries};
use crate::host::{Trouble, files, terminal};

/// With no `paths`, the search starts in the current folder. No file is looked for among the `submissions`.
pub fn find(paths: &[PathBuf], submissions: Option<&PathBuf>) -> Result<Option<PathBuf>, Trouble> {
    if paths.is_empty() {
        return Ok(at_or_above(Path::new(".")));
    }
    let mut folders: Vec<&Path> = Vec::new();
    for path in paths {
        folders.push(if path.is_dir() {
            path
        } else {
            files::folder_of(path)
        });
    }
    folders.dedup();
    let mut found: Vec<PathBuf> = folders
        .iter()
        .filter_map(|folder| at_or_above(folder))
        .collect();
    found.sort();
    found.dedup();
    match &found[..] {
        [] => Ok(below(paths, submissions)),
        [only] => Ok(Some(only.clone())),
        [first, second, ..] => Err(Trouble::Message(format!(
            "these cases have different settings, in {} and {}; run them apart, or choose with `--config`",
            first.display(),
            second.display()
        ))),
    }
}

fn at_or_above(start: &Path) -> Option<PathBuf> {
    let start = fs::canonicalize(start).ok()?;
    let folder = start
        .ancestors()
        .find(|folder| is_trusted(&folder.join(NAME)))?;
    Some(as_seen_from_here(folder).join(NAME))
}

/// The one file further down, if all the cases are with it. Any other is only mentioned.
fn below(paths: &[PathBuf], submissions: Option<&PathBuf>) -> Option<PathBuf> {
    let mut search = Search::new(Wanted::Sources, submissions);
    let mut found = Vec::new();
    for path in paths.iter().filter(|path| path.is_dir()) {
        collect_below(path, &search.excluded, &mut found);
    }
    if let [only] = &found[..]
        && search.add_all(paths).is_ok()
        && search
            .found
            .iter()
            .all(|case| case.program.starts_with(files::folder_of(only)))
    {
        return Some(only.clone());
    }
    let unused = found
        .first()
        .map(PathBuf::as_path)
        .or(Some(Path::new(NAME)).filter(|here| here.is_file()))?;
    terminal::note(&format!(
        "{} is not above all the cases, so it is not used; `--config` names a file",
        unused.display()
    ));
    None
}

fn collect_below(folder: &Path, excluded: &[PathBuf], found: &mut Vec<PathBuf>) {
    if fs::canonicalize(folder).is_ok_and(|folder| excluded.contains(&folder)) {
        return;
    }
    for entry in entries(folder).unwrap_or_default() {
        if entry.is_folder && !entry.path.is_symlink() {
            collect_below(&entry.path, excluded, found);
        } else if entry.path.ends_with(NAME) && is_trusted(&entry.path) {
            found.push(entry.path);
        }
    }
}

/// The file names commands to run, so one that another user has left in a folder such as `/tmp` is passed over.
#[cfg(unix)]
fn is_trusted(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    const ANYONE_MAY_WRITE: u32 = 0o002;
    let Ok(file) = fs::metadata(path) else {
        return false;
    };
    let is_public = fs::metadata(files::folder_of(path))
        .is_ok_and(|folder| folder.mode() & ANYONE_MAY_WRITE != 0);
    let is_strangers = file.uid() != 0 && file.uid() != rustix::process::geteuid().as_raw();
    if is_public && is_strangers {
        terminal::note(&format!(
            "{} belongs to another user, so it is not used; `--config` names a file",
            path.display()
        ));
        return false;
    }
    file.is_file()
}

#[cfg(not(unix))]
fn is_trusted(path: &Path) -> bool {
    path.is_file()
}

/// A short way to write a folder, since the names of the cases in every report start with it.
fn as_seen_from_here(folder: &Path) -> PathBuf {
    let Ok(here) = fs::canonicalize(".") else {
        return folder.to_owned();
    };
    if let Ok(down) = folder.strip_prefix(&here) {
        return down.to_owned();
    }
    match here.strip_prefix(folder) {
        Ok(up) => up.components().map(|_| "..").collect(),
        Err(_) => folder.to_owned(),
    }
}
