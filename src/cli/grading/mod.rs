//! The commands that examine a student's compiler, and what they share.

mod bless;
mod cards;
mod cases;
mod compare;
mod compilers;
mod evidence;
mod findings;
mod fuzz;
mod marking;
mod progress;
mod report_files;
mod settings;
mod shrink;
mod signals;
mod test;

use std::ffi::OsString;

use super::arguments::Command;
use super::{Exit, Trouble};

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
