//! Live intervals: for each virtual register, the stretch of code from the first point where it is live to the last.

use crate::codegen::code::{Code, VirtualRegister};
use crate::ir::analysis::{Liveness, SparseSet};

/// Instruction `i` reads at point `2i` and writes at `2i + 1`. So a result can take the register of an operand that is
/// read for the last time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub register: VirtualRegister,
    pub start: usize,
    /// Included.
    pub end: usize,
}

/// The intervals of the registers that are mentioned, in order of their starts.
pub fn intervals(code: &Code, liveness: &Liveness) -> Vec<Interval> {
    let mut all: Vec<Interval> = code
        .virtual_registers()
        .map(|register| Interval {
            register,
            start: usize::MAX,
            end: 0,
        })
        .collect();
    let mut cover = |register: usize, point: usize| {
        let interval = &mut all[register];
        (interval.start, interval.end) = (interval.start.min(point), interval.end.max(point));
    };
    for (index, instruction) in code.instructions.iter().enumerate() {
        instruction
            .reads()
            .for_each(|register| cover(register.index(), 2 * index));
        instruction
            .writes()
            .into_iter()
            .for_each(|register| cover(register.index(), 2 * index + 1));
    }

    // Only the first block that a register is live into matters, and the last that it is live out of.
    let mut cover_new = |live: &SparseSet, seen: &mut SparseSet, point: usize| {
        if !live.is_subset(seen) {
            live.without(seen)
                .iter()
                .for_each(|register| cover(register, point));
            seen.extend_with(live);
        }
    };
    let (mut started, mut ended) = (SparseSet::default(), SparseSet::default());
    for block in code.block_ids() {
        cover_new(
            &liveness.live_in[block],
            &mut started,
            2 * code.blocks[block].instructions.start,
        );
    }
    for block in code.block_ids().rev() {
        cover_new(
            &liveness.live_out[block],
            &mut ended,
            (2 * code.blocks[block].instructions.end).saturating_sub(1),
        );
    }
    all.retain(|interval| interval.start != usize::MAX);
    all.sort_by_key(|interval| interval.start);
    all
}
