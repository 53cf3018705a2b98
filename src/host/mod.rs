//! What every command needs of the computer that it runs on: files, standard streams, the terminal
//! and Ctrl-C, and the ways in which those go wrong.

pub mod files;
pub mod guest_folder;
pub mod interrupt;
pub mod origin;
pub mod stdin;
pub mod stdout;
pub mod terminal;

use std::path::{Path, PathBuf};
use std::{fmt, io};

use clap::ValueEnum;

use crate::{Build, BuildOptions};

/// The exit statuses of Lancet's own commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    Rejected = 1,
    Usage = 2,
    Fault = 3,
    Limit = 4,
}

/// A problem with the command or its files, as opposed to one with the user's program.
#[derive(Debug)]
pub enum Trouble {
    Message(String),
    /// Whoever was reading the output has seen enough, as `head` does. That needs no message.
    ClosedPipe,
    /// By the signal with this number.
    Interrupted(u8),
}

impl fmt::Display for Trouble {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Message(message) => message,
            Self::ClosedPipe => "the pipe was closed",
            Self::Interrupted(_) => "interrupted",
        })
    }
}

impl Trouble {
    pub fn tell(self) {
        if let Self::Message(message) = self {
            terminal::error(&message);
        }
    }
}

/// Reads and builds a file, and shows its diagnostics.
pub fn build_file(path: &Path, options: &BuildOptions) -> Result<Build, Trouble> {
    let build = crate::build(&files::display_name(path), files::read(path)?, options);
    terminal::show(build.diagnostics(), build.source());
    Ok(build)
}

/// The same for a file and others that are linked with it.
pub fn build_files(
    first: &Path,
    more: &[PathBuf],
    mut options: BuildOptions,
) -> Result<Build, Trouble> {
    for path in more {
        options = options.link(&files::display_name(path), files::read(path)?);
    }
    build_file(first, &options)
}

pub fn stream_trouble(error: &io::Error) -> Trouble {
    files::trouble("the program's input or output failed", error)
}

/// The word that the command line has for a value.
pub fn word_for(value: &impl ValueEnum) -> String {
    value
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}
