//! Where a variable's value is in optimised code, for the debugger.
//!
//! The optimiser keeps no track of variables, so that debugging can never change the code. Instead
//! both programs are searched backwards, through their copies, for the *roots* of a value: the
//! constants and operations that it can have come from.
//!
//! ```text
//! as lowered        optimised
//! t = read          READ R1 0
//! a = t
//! b = a
//! write b           WRITE R1 0     here `a`, `b` and R1 all have the one root `t = read`
//! ```
//!
//! A register holds a variable if their roots agree. `source` has the first search, and `code` the
//! second.

mod code;
mod source;

use std::collections::BTreeSet;
use std::ops::Range;

use self::code::Optimised;
use self::source::Lowered;
use super::allocate::{Allocation, Location};
use super::assembly::Printer;
use super::code::{Code, VirtualRegister};
use super::dumps;
use crate::ir::{BlockId, Program, Register, SymbolKind};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Root {
    Constant(i32),
    /// The result of the instruction at this point of the program as it was lowered.
    Result(Point),
}

type Roots = BTreeSet<Root>;

/// The root of a value that has exactly one.
fn only_root(roots: &Roots) -> Option<Root> {
    if roots.len() == 1 {
        roots.first().copied()
    } else {
        None
    }
}

/// The moment just before an instruction of a block, or before its terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Point {
    block: BlockId,
    index: usize,
}

pub struct Whereabouts {
    lowered: Lowered,
    optimised: Optimised,
    /// The place of each virtual register, as an expression of the debugger.
    homes: Vec<Option<String>>,
    /// For each instruction that is printed, in order: its point in the code, and its span.
    printed: Vec<(Point, Span)>,
    /// The addresses of the same instructions.
    addresses: Vec<Range<u32>>,
}

impl std::fmt::Debug for Whereabouts {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Whereabouts")
    }
}

impl Whereabouts {
    /// `printer` has the code before its registers were allocated.
    pub fn new(lowered: Program, printer: &Printer<'_>, allocation: &Allocation) -> Self {
        let lowered = Lowered::new(lowered);
        let optimised = Optimised::new(printer.code, printer.program, allocation);
        let home = |location: &Option<Location>| Some(dumps::home((*location)?, printer));
        let homes = allocation.locations.iter().map(home).collect();
        Self {
            lowered,
            optimised,
            homes,
            printed: Vec::new(),
            addresses: Vec::new(),
        }
    }

    /// Matches the instructions of the finished code with those from before allocation.
    pub fn follow_rewriting(&mut self, finished: &Code) {
        for (block, index, span) in finished.printed_instructions() {
            // A far branch at the end of the block has become several instructions.
            let index = index.min(self.optimised.length_of(block).saturating_sub(1));
            self.printed.push((Point { block, index }, span));
        }
    }

    pub fn set_addresses(&mut self, addresses: Vec<Range<u32>>) {
        self.addresses = addresses;
    }

    /// An expression for a variable's value just before the instruction at an address runs.
    pub fn find(&self, name: &str, address: u32) -> Option<String> {
        let symbol = self.lowered.program.symbols.named(name)?;
        let SymbolKind::Variable {
            register: variable,
            initial,
        } = symbol.kind
        else {
            return None;
        };
        let number = self.addresses.partition_point(|own| own.end <= address);
        let &(point, span) = self.printed.get(number)?;
        let is_at_start = point.block == BlockId::new(0) && point.index == 0;
        if is_at_start && !self.lowered.has_code_at(span) {
            return Some(initial.to_string());
        }
        let wanted = self.lowered.variable_at(variable, span)?;
        if let Some(Root::Constant(value)) = only_root(&wanted.roots) {
            return Some(value.to_string());
        }
        self.homes[self.holder(variable, &wanted, point)?].clone()
    }

    fn holder(
        &self,
        variable: Register,
        wanted: &source::Value,
        point: Point,
    ) -> Option<VirtualRegister> {
        let mut best = None;
        for register in self
            .optimised
            .candidates(variable, &wanted.roots, &self.lowered)
        {
            let Some(found) = self.optimised.value_at(register, point, &self.lowered) else {
                continue;
            };
            if !found.roots.is_subset(&wanted.roots) {
                continue;
            }
            // The optimiser may have ruled a root out. But a register that nothing reads any more
            // may also have missed an assignment which nothing needed.
            let is_live = self.optimised.is_live(register, point);
            let is_complete = found.roots == wanted.roots && !wanted.has_dead_copy;
            if wanted.roots.len() > 1 && !is_live && !is_complete {
                continue;
            }
            // Of an old and a new value of one variable, the new was written later.
            let rank = (found.distance, !is_live, register);
            if best.is_none_or(|best| rank < best) {
                best = Some(rank);
            }
        }
        best.map(|(_, _, register)| register)
    }
}
