//! Tries a compiler on random programs, which find what only constructs in combination show.
//!
//! Each is first cleared of whatever is known to be broken, so that a failure is likely to be a new
//! one.

use fastrand::Rng;

use super::Fuzzer;
use super::causes::Cause;
use super::clearing::Clearing;
use super::clues::{Clues, LIKENESS};
use super::probing::Probing;
use crate::grade::examiner::Failure;
use crate::grade::features::{ingredients_of, signs_of};
use crate::grade::generate::spelling::{Style, respell};
use crate::grade::generate::{Feature, Recipe, Sample};
use crate::grade::inputs::{self, Trial};
use crate::grade::marks::Class;
use crate::grade::shrink::{Effort, shrink_failure};
use crate::grade::syntax::Ingredients;
use crate::grade::{jobs, stop};

/// So many programs are compiled side by side. It is fixed, so that a seed means the same on every
/// computer.
const BATCH: u64 = 8;
/// A seed gets this many tries at a program that is fair and has nothing broken in it.
const TRIES: u64 = 8;
/// Shrinking is slow, so it stops once this many failures have turned out to be old ones.
const MOST_REPEATS: usize = 2;
/// Each of these takes the whole time limit.
const MOST_TIME_OUTS: usize = 4;
/// The runs of one program may take about this many steps in all.
const STEPS_FOR_A_PROGRAM: u64 = 400_000;

#[derive(Default)]
pub struct Tally {
    pub tried: usize,
    pub failed: usize,
    /// Failures that were not shrunk, since they are probably of known bugs.
    pub unexamined: usize,
    repeats: usize,
    time_outs: usize,
}

struct Attempt {
    seed: u64,
    /// Before its spelling was varied.
    plain: String,
    text: String,
    trials: Vec<Trial>,
}

pub struct Search<'a, 'p> {
    pub fuzzer: &'a Fuzzer<'a>,
    pub probing: &'p mut Probing<'a>,
    pub tally: Tally,
}

impl Search<'_, '_> {
    pub fn run(&mut self) {
        let fuzzer = self.fuzzer;
        // The shortest is the quickest to shrink, and the others are probably the same.
        let together = std::mem::take(&mut self.probing.failing_together)
            .into_iter()
            .min_by_key(|failure| failure.text.len());
        if let Some(failure) = together.and_then(|failure| fuzzer.examiner.confirm(failure)) {
            self.investigate(failure, None);
        }
        let mut next = 0;
        while next < fuzzer.runs && self.tally.time_outs < MOST_TIME_OUTS && !stop::is_requested() {
            let seeds: Vec<u64> = (next..fuzzer.runs.min(next + BATCH))
                .map(|number| fuzzer.seed.wrapping_add(number))
                .collect();
            next += BATCH;
            let attempts = jobs::map(fuzzer.jobs, &seeds, |&seed| self.attempt_for(seed));
            let texts: Vec<&str> = attempts
                .iter()
                .flatten()
                .map(|attempt| &*attempt.text)
                .collect();
            fuzzer.examiner.prepare(&texts, fuzzer.jobs);
            for attempt in attempts {
                if let Some(attempt) = attempt
                    && !stop::is_requested()
                {
                    self.try_program(&attempt);
                }
                (fuzzer.advance)();
            }
        }
    }

    fn try_program(&mut self, attempt: &Attempt) {
        let examiner = &self.fuzzer.examiner;
        self.tally.tried += 1;
        let Some(failure) = examiner.examine(&attempt.text, &attempt.trials) else {
            return;
        };
        if failure.problem.class == Class::CompilerTimeOut {
            self.tally.time_outs += 1;
        }
        if self.seems_known(&failure) {
            self.tally.failed += 1;
            self.tally.unexamined += 1;
            return;
        }
        let Some(mut failure) = examiner.confirm(failure) else {
            return;
        };
        self.tally.failed += 1;
        // Unless it is the spelling that matters, the plain program is far easier to read.
        if attempt.plain != attempt.text
            && let Some(plain) = self.same_input_fails(&attempt.plain, &failure)
        {
            failure = plain;
        }
        self.investigate(failure, Some(attempt.seed));
    }

    /// The failure of another text on the input of this one, if it fails too.
    fn same_input_fails(&self, text: &str, failure: &Failure) -> Option<Failure> {
        let examiner = &self.fuzzer.examiner;
        let input = match &failure.trial {
            Some(trial) => trial.input.as_str(),
            None => "",
        };
        let trials = self.trials(text, input, 0)?;
        examiner.confirm(examiner.examine(text, &trials)?)
    }

    /// Once shrinking has kept coming back to old bugs, only a program that cannot have any of them
    /// is worth it.
    fn seems_known(&self, failure: &Failure) -> bool {
        let causes = &self.probing.causes;
        let ingredients = self.ingredients(&failure.text);
        let may_have = |cause: &Cause| {
            cause.failure.trial.is_some() && cause.clues.likeness_of(&ingredients) > LIKENESS
        };
        let is_tired = self.tally.repeats >= MOST_REPEATS
            && (causes.found.iter().any(may_have) || self.tally.repeats >= 2 * MOST_REPEATS);
        causes.with_symptom(failure).is_some() || causes.trap_in(&ingredients).is_some() || is_tired
    }

    fn investigate(&mut self, failure: Failure, seed: Option<u64>) {
        let was_clear = self.is_clear(&failure.text);
        let allows = &|text: &str| !was_clear || self.is_clear(text);
        let trusts = &|name: &str| {
            self.probing
                .has_got_right(self.probing.outcomes.len(), name)
        };
        let effort = Effort {
            most_calls: self.fuzzer.shrink_calls,
            uses_literals: true,
            allows,
            trusts,
        };
        let small = shrink_failure(&self.fuzzer.examiner, failure, &effort);
        let known = self.probing.causes.found.len();
        if self.probing.causes.with_symptom(&small).is_none() {
            let mut clues = Clues::of(&small, self.fuzzer);
            clues.suspects = self
                .probing
                .suspects(self.probing.outcomes.len(), &clues.ingredients);
            let title = match seed {
                Some(seed) => format!("random program {seed}"),
                None => "probes in combination".to_owned(),
            };
            self.probing.causes.add(Cause {
                title,
                seed,
                failure: small,
                clues,
            });
        }
        if self.probing.causes.found.len() == known {
            self.tally.repeats += 1;
        }
    }

    fn ingredients(&self, text: &str) -> Ingredients {
        ingredients_of(self.fuzzer.examiner.oracle, text)
    }

    fn is_clear(&self, text: &str) -> bool {
        self.probing
            .causes
            .trap_in(&self.ingredients(text))
            .is_none()
    }

    fn attempt_for(&self, seed: u64) -> Option<Attempt> {
        let oracle = self.fuzzer.examiner.oracle;
        let mut recipe = Recipe {
            language: oracle.language,
            dialect: oracle.dialect,
            without: self.fuzzer.limits.without.clone(),
        };
        recipe.without.push(Feature::Hazards);
        if !self.probing.can_read {
            recipe.without.push(Feature::Input);
        }
        for attempt in 0..TRIES {
            let sample = Sample::generate(&recipe, seed.wrapping_add(attempt << 40));
            // Input to spare, since another path may read more.
            let input = sample.input().repeat(2);
            let plain = Clearing::new(oracle, &self.probing.causes, &input).cleared(sample.text());
            if let Some(plain) = plain {
                let text = self.respelled(&plain, seed);
                if let Some(trials) = self.trials(&text, &input, self.fuzzer.limits.inputs / 10) {
                    return Some(Attempt {
                        seed,
                        plain,
                        text,
                        trials,
                    });
                }
            }
            if let Some(feature) = self.feature_to_drop(&sample.text(), &recipe) {
                recipe.without.push(feature);
            }
        }
        None
    }

    /// What the generator should do without, after a program that could not be cleared.
    fn feature_to_drop(&self, text: &str, recipe: &Recipe) -> Option<Feature> {
        let ingredients = self.ingredients(text);
        let Some(trap) = self.probing.causes.trap_in(&ingredients) else {
            return Some(Feature::Extremes);
        };
        let mut features = clap::ValueEnum::value_variants()
            .iter()
            .copied()
            .filter(|feature| !recipe.without.contains(feature));
        features.find(|&feature| signs_of(feature).iter().any(|sign| trap.contains(*sign)))
    }

    /// Every other program is spelled in unusual ways, as many as the compiler is not known to fail
    /// on.
    fn respelled(&self, plain: &str, seed: u64) -> String {
        let oracle = self.fuzzer.examiner.oracle;
        let mut random = Rng::with_seed(seed);
        let mut styles = Vec::new();
        let mut text = plain.to_owned();
        if seed.is_multiple_of(2) {
            return text;
        }
        for style in Style::ALL {
            if !random.bool() {
                continue;
            }
            styles.push(style);
            let varied = respell(plain, oracle.language, oracle.dialect, &styles, seed);
            if self.is_clear(&varied) {
                text = varied;
            } else {
                styles.pop();
            }
        }
        text
    }

    /// The fair runs among `input` and `more` variations of it. Those that overflow in a way known
    /// to fail are left out.
    fn trials(&self, text: &str, input: &str, more: usize) -> Option<Vec<Trial>> {
        let model = self.fuzzer.examiner.oracle.model(text).ok()?;
        let mut random = Rng::with_seed(text.len() as u64);
        let mut trials = Vec::new();
        let mut steps = 0;
        for round in 0..=more {
            let is_tame = round % 2 == 1 || !self.fuzzer.limits.allow_overflow();
            let input = if round == 0 {
                input.to_owned()
            } else {
                inputs::varied(input, is_tame, &mut random)
            };
            if let Some(trial) = Trial::new(&model, input) {
                steps += trial.truth.steps;
                if self.is_wanted(&trial) {
                    trials.push(trial);
                }
            } else {
                steps += STEPS_FOR_A_PROGRAM / 40;
            }
            let has_no_input = trials.first().is_some_and(|first| first.input.is_empty());
            if steps > STEPS_FOR_A_PROGRAM || has_no_input {
                break;
            }
        }
        if trials.is_empty() {
            None
        } else {
            Some(trials)
        }
    }

    fn is_wanted(&self, trial: &Trial) -> bool {
        let hazards = trial.truth.hazards;
        let is_allowed = self.fuzzer.limits.allow_overflow() || !hazards.overflows();
        is_allowed && self.probing.causes.of_overflow(hazards).is_none()
    }
}
