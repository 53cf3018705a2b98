//! The ways in which courses write RV32IM. There is one assembler and one machine, and a dialect is
//! a description of the rest: its syntax, its memory, its start-up and its system calls.

mod acse;
mod chocopy;
mod gnu;
mod rars;
pub mod surroundings;
pub mod syntax;
mod venus;

use std::fmt;

use self::surroundings::Surroundings;
use self::syntax::{Placement, Syntax};
use super::Image;

/// A way of writing RV32IM assembly, with the surroundings that its programs expect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Rv32Dialect {
    /// ACSE 2's
    #[default]
    Acse,
    /// That of GNU's and LLVM's tools, with Linux's system calls and SysY's library
    Gnu,
    /// That of the Venus which comes with ChocoPy
    Chocopy,
    /// That of the Venus of Berkeley's CS 61C
    Venus,
    /// That of RARS
    Rars,
}

pub struct Dialect {
    /// As a sentence would have it.
    pub name: &'static str,
    pub syntax: Syntax,
    pub placement: Placement,
    pub surroundings: Surroundings,
}

impl Rv32Dialect {
    pub(crate) const fn description(self) -> &'static Dialect {
        match self {
            Self::Acse => &acse::DIALECT,
            Self::Gnu => &gnu::DIALECT,
            Self::Chocopy => &chocopy::DIALECT,
            Self::Venus => &venus::DIALECT,
            Self::Rars => &rars::DIALECT,
        }
    }
}

impl Image {
    pub(super) fn surroundings(&self) -> &'static Surroundings {
        if self.is_foreign && self.dialect == Rv32Dialect::Gnu {
            return &gnu::FOR_EXECUTABLES;
        }
        &self.dialect.description().surroundings
    }
}

/// Its name on the command line.
impl fmt::Display for Rv32Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self);
        formatter.write_str(value.as_ref().map_or("", |value| value.get_name()))
    }
}
