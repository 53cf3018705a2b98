//! A student's compiler: how it is described, built and called.
//!
//! A call gives an [`Attempt`], which only records what happened. `compilation` works out what that
//! means.

mod attempt;
mod command;
#[cfg_attr(unix, path = "family_on_unix.rs")]
#[cfg_attr(windows, path = "family_on_windows.rs")]
mod family;
mod folder;
mod process;
mod workspace;

use std::ffi::OsString;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, RwLock};
use std::time::Duration;

pub use attempt::{Attempt, Ending, Written};
use regex_lite::Regex;

use self::attempt::MOST_WRITTEN_BYTES;
use self::command::{CommandLine, Files};
use self::folder::Original;
use self::process::Streams;
use self::workspace::Workspace;

/// A compiler that had to be ended may have printed the same thing without end, and the start of
/// that is enough.
const BYTES_KEPT_OF_A_FLOOD: u64 = 256 << 10;

/// Every call of any compiler holds this for reading, so one that holds it for writing has the
/// computer to itself.
static TURN: RwLock<()> = RwLock::new(());

/// How to build and run a compiler, and how to understand what it does.
#[derive(Clone, Debug)]
pub struct Description {
    pub command: String,
    /// Where the command's own paths start, if it runs in no `folder`.
    pub home: PathBuf,
    /// It runs in a copy of this.
    pub folder: Option<PathBuf>,
    /// A shell command that is run once, in the copy.
    pub build: Option<String>,
    /// What to type at it. Without this, its stdin is the source.
    pub stdin: Option<String>,
    /// The name that it wants every source to have.
    pub source_name: Option<String>,
    /// A pattern for the name of its output.
    pub output: Option<String>,
    /// What it says when it refuses a program.
    pub refusal: Option<Regex>,
    pub time_limit: Duration,
    pub build_time_limit: Duration,
}

impl Description {
    /// A compiler that needs nothing but its command.
    pub fn of_command(command: &str, home: &Path, time_limit: Duration) -> Self {
        Self {
            command: command.to_owned(),
            home: home.to_owned(),
            folder: None,
            build: None,
            stdin: None,
            source_name: None,
            output: None,
            refusal: None,
            time_limit,
            build_time_limit: time_limit,
        }
    }

    fn command_line(&self) -> Result<CommandLine, String> {
        let is_typed = self.stdin.as_deref().is_some_and(command::names_the_source);
        CommandLine::new(&self.command, is_typed || self.source_name.is_some())
    }

    /// Says what is wrong with the command itself, if anything is.
    pub fn check(&self) -> Result<(), String> {
        self.command_line()?;
        Ok(())
    }
}

/// Why a compiler is not ready to be called.
#[derive(Debug)]
pub struct SetUpFailure {
    pub message: String,
    /// All that the build printed.
    pub log: String,
}

impl From<String> for SetUpFailure {
    fn from(message: String) -> Self {
        Self {
            message,
            log: String::new(),
        }
    }
}

/// A compiler that is ready. Several threads may call it at once.
pub struct Compiler {
    pub description: Description,
    command_line: CommandLine,
    /// What each workspace is a copy of.
    original: Option<Original>,
    /// The folder that it was built in. This lasts as long as we do, since what was built may refer
    /// to it.
    _build_folder: Option<Workspace>,
    idle: Mutex<Vec<Workspace>>,
    calls: AtomicU64,
}

impl Compiler {
    /// Builds the compiler if it needs that. Its own folder is never changed.
    pub fn prepare(description: Description) -> Result<Self, SetUpFailure> {
        let command_line = description.command_line()?;
        let mut original = None;
        let mut build_folder = None;
        if let Some(folder) = &description.folder {
            let cannot_copy =
                |error: io::Error| format!("cannot copy {}: {error}", folder.display());
            original = Some(Original::new(folder).map_err(cannot_copy)?);
            if let Some(script) = &description.build {
                let workspace = Workspace::new(original.as_ref()).map_err(cannot_copy)?;
                build(script, workspace.path(), description.build_time_limit)?;
                original = Some(Original::new(workspace.path()).map_err(cannot_copy)?);
                build_folder = Some(workspace);
            }
        }
        Ok(Self {
            description,
            command_line,
            original,
            _build_folder: build_folder,
            idle: Mutex::default(),
            calls: AtomicU64::new(0),
        })
    }

    /// Whether the command tells the compiler where to put its output.
    pub fn is_told_its_output(&self) -> bool {
        let is_typed = self
            .description
            .stdin
            .as_ref()
            .is_some_and(|text| text.contains("{out}"));
        is_typed || self.command_line.names_the_output()
    }

    /// How often it has been called.
    pub fn calls(&self) -> u64 {
        self.calls.load(Ordering::Relaxed)
    }

    /// Compiles one source. `extension` is the usual one for the output.
    ///
    /// A time-out may be the fault of a busy computer, so it is tried again with no other compiler
    /// running.
    pub fn call(&self, file_name: &str, text: &[u8], extension: &str) -> Attempt {
        let time_limit = self.description.time_limit;
        let attempt = self.call_once(file_name, text, extension, time_limit);
        if attempt.ending != Ending::OutOfTime(time_limit) {
            return attempt;
        }
        let _alone = TURN.write();
        self.call_now(file_name, text, extension, time_limit)
    }

    /// The same with another limit, and with no second try.
    pub fn call_once(
        &self,
        file_name: &str,
        text: &[u8],
        extension: &str,
        time_limit: Duration,
    ) -> Attempt {
        let _among_others = TURN.read();
        self.call_now(file_name, text, extension, time_limit)
    }

    fn call_now(
        &self,
        file_name: &str,
        text: &[u8],
        extension: &str,
        time_limit: Duration,
    ) -> Attempt {
        self.calls.fetch_add(1, Ordering::Relaxed);
        let name = self.name_for_source(file_name);
        self.call_in_workspace(name, text, extension, time_limit)
            .unwrap_or_else(|error| {
                Attempt::not_started(format!("cannot use a scratch folder: {error}"))
            })
    }

    fn call_in_workspace(
        &self,
        name: String,
        text: &[u8],
        extension: &str,
        limit: Duration,
    ) -> io::Result<Attempt> {
        let workspace = self.take_workspace()?;
        workspace.put(Path::new(&name), text)?;
        let source = workspace.path().join(&name);
        let files = Files {
            out: source.with_extension(extension),
            source,
        };
        let streams = Streams::new()?;
        let mut ending = self.run(&workspace, &files, &streams, limit);

        let now = folder::snapshot(workspace.path());
        let mut written = Vec::new();
        match workspace.written(&now) {
            Some(files) => written = files,
            None => ending = Ending::OutOfRoom,
        }
        written.retain(|file| file.name != name || file.bytes != text);
        let most_bytes = match ending {
            Ending::Exited(_) | Ending::Crashed(_) => MOST_WRITTEN_BYTES,
            _ => BYTES_KEPT_OF_A_FLOOD,
        };
        let stdout = process::read_start(&streams.stdout, most_bytes)?;
        let stderr = process::read_start(&streams.stderr, most_bytes)?;
        let stdout = without_path(stdout, workspace.path());
        let stderr = without_path(stderr, workspace.path());

        // One that cannot be put back as it was is thrown away.
        if workspace.restore(&now, self.original.as_ref()).is_ok() {
            self.idle.lock().expect("no thread panics").push(workspace);
        }
        Ok(Attempt {
            ending,
            stdout,
            stderr,
            files: written,
            source_name: name,
        })
    }

    /// An idle one if there is any, or else a new one.
    fn take_workspace(&self) -> io::Result<Workspace> {
        let idle = self.idle.lock().expect("no thread panics").pop();
        match idle {
            Some(workspace) => Ok(workspace),
            None => Workspace::new(self.original.as_ref()),
        }
    }

    /// A case's name must stay a name: it must not be read as an option, nor as part of a script.
    fn name_for_source(&self, file_name: &str) -> String {
        if let Some(fixed) = &self.description.source_name {
            return fixed.clone();
        }
        let own = Path::new(file_name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let is_in_script = self.command_line.has_script();
        let mut name = String::new();
        for character in own.chars() {
            let is_plain = character.is_alphanumeric() || "._-".contains(character);
            let starts_an_option = character == '-' && name.is_empty();
            let is_risky =
                starts_an_option || character.is_control() || (is_in_script && !is_plain);
            name.push(if is_risky { '_' } else { character });
        }
        name
    }

    fn run(
        &self,
        workspace: &Workspace,
        files: &Files,
        streams: &Streams,
        limit: Duration,
    ) -> Ending {
        let mut words = match self.original {
            Some(_) => self.command_line.inside(workspace.path(), files),
            None => self.command_line.away_from(&self.description.home, files),
        };
        let start = |words: &[OsString]| {
            let mut command = Command::new(&words[0]);
            command
                .args(&words[1..])
                .current_dir(workspace.path())
                .stdin(self.stdin(files)?);
            process::run(&mut command, streams, limit, || workspace.bytes_written())
        };
        let program = PathBuf::from(&words[0]);
        let mut result = start(&words);
        if let Err(error) = &result
            && command::is_bare_script(&program, error)
        {
            words.insert(0, "sh".into());
            result = start(&words);
        }
        match result {
            Ok(ending) => ending,
            Err(error) => Ending::NotStarted(command::explain(
                self.command_line.program(),
                &program,
                &error,
            )),
        }
    }

    fn stdin(&self, files: &Files) -> io::Result<std::fs::File> {
        let Some(template) = &self.description.stdin else {
            return std::fs::File::open(&files.source);
        };
        let mut typed = tempfile::tempfile()?;
        typed.write_all(files.fill(template).as_encoded_bytes())?;
        if !template.is_empty() && !template.ends_with('\n') {
            typed.write_all(b"\n")?;
        }
        typed.rewind()?;
        Ok(typed)
    }
}

fn build(script: &str, folder: &Path, time_limit: Duration) -> Result<(), SetUpFailure> {
    let cannot_run = |error: io::Error| format!("cannot run the build: {error}");
    // One file takes both streams, so that the log has them in the order in which they were
    // printed.
    let log = tempfile::tempfile().map_err(cannot_run)?;
    let streams = Streams {
        stdout: log.try_clone().map_err(cannot_run)?,
        stderr: log,
    };
    let mut command = shell(script);
    command.current_dir(folder).stdin(Stdio::null());
    let _among_others = TURN.read();
    let ending = process::run(&mut command, &streams, time_limit, || 0).map_err(cannot_run)?;
    if ending == Ending::Exited(0) {
        return Ok(());
    }
    let log = without_path(
        process::read_start(&streams.stdout, MOST_WRITTEN_BYTES).map_err(cannot_run)?,
        folder,
    );
    Err(SetUpFailure {
        message: format!("the build {}", ending.describe()),
        log: String::from_utf8_lossy(&log).into_owned(),
    })
}

#[cfg(not(windows))]
fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    command
}

#[cfg(windows)]
fn shell(script: &str) -> Command {
    let mut command = Command::new("cmd");
    // `cmd` has its own rules for quotes.
    std::os::windows::process::CommandExt::raw_arg(command.arg("/C"), script);
    command
}

/// Takes the scratch folder's path out of what was printed. It differs from call to call, and tells
/// the reader nothing.
fn without_path(printed: Vec<u8>, folder: &Path) -> Vec<u8> {
    let prefix = format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR);
    let mut kept = Vec::with_capacity(printed.len());
    for chunk in printed.utf8_chunks() {
        kept.extend(chunk.valid().replace(&prefix, "").as_bytes());
        kept.extend(chunk.invalid());
    }
    kept
}
