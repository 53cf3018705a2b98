//! `lancet test`.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::arguments::TestArguments;
use super::cases::{self, CaseFiles};
use super::{Exit, Trouble, files, terminal};
use crate::grade::case::{Case, Run};
use crate::grade::compiler::Compiler;
use crate::grade::judge::{Class, Judge, Mark, line_of_first_error};
use crate::grade::reports::{self, Sheet};
use crate::source::{Listing, hints, printable};
use crate::{Kind, RunOptions};

pub fn test(arguments: &TestArguments) -> Result<Exit, Trouble> {
    let compiler = arguments
        .compiler
        .as_deref()
        .map(|command| Compiler::new(command, arguments.timeout))
        .transpose()
        .map_err(Trouble::Message)?;
    let judge = Judge {
        build: arguments.flags.options(),
        run: RunOptions { engine: arguments.engine, max_steps: Some(arguments.max_steps) },
    };
    let cases = find_cases(arguments)?;
    if cases.is_empty() {
        terminal::error("no case was found: a case is a program with a `.out`, `.fault` or `.reject` file beside it");
        return Ok(Exit::Rejected);
    }
    terminal::catch_interrupt();
    let marking = Marking { judge, cases, compiler, progress: terminal::progress_bar() };
    let sheets = match &arguments.submissions {
        _ if arguments.bless => return marking.bless(),
        Some(folder) => marking.mark_class(folder)?,
        None => vec![marking.mark_all(arguments)?],
    };
    marking.progress.finish_and_clear();
    terminal::stop_if_interrupted()?;
    // The reports matter more than the screen, which may be a closed pipe.
    write_reports(&sheets, arguments)?;
    let shown = if arguments.submissions.is_some() {
        class_table(&sheets, &arguments.csv)
    } else {
        failures_and_total(&sheets[0])
    };
    files::print(printable(&shown).as_bytes())?;
    Ok(if sheets.iter().all(|sheet| sheet.failed() == 0) { Exit::Success } else { Exit::Rejected })
}

fn find_cases(arguments: &TestArguments) -> Result<Vec<CaseFiles>, Trouble> {
    let mut passed_over = 0;
    let found = cases::find(&arguments.paths, |case| {
        let is_wanted = match arguments.compiler {
            Some(_) => Kind::of_name(&case.program).is_some_and(Kind::is_source),
            None => arguments.bless || case.has_expectations(),
        };
        passed_over += usize::from(!is_wanted || case.has_arguments());
        is_wanted && !case.has_arguments()
    })?;
    if passed_over > 0 {
        let flaw = if arguments.compiler.is_some() { "in assembly" } else { "with no expected files" };
        terminal::say(&format!(
            "passing over {} {flaw}, or with a `.args` file",
            hints::counted(passed_over, "program")
        ));
    }
    Ok(found)
}

struct Marking {
    judge: Judge,
    cases: Vec<CaseFiles>,
    compiler: Option<Compiler>,
    progress: ProgressBar,
}

impl Marking {
    fn mark_all(&self, arguments: &TestArguments) -> Result<Sheet, Trouble> {
        self.progress.set_length(self.cases.len() as u64);
        let unmarked = |case| fail_all(case, "there was no time left to run this");
        // The marks so far, and when Gradescope's file is next to be brought up to date.
        let state = Mutex::new((Vec::from_iter(self.cases.iter().map(unmarked)), Instant::now()));
        let save = |(marks, due): &mut (Vec<Vec<Mark>>, Instant)| {
            let Some(path) = arguments.gradescope.as_ref().filter(|_| Instant::now() >= *due) else { return Ok(()) };
            let start = Instant::now();
            write_json(path, &Sheet { name: String::new(), marks: marks.concat() }.gradescope(arguments.max_steps))?;
            // A long file is rewritten less often, so that this never takes much of the time.
            *due = if marks.len() > 200 { start + 10 * start.elapsed().max(Duration::from_millis(10)) } else { start };
            Ok(())
        };
        save(&mut state.lock().expect("no thread panics"))?;
        self.cases.iter().enumerate().par_bridge().try_for_each(|(index, case)| {
            terminal::stop_if_interrupted()?;
            let marks = match self.compiler.as_ref().map(|compiler| compiler.workspace(None)).transpose() {
                Ok(workspace) => self.mark(case, |loaded| self.judge.mark(loaded, workspace.as_ref())),
                Err(error) => fail_all(case, &format!("cannot make a scratch folder: {error}")),
            };
            let mut state = state.lock().expect("no thread panics");
            state.0[index] = marks;
            save(&mut state)
        })?;
        Ok(Sheet {
            name: "lancet".to_owned(),
            marks: state.into_inner().expect("no thread panics").0.into_iter().flatten().collect(),
        })
    }

    /// Submissions are marked side by side, each in its own copy.
    fn mark_class(&self, folder: &Path) -> Result<Vec<Sheet>, Trouble> {
        let submissions: Vec<PathBuf> = cases::entries(folder)?.into_iter().filter(|path| path.is_dir()).collect();
        let Some(compiler) = self.compiler.as_ref().filter(|_| !submissions.is_empty()) else {
            return Err(Trouble::Message(format!("{} has no folder for any submission", folder.display())));
        };
        self.progress.set_length((self.cases.len() * submissions.len()) as u64);
        let mark_one = |submission: &PathBuf| {
            let workspace = compiler.workspace(Some(submission));
            let mark = |case| match &workspace {
                Ok(workspace) => self.mark(case, |loaded| self.judge.mark(loaded, Some(workspace))),
                Err(error) => fail_all(case, &format!("cannot copy the submission: {error}")),
            };
            let marks =
                self.cases.iter().take_while(|_| terminal::stop_if_interrupted().is_ok()).flat_map(mark).collect();
            Sheet { name: submission.file_name().unwrap_or_default().display().to_string(), marks }
        };
        Ok(submissions.par_iter().with_max_len(1).map(mark_one).collect())
    }

    fn mark(&self, case: &CaseFiles, judge: impl FnOnce(&Case) -> Vec<Mark>) -> Vec<Mark> {
        let marks = case.load().map_or_else(|trouble| fail_all(case, &trouble.to_string()), |loaded| judge(&loaded));
        self.progress.inc(1);
        marks
    }

    /// Writes down what Lancet does with each program as what is expected of it.
    fn bless(&self) -> Result<Exit, Trouble> {
        let bless_one = |case: &CaseFiles| -> Result<(), Trouble> {
            terminal::stop_if_interrupted()?;
            let loaded = case.load()?;
            let build = crate::build(&loaded.file_name, &loaded.text, &self.judge.build);
            let observe =
                |run: &Run| build.program().map(|program| self.judge.observe(program, &run.input)).transpose();
            let results: Result<Vec<_>, _> = loaded.runs.iter().map(observe).collect();
            let results = results.map_err(|problem| {
                Trouble::Message(format!("cannot bless {}\n{}", loaded.file_name, problem.message))
            })?;
            for (run, result) in case.runs().iter().zip(results) {
                let expected = result.map(|(expected, _)| expected);
                case.put(&format!("{run}out"), expected.as_ref().map(|expected| &expected.output[..]))?;
                case.put(
                    &format!("{run}fault"),
                    expected.and_then(|expected| Some(expected.fault? + "\n")).as_deref().map(str::as_bytes),
                )?;
            }
            case.put(
                "reject",
                line_of_first_error(&build).map(|line| format!("{line}\n")).as_deref().map(str::as_bytes),
            )
        };
        let troubles: Vec<Trouble> = self.cases.par_iter().filter_map(|case| bless_one(case).err()).collect();
        terminal::stop_if_interrupted()?;
        let (blessed, exit) =
            (self.cases.len() - troubles.len(), if troubles.is_empty() { Exit::Success } else { Exit::Rejected });
        troubles.into_iter().for_each(Trouble::tell);
        files::print(format!("blessed {}\n", hints::counted(blessed, "program")).as_bytes()).and(Ok(exit))
    }
}

fn fail_all(case: &CaseFiles, message: &str) -> Vec<Mark> {
    let mark = |run: &String| {
        Mark::unmarked(case.name_of(run), case.points_of(run).unwrap_or(1.0), Class::NotRun.because(message))
    };
    case.runs().iter().map(mark).collect()
}

fn write_reports(sheets: &[Sheet], arguments: &TestArguments) -> Result<(), Trouble> {
    let is_class = arguments.submissions.is_some();
    if let Some(path) = &arguments.gradescope {
        write_json(path, &sheets[0].gradescope(arguments.max_steps))?;
    }
    if let Some(path) = &arguments.json {
        write_json(
            path,
            &if is_class {
                serde_json::json!({"submissions": Vec::from_iter(sheets.iter().map(Sheet::json))})
            } else {
                sheets[0].json()
            },
        )?;
    }
    if let Some(path) = &arguments.junit {
        files::write(path, reports::junit(sheets).as_bytes())?;
    }
    if is_class { files::write(&arguments.csv, &reports::csv(sheets)) } else { Ok(()) }
}

fn write_json(path: &Path, value: &serde_json::Value) -> Result<(), Trouble> {
    files::write(path, format!("{value:#}\n").as_bytes())
}

fn failures_and_total(sheet: &Sheet) -> String {
    let failure = |mark: &Mark| Some(format!("FAILED {}\n{}\n\n", mark.name, mark.problem.as_ref()?.message));
    let cost = match sheet.executed() {
        (_, 0) => String::new(),
        (own, reference) => format!("; {own} instructions executed, where the reference takes {reference}"),
    };
    format!(
        "{}{} passed, {} failed{cost}\n",
        String::from_iter(sheet.marks.iter().filter_map(failure)),
        sheet.passed(),
        sheet.failed()
    )
}

fn class_table(sheets: &[Sheet], csv: &Path) -> String {
    let rows: Vec<_> = reports::summary(sheets).into_iter().map(|cells| (None, cells)).collect();
    format!("{}\nEach case's score is in {}\n", Listing::table(&rows), csv.display())
}
