//! Live ranges: exactly where each register is live. Unlike an interval, a range may have holes.
//!
//! Every read, every write and the start of every block is a point of its own. So a result can
//! share a register with an operand that is read for the last time. Here the block starts at point
//! 0, `read a` is point 1, and `b = a + 1` is points 2 and 3:
//!
//! ```text
//! program          ranges
//! L0:
//!     read a       a: [1..3, 5..7]
//!     b = a + 1    b: [3..5]
//!     a = b * 2
//!     write a
//!     halt
//! ```
//!
//! These are the lifetime intervals with holes of Traub, Holloway and Smith (1998). One walk over
//! the code builds them: a write starts a piece, and a read stretches the latest piece.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Access, FlowGraph, Liveness, SparseSet};
use crate::ir::BlockId;

#[derive(Clone, Debug, Default)]
pub struct LiveRange {
    /// In order. No two overlap.
    pub pieces: SmallVec<[Range<u32>; 2]>,
}

impl LiveRange {
    pub fn start(&self) -> Option<u32> {
        self.pieces.first().map(|first| first.start)
    }

    pub fn length(&self) -> usize {
        self.pieces.iter().map(Range::len).sum()
    }

    /// Takes over the pieces of another range, unless the two overlap. Says whether it did.
    pub fn absorb(&mut self, other: &mut Self) -> bool {
        if self.overlaps(other) {
            return false;
        }
        // It is quicker to put a few pieces among many than many among a few.
        if other.pieces.len() > self.pieces.len() {
            std::mem::swap(self, other);
        }
        for piece in std::mem::take(&mut other.pieces) {
            self.pieces.insert(self.first_after(&piece), piece);
        }
        true
    }

    fn overlaps(&self, other: &Self) -> bool {
        // Go through the shorter list, and search the longer.
        if other.pieces.len() < self.pieces.len() {
            return other.overlaps(self);
        }
        for piece in &self.pieces {
            if let Some(next) = other.pieces.get(other.first_after(piece))
                && next.start < piece.end
            {
                return true;
            }
        }
        false
    }

    fn start_piece(&mut self, point: u32) {
        self.pieces.push(point..point + 1);
    }

    /// The register has turned out to be still live just before `end`.
    fn stretch_to(&mut self, end: u32) {
        if let Some(last) = self.pieces.last_mut() {
            last.end = end;
        }
    }

    /// The place of the first piece that ends after `piece` starts.
    fn first_after(&self, piece: &Range<u32>) -> usize {
        self.pieces.partition_point(|own| own.end <= piece.start)
    }
}

/// Thousands of registers can each have thousands of holes. So the work is given up once there are
/// this many holes for each block. No machine has so many registers, so little is lost.
const MOST_HOLES_PER_BLOCK: usize = 16;
/// Small programs are allowed more.
const SPARE_HOLES: usize = 20_000;

/// The range of each register, and the number of points. Gives `None` if there are too many holes.
pub fn live_ranges(
    graph: &impl FlowGraph,
    liveness: &Liveness,
    register_count: usize,
) -> Option<(Vec<LiveRange>, usize)> {
    let mut holes_left = SPARE_HOLES + MOST_HOLES_PER_BLOCK * graph.block_count();
    let mut ranges = vec![LiveRange::default(); register_count];
    let mut point = 0;
    // What is live at the end of the block that is laid out before this one.
    let mut live_before = &SparseSet::default();
    for block in (0..graph.block_count()).map(BlockId::new) {
        // A register that is live on both sides of the border keeps its piece.
        let live_in = &liveness.live_in[block];
        for register in live_before.without(live_in).iter() {
            ranges[register].stretch_to(point);
        }
        for register in live_in.without(live_before).iter() {
            if ranges[register].start().is_some() {
                holes_left = holes_left.checked_sub(1)?;
            }
            ranges[register].start_piece(point);
        }
        point += 1;

        graph.for_each_access(block, |access, register| {
            match access {
                Access::Read => ranges[register].stretch_to(point + 1),
                Access::Write => ranges[register].start_piece(point),
            }
            point += 1;
        });
        live_before = &liveness.live_out[block];
    }

    for register in live_before.iter() {
        ranges[register].stretch_to(point);
    }
    Some((ranges, point as usize))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::examples::Example;

    #[test]
    fn the_example_is_right() {
        let Example { program, expected } = Example::at_top_of(include_str!("live_ranges.rs"));
        let liveness = Liveness::of(&program);
        let (ranges, _) = live_ranges(&program, &liveness, program.register_count).unwrap();
        let mut lines = Vec::new();
        for (symbol, range) in program.symbols.iter().zip(ranges) {
            lines.push(format!("{}: {:?}", symbol.name, range.pieces));
        }
        assert_eq!(lines, expected);
    }
}
