//! `lancet test`.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::compilers::{self, Compilers};
use super::report_files::ReportFiles;
use super::settings::Settings;
use crate::cli::arguments::TestArguments;
use crate::course::bless::Blessing;
use crate::course::cases::CaseFiles;
use crate::course::cases::search::{Search, Wanted};
use crate::course::evidence::Evidence;
use crate::course::marking::{Board, Marking, Turn};
use crate::course::progress::Progress;
use crate::course::signals;
use crate::grade::judge::Judge;
use crate::grade::key::Reference;
use crate::grade::marks::{Class, Mark, Sheet};
use crate::grade::reports::spreadsheet;
use crate::grade::runner::Runner;
use crate::grade::{jobs, stop};
use crate::host::{Exit, Trouble, files, origin, terminal};
use crate::pipeline::Reach;
use crate::source::{Listing, hints, printable};
use crate::{Kind, RunOptions};

pub fn test(arguments: &TestArguments, settings: &Settings) -> Result<Exit, Trouble> {
    signals::watch(arguments.pace.deadline);
    let mut judge = judge_for(arguments);
    let mut with_libraries = judge.build.clone();
    for path in &arguments.link {
        with_libraries = with_libraries.link(&files::display_name(path), files::read(path)?);
    }
    let compilers = Compilers {
        flags: &arguments.compiler_flags,
        settings,
        options: &with_libraries,
    };
    let has_student = compilers.is_described() || arguments.submissions.is_some();
    if has_student {
        compilers.check(arguments.submissions.is_some())?;
    } else if arguments.reference.is_none() {
        // With no compiler, it is the cases themselves that are assembly.
        judge.build = with_libraries.clone();
    }
    let other = arguments
        .reference
        .as_ref()
        .map(|command| compilers.other("reference", command))
        .transpose()?;
    let mut cases = find_cases(arguments, settings, has_student)?;
    match (&arguments.source, &mut cases[..]) {
        (None, _) | (_, []) => {}
        (Some(path), [only]) if !has_student => only.source = Some(origin::read(path)?),
        (Some(_), _) => {
            let message =
                "`--source` goes with one case in assembly; the others' are found beside them";
            return Err(Trouble::Message(message.to_owned()));
        }
    }
    if cases.is_empty() {
        terminal::error(
            "no case was found: a case is a program with a `.out`, `.fault` or `.reject` file beside it",
        );
        return Ok(Exit::Rejected);
    }
    if arguments.bless {
        return Blessing {
            judge: &judge,
            reference: other.as_ref(),
        }
        .bless_all(&cases, arguments.pace.jobs());
    }

    let submissions = arguments
        .submissions
        .as_deref()
        .map(compilers::submissions_in)
        .transpose()?;
    let compilations = cases.len() * submissions.as_ref().map_or(1, Vec::len);
    let reports = ReportFiles::new(arguments);
    reports.check(&cases, settings.file.as_ref())?;
    let evidence = Evidence::new(
        arguments.logs.as_ref(),
        arguments.html.is_some(),
        compilations,
    )?;
    let progress = Progress::new(compilations, "cases");
    let reference = match &other {
        Some(other) => Reference::Other(other),
        None if has_student => Reference::Lancet,
        None => Reference::Nobody,
    };
    let marking = Marking {
        judge: &judge,
        cases: &cases,
        reference,
        keys: Vec::new(),
        evidence: &evidence,
        progress: &progress,
    };
    let sheets = match &submissions {
        Some(submissions) => mark_class(marking, submissions, &compilers, arguments.pace.jobs()),
        None => vec![mark_one(
            &marking,
            has_student.then_some(&compilers),
            &reports,
            arguments.pace.jobs(),
        )],
    };
    progress.finish();

    // The reports matter more than the screen, which may be a closed pipe. And each may stand in for the other.
    let written = reports.write(&sheets, &evidence).and(evidence.finish());
    let shown = match submissions {
        Some(_) => class_table(&sheets, arguments.max_steps, reports.csv()),
        None if has_student => {
            failures_and_total(&sheets[0], shrink_hint(&sheets[0], &cases, settings))
        }
        None => failures_and_total(&sheets[0], None),
    };
    let printed = files::print(printable(&shown).as_bytes());
    written?;
    signals::fail_if_signalled()?;
    printed?;
    Ok(if sheets.iter().all(|sheet| sheet.failed() == 0) {
        Exit::Success
    } else {
        Exit::Rejected
    })
}

fn judge_for(arguments: &TestArguments) -> Judge {
    let options = RunOptions::default()
        .engine(arguments.engine)
        .max_steps(arguments.max_steps);
    let mut build = arguments.flags.options();
    build.includes = Some(files::includes(Reach::OwnFolder));
    Judge {
        build,
        runner: Runner {
            options,
            checks: arguments.check,
            forbids_backward_jumps: false,
        },
        spellings: arguments.allow.clone(),
    }
}

pub fn find_cases(
    arguments: &TestArguments,
    settings: &Settings,
    has_student: bool,
) -> Result<Vec<CaseFiles>, Trouble> {
    let paths = if arguments.cases.is_empty() {
        &settings.cases
    } else {
        &arguments.cases
    };
    if paths.is_empty() {
        return Err(Trouble::Message(
            "name the cases, as in `lancet test cases`; no lancet.toml was found".to_owned(),
        ));
    }
    let wanted = match (
        arguments.bless,
        has_student || arguments.reference.is_some(),
    ) {
        (false, false) => Wanted::WithExpectations,
        (true, false) => Wanted::All,
        (false, true) => Wanted::Sources,
        (true, true) => Wanted::SourcesToBless,
    };
    let excluded = [
        &arguments.submissions,
        &arguments.logs,
        &settings.submissions,
    ];
    let mut search = Search::new(wanted, excluded.into_iter().flatten());
    search.add_all(paths)?;
    if search.passed_over > 0 {
        let flaw = if wanted == Wanted::WithExpectations {
            "with no expected files"
        } else {
            "in assembly"
        };
        let count = hints::counted(search.passed_over, "program");
        terminal::say(&format!(
            "passing over {count} {flaw}, or with a `.args` file that has more than `-j`"
        ));
    }
    for case in &mut search.found {
        case.out_has_exit_code = arguments.out_has_exit_code;
    }
    Ok(search.found)
}

/// Marks one student's compiler, or else Lancet's.
fn mark_one(
    marking: &Marking<'_>,
    student: Option<&Compilers<'_>>,
    reports: &ReportFiles,
    jobs: usize,
) -> Sheet {
    let board = Board::new("", marking.cases);
    let update = || reports.update(&board, marking.cases);
    update();
    let turn = Turn {
        board: &board,
        jobs,
        after_each: &update,
    };
    match student {
        Some(compilers) => marking.mark_student(&turn, compilers.only_one()),
        None => marking.mark_lancet(&turn),
    }
}

/// Submissions are marked side by side. If there are fewer of them than jobs, so are the cases of each.
fn mark_class(
    mut marking: Marking<'_>,
    submissions: &[PathBuf],
    compilers: &Compilers<'_>,
    jobs: usize,
) -> Vec<Sheet> {
    marking.keys.resize_with(marking.cases.len(), OnceLock::new);
    let jobs_for_each = (jobs / submissions.len()).max(1);
    jobs::map(jobs, submissions, |folder| {
        let board = Board::new(&compilers::name_of(folder), marking.cases);
        if stop::is_requested() {
            return board.sheet(marking.cases);
        }
        let turn = Turn {
            board: &board,
            jobs: jobs_for_each,
            after_each: &|| (),
        };
        let sheet = marking.mark_student(&turn, compilers.of_submission(folder));
        if !stop::is_requested() {
            marking.progress.note(&format!(
                "marked {}: {} passed, {} failed",
                sheet.name,
                sheet.passed(),
                sheet.failed()
            ));
        }
        sheet
    })
}

/// The command that cuts down the first failure which can be, with the options that were typed for this one.
fn shrink_hint(sheet: &Sheet, cases: &[CaseFiles], settings: &Settings) -> Option<String> {
    let programs = cases
        .iter()
        .flat_map(|case| case.runs().into_iter().map(|_| &case.program));
    let can_shrink = |mark: &Mark| {
        mark.problem
            .as_ref()
            .is_some_and(|problem| problem.class != Class::NotRun)
    };
    let is_source = |program: &Path| Kind::of_name(program).is_some_and(Kind::is_source);
    let (_, program) = sheet
        .marks
        .iter()
        .zip(programs)
        .find(|(mark, program)| can_shrink(mark) && is_source(program))?;
    let mut words = vec![
        "lancet".to_owned(),
        "shrink".to_owned(),
        program.display().to_string(),
    ];
    words.extend(settings.typed_for("shrink"));
    Some(format!(
        "To cut a failing program down to a few lines: {}\n\n",
        shell_words::join(words)
    ))
}

fn failures_and_total(sheet: &Sheet, hint: Option<String>) -> String {
    let mut text = String::new();
    let mut unfinished = 0;
    if let Some(failure) = &sheet.set_up_failure {
        text += &format!("NOT RUN\n{}\n\n", failure.message);
    }
    for mark in sheet
        .marks
        .iter()
        .filter(|_| sheet.set_up_failure.is_none())
    {
        match &mark.problem {
            Some(problem) if problem.message == stop::excuse() => unfinished += 1,
            Some(problem) => text += &format!("FAILED {}\n{}\n\n", mark.name, problem.message),
            None => {}
        }
    }
    if unfinished > 0 {
        text += &format!(
            "NOT RUN {}\n{}\n\n",
            hints::counted(unfinished, "case"),
            stop::excuse()
        );
    }
    text += &hint.unwrap_or_default();
    text += &format!("{} passed, {} failed", sheet.passed(), sheet.failed());
    if sheet.reference_executed() > 0 {
        let own = sheet.executed();
        text += &format!(
            "; {own} instructions executed, where the reference takes {}",
            sheet.reference_executed()
        );
    }
    text + "\n"
}

fn class_table(sheets: &[Sheet], step_limit: u64, csv: Option<&Path>) -> String {
    let mut rows = vec![(None, spreadsheet::SUMMARY_HEADING.map(String::from))];
    rows.extend(
        sheets
            .iter()
            .map(|sheet| (None, spreadsheet::summary(sheet, step_limit))),
    );
    let mut text = format!("{}\n", Listing::table(&rows));
    for sheet in sheets {
        if let Some(reason) = sheet.reason() {
            text += &format!(
                "{} scored nothing: {reason}\n",
                spreadsheet::in_one_line(&sheet.name)
            );
        }
    }
    let is_unfinished = |sheet: &&Sheet| {
        sheet
            .marks
            .iter()
            .flat_map(|mark| &mark.problem)
            .any(|problem| problem.message == stop::excuse())
    };
    let unfinished = sheets.iter().filter(is_unfinished).count();
    if unfinished > 0 {
        text += &format!(
            "Marking stopped early, with {} unfinished\n",
            hints::counted(unfinished, "submission")
        );
    }
    if sheets.iter().any(|sheet| sheet.failed() > 0) {
        text +=
            &format!("In `executed`, a run that failed counts as the step limit, {step_limit}\n");
    }
    if let Some(csv) = csv {
        text += &format!("Each case's score is in {}\n", csv.display());
    }
    text
}
