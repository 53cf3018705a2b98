//! Keeps track of what is known to be broken, so that one bug is reported once and hides no other.

use std::collections::BTreeSet;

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
    pub ingredients: Ingredients,
    /// Those of its ingredients that no simpler program got right.
    pub suspects: BTreeSet<String>,
    pub families: Vec<String>,
}

/// Ingredients which, all together, make a program fail.
struct Trap {
    ingredients: BTreeSet<String>,
    /// The number of the cause, or `None` if it is the baseline's fault.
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
        let earlier = self.found.iter().position(|earlier| is_same_bug(earlier, &cause));
        let number = earlier.unwrap_or(self.found.len());
        if !cause.failure.needs_overflow {
            self.add_trap(&cause.suspects, &cause.ingredients, Some(number));
        }
        if earlier.is_none() {
            self.found.push(cause);
        }
        number
    }

    /// A bug that shows only with large constants leaves the same construct fit to be tried with small ones.
    pub fn add_trap(&mut self, suspects: &BTreeSet<String>, all: &Ingredients, cause: Option<usize>) {
        if !suspects.is_empty() {
            let sizes = all.names().filter(|name| is_number_class(name));
            self.traps.push(Trap { ingredients: suspects.iter().chain(sizes).cloned().collect(), cause });
        }
    }

    /// The student's own bug that a program is sure to run into, if there is one.
    pub fn blocking(&self, ingredients: &Ingredients) -> Option<usize> {
        self.traps.iter().filter(|trap| ingredients.has_all(&trap.ingredients)).find_map(|trap| trap.cause)
    }

    /// The ingredients of a known bug that a program has, whoever's bug it is.
    pub fn trap_in(&self, ingredients: &Ingredients) -> Option<&BTreeSet<String>> {
        self.traps.iter().map(|trap| &trap.ingredients).find(|trap| ingredients.has_all(trap))
    }

    /// The cause that makes a run which overflows like this fail, if there is one.
    pub fn of_overflow(&self, hazards: Hazards) -> Option<usize> {
        self.found.iter().position(|cause| {
            let Some(trial) = cause.failure.trial.as_ref().filter(|_| cause.failure.needs_overflow) else {
                return false;
            };
            match trial.truth.hazards.arithmetic_overflows {
                true => hazards.arithmetic_overflows,
                false => hazards.comparison_overflows,
            }
        })
    }

    /// The cause that a failure can be put down to from its symptom alone, with no shrinking.
    pub fn with_symptom(&self, failure: &Failure) -> Option<usize> {
        if failure.needs_overflow {
            return self.of_overflow(failure.trial.as_ref()?.truth.hazards);
        }
        let own = symptom(failure)?;
        self.found.iter().position(|cause| symptom(&cause.failure).as_ref() == Some(&own))
    }
}

fn is_same_bug(earlier: &Cause, later: &Cause) -> bool {
    if earlier.failure.needs_overflow != later.failure.needs_overflow || later.failure.trial.is_none() {
        return false;
    }
    let shares_family = later.families.iter().any(|family| earlier.families.contains(family));
    let has_suspect = earlier.suspects.iter().any(|name| !is_number_class(name) && later.ingredients.has(name));
    // Two programs that are as small as they can be, and one of which has all that the other has.
    let includes = |first: &Cause, second: &Cause| second.ingredients.names().all(|name| first.ingredients.has(name));
    let is_alike = earlier.suspects.is_empty()
        && later.suspects.is_empty()
        && (includes(earlier, later) || includes(later, earlier));
    shares_family || has_suspect || is_alike
}

/// What the assembler said, without the numbers and names that differ from one program to the next.
/// A compiler's own "syntax error" says too little to tell two bugs apart.
fn symptom(failure: &Failure) -> Option<String> {
    let error =
        failure.compilation.code().filter(|_| failure.problem.class == Class::BadAssembly)?.build.first_error()?;
    let outside_quotes: String = error.message().split('`').step_by(2).collect();
    Some(outside_quotes.replace(|other: char| other.is_ascii_digit(), ""))
}
