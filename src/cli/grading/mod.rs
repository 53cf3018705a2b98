//! The commands that examine a student's compiler, and what they share.

pub mod autograder;
mod cards;
mod compare;
mod compilers;
mod findings;
mod fuzz;
mod report_files;
mod settings;
mod shrink;
mod test;

use std::ffi::OsString;

use super::arguments::Command;
use crate::host::{Exit, Trouble};

/// Takes the words again, since `lancet.toml` may add to them.
pub fn main(words: &[OsString]) -> Result<Exit, Trouble> {
    let (command, settings) = settings::read(words)?;
    match command {
        Command::Test(arguments) => test::test(&arguments, &settings),
        Command::Fuzz(arguments) => fuzz::fuzz(&arguments, &settings),
        Command::Shrink(arguments) => shrink::shrink(&arguments, &settings),
        Command::Compare(arguments) => compare::compare(&arguments, &settings),
        _ => unreachable!("no other command comes here"),
    }
}
