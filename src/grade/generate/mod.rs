//! Makes random programs that are valid and end soon on any input. A seed always gives the same
//! program.
//!
//! Each language has a generator that writes plain text, with the help of `maker` and `text`.
//! `spelling` then writes the same program in other ways.

mod lance;
mod maker;
mod renaming;
pub mod spelling;
#[cfg(test)]
pub mod tests;
mod text;
mod upascal;
mod while_lang;
pub mod words;

use self::maker::Maker;
use crate::lang::lance::Dialect;
use crate::pipeline::Kind;

/// Something that generated programs may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Feature {
    /// Reading numbers
    Input,
    /// `if`
    Conditionals,
    /// Every kind of loop
    Loops,
    /// And, or and not
    Logic,
    /// Numbers near the limits of 32 bits
    Extremes,
    /// Division and remainders
    Division,
    /// Arrays (LanCE)
    Arrays,
    /// Bitwise operators and shifts (LanCE)
    Bits,
    /// More live variables than a machine has registers (LanCE)
    Pressure,
    /// Floats (uPascal)
    Floats,
    /// Strings (While and uPascal)
    Strings,
    /// Procedures and functions (uPascal)
    Routines,
    /// Faults, and whatever else the courses' own tools do not agree on. Without it, a program has
    /// one right result
    #[value(skip)]
    Hazards,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Lance,
    While,
    Upascal,
}

impl Language {
    pub fn kind(self) -> Kind {
        match self {
            Self::Lance => Kind::Lance,
            Self::While => Kind::While,
            Self::Upascal => Kind::Upascal,
        }
    }
}

/// What kind of programs to make.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub language: Language,
    pub dialect: Dialect,
    pub without: Vec<Feature>,
}

/// A program, and enough input for it.
#[derive(Clone, Debug)]
pub struct Sample {
    text: String,
    input: String,
}

impl Sample {
    pub fn generate(recipe: &Recipe, seed: u64) -> Self {
        let mut maker = Maker::new(recipe, seed);
        let text = match recipe.language {
            Language::Lance => lance::program(&mut maker),
            Language::While => while_lang::program(&mut maker),
            Language::Upascal => upascal::program(&mut maker),
        };
        Self {
            text,
            input: maker.input(),
        }
    }

    pub fn text(&self) -> String {
        self.text.clone()
    }

    /// An integer on each line, as many as the program can read. Any other integers would be valid
    /// too.
    pub fn input(&self) -> String {
        self.input.clone()
    }
}
