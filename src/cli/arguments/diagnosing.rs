//! The options of `fuzz`, `shrink` and `compare`. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::grading::{CompilerFlags, PaceFlags};
use super::memory_sizes;
use crate::grade::comparison::Spelling;
use crate::grade::generate::{Feature, Language};
use crate::{BuildOptions, Dialect, Target};

#[derive(Args)]
pub struct FuzzArguments {
    /// The language that the compiler reads [default: that of the cases in lancet.toml]
    #[arg(long = "lang", value_name = "LANGUAGE")]
    pub language: Option<Language>,
    /// The number of the first random program
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many random programs to try, after the report card
    #[arg(long, value_name = "N", default_value_t = 48)]
    pub runs: u64,
    /// Go straight to the random programs
    #[arg(long)]
    pub no_card: bool,
    /// The most inputs that one probe is run on; a random program gets a tenth as many
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(10..=100_000))]
    pub inputs: u32,
    /// Where to save the failures
    #[arg(long, value_name = "DIR", default_value = "fuzz-failures")]
    pub out: PathBuf,
    /// Leave out what the compiler cannot do yet
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub without: Vec<Feature>,
    /// Keep to one of the levels that uPascal's course is marked by
    #[arg(long, default_value = "a", ignore_case = true)]
    pub level: Level,
    /// The most times to run the compiler while making one failure small
    #[arg(long, value_name = "N", default_value_t = 200)]
    pub shrink: u32,
    /// Report only what this other compiler gets right, such as the one that the student started from
    #[arg(long, value_name = "COMMAND")]
    pub baseline: Option<String>,
    /// Examine the compiler in each folder in DIR
    #[arg(long, value_name = "DIR", conflicts_with = "folder")]
    pub submissions: Option<PathBuf>,
    /// Write the report cards as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write the report cards as one page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub machine: MachineFlags,
    #[command(flatten)]
    pub pace: PaceFlags,
    #[command(flatten)]
    pub compiler_flags: CompilerFlags,
}

#[derive(Args)]
pub struct ShrinkArguments {
    /// A program that the compiler gets wrong; its `.in` files, or its `.reject` file, are beside it
    #[arg(value_name = "FILE")]
    pub program: PathBuf,
    /// Where to save the small case
    #[arg(long, value_name = "DIR", default_value = "fuzz-failures")]
    pub out: PathBuf,
    /// The most times to run the compiler
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub shrink: u32,
    /// Take this compiler to be right where Lancet's cannot compile the program
    #[arg(long, value_name = "COMMAND")]
    pub reference: Option<String>,
    #[command(flatten)]
    pub machine: MachineFlags,
    #[command(flatten)]
    pub pace: PaceFlags,
    #[command(flatten)]
    pub compiler_flags: CompilerFlags,
}

#[derive(Args)]
pub struct CompareArguments {
    /// The program to be checked: source, assembly or an object file. With --compiler, that compiles it
    #[arg(value_name = "LEFT")]
    pub program: PathBuf,
    /// The program that is taken to be right
    #[arg(value_name = "RIGHT")]
    pub right: PathBuf,
    /// How many inputs to make up
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub inputs: u32,
    /// Make up other inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Pass over an input on which RIGHT takes more instructions than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    pub right_steps: u64,
    #[command(flatten)]
    pub machine: MachineFlags,
    #[command(flatten)]
    pub pace: PaceFlags,
    #[command(flatten)]
    pub compiler_flags: CompilerFlags,
}

/// What a student's compiler reads, and how its code is run.
#[derive(Args)]
pub struct MachineFlags {
    /// The version of LanCE [default for `fuzz`: 1]
    #[arg(long = "std", value_name = "VERSION")]
    pub dialect: Option<Dialect>,
    /// The machine that it compiles for [default: that of the language's course]
    #[arg(long, value_name = "MACHINE")]
    pub target: Option<Target>,
    /// Raise MACE's words, or the uMachine's cells, code slots and labels, to this many
    #[arg(long, value_name = "N", value_parser = memory_sizes())]
    pub memory: Option<usize>,
    /// Accept another spelling of a value, such as TRUE=1
    #[arg(long, value_name = "PRINTED=EXPECTED", value_delimiter = ',')]
    pub allow: Vec<Spelling>,
}

impl MachineFlags {
    pub fn options(&self) -> BuildOptions {
        let dialect = self.dialect.unwrap_or_default();
        BuildOptions {
            target: self.target,
            dialect,
            memory: self.memory,
            ..BuildOptions::default().verify(false)
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Level {
    /// Declarations, assignments, expressions, reading and writing
    C,
    /// Also conditionals and loops
    B,
    /// Also procedures and functions
    A,
}
