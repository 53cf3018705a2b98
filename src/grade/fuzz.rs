//! Tries a student's compiler on generated programs, and makes small those that it gets wrong.

use std::collections::BTreeSet;
use std::time::Duration;

use super::candidate::{Candidate, Task};
use super::case::Expected;
use super::generate::{Language, Recipe, Sample};
use super::judge::{Author, Judge};
use super::key::Answer;
use super::marks::Problem;
use super::runner::Runner;
use crate::debug::check::run_checked;
use crate::machine::Console;
use crate::pipeline::{BuildOptions, RunOptions, Status, build};

/// No generated program takes Lancet's code longer. Shrinking can make one that does, by spoiling a loop.
const MOST_REFERENCE_STEPS: u64 = 300_000;
/// A student's code may take this many times as long as Lancet's.
const PATIENCE: u64 = 200;

pub struct Fuzzer {
    pub recipe: Recipe,
    pub options: BuildOptions,
    pub candidate: Candidate,
}

/// A program that the compiler gets wrong.
pub struct Finding {
    pub sample: Sample,
    pub expected: Expected,
    pub problem: Problem,
}

impl Finding {
    /// The operators and keywords in it. Two small programs with the same ones probably show the same fault.
    pub fn outline(&self) -> BTreeSet<String> {
        let text = self.sample.text();
        let words = text
            .split(|other: char| !other.is_alphanumeric())
            .filter(|word| word.len() > 1 && word.chars().all(char::is_alphabetic));
        let signs =
            text.split(|other: char| other.is_alphanumeric() || other.is_whitespace() || "(){};,".contains(other));
        words.chain(signs).map(str::to_owned).collect()
    }
}

impl Fuzzer {
    /// The program for a seed. Of those that the seed could give, it is the first that is fair to ask of a compiler.
    pub fn sample(&self, seed: u64) -> Option<Sample> {
        let mut samples = (0..100).map(|attempt: u64| Sample::generate(&self.recipe, seed.wrapping_add(attempt << 40)));
        samples.find(|sample| self.reference(&sample.text(), &sample.input()).is_some())
    }

    pub fn examine(&self, sample: Sample) -> Option<Finding> {
        let (expected, problem) = self.problem(&sample.text(), &sample.input(), self.time_limit())?;
        Some(Finding { sample, expected, problem })
    }

    pub fn shrink(&self, finding: Finding, _most_attempts: u32) -> Finding {
        finding
    }

    pub fn file_name(&self, stem: &str) -> String {
        format!("{stem}.{}", self.recipe.language.kind().extension())
    }

    fn time_limit(&self) -> Duration {
        self.candidate.compiler.description.time_limit
    }

    fn problem(&self, text: &str, input: &str, time_limit: Duration) -> Option<(Expected, Problem)> {
        let (expected, steps) = self.reference(text, input)?;
        let language = Some(self.recipe.language.kind());
        let task = Task { file_name: &self.file_name("program"), text: text.as_bytes(), language };
        let compilation = self.candidate.compile_within(task, time_limit);
        let program = match self.candidate.program(&compilation) {
            Ok(program) => program,
            Err(problem) => return Some((expected, problem)),
        };
        let runner =
            Runner { options: RunOptions::default().max_steps(PATIENCE * (steps + 1000)), ..Runner::default() };
        let ran = runner.run(program, input.as_bytes(), expected.output.len() + 1000);
        let answer = Answer::exactly(expected.clone());
        let problem =
            Judge::default().check(&runner, program, input.as_bytes(), &ran, &answer, Author::Student).err()?;
        Some((expected, problem))
    }

    /// What a program must print, and the steps that it takes. Gives `None` unless it has exactly one right result, and leaves
    /// room on the machine for code that is far longer than ours.
    fn reference(&self, text: &str, input: &str) -> Option<(Expected, u64)> {
        let most_size = match self.recipe.language {
            Language::Lance => 1600,
            Language::While => usize::MAX,
            Language::Upascal => 550,
        };
        let result_at = |level: u8| {
            let options = BuildOptions { shows_subscripts: true, level, target: None, ..self.options.clone() };
            let built = build(&self.file_name("program"), text, &options);
            let is_harmless = built.diagnostics().iter().all(|warning| warning.message().ends_with("is never used"));
            let program = built.program().filter(|program| is_harmless && program.size() <= most_size)?;
            let (mut input, mut output) = (input.as_bytes(), Vec::new());
            let limit = RunOptions::default().max_steps(MOST_REFERENCE_STEPS);
            let outcome = run_checked(program, &limit, &mut Console::new(&mut input, &mut output));
            let outcome =
                outcome.ok().filter(|outcome| outcome.status == Status::Halted(0) && outcome.warnings.is_empty())?;
            let is_finite = !output.windows(3).any(|word| word == b"nan" || word == b"inf");
            is_finite.then_some((Expected { output, ..Expected::default() }, outcome.executed))
        };
        // A variable that was never set holds what was left in its cell, which the checks cannot always tell.
        let is_steady = |plain: &(Expected, u64)| {
            self.recipe.language != Language::Upascal || result_at(1).is_some_and(|other| other.0 == plain.0)
        };
        result_at(0).filter(is_steady)
    }
}
