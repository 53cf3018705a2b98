//! Judging programs and the compilers that made them.
//!
//! **Calling a compiler.** `compiler` runs it. `compilation`, `output` and `complaint` work out
//! what it did, and `candidate` remembers its ways.
//!
//! **Marking.** A `case` and a reference give a `key`. The `judge` holds a compiler to that, and
//! gives `marks`, which `reports` passes on.
//!
//! **Finding bugs.** `fuzz` tries a compiler on `probes`, and on programs from `generate`. The
//! `oracle` says what each must print, and the `examiner` whether it does. `shrink` makes a failure
//! small, on its `syntax`. `blame` shows the instructions behind it, and `mend` which might be
//! changed. `compare` holds one program to another.

pub mod blame;
pub mod candidate;
pub mod case;
pub mod compare;
pub mod comparison;
pub mod compilation;
pub mod compiler;
mod complaint;
#[cfg(test)]
mod coverage;
pub mod difference;
pub mod examiner;
pub mod features;
pub mod fuzz;
pub mod generate;
pub mod inputs;
pub mod jobs;
pub mod judge;
pub mod key;
pub mod log;
pub mod marks;
pub mod mend;
pub mod oracle;
mod output;
pub mod probes;
pub mod reports;
pub mod runner;
pub mod shrink;
pub mod stop;
mod syntax;
#[cfg(test)]
mod tests;
