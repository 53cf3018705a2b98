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

use std::fmt;

use crate::machine::mace::Version;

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

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Mace => "MACE",
            Self::Rv32 => "RV32IM",
            Self::Jouette => "Jouette",
            Self::UMachine => "the uMachine",
        })
    }
}
