//! The addresses at which lines start: where stepping by line stops, and where breakpoints go.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::pipeline::Program;

/// One of the two files that a program's lines can be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum File {
    /// The one that was loaded, whether that is source or assembly.
    Loaded,
    /// The source that the loaded assembly was compiled from.
    Origin,
}

impl File {
    /// The one that is stepped through, and listed.
    pub fn nearest_to_source(program: &Program) -> Self {
        if program.origin().is_some() {
            Self::Origin
        } else {
            Self::Loaded
        }
    }

    pub fn line_at(self, program: &Program, address: u32) -> Option<usize> {
        match self {
            Self::Loaded => program.line_at(address),
            Self::Origin => program.origin_line_at(address),
        }
    }

    pub fn source(self, program: &Program) -> &crate::Source {
        match (self, program.origin()) {
            (Self::Origin, Some(origin)) => &origin.source,
            _ => program.source(),
        }
    }
}

pub struct LineStarts {
    by_line: BTreeMap<usize, Vec<u32>>,
    all: FxHashSet<u32>,
}

impl LineStarts {
    /// A line's code may be in pieces. Unoptimised, the later ones only finish what the first
    /// began, as the jump back of a loop does. The optimiser copies and moves code, so then each
    /// piece counts.
    pub fn of(file: File, program: &Program, machine: &dyn Machine) -> Self {
        let mut starts = Self {
            by_line: BTreeMap::new(),
            all: FxHashSet::default(),
        };
        let is_assembly = file == File::Loaded && !program.kind().is_source();
        let mut previous = None;
        for (addresses, span) in program.lines().instructions() {
            let address = machine.own_address(addresses.start);
            let Some(line) = file.line_at(program, addresses.start) else {
                continue;
            };
            // In assembly, each statement is a step, even if several share a line.
            let statement = if is_assembly { span } else { None };
            let piece = Some((line, statement));
            if piece == previous {
                continue;
            }
            previous = piece;
            let of_line = starts.by_line.entry(line).or_default();
            if of_line.is_empty() || program.is_optimised {
                of_line.push(address);
                starts.all.insert(address);
            }
            // Nothing says how another compiler lays out its loops.
            if !program.kind().is_source() {
                starts.all.insert(address);
            }
        }
        starts
    }

    /// In a program with no source, every instruction counts.
    pub fn is_at_one(&self, machine: &dyn Machine) -> bool {
        self.all.is_empty() || self.all.contains(&machine.own_address(machine.pc()))
    }

    /// Where the first line from this one on that has any code starts.
    pub fn at_or_after(&self, line: usize) -> Result<Vec<u32>, String> {
        match self.by_line.range(line..).next() {
            Some((_, starts)) => Ok(starts.clone()),
            None => Err(format!("there is no code at line {line} or after it")),
        }
    }
}
