//! Brings together the files of a program in assembly: those that are linked with it, and those
//! that any of them includes. The reading itself is left to whoever asked for the build.

use std::path::{Path, PathBuf};

use super::{BuildOptions, Kind};
use crate::source::{Diagnostic, Diagnostics, MAX_SOURCE_BYTES, Source, Span};

const MOST_FILES: usize = 256;

/// Reads the file at a path. If it is also given a folder, the file must be inside that.
pub type ReadIncluded = fn(&Path, Option<&Path>) -> Result<Vec<u8>, String>;

/// How the files that a program names are read.
#[derive(Clone, Debug)]
pub struct Includes {
    pub read: ReadIncluded,
    pub reach: Reach,
}

/// Which files a program may name.
#[derive(Clone, Debug)]
pub enum Reach {
    /// For a program that its own author runs.
    Anywhere,
    /// For one that is marked or explored, which must not get to show any other file.
    OwnFolder,
    /// For a compiler's output, whose name starts from the compiler's folder.
    Compiler(PathBuf),
}

impl Includes {
    fn read_for(&self, program: &Source, name: &str) -> Result<Vec<u8>, String> {
        let path = Path::new(name);
        match &self.reach {
            Reach::Anywhere => (self.read)(path, None),
            Reach::OwnFolder => {
                let folder = Path::new(program.name()).with_file_name(".");
                (self.read)(path, Some(&folder))
            }
            Reach::Compiler(folder) => (self.read)(&folder.join(path), Some(folder)),
        }
    }
}

pub fn gather(
    source: &mut Source,
    kind: Kind,
    options: &BuildOptions,
    diagnostics: &mut Diagnostics,
) {
    let Some(named_files) = kind.machine().and_then(|machine| machine.named_files) else {
        if !options.linked.is_empty() {
            diagnostics.report(Diagnostic::about_file(
                "only assembly for RV32IM can be linked with other files",
            ));
        }
        return;
    };
    for (name, bytes) in &options.linked {
        match decoded(source, name, bytes) {
            Ok(file) => source.add_file(name.clone(), Ok(file), None),
            Err(problem) => diagnostics.report(Diagnostic::about_file(problem)),
        }
    }
    let Some(includes) = &options.includes else {
        return;
    };

    // Each file that is added is looked through in its turn.
    let mut looked_through = 0;
    let mut count = 0;
    while looked_through < source.text().len() {
        let mut wanted: Vec<(String, Span)> = Vec::new();
        for path in named_files(&source.text()[looked_through..]) {
            let span = source.span_of(path);
            wanted.push((source.path_from(span, path), span));
        }
        looked_through = source.text().len();
        for (name, span) in wanted {
            if count > MOST_FILES || source.has_file(&name) {
                continue;
            }
            count += 1;
            let contents = match includes.read_for(source, &name) {
                _ if count > MOST_FILES => {
                    Err(format!("a program may have at most {MOST_FILES} files"))
                }
                Ok(bytes) => decoded(source, &name, &bytes),
                Err(problem) => Err(problem),
            };
            source.add_file(name, contents, Some(span));
        }
    }
}

fn decoded(source: &Source, name: &str, bytes: &[u8]) -> Result<Source, String> {
    if source.text().len() + bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!(
            "with {name}, the files pass the limit of {} MiB",
            MAX_SOURCE_BYTES >> 20
        ));
    }
    Source::new(name, bytes).map_err(|error| error.message().to_owned())
}
