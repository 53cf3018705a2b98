//! The commands and their options. The comments here are the text of `--help`.

mod diagnosing;
mod grading;
mod help;

use std::path::PathBuf;

use clap::builder::{PossibleValue, RangedU64ValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

pub use diagnosing::{CompareArguments, FuzzArguments, Level, MachineFlags, ShrinkArguments};
pub use grading::{AutograderArguments, CompilerFlags, TestArguments, inner_path, output_pattern};

use crate::drop_in::shims::ShimsArguments;
use crate::host::files;
use crate::ir::Pass;
use crate::machine::mace::MAX_MEMORY_WORDS;
use crate::pipeline::Reach;
use crate::{BuildOptions, Dialect, Engine, Kind, Rv32Dialect, Stage, Target};

/// Compile, assemble and run programs for the teaching machines of compiler courses
#[derive(Parser)]
#[command(name = "lancet", version, after_help = help::of_lancet())]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program, compiling or assembling it first
    #[command(after_help = help::RUN, mut_args(help::with_short_list))]
    Run(RunArguments),
    /// Make assembly from source, or an object file from assembly; or show any stage on the way
    #[command(after_help = help::BUILD)]
    Build(BuildArguments),
    /// Report the errors and warnings in files
    #[command(after_help = help::CHECK, mut_args(help::with_short_list))]
    Check(CheckArguments),
    /// Print an object file as assembly
    #[command(after_help = help::DISASM, mut_args(help::with_short_list))]
    Disasm(DisasmArguments),
    /// Step through a program, forwards and backwards
    #[command(after_help = help::DEBUG, mut_args(help::with_short_list))]
    Debug(DebugArguments),
    /// Run test cases, with Lancet's compiler, a student's or a whole class's
    #[command(after_help = help::TEST, mut_args(help::with_short_list))]
    Test(Box<TestArguments>),
    /// Give a student's compiler a report card, and find the smallest program that shows each of its bugs
    #[command(after_help = help::FUZZ, mut_args(help::with_short_list))]
    Fuzz(Box<FuzzArguments>),
    /// Make a program that a student's compiler gets wrong as small as it can be
    #[command(after_help = help::SHRINK, mut_args(help::with_short_list))]
    Shrink(Box<ShrinkArguments>),
    /// Look for an input on which two programs differ
    #[command(after_help = help::COMPARE, mut_args(help::with_short_list))]
    Compare(Box<CompareArguments>),
    /// Make a Gradescope autograder of a folder of cases and its lancet.toml
    #[command(after_help = help::AUTOGRADER)]
    Autograder(AutograderArguments),
    /// See the compiler at work, in a browser
    #[cfg(feature = "explore")]
    #[command(after_help = help::EXPLORE)]
    Explore(ExploreArguments),
    /// Be an editor's language server, over stdin and stdout
    #[cfg(feature = "editor")]
    #[command(after_help = help::LSP)]
    Lsp {
        /// Some editors pass this, which is what the server does anyway
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Be an editor's debug adapter, over stdin and stdout
    #[cfg(feature = "editor")]
    #[command(after_help = help::DAP)]
    Dap,
    /// Put the drop-in commands into a folder, or in place of a checkout's tools
    #[command(after_help = help::SHIMS)]
    Shims(ShimsArguments),
    /// Print the script that completes commands in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    /// Write a page for `man` about each command
    #[command(after_help = help::MAN_PAGES)]
    ManPages {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

/// The options of every command that builds a program.
#[derive(Args)]
#[command(next_help_heading = "Build options")]
pub struct BuildFlags {
    /// The machine to compile for [default: that of the language's course]
    #[arg(long, value_name = "MACHINE")]
    pub target: Option<Target>,
    /// The level of optimisation: 0 for none, 1 for clean-up within blocks, 2 for everything
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 0, value_parser = clap::value_parser!(u8).range(0..=2))]
    pub level: u8,
    /// Run these passes of the optimiser, in place of those of the level
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub passes: Option<Vec<Pass>>,
    /// Accept exactly one version of LanCE; 1.1 also means that version's MACE [default: accept more than any]
    #[arg(long = "std", value_name = "VERSION")]
    pub dialect: Option<Dialect>,
    /// The dialect of RV32IM assembly [default: whichever the file looks like]
    #[arg(long = "dialect", value_name = "DIALECT")]
    pub rv32_dialect: Option<Rv32Dialect>,
    /// Start a program for RARS at its global `main`, not at its first instruction
    #[arg(long)]
    pub start_at_main: bool,
    /// What the file is, where its name and content should not decide
    #[arg(long = "as", value_name = "KIND")]
    pub kind: Option<Kind>,
    /// Raise MACE's words, or the uMachine's cells, code slots and labels, to this many
    #[arg(long, value_name = "N", value_parser = memory_sizes())]
    pub memory: Option<usize>,
    /// Have the compiler check its own work
    #[arg(long)]
    pub verify: bool,
}

fn memory_sizes() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=MAX_MEMORY_WORDS as u64)
}

impl BuildFlags {
    pub fn options(&self) -> BuildOptions {
        let defaults = BuildOptions::default();
        BuildOptions {
            kind: self.kind,
            target: self.target,
            dialect: self.dialect.unwrap_or_default(),
            rv32_dialect: self.rv32_dialect,
            starts_at_main: self.start_at_main,
            includes: Some(files::includes(Reach::Anywhere)),
            level: self.level,
            passes: self.passes.clone(),
            memory: self.memory,
            verify: self.verify || defaults.verify,
            ..defaults
        }
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// Source, assembly or an object file; `-` is standard input
    pub file: PathBuf,
    /// More files of RV32IM assembly, to be linked with it
    #[arg(value_name = "MORE")]
    pub more: Vec<PathBuf>,
    /// For assembly: the source that it was compiled from [default: the one that it names, or one beside it]
    #[arg(long, value_name = "FILE")]
    pub source: Option<PathBuf>,
    /// How to execute instructions; this changes nothing but the speed
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Stop with status 4 after this many instructions
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Afterwards, print the program's size and the instructions executed on stderr
    #[arg(long)]
    pub stats: bool,
    /// Print each instruction on stderr, with the values that it reads and writes
    #[arg(long)]
    pub trace: bool,
    /// Fault at an unset value, a subscript outside its array, a broken calling convention, or a real used as an integer
    #[arg(long)]
    pub check: bool,
    /// Afterwards, print on stderr which lines and instructions ran most
    #[arg(long)]
    pub profile: bool,
    /// Let the program read and write the files in this folder, and take its paths from there
    #[arg(long = "files", value_name = "DIR")]
    pub guest_folder: Option<PathBuf>,
    /// Write the result and the diagnostics to a file, as JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct BuildArguments {
    /// Source or assembly; `-` is standard input
    pub file: PathBuf,
    /// More files of RV32IM assembly, to be linked with it
    #[arg(value_name = "MORE")]
    pub more: Vec<PathBuf>,
    /// Where to write [default: stdout for text, and FILE's name with `.o` for an object]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to make; `cfg` is drawn as SVG if OUT ends in `.svg`
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Product>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct CheckArguments {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct DisasmArguments {
    /// An object file, or anything that can be built into one
    pub file: PathBuf,
    /// Where to write [default: stdout]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct DebugArguments {
    /// Source, assembly or an object file
    pub file: PathBuf,
    /// More files of RV32IM assembly, to be linked with it
    #[arg(value_name = "MORE")]
    pub more: Vec<PathBuf>,
    /// For assembly: the source that it was compiled from [default: the one that it names, or one beside it]
    #[arg(long, value_name = "FILE")]
    pub source: Option<PathBuf>,
    /// The program's input [default: lines of stdin, as the program asks for them]
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct ExploreArguments {
    /// Source or assembly to show, and to follow as it is saved
    pub file: Option<PathBuf>,
    /// For assembly: the source that it was compiled from [default: the one that it names, or one beside it]
    #[arg(long, requires = "file", value_name = "FILE")]
    pub source: Option<PathBuf>,
    /// The program's input [default: the `.in` file beside it, or beside its source]
    #[arg(long, requires = "file", value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The machine to compile for at first
    #[arg(long, value_name = "MACHINE")]
    pub target: Option<Target>,
    /// The level of optimisation at first
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=2))]
    pub level: Option<u8>,
    /// The port to listen on; 0 is any that is free [default: 7468 if that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    pub no_open: bool,
    /// Accept exactly one version of LanCE; 1.1 also means that version's MACE
    #[arg(long = "std", value_name = "VERSION")]
    pub dialect: Option<Dialect>,
    /// The dialect of RV32IM assembly [default: whichever the file looks like]
    #[arg(long = "dialect", value_name = "DIALECT")]
    pub rv32_dialect: Option<Rv32Dialect>,
    /// Start a program for RARS at its global `main`, not at its first instruction
    #[arg(long)]
    pub start_at_main: bool,
}

/// What `build` makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Listing(Stage),
    Object,
}

impl ValueEnum for Product {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: std::sync::LazyLock<Vec<Product>> = std::sync::LazyLock::new(|| {
            Stage::value_variants()
                .iter()
                .copied()
                .map(Product::Listing)
                .chain([Product::Object])
                .collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Listing(stage) => stage.to_possible_value(),
            Self::Object => Some(PossibleValue::new("obj").help("An object file")),
        }
    }
}
