//! Allocation by priority, for optimised code. The ranges that are used most for their length choose first, and a use in
//! a loop counts for many. So what is left without a register is what costs least to keep in memory.

use std::cmp::Reverse;

use super::Location;
use crate::codegen::code::{Code, MachineRegister, Role, VirtualRegister};
use crate::ir::Program;
use crate::ir::analysis::{LiveRange, Liveness, live_ranges};

/// The registers that are busy at a point are the bits of one word.
pub const MOST_REGISTERS: usize = u32::BITS as usize;
/// A loop is taken to go round this many times.
const ROUNDS: f32 = 8.0;

pub struct Priorities {
    ranges: Vec<LiveRange>,
    point_count: usize,
    /// The registers that are mentioned, most urgent first.
    order: Vec<VirtualRegister>,
    /// For each register, one that it is copied from or to. Giving both the same place makes the copy needless.
    partners: Vec<Option<VirtualRegister>>,
}

impl Priorities {
    pub fn of(code: &Code, liveness: &Liveness, program: &Program) -> Self {
        let (ranges, point_count) = live_ranges(code, liveness, code.origins.len());
        let (mut weights, mut partners) = (vec![0.0; ranges.len()], vec![None; ranges.len()]);
        for block in code.block_ids() {
            let frequency = ROUNDS.powi(program.blocks[block].loop_depth.min(20) as i32);
            for instruction in code.instructions_of(block) {
                instruction
                    .reads()
                    .chain(instruction.writes())
                    .for_each(|register| weights[register] += frequency);
                if let (Role::Move, Some(from), Some(to)) = (
                    instruction.role,
                    instruction.reads().next(),
                    instruction.writes(),
                ) {
                    (partners[from], partners[to]) = (Some(to), Some(from));
                }
            }
        }
        // The bits of positive floats are in the same order as their values.
        let urgency = |register: VirtualRegister| {
            Reverse((weights[register] / ranges[register].length() as f32).to_bits())
        };
        let mut order: Vec<_> = code
            .virtual_registers()
            .filter(|&register| weights[register] > 0.0)
            .collect();
        order.sort_by_cached_key(|&register| urgency(register));
        Self {
            ranges,
            point_count,
            order,
            partners,
        }
    }

    /// Where nothing can be spilled, taking the ranges in order of their starts uses the fewest registers.
    pub fn order_by_start(&mut self) {
        self.order
            .sort_by_key(|&register| self.ranges[register].start());
    }

    pub fn assign(&self, registers: &[MachineRegister]) -> Vec<Option<Location>> {
        let absent = u32::MAX.unbounded_shl(registers.len() as u32);
        let (mut busy, mut ranks) = (
            vec![absent; self.point_count],
            vec![None::<u32>; self.ranges.len()],
        );
        let mut locations = vec![None; self.ranges.len()];
        for &register in &self.order {
            let pieces = || {
                self.ranges[register]
                    .pieces
                    .iter()
                    .map(|piece| piece.start as usize..piece.end as usize)
            };
            // Looking a stretch at a time lets a long range give up early.
            let mut stretches = pieces().flat_map(|piece| busy[piece].chunks(256));
            let taken = stretches.try_fold(absent, |taken, stretch| {
                Some(stretch.iter().fold(taken, |taken, here| taken | here))
                    .filter(|&taken| taken != u32::MAX)
            });
            ranks[register] = taken.map(|taken| {
                let partner = self.partners[register].and_then(|partner| ranks[partner]);
                partner
                    .filter(|rank| taken >> rank & 1 == 0)
                    .unwrap_or(taken.trailing_ones())
            });
            locations[register] = Some(match ranks[register] {
                Some(rank) => {
                    pieces().for_each(|piece| {
                        busy[piece].iter_mut().for_each(|here| *here |= 1 << rank)
                    });
                    Location::Register(registers[rank as usize])
                }
                None => Location::Slot(register),
            });
        }
        locations
    }
}
