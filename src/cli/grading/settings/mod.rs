//! `lancet.toml`: options that need not be typed each day.
//!
//! Each key is the name of a flag. The file is turned into words, which are parsed with those that were typed, so a key
//! and its flag can never come to differ.

pub mod file;
mod search;
pub mod submission;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, CommandFactory, Parser};

use self::file::{Entry, SettingsFile, Value};
use crate::Diagnostic;
use crate::cli::arguments::{Arguments, Command};
use crate::host::{Trouble, files, terminal};
use crate::source::hints;

/// The commands that read the file. Each may have a table of its own in it.
const COMMANDS: [&str; 4] = ["test", "fuzz", "shrink", "compare"];
/// Flags that are for one occasion.
const NOT_KEYS: [&str; 4] = ["bless", "config", "no-config", "help"];
/// Keys whose values are paths. They start from the file's folder.
const PATH_KEYS: [&str; 11] = [
    "cases",
    "link",
    "in",
    "submissions",
    "logs",
    "json",
    "junit",
    "gradescope",
    "csv",
    "html",
    "out",
];
/// Outside any table these are for `test` alone, so that no other command overwrites the marks.
pub const KEYS_OF_TEST: [&str; 6] = ["logs", "json", "junit", "gradescope", "csv", "html"];

/// Where the options came from.
#[derive(Default)]
pub struct Settings {
    pub file: Option<PathBuf>,
    /// The keys that were taken from it.
    keys: Vec<String>,
    /// Each option that was typed with a value: its name, and the value.
    typed: Vec<(String, String)>,
    /// Where the file says that the cases are. That is its own folder, unless it has the key `cases`.
    pub cases: Vec<PathBuf>,
    /// Where it says that the submissions are. No case is looked for there, even when they are not being marked.
    pub submissions: Option<PathBuf>,
}

impl Settings {
    pub fn is_from_file(&self, key: &str) -> bool {
        self.keys.iter().any(|own| own == key)
    }

    /// The words that were typed, as far as another command has the same options.
    pub fn typed_for(&self, command_name: &str) -> Vec<String> {
        let all = Arguments::command();
        let mut words = Vec::new();
        for (name, value) in &self.typed {
            let mut flags = all
                .find_subcommand(command_name)
                .into_iter()
                .flat_map(clap::Command::get_arguments);
            if flags.any(|flag| flag.get_long() == Some(name)) {
                words.extend([format!("--{name}"), value.clone()]);
            }
        }
        words
    }

    /// The folder from which the paths in a command start.
    pub fn home_of(&self, key: &str) -> PathBuf {
        let folder = match &self.file {
            Some(file) if self.is_from_file(key) => files::folder_of(file),
            _ => Path::new("."),
        };
        std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned())
    }
}

/// Parses a command line together with the file that goes with it. What was typed wins.
pub fn read(words: &[OsString]) -> Result<(Command, Settings), Trouble> {
    let matches = Arguments::command().get_matches_from(words);
    let (name, typed) = matches.subcommand().expect("a command is required");
    let mut words = words.to_vec();
    let mut settings = Settings {
        typed: typed_values(name, typed),
        ..Settings::default()
    };
    if let Some(path) = choose_file(typed)? {
        terminal::note(&format!("using {}", path.display()));
        let added = words_from(&SettingsFile::read(&path)?, name, typed, &mut settings)?;
        words.splice(2..2, added);
        if settings.cases.is_empty() {
            settings.cases.push(files::folder_of(&path).to_owned());
        }
        settings.file = Some(path);
    }
    match Arguments::try_parse_from(words) {
        Ok(arguments) => Ok((arguments.command, settings)),
        Err(error) => {
            let file = settings.file.unwrap_or_default();
            Err(Trouble::Message(format!(
                "in {}, {}",
                file.display(),
                headline(&error)
            )))
        }
    }
}

fn typed_values(command_name: &str, typed: &ArgMatches) -> Vec<(String, String)> {
    let all = Arguments::command();
    let mut values = Vec::new();
    for flag in all
        .find_subcommand(command_name)
        .into_iter()
        .flat_map(clap::Command::get_arguments)
    {
        let id = flag.get_id().as_str();
        if let Some(name) = flag.get_long()
            && flag.get_action().takes_values()
            && typed.value_source(id) == Some(ValueSource::CommandLine)
        {
            values.extend(
                typed
                    .get_raw(id)
                    .into_iter()
                    .flatten()
                    .map(|value| (name.to_owned(), value.display().to_string())),
            );
        }
    }
    values
}

fn choose_file(typed: &ArgMatches) -> Result<Option<PathBuf>, Trouble> {
    if typed.get_flag("no_config") {
        return Ok(None);
    }
    if let Some(named) = typed.get_one::<PathBuf>("config") {
        return Ok(Some(named.clone()));
    }
    let mut programs: Vec<PathBuf> = Vec::new();
    for id in ["cases", "program"] {
        if let Ok(Some(paths)) = typed.try_get_many::<PathBuf>(id) {
            programs.extend(paths.cloned());
        }
    }
    search::find(
        &programs,
        typed.try_get_one::<PathBuf>("submissions").ok().flatten(),
    )
}

/// The words that a file adds to a command. Every entry is checked, whichever command it is for.
fn words_from(
    file: &SettingsFile,
    command_name: &str,
    typed: &ArgMatches,
    settings: &mut Settings,
) -> Result<Vec<OsString>, Trouble> {
    let mut all = Arguments::command();
    all.build();
    let mut added = Vec::new();
    // Tables come last in a file, so going backwards lets a command's own table win.
    for entry in file.entries.iter().rev() {
        for command in commands_for(entry, &all, file)? {
            let Some(flag) = flag_named(command, &entry.key) else {
                continue;
            };
            let values = values_of(entry, flag, file)?;
            if flag.is_positional() {
                settings.cases = values.into_iter().map(PathBuf::from).collect();
                continue;
            }
            if entry.key == "submissions" {
                settings.submissions = values.first().map(PathBuf::from);
            }
            let words = flag_words(entry, flag, values);
            check_words(command, &words)
                .map_err(|reason| file.error(Diagnostic::error(entry.value_span, reason)))?;
            let is_settled =
                settings.is_from_file(&entry.key) || command.get_name() != command_name;
            if !is_settled && !is_overruled(command, flag, typed) {
                settings.keys.push(entry.key.clone());
                added.extend(words);
            }
        }
    }
    Ok(added)
}

/// The commands that an entry is meant for. At least one of them has its key.
fn commands_for<'a>(
    entry: &Entry,
    all: &'a clap::Command,
    file: &SettingsFile,
) -> Result<Vec<&'a clap::Command>, Trouble> {
    let names = match &entry.table {
        Some((name, _)) if COMMANDS.contains(&name.as_str()) => vec![name.as_str()],
        Some((name, span)) => {
            let help = format!(
                "a table is named after a command: {}",
                hints::one_of(&COMMANDS)
            );
            return Err(file.error(
                Diagnostic::error(*span, format!("unknown table {}", hints::quoted(name)))
                    .with_help(help),
            ));
        }
        None if KEYS_OF_TEST.contains(&entry.key.as_str()) => vec!["test"],
        None => COMMANDS.to_vec(),
    };
    let commands: Vec<&clap::Command> = names
        .iter()
        .filter_map(|name| all.find_subcommand(name))
        .collect();
    let keys: Vec<String> = commands
        .iter()
        .flat_map(|command| command.get_arguments())
        .filter_map(key_of)
        .collect();
    if keys.contains(&entry.key) {
        return Ok(commands);
    }
    let help =
        hints::did_you_mean(&entry.key, keys.iter().map(String::as_str)).unwrap_or_else(|| {
            format!(
                "the keys are `cases` and the long options in `lancet {} --help`",
                names[0]
            )
        });
    Err(file.error(
        Diagnostic::error(
            entry.key_span,
            format!("unknown key {}", hints::quoted(&entry.key)),
        )
        .with_help(help),
    ))
}

fn key_of(flag: &Arg) -> Option<String> {
    if flag.get_id() == "cases" {
        return Some("cases".to_owned());
    }
    let key = flag
        .get_long()
        .map(str::to_owned)
        .or(flag.get_short().map(String::from))?;
    (!NOT_KEYS.contains(&key.as_str())).then_some(key)
}

fn flag_named<'a>(command: &'a clap::Command, key: &str) -> Option<&'a Arg> {
    command
        .get_arguments()
        .find(|flag| key_of(flag).as_deref() == Some(key))
}

/// An entry's values as they would be typed. A switch has none.
fn values_of(entry: &Entry, flag: &Arg, file: &SettingsFile) -> Result<Vec<OsString>, Trouble> {
    let texts = match (&entry.value, flag.get_action()) {
        (Value::Switch(_), ArgAction::SetTrue) => return Ok(Vec::new()),
        (Value::Text(text), ArgAction::Set | ArgAction::Append) => std::slice::from_ref(text),
        (Value::List(texts), ArgAction::Append) => texts,
        (_, action) => {
            let wanted = if action.takes_values() {
                "a string or a number"
            } else {
                "`true` or `false`"
            };
            return Err(file.error(Diagnostic::error(
                entry.value_span,
                format!("`{}` takes {wanted}", entry.key),
            )));
        }
    };
    let mut values = Vec::new();
    for text in texts {
        let is_path = PATH_KEYS.contains(&entry.key.as_str()) && text != "-";
        values.push(if is_path {
            file.folder().join(text).into_os_string()
        } else {
            text.into()
        });
    }
    Ok(values)
}

fn flag_words(entry: &Entry, flag: &Arg, values: Vec<OsString>) -> Vec<OsString> {
    let dashes = if flag.get_long().is_some() { "--" } else { "-" };
    let mut words = Vec::new();
    if let Value::Switch(true) = entry.value {
        words.push(format!("{dashes}{}", entry.key).into());
    }
    for value in values {
        let mut word = OsString::from(format!("{dashes}{}=", entry.key));
        word.push(value);
        words.push(word);
    }
    words
}

/// Parses one entry's words alone, so that a wrong value is blamed on its line.
fn check_words(command: &clap::Command, words: &[OsString]) -> Result<(), String> {
    match command
        .clone()
        .no_binary_name(true)
        .try_get_matches_from(words)
    {
        Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => Err(headline(&error)),
        _ => Ok(()),
    }
}

/// Whether the flag itself was typed, or one that cannot go with it.
fn is_overruled(command: &clap::Command, flag: &Arg, typed: &ArgMatches) -> bool {
    for other in command
        .get_arguments()
        .filter(|other| other.get_id() != "help")
    {
        let is_typed =
            typed.value_source(other.get_id().as_str()) == Some(ValueSource::CommandLine);
        let conflicts = command.get_arg_conflicts_with(other).contains(&flag)
            || command.get_arg_conflicts_with(flag).contains(&other);
        if is_typed && (other == flag || conflicts) {
            return true;
        }
    }
    false
}

/// The first paragraph of one of clap's errors, in one line.
fn headline(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines: Vec<&str> = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.is_empty())
        .collect();
    lines.join(" ").trim_start_matches("error: ").to_owned()
}
