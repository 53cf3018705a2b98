//! `lancet fuzz`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::cards::{self, Card};
use super::compilers::{self, Compilers};
use super::settings::Settings;
use super::{findings, report_files};
use crate::cli::arguments::{FuzzArguments, Level};
use crate::course::cases::search::{Search, Wanted};
use crate::course::evidence::Evidence;
use crate::course::marking::problem_of;
use crate::course::progress::Progress;
use crate::course::signals;
use crate::grade::candidate::Candidate;
use crate::grade::compiler::SetUpFailure;
use crate::grade::examiner::Examiner;
use crate::grade::features::Limits;
use crate::grade::fuzz::{self, Diagnosis, Fuzzer, Tally};
use crate::grade::generate::{Feature, Language};
use crate::grade::judge::Judge;
use crate::grade::marks::{Class, Problem};
use crate::grade::oracle::Oracle;
use crate::grade::probes::Catalogue;
use crate::grade::reports::{html, json};
use crate::grade::{jobs, stop};
use crate::host::{Exit, Trouble, files};
use crate::source::{hints, printable};
use crate::{Dialect, Kind};

/// The most of a compiler's words, and of its assembly, that the page gets for one finding.
const EVIDENCE_BYTES: usize = 20_000;

/// What is the same for every compiler that is examined.
struct Session<'a> {
    arguments: &'a FuzzArguments,
    oracle: Oracle<'a>,
    judge: &'a Judge,
    limits: &'a Limits,
    catalogue: &'a Catalogue<'a>,
    baseline: Option<&'a Examiner<'a>>,
    progress: &'a Progress,
}

pub fn fuzz(arguments: &FuzzArguments, settings: &Settings) -> Result<Exit, Trouble> {
    signals::watch(arguments.pace.deadline);
    let oracle = Oracle::new(
        language_of(arguments, settings)?,
        arguments.machine.dialect.unwrap_or(Dialect::Acse1),
    );
    let judge = findings::judge_for(&arguments.machine);
    let compilers = Compilers {
        flags: &arguments.compiler_flags,
        settings,
        options: &findings::roomy(&judge.build),
    };
    compilers.check(arguments.submissions.is_some())?;
    let submissions = arguments
        .submissions
        .as_deref()
        .map(compilers::submissions_in)
        .transpose()?;
    check_destinations(arguments, settings)?;

    let other = arguments
        .baseline
        .as_ref()
        .map(|command| compilers.other("baseline", command))
        .transpose()?;
    let baseline = other
        .as_ref()
        .map(|other| baseline_examiner(other, oracle, &judge))
        .transpose()?;
    let limits = limits_of(arguments);
    let catalogue = Catalogue::new(oracle, &limits);
    let work = arguments.runs as usize
        + if arguments.no_card {
            0
        } else {
            catalogue.probes.len()
        };
    let progress = Progress::new(
        work.saturating_mul(submissions.as_ref().map_or(1, Vec::len)),
        "probes and programs",
    );
    let baseline = baseline.as_ref();
    let session = Session {
        arguments,
        oracle,
        judge: &judge,
        limits: &limits,
        catalogue: &catalogue,
        baseline,
        progress: &progress,
    };
    let cards = match &submissions {
        Some(submissions) => session.examine_class(submissions, &compilers)?,
        None => vec![session.examine(
            "lancet",
            compilers.only_one(),
            &arguments.out,
            arguments.pace.jobs(),
        )?],
    };
    progress.finish();
    report(&cards, arguments)
}

fn report(cards: &[Card], arguments: &FuzzArguments) -> Result<Exit, Trouble> {
    let shown = match (&arguments.submissions, &cards[0].failure) {
        (Some(_), _) => format!(
            "{}The cases are in {}\n",
            cards::grid(cards),
            arguments.out.display()
        ),
        (None, Some(failure)) => {
            signals::fail_if_signalled()?;
            return Err(Trouble::Message(failure.message.clone()));
        }
        (None, None) => cards[0].table() + &cards[0].stories() + &cards[0].totals(),
    };
    let written = write_reports(cards, arguments);
    let printed = files::print(printable(&shown).as_bytes());
    written?;
    signals::fail_if_signalled()?;
    printed?;
    let is_clean = |card: &Card| card.findings.is_empty() && card.failure.is_none();
    Ok(if cards.iter().all(is_clean) {
        Exit::Success
    } else {
        Exit::Rejected
    })
}

impl Session<'_> {
    fn examine_class(
        &self,
        submissions: &[PathBuf],
        compilers: &Compilers<'_>,
    ) -> Result<Vec<Card>, Trouble> {
        let jobs = self.arguments.pace.jobs();
        let cards = jobs::map(jobs, submissions, |folder| {
            let name = compilers::name_of(folder);
            let compiler = if stop::is_requested() {
                Err(stop::excuse().to_owned().into())
            } else {
                compilers.of_submission(folder)
            };
            let card = self.examine(
                &name,
                compiler,
                &self.arguments.out.join(&name),
                (jobs / submissions.len()).max(1),
            )?;
            self.progress.note(&format!(
                "examined {name}: {}",
                hints::counted(card.findings.len(), "case")
            ));
            Ok(card)
        });
        cards.into_iter().collect()
    }

    fn examine(
        &self,
        name: &str,
        compiler: Result<Candidate, SetUpFailure>,
        out: &Path,
        jobs: usize,
    ) -> Result<Card, Trouble> {
        let candidate = match compiler {
            Ok(candidate) => candidate,
            Err(failure) => return Ok(self.blank_card(name, problem_of(&failure))),
        };
        let mut examiner = Examiner::new(&candidate, self.oracle, self.judge);
        examiner.baseline = self.baseline;
        let advance = || {
            self.progress.set_detail(&format!(
                "{} of the compiler",
                hints::counted(candidate.compiler.calls(), "call")
            ));
            self.progress.advance(1);
        };
        let fuzzer = Fuzzer {
            examiner,
            catalogue: self.catalogue,
            limits: self.limits,
            has_card: !self.arguments.no_card,
            seed: self.arguments.seed,
            runs: self.arguments.runs,
            shrink_calls: self.arguments.shrink.into(),
            jobs,
            advance: &advance,
        };
        let diagnosis = match fuzzer.diagnose() {
            Ok(diagnosis) => diagnosis,
            Err(problem) => return Ok(self.blank_card(name, problem)),
        };
        let mut saved = Vec::new();
        let mut stems = Vec::new();
        for cause in &diagnosis.causes {
            let own = cause
                .seed
                .map_or_else(|| findings::slug(&cause.title), |seed| seed.to_string());
            let mut stem = format!("{}-{own}", cause.failure.problem.class.name());
            while stems.contains(&stem) {
                stem += "-again";
            }
            saved.push(findings::save(
                &fuzzer.examiner,
                &cause.failure,
                out,
                &stem,
            )?);
            stems.push(stem);
        }
        Ok(Card {
            name: name.to_owned(),
            diagnosis,
            findings: saved,
            calls: candidate.compiler.calls(),
            failure: None,
        })
    }

    fn blank_card(&self, name: &str, failure: Problem) -> Card {
        let is_wanted = self.arguments.submissions.is_some() && !self.arguments.no_card;
        let rows = if is_wanted {
            fuzz::blank_card(self.catalogue, self.limits)
        } else {
            Vec::new()
        };
        let diagnosis = Diagnosis {
            rows,
            causes: Vec::new(),
            tally: Tally::default(),
        };
        Card {
            name: name.to_owned(),
            diagnosis,
            findings: Vec::new(),
            calls: 0,
            failure: Some(failure),
        }
    }
}

/// A baseline that cannot be called would excuse every failure.
fn baseline_examiner<'a>(
    other: &'a Candidate,
    oracle: Oracle<'a>,
    judge: &'a Judge,
) -> Result<Examiner<'a>, Trouble> {
    let examiner = Examiner::new(other, oracle, judge);
    match other.try_trivial_program(&examiner.file_name, Some(oracle.language.kind())) {
        Err(problem) if problem.class != Class::NotRun || !stop::is_requested() => {
            Err(Trouble::Message(format!(
                "the baseline does not compile a trivial program\n{}",
                problem.message
            )))
        }
        _ => Ok(examiner),
    }
}

fn language_of(arguments: &FuzzArguments, settings: &Settings) -> Result<Language, Trouble> {
    if let Some(language) = arguments.language {
        return Ok(language);
    }
    let mut search = Search::new(Wanted::Sources, &settings.submissions);
    search.add_all(&settings.cases)?;
    let has_case = |language: &&Language| {
        search
            .found
            .iter()
            .any(|case| Kind::of_name(&case.program) == Some(language.kind()))
    };
    match Language::value_variants()
        .iter()
        .filter(has_case)
        .collect::<Vec<_>>()[..]
    {
        [only] => Ok(*only),
        _ => Err(Trouble::Message(
            "name the language, with `--lang lance`, `while` or `upascal`".to_owned(),
        )),
    }
}

fn limits_of(arguments: &FuzzArguments) -> Limits {
    let mut without = arguments.without.clone();
    match arguments.level {
        Level::A => {}
        Level::B => without.push(Feature::Routines),
        Level::C => without.extend([Feature::Routines, Feature::Conditionals, Feature::Loops]),
    }
    Limits {
        without,
        inputs: arguments.inputs as usize,
    }
}

/// The folder for the cases is made only once there is one, but that must not come as a surprise after a long search.
fn check_destinations(arguments: &FuzzArguments, settings: &Settings) -> Result<(), Trouble> {
    let reports: Vec<&PathBuf> = arguments.json.iter().chain(&arguments.html).collect();
    report_files::check_paths(&reports, &settings.file.iter().collect::<Vec<_>>())?;
    files::ensure_folder_can_be_made(&arguments.out)
}

fn write_reports(cards: &[Card], arguments: &FuzzArguments) -> Result<(), Trouble> {
    if let Some(path) = &arguments.json {
        let report = match arguments.submissions {
            Some(_) => json!({"submissions": cards.iter().map(Card::json).collect::<Vec<_>>()}),
            None => cards[0].json(),
        };
        files::write_with(path, |out| json::write_value(&report, out))?;
    }
    if let Some(path) = &arguments.html {
        let evidence = Evidence::new(None, true, 0)?;
        let mut sheets = Vec::new();
        for card in cards {
            let compilations = card
                .diagnosis
                .causes
                .iter()
                .map(|cause| &cause.failure.compilation);
            let numbers: Vec<_> = compilations
                .map(|compilation| evidence.keep_for_page(compilation, EVIDENCE_BYTES))
                .collect();
            sheets.push(card.sheet(&numbers));
        }
        files::write_with(path, |out| {
            html::write(&sheets, &html::CARDS, &mut evidence.for_page()?, out)
        })?;
    }
    Ok(())
}
