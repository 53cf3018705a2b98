//! What a build can be asked for.

use super::{Includes, Kind};
use crate::codegen::Target;
use crate::ir::Pass;
use crate::lang::lance::Dialect;
use crate::machine;
use crate::machine::rv32::Rv32Dialect;

/// A stage of compilation that has a printed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Stage {
    /// The tokens, with their places
    Tokens,
    /// The syntax tree
    Ast,
    /// The symbol table
    Symbols,
    /// The intermediate representation before the optimiser, and after each pass
    Passes,
    /// The intermediate representation, after any passes
    Ir,
    /// Assembly over unlimited registers
    Vasm,
    /// The control-flow graph, as Graphviz text
    Cfg,
    /// The registers that are live at each instruction
    Liveness,
    /// The live intervals, and the place that each got
    Regalloc,
    /// Assembly
    Asm,
}

/// The settings of [`build`](super::build). The defaults are those of the command line.
#[derive(Clone, Debug)]
pub struct BuildOptions {
    pub(crate) kind: Option<Kind>,
    pub(crate) target: Option<Target>,
    pub(crate) dialect: Dialect,
    pub(crate) rv32_dialect: Option<Rv32Dialect>,
    /// Whether an error may mention the dialects in which it would be none.
    pub(crate) explains_dialects: bool,
    pub(crate) starts_at_main: bool,
    /// The name and the contents of each further file of assembly.
    pub(crate) linked: Vec<(String, Vec<u8>)>,
    pub(crate) includes: Option<Includes>,
    pub(crate) level: u8,
    pub(crate) passes: Option<Vec<Pass>>,
    pub(crate) memory: Option<usize>,
    pub(crate) shown: Vec<Stage>,
    pub(crate) last: Option<Stage>,
    pub(crate) verify: bool,
    /// Whether to record what each name is and where it is kept.
    pub(crate) describes_names: bool,
    /// Whether unoptimised code keeps each variable in one place to the end, even once nothing
    /// needs it.
    pub(crate) keeps_variables: bool,
    pub(crate) shows_subscripts: bool,
}

impl Default for BuildOptions {
    fn default() -> Self {
        let verify = cfg!(debug_assertions);
        Self {
            kind: None,
            target: None,
            dialect: Dialect::default(),
            rv32_dialect: None,
            explains_dialects: true,
            starts_at_main: false,
            linked: Vec::new(),
            includes: None,
            level: 0,
            passes: None,
            memory: None,
            shown: Vec::new(),
            last: None,
            verify,
            describes_names: false,
            keeps_variables: false,
            shows_subscripts: false,
        }
    }
}

impl BuildOptions {
    /// Says what the file is, where its name and content should not decide.
    #[must_use]
    pub fn kind(self, kind: Kind) -> Self {
        Self {
            kind: Some(kind),
            ..self
        }
    }

    /// Compiles for this machine, not for the language's own.
    #[must_use]
    pub fn target(self, target: Target) -> Self {
        Self {
            target: Some(target),
            ..self
        }
    }

    /// Chooses a version of LanCE.
    #[must_use]
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Chooses a dialect of RV32IM assembly, where the content of the file should not decide.
    #[must_use]
    pub fn rv32_dialect(self, dialect: Rv32Dialect) -> Self {
        Self {
            rv32_dialect: Some(dialect),
            ..self
        }
    }

    /// Links another file of RV32IM assembly with the one that is built, after those so far.
    #[must_use]
    pub fn link(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.linked.push((name.to_owned(), bytes.into()));
        self
    }

    /// Chooses the level of optimisation: 0 for none, 1 for clean-up within blocks, and 2 or more
    /// for all that there is.
    #[must_use]
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// Runs these passes, in place of those of the level.
    #[must_use]
    pub fn passes(self, passes: impl IntoIterator<Item = Pass>) -> Self {
        Self {
            passes: Some(passes.into_iter().collect()),
            ..self
        }
    }

    /// Gives the machine more memory than the original has, up to 524,288 words. A smaller size
    /// changes nothing.
    #[must_use]
    pub fn memory(self, size: usize) -> Self {
        Self {
            memory: Some(size),
            ..self
        }
    }

    /// Keeps the printed form of a stage, for [`Build::listing`](super::Build::listing).
    #[must_use]
    pub fn show(mut self, stage: Stage) -> Self {
        self.shown.push(stage);
        self
    }

    /// Shows a stage, and goes no further.
    #[must_use]
    pub fn stop_after(self, stage: Stage) -> Self {
        Self {
            last: Some(stage),
            ..self.show(stage)
        }
    }

    pub(crate) fn chosen_passes(&self) -> &[Pass] {
        self.passes.as_deref().unwrap_or(Pass::of_level(self.level))
    }

    pub(crate) fn machine_settings(&self) -> machine::Settings {
        machine::Settings {
            mace_version: self.dialect.mace_version(),
            rv32_dialect: self.rv32_dialect,
            explains_dialects: self.explains_dialects,
            starts_at_main: self.starts_at_main,
            memory: self.memory,
        }
    }

    pub(crate) fn for_debugging(self) -> Self {
        Self {
            describes_names: true,
            keeps_variables: true,
            ..self
        }
    }

    /// Has the compiler check its own work with independent code. This is the default in an
    /// unoptimised build of Lancet.
    #[must_use]
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }
}
