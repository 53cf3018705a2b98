//! The back end: from IR to assembly text, in the same steps for every machine.
//!
//! 1. `expand` rewrites the operators that the machine lacks in terms of those that it has.
//! 2. `select` picks machine instructions, over unlimited virtual registers. Only this step is written for each machine.
//! 3. `allocate` gives each virtual register a machine register or a slot in memory, and checks the result.
//! 4. `assembly` prints the code.

pub mod allocate;
pub mod assembly;
mod code;
pub mod dumps;
pub mod expand;
pub mod graph;
pub mod select;
pub mod whereabouts;

pub use code::Code;

pub use crate::machine::Target;
use crate::machine::mace::Version;

impl Target {
    /// The selector needs the IR, which a machine knows nothing of. So it has a list of its own.
    pub(crate) fn backend(self, mace_version: Version) -> &'static dyn select::Backend {
        match self {
            Self::Mace if mace_version == Version::Acse1_1 => {
                &select::mace::MaceBackend(Version::Acse1_1)
            }
            Self::Mace => &select::mace::MaceBackend(Version::Acse1_2),
            Self::Rv32 => &select::rv32::Rv32Backend,
            Self::Jouette => &select::jouette::JouetteBackend,
            Self::UMachine => &select::umachine::UMachineBackend,
        }
    }
}
