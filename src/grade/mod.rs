//! Judging programs and the compilers that made them.
//!
//! `judge` marks a `case`, which a student's `compiler` may have compiled, and `reports` gives the marks to other tools.
//! `fuzz` looks for cases that a compiler fails, with programs from `generate` that `shrink` makes small.

pub mod case;
pub mod compiler;
pub mod difference;
pub mod fuzz;
pub mod generate;
pub mod judge;
pub mod process;
pub mod reports;
mod shrink;
#[cfg(test)]
mod tests;
mod tree;
