//! A request to stop marking, which every thread can see.
//!
//! Nothing is killed from outside. Each loop that can take long looks here, so that compilers are
//! ended, scratch folders are removed and the finished marks are written.

use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A signal, by its number. Ctrl-C is 2.
    Signal(u8),
    /// The time of `--deadline` has passed.
    Deadline,
}

static REASON: OnceLock<Reason> = OnceLock::new();

/// Only the first request counts.
pub fn request(reason: Reason) {
    let _ = REASON.set(reason);
}

pub fn reason() -> Option<Reason> {
    REASON.get().copied()
}

pub fn is_requested() -> bool {
    reason().is_some()
}

/// What a report says of a case that was not finished.
pub fn excuse() -> &'static str {
    match reason() {
        Some(Reason::Signal(_)) => "marking was interrupted before this was run",
        Some(Reason::Deadline) | None => "there was no time left to run this",
    }
}
