//! `lancet compare`.

use std::path::Path;

use super::compilers::Compilers;
use super::settings::Settings;
use crate::cli::arguments::CompareArguments;
use crate::course::marking::problem_of;
use crate::course::signals;
use crate::grade::candidate::Task;
use crate::grade::compare::Comparison;
use crate::grade::compilation::first_error;
use crate::grade::judge::Judge;
use crate::grade::key::accepted_by;
use crate::grade::runner::Runner;
use crate::host::{Exit, Trouble, files};
use crate::source::{hints, printable};
use crate::{BuildOptions, Kind, Program, RunOptions, build};

pub fn compare(arguments: &CompareArguments, settings: &Settings) -> Result<Exit, Trouble> {
    signals::watch(arguments.pace.deadline);
    let options = arguments.machine.options();
    let right = built_by_lancet(
        &arguments.right,
        &BuildOptions {
            target: None,
            ..options.clone()
        },
    )?;
    let left = left_program(
        arguments,
        &Compilers {
            flags: &arguments.compiler_flags,
            settings,
            options: &options,
        },
    )?;
    let runner = Runner {
        options: RunOptions::default().max_steps(arguments.right_steps),
        ..Runner::default()
    };
    let judge = Judge {
        build: options,
        runner,
        spellings: arguments.machine.allow.clone(),
    };
    let tally = Comparison {
        left: &left,
        right: &right,
        judge: &judge,
    }
    .run(arguments.inputs as usize, arguments.seed);
    signals::fail_if_signalled()?;

    let right_name = files::display_name(&arguments.right);
    if let Some((input, problem)) = &tally.difference {
        let input = if input.is_empty() {
            "no input".to_owned()
        } else {
            format!("the input {}", input.trim_end().replace('\n', " "))
        };
        let text = format!(
            "They differ on {input}\n{}\nWhat is expected is what {right_name} does\n",
            problem.message
        );
        files::print(printable(&text).as_bytes())?;
        return Ok(Exit::Rejected);
    }
    if tally.agreed == 0 {
        return Err(Trouble::Message(format!(
            "nothing was compared: {right_name} faulted or did not end on every input"
        )));
    }
    let mut text = format!("They agree on {}", hints::counted(tally.agreed, "input"));
    if tally.passed_over > 0 {
        text += &format!(
            "; {} passed over, on which {right_name} faults or does not end",
            tally.passed_over
        );
    }
    files::print(printable(&(text + "\n")).as_bytes())?;
    Ok(Exit::Success)
}

fn left_program(
    arguments: &CompareArguments,
    compilers: &Compilers<'_>,
) -> Result<Program, Trouble> {
    let bytes = files::read(&arguments.program)?;
    let language = Kind::of_name(&arguments.program);
    let is_code =
        language.is_some_and(|kind| !kind.is_source()) || Kind::of_object(&bytes).is_some();
    if !compilers.is_described() || is_code {
        return built_from(&arguments.program, &bytes, compilers.options);
    }
    compilers.check(false)?;
    let compiler = compilers
        .only_one()
        .map_err(|failure| Trouble::Message(problem_of(&failure).message))?;
    let file_name = files::display_name(&arguments.program);
    let program = accepted_by(
        &compiler,
        Task {
            file_name: &file_name,
            text: &bytes,
            language,
        },
    );
    signals::fail_if_signalled()?;
    program.map_err(|problem| {
        Trouble::Message(format!(
            "there is no code for {file_name}\n{}",
            problem.message
        ))
    })
}

fn built_by_lancet(path: &Path, options: &BuildOptions) -> Result<Program, Trouble> {
    built_from(path, &files::read(path)?, options)
}

fn built_from(path: &Path, bytes: &[u8], options: &BuildOptions) -> Result<Program, Trouble> {
    let name = files::display_name(path);
    let built = build(&name, bytes, options);
    built.program().cloned().ok_or_else(|| {
        Trouble::Message(format!(
            "there is no code for {name}\n{}",
            first_error(&built)
        ))
    })
}
