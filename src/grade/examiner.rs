//! Gives programs to a student's compiler, and runs its code against the truth.
//!
//! A call of the compiler can take a second, and a run of its code takes microseconds. So no text
//! is compiled twice, and each compilation is run on as many inputs as there are.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::candidate::{Candidate, Task};
use super::comparison::{first_mismatch, room_for};
use super::compilation::Compilation;
use super::compiler::Ending;
use super::inputs::Trial;
use super::judge::{Author, Judge};
use super::key::Answer;
use super::marks::{Class, Problem};
use super::oracle::Oracle;
use super::runner::{Ran, Runner};
use super::{jobs, stop};
use crate::engine::Engine;
use crate::pipeline::{Program, RunOptions, Status};

/// A student's code may take this many times as long as the truth did, before it is suspected of
/// never ending.
const PATIENCE: u64 = 200;

/// A program that a compiler gets wrong.
#[derive(Clone)]
pub struct Failure {
    pub text: String,
    /// `None` if the program should have been refused.
    pub trial: Option<Trial>,
    pub problem: Problem,
    pub compilation: Arc<Compilation>,
    /// Whether it was right on every input that causes no overflow.
    pub needs_overflow: bool,
}

pub struct Examiner<'a> {
    pub student: &'a Candidate,
    pub oracle: Oracle<'a>,
    /// Has the limit of `lancet test`, which alone may say that a run does not end.
    pub judge: &'a Judge,
    /// The name that the compiler is given for every program.
    pub file_name: String,
    /// Only what this compiler gets right counts as a failure.
    pub baseline: Option<&'a Examiner<'a>>,
    compiled: Mutex<HashMap<String, Arc<Compilation>>>,
    slowest_call: Mutex<Duration>,
    has_hung: AtomicBool,
}

impl<'a> Examiner<'a> {
    pub fn new(student: &'a Candidate, oracle: Oracle<'a>, judge: &'a Judge) -> Self {
        Self {
            student,
            oracle,
            judge,
            file_name: oracle.file_name("program"),
            baseline: None,
            compiled: Mutex::default(),
            slowest_call: Mutex::default(),
            has_hung: AtomicBool::new(false),
        }
    }

    pub fn task<'t>(&'t self, text: &'t str) -> Task<'t> {
        Task {
            file_name: &self.file_name,
            text: text.as_bytes(),
            language: Some(self.oracle.language.kind()),
        }
    }

    pub fn has_compiled(&self, text: &str) -> bool {
        self.compiled
            .lock()
            .expect("no thread panics")
            .contains_key(text)
    }

    /// The texts for which the compiler has given code that loads, with no word of complaint.
    pub fn accepted_texts(&self) -> Vec<String> {
        let mut texts = Vec::new();
        for (text, compilation) in self.compiled.lock().expect("no thread panics").iter() {
            if self.student.program(compilation).is_ok() && !compilation.sounds_troubled() {
                texts.push(text.clone());
            }
        }
        texts
    }

    pub fn compile(&self, text: &str) -> Arc<Compilation> {
        if let Some(known) = self.compiled.lock().expect("no thread panics").get(text) {
            return Arc::clone(known);
        }
        let start = Instant::now();
        let compilation = self
            .student
            .compile_within(self.task(text), self.time_limit());
        if let Ending::OutOfTime(_) = compilation.ending {
            self.has_hung.store(true, Ordering::Relaxed);
        } else {
            let mut slowest = self.slowest_call.lock().expect("no thread panics");
            *slowest = start.elapsed().max(*slowest);
        }
        self.remember(text, compilation)
    }

    /// Compiles texts side by side, since they will soon be needed.
    pub fn prepare(&self, texts: &[&str], jobs: usize) {
        let mut texts = texts.to_vec();
        texts.sort_unstable();
        texts.dedup();
        jobs::for_each(jobs, texts.len(), |number| {
            self.compile(texts[number]);
        });
    }

    fn remember(&self, text: &str, compilation: Compilation) -> Arc<Compilation> {
        let compilation = Arc::new(compilation);
        self.compiled
            .lock()
            .expect("no thread panics")
            .insert(text.to_owned(), Arc::clone(&compilation));
        compilation
    }

    /// Each call that hangs costs the whole limit, so once one has, the limit is cut.
    /// [`Self::confirm`] makes up for that.
    fn time_limit(&self) -> Duration {
        let full = self.student.compiler.description.time_limit;
        let slowest = *self.slowest_call.lock().expect("no thread panics");
        if self.has_hung.load(Ordering::Relaxed) && !slowest.is_zero() {
            return full.min(3 * slowest + Duration::from_millis(100));
        }
        full
    }

    /// The failure of a valid program on the first trial that shows one. A trial with no overflow
    /// is preferred.
    pub fn examine(&self, text: &str, trials: &[Trial]) -> Option<Failure> {
        let compilation = self.compile(text);
        let program = self.student.program(&compilation);
        let mut in_order: Vec<&Trial> = trials.iter().collect();
        in_order.sort_by_key(|trial| trial.truth.hazards.overflows());
        let mut is_excused = false;
        for trial in in_order {
            if stop::is_requested() {
                return None;
            }
            if let Ok(program) = &program
                && self.passes(program, trial)
            {
                continue;
            }
            if let Some(baseline) = self.baseline
                && !baseline.gets_right(text, trial)
            {
                is_excused = true;
                continue;
            }
            let needs_overflow = program.is_ok() && trial.truth.hazards.overflows();
            let problem = match &program {
                Ok(program) => self
                    .problem_with(program, trial, &self.runner_for(trial.truth.steps))
                    .err()?,
                Err(problem) => problem.clone(),
            };
            let problem = self.with_complaint(problem, text, &compilation);
            return Some(Failure {
                text: text.to_owned(),
                trial: Some(trial.clone()),
                problem,
                compilation,
                needs_overflow,
            });
        }
        if !is_excused && !trials.is_empty() {
            self.student.learn(self.task(text), &compilation, true);
        }
        None
    }

    /// The failure of a program that must be refused, if it is not.
    pub fn examine_refusal(&self, text: &str) -> Option<Failure> {
        let compilation = self.compile(text);
        let problem = self
            .student
            .check_refusal(self.task(text), &compilation)
            .err()?;
        if stop::is_requested()
            || self
                .baseline
                .is_some_and(|baseline| baseline.fails_to_refuse(text))
        {
            return None;
        }
        Some(Failure {
            text: text.to_owned(),
            trial: None,
            problem,
            compilation,
            needs_overflow: false,
        })
    }

    pub fn fails_to_refuse(&self, text: &str) -> bool {
        self.student
            .check_refusal(self.task(text), &self.compile(text))
            .is_err()
    }

    pub fn gets_right(&self, text: &str, trial: &Trial) -> bool {
        self.student
            .program(&self.compile(text))
            .is_ok_and(|program| self.passes(program, trial))
    }

    pub fn passes(&self, program: &Program, trial: &Trial) -> bool {
        let ran = self.run(
            program,
            &trial.input,
            trial.truth.output.len(),
            trial.truth.steps,
        );
        has_halted(&ran)
            && first_mismatch(&trial.truth.output, &ran.output, &self.judge.spellings).is_none()
    }

    pub fn run(
        &self,
        program: &Program,
        input: &str,
        expected_length: usize,
        true_steps: u64,
    ) -> Ran {
        self.runner_for(true_steps).run(
            program,
            input.as_bytes(),
            room_for(expected_length, &self.judge.spellings),
        )
    }

    /// Most runs are far too short to repay the JIT.
    fn runner_for(&self, true_steps: u64) -> Runner {
        let engine = if true_steps < 100_000 {
            Engine::Interpreter
        } else {
            Engine::Auto
        };
        let options = RunOptions::default()
            .engine(engine)
            .max_steps(PATIENCE * (true_steps + 1000));
        Runner {
            options,
            ..self.judge.runner.clone()
        }
    }

    pub fn problem_with(
        &self,
        program: &Program,
        trial: &Trial,
        runner: &Runner,
    ) -> Result<(), Problem> {
        let input = trial.input.as_bytes();
        let ran = runner.run(
            program,
            input,
            room_for(trial.truth.output.len(), &self.judge.spellings),
        );
        self.judge.check(
            runner,
            program,
            input,
            &ran,
            &Answer::exactly(trial.truth.expected()),
            Author::Student,
        )
    }

    /// Code that is wrong after an error message is what a refusal left behind.
    fn with_complaint(&self, problem: Problem, text: &str, compilation: &Compilation) -> Problem {
        let may_have_complained =
            compilation.ending == Ending::Exited(0) && compilation.sounds_troubled();
        if may_have_complained
            && self
                .student
                .check_refusal(self.task(text), compilation)
                .is_ok()
        {
            return Class::Refused.because(format!(
                "the compiler reported an error{}",
                compilation.log.excerpt()
            ));
        }
        problem
    }

    /// Holds a failure to the limits of `lancet test`. Gives `None` if the compiler, or its code,
    /// is only slow.
    pub fn confirm(&self, failure: Failure) -> Option<Failure> {
        match (failure.problem.class, &failure.trial) {
            (Class::CompilerTimeOut, trial) => {
                let full = self.student.compiler.description.time_limit;
                self.remember(
                    &failure.text,
                    self.student.compile_within(self.task(&failure.text), full),
                );
                match trial {
                    Some(trial) => self.examine(&failure.text, std::slice::from_ref(trial)),
                    None => self.examine_refusal(&failure.text),
                }
            }
            (Class::EndlessRun, Some(trial)) => {
                let program = self.student.program(&failure.compilation).ok()?;
                let problem = self
                    .problem_with(program, trial, &self.judge.runner)
                    .err()?;
                if stop::is_requested() {
                    return None;
                }
                Some(Failure { problem, ..failure })
            }
            _ => Some(failure),
        }
    }
}

pub fn has_halted(ran: &Ran) -> bool {
    ran.outcome
        .as_ref()
        .is_some_and(|outcome| matches!(outcome.status, Status::Halted(_)))
}
