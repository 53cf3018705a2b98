//! What one call of a compiler did, before anything is made of it.

use std::time::Duration;

use crate::source::MAX_SOURCE_BYTES;

/// The most that a compiler may print and write, all told.
pub const MOST_WRITTEN_BYTES: u64 = MAX_SOURCE_BYTES as u64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It ended by itself, with this status.
    Exited(i32),
    /// A signal killed it, as the system words that.
    Crashed(String),
    /// It was still running at this limit.
    OutOfTime(Duration),
    /// It wrote more than [`MOST_WRITTEN_BYTES`].
    OutOfRoom,
    /// Marking was asked to stop.
    Stopped,
    /// It could not be started, for this reason.
    NotStarted(String),
}

impl Ending {
    /// "failed (exit status: 1)": the rest of a sentence about the program.
    pub fn describe(&self) -> String {
        match self {
            Self::Exited(0) => "ended with status 0".to_owned(),
            Self::Exited(status) => format!("failed (exit status: {status})"),
            Self::Crashed(cause) => format!("crashed ({cause})"),
            Self::OutOfTime(limit) => format!("was still running after {limit:?}"),
            Self::OutOfRoom => format!("wrote more than {} MiB", MOST_WRITTEN_BYTES >> 20),
            Self::Stopped => "was stopped".to_owned(),
            Self::NotStarted(reason) => format!("could not be started: {reason}"),
        }
    }
}

pub struct Attempt {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The files that it made or changed.
    pub files: Vec<Written>,
    /// The name that the source had for it, which is not always the case's own.
    pub source_name: String,
}

impl Attempt {
    pub fn not_started(reason: String) -> Self {
        Self {
            ending: Ending::NotStarted(reason),
            stdout: Vec::new(),
            stderr: Vec::new(),
            files: Vec::new(),
            source_name: String::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Written {
    /// From the folder that the compiler ran in, with `/` between its parts.
    pub name: String,
    pub bytes: Vec<u8>,
}
