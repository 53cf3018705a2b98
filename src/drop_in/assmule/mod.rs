//! `assmule` 2.7, Bristol's assembler and emulator for Jouette.

mod cells;
mod listings;
mod options;
mod types;
mod watcher;

use std::ffi::OsString;
use std::io;
use std::sync::Arc;

use self::options::Options;
use self::watcher::Watcher;
use super::{VERSION, give_up};
use crate::engine::Executor;
use crate::host::{Exit, Trouble, build_file, files, stdin, stream_trouble};
use crate::machine::Console;
use crate::machine::jouette::{Image, Jouette};
use crate::{BuildOptions, Engine, Kind, Outcome, Program, Status};

pub fn main(arguments: &[OsString]) -> u8 {
    if let Some(status) = super::answer_question(arguments, options::USAGE) {
        return status;
    }
    match obey(arguments) {
        Ok(exit) => exit as u8,
        Err(trouble) => give_up(trouble, Exit::Usage as u8),
    }
}

fn obey(arguments: &[OsString]) -> Result<Exit, Trouble> {
    let Some(options) = Options::parse(arguments) else {
        files::print(options::USAGE.as_bytes())?;
        return Ok(Exit::Usage);
    };
    assemble_and_run(&options)
}

fn assemble_and_run(options: &Options<'_>) -> Result<Exit, Trouble> {
    let banner =
        format!("ASS/MULE - ASSembler/eMUlator for Language Engineering - Lancet {VERSION}\n");
    announce(banner.as_bytes(), options)?;

    let build = build_file(options.file, &BuildOptions::default().kind(Kind::Jouette))?;
    announce_stage("ASSEMBLY BEGINS", options)?;
    let Some(program) = build.program() else {
        return Ok(Exit::Rejected);
    };
    let image = program
        .image::<Image>()
        .expect("it was built as Jouette's assembly");
    files::print(listings::chosen(&image, options).as_bytes())?;
    announce_stage("ASSEMBLY ENDS", options)?;

    announce_stage("EXECUTION BEGINS", options)?;
    let machine = Jouette::load(Arc::clone(&image));
    let result = stdin::with_console(&mut io::stdin(), "", |console| {
        run(console, program, machine, options)
    });
    let outcome = result.map_err(|error| stream_trouble(&error))?;
    super::explain(&outcome, program);
    if !matches!(outcome.status, Status::Halted(_)) {
        return Ok(Exit::Fault);
    }
    announce_stage("EXECUTION ENDS", options)?;

    let mut statistics = "STATISTICS:\n".to_owned();
    statistics += &format!("  {} instructions generated\n", image.code.len());
    statistics += &format!("  {} registers used\n", image.registers.len());
    statistics += &format!("  {} instructions executed\n", outcome.executed);
    announce(statistics.as_bytes(), options)?;
    Ok(Exit::Success)
}

/// Prints something that `-m` leaves out.
fn announce(text: &[u8], options: &Options<'_>) -> Result<(), Trouble> {
    if options.marking {
        return Ok(());
    }
    files::print(text)
}

/// Prints a line such as `---test1.ass ASSEMBLY BEGINS`, with the path exactly as it was given.
fn announce_stage(stage: &str, options: &Options<'_>) -> Result<(), Trouble> {
    let path = options.file.as_os_str().as_encoded_bytes();
    let line = [b"---", path, b" ", stage.as_bytes(), b"\n"].concat();
    announce(&line, options)
}

fn run(
    console: &mut Console<'_>,
    program: &Program,
    mut machine: Jouette,
    options: &Options<'_>,
) -> io::Result<Outcome> {
    // There is no limit on steps. What is missing from the budget afterwards is their count.
    let mut budget = u64::MAX;
    let result = if options.trace.is_some() || options.checks_types || options.no_backward_jumps {
        Watcher::new(&mut machine, console, options).run(&mut budget)
    } else {
        Executor::new(Engine::Auto).run(&mut machine, console, &mut budget)
    };
    if machine.line_is_open {
        console.write(b"\n")?;
    }
    program.conclude(&machine, console, result, u64::MAX - budget)
}
