//! The list of every kind of file that Lancet reads. A new language or machine gets a line here.

use clap::ValueEnum;

use crate::lang::lance::Dialect;
use crate::lang::{self, lance, upascal, while_lang};
use crate::machine::{self, Target};

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kind {
    /// LanCE source
    Lance,
    /// While source
    While,
    /// uPascal source
    Upascal,
    /// MACE assembly
    Mace,
    /// RV32IM assembly
    Rv32,
    /// Jouette assembly
    Jouette,
    /// uCode, the assembly language of the uMachine
    Ucode,
    /// A MACE object file
    MaceObject,
    /// An ELF executable for RV32IM
    Elf,
}

/// How far along the pipeline a kind of file is.
#[derive(Clone, Copy)]
pub enum Form {
    Source(&'static lang::description::Description),
    Assembly(Target),
    Object(Target),
}

impl Kind {
    pub(crate) fn form(self) -> Form {
        match self {
            Self::Lance => Form::Source(&lance::DESCRIPTION),
            Self::While => Form::Source(&while_lang::DESCRIPTION),
            Self::Upascal => Form::Source(&upascal::DESCRIPTION),
            Self::Mace => Form::Assembly(Target::Mace),
            Self::Rv32 => Form::Assembly(Target::Rv32),
            Self::Jouette => Form::Assembly(Target::Jouette),
            Self::Ucode => Form::Assembly(Target::UMachine),
            Self::MaceObject => Form::Object(Target::Mace),
            Self::Elf => Form::Object(Target::Rv32),
        }
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    /// The language, if it is one that is compiled.
    pub(crate) fn language(self) -> Option<&'static lang::description::Description> {
        match self.form() {
            Form::Source(language) => Some(language),
            _ => None,
        }
    }

    /// The machine, if it is assembly.
    pub(crate) fn machine(self) -> Option<&'static machine::Description> {
        match self.form() {
            Form::Assembly(target) => Some(target.description()),
            _ => None,
        }
    }

    pub(crate) fn is_source(self) -> bool {
        self.language().is_some()
    }

    pub(crate) fn is_object(self) -> bool {
        matches!(self.form(), Form::Object(_))
    }

    /// The machine that a language is compiled for, unless another is asked for.
    pub(crate) fn own_target(self, dialect: Dialect) -> Option<Target> {
        Some((self.language()?.own_target)(dialect))
    }

    pub(crate) fn assembly_of(target: Target) -> Self {
        let is_it = |kind: &Self| matches!(kind.form(), Form::Assembly(own) if own == target);
        Self::all()
            .find(is_it)
            .expect("every machine has an assembly language")
    }

    /// The usual one comes first. An object file is known by its content, and has none.
    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self.form() {
            Form::Source(language) => language.extensions,
            Form::Assembly(target) => target.description().extensions,
            Form::Object(_) => &[],
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        self.extensions().first().unwrap_or(&"o")
    }
}
