//! Looks for a change to one instruction that would make a compiler's wrong code right.
//!
//! Runs are cheap, so this simply tries them all: two operands swapped, another mnemonic, the line
//! left out. A change that works on every input is a strong hint to the student, and two failures
//! that the same change mends are probably one bug.

use std::collections::HashSet;
use std::ops::Range;

use fastrand::Rng;

use super::examiner::{Examiner, Failure};
use super::inputs::{self, Trial};
use super::oracle::ROOMY_MEMORY;
use super::stop;
use crate::pipeline::{Kind, build};

/// The search takes a time that grows with the square of this.
const MOST_INSTRUCTIONS: usize = 50;
const MOST_STEPS: u64 = 2000;
const INPUTS: usize = 200;

#[derive(Clone, Debug)]
pub struct Mend {
    /// The line of the assembly, from 1.
    pub line: usize,
    /// What would stand there, with no label or comment. It is empty if the line should go.
    pub instruction: String,
    /// The change in a form that is the same wherever it is made, such as "SUB with operands 2 and
    /// 3 swapped".
    pub signature: String,
}

#[derive(Clone, Debug, Default)]
pub struct Mends {
    pub found: Vec<Mend>,
    /// How many different inputs each was tried on. With few, a change may work by chance.
    pub inputs: usize,
}

impl Mends {
    pub fn share_a_change(&self, other: &Self) -> bool {
        self.found.iter().any(|own| {
            other
                .found
                .iter()
                .any(|theirs| own.signature == theirs.signature)
        })
    }
}

pub fn search(examiner: &Examiner<'_>, failure: &Failure) -> Mends {
    let Some(trial) = &failure.trial else {
        return Mends::default();
    };
    let Some(code) = failure.compilation.code() else {
        return Mends::default();
    };
    let Some(program) = code.build.program() else {
        return Mends::default();
    };
    if !failure.problem.class.is_of_a_run()
        || trial.truth.steps > MOST_STEPS
        || program.lines().instructions().count() > MOST_INSTRUCTIONS
    {
        return Mends::default();
    }
    let trials = trials_like(examiner, failure, trial);
    let kind = code.build.kind();
    let options = examiner.judge.build.clone().kind(kind).memory(ROOMY_MEMORY);
    let source = program.source();
    let mut mends = Mends {
        found: Vec::new(),
        inputs: trials.len(),
    };
    let mut seen = HashSet::new();
    for span in program.lines().instructions().filter_map(|(_, span)| span) {
        if !seen.insert(span.start()) || stop::is_requested() {
            continue;
        }
        for (instruction, signature) in changes_to(source.slice(span), kind) {
            let mut text = source.text().to_owned();
            text.replace_range(span.range(), &instruction);
            let built = build("", text, &options);
            if let Some(changed) = built.program()
                && trials.iter().all(|trial| examiner.passes(changed, trial))
            {
                mends.found.push(Mend {
                    line: source.line_number(span),
                    instruction,
                    signature,
                });
            }
        }
    }
    mends
}

/// The trial that failed, and then others. Those that overflow are left out unless that did, since
/// it is a bug of its own.
fn trials_like(examiner: &Examiner<'_>, failure: &Failure, failed: &Trial) -> Vec<Trial> {
    let mut trials = vec![failed.clone()];
    let Ok(model) = examiner.oracle.model(&failure.text) else {
        return trials;
    };
    let mut random = Rng::with_seed(0);
    for round in 0..INPUTS {
        let input = inputs::varied(&failed.input, round % 2 == 0, &mut random);
        if trials.iter().all(|earlier| earlier.input != input)
            && let Some(trial) = Trial::new(&model, input)
            && trial.truth.steps <= MOST_STEPS
            && (failure.needs_overflow || !trial.truth.hazards.overflows())
        {
            trials.push(trial);
        }
    }
    trials
}

/// Each instruction that is one slip away from this one, with the signature of that slip.
fn changes_to(instruction: &str, kind: Kind) -> Vec<(String, String)> {
    let words = words_of(instruction);
    let Some((first, operands)) = words.split_first() else {
        return Vec::new();
    };
    let mnemonic = instruction[first.clone()].to_uppercase();
    let mut changes = Vec::new();
    for (place, left) in operands.iter().enumerate() {
        for (distance, right) in operands[place + 1..].iter().enumerate() {
            let mut swapped = instruction.to_owned();
            swapped.replace_range(right.clone(), &instruction[left.clone()]);
            swapped.replace_range(left.clone(), &instruction[right.clone()]);
            let signature = format!(
                "{mnemonic} with operands {} and {} swapped",
                place + 1,
                place + distance + 2
            );
            changes.push((swapped, signature));
        }
    }
    for other in mnemonics_of(kind) {
        changes.push((
            format!("{other}{}", &instruction[first.end..]),
            format!("{mnemonic} as {other}"),
        ));
    }
    changes.push((String::new(), format!("{mnemonic} left out")));
    changes
}

/// Where the mnemonic and each operand are.
fn words_of(instruction: &str) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut start = 0;
    for word in instruction.split([' ', '\t', ',']) {
        if !word.is_empty() {
            words.push(start..start + word.len());
        }
        start += word.len() + 1;
    }
    words
}

fn mnemonics_of(kind: Kind) -> Vec<&'static str> {
    match kind.machine() {
        Some(machine) => (machine.mnemonics)(),
        None => Vec::new(),
    }
}
