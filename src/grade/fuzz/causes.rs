//! Keeps track of what is known to be broken, so that one bug is reported once and hides no other.

use std::collections::BTreeSet;

use super::clues::{Clues, FAINT_LIKENESS, LIKENESS};
use crate::grade::examiner::Failure;
use crate::grade::marks::Class;
use crate::grade::oracle::Hazards;
use crate::grade::syntax::{Ingredients, is_number_class};

/// One bug, as far as can be told, with the smallest program that shows it.
pub struct Cause {
    /// The row of the report card, or where else it was found.
    pub title: String,
    /// The seed, if it was a random program.
    pub seed: Option<u64>,
    pub failure: Failure,
    pub clues: Clues,
}

/// Ingredients which, all together, make a program fail.
struct Trap {
    ingredients: BTreeSet<String>,
    /// The number of the cause. It is `None` if this is the baseline's fault or only a guess, and
    /// then it blocks no probe.
    cause: Option<usize>,
}

#[derive(Default)]
pub struct Causes {
    pub found: Vec<Cause>,
    traps: Vec<Trap>,
}

impl Causes {
    /// Gives the number of the cause: an earlier one, if this looks like the same bug.
    pub fn add(&mut self, cause: Cause) -> usize {
        let earlier = self
            .found
            .iter()
            .position(|earlier| is_same_bug(earlier, &cause));
        let number = earlier.unwrap_or(self.found.len());
        if !cause.failure.needs_overflow {
            self.add_trap(
                &cause.clues.suspects,
                &cause.clues.ingredients,
                Some(number),
            );
            self.add_trap(&cause.clues.best_guess(), &cause.clues.ingredients, None);
        }
        // A compiler that folds can come to a large constant in any number of ways.
        for suspect in &cause.clues.suspects {
            if is_number_class(suspect) && suspect.ends_with("999999999") {
                self.traps.push(Trap {
                    ingredients: BTreeSet::from([suspect.clone()]),
                    cause: None,
                });
            }
        }
        if earlier.is_none() {
            self.found.push(cause);
        }
        number
    }

    /// Clears the suspects that have since been seen to work, as long as some other is left to
    /// blame.
    pub fn acquit(&mut self, innocent: &BTreeSet<String>) {
        for cause in &mut self.found {
            let left: BTreeSet<String> =
                cause.clues.suspects.difference(innocent).cloned().collect();
            if !left.is_empty() && left != cause.clues.suspects {
                cause.clues.suspects = left.clone();
                if !cause.failure.needs_overflow {
                    self.traps.push(Trap {
                        ingredients: left,
                        cause: None,
                    });
                }
            }
        }
    }

    /// A bug that shows only with large constants leaves the same construct fit to be tried with
    /// small ones.
    pub fn add_trap(
        &mut self,
        suspects: &BTreeSet<String>,
        all: &Ingredients,
        cause: Option<usize>,
    ) {
        if !suspects.is_empty() {
            let sizes = all.names().filter(|name| is_number_class(name));
            self.traps.push(Trap {
                ingredients: suspects.iter().chain(sizes).cloned().collect(),
                cause,
            });
        }
    }

    /// The student's own bug that a program is sure to run into, if there is one.
    pub fn blocking(&self, ingredients: &Ingredients) -> Option<usize> {
        self.traps
            .iter()
            .filter(|trap| ingredients.has_all(&trap.ingredients))
            .find_map(|trap| trap.cause)
    }

    /// The ingredients of a known bug that a program has, whoever's bug it is.
    pub fn trap_in(&self, ingredients: &Ingredients) -> Option<&BTreeSet<String>> {
        self.traps
            .iter()
            .map(|trap| &trap.ingredients)
            .find(|trap| ingredients.has_all(trap))
    }

    /// The cause that makes a run which overflows like this fail, if there is one.
    pub fn of_overflow(&self, hazards: Hazards) -> Option<usize> {
        self.found
            .iter()
            .position(|cause| needs_overflow_like(&cause.failure, hazards))
    }

    /// The cause that a failure can be put down to from its symptom alone, with no shrinking.
    pub fn with_symptom(&self, failure: &Failure) -> Option<usize> {
        if failure.needs_overflow {
            return self.of_overflow(failure.trial.as_ref()?.truth.hazards);
        }
        let own = symptom(failure)?;
        self.found
            .iter()
            .position(|cause| symptom(&cause.failure).as_ref() == Some(&own))
    }
}

/// Whether a failure needs an overflow of a kind that is among these hazards.
fn needs_overflow_like(failure: &Failure, hazards: Hazards) -> bool {
    let needed = match &failure.trial {
        Some(trial) if failure.needs_overflow => trial.truth.hazards,
        _ => return false,
    };
    if needed.shifts_far {
        hazards.shifts_far
    } else if needed.arithmetic_overflows {
        hazards.arithmetic_overflows
    } else {
        hazards.comparison_overflows
    }
}

fn is_same_bug(earlier: &Cause, later: &Cause) -> bool {
    if earlier.failure.needs_overflow != later.failure.needs_overflow
        || earlier.failure.trial.is_none()
        || later.failure.trial.is_none()
    {
        return false;
    }
    if earlier.clues.point_to(&later.clues) {
        return true;
    }
    let class = earlier.failure.problem.class;
    if !class.is_like(later.failure.problem.class) {
        return false;
    }
    let says_the_same =
        !class.is_of_a_run() && gist_of(&earlier.failure) == gist_of(&later.failure);
    let enough_likeness = if later.seed.is_some() {
        FAINT_LIKENESS
    } else {
        LIKENESS
    };
    (says_the_same && later.clues.blame_nothing())
        || earlier.clues.resemble(&later.clues, enough_likeness)
}

/// What was said of a failure, without its numbers, which are mostly places in the program.
fn gist_of(failure: &Failure) -> String {
    failure
        .problem
        .message
        .replace(|other: char| other.is_ascii_digit(), "")
}

/// What the assembler said, without the numbers and names that differ from one program to the next.
/// A compiler's own "syntax error" says too little to tell two bugs apart.
fn symptom(failure: &Failure) -> Option<String> {
    if failure.problem.class != Class::BadAssembly {
        return None;
    }
    let error = failure.compilation.code()?.build.first_error()?;
    let outside_quotes: String = error.message().split('`').step_by(2).collect();
    Some(outside_quotes.replace(|other: char| other.is_ascii_digit(), ""))
}
