//! The answer key of a case: what each of its runs must do. It is worked out once, however many
//! compilers are marked.

use super::candidate::{Candidate, Task};
use super::case::{Case, Expected, Run};
use super::comparison::readings;
use super::compilation::first_error;
use super::marks::{Class, Problem};
use super::runner::{Observation, Runner};
use crate::pipeline::{Build, BuildOptions, Kind, Program, build};

pub struct Key {
    pub case: Case,
    /// `None` for a language that Lancet does not know.
    pub language: Option<Kind>,
    /// One for each run, or why that run cannot be judged.
    pub answers: Vec<Result<Answer, Problem>>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    /// The outputs that are right. There are several if a file can be read in several ways.
    pub outputs: Vec<Vec<u8>>,
    pub fault: Option<String>,
    pub exit: Option<i32>,
    pub reference_executed: Option<u64>,
}

impl Answer {
    pub fn exactly(expected: Expected) -> Self {
        Self {
            outputs: vec![expected.output],
            fault: expected.fault,
            exit: expected.exit,
            reference_executed: None,
        }
    }

    /// Goes by the files beside the case. The reference only settles how they are to be read.
    fn from_files(expected: &Expected, reference: Option<&Observation>) -> Self {
        let mut outputs = readings(&expected.output);
        if expected.may_lack_last_line_feed {
            for output in outputs.clone() {
                // One is added only to a line that has something on it.
                if let Some(shorter) = output.strip_suffix(b"\n")
                    && shorter.last().is_some_and(|&byte| byte != b'\n')
                {
                    outputs.insert(0, shorter.to_vec());
                }
            }
        }
        if let Some(reference) = reference
            && outputs.contains(&reference.expected.output)
        {
            outputs = vec![reference.expected.output.clone()];
        }
        let reference_executed = reference.map(|reference| reference.executed);
        Self {
            outputs,
            fault: expected.fault.clone(),
            exit: expected.exit,
            reference_executed,
        }
    }
}

/// The compiler that is taken to be right where no file says what is.
#[derive(Clone, Copy)]
pub enum Reference<'a> {
    /// It is Lancet that is being tested, so only the files count.
    Nobody,
    Lancet,
    Other(&'a Candidate),
}

impl Key {
    pub fn new(
        case: Case,
        reference: Reference<'_>,
        options: &BuildOptions,
        runner: &Runner,
    ) -> Self {
        let language = language_of(&case, options);
        let mut answers = Vec::new();
        if case.rejection.is_none() {
            let program = reference.compile(&case, language, options);
            // The checks are for the code that is being marked.
            let runner = Runner {
                checks: false,
                forbids_backward_jumps: case.forbids_backward_jumps,
                ..runner.clone()
            };
            for run in &case.runs {
                answers.push(answer(run, program.as_ref(), &runner));
            }
        }
        Self {
            case,
            language,
            answers,
        }
    }

    pub fn task(&self) -> Task<'_> {
        Task {
            file_name: &self.case.file_name,
            text: &self.case.text,
            language: self.language,
        }
    }
}

fn answer(
    run: &Run,
    reference: Result<&Program, &Problem>,
    runner: &Runner,
) -> Result<Answer, Problem> {
    let observation = match reference {
        Ok(program) => runner.observe(program, &run.input).map_err(|problem| {
            Class::NotRun.because(format!(
                "it cannot be judged, since the reference does not end\n{}",
                problem.message
            ))
        }),
        Err(problem) => Err(problem.clone()),
    };
    if let Some(expected) = &run.expected {
        return Ok(Answer::from_files(expected, observation.as_ref().ok()));
    }
    let observation = observation?;
    Ok(Answer {
        reference_executed: Some(observation.executed),
        ..Answer::exactly(observation.expected)
    })
}

impl Reference<'_> {
    /// The reference's code, or else the problem of a run that has no other expectations.
    fn compile(
        self,
        case: &Case,
        language: Option<Kind>,
        options: &BuildOptions,
    ) -> Result<Program, Problem> {
        let reason = match self {
            Self::Nobody => {
                "nothing says what it should print; `--bless` writes that down".to_owned()
            }
            Self::Lancet if language.is_none() => {
                format!("it cannot be judged: Lancet does not know its language\n{NEEDS}")
            }
            Self::Lancet => {
                let built = build_with_lancet(case, options);
                match built.program() {
                    Some(program) => return Ok(program.clone()),
                    None => {
                        format!(
                            "it cannot be judged: Lancet does not compile it\n{}\n{NEEDS}",
                            first_error(&built)
                        )
                    }
                }
            }
            Self::Other(other) => {
                let task = Task {
                    file_name: &case.file_name,
                    text: &case.text,
                    language,
                };
                match accepted_by(other, task) {
                    Ok(program) => return Ok(program),
                    Err(problem) => format!(
                        "it cannot be judged: the reference does not compile it\n{}\n\
                         add a `.out` file if it is valid, \
                         or a `.reject` file if it must be refused",
                        problem.message
                    ),
                }
            }
        };
        Err(Class::NotRun.because(reason))
    }
}

const NEEDS: &str = "add a `.out` file with what it should print, \
                     or a `.reject` file if it must be refused, \
                     or name a compiler that is right with `--reference COMMAND`";

/// The code that a compiler makes of a program which may or may not be valid.
pub fn accepted_by(compiler: &Candidate, task: Task<'_>) -> Result<Program, Problem> {
    let compilation = compiler.compile(task);
    let program = compiler.program(&compilation)?;
    if compilation.sounds_troubled() {
        // It may talk like this of every program.
        if !compiler.has_accepted_a_program() {
            let _ = compiler.try_trivial_program(task.file_name, task.language);
        }
        if compiler.check_refusal(task, &compilation).is_ok() {
            return Err(Class::Refused.because(format!(
                "the compiler reported an error{}",
                compilation.log.excerpt()
            )));
        }
    }
    compiler.learn(task, &compilation, false);
    Ok(program.clone())
}

pub fn build_with_lancet(case: &Case, options: &BuildOptions) -> Build {
    if case.forbids_backward_jumps {
        // What such a case prints depends on where the jumps are, and the optimiser moves them.
        let unoptimised = BuildOptions {
            level: 0,
            passes: None,
            ..options.clone()
        };
        return build(&case.file_name, &case.text, &unoptimised);
    }
    build(&case.file_name, &case.text, options)
}

/// A file with some other extension is taken to be in one of Lancet's languages only if it compiles
/// as that.
pub fn language_of(case: &Case, options: &BuildOptions) -> Option<Kind> {
    if let Some(kind) = options.kind.or(Kind::of_name(&case.file_name)) {
        return Some(kind);
    }
    let built = build(&case.file_name, &case.text, options);
    let is_unmistakable = built
        .kind()
        .language()
        .is_some_and(|language| language.is_unmistakable);
    let is_certain = !built.has_errors() || is_unmistakable;
    if is_certain { Some(built.kind()) } else { None }
}
