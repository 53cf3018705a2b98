//! `lancet fuzz`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::compilers::{Compilers, problem_of};
use super::progress::Progress;
use super::settings::Settings;
use super::signals;
use crate::cli::arguments::{FuzzArguments, Level};
use crate::cli::{Exit, Trouble, files};
use crate::grade::fuzz::{Finding, Fuzzer};
use crate::grade::generate::{Feature, Recipe};
use crate::grade::marks::Class;
use crate::source::{hints, printable};
use crate::{BuildOptions, Dialect};

/// Later failures of one class are seldom new, and shrinking is slow.
const MOST_SHRUNK_OF_A_CLASS: u32 = 3;
/// Each of these takes the whole time limit, so the search stops once it has met so many.
const MOST_TIME_OUTS: u32 = 4;

pub fn fuzz(arguments: &FuzzArguments, settings: &Settings) -> Result<Exit, Trouble> {
    signals::watch(arguments.pace.deadline);
    let fuzzer = fuzzer(arguments, settings)?;
    let progress = Progress::new(arguments.runs as usize, "programs");
    let (mut tried, mut counts, mut outlines) = (0, BTreeMap::<Class, u32>::new(), BTreeSet::new());
    while tried < arguments.runs && counts.get(&Class::CompilerTimeOut).is_none_or(|&count| count < MOST_TIME_OUTS) {
        let batch = tried..arguments.runs.min(tried + 2 * rayon::current_num_threads() as u64);
        progress.advance((batch.end - tried) as usize);
        tried = batch.end;
        let seeds = batch.into_par_iter().map(|number| arguments.seed.wrapping_add(number));
        let findings: Vec<(u64, Finding)> =
            seeds.filter_map(|seed| Some((seed, fuzzer.examine(fuzzer.sample(seed)?)?))).collect();
        for (seed, finding) in findings {
            signals::fail_if_signalled()?;
            let class = finding.problem.class;
            if class == Class::NotRun {
                return Err(Trouble::Message(finding.problem.message));
            }
            let count = counts.entry(class).and_modify(|count| *count += 1).or_insert(1);
            if *count <= if class == Class::CompilerTimeOut { 1 } else { MOST_SHRUNK_OF_A_CLASS } {
                let small = fuzzer.shrink(finding, arguments.shrink);
                if outlines.insert((class, small.outline())) {
                    let path = arguments.out.join(fuzzer.file_name(&format!("{}-{seed}", class.name())));
                    save(&path, &small)?;
                }
            }
        }
        signals::fail_if_signalled()?;
    }
    progress.finish();
    let saved = if outlines.is_empty() {
        String::new()
    } else {
        format!("; {} saved for `lancet test`", hints::counted(outlines.len(), "case"))
    };
    files::print(
        format!("{} tried, {} failed{saved}\n", hints::counted(tried, "program"), counts.values().sum::<u32>())
            .as_bytes(),
    )?;
    Ok(if counts.is_empty() { Exit::Success } else { Exit::Rejected })
}

fn fuzzer(arguments: &FuzzArguments, settings: &Settings) -> Result<Fuzzer, Trouble> {
    let above_level: &[Feature] = match arguments.level {
        Level::A => &[],
        Level::B => &[Feature::Routines],
        Level::C => &[Feature::Routines, Feature::Conditionals, Feature::Loops],
    };
    let (dialect, without) =
        (arguments.dialect.unwrap_or(Dialect::Acse1), [&arguments.without, above_level, &[Feature::Hazards]].concat());
    let language = arguments.language.ok_or_else(|| Trouble::Message("name the language with `--lang`".to_owned()))?;
    let options = BuildOptions {
        target: arguments.target,
        dialect,
        memory: arguments.memory,
        ..BuildOptions::default().verify(false)
    };
    let compilers = Compilers { flags: &arguments.compiler_flags, settings, options: &options };
    compilers.check(false)?;
    let candidate = compilers.only_one().map_err(|failure| Trouble::Message(problem_of(&failure).message))?;
    Ok(Fuzzer { recipe: Recipe { language, dialect, without }, options, candidate })
}

/// Writes a finding as a case, and shows it.
fn save(path: &Path, Finding { sample, expected, problem }: &Finding) -> Result<(), Trouble> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(|error| files::trouble(&format!("cannot make {}", folder.display()), &error))?;
    let (text, input) = (sample.text(), sample.input());
    files::write(&path.with_extension("in"), input.as_bytes())?;
    files::write(&path.with_extension("out"), &expected.output)?;
    files::write(path, text.as_bytes())?;
    let mut shown = format!("FOUND {}\n", path.display());
    shown.extend(text.lines().take(40).map(|line| format!("    {line}\n")));
    shown.extend(
        (!input.is_empty())
            .then(|| format!("with the input {}\n", hints::shortened(&input.trim_end().replace('\n', " "), 200))),
    );
    files::print(printable(&format!("{shown}{}\n\n", problem.message)).as_bytes())
}
