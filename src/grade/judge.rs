//! Marks a case: builds it, or takes what a student's compiler made of it, runs it, and compares
//! with the key.

use super::candidate::Candidate;
use super::case::{Case, Run, fault_named};
use super::comparison::{self, Mismatch, Spelling};
use super::compilation::{Compilation, first_error};
use super::key::{Answer, Key, build_with_lancet};
use super::marks::{Class, Mark, Problem};
use super::runner::{Ran, Runner};
use super::{difference, stop};
use crate::codegen::Target;
use crate::machine::rv32::{self, Rv32Dialect};
use crate::pipeline::{Build, BuildOptions, Program, Status};
use crate::source::hints;

/// Finding the instruction that printed a difference means running again, slowly. It is not worth
/// that for a longer run.
const MOST_STEPS_TO_RETRACE: u64 = 20_000_000;

#[derive(Clone, Default)]
pub struct Judge {
    pub build: BuildOptions,
    pub runner: Runner,
    pub spellings: Vec<Spelling>,
}

/// Whose code is being marked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Lancet,
    /// Another compiler may stop a program in another way, so any fault will do where one is
    /// expected.
    Student,
}

impl Judge {
    /// Marks what Lancet itself makes of a case.
    pub fn mark_own(&self, key: &Key) -> Vec<Mark> {
        let case = &key.case;
        let checks = self.runner.checks;
        let options = BuildOptions {
            shows_subscripts: checks,
            ..self.build.clone()
        };
        let mut built = build_with_lancet(case, &options);
        if let Some(source) = &case.origin {
            built.set_origin(source.clone());
        }
        if let Some(line) = case.rejection {
            return all_alike(case, check_own_refusal(&built, line));
        }
        let Some(program) = built.program() else {
            return all_alike(case, Err(Class::Refused.because(first_error(&built))));
        };
        if case.object.is_some() && program.object() != case.object {
            let problem =
                Class::WrongOutput.because("the object file is not the one in its `.hex` file");
            return all_alike(case, Err(problem));
        }
        self.mark_runs(key, Ok(program), Author::Lancet)
    }

    /// Marks a student's compiler on a valid program. It is not even called if no run can be
    /// judged.
    pub fn mark_valid(&self, key: &Key, candidate: &Candidate) -> (Vec<Mark>, Option<Compilation>) {
        if key.answers.iter().all(Result::is_err) {
            return (
                self.mark_runs(key, Err(Class::NotRun.because("")), Author::Student),
                None,
            );
        }
        let compilation = candidate.compile(key.task());
        let program = candidate.program(&compilation);
        let has_code = program.is_ok();
        let mut marks = self.mark_runs(key, program, Author::Student);
        candidate.learn(key.task(), &compilation, marks.iter().all(Mark::has_passed));
        if has_code {
            for mark in &mut marks {
                if let Some(problem) = mark.problem.take() {
                    mark.problem = Some(compilation.with_its_words(problem));
                }
            }
        }
        (marks, Some(compilation))
    }

    fn mark_runs(
        &self,
        key: &Key,
        program: Result<&Program, Problem>,
        author: Author,
    ) -> Vec<Mark> {
        let runner = Runner {
            forbids_backward_jumps: key.case.forbids_backward_jumps,
            ..self.runner.clone()
        };
        let mut marks = Vec::new();
        for (run, answer) in key.case.runs.iter().zip(&key.answers) {
            let mut mark = match (answer, &program) {
                (Err(problem), _) | (_, Err(problem)) => {
                    Mark::failed(run.name.clone(), run.points, problem.clone())
                }
                (Ok(answer), Ok(program)) => self.mark_run(&runner, program, run, answer, author),
            };
            mark.reference_executed = answer
                .as_ref()
                .ok()
                .and_then(|answer| answer.reference_executed);
            marks.push(mark);
        }
        marks
    }

    fn mark_run(
        &self,
        runner: &Runner,
        program: &Program,
        run: &Run,
        answer: &Answer,
        author: Author,
    ) -> Mark {
        let mut mark = Mark::new(run.name.clone(), run.points);
        if runner.forbids_backward_jumps && program.target() != Target::Jouette {
            mark.problem =
                Some(Class::NotRun.because("its `.args` file has `-j`, which only Jouette has"));
            return mark;
        }
        // The input, too, may have been saved with other line ends or a Ctrl-Z.
        for input in comparison::readings(&run.input) {
            let longest = answer.outputs.iter().map(Vec::len).max().unwrap_or(0);
            let ran = runner.run(
                program,
                &input,
                comparison::room_for(longest, &self.spellings),
            );
            mark.executed = ran.outcome.as_ref().map(|outcome| outcome.executed);
            mark.problem = self
                .check(runner, program, &input, &ran, answer, author)
                .err();
            if mark.has_passed() {
                mark.size = Some(program.size());
                mark.registers = Some(program.register_count());
                break;
            }
        }
        mark
    }

    /// Says what is wrong with a run. Output that is wrong matters most, then how the run ended,
    /// then output that is missing.
    pub fn check(
        &self,
        runner: &Runner,
        program: &Program,
        input: &[u8],
        ran: &Ran,
        answer: &Answer,
        author: Author,
    ) -> Result<(), Problem> {
        if ran.outcome.is_none() && stop::is_requested() {
            return Err(Class::NotRun.because(stop::excuse()));
        }
        let ending = match &ran.outcome {
            Some(outcome) => self.check_ending(&outcome.status, program, answer, author),
            None => Ok(()),
        };
        let Some((expected, mismatch)) = self.closest_output(answer, &ran.output) else {
            return ending;
        };
        let has_printed_wrongly = mismatch.in_printed < ran.output.len();
        let has_halted = ran
            .outcome
            .as_ref()
            .is_some_and(|outcome| matches!(outcome.status, Status::Halted(_)));
        if !has_printed_wrongly && !has_halted {
            ending?;
        }
        let mut message = difference::describe(expected, &ran.output, &mismatch);
        if has_printed_wrongly && !runner.forbids_backward_jumps {
            let options = runner.options.clone().max_steps(MOST_STEPS_TO_RETRACE);
            if let Some(printer) =
                difference::printer_of(program, &options, input, mismatch.in_printed)
            {
                message += &format!("\n  by {printer}");
            }
        }
        if lacks_only_exit_code(program, expected, ran) {
            message += "\n  what is missing is its exit code; for files in SysY's form, \
                        use `--out-has-exit-code`";
        }
        Err(Class::WrongOutput.because(message))
    }

    /// The right output that agrees furthest with what was printed, or `None` if one agrees to the
    /// end.
    fn closest_output<'a>(
        &self,
        answer: &'a Answer,
        printed: &[u8],
    ) -> Option<(&'a [u8], Mismatch)> {
        let mut mismatches = Vec::new();
        for expected in &answer.outputs {
            mismatches.push((
                &expected[..],
                comparison::first_mismatch(expected, printed, &self.spellings)?,
            ));
        }
        mismatches
            .into_iter()
            .max_by_key(|(_, mismatch)| mismatch.in_printed)
    }

    fn check_ending(
        &self,
        status: &Status,
        program: &Program,
        answer: &Answer,
        author: Author,
    ) -> Result<(), Problem> {
        match (status, &answer.fault) {
            (Status::LimitReached(failure), _) => {
                Err(Class::EndlessRun.because(failure.diagnostic().render(program.source())))
            }
            (Status::Faulted(fault, _), Some(words))
                if self.is_the_fault(fault.kind(), words, author) =>
            {
                Ok(())
            }
            (Status::Faulted(_, failure), _) => {
                Err(Class::WrongFault.because(failure.diagnostic().render(program.source())))
            }
            (Status::Halted(_), Some(words)) => {
                let words = hints::shortened(words.trim(), 80);
                Err(Class::WrongFault.because(format!("it halted, but should fault: {words}")))
            }
            // A shell shows only the low byte of an exit code, and that is where people copy it
            // from.
            (Status::Halted(code), None) => match answer.exit {
                Some(wanted) if wanted as u8 != *code as u8 => Err(Class::WrongExit
                    .because(format!("its exit code is {code}, but should be {wanted}"))),
                _ => Ok(()),
            },
        }
    }

    fn is_the_fault(&self, kind: crate::FaultKind, words: &str, author: Author) -> bool {
        match fault_named(words) {
            // What only `--check` finds does not stand in for a fault of the machine.
            Some(_) if kind.needs_check() => false,
            Some(wanted) if author == Author::Lancet && self.build.target.is_none() => {
                wanted == kind
            }
            _ => true,
        }
    }
}

/// Whether a program that follows C's conventions printed all but a last line with its exit code.
fn lacks_only_exit_code(program: &Program, expected: &[u8], ran: &Ran) -> bool {
    let Some(outcome) = &ran.outcome else {
        return false;
    };
    let Status::Halted(code) = outcome.status else {
        return false;
    };
    let Some(missing) = expected.strip_prefix(&ran.output[..]) else {
        return false;
    };
    let is_gnu = program
        .image::<rv32::Image>()
        .is_some_and(|image| image.dialect == Rv32Dialect::Gnu);
    is_gnu && missing.trim_ascii() == (code as u8).to_string().as_bytes()
}

/// The same verdict for every run of a case.
pub fn all_alike(case: &Case, verdict: Result<(), Problem>) -> Vec<Mark> {
    let mut marks = Vec::new();
    for run in &case.runs {
        marks.push(Mark {
            problem: verdict.clone().err(),
            ..Mark::new(run.name.clone(), run.points)
        });
    }
    marks
}

fn check_own_refusal(built: &Build, wanted_line: Option<usize>) -> Result<(), Problem> {
    // An error may point at its cause, such as a `{`, well before where other compilers stop.
    let noticed = built.first_error().map(|error| error.where_noticed());
    let line_noticed = noticed.map(|span| built.source().position(span).line);
    if wanted_line.is_some() && wanted_line == line_noticed {
        return Ok(());
    }
    match (line_of_first_error(built), wanted_line) {
        (None, _) => Err(Class::NotRefused.because("it was accepted, but should be refused")),
        (Some(line), Some(wanted)) if line != wanted => Err(Class::NotRefused.because(format!(
            "the first error should be at line {wanted}\n{}",
            first_error(built)
        ))),
        _ => Ok(()),
    }
}

pub fn line_of_first_error(build: &Build) -> Option<usize> {
    build
        .first_error()
        .map(|error| build.source().position(error.span()).line)
}
