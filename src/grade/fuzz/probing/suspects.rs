//! Tries a probe alone, and works out which bug it shows and which of its ingredients are to blame.

use std::collections::BTreeSet;

use super::Probing;
use crate::grade::examiner::Failure;
use crate::grade::features::ingredients_of;
use crate::grade::fuzz::card::Outcome;
use crate::grade::fuzz::causes::Cause;
use crate::grade::fuzz::clues::Clues;
use crate::grade::fuzz::pack::Showing;
use crate::grade::inputs::Trial;
use crate::grade::marks::Class;
use crate::grade::probes::Instance;
use crate::grade::shrink::{Effort, shrink_failure};
use crate::grade::syntax::{Ingredients, is_token_pair};

/// A probe is small already.
const CALLS_TO_SHRINK_A_PROBE: u64 = 30;

impl Probing<'_> {
    /// `if true` fails, say, and then `if a = 0` is right. So it is `true` that is to blame.
    pub(super) fn review_suspects(&mut self) {
        let mut innocent = BTreeSet::new();
        for cause in &self.causes.found {
            for suspect in &cause.clues.suspects {
                if self.has_got_right(self.outcomes.len(), suspect) {
                    innocent.insert(suspect.clone());
                }
            }
        }
        self.causes.acquit(&innocent);
    }

    /// Puts a probe that failed in a pack down to a known cause, if that is safe without compiling
    /// it alone.
    pub(super) fn explain_unseen(&mut self, number: usize, showing: Showing) -> bool {
        if self.fuzzer.examiner.baseline.is_some() {
            return false;
        }
        let Some(probe) = self.instance(number) else {
            return false;
        };
        let needs_overflow = showing == Showing::WrongOnOverflow;
        let mut cause = self.cause_in_row(number, needs_overflow);
        if needs_overflow && cause.is_none() {
            let explain = |trial: &Trial| self.causes.of_overflow(trial.truth.hazards);
            cause = probe.trials.iter().find_map(explain);
        }
        let Some(cause) = cause else { return false };
        self.blame(number, cause, false, needs_overflow);
        true
    }

    /// The cause of an earlier failure in the same row.
    fn cause_in_row(&self, number: usize, on_overflow: bool) -> Option<usize> {
        let probes = &self.fuzzer.catalogue.probes;
        for (probe, &outcome) in probes.iter().zip(&self.outcomes) {
            if probe.row == probes[number].row
                && let Outcome::Failed {
                    cause,
                    needs_overflow,
                    ..
                } = outcome
                && (on_overflow || !needs_overflow)
            {
                return Some(cause);
            }
        }
        None
    }

    fn blame(&mut self, number: usize, cause: usize, is_refused: bool, needs_overflow: bool) {
        if let Some(probe) = self.instance(number)
            && !needs_overflow
            && !probe.trials.is_empty()
        {
            self.causes.add_trap(
                &self.suspects(number, &probe.ingredients),
                &probe.ingredients,
                Some(cause),
            );
        }
        self.record(
            number,
            Outcome::Failed {
                cause,
                is_refused,
                needs_overflow,
            },
        );
    }

    pub(super) fn try_alone(&mut self, number: usize) {
        let Some(probe) = self.instance(number) else {
            return;
        };
        let examiner = &self.fuzzer.examiner;
        let is_to_be_refused = probe.trials.is_empty();
        if is_to_be_refused && !examiner.student.has_accepted_a_program() {
            return self.record(number, Outcome::Blocked(0));
        }
        let failure = if is_to_be_refused {
            examiner.examine_refusal(&probe.text)
        } else {
            examiner.examine(&probe.text, &probe.trials)
        };
        match failure.and_then(|failure| examiner.confirm(failure)) {
            Some(failure) if is_to_be_refused && failure.problem.class == Class::NotRun => {
                self.record(number, Outcome::Unclear)
            }
            Some(failure)
                if failure.problem.class == Class::NotRefused
                    && failure.compilation.code().is_none() =>
            {
                self.record(number, Outcome::Silent)
            }
            Some(failure) => self.investigate(number, probe, failure),
            None if examiner.baseline.is_some() && self.fails_with_baseline(probe) => {
                self.causes.add_trap(
                    &self.suspects(number, &probe.ingredients),
                    &probe.ingredients,
                    None,
                );
                self.record(number, Outcome::Excused);
            }
            None => self.record(number, Outcome::Right),
        }
    }

    /// Whether a probe that gave no failure was only let off.
    fn fails_with_baseline(&self, probe: &Instance) -> bool {
        let examiner = &self.fuzzer.examiner;
        match &probe.trials[..] {
            [] => examiner.fails_to_refuse(&probe.text),
            trials => !trials
                .iter()
                .all(|trial| examiner.gets_right(&probe.text, trial)),
        }
    }

    /// Finds the cause of a probe's failure: a known one, or else a new one with the probe cut down
    /// to show it.
    fn investigate(&mut self, number: usize, probe: &Instance, failure: Failure) {
        let is_refused = failure.problem.class == Class::Refused;
        let needs_overflow = failure.needs_overflow;
        if let Some(cause) = self
            .causes
            .with_symptom(&failure)
            .or(self.cause_in_row(number, needs_overflow))
        {
            return self.blame(number, cause, is_refused, needs_overflow);
        }
        let small = self.shrunk(probe, failure);
        self.review_suspects();
        let described = &self.fuzzer.catalogue.probes[number];
        let mut clues = Clues::of(&small, self.fuzzer);
        clues.suspects = self.suspects(number, &clues.ingredients);
        clues.keep_only(&probe.ingredients);
        clues.families.extend_from_slice(&described.families);
        let cause = self.causes.add(Cause {
            title: described.row.clone(),
            seed: None,
            failure: small,
            clues,
        });
        self.record(
            number,
            Outcome::Failed {
                cause,
                is_refused,
                needs_overflow,
            },
        );
    }

    fn shrunk(&self, probe: &Instance, failure: Failure) -> Failure {
        let examiner = &self.fuzzer.examiner;
        let is_to_be_refused = probe.trials.is_empty();
        let most_calls = if is_to_be_refused {
            0
        } else {
            CALLS_TO_SHRINK_A_PROBE.min(self.fuzzer.shrink_calls)
        };
        let has_no_known_bug = |text: &str| {
            let ingredients = ingredients_of(examiner.oracle, text);
            self.causes.blocking(&ingredients).is_none()
        };
        let effort = Effort {
            most_calls,
            uses_literals: false,
            allows: &has_no_known_bug,
            trusts: &|name| self.has_got_right(self.outcomes.len(), name),
        };
        shrink_failure(examiner, failure, &effort)
    }

    /// Those of some ingredients that no probe before this one has been seen to get right.
    pub fn suspects(&self, number: usize, ingredients: &Ingredients) -> BTreeSet<String> {
        let mut suspects = BTreeSet::new();
        for name in ingredients.names() {
            if !is_token_pair(name) && !self.has_got_right(number, name) {
                suspects.insert(name.clone());
            }
        }
        suspects
    }

    /// Whether some probe before this one had an ingredient, and was right.
    pub fn has_got_right(&self, number: usize, ingredient: &str) -> bool {
        for earlier in (0..number).filter(|&earlier| self.is_mostly_right(earlier)) {
            if let Some(probe) = self
                .instance(earlier)
                .or_else(|| self.fuzzer.catalogue.instance(earlier, true))
                && !probe.trials.is_empty()
                && probe.ingredients.has(ingredient)
            {
                return true;
            }
        }
        false
    }

    fn is_mostly_right(&self, number: usize) -> bool {
        matches!(
            self.outcomes[number],
            Outcome::Right
                | Outcome::Failed {
                    needs_overflow: true,
                    ..
                }
        )
    }
}
