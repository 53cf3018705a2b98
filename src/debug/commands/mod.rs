//! The debugger's commands. They take a line of text and give text back, so a terminal, a script
//! and a test are all alike. `table` lists them, `moving` has those that run the program or stop
//! it, and `looking` the rest.

mod looking;
mod moving;
mod table;

use std::io;

pub use table::{COMMANDS, Command};

use self::looking::INFO_TOPICS;
use self::table::Action;
use super::session::{Part, Session};
use crate::source::hints;

pub enum Error {
    /// The command was wrong, and nothing has changed.
    Mistake(String),
    /// The program's own input or output failed.
    Stream(io::Error),
    Quit,
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Mistake(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::Mistake(message.to_owned())
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Stream(error)
    }
}

type Reply = Result<String, Error>;

/// What is said before the first command.
pub fn greeting(session: &Session) -> String {
    let mut name = session.program().source().name().to_owned();
    if let Some(origin) = session.program().origin() {
        name += &format!(", compiled from {}", origin.source.name());
    }
    format!(
        "Stopped at the start of {name}. `help` lists the commands.\n{}",
        session.location()
    )
}

pub fn execute(session: &mut Session, line: &str) -> Reply {
    let line = line.trim();
    if line.is_empty() || line.starts_with('#') {
        return Ok(String::new());
    }
    let (word, argument) = split_command(line);
    match command_named(word).map(|command| &command.action) {
        Some(&Action::Go(motion)) => moving::go(session, motion, argument),
        Some(Action::Other(run)) => run(session, argument),
        None if INFO_TOPICS.contains(&word) => looking::info(session, word),
        None => Err(no_such_command(word, line)),
    }
}

fn split_command(line: &str) -> (&str, &str) {
    let end = line
        .find(|next: char| !next.is_alphanumeric() && next != '-')
        .unwrap_or(line.len());
    (&line[..end], line[end..].trim())
}

/// As in gdb, a name may be cut short. `f` and `dis` would fit two, and mean the commoner.
fn command_named(word: &str) -> Option<&'static Command> {
    let word = match word {
        "f" => "finish",
        "di" | "dis" => "disassemble",
        _ => word,
    };
    if let Some(exact) = COMMANDS
        .iter()
        .find(|command| command.names.contains(&word))
    {
        return Some(exact);
    }
    let begun: Vec<&Command> = COMMANDS
        .iter()
        .filter(|command| command.names[0].starts_with(word))
        .collect();
    if let [only] = begun[..] {
        Some(only)
    } else {
        None
    }
}

fn no_such_command(word: &str, line: &str) -> Error {
    let help = hints::did_you_mean(word, COMMANDS.iter().map(|command| command.names[0]));
    let help = help.unwrap_or("`help` lists them".to_owned());
    format!("{} is not a command; {help}", hints::quoted(line)).into()
}

/// `usual` is what no text at all means.
fn number(text: &str, usual: Option<u64>) -> Result<u64, String> {
    let text = text.trim();
    let parsed = if text.is_empty() {
        usual
    } else {
        text.replace('_', "").parse().ok()
    };
    parsed.ok_or_else(|| format!("expected a number, found {}", hints::quoted(text)))
}

/// The words that Tab can finish, at the place where the program stands.
#[derive(Default)]
pub struct Vocabulary {
    /// Variables and registers.
    values: Vec<String>,
    /// Routines, labels and files.
    locations: Vec<String>,
}

impl Vocabulary {
    pub fn of(session: &Session) -> Self {
        let program = session.program();
        let mut values: Vec<String> = session
            .scope()
            .names()
            .into_iter()
            .map(str::to_owned)
            .collect();
        values.extend(session.registers().into_iter().map(|(name, _)| name));
        let mut locations = Vec::new();
        for (name, _) in Part::all(program) {
            locations.push(format!("{name}:"));
        }
        for declared in &program.declarations.all {
            if matches!(declared.meaning, crate::source::Meaning::Routine { .. }) {
                locations.push(declared.name.clone());
            }
        }
        for (label, address) in &program.lines().labels {
            if program.lines().is_instruction_at(*address) && !program.kind().is_source() {
                locations.push(label.clone());
            }
        }
        Self { values, locations }
    }

    /// Gives where the last word of a line starts, and the ways of finishing it.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        let command_names = || {
            COMMANDS
                .iter()
                .map(|command| command.names[0])
                .collect::<Vec<_>>()
        };
        let (command, _) = split_command(line.trim_start());
        let mut start = line.rfind(' ').map_or(0, |space| space + 1);
        let words = match command_named(command).map(|command| command.names[0]) {
            _ if line[..start].trim().is_empty() => command_names(),
            Some("help") => command_names(),
            Some("info") => INFO_TOPICS.to_vec(),
            Some("break" | "until" | "list") if !line.contains(" if ") => {
                self.locations.iter().map(String::as_str).collect()
            }
            _ => {
                start = line
                    .trim_end_matches(|last: char| last.is_alphanumeric() || last == '_')
                    .len();
                self.values.iter().map(String::as_str).collect()
            }
        };
        let fitting = words
            .into_iter()
            .filter(|word| word.starts_with(&line[start..]));
        (start, fitting.map(str::to_owned).collect())
    }
}
