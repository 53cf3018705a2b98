//! Breakpoints and watches, and the addresses at which source lines start.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::debug::expression::Expression;
use crate::machine::{Machine, Place};
use crate::pipeline::Program;

/// Where stepping by line stops, and where a breakpoint at a line goes.
pub struct LineStarts {
    by_line: BTreeMap<usize, Vec<u32>>,
    all: FxHashSet<u32>,
}

impl LineStarts {
    /// A line's code may be in pieces. Unoptimised, the later ones only finish what the first began, as the jump back of
    /// a loop does. The optimiser copies and moves code, so then each piece counts.
    pub fn of(program: &Program, machine: &dyn Machine) -> Self {
        let (mut by_line, mut all, mut previous) = (BTreeMap::<usize, Vec<u32>>::new(), FxHashSet::default(), None);
        for (address, span) in program
            .lines()
            .instructions()
            .filter_map(|(addresses, span)| Some((machine.own_address(addresses.start), span?)))
        {
            let line = program.source().line_number(span);
            // In assembly, each statement is a step, even if several share a line.
            let unit = if program.kind().is_source() { program.source().line_span(line) } else { span };
            let starts = by_line.entry(line).or_default();
            if previous.replace(unit) != Some(unit) {
                let counts = starts.is_empty() || program.is_optimised;
                starts.extend(counts.then_some(address));
                all.extend((counts || !program.kind().is_source()).then_some(address));
            }
        }
        Self { by_line, all }
    }

    /// In a program with no source, every instruction counts.
    pub fn is_at_one(&self, machine: &dyn Machine) -> bool {
        self.all.is_empty() || self.all.contains(&machine.own_address(machine.pc()))
    }

    /// The first line from this one on that has any code, and where it starts.
    pub fn at_or_after(&self, line: usize) -> Option<&[u32]> {
        self.by_line.range(line..).next().map(|(_, starts)| &starts[..])
    }
}

pub struct Breakpoint {
    /// As the user would say it.
    pub description: String,
    pub trigger: Trigger,
}

pub enum Trigger {
    Reach { addresses: BTreeSet<u32>, condition: Option<Expression> },
    Change { place: Place, seen: Seen },
}

/// What a place held. It has a text only if that was not a number, since making one at each step would be slow.
#[derive(Clone, PartialEq)]
pub struct Seen(Option<u64>, Option<String>);

impl Seen {
    pub fn at(place: Place, machine: &dyn Machine) -> Self {
        let bits = machine.place_number(place).map(f64::to_bits);
        Self(bits, if bits.is_none() { machine.place_text(place) } else { None })
    }

    pub fn text(&self) -> String {
        match self.0.map(f64::from_bits) {
            Some(number) if number.fract() != 0.0 => (number as f32).to_string(),
            Some(number) => number.to_string(),
            None => self.1.clone().unwrap_or("nothing".to_owned()),
        }
    }
}

/// A breakpoint that has stopped the run, by its number. For a watch, what the place held before and after.
#[derive(Clone)]
pub struct Hit {
    pub number: u32,
    pub change: Option<[Seen; 2]>,
}

#[derive(Default)]
pub struct Breakpoints {
    pub all: BTreeMap<u32, Breakpoint>,
    newest: u32,
}

impl Breakpoints {
    pub fn add(&mut self, breakpoint: Breakpoint) -> u32 {
        self.newest += 1;
        self.all.insert(self.newest, breakpoint);
        self.newest
    }

    /// Looks at a new state. A change comes before an arrival, as it did in the run.
    pub fn hits(&mut self, machine: &dyn Machine) -> [Option<Hit>; 2] {
        let (mut changed, mut reached, address) = (None, None, machine.own_address(machine.pc()));
        for (&number, Breakpoint { trigger, .. }) in self.all.iter_mut().rev() {
            match trigger {
                // A condition that cannot be worked out stops the run, so that it is noticed.
                Trigger::Reach { addresses, condition } => {
                    if addresses.contains(&address)
                        && condition.as_ref().is_none_or(|condition| condition.number(machine) != Ok(0.0))
                    {
                        reached = Some(Hit { number, change: None });
                    }
                }
                Trigger::Change { place, seen } => {
                    let before = std::mem::replace(seen, Seen::at(*place, machine));
                    if before != *seen {
                        changed = Some(Hit { number, change: Some([before, seen.clone()]) });
                    }
                }
            }
        }
        [changed, reached]
    }
}
