//! Diagnoses a student's compiler: first with probes, which give the report card, and then with
//! random programs.

pub mod card;
pub mod causes;
mod clearing;
mod clues;
mod pack;
mod probing;
mod random;

pub use random::Tally;

use self::card::{Outcome, Row};
use self::causes::Cause;
use self::probing::Probing;
use self::random::Search;
use super::examiner::Examiner;
use super::features::Limits;
use super::generate::Feature;
use super::marks::Problem;
use super::probes::Catalogue;

pub struct Fuzzer<'a> {
    pub examiner: Examiner<'a>,
    pub catalogue: &'a Catalogue<'a>,
    pub limits: &'a Limits,
    pub has_card: bool,
    /// The number of the first random program, and how many there are.
    pub seed: u64,
    pub runs: u64,
    /// The most calls of the compiler that shrinking one failure may take.
    pub shrink_calls: u64,
    pub jobs: usize,
    /// Called after each probe and each random program.
    pub advance: &'a (dyn Fn() + Sync),
}

pub struct Diagnosis {
    pub rows: Vec<Row>,
    pub causes: Vec<Cause>,
    /// Of the random programs.
    pub tally: Tally,
}

impl Fuzzer<'_> {
    /// Fails if the compiler cannot be called, or gives no code for the simplest program.
    pub fn diagnose(&self) -> Result<Diagnosis, Problem> {
        let mut probing = Probing::new(self);
        probing.check_command()?;
        if self.has_card {
            probing.run();
        }
        let mut search = Search {
            fuzzer: self,
            probing: &mut probing,
            tally: Tally::default(),
        };
        search.run();
        let tally = search.tally;
        let rows = if self.has_card {
            rows_of(
                self.catalogue,
                self.limits,
                &probing.outcomes,
                &probing.causes,
            )
        } else {
            Vec::new()
        };
        Ok(Diagnosis {
            rows,
            causes: probing.causes.found,
            tally,
        })
    }
}

fn rows_of(
    catalogue: &Catalogue<'_>,
    limits: &Limits,
    outcomes: &[Outcome],
    causes: &causes::Causes,
) -> Vec<Row> {
    let is_present = |number| {
        catalogue
            .instance(number, limits.has(Feature::Input))
            .is_some()
    };
    card::rows(&catalogue.probes, outcomes, is_present, causes)
}

/// The card of a compiler that could not be tried at all.
pub fn blank_card(catalogue: &Catalogue<'_>, limits: &Limits) -> Vec<Row> {
    rows_of(
        catalogue,
        limits,
        &vec![Outcome::Waiting; catalogue.probes.len()],
        &causes::Causes::default(),
    )
}
