//! Register allocation: every virtual register gets one place, a machine register or a slot in
//! memory, for all its life.
//!
//! Unoptimised code gets `linear_scan` over its `intervals`, as in ACSE. Optimised code has been
//! coalesced already, and gets `priority`. Then `rewrite` puts the places in the code, and
//! `checker` proves the result right.

mod checker;
mod intervals;
mod linear_scan;
mod priority;
mod rewrite;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

pub use checker::check;
pub use intervals::{Interval, intervals};
pub use rewrite::{Rewritten, rewrite};

use self::priority::{MOST_REGISTERS, Priorities};
use super::code::{Code, MachineRegister, VirtualRegister};
use super::select::Backend;
use crate::ir::Program;
use crate::ir::analysis::Liveness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Register(MachineRegister),
    /// The word of memory that is named after this virtual register.
    Slot(VirtualRegister),
}

pub struct Allocation {
    /// `None` for a register that the code never mentions.
    pub locations: Vec<Option<Location>>,
    /// Registers that were kept back, to hold spilled values for the length of one instruction.
    pub scratch: Vec<MachineRegister>,
}

pub fn allocate(
    code: &Code,
    liveness: &Liveness,
    program: &Program,
    backend: &dyn Backend,
) -> Allocation {
    let allocator = Allocator::new(code, liveness, program, backend);

    // First try with every register of the machine.
    let mut registers = backend.registers(program, code.origins.len() + MOST_REGISTERS);
    let locations = allocator.assign(&registers);
    if !locations.iter().any(is_slot) {
        return Allocation {
            locations,
            scratch: Vec::new(),
        };
    }

    // Something was spilled. Keep some registers back to load it into, and start again.
    let scratch = registers.split_off(registers.len() - scratch_needed(code));
    Allocation {
        locations: allocator.assign(&registers),
        scratch,
    }
}

/// One for each register that an instruction reads, and at least one for its result.
fn scratch_needed(code: &Code) -> usize {
    let mut needed = 1;
    for instruction in &code.instructions {
        needed = needed.max(instruction.reads().count());
    }
    needed
}

/// What the two attempts at an allocation share.
struct Allocator<'a> {
    code: &'a Code,
    liveness: &'a Liveness,
    /// Only for optimised code.
    priorities: Option<Priorities>,
    /// Worked out when first wanted, which for optimised code is seldom.
    intervals: OnceCell<Vec<Interval>>,
}

impl<'a> Allocator<'a> {
    fn new(
        code: &'a Code,
        liveness: &'a Liveness,
        program: &Program,
        backend: &dyn Backend,
    ) -> Self {
        let mut allocator = Self {
            code,
            liveness,
            priorities: None,
            intervals: OnceCell::new(),
        };
        if code.is_optimised
            && let Some(mut priorities) = Priorities::of(code, liveness, program)
        {
            if backend.is_marked_on_size() {
                priorities.order_by_start();
            }
            allocator.priorities = Some(priorities);
        }
        allocator
    }

    fn assign(&self, registers: &[MachineRegister]) -> Vec<Option<Location>> {
        let virtual_count = self.code.origins.len();
        let Some(priorities) = &self.priorities else {
            return linear_scan::assign(self.intervals(), registers, virtual_count);
        };

        let (first, further) = registers.split_at(registers.len().min(MOST_REGISTERS));
        let mut locations = priorities.assign(first);
        if further.is_empty() || !locations.iter().any(is_slot) {
            return locations;
        }

        // The machine has more registers than `priority` can handle. A linear scan hands out the
        // further ones to whatever is still without.
        let mut unplaced = Vec::new();
        for &interval in self.intervals() {
            if is_slot(&locations[interval.register]) {
                unplaced.push(interval);
            }
        }
        let scanned = linear_scan::assign(&unplaced, further, virtual_count);
        for interval in unplaced {
            locations[interval.register] = scanned[interval.register];
        }
        locations
    }

    fn intervals(&self) -> &[Interval] {
        self.intervals
            .get_or_init(|| intervals(self.code, self.liveness))
    }
}

/// Makes every variable live from the start of the code to its end, so that each keeps one place to
/// itself.
pub fn keep_variables_alive(liveness: &mut Liveness, code: &Code, program: &Program) {
    for register in code.virtual_registers() {
        if code.symbol(register, program).is_some() {
            liveness.live_in[0].insert(register.index());
            liveness.live_out[code.blocks.len() - 1].insert(register.index());
        }
    }
}

fn is_slot(location: &Option<Location>) -> bool {
    matches!(location, Some(Location::Slot(_)))
}
