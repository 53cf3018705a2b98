//! `execute`, the uMachine's interpreter, version 2.0DV.

use std::ffi::OsString;
use std::path::Path;

use super::status_of;
use crate::cli::{Trouble, files, terminal};
use crate::{BuildOptions, Kind, RunOptions, Source, Status};

const BANNER: [&str; 3] = [
    "     uMachine  Interpreter     \n",
    " (-*-)  [ L a n c e t ]  (-*-) \n",
    "-------------------------------\n",
];
const FAILED: u8 = 1;
const CANNOT_OPEN: u8 = 2;

const HELP: &str = "Usage: execute FILE

Runs the uCode in FILE on the uMachine. If the current folder has a file vm.config with the line
READ_ANNOTATION 1, each read prints `? ` first.
";

pub fn main(arguments: &[OsString]) -> u8 {
    if let Some(status) = super::answer_question(arguments, HELP) {
        return status;
    }
    let [file] = arguments else {
        terminal::say("correct usage: execute <filename>");
        return FAILED;
    };
    status_of(execute(Path::new(file)), FAILED)
}

fn execute(path: &Path) -> Result<u8, Trouble> {
    let prompt = if wants_prompts()? { "? " } else { "" };
    let bytes = match files::read(path) {
        Ok(bytes) => bytes,
        Err(trouble) => return Ok(status_of(Err(trouble), CANNOT_OPEN)),
    };
    files::print(BANNER.concat().as_bytes())?;
    let build = crate::build(
        &files::display_name(path),
        bytes,
        &BuildOptions::default().kind(Kind::Ucode),
    );
    terminal::show(build.diagnostics(), build.source());
    match build
        .program()
        .map(|program| super::run(program, &RunOptions::default(), prompt))
        .transpose()?
    {
        Some(outcome) if matches!(outcome.status, Status::Halted(_)) => {
            files::print(BANNER.into_iter().rev().collect::<String>().as_bytes()).map(|()| 0)
        }
        _ => Ok(FAILED),
    }
}

/// Reads `vm.config` in the current folder. Its lines are `KEY INTEGER`, and its one key is `READ_ANNOTATION`.
fn wants_prompts() -> Result<bool, Trouble> {
    let Some(config) = files::read(Path::new("vm.config"))
        .ok()
        .and_then(|bytes| Source::new("vm.config", bytes).ok())
    else {
        return files::print(b"No vm.config file included. Using defaults defined in uconfig.c\n")
            .map(|()| false);
    };
    let mut prompts = false;
    for (number, line) in (1..).zip(config.text().lines()) {
        let mut words = line.split_whitespace();
        match (
            words.next(),
            words.next().and_then(|value| value.parse::<i64>().ok()),
        ) {
            (None, _) => {}
            (Some(comment), _) if comment.starts_with('#') => {}
            (Some("READ_ANNOTATION"), Some(value)) => prompts = value != 0,
            (_, Some(_)) => files::print(b"Invalid key\n")?,
            (_, None) => terminal::say(&format!("Syntax error, line {number}")),
        }
    }
    Ok(prompts)
}
