//! The teaching machines, and what they have in common.
//!
//! Each machine has a folder with the same files:
//!
//! | File | Job |
//! | --- | --- |
//! | `description` | All that the rest of Lancet needs to know of it. [`Target`] lists these |
//! | `instructions` | The instruction set, written down once |
//! | `assembler`, `printer` | Instructions from text, and back to it |
//! | `step` | The readable definition of what an instruction does |
//! | `lift` | The same in micro-ops, for the JIT |
//! | `inspect`, `accesses` | What the debugger sees |

mod accesses;
mod advice;
mod allocator;
mod calling;
mod comparison;
mod console;
pub mod description;
mod execute;
mod fault;
pub mod files;
mod input;
mod inspect;
pub mod jouette;
mod labels;
mod lines;
pub mod mace;
#[cfg(feature = "jit")]
pub mod micro;
#[cfg(test)]
pub mod random;
pub mod real;
pub mod rv32;
mod table;
mod timers;
pub mod umachine;

use std::any::Any;
use std::fmt;

pub use accesses::{Accesses, Place, Places};
pub use allocator::{Allocator, Block};
pub use calling::{Convention, Transfer};
pub use comparison::Comparison;
pub use console::Console;
pub use description::{Description, Image, Settings};
pub use execute::{Execute, Pause};
pub use fault::{Fault, FaultKind, Stop};
pub use inspect::Inspect;
pub use lines::LineTable;

use self::execute::take_steps;

/// The most memory that any machine may be given.
pub const MAX_MEMORY_BYTES: usize = 256 << 20;

/// A machine that Lancet can compile for and run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// MACE, the machine of ACSE 1
    Mace,
    /// RISC-V RV32IM, the machine of ACSE 2
    Rv32,
    /// Jouette, the machine of Bristol's course
    Jouette,
    /// The uMachine of Montana State's course
    #[value(name = "umachine")]
    UMachine,
}

impl Target {
    pub(crate) fn description(self) -> &'static Description {
        match self {
            Self::Mace => &mace::DESCRIPTION,
            Self::Rv32 => &rv32::DESCRIPTION,
            Self::Jouette => &jouette::DESCRIPTION,
            Self::UMachine => &umachine::DESCRIPTION,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.description().name)
    }
}

/// A machine with a program loaded into it. It can be run, looked at and copied.
pub trait Machine: Execute + Inspect + Any + Send + Sync {
    /// A copy of the whole state.
    fn duplicate(&self) -> Box<dyn Machine>;

    /// About how many bytes such a copy takes.
    fn size_in_bytes(&self) -> usize;

    /// How the instruction that runs next leads elsewhere than to the one after it, if it can.
    fn transfer(&self) -> Option<Transfer> {
        self.transfer_at(self.pc())
    }
}
