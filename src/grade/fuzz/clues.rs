//! What a small failing program says about its bug, and whether two such programs probably show the
//! same one.
//!
//! Only mending a bug could prove that. Short of it, there are four kinds of evidence, the
//! strongest first: one change of an instruction that mends both, an ingredient that the compiler
//! has never got right, two tokens that it has never accepted side by side, and mere likeness.

use std::collections::{BTreeMap, BTreeSet};

use super::Fuzzer;
use crate::grade::examiner::Failure;
use crate::grade::features::ingredients_of;
use crate::grade::mend::{self, Mends};
use crate::grade::syntax::{Ingredients, Syntax, is_number_class, is_pressure, is_token_pair};

/// Two programs are alike if one has this much of the other's ingredients, by weight.
pub const LIKENESS: f64 = 0.6;
/// So much is enough for a random program, which is far more likely to meet an old bug than one
/// that every probe missed.
pub const FAINT_LIKENESS: f64 = 0.3;
/// An ingredient that a larger share of the probes have is too common to be left out on a guess.
const RARE: f64 = 0.1;

#[derive(Default)]
pub struct Clues {
    pub ingredients: Ingredients,
    /// The ingredients that no simpler program got right.
    pub suspects: BTreeSet<String>,
    /// If it gave no code: the pairs of tokens that are in no program that did.
    strange_pairs: BTreeSet<String>,
    /// For each ingredient that may matter, the share of the probes that have it.
    commonness: BTreeMap<String, f64>,
    /// Failures of one family are taken to show one bug.
    pub families: Vec<String>,
    mends: Mends,
}

impl Clues {
    pub fn of(failure: &Failure, fuzzer: &Fuzzer<'_>) -> Self {
        // A program that should have been refused is like no valid one.
        if failure.trial.is_none() {
            return Self::default();
        }
        let oracle = fuzzer.examiner.oracle;
        let mut clues = Self {
            ingredients: ingredients_of(oracle, &failure.text),
            ..Self::default()
        };
        clues.mends = mend::search(&fuzzer.examiner, failure);
        for name in clues.ingredients.names() {
            if !is_token_pair(name) {
                clues
                    .commonness
                    .insert(name.clone(), fuzzer.catalogue.commonness_of(name));
            } else if !failure.problem.class.is_of_a_run() {
                clues.strange_pairs.insert(name.clone());
            }
        }
        if clues.ingredients.names().any(|name| is_pressure(name)) {
            clues.families.push("pressure".to_owned());
        }
        if !clues.strange_pairs.is_empty() {
            for text in fuzzer.examiner.accepted_texts() {
                let accepted = Syntax::of_tokens(&text, oracle.language).ingredients();
                clues.strange_pairs.retain(|pair| !accepted.has(pair));
            }
        }
        clues
    }

    /// Forgets what only shrinking brought in, which cannot be why the `original` failed.
    pub fn keep_only(&mut self, original: &Ingredients) {
        self.suspects.retain(|name| original.has(name));
        self.commonness.retain(|name, _| original.has(name));
    }

    /// Whether a later failure has something that is blamed for this one.
    pub fn point_to(&self, later: &Self) -> bool {
        let shares_family = later
            .families
            .iter()
            .any(|family| self.families.contains(family));
        // A large number beside other suspects may only be what it takes to show their bug.
        let is_about_numbers = self.suspects.iter().all(|name| is_number_class(name));
        let mut suspects = self
            .suspects
            .iter()
            .filter(|name| is_about_numbers || !is_number_class(name));
        let has_suspect = suspects.any(|name| later.ingredients.has(name));
        self.mends.share_a_change(&later.mends) || shares_family || has_suspect
    }

    /// Whether a later failure with the same symptom has nothing new to say.
    pub fn resemble(&self, later: &Self, enough_likeness: f64) -> bool {
        let shares_pair = !self.strange_pairs.is_disjoint(&later.strange_pairs);
        shares_pair
            || (later.suspects.is_empty() && self.likeness_of(&later.ingredients) > enough_likeness)
    }

    pub fn blame_nothing(&self) -> bool {
        self.suspects.is_empty() && self.strange_pairs.is_empty()
    }

    /// The share of these ingredients that another program has. Rare ones count for far more than
    /// common ones.
    pub fn likeness_of(&self, other: &Ingredients) -> f64 {
        let mut whole = 0.0;
        let mut shared = 0.0;
        for (name, commonness) in &self.commonness {
            let weight = (commonness + 0.01).ln().powi(2);
            whole += weight;
            if other.has(name) {
                shared += weight;
            }
        }
        if whole > 0.0 { shared / whole } else { 0.0 }
    }

    /// What random programs should do without, besides the suspects, so as not to find this bug
    /// again and again.
    pub fn best_guess(&self) -> BTreeSet<String> {
        if !self.blame_nothing() {
            return self.strange_pairs.clone();
        }
        match self
            .commonness
            .iter()
            .min_by(|first, second| first.1.total_cmp(second.1))
        {
            Some((rarest, &commonness)) if commonness < RARE => BTreeSet::from([rarest.clone()]),
            _ => BTreeSet::new(),
        }
    }
}
