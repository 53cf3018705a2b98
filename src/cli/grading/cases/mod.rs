//! Test cases as files: `NAME.EXT`, and beside it `NAME.in`, `NAME.out`, `NAME.2.in`, `NAME.reject` and so on.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Trouble, files};
use crate::Kind;
use crate::grade::case::{Case, Expected, Run};
use crate::source::{Source, utf16_encoding, without_utf16};

/// A program, and which files are beside it.
pub struct CaseFiles {
    pub program: PathBuf,
    /// For each: what its name has after NAME, such as `2.in`.
    endings: BTreeSet<String>,
}

/// The programs at or below some paths, in order. In a folder, a program counts only if it `is_wanted`.
pub fn find(paths: &[PathBuf], mut is_wanted: impl FnMut(&CaseFiles) -> bool) -> Result<Vec<CaseFiles>, Trouble> {
    let (mut found, mut listings) = (Vec::new(), BTreeMap::new());
    for path in paths {
        if path.is_dir() {
            find_in_folder(path, &mut is_wanted, &mut found)?;
            continue;
        }
        fs::metadata(path).map_err(|error| files::trouble(&format!("cannot read {}", path.display()), &error))?;
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !listings.contains_key(folder) {
            listings.insert(folder, endings_by_name(&entries(folder)?));
        }
        found.push(CaseFiles::new(path.clone(), &listings[folder]));
    }
    Ok(found)
}

/// Links to folders are not followed, since they may lead round in a circle.
fn find_in_folder(
    folder: &Path,
    is_wanted: &mut impl FnMut(&CaseFiles) -> bool,
    found: &mut Vec<CaseFiles>,
) -> Result<(), Trouble> {
    let paths = entries(folder)?;
    let endings = endings_by_name(&paths);
    for path in paths {
        if Kind::of_name(&path).is_some() && !path.is_dir() {
            found.extend(Some(CaseFiles::new(path, &endings)).filter(&mut *is_wanted));
        } else if !ENDINGS.iter().any(|ending| path.extension().is_some_and(|own| own == *ending))
            && path.is_dir()
            && !path.is_symlink()
        {
            find_in_folder(&path, is_wanted, found)?;
        }
    }
    Ok(())
}

/// What is in a folder, in order, except what is hidden.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, Trouble> {
    let listed: std::io::Result<Vec<PathBuf>> =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths = listed.map_err(|error| files::trouble(&format!("cannot read {}", folder.display()), &error))?;
    paths.retain(|path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
    paths.sort();
    Ok(paths)
}

const ENDINGS: [&str; 7] = ["in", "out", "fault", "reject", "points", "hex", "args"];

/// `a.2.in` may belong to `a.src` or to `a.2.src`, so it is listed under both.
fn endings_by_name(paths: &[PathBuf]) -> BTreeMap<String, BTreeSet<String>> {
    let mut endings = BTreeMap::<String, BTreeSet<String>>::new();
    for name in paths.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy())) {
        let Some((stem, ending)) = name.rsplit_once('.').filter(|(_, ending)| ENDINGS.contains(ending)) else {
            continue;
        };
        endings.entry(stem.to_owned()).or_default().insert(ending.to_owned());
        if let Some((stem, number)) = stem.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok()) {
            endings.entry(stem.to_owned()).or_default().insert(format!("{number}.{ending}"));
        }
    }
    endings
}

impl CaseFiles {
    fn new(program: PathBuf, endings: &BTreeMap<String, BTreeSet<String>>) -> Self {
        let endings =
            endings.get(&*program.file_stem().unwrap_or_default().to_string_lossy()).cloned().unwrap_or_default();
        Self { program, endings }
    }

    pub fn has_expectations(&self) -> bool {
        self.endings.iter().any(|ending| ["out", "fault", "reject"].iter().any(|own| ending.ends_with(own)))
    }

    /// Such a case is a test of `assmule`'s options, and means something else without them.
    pub fn has_arguments(&self) -> bool {
        self.endings.contains("args")
    }

    /// What comes between NAME and `in` for each run: nothing, `2.`, `3.` and so on.
    pub fn runs(&self) -> Vec<String> {
        let of_runs =
            self.endings.iter().filter(|ending| ["in", "out", "fault"].iter().any(|own| ending.ends_with(own)));
        let mut runs: Vec<String> =
            of_runs.map(|ending| ending.trim_end_matches(char::is_alphabetic).to_owned()).collect();
        runs.sort_by_key(|run| run.trim_end_matches('.').parse::<u32>().ok());
        runs.dedup();
        if runs.is_empty() || self.endings.contains("reject") { vec![String::new()] } else { runs }
    }

    pub fn name_of(&self, run: &str) -> String {
        let number = if run.is_empty() { String::new() } else { format!(" (run {})", run.trim_end_matches('.')) };
        format!("{}{number}", self.program.display())
    }

    pub fn points_of(&self, run: &str) -> Result<f64, Trouble> {
        let (own, parse) =
            (format!("{run}points"), |text: &str| text.parse().ok().filter(|points| (0.0..1e9).contains(points)));
        let ending = if self.endings.contains(&own) { &own } else { "points" };
        Ok(self.parsed(ending, "a number of points", parse)?.unwrap_or(1.0))
    }

    pub fn load(&self) -> Result<Case, Trouble> {
        let run = |run: &String| {
            let (output, fault) = (
                self.read(&format!("{run}out"))?,
                self.parsed(&format!("{run}fault"), "", |text| Some(text.to_owned()))?,
            );
            let expected = (output.is_some() || fault.is_some())
                .then(|| Expected { output: as_printed(output.unwrap_or_default()), fault });
            let input = self.read(&format!("{run}in"))?.unwrap_or_default();
            Ok(Run { name: self.name_of(run), input, expected, points: self.points_of(run)? })
        };
        let line = |text: &str| if text.is_empty() { Some(None) } else { text.parse().ok().map(Some) };
        Ok(Case {
            file_name: self.program.display().to_string(),
            text: files::read(&self.program)?,
            rejection: self.parsed("reject", "a line number, or nothing", line)?,
            object: self.parsed("hex", "pairs of hexadecimal digits", from_hexadecimal)?,
            runs: self.runs().iter().map(run).collect::<Result<_, Trouble>>()?,
        })
    }

    /// Writes a file beside the program, or removes it if there are no `contents`.
    pub fn put(&self, ending: &str, contents: Option<&[u8]>) -> Result<(), Trouble> {
        let path = self.program.with_extension(ending);
        match contents {
            Some(contents) => files::write(&path, contents),
            None if !self.endings.contains(ending) => Ok(()),
            None => fs::remove_file(&path)
                .map_err(|error| files::trouble(&format!("cannot remove {}", path.display()), &error)),
        }
    }

    fn read(&self, ending: &str) -> Result<Option<Vec<u8>>, Trouble> {
        self.endings.contains(ending).then(|| files::read_binary(&self.program.with_extension(ending))).transpose()
    }

    fn parsed<T>(&self, ending: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, Trouble> {
        let wrong =
            || Trouble::Message(format!("{} should hold {wanted}", self.program.with_extension(ending).display()));
        self.read(ending)?
            .map(|bytes| Source::new("", bytes).ok().and_then(|text| parse(text.text().trim())).ok_or_else(wrong))
            .transpose()
    }
}

/// PowerShell's `>` turns a program's output into UTF-16 with a mark, and its line ends into CR LF.
fn as_printed(bytes: Vec<u8>) -> Vec<u8> {
    match utf16_encoding(&bytes).filter(|_| !bytes[0].is_ascii()) {
        Some(_) => String::from_utf8_lossy(&without_utf16(bytes)).replace("\r\n", "\n").into_bytes(),
        None => bytes,
    }
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u8> = text
        .chars()
        .filter(|digit| !digit.is_whitespace())
        .map(|digit| Some(digit.to_digit(16)? as u8))
        .collect::<Option<_>>()?;
    digits.len().is_multiple_of(2).then(|| digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect())
}
