//! Live intervals, as linear scan wants them (Poletto and Sarkar, 1999): for each virtual register,
//! the stretch of code from the first point where it is live to the last.
//!
//! Each instruction has two points. On MACE, each line of this example is one instruction:
//!
//! ```text
//! program          intervals
//! L0:
//!     read a       a: 1 to 8
//!     read b       b: 3 to 6
//!     b = b * b
//!     write b
//!     write a
//!     halt
//! ```

use crate::codegen::code::{Code, VirtualRegister};
use crate::ir::analysis::{Liveness, SparseSet};

/// Instruction `i` reads at point `2i` and writes at `2i + 1`. So a result can take the register of
/// an operand that is read for the last time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub register: VirtualRegister,
    pub start: usize,
    /// Included.
    pub end: usize,
}

/// The start of an interval that has no points yet.
const NOWHERE: usize = usize::MAX;

impl Interval {
    fn empty(register: VirtualRegister) -> Self {
        Self {
            register,
            start: NOWHERE,
            end: 0,
        }
    }

    fn cover(&mut self, point: usize) {
        self.start = self.start.min(point);
        self.end = self.end.max(point);
    }
}

/// The intervals of the registers that are mentioned, in order of their starts.
pub fn intervals(code: &Code, liveness: &Liveness) -> Vec<Interval> {
    let mut all: Vec<Interval> = code.virtual_registers().map(Interval::empty).collect();

    for (index, instruction) in code.instructions.iter().enumerate() {
        for register in instruction.reads() {
            all[register].cover(2 * index);
        }
        if let Some(register) = instruction.writes() {
            all[register].cover(2 * index + 1);
        }
    }

    // Of the blocks that a register is live into, only the first matters.
    let mut starts = Newcomers::default();
    for block in code.block_ids() {
        let first_point = 2 * code.blocks[block].instructions.start;
        for register in starts.among(&liveness.live_in[block]).iter() {
            all[register].cover(first_point);
        }
    }

    // Of those that it is live out of, only the last does.
    let mut ends = Newcomers::default();
    for block in code.block_ids().rev() {
        let last_point = (2 * code.blocks[block].instructions.end).saturating_sub(1);
        for register in ends.among(&liveness.live_out[block]).iter() {
            all[register].cover(last_point);
        }
    }

    all.retain(|interval| interval.start != NOWHERE);
    all.sort_by_key(|interval| interval.start);
    all
}

/// Is shown one set after another, and picks out the members that no earlier one had.
#[derive(Default)]
struct Newcomers {
    seen: SparseSet,
    /// The last set that was not empty. The next is much like it, so the two are quick to compare.
    previous: SparseSet,
}

impl Newcomers {
    fn among(&mut self, set: &SparseSet) -> SparseSet {
        let newcomers = set.without(&self.previous).without(&self.seen);
        self.seen = self.seen.union(&newcomers);
        if !set.is_empty() {
            self.previous = set.clone();
        }
        newcomers
    }
}
