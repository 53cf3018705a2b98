//! Cuts a program down to what one piece of its output depends on, with no call of the student's
//! compiler.
//!
//! This is slicing by observation: remove a statement, and keep it out if the oracle says that the
//! output is the same.

use std::ops::Range;

use super::{Shrinker, Tester, Verdict};
use crate::grade::oracle::Oracle;
use crate::grade::stop;

/// The program without any statement that prints, other than the one at `printer`.
pub fn with_one_printer(oracle: Oracle<'_>, text: &str, printer: &Range<usize>) -> String {
    let mut text = text.to_owned();
    let all = printers(oracle, &text);
    let Some(kept) = all.iter().position(|span| span.contains(&printer.start)) else {
        return text;
    };
    // From the last to the first, so that those still to go keep their numbers.
    for number in (0..all.len()).rev().filter(|&number| number != kept) {
        let Some(span) = printers(oracle, &text).get(number).cloned() else {
            break;
        };
        let Some(syntax) = oracle.parse(&text) else {
            break;
        };
        if let Some(smaller) = syntax
            .removal(span)
            .into_iter()
            .find(|smaller| oracle.parse(smaller).is_some())
        {
            text = smaller;
        }
    }
    text
}

fn printers(oracle: Oracle<'_>, text: &str) -> Vec<Range<usize>> {
    let Some(syntax) = oracle.parse(text) else {
        return Vec::new();
    };
    syntax
        .root
        .all()
        .into_iter()
        .filter(|piece| piece.is_output())
        .map(|piece| piece.span.clone())
        .collect()
}

/// The program without the statements and declarations that make no difference to what it prints
/// for an input.
pub fn without_idle_parts(oracle: Oracle<'_>, text: &str, input: &str) -> String {
    let Some(truth) = oracle
        .model(text)
        .ok()
        .and_then(|model| model.run(input).ok())
    else {
        return text.to_owned();
    };
    // Removing a statement can make a loop endless, which must not take long to find out.
    let oracle = Oracle {
        most_steps: 4 * truth.steps + 100,
        other: None,
        ..oracle
    };
    let mut same_output = SameOutput {
        oracle,
        input,
        output: &truth.output,
    };
    let mut shrinker = Shrinker::new(oracle, &mut same_output, text, false);
    // A routine or a declaration can go only once its uses have, and those come later in the text.
    for _ in 0..2 {
        shrinker.remove_statements();
        shrinker.remove_names();
    }
    shrinker.text
}

struct SameOutput<'a> {
    oracle: Oracle<'a>,
    input: &'a str,
    output: &'a [u8],
}

impl Tester for SameOutput<'_> {
    fn test(&mut self, text: &str) -> Verdict {
        if stop::is_requested() {
            return Verdict::Enough;
        }
        match self.oracle.model(text).map(|model| model.run(self.input)) {
            Ok(Ok(truth)) if truth.output == self.output => Verdict::Fails,
            Ok(_) => Verdict::Passes,
            Err(_) => Verdict::Invalid,
        }
    }
}
