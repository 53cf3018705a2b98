//! A student's compiler: the command that runs it, the scratch folder that it runs in, and where its output turns up.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

use super::process::{self, Ending};
use crate::pipeline::Kind;
use crate::source::{MAX_SOURCE_BYTES, hints};

/// The most that a compiler may print and write, all told.
const MOST_WRITTEN_BYTES: u64 = MAX_SOURCE_BYTES as u64;

#[derive(Clone, Debug)]
pub struct Compiler {
    words: Vec<String>,
    pub time_limit: Duration,
}

/// Why there is no output. Each has a message.
pub enum Failure {
    CannotRun(String),
    Refused(String),
    Crashed(String),
    TimedOut(String),
}

impl Compiler {
    /// Splits a command into words as a shell would, and does nothing else that a shell does.
    pub fn new(command: &str, time_limit: Duration) -> Result<Self, String> {
        // On Windows a backslash is part of a path.
        let command = if cfg!(windows) { command.replace('\\', "/") } else { command.to_owned() };
        let mut words = shell_words::split(&command).map_err(|error| format!("the compiler command has a {error}"))?;
        words.first().ok_or("the compiler command is empty")?;
        if !command.contains("{src}") {
            words.push("{src}".to_owned());
        }
        Ok(Self { words, time_limit })
    }

    /// An empty folder to run in, or a copy of a `submission`.
    pub fn workspace(&self, submission: Option<&Path>) -> io::Result<Workspace<'_>> {
        let folder = tempfile::Builder::new().prefix("lancet-").tempdir()?;
        submission.map(|submission| copy_folder(submission, folder.path())).transpose()?;
        let home = if submission.is_some() { folder.path().to_owned() } else { std::env::current_dir()? };
        Ok(Workspace { compiler: self, folder, home })
    }
}

/// It compiles one thing at a time.
pub struct Workspace<'a> {
    compiler: &'a Compiler,
    folder: TempDir,
    /// The folder that the command's own paths start from.
    home: PathBuf,
}

/// When each file in a folder was changed, and its length.
type Contents = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

impl Workspace<'_> {
    /// Gives the name and the contents of the output. `extension` is the usual one for that.
    pub fn compile(&self, file_name: &OsStr, text: &[u8], extension: &str) -> Result<(String, Vec<u8>), Failure> {
        let source = self.folder.path().join(file_name);
        let result = self.attempt(&source, text, &source.with_extension(extension));
        let _ = fs::remove_file(source);
        result.unwrap_or_else(|error| {
            Err(Failure::CannotRun(format!("cannot run {}: {error}", hints::quoted(&self.compiler.words[0]))))
        })
    }

    fn attempt(&self, source: &Path, text: &[u8], out: &Path) -> io::Result<Result<(String, Vec<u8>), Failure>> {
        let _ = fs::remove_file(source);
        fs::write(source, text)?;
        // Unlike pipes, files never make a compiler wait, nor us for something that it left running.
        let (mut stdout, mut stderr, before) = (tempfile::tempfile()?, tempfile::tempfile()?, self.contents());
        let written = || self.contents().into_iter().filter(|(path, stamp)| before.get(path) != Some(stamp));
        let length = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
        let is_too_much = || {
            length(&stdout) + length(&stderr) + written().map(|(_, (_, length))| length).sum::<u64>()
                > MOST_WRITTEN_BYTES
        };

        let mut words = self.words(source, out).into_iter();
        let mut command = Command::new(words.next().unwrap_or_default());
        command
            .args(words)
            .current_dir(&self.folder)
            .stdin(File::open(source)?)
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);
        let ending = process::run(&mut command, self.compiler.time_limit, is_too_much)?;

        let files: Vec<PathBuf> = written().map(|(path, _)| path).filter(|path| path != source).collect();
        let output = match likeliest_output(&files, out) {
            Some(path) => (
                path.file_name().unwrap_or_default().display().to_string(),
                read_start(&mut File::open(path)?, u64::MAX)?,
            ),
            None => ("the compiler's stdout".to_owned(), read_start(&mut stdout, u64::MAX)?),
        };
        files.iter().for_each(|path| _ = fs::remove_file(path));
        let said =
            [read_start(&mut stderr, 600)?, read_start(&mut stdout, 600)?].into_iter().find(|bytes| !bytes.is_empty());
        let saying = |message: String| self.with_its_words(message, said.as_deref());
        Ok(match ending {
            Ending::OutOfTime => {
                Err(Failure::TimedOut(format!("the compiler was still running after {:?}", self.compiler.time_limit)))
            }
            Ending::OutOfRoom => {
                Err(Failure::Crashed(format!("the compiler wrote more than {} MiB", MOST_WRITTEN_BYTES >> 20)))
            }
            Ending::Exited(status) if is_crash(status) => {
                Err(Failure::Crashed(saying(format!("the compiler crashed ({status})"))))
            }
            Ending::Exited(status) if !status.success() => {
                Err(Failure::Refused(saying(format!("the compiler failed ({status})"))))
            }
            Ending::Exited(_) if output.1.is_empty() => {
                Err(Failure::Refused(saying("the compiler wrote no output".to_owned())))
            }
            Ending::Exited(_) => Ok(output),
        })
    }

    /// The command runs elsewhere, so a word that is plainly the path of something at home is made absolute.
    fn words(&self, source: &Path, out: &Path) -> Vec<OsString> {
        let previous_words = [""].into_iter().chain(self.compiler.words.iter().map(String::as_str));
        let word = |(word, previous): (&String, &str)| {
            let at_home = self.home.join(word);
            if previous != "-o" && (at_home.is_file() || (at_home.is_dir() && word.contains(['/', '.']))) {
                return at_home.into_os_string();
            }
            let fill = |template: &str, path: &Path| {
                template.split("{out}").map(OsStr::new).collect::<Vec<_>>().join(path.as_os_str())
            };
            word.split("{src}").map(|piece| fill(piece, out)).collect::<Vec<_>>().join(source.as_os_str())
        };
        self.compiler.words.iter().zip(previous_words).map(word).collect()
    }

    fn contents(&self) -> Contents {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let files =
            entries.filter_map(|entry| Some((entry.path(), entry.metadata().ok().filter(fs::Metadata::is_file)?)));
        files.map(|(path, metadata)| (path, (metadata.modified().ok(), metadata.len()))).collect()
    }

    fn with_its_words(&self, mut message: String, said: Option<&[u8]>) -> String {
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        let said = String::from_utf8_lossy(said.unwrap_or_default()).replace(&folder, "");
        message.extend(said.lines().take(8).map(|line| format!("\n  | {line}")));
        message
    }
}

/// The file that was asked for, or else one that is named like assembly or an object, or else the only one but logs.
fn likeliest_output<'a>(files: &'a [PathBuf], out: &Path) -> Option<&'a PathBuf> {
    let has_extension = |path: &Path, extensions: &[&str]| {
        path.extension().is_some_and(|own| extensions.iter().any(|other| own == *other))
    };
    let is_code = |path: &&PathBuf| {
        Kind::of_name(path).is_some_and(|kind| !kind.is_source()) || has_extension(path, &["o", "elf"])
    };
    let others: Vec<&PathBuf> =
        files.iter().filter(|path| !has_extension(path, &["log", "cfg", "dot", "pyc"])).collect();
    files
        .iter()
        .find(|&path| path == out)
        .or(files.iter().find(is_code))
        .or(others.first().copied().filter(|_| others.len() == 1))
}

/// Killed by a signal, as a shell or Windows reports that too.
fn is_crash(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| code < 0 || (129..160).contains(&code))
}

fn read_start(file: &mut File, most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(most_bytes.min(MOST_WRITTEN_BYTES + 1)).read_to_end(&mut bytes).and(Ok(bytes))
}

/// Links are copied as links, and version control is left behind.
fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (file_type, copy) = (entry.file_type()?, to.join(entry.file_name()));
        if file_type.is_dir() && entry.file_name() != ".git" {
            fs::create_dir(&copy).and_then(|()| copy_folder(&entry.path(), &copy))?;
        } else if file_type.is_file() {
            fs::copy(entry.path(), copy)?;
        } else if file_type.is_symlink() {
            #[cfg(unix)]
            std::os::unix::fs::symlink(fs::canonicalize(entry.path()).or_else(|_| fs::read_link(entry.path()))?, copy)?;
        }
    }
    Ok(())
}
