//! The options of `test`, and those that describe a student's compiler. The comments here are the text of `--help`.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use clap::Args;
use regex_lite::Regex;

use super::BuildFlags;
use crate::Engine;
use crate::grade::comparison::Spelling;

#[derive(Args)]
pub struct TestArguments {
    /// Programs, or folders of them, with `.in`, `.out`, `.fault` and `.reject` files beside them [default: those of lancet.toml]
    #[arg(value_name = "PATH")]
    pub cases: Vec<PathBuf>,
    /// Write what each program does now as what is expected of it
    #[arg(long, conflicts_with_all = ["compiler", "submissions", "folder", "build", "junit", "gradescope", "json", "csv", "html"])]
    pub bless: bool,
    /// Run the compiler in a copy of each folder in DIR, and mark them all
    #[arg(long, value_name = "DIR", conflicts_with_all = ["gradescope", "folder"])]
    pub submissions: Option<PathBuf>,
    /// Where a case has no expected files, take this compiler to be right in place of Lancet's
    #[arg(long, value_name = "COMMAND")]
    pub reference: Option<String>,
    /// For one case in assembly: the source that it was compiled from [default: the one that it names, or one beside it]
    #[arg(long, value_name = "FILE")]
    pub source: Option<PathBuf>,
    /// Fail a run at whatever `run --check` finds
    #[arg(long)]
    pub check: bool,
    /// Accept another spelling of a value, such as TRUE=1
    #[arg(long, value_name = "PRINTED=EXPECTED", value_delimiter = ',')]
    pub allow: Vec<Spelling>,
    /// The last line of each `.out` file is the exit code, as in SysY's tests
    #[arg(long)]
    pub out_has_exit_code: bool,
    /// Link this file of RV32IM assembly, such as the course's library, with all that is run
    #[arg(long, value_name = "FILE")]
    pub link: Vec<PathBuf>,
    /// Fail a run after this many instructions
    #[arg(long, value_name = "N", default_value_t = 500_000_000)]
    pub max_steps: u64,
    /// How to execute instructions; this changes nothing but the speed
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    #[command(flatten)]
    pub pace: PaceFlags,
    #[command(flatten)]
    pub compiler_flags: CompilerFlags,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub junit: Option<PathBuf>,
    /// Write Gradescope's results.json, and keep it up to date
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub gradescope: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub json: Option<PathBuf>,
    /// Write the marks as a spreadsheet [default with --submissions: marks.csv]
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub csv: Option<PathBuf>,
    /// Write one page with every mark, and the evidence for it
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub html: Option<PathBuf>,
    /// Keep all that the compiler said and wrote for each failure
    #[arg(long, value_name = "DIR", help_heading = "Reports")]
    pub logs: Option<PathBuf>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct AutograderArguments {
    /// The folder that has the cases and lancet.toml
    #[arg(value_name = "DIR", default_value = ".")]
    pub folder: PathBuf,
    /// Where to write
    #[arg(short, long, value_name = "OUT", default_value = "autograder.zip")]
    pub output: PathBuf,
    /// The Ubuntu packages that the students' compilers need
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub packages: Vec<String>,
    /// The assignment's time limit on Gradescope; marking stops at nine tenths of it
    #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = clap::value_parser!(u32).range(2..))]
    pub time_limit: u32,
    /// The `lancet` for x86-64 Linux to put inside [default: this one]
    #[arg(long, value_name = "FILE")]
    pub binary: Option<PathBuf>,
}

/// The description of a student's compiler, which is the same for every command that calls one.
#[derive(Args)]
#[command(next_help_heading = "The student's compiler (each is also a key of lancet.toml)")]
pub struct CompilerFlags {
    /// The command that runs it; {src} is the source's path, {name} its name, {stem} that without its extension, and {out} a path for the output
    #[arg(long, value_name = "COMMAND")]
    pub compiler: Option<String>,
    /// Run it in a copy of this folder
    #[arg(long = "in", value_name = "DIR")]
    pub folder: Option<PathBuf>,
    /// Build it first with this shell command, once, in the copy
    #[arg(long, value_name = "COMMAND")]
    pub build: Option<String>,
    /// Type this line at it, with {src} and the rest filled in [default: the source is its stdin]
    #[arg(long, value_name = "TEXT")]
    pub stdin: Option<String>,
    /// Give every source this name, for a compiler that reads one fixed file
    #[arg(long, value_name = "NAME", value_parser = inner_path)]
    pub source_as: Option<String>,
    /// The file that holds its assembly, or `-` for stdout [default: whatever looks like assembly]
    #[arg(long, value_name = "GLOB", value_parser = output_pattern)]
    pub output: Option<String>,
    /// It has refused a program if a line that it prints matches this [default: an error that valid programs do not get]
    #[arg(long, value_name = "REGEX", value_parser = Regex::new)]
    pub refusal: Option<Regex>,
    /// End the compiler after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// End the build after this long
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub build_timeout: Duration,
    /// Take options from this file [default: lancet.toml, beside the cases or above them]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Take no options from lancet.toml
    #[arg(long, conflicts_with = "config")]
    pub no_config: bool,
}

#[derive(Args)]
pub struct PaceFlags {
    /// How many compilers or programs to run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Stop after this long, and report what is finished
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub deadline: Option<Duration>,
}

impl PaceFlags {
    pub fn jobs(&self) -> usize {
        match self.jobs {
            Some(jobs) => jobs.into(),
            None => std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a number of seconds above 0".to_owned())
}

/// A path that cannot lead out of the folder that it starts from.
pub fn inner_path(text: &str) -> Result<String, String> {
    let is_inner = Path::new(text)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if is_inner && !text.is_empty() {
        Ok(text.to_owned())
    } else {
        Err("expected a path inside the compiler's folder, with no `..`".to_owned())
    }
}

pub fn output_pattern(text: &str) -> Result<String, String> {
    glob::Pattern::new(text).map_err(|error| error.msg.to_owned())?;
    inner_path(text)
}
