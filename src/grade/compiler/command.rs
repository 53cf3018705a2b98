//! A compiler's command line, with `{src}`, `{out}`, `{name}` and `{stem}` standing for the files
//! of one call.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::source::hints::quoted;

const SOURCE_PLACEHOLDERS: [&str; 3] = ["{src}", "{name}", "{stem}"];

/// The files of one call.
pub struct Files {
    pub source: PathBuf,
    pub out: PathBuf,
}

impl Files {
    /// Fills in the placeholders in one pass, so that a file's name is never itself taken for one.
    pub fn fill(&self, template: &str) -> OsString {
        let name = self.source.file_name().unwrap_or_default();
        let stem = self.source.file_stem().unwrap_or_default();
        let values = [
            ("{src}", self.source.as_os_str()),
            ("{out}", self.out.as_os_str()),
            ("{name}", name),
            ("{stem}", stem),
        ];
        let mut filled = OsString::new();
        let mut rest = template;
        while let Some(brace) = rest.find('{') {
            filled.push(&rest[..brace]);
            rest = &rest[brace..];
            let found = values
                .iter()
                .find(|(placeholder, _)| rest.starts_with(placeholder));
            let (taken, value) = found.copied().unwrap_or(("{", OsStr::new("{")));
            filled.push(value);
            rest = &rest[taken.len()..];
        }
        filled.push(rest);
        filled
    }
}

pub fn names_the_source(template: &str) -> bool {
    SOURCE_PLACEHOLDERS
        .iter()
        .any(|placeholder| template.contains(placeholder))
}

#[derive(Clone, Debug)]
pub struct CommandLine {
    /// There is at least one.
    words: Vec<String>,
}

impl CommandLine {
    /// Splits a command into words as a shell would, and does nothing else that a shell does.
    /// `{src}` is added, unless the compiler `finds_its_source` in some other way.
    pub fn new(command: &str, finds_its_source: bool) -> Result<Self, String> {
        // On Windows a backslash is part of a path.
        let command = if cfg!(windows) {
            command.replace('\\', "/")
        } else {
            command.to_owned()
        };
        let mut words = shell_words::split(&command)
            .map_err(|error| format!("the compiler command has a {error}"))?;
        if words.is_empty() {
            return Err("the compiler command is empty".to_owned());
        }
        if !finds_its_source && !names_the_source(&command) {
            words.push("{src}".to_owned());
        }
        Ok(Self { words })
    }

    pub fn program(&self) -> &str {
        &self.words[0]
    }

    pub fn names_the_output(&self) -> bool {
        self.words.iter().any(|word| word.contains("{out}"))
    }

    /// Whether a file's name goes into the middle of a script, as in `sh -c 'cc {src} > {out}'`.
    pub fn has_script(&self) -> bool {
        self.words
            .iter()
            .any(|word| word.contains('{') && word.contains([' ', '<', '>', '|', ';']))
    }

    /// The words of a call in a scratch folder. One that is plainly the path of something at `home`
    /// is made absolute.
    pub fn away_from(&self, home: &Path, files: &Files) -> Vec<OsString> {
        let mut words = Vec::new();
        let mut previous = "";
        for word in &self.words {
            let at_home = home.join(word);
            let is_path = at_home.is_file() || (at_home.is_dir() && word.contains(['/', '.']));
            words.push(if is_path && previous != "-o" {
                at_home.into_os_string()
            } else {
                files.fill(word)
            });
            previous = word;
        }
        words
    }

    /// The words of a call in a copy of the compiler's own folder.
    pub fn inside(&self, folder: &Path, files: &Files) -> Vec<OsString> {
        let mut words: Vec<OsString> = self.words.iter().map(|word| files.fill(word)).collect();
        // Systems differ in whether they look for the program before or after they change folder.
        let in_folder = folder.join(self.program());
        if in_folder.is_file() {
            words[0] = in_folder.into_os_string();
        }
        words
    }
}

/// Whether the system refused a file that a shell would run as a script: text with no `#!` line.
pub fn is_bare_script(program: &Path, error: &io::Error) -> bool {
    const EXEC_FORMAT_ERROR: i32 = 8;
    cfg!(unix)
        && error.raw_os_error() == Some(EXEC_FORMAT_ERROR)
        && !first_bytes(program).contains(&0)
}

/// Why a program would not start. The system's own words often mislead here. `shown` is its name in
/// the command.
pub fn explain(shown: &str, program: &Path, error: &io::Error) -> String {
    let shown = quoted(shown);
    let exists = program.is_absolute() && program.is_file();
    let start = first_bytes(program);
    let first_line = String::from_utf8_lossy(
        start
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default(),
    );
    match error.kind() {
        io::ErrorKind::NotFound if !exists => format!("there is no program {shown}"),
        io::ErrorKind::NotFound if first_line.starts_with("#!") && first_line.ends_with('\r') => {
            format!("{shown} has Windows line ends, so its `#!` line names no program")
        }
        io::ErrorKind::NotFound if first_line.starts_with("#!") => {
            format!(
                "{shown} needs {}, which is not there",
                quoted(first_line[2..].trim())
            )
        }
        io::ErrorKind::PermissionDenied if exists => {
            format!("{shown} is not executable; `chmod +x` it, or put `sh` before a script")
        }
        _ if exists && start.contains(&0) => {
            format!("{shown} was built for another system; `--build` can build it")
        }
        _ => format!("cannot run {shown}: {error}"),
    }
}

fn first_bytes(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Ok(file) = File::open(path) {
        let _ = file.take(200).read_to_end(&mut bytes);
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_looks_like_a_placeholder_stays_as_it_is() {
        let files = Files {
            source: "d/a {out}.w".into(),
            out: "d/b.ass".into(),
        };
        assert_eq!(
            files.fill("{stem}.x {name} {other} {out}{"),
            "a {out}.x a {out}.w {other} d/b.ass{"
        );
    }
}
