//! `execute`, the uMachine's interpreter, version 2.0DV.

use std::ffi::OsString;
use std::path::Path;

use super::{give_up, status_of};
use crate::host::{Trouble, files, terminal};
use crate::{BuildOptions, Kind, RunOptions, Source, Status};

/// It is printed before a run, and upside down after one that halts.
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
        Err(trouble) => return Ok(give_up(trouble, CANNOT_OPEN)),
    };
    files::print(BANNER.concat().as_bytes())?;

    let options = BuildOptions::default().kind(Kind::Ucode);
    let build = crate::build(&files::display_name(path), bytes, &options);
    terminal::show(build.diagnostics(), build.source());
    let Some(program) = build.program() else {
        return Ok(FAILED);
    };

    let outcome = super::run(program, &RunOptions::default(), prompt)?;
    if !matches!(outcome.status, Status::Halted(_)) {
        return Ok(FAILED);
    }
    let upside_down: String = BANNER.into_iter().rev().collect();
    files::print(upside_down.as_bytes())?;
    Ok(0)
}

/// Obeys `vm.config`. Its lines are `KEY INTEGER`, and its one key is `READ_ANNOTATION`.
fn wants_prompts() -> Result<bool, Trouble> {
    let Some(config) = read_config() else {
        files::print(b"No vm.config file included. Using defaults defined in uconfig.c\n")?;
        return Ok(false);
    };

    let mut prompts = false;
    for (index, line) in config.text().lines().enumerate() {
        let mut words = line.split_whitespace();
        let Some(key) = words.next() else {
            continue;
        };
        if key.starts_with('#') {
            continue;
        }
        match words.next().unwrap_or_default().parse::<i64>() {
            Ok(value) if key == "READ_ANNOTATION" => prompts = value != 0,
            Ok(_) => files::print(b"Invalid key\n")?,
            Err(_) => terminal::say(&format!("Syntax error, line {}", index + 1)),
        }
    }
    Ok(prompts)
}

/// The `vm.config` of the current folder, if there is one that can be read.
fn read_config() -> Option<Source> {
    let bytes = files::read(Path::new("vm.config")).ok()?;
    Source::new("vm.config", bytes).ok()
}
