//! What came of giving a program to a student's compiler: code that can be run, or a problem.

use super::candidate::Task;
use super::compiler::{Attempt, Ending};
use super::complaint::speaks_of_error;
use super::log::Log;
use super::marks::{Class, Problem};
use super::output::{self, Code, Output, Wanted};
use super::stop;
use crate::pipeline::{Build, Program};
use crate::source::{Source, hints};

/// What shells, Java, Python, Mono, Node and `make` say when the compiler itself is not there.
const SIGNS_OF_NO_COMPILER: [&str; 12] = [
    "no such file",
    "command not found",
    ": not found",
    "cannot open assembly",
    "can't open file",
    "could not find or load main class",
    "noclassdeffounderror",
    "unable to access jarfile",
    "cannot find module",
    "no module named",
    "no rule to make target",
    "is not recognized as an internal",
];

pub struct Compilation {
    pub ending: Ending,
    pub log: Log,
    pub output: Output,
    /// The name under which the compiler saw the source.
    pub source_name: String,
}

impl Compilation {
    pub fn new(attempt: Attempt, wanted: &Wanted<'_>, task: Task<'_>) -> Self {
        let mut output = match attempt.ending {
            Ending::Exited(_) | Ending::Crashed(_) => output::find(&attempt, wanted),
            _ => Output::Missing,
        };
        if let Output::Found(code) = &mut output
            && let Ok(source) = Source::new(task.file_name, task.text)
        {
            code.build.set_origin(source);
        }
        // If stdout does not load, it may well have an error message in among the code.
        let is_only_code =
            matches!(&output, Output::Found(code) if code.was_printed() && code.loads());
        let log = Log::new(
            if is_only_code { &[] } else { &attempt.stdout },
            &attempt.stderr,
        );
        Self {
            ending: attempt.ending,
            log,
            output,
            source_name: attempt.source_name,
        }
    }

    pub fn code(&self) -> Option<&Code> {
        match &self.output {
            Output::Found(code) => Some(code),
            Output::Missing | Output::Ambiguous(_) => None,
        }
    }

    pub fn loads(&self) -> bool {
        self.code().is_some_and(Code::loads)
    }

    /// Whether anything that it said sounds like an error, whatever its habits are.
    pub fn sounds_troubled(&self) -> bool {
        self.log
            .lines()
            .any(|line| speaks_of_error(&line.replace(&self.source_name, "")))
    }

    /// The code, if the compiler ended well and that loads. `is_in_own_folder` decides what advice
    /// is given.
    pub fn program(&self, is_in_own_folder: bool) -> Result<&Program, Problem> {
        let class = match self.ending {
            Ending::Stopped => return Err(Class::NotRun.because(stop::excuse())),
            Ending::NotStarted(_) => Class::NotRun,
            Ending::OutOfTime(_) => Class::CompilerTimeOut,
            Ending::Crashed(_) | Ending::OutOfRoom => Class::CompilerCrash,
            Ending::Exited(_) if self.never_started() => {
                return Err(self.missing_compiler(is_in_own_folder));
            }
            Ending::Exited(0) => return self.loaded_program(),
            Ending::Exited(_) => Class::Refused,
        };
        Err(class.because(format!(
            "the compiler {}{}",
            self.ending.describe(),
            self.log.excerpt()
        )))
    }

    fn loaded_program(&self) -> Result<&Program, Problem> {
        match &self.output {
            Output::Missing => Err(Class::Refused.because(format!(
                "the compiler wrote no assembly{}",
                self.log.excerpt()
            ))),
            Output::Ambiguous(names) => {
                let names: Vec<String> = names
                    .iter()
                    .take(4)
                    .map(|name| hints::quoted(name))
                    .collect();
                let choice = hints::one_of(&names);
                Err(Class::NotRun.because(format!(
                    "the compiler's output could be {choice}; say which with `--output`"
                )))
            }
            Output::Found(code) => code.build.program().ok_or_else(|| {
                let message = format!(
                    "the compiler's output is refused\n{}",
                    first_error(&code.build)
                );
                self.with_its_words(Class::BadAssembly.because(message))
            }),
        }
    }

    /// Adds what the compiler said to a problem with its code, if that may be the true cause.
    pub fn with_its_words(&self, mut problem: Problem) -> Problem {
        if problem.class != Class::NotRun
            && (self.sounds_troubled() || !self.log.stderr.trim().is_empty())
        {
            problem.message += &format!(
                "\nthe compiler ended with status 0, but said:{}",
                self.log.excerpt()
            );
        }
        problem
    }

    /// Whether it was only a shell or a virtual machine that ran, and found no compiler to run.
    fn never_started(&self) -> bool {
        if self.code().is_some() {
            return false;
        }
        let said = self
            .log
            .lines()
            .rev()
            .take(20)
            .collect::<Vec<_>>()
            .join("\n")
            .to_lowercase();
        matches!(self.ending, Ending::Exited(126 | 127))
            || SIGNS_OF_NO_COMPILER.iter().any(|sign| said.contains(sign))
    }

    fn missing_compiler(&self, is_in_own_folder: bool) -> Problem {
        let advice = if is_in_own_folder {
            "check the command, and build the compiler first or with `--build`"
        } else {
            "it ran in an empty folder; `--in DIR` runs it in a copy of its own, \
             and `--stdin {name}` answers a prompt"
        };
        Class::NotRun.because(format!(
            "the compiler could not find a file that it needs{}\n{advice}",
            self.log.excerpt()
        ))
    }
}

pub fn first_error(build: &Build) -> String {
    build
        .first_error()
        .map(|error| error.render(build.source()))
        .unwrap_or_default()
}
