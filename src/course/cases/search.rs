//! Finds the cases in folders, by the names of the files alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Arguments, CaseFiles, Companions, ENDINGS};
use crate::Kind;
use crate::host::{Trouble, files};

/// Files with these extensions are made from programs, or are about them.
const NEVER_PROGRAMS: [&str; 16] = [
    "o", "elf", "exe", "class", "log", "err", "bak", "orig", "diff", "json", "xml", "csv", "html",
    "toml", "md", "pdf",
];
/// Files with these are programs only if nothing else could be.
const SELDOM_PROGRAMS: [&str; 2] = ["txt", ""];
/// How ChocoPy's tests name the files beside `NAME.py`, and what each is here.
const CHOCOPY_ENDINGS: [(&str, &str); 2] = [
    (".py.ast.typed.s.result", "out"),
    (".py.ast.typed.in", "in"),
];

/// Which of the programs in a folder are cases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// For Lancet to be tested on.
    WithExpectations,
    /// For Lancet to bless.
    All,
    /// For another compiler: sources, and files of any language that have expectations.
    Sources,
    /// For another compiler to bless: also files of any language that have an input.
    SourcesToBless,
}

pub struct Search {
    pub wanted: Wanted,
    /// Folders that hold no cases, whatever is in them, such as the submissions.
    pub excluded: Vec<PathBuf>,
    pub found: Vec<CaseFiles>,
    /// How many programs were not wanted.
    pub passed_over: usize,
}

impl Search {
    pub fn new<'a>(wanted: Wanted, excluded: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let excluded = excluded
            .into_iter()
            .filter_map(|folder| fs::canonicalize(folder).ok())
            .collect();
        Self {
            wanted,
            excluded,
            found: Vec::new(),
            passed_over: 0,
        }
    }

    /// Finds the cases at or below some paths, in order. A file that is named is a case whatever it is.
    pub fn add_all(&mut self, paths: &[PathBuf]) -> Result<(), Trouble> {
        let mut indexes: BTreeMap<&Path, Index> = BTreeMap::new();
        for path in paths {
            if path.is_dir() {
                self.add_folder(path)?;
                continue;
            }
            fs::metadata(path).map_err(|error| {
                files::trouble(&format!("cannot read {}", path.display()), &error)
            })?;
            let folder = files::folder_of(path);
            if !indexes.contains_key(folder) {
                indexes.insert(folder, Index::new(&entries(folder)?));
            }
            self.found.push(indexes[folder].case(path));
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), Trouble> {
        let entries = entries(folder)?;
        let index = Index::new(&entries);
        for Entry { path, is_folder } in &entries {
            if *is_folder {
                // Links to folders are not followed, since they may lead round in a circle.
                if !path.is_symlink() && !self.is_excluded(path) && companion_name(path).is_none() {
                    self.add_folder(path)?;
                }
            } else if let Some(kind) = Kind::of_name(path) {
                let case = index.case(path);
                let is_wanted = match self.wanted {
                    Wanted::WithExpectations => case.has_expectations(),
                    Wanted::All => true,
                    Wanted::Sources | Wanted::SourcesToBless => kind.is_source(),
                };
                self.add(case, is_wanted);
            } else if matches!(self.wanted, Wanted::Sources | Wanted::SourcesToBless)
                && index.is_foreign_program(path)
            {
                let case = index.case(path);
                if case.has_expectations()
                    || (self.wanted == Wanted::SourcesToBless && case.has("in"))
                {
                    self.add(case, true);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, case: CaseFiles, is_wanted: bool) {
        if is_wanted && !matches!(case.arguments(), Ok(Arguments::Other)) {
            self.found.push(case);
        } else {
            self.passed_over += 1;
        }
    }

    fn is_excluded(&self, folder: &Path) -> bool {
        !self.excluded.is_empty()
            && fs::canonicalize(folder).is_ok_and(|folder| self.excluded.contains(&folder))
    }
}

pub struct Entry {
    pub path: PathBuf,
    pub is_folder: bool,
}

/// What is in a folder, in order, except what is hidden and what macOS adds to an archive.
pub fn entries(folder: &Path) -> Result<Vec<Entry>, Trouble> {
    let cannot_read = |error: std::io::Error| {
        files::trouble(&format!("cannot read {}", folder.display()), &error)
    };
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).map_err(cannot_read)? {
        let entry = entry.map_err(cannot_read)?;
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX" {
            let file_type = entry.file_type().map_err(cannot_read)?;
            let is_folder = file_type.is_dir() || (file_type.is_symlink() && entry.path().is_dir());
            entries.push(Entry {
                path: entry.path(),
                is_folder,
            });
        }
    }
    entries.sort_by(|first, second| first.path.as_os_str().cmp(second.path.as_os_str()));
    Ok(entries)
}

/// The files of one folder, by the NAME that they belong to in lower case.
#[derive(Default)]
struct Index {
    companions: HashMap<String, Vec<Companion>>,
    /// The files that might be programs.
    others: HashMap<String, Vec<PathBuf>>,
    /// How many of those have each extension.
    extension_counts: HashMap<String, usize>,
}

struct Companion {
    /// NAME, as this file spells it.
    stem: String,
    ending: String,
    path: PathBuf,
}

impl Index {
    fn new(entries: &[Entry]) -> Self {
        let mut index = Self::default();
        for Entry { path, is_folder } in entries {
            if let Some((stem, ending)) = companion_name(path) {
                // `a.2.in` may belong to `a.src` or to `a.2.src`, so it is listed under both.
                if let Some((shorter, number)) = stem.rsplit_once('.')
                    && number.parse::<u32>().is_ok()
                {
                    index.add_companion(shorter, format!("{number}.{ending}"), path);
                }
                index.add_companion(&stem, ending, path);
            } else if !is_folder {
                index
                    .others
                    .entry(stem_of(path).to_lowercase())
                    .or_default()
                    .push(path.clone());
                *index
                    .extension_counts
                    .entry(extension_of(path))
                    .or_default() += 1;
            }
        }
        index
    }

    fn add_companion(&mut self, stem: &str, ending: String, path: &Path) {
        let companion = Companion {
            stem: stem.to_owned(),
            ending,
            path: path.to_owned(),
        };
        self.companions
            .entry(stem.to_lowercase())
            .or_default()
            .push(companion);
    }

    /// Letter case does not matter, unless there are programs whose names differ in nothing else.
    fn case(&self, program: &Path) -> CaseFiles {
        let stem = stem_of(program);
        let key = stem.to_lowercase();
        let spellings: BTreeSet<String> = self
            .others
            .get(&key)
            .into_iter()
            .flatten()
            .map(|path| stem_of(path))
            .collect();
        let mut companions = Companions::new();
        for companion in self.companions.get(&key).into_iter().flatten() {
            let is_exact = companion.stem == stem;
            // Lower case sorts last, so `a.out` wins over `a.OUT`.
            if is_exact
                || (!spellings.contains(&companion.stem)
                    && !companions.contains_key(&companion.ending))
            {
                companions.insert(companion.ending.clone(), companion.path.clone());
            }
        }
        CaseFiles {
            program: program.to_owned(),
            source: None,
            out_has_exit_code: false,
            companions,
        }
    }

    /// Whether a file of no known kind is the one that the files of its NAME are about.
    fn is_foreign_program(&self, path: &Path) -> bool {
        let Some(namesakes) = self.others.get(&stem_of(path).to_lowercase()) else {
            return false;
        };
        let Some(own_claim) = self.claim(path).filter(|_| companion_name(path).is_none()) else {
            return false;
        };
        namesakes
            .iter()
            .all(|other| self.claim(other) <= Some(own_claim))
    }

    /// How good a claim a file has to be a program: by its kind, and then by how common its extension is here.
    fn claim(&self, path: &Path) -> Option<(u8, usize)> {
        let extension = extension_of(path);
        let rank = match Kind::of_name(path) {
            Some(kind) if kind.is_source() => 3,
            Some(_) => 1,
            None if NEVER_PROGRAMS.contains(&&*extension) || extension.ends_with('~') => {
                return None;
            }
            None if SELDOM_PROGRAMS.contains(&&*extension) => 0,
            None => 2,
        };
        Some((
            rank,
            self.extension_counts.get(&extension).copied().unwrap_or(0),
        ))
    }
}

/// NAME and the ending, if a file is one of those that go beside a program.
fn companion_name(path: &Path) -> Option<(String, String)> {
    let name = path.file_name()?.to_string_lossy();
    for (suffix, ending) in CHOCOPY_ENDINGS {
        if let Some(stem) = name.strip_suffix(suffix) {
            return Some((stem.to_owned(), ending.to_owned()));
        }
    }
    let extension = extension_of(path);
    ENDINGS
        .contains(&&*extension)
        .then(|| (stem_of(path), extension))
}

fn stem_of(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn extension_of(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}
