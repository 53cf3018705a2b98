//! The options of `test` and `fuzz`. The comments here are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::{BuildFlags, memory_sizes};
use crate::grade::generate::{Feature, Language};
use crate::{Dialect, Engine, Target};

#[derive(Args)]
pub struct TestArguments {
    /// Programs, or folders of them, with `.in`, `.out`, `.fault` and `.reject` files beside them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write what each program does now as what is expected of it
    #[arg(long, conflicts_with_all = ["compiler", "junit", "gradescope", "json"])]
    pub bless: bool,
    /// Compile each source with this command, in which {src} and {out} stand for the files
    #[arg(long, value_name = "COMMAND")]
    pub compiler: Option<String>,
    /// Run the command in a copy of each folder in DIR, and mark them all
    #[arg(long, value_name = "DIR", requires = "compiler", conflicts_with = "gradescope")]
    pub submissions: Option<PathBuf>,
    /// End the compiler after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// Fail a run after this many instructions
    #[arg(long, value_name = "N", default_value_t = 500_000_000)]
    pub max_steps: u64,
    /// How to execute instructions; this changes nothing but the speed
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub junit: Option<PathBuf>,
    /// Write Gradescope's results.json, and keep it up to date
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub gradescope: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub json: Option<PathBuf>,
    /// Where to write the marks of all the submissions
    #[arg(long, value_name = "FILE", default_value = "marks.csv", requires = "submissions", help_heading = "Reports")]
    pub csv: PathBuf,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct FuzzArguments {
    /// The language that the compiler reads
    #[arg(long = "lang", value_name = "LANGUAGE")]
    pub language: Language,
    /// The command that runs it, in which {src} and {out} stand for the files
    #[arg(long, value_name = "COMMAND")]
    pub compiler: String,
    /// The number of the first program
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many programs to try
    #[arg(long, value_name = "N", default_value_t = 200)]
    pub runs: u64,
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
    #[arg(long, value_name = "N", default_value_t = 2000)]
    pub shrink: u32,
    /// End the compiler after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// The version of LanCE [default: 1]
    #[arg(long = "std", value_name = "VERSION")]
    pub dialect: Option<Dialect>,
    /// The machine that it compiles for [default: that of the language's course]
    #[arg(long, value_name = "MACHINE")]
    pub target: Option<Target>,
    /// Raise MACE's words, or the uMachine's cells, code slots and labels, to this many
    #[arg(long, value_name = "N", value_parser = memory_sizes())]
    pub memory: Option<usize>,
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

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0".to_owned())
}
