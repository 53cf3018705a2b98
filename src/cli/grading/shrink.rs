//! `lancet shrink`.

use clap::ValueEnum;

use super::compilers::Compilers;
use super::findings;
use super::settings::Settings;
use crate::cli::arguments::ShrinkArguments;
use crate::course::cases::search::{Search, Wanted};
use crate::course::marking::problem_of;
use crate::course::signals;
use crate::grade::case::Case;
use crate::grade::examiner::{Examiner, Failure};
use crate::grade::generate::Language;
use crate::grade::inputs::Trial;
use crate::grade::key::language_of;
use crate::grade::marks::Class;
use crate::grade::oracle::{Hazards, Oracle, Truth};
use crate::grade::shrink::{Effort, shrink_failure};
use crate::host::{Exit, Trouble, files, terminal};
use crate::source::{decode, hints, printable};

/// A course's test may run far longer than any generated program.
const MOST_STEPS: u64 = 50_000_000;

pub fn shrink(arguments: &ShrinkArguments, settings: &Settings) -> Result<Exit, Trouble> {
    signals::watch(arguments.pace.deadline);
    let judge = findings::judge_for(&arguments.machine);
    let case = load(arguments)?;
    let kind = language_of(&case, &judge.build);
    let Some(&language) = Language::value_variants()
        .iter()
        .find(|language| Some(language.kind()) == kind)
    else {
        return Err(Trouble::Message(format!(
            "{} is not in LanCE, While or uPascal",
            case.file_name
        )));
    };
    files::ensure_folder_can_be_made(&arguments.out)?;
    let compilers = Compilers {
        flags: &arguments.compiler_flags,
        settings,
        options: &judge.build,
    };
    compilers.check(false)?;
    let other = arguments
        .reference
        .as_ref()
        .map(|command| compilers.other("reference", command))
        .transpose()?;
    let candidate = compilers
        .only_one()
        .map_err(|failure| Trouble::Message(problem_of(&failure).message))?;
    let oracle = Oracle {
        most_steps: MOST_STEPS,
        other: other.as_ref(),
        ..Oracle::new(language, judge.build.dialect)
    };
    let mut examiner = Examiner::new(&candidate, oracle, &judge);
    examiner.file_name = case.file_name.clone();

    let failure = first_failure(&examiner, &case);
    signals::fail_if_signalled()?;
    let Some(failure) = failure? else {
        files::print(
            printable(&format!("the compiler gets {} right\n", case.file_name)).as_bytes(),
        )?;
        return Ok(Exit::Success);
    };
    let lines = failure.text.lines().count();
    terminal::note(&format!(
        "shrinking {} ({}); Ctrl-C keeps the smallest so far",
        case.file_name,
        failure.problem.class.name()
    ));
    let effort = Effort {
        most_calls: arguments.shrink.into(),
        uses_literals: true,
        allows: &|_| true,
        trusts: &|_| false,
    };
    let small = shrink_failure(&examiner, failure, &effort);
    let stem = arguments.program.file_stem().unwrap_or_default().display();
    let finding = findings::save(&examiner, &small, &arguments.out, &format!("{stem}-small"))?;
    let calls = hints::counted(candidate.compiler.calls(), "call");
    let summary = format!(
        "{} became {}, in {calls} of the compiler",
        hints::counted(lines, "line"),
        small.text.lines().count()
    );
    files::print(
        printable(&format!(
            "FOUND {}\n{}\n{summary}\n",
            finding.path.display(),
            finding.story
        ))
        .as_bytes(),
    )?;
    signals::fail_if_signalled()?;
    Ok(Exit::Rejected)
}

fn load(arguments: &ShrinkArguments) -> Result<Case, Trouble> {
    files::read(&arguments.program)?;
    let mut search = Search::new(Wanted::Sources, []);
    search.add_all(std::slice::from_ref(&arguments.program))?;
    let case = search.found[0].load()?;
    if case.forbids_backward_jumps {
        return Err(Trouble::Message(format!(
            "{} runs under `-j`, so nothing says what a part of it should do",
            case.file_name
        )));
    }
    Ok(case)
}

fn first_failure(examiner: &Examiner<'_>, case: &Case) -> Result<Option<Failure>, Trouble> {
    // The compiler gets the line ends that the file has, since they may be the trouble.
    let text = String::from_utf8(case.text.clone()).unwrap_or_else(|_| decode(&case.text).0);
    let trials = if case.rejection.is_some() {
        None
    } else {
        Some(trials_of(examiner.oracle, case, &text)?)
    };
    let language = Some(examiner.oracle.language.kind());
    if let Err(problem) = examiner
        .student
        .try_trivial_program(&examiner.file_name, language)
    {
        return Err(Trouble::Message(format!(
            "the compiler gives no code for a trivial program\n{}",
            problem.message
        )));
    }
    let failure = match &trials {
        Some(trials) => examiner.examine(&text, trials),
        None if examiner.oracle.error_in(&text).is_none() => {
            return Err(Trouble::Message(format!(
                "{} has a `.reject` file, but Lancet finds no error in it",
                case.file_name
            )));
        }
        None => examiner.examine_refusal(&text),
    };
    match failure.and_then(|failure| examiner.confirm(failure)) {
        Some(failure) if failure.problem.class == Class::NotRun => {
            Err(Trouble::Message(failure.problem.message))
        }
        failure => Ok(failure),
    }
}

/// The program itself need not have one right result, if its files say what it must print. Its parts must have.
fn trials_of(oracle: Oracle<'_>, case: &Case, text: &str) -> Result<Vec<Trial>, Trouble> {
    let model = oracle.model(text);
    let mut trials = Vec::new();
    let mut doubt = String::new();
    for run in &case.runs {
        let (input, _) = decode(&run.input);
        let truth = model
            .as_ref()
            .map_err(String::clone)
            .and_then(|model| Ok(model.run(&input)?));
        match (
            truth,
            run.expected
                .as_ref()
                .filter(|expected| expected.fault.is_none()),
        ) {
            (Ok(truth), _) => trials.push(Trial { input, truth }),
            (Err(reason), Some(expected)) => {
                terminal::note(&format!(
                    "{}: {reason}, so only a part that does not can be kept",
                    run.name
                ));
                let output = decode(&expected.output).0.into_bytes();
                let truth = Truth {
                    output,
                    steps: 250_000,
                    hazards: Hazards::default(),
                    printers: Vec::new(),
                };
                trials.push(Trial { input, truth });
            }
            (Err(reason), None) => doubt = reason,
        }
    }
    if trials.is_empty() {
        let advice = if model.is_err() {
            "; `--reference COMMAND` names a compiler that is right"
        } else {
            ""
        };
        return Err(Trouble::Message(format!(
            "{} has no one right result: {doubt}{advice}",
            case.file_name
        )));
    }
    Ok(trials)
}
