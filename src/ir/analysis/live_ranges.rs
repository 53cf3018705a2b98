//! Live ranges: exactly where each register is live. Unlike an interval, a range may have holes.
//!
//! Every read, every write and the start of every block is a point of its own. So a result can share a register with an
//! operand that is read for the last time.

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

    /// Takes over the pieces of another range, unless the two overlap.
    pub fn absorb(&mut self, other: &mut Self) -> bool {
        let (short, long) = if other.pieces.len() < self.pieces.len() {
            (&*other, &*self)
        } else {
            (&*self, &*other)
        };
        let overlaps = |piece: &Range<u32>| {
            long.pieces
                .get(long.first_after(piece))
                .is_some_and(|next| next.start < piece.end)
        };
        if short.pieces.iter().any(overlaps) {
            return false;
        }
        if other.pieces.len() > self.pieces.len() {
            std::mem::swap(self, other);
        }
        for piece in std::mem::take(&mut other.pieces) {
            self.pieces.insert(self.first_after(&piece), piece);
        }
        true
    }

    /// The place of the first piece that ends after `piece` starts.
    fn first_after(&self, piece: &Range<u32>) -> usize {
        self.pieces.partition_point(|own| own.end <= piece.start)
    }
}

/// The range of each register, and the number of points.
pub fn live_ranges(
    graph: &impl FlowGraph,
    liveness: &Liveness,
    register_count: usize,
) -> (Vec<LiveRange>, usize) {
    let mut ranges = vec![LiveRange::default(); register_count];
    let (mut point, mut live_before) = (0, &SparseSet::default());
    // A register's last piece is stretched to each point at which it turns out to be still live.
    let stretch = |range: &mut LiveRange, end: u32| {
        range
            .pieces
            .last_mut()
            .into_iter()
            .for_each(|last| last.end = end)
    };
    for block in (0..graph.block_count()).map(BlockId::new) {
        let live_in = &liveness.live_in[block];
        live_before
            .without(live_in)
            .iter()
            .for_each(|register| stretch(&mut ranges[register], point));
        live_in
            .without(live_before)
            .iter()
            .for_each(|register| ranges[register].pieces.push(point..point + 1));
        point += 1;
        graph.for_each_access(block, |access, register| {
            match access {
                Access::Read => stretch(&mut ranges[register], point + 1),
                Access::Write => ranges[register].pieces.push(point..point + 1),
            }
            point += 1;
        });
        live_before = &liveness.live_out[block];
    }
    live_before
        .iter()
        .for_each(|register| stretch(&mut ranges[register], point));
    (ranges, point as usize)
}
