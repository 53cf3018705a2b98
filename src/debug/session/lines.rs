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

/// One file on disk. The loaded `File` has several if its assembly includes others or is linked with
/// them, and its lines are then counted through them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub file: File,
    pub lines_before: usize,
    pub line_count: usize,
}

impl Part {
    /// Each that the program has, with its name. The first is the one that was loaded.
    pub fn all(program: &Program) -> Vec<(&str, Self)> {
        let mut parts = Self::all_of(File::Loaded, program);
        if program.origin().is_some() {
            parts.extend(Self::all_of(File::Origin, program));
        }
        parts
    }

    fn all_of(file: File, program: &Program) -> Vec<(&str, Self)> {
        let source = file.source(program);
        let mut parts = Vec::new();
        for own in source.files() {
            let part = Self {
                file,
                lines_before: own.lines_before,
                line_count: source.text()[own.range].lines().count(),
            };
            parts.push((own.name, part));
        }
        parts
    }

    pub fn first_of(file: File, program: &Program) -> Self {
        Self::all_of(file, program)[0].1
    }

    /// The one that has the instruction at an address, or else the first.
    pub fn around(file: File, program: &Program, address: u32) -> Self {
        for (_, part) in Self::all_of(file, program) {
            if part.own_line_at(program, address).is_some() {
                return part;
            }
        }
        Self::first_of(file, program)
    }

    /// The line that the instruction at an address was made from, if that is in this part.
    pub fn own_line_at(self, program: &Program, address: u32) -> Option<usize> {
        let line = self.file.line_at(program, address)?;
        let own_line = line.checked_sub(self.lines_before)?;
        (1..=self.line_count)
            .contains(&own_line)
            .then_some(own_line)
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

    /// Where the first line of a part from this one on that has any code starts.
    pub fn at_or_after(&self, part: Part, line: usize) -> Result<Vec<u32>, String> {
        let first = part.lines_before.saturating_add(line);
        let last = part.lines_before + part.line_count;
        match self.by_line.range(first..).next() {
            Some((&found, starts)) if found <= last => Ok(starts.clone()),
            _ => Err(format!("there is no code at line {line} or after it")),
        }
    }
}
