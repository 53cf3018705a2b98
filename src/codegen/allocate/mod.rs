//! Register allocation: every virtual register gets one place, a machine register or a slot in memory, for all its life.

mod checker;
mod intervals;
mod linear_scan;
mod rewrite;

pub use checker::check;
pub use intervals::{Interval, intervals};
pub use rewrite::{Rewritten, rewrite};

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

pub fn allocate(code: &Code, liveness: &Liveness, program: &Program, backend: &dyn Backend) -> Allocation {
    let intervals = intervals(code, liveness);
    let mut registers = backend.registers(program, intervals.len());
    let locations = linear_scan::assign(&intervals, &registers, code.origins.len());
    if !locations.iter().any(|location| matches!(location, Some(Location::Slot(_)))) {
        return Allocation { locations, scratch: Vec::new() };
    }
    let most_read = code.instructions.iter().map(|instruction| instruction.reads().count()).max().unwrap_or(0);
    let scratch = registers.split_off(registers.len() - most_read.max(1));
    Allocation { locations: linear_scan::assign(&intervals, &registers, code.origins.len()), scratch }
}
