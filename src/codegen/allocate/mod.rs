//! Register allocation: every virtual register gets one place, a machine register or a slot in memory, for all its life.
//!
//! Unoptimised code gets `linear_scan`, as in ACSE. Optimised code has been coalesced already, and gets `priority`.

mod checker;
mod intervals;
mod linear_scan;
mod priority;
mod rewrite;

use std::cell::LazyCell;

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
    let intervals = LazyCell::new(|| intervals(code, liveness));
    let mut priorities = code
        .is_optimised
        .then(|| Priorities::of(code, liveness, program));
    priorities
        .iter_mut()
        .filter(|_| backend.is_marked_on_size())
        .for_each(Priorities::order_by_start);
    let assign = |registers: &[MachineRegister]| {
        let Some(priorities) = &priorities else {
            return linear_scan::assign(&intervals, registers, code.origins.len());
        };
        let (first, further) = registers.split_at(registers.len().min(MOST_REGISTERS));
        let mut locations = priorities.assign(first);
        if !further.is_empty() && locations.iter().any(is_slot) {
            let rest: Vec<Interval> = intervals
                .iter()
                .copied()
                .filter(|each| is_slot(&locations[each.register]))
                .collect();
            let later = linear_scan::assign(&rest, further, code.origins.len());
            rest.iter()
                .for_each(|each| locations[each.register] = later[each.register]);
        }
        locations
    };
    let mut registers = backend.registers(program, code.origins.len() + MOST_REGISTERS);
    let locations = assign(&registers);
    if !locations.iter().any(is_slot) {
        return Allocation {
            locations,
            scratch: Vec::new(),
        };
    }
    let most_read = code
        .instructions
        .iter()
        .map(|instruction| instruction.reads().count())
        .max()
        .unwrap_or(0);
    let scratch = registers.split_off(registers.len() - most_read.max(1));
    Allocation {
        locations: assign(&registers),
        scratch,
    }
}

/// Makes every variable live from the start of the code to its end, so that each keeps one place to itself.
pub fn keep_variables_alive(liveness: &mut Liveness, code: &Code, program: &Program) {
    for variable in code
        .virtual_registers()
        .filter(|&register| code.symbol(register, program).is_some())
    {
        liveness.live_in[0].insert(variable.index());
        liveness.live_out[code.blocks.len() - 1].insert(variable.index());
    }
}

fn is_slot(location: &Option<Location>) -> bool {
    matches!(location, Some(Location::Slot(_)))
}
