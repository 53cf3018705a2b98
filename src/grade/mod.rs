//! Judging programs and the compilers that made them.
//!
//! A `case` and a reference give a `key`. The `judge` holds a `candidate` compiler to that, and gives `marks`, which
//! `reports` passes on. `compiler` calls a student's compiler, and `compilation`, `output` and `complaint` work out what
//! it did. `fuzz` looks for cases that a compiler fails, with programs from `generate`.

pub mod candidate;
pub mod case;
pub mod comparison;
pub mod compilation;
pub mod compiler;
mod complaint;
#[cfg(test)]
mod coverage;
pub mod difference;
pub mod fuzz;
pub mod generate;
pub mod jobs;
pub mod judge;
pub mod key;
pub mod log;
pub mod marks;
mod output;
pub mod reports;
pub mod runner;
pub mod stop;
#[cfg(test)]
mod tests;
