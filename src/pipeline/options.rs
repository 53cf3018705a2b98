//! What a build can be asked for.

use super::Kind;
use crate::codegen::Target;
use crate::ir::Pass;
use crate::lang::lance::Dialect;
use crate::machine;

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
