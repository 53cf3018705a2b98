//! Marks a case: builds it, or takes what a student's compiler made of it, runs it, and compares.

use std::path::Path;

use super::case::{Case, Expected, Run, fault_named, words_for};
use super::compiler::{Failure, Workspace};
use super::difference::{self, Capped};
use crate::machine::FaultKind;
use crate::pipeline::{Build, BuildOptions, Kind, Outcome, Program, RunOptions, Status, build};
use crate::source::hints;

/// The most that a program may print where nothing says how much it should.
const MOST_OUTPUT_BYTES: usize = 64 << 20;

pub struct Judge {
    pub build: BuildOptions,
    pub run: RunOptions,
}

/// What came of one run of a case.
#[derive(Clone, Debug)]
pub struct Mark {
    pub name: String,
    pub points: f64,
    pub problem: Option<Problem>,
    pub executed: Option<u64>,
    /// With a student's compiler, the instructions that Lancet's code takes.
    pub reference_executed: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub class: Class,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    WrongOutput,
    /// It faulted and should not have, or the other way round.
    WrongFault,
    /// It reached the step limit.
    EndlessRun,
    /// It was refused and should not have been.
    Refused,
    /// It should have been refused, or refused at another line.
    NotRefused,
    BadAssembly,
    CompilerCrash,
    CompilerTimeOut,
    /// It is the case, or the command, that is at fault.
    NotRun,
}

impl Class {
    pub fn because(self, message: impl Into<String>) -> Problem {
        Problem { class: self, message: message.into() }
    }

    /// As the JSON report has it.
    pub fn name(self) -> String {
        serde_json::to_string(&self).unwrap_or_default().replace('"', "")
    }
}

impl Mark {
    pub fn unmarked(name: String, points: f64, problem: Problem) -> Self {
        Self { name, points, problem: Some(problem), executed: None, reference_executed: None }
    }

    pub fn score(&self) -> f64 {
        if self.problem.is_none() { self.points } else { 0.0 }
    }
}

impl Judge {
    pub fn mark(&self, case: &Case, compiler: Option<&Workspace<'_>>) -> Vec<Mark> {
        let ours = build(&case.file_name, &case.text, &self.build);
        let theirs = compiler.map(|compiler| self.compile_with(compiler, case, ours.kind()));
        let program = match &theirs {
            Some(theirs) => theirs.as_ref().map_err(Problem::clone),
            None => ours.program().ok_or_else(|| Class::Refused.because(first_error(&ours))),
        };
        let mark = |run: &Run| {
            let mut mark = Mark {
                name: run.name.clone(),
                points: run.points,
                problem: None,
                executed: None,
                reference_executed: None,
            };
            let reference = ours.program().filter(|_| compiler.is_some()).map(|ours| self.observe(ours, &run.input));
            mark.reference_executed = reference.as_ref().and_then(|reference| Some(reference.as_ref().ok()?.1));
            // With nothing else to go by, a student's compiler must do as Lancet's does.
            let is_wrong_anyway = compiler.is_some() && run.expected.is_none() && ours.has_errors();
            let verdict = match (case.rejection.or(is_wrong_anyway.then_some(None)), &program, &run.expected, reference)
            {
                (Some(line), ..) => check_rejection(&program, line.filter(|_| compiler.is_none()), &ours),
                (_, Err(problem), ..) => Err(problem.clone()),
                (_, Ok(program), ..)
                    if compiler.is_none() && case.object.is_some() && program.object() != case.object =>
                {
                    Err(Class::WrongOutput.because("the object file is not the one in its `.hex` file"))
                }
                (_, Ok(program), Some(expected), _) => {
                    self.check_run(program, &run.input, expected, compiler.is_none(), &mut mark)
                }
                (_, Ok(program), None, Some(Ok((expected, _)))) => {
                    self.check_run(program, &run.input, &expected, false, &mut mark)
                }
                (.., Some(Err(problem))) => {
                    Err(Class::NotRun.because(format!("with Lancet's own compiler, {}", problem.message)))
                }
                (.., None) => {
                    Err(Class::NotRun.because("nothing says what it should print; `--bless` writes that down"))
                }
            };
            Mark { problem: verdict.err(), ..mark }
        };
        case.runs.iter().map(mark).collect()
    }

    /// What a program does with an input, and the instructions that it takes.
    pub fn observe(&self, program: &Program, input: &[u8]) -> Result<(Expected, u64), Problem> {
        let (output, outcome) = self.execute(program, input, MOST_OUTPUT_BYTES);
        let outcome = outcome
            .ok_or_else(|| Class::EndlessRun.because(format!("it prints more than {} MiB", MOST_OUTPUT_BYTES >> 20)))?;
        let fault = match outcome.status {
            Status::Halted(_) => None,
            Status::Faulted(fault, _) => Some(words_for(fault.kind())),
            Status::LimitReached(failure) => {
                return Err(Class::EndlessRun.because(failure.diagnostic().render(program.source())));
            }
        };
        Ok((Expected { output, fault }, outcome.executed))
    }

    fn compile_with(&self, compiler: &Workspace<'_>, case: &Case, language: Kind) -> Result<Program, Problem> {
        let target = self.build.target.or(language.own_target(self.build.dialect));
        let assembly = target.map_or(Kind::Mace, Kind::assembly_of);
        let file_name = Path::new(&case.file_name).file_name().unwrap_or_default();
        let (name, bytes) =
            compiler.compile(file_name, &case.text, assembly.extension()).map_err(|failure| match failure {
                Failure::CannotRun(message) => Class::NotRun.because(message),
                Failure::Refused(message) => Class::Refused.because(message),
                Failure::Crashed(message) => Class::CompilerCrash.because(message),
                Failure::TimedOut(message) => Class::CompilerTimeOut.because(message),
            })?;
        // A LanCE compiler may be for either of ACSE's machines.
        let is_open = self.build.target.is_none() && language == Kind::Lance;
        let kind = Kind::of_object(&bytes)
            .unwrap_or_else(|| if is_open { Kind::of_assembly(&bytes, assembly) } else { assembly });
        let built = build(&name, bytes, &self.build.clone().kind(kind));
        let refusal =
            || Class::BadAssembly.because(format!("the compiler's output is refused\n{}", first_error(&built)));
        built.program().cloned().ok_or_else(refusal)
    }

    /// Which fault it is matters only where the code `is_ours`: another compiler may stop a program in another way.
    fn check_run(
        &self,
        program: &Program,
        input: &[u8],
        expected: &Expected,
        is_ours: bool,
        mark: &mut Mark,
    ) -> Result<(), Problem> {
        let (output, outcome) = self.execute(program, input, expected.output.len() + 1000);
        mark.executed = outcome.as_ref().map(|outcome| outcome.executed);
        let (fault, explanation): (Option<FaultKind>, _) = match outcome.map(|outcome| outcome.status) {
            Some(Status::Faulted(fault, failure)) => (Some(fault.kind()), Some((Class::WrongFault, failure))),
            Some(Status::LimitReached(failure)) => (None, Some((Class::EndlessRun, failure))),
            _ => (None, None),
        };
        let stopped = explanation.map(|(class, failure)| class.because(failure.diagnostic().render(program.source())));
        let wanted = expected
            .fault
            .as_deref()
            .map(|words| fault_named(words).filter(|_| is_ours && self.build.target.is_none()));
        let is_wanted_fault = wanted.is_some_and(|wanted| fault.is_some() && (wanted.is_none() || wanted == fault));
        match (difference::first(&expected.output, &output), stopped.filter(|_| !is_wanted_fault)) {
            (Some(offset), stopped) if offset < output.len() || stopped.is_none() => {
                let mut message = difference::describe(&expected.output, &output, offset);
                let printer = (offset < output.len())
                    .then(|| difference::printer_of(program, &self.run, input, offset))
                    .flatten();
                message.extend(printer.map(|printer| format!("\n  by {printer}")));
                Err(Class::WrongOutput.because(message))
            }
            (_, Some(problem)) => Err(problem),
            _ => match expected.fault.as_ref().filter(|_| !is_wanted_fault) {
                Some(words) => Err(Class::WrongFault
                    .because(format!("it halted, but should fault: {}", hints::shortened(words.trim(), 80)))),
                None => Ok(()),
            },
        }
    }

    /// There is no outcome if the program printed more than `room` bytes.
    fn execute(&self, program: &Program, mut input: &[u8], room: usize) -> (Vec<u8>, Option<Outcome>) {
        let mut output = Capped::new(room);
        let outcome = program.run(&self.run, &mut input, &mut output).ok();
        (output.bytes, outcome)
    }
}

fn check_rejection(program: &Result<&Program, Problem>, line: Option<usize>, ours: &Build) -> Result<(), Problem> {
    match (program, line) {
        (Ok(_), _) => Err(Class::NotRefused.because("it was accepted, but should be refused")),
        (Err(problem), _) if !matches!(problem.class, Class::Refused | Class::BadAssembly) => Err(problem.clone()),
        (Err(problem), Some(line)) if Some(line) != line_of_first_error(ours) => {
            Err(Class::NotRefused.because(format!("the first error should be at line {line}\n{}", problem.message)))
        }
        _ => Ok(()),
    }
}

pub fn line_of_first_error(build: &Build) -> Option<usize> {
    build.first_error().map(|error| build.source().line_number(error.span()))
}

fn first_error(build: &Build) -> String {
    build.first_error().map(|error| error.render(build.source())).unwrap_or_default()
}
