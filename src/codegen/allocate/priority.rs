//! Allocation by priority, for optimised code. The ranges that are used most for their length
//! choose first, and a use in a loop counts for many. So what is left without a register is what
//! costs least to keep in memory.
//!
//! Here `a` has two uses in a long range, and `b` has five in a short one:
//!
//! ```text
//! program          with one register
//! L0:
//!     read a       a gets memory
//!     read b       b gets the register
//!     b = b * b
//!     write b
//!     write a
//!     halt
//! ```
//!
//! This is priority-based colouring (Chow and Hennessy, 1990), without the splitting of ranges. In
//! place of an interference graph, it keeps the set of registers that are busy at each point.

use std::cmp::Reverse;

use super::Location;
use crate::codegen::code::{Code, MachineRegister, Role, VirtualRegister};
use crate::ir::Program;
use crate::ir::analysis::{LiveRange, Liveness, live_ranges};

/// The registers that are busy at a point are the bits of one word.
pub const MOST_REGISTERS: usize = u32::BITS as usize;
/// A loop is taken to go round this many times.
const ROUNDS: f32 = 8.0;
/// Deeper loops count as this deep, so that weights stay within a float.
const MOST_DEPTH: u32 = 20;

/// A set of machine registers. Bit `n` is the one of rank `n`: the `n`th in the machine's list.
type Ranks = u32;
const ALL_RANKS: Ranks = Ranks::MAX;

pub struct Priorities {
    ranges: Vec<LiveRange>,
    point_count: usize,
    /// The registers that are mentioned, most urgent first.
    order: Vec<VirtualRegister>,
    /// For each register, one that it is copied from or to. Giving both the same place makes the
    /// copy needless.
    partners: Vec<Option<VirtualRegister>>,
}

impl Priorities {
    /// Gives `None` if the live ranges are too many and too broken to work out.
    pub fn of(code: &Code, liveness: &Liveness, program: &Program) -> Option<Self> {
        let (ranges, point_count) = live_ranges(code, liveness, code.origins.len())?;

        let mut weights = vec![0.0; ranges.len()];
        let mut partners = vec![None; ranges.len()];
        for block in code.block_ids() {
            let depth = program.blocks[block].loop_depth.min(MOST_DEPTH);
            let frequency = ROUNDS.powi(depth as i32);
            for instruction in code.instructions_of(block) {
                for register in instruction.reads() {
                    weights[register] += frequency;
                }
                let Some(to) = instruction.writes() else {
                    continue;
                };
                weights[to] += frequency;
                if instruction.role == Role::Move
                    && let Some(from) = instruction.reads().next()
                {
                    partners[from] = Some(to);
                    partners[to] = Some(from);
                }
            }
        }

        let mentioned = code.virtual_registers().filter(|&each| weights[each] > 0.0);
        let mut order: Vec<VirtualRegister> = mentioned.collect();
        order.sort_by_cached_key(|&register| {
            let urgency = weights[register] / ranges[register].length() as f32;
            // A float cannot be a key, but the bits of positive ones are in the order of their
            // values.
            Reverse(urgency.to_bits())
        });
        Some(Self {
            ranges,
            point_count,
            order,
            partners,
        })
    }

    /// Where nothing can be spilled, taking the ranges in order of their starts uses the fewest
    /// registers.
    pub fn order_by_start(&mut self) {
        self.order
            .sort_by_key(|&register| self.ranges[register].start());
    }

    /// Gives each range in turn a register that is free all along it, or else a slot.
    pub fn assign(&self, registers: &[MachineRegister]) -> Vec<Option<Location>> {
        // Ranks beyond the end of the list count as busy everywhere.
        let absent = ALL_RANKS.unbounded_shl(registers.len() as u32);
        let mut busy = vec![absent; self.point_count];
        let mut ranks: Vec<Option<u32>> = vec![None; self.ranges.len()];
        let mut locations = vec![None; self.ranges.len()];

        for &register in &self.order {
            let range = &self.ranges[register];
            let Some(taken) = busy_along(range, &busy, absent) else {
                locations[register] = Some(Location::Slot(register));
                continue;
            };

            // Its partner's register is best, and otherwise the first that is free.
            let rank = match self.partners[register].and_then(|partner| ranks[partner]) {
                Some(partners_rank) if taken & (1 << partners_rank) == 0 => partners_rank,
                _ => taken.trailing_ones(),
            };
            occupy(range, &mut busy, rank);
            ranks[register] = Some(rank);
            locations[register] = Some(Location::Register(registers[rank as usize]));
        }
        locations
    }
}

/// The registers that are `absent` or are busy anywhere in a range, unless that is all of them.
fn busy_along(range: &LiveRange, busy: &[Ranks], absent: Ranks) -> Option<Ranks> {
    let mut taken = absent;
    for piece in &range.pieces {
        // Looking a stretch at a time lets a long range give up early.
        for stretch in busy[piece.start as usize..piece.end as usize].chunks(256) {
            for here in stretch {
                taken |= here;
            }
            if taken == ALL_RANKS {
                return None;
            }
        }
    }
    Some(taken)
}

fn occupy(range: &LiveRange, busy: &mut [Ranks], rank: u32) {
    for piece in &range.pieces {
        for here in &mut busy[piece.start as usize..piece.end as usize] {
            *here |= 1 << rank;
        }
    }
}
