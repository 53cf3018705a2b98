//! Cuts whatever is known to be broken out of a random program, so that it has a chance to show
//! something else.

use std::ops::Range;

use super::causes::Causes;
use crate::grade::features::ingredients_of;
use crate::grade::oracle::Oracle;
use crate::grade::syntax::{Syntax, is_number_class};

/// Each edit that is tried means parsing the whole program. After so many, it is quicker to
/// generate another.
const MOST_EDITS: usize = 50;

pub struct Clearing<'a> {
    oracle: Oracle<'a>,
    causes: &'a Causes,
    /// What is left must print something for this input.
    input: &'a str,
    edits_tried: usize,
}

impl<'a> Clearing<'a> {
    pub fn new(oracle: Oracle<'a>, causes: &'a Causes, input: &'a str) -> Self {
        Self {
            oracle,
            causes,
            input,
            edits_tried: 0,
        }
    }

    /// The program with no known trap left in it, if that can be done.
    pub fn cleared(mut self, mut text: String) -> Option<String> {
        loop {
            let ingredients = ingredients_of(self.oracle, &text);
            let Some(trap) = self.causes.trap_in(&ingredients) else {
                return Some(text);
            };
            let syntax = self.oracle.parse(&text)?;
            if trap.iter().any(|name| is_number_class(name)) {
                let tamed = syntax.with_small_numbers();
                if tamed != text && self.prints(&tamed) {
                    text = tamed;
                    continue;
                }
            }
            // A trap needs all of its ingredients, so it is enough to lose one.
            let rarest = trap
                .iter()
                .min_by_key(|name| ingredients.places_of(name).len())?;
            text = self.with_fewer(&syntax, rarest, ingredients.places_of(rarest))?;
        }
    }

    /// Removes the smallest piece around one of the `places` of an ingredient that leaves a fair
    /// program.
    fn with_fewer(
        &mut self,
        syntax: &Syntax<'_>,
        ingredient: &str,
        places: &[Range<usize>],
    ) -> Option<String> {
        if self.edits_tried + places.len() > MOST_EDITS {
            return None;
        }
        for place in places.iter().rev() {
            for edited in edits_around(syntax, place) {
                self.edits_tried += 1;
                if self.edits_tried > MOST_EDITS {
                    return None;
                }
                if !self.prints(&edited) {
                    continue;
                }
                let left = ingredients_of(self.oracle, &edited);
                if left.places_of(ingredient).len() < places.len() {
                    return Some(edited);
                }
            }
        }
        None
    }

    fn prints(&self, text: &str) -> bool {
        let Ok(model) = self.oracle.model(text) else {
            return false;
        };
        model
            .run(self.input)
            .is_ok_and(|truth| !truth.output.is_empty())
    }
}

/// The texts that lose a piece around a place, the smallest piece first. Each is made when it is
/// asked for.
fn edits_around(syntax: &Syntax<'_>, place: &Range<usize>) -> impl Iterator<Item = String> {
    // The first piece is the whole program.
    let pieces = syntax.root.all().into_iter().skip(1);
    let around = pieces.filter(|piece| piece.contains(place)).rev();
    around
        .flat_map(|piece| syntax.ways_to_lose(piece))
        .flatten()
}
