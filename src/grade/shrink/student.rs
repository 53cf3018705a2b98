//! Shrinks a program that a student's compiler gets wrong, and its input with it.

use std::ops::Range;

use fastrand::Rng;

use super::{Shrinker, Tester, Verdict, focus};
use crate::grade::comparison::first_mismatch;
use crate::grade::examiner::{Examiner, Failure};
use crate::grade::features::ingredients_of;
use crate::grade::inputs::{self, Trial};
use crate::grade::marks::Class;
use crate::grade::oracle::{Model, Oracle};
use crate::grade::stop;
use crate::grade::syntax::{Ingredients, is_construct};

/// How many made-up inputs each smaller program is tried on, besides those that come from the last
/// one's.
const FRESH_INPUTS: usize = 60;
/// From a longer input, single values are not left out one by one.
const MOST_LINES_DROPPED: usize = 16;
/// The runs of one smaller program may take about this many steps in all.
const STEPS_FOR_A_PROGRAM: u64 = 300_000;

pub struct Effort<'a> {
    pub most_calls: u64,
    /// Without this, only parts of the program itself are kept.
    pub uses_literals: bool,
    /// Says which programs may be tried. Shrinking must not slip from one bug into another that is
    /// known.
    pub allows: &'a dyn Fn(&str) -> bool,
    /// Says which constructs the compiler is known to get right. No other is brought into a program
    /// that lacked it.
    pub trusts: &'a dyn Fn(&str) -> bool,
}

/// Gives a failure that is no larger, and that holds up under the limits of `lancet test` if this
/// one does.
pub fn shrink_failure(examiner: &Examiner<'_>, failure: Failure, effort: &Effort<'_>) -> Failure {
    // Nothing smaller needs much longer than the program did, so a loop that was made endless is
    // soon given up.
    let steps = failure.trial.as_ref().map_or(0, |trial| trial.truth.steps);
    let oracle = Oracle {
        most_steps: (4 * steps + 10_000).min(examiner.oracle.most_steps),
        ..examiner.oracle
    };
    let original = ingredients_of(oracle, &failure.text);
    let mut search = Search {
        examiner,
        oracle,
        effort,
        original,
        calls: 0,
        best: failure.clone(),
    };
    Shrinker::new(oracle, &mut search, &failure.text, effort.uses_literals).shrink();
    let small = with_simplest_input(examiner, oracle, search.best);
    if small.text == failure.text && small.problem.class == Class::CompilerTimeOut {
        return small;
    }
    examiner.confirm(small).unwrap_or(failure)
}

struct Search<'a> {
    examiner: &'a Examiner<'a>,
    oracle: Oracle<'a>,
    effort: &'a Effort<'a>,
    original: Ingredients,
    calls: u64,
    best: Failure,
}

impl Tester for Search<'_> {
    fn test(&mut self, text: &str) -> Verdict {
        if self.calls >= self.effort.most_calls || stop::is_requested() {
            return Verdict::Enough;
        }
        let is_new = !self.examiner.has_compiled(text);
        let found = match &self.best.trial {
            None if self.oracle.error_in(text) != self.oracle.error_in(&self.best.text) => {
                return Verdict::Invalid;
            }
            None => self.examiner.examine_refusal(text),
            Some(last) => {
                let Ok(model) = self.oracle.model(text) else {
                    return Verdict::Invalid;
                };
                let trials = self.trials(&model, last);
                if trials.is_empty() || !(self.effort.allows)(text) || self.has_new_construct(text)
                {
                    return Verdict::Invalid;
                }
                self.examiner.examine(text, &trials)
            }
        };
        if is_new {
            self.calls += 1;
        }
        match found.filter(|failure| failure.problem.class.is_like(self.best.problem.class)) {
            Some(failure) => {
                self.best = failure;
                Verdict::Fails
            }
            None => Verdict::Passes,
        }
    }

    fn leaps(&self) -> Vec<String> {
        let Some(trial) = &self.best.trial else {
            return Vec::new();
        };
        let mut leaps = Vec::new();
        if let Some(printer) = self.printer_of_mistake(trial) {
            let one_printer = focus::with_one_printer(self.oracle, &self.best.text, &printer);
            leaps.push(focus::without_idle_parts(
                self.oracle,
                &one_printer,
                &trial.input,
            ));
            leaps.push(one_printer);
        }
        leaps.push(focus::without_idle_parts(
            self.oracle,
            &self.best.text,
            &trial.input,
        ));
        leaps
    }
}

impl Search<'_> {
    /// `if a = b then ...` can become `write(a = b)`, and that may fail for quite another reason.
    fn has_new_construct(&self, text: &str) -> bool {
        let ingredients = ingredients_of(self.oracle, text);
        ingredients.names().any(|name| {
            is_construct(name) && !self.original.has(name) && !(self.effort.trusts)(name)
        })
    }

    /// A read that has been removed shifts the input, so it is also tried with each value left out.
    fn trials(&self, model: &Model, last: &Trial) -> Vec<Trial> {
        let lines: Vec<&str> = last.input.lines().collect();
        let mut inputs = vec![last.input.clone()];
        for dropped in 0..lines.len().min(MOST_LINES_DROPPED) {
            inputs.push(inputs::joined(
                &[&lines[..dropped], &lines[dropped + 1..]].concat(),
            ));
            inputs.push(inputs::joined(&lines[dropped + 1..]));
        }
        let mut random = Rng::with_seed(0);
        if !lines.is_empty() {
            for number in 0..FRESH_INPUTS {
                inputs.push(inputs::varied(&last.input, number % 2 == 0, &mut random));
            }
        }
        let mut trials = Vec::new();
        let mut steps = 0;
        for input in inputs {
            match model.run(&input) {
                // Overflow is a bug of its own, which must not creep into a program that had none.
                Ok(truth) if truth.hazards.overflows() && !last.truth.hazards.overflows() => {
                    steps += truth.steps
                }
                Ok(truth) => {
                    steps += truth.steps;
                    trials.push(Trial { input, truth });
                }
                Err(_) => steps += self.oracle.most_steps / 2,
            }
            if steps > STEPS_FOR_A_PROGRAM {
                break;
            }
        }
        trials
    }

    /// The place in the source that should have printed the first byte that is wrong or missing.
    fn printer_of_mistake(&self, trial: &Trial) -> Option<Range<usize>> {
        let program = self.examiner.student.program(&self.best.compilation).ok()?;
        let ran = self.examiner.run(
            program,
            &trial.input,
            trial.truth.output.len(),
            trial.truth.steps,
        );
        let mismatch = first_mismatch(
            &trial.truth.output,
            &ran.output,
            &self.examiner.judge.spellings,
        )?;
        let (_, span) = trial
            .truth
            .printers
            .iter()
            .rfind(|(start, _)| *start <= mismatch.in_expected)?;
        Some(span.clone())
    }
}

fn with_simplest_input(examiner: &Examiner<'_>, oracle: Oracle<'_>, failure: Failure) -> Failure {
    let Some(trial) = &failure.trial else {
        return failure;
    };
    let Ok(model) = oracle.model(&failure.text) else {
        return failure;
    };
    let mut simplest = failure.clone();
    inputs::simplified(&trial.input, |input| {
        let Some(found) = like_failure_on(input, &failure, &model, examiner) else {
            return false;
        };
        simplest = found;
        true
    });
    simplest
}

/// The failure of the same program on another input, if that is like the first and brings in no
/// overflow.
fn like_failure_on(
    input: &str,
    first: &Failure,
    model: &Model,
    examiner: &Examiner<'_>,
) -> Option<Failure> {
    let may_overflow = first.trial.as_ref()?.truth.hazards.overflows();
    let trial = Trial::new(model, input.to_owned())?;
    if trial.truth.hazards.overflows() && !may_overflow {
        return None;
    }
    let found = examiner.examine(&first.text, &[trial]);
    found.filter(|found| found.problem.class.is_like(first.problem.class))
}
