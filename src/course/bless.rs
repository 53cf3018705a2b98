//! `lancet test --bless`: writes down what each program does as what is expected of it.

use super::cases::{CaseFiles, sysy};
use super::signals;
use crate::Program;
use crate::grade::candidate::{Candidate, Task};
use crate::grade::case::{Case, Expected};
use crate::grade::comparison::readings;
use crate::grade::compilation::first_error;
use crate::grade::judge::{Judge, line_of_first_error};
use crate::grade::key::{accepted_by, build_with_lancet, language_of};
use crate::grade::marks::Class;
use crate::grade::runner::Runner;
use crate::grade::{jobs, stop};
use crate::host::{Exit, Trouble, files, terminal};
use crate::source::hints;

pub struct Blessing<'a> {
    pub judge: &'a Judge,
    /// Without this, it is Lancet's own compiler that is right.
    pub reference: Option<&'a Candidate>,
}

enum Verdict {
    Accepted(Box<Program>),
    Refused { line: Option<usize>, reason: String },
}

impl Blessing<'_> {
    pub fn bless_all(&self, cases: &[CaseFiles], jobs: usize) -> Result<Exit, Trouble> {
        let mut blessed = 0;
        let results = jobs::map(jobs, cases, |case| self.bless(case));
        signals::fail_if_signalled()?;
        for result in results {
            match result {
                Ok(remarks) => {
                    blessed += 1;
                    for remark in remarks {
                        terminal::note(&remark);
                    }
                }
                Err(trouble) => trouble.tell(),
            }
        }
        files::print(format!("blessed {}\n", hints::counted(blessed, "program")).as_bytes())?;
        Ok(if blessed == cases.len() {
            Exit::Success
        } else {
            Exit::Rejected
        })
    }

    /// Gives a remark for each thing that it did which the user may not have meant.
    fn bless(&self, files: &CaseFiles) -> Result<Vec<String>, Trouble> {
        let case = files.load()?;
        let cannot =
            |reason: &str| Trouble::Message(format!("cannot bless {}\n{reason}", case.file_name));
        if stop::is_requested() {
            return Err(cannot(stop::excuse()));
        }
        let program = match self.compile(&case).map_err(|reason| cannot(&reason))? {
            Verdict::Accepted(program) => program,
            Verdict::Refused { line, reason } => return record_refusal(files, line, &reason),
        };
        // Nothing is written until every run has ended well.
        let runner = Runner {
            forbids_backward_jumps: case.forbids_backward_jumps,
            checks: false,
            ..self.judge.runner.clone()
        };
        let mut results = Vec::new();
        for run in files.runs_if_accepted() {
            let observation = runner
                .observe(&program, &files.input_of(&run)?)
                .map_err(|problem| cannot(&problem.message))?;
            results.push((run, observation.expected));
        }
        let mut remarks = Vec::new();
        for (run, mut expected) in results {
            if files.out_has_exit_code {
                sysy::add_exit_code(&mut expected);
            }
            record_run(files, &run, expected, &mut remarks)?;
        }
        put(files, "reject", None, &mut remarks)?;
        Ok(remarks)
    }

    fn compile(&self, case: &Case) -> Result<Verdict, String> {
        let Some(reference) = self.reference else {
            let built = build_with_lancet(case, &self.judge.build);
            return Ok(match built.program() {
                Some(program) => Verdict::Accepted(Box::new(program.clone())),
                None => Verdict::Refused {
                    line: line_of_first_error(&built),
                    reason: first_error(&built),
                },
            });
        };
        let task = Task {
            file_name: &case.file_name,
            text: &case.text,
            language: language_of(case, &self.judge.build),
        };
        match accepted_by(reference, task) {
            Ok(program) => Ok(Verdict::Accepted(Box::new(program))),
            Err(problem) if matches!(problem.class, Class::Refused | Class::BadAssembly) => {
                // A command that is merely wrong refuses everything.
                if !reference.has_accepted_a_program()
                    && reference
                        .try_trivial_program(task.file_name, task.language)
                        .is_err()
                {
                    return Err(format!(
                        "the reference has accepted no program\n{}",
                        problem.message
                    ));
                }
                reference
                    .check_refusal(task, &reference.compile(task))
                    .map_err(|_| problem.message.clone())?;
                Ok(Verdict::Refused {
                    line: None,
                    reason: problem.in_one_line(),
                })
            }
            Err(problem) => Err(problem.message),
        }
    }
}

/// The files of its runs are left as they are, since the error may be a slip that will soon be mended.
fn record_refusal(
    files: &CaseFiles,
    line: Option<usize>,
    reason: &str,
) -> Result<Vec<String>, Trouble> {
    let contents = line.map(|line| format!("{line}\n")).unwrap_or_default();
    files::write(&files.path_of("reject"), contents.as_bytes())?;
    let headline = reason.lines().next().unwrap_or_default();
    let place = line
        .map(|line| format!(" at line {line}"))
        .unwrap_or_default();
    Ok(vec![format!(
        "recorded {} as refused{place}: {}",
        files.program.display(),
        headline.trim_start_matches("error: ")
    )])
}

fn record_run(
    files: &CaseFiles,
    run: &str,
    expected: Expected,
    remarks: &mut Vec<String>,
) -> Result<(), Trouble> {
    let ending = format!("{run}out");
    // A file that already says so keeps its line ends and its encoding.
    if !files
        .read(&ending)?
        .is_some_and(|saved| readings(&saved).contains(&expected.output))
    {
        files::write(&files.path_of(&ending), &expected.output)?;
    }
    put(files, &format!("{run}fault"), expected.fault, remarks)?;
    let exit = format!("{run}exit");
    let code = expected.exit.or(files.has(&exit).then_some(0));
    put(files, &exit, code.map(|code| code.to_string()), remarks)
}

/// Writes a file of one line, or removes the file if there is nothing to say.
fn put(
    files: &CaseFiles,
    ending: &str,
    line: Option<String>,
    remarks: &mut Vec<String>,
) -> Result<(), Trouble> {
    match line {
        Some(line) => files::write(&files.path_of(ending), format!("{line}\n").as_bytes()),
        None if files.has(ending) => {
            remarks.push(format!(
                "removed {}, which no longer holds",
                files.path_of(ending).display()
            ));
            files.remove(ending)
        }
        None => Ok(()),
    }
}
