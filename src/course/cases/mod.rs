//! Test cases as files: `NAME.EXT`, and beside it `NAME.in`, `NAME.out`, `NAME.2.in`, `NAME.reject` and so on.

pub mod search;
pub mod sysy;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use crate::Source;
use crate::grade::case::{Case, Expected, Run};
use crate::grade::marks::{Mark, Problem};
use crate::host::{Trouble, files, origin};

/// The files beside a program, by what their names have after NAME, in lower case: `in`, `2.in`.
type Companions = BTreeMap<String, PathBuf>;

const ENDINGS: [&str; 8] = [
    "in", "out", "fault", "exit", "reject", "points", "hex", "args",
];
/// Those that say what must happen.
const EXPECTATIONS: [&str; 4] = ["out", "fault", "exit", "reject"];
/// Those that belong to one run.
const RUN_ENDINGS: [&str; 4] = ["in", "out", "fault", "exit"];

/// A program, and which files are beside it.
pub struct CaseFiles {
    pub program: PathBuf,
    /// What `--source` says that it was compiled from.
    pub source: Option<Source>,
    /// Whether its `.out` files are in SysY's form.
    pub out_has_exit_code: bool,
    companions: Companions,
}

/// What a case's `.args` file asks of `assmule`.
#[derive(PartialEq, Eq)]
enum Arguments {
    Usual,
    NoBackwardJumps,
    /// Listings and traces. Such a case is a test of `assmule` itself.
    Other,
}

impl CaseFiles {
    pub fn has_expectations(&self) -> bool {
        self.companions
            .keys()
            .any(|ending| EXPECTATIONS.iter().any(|own| ending.ends_with(own)))
    }

    pub fn must_be_refused(&self) -> bool {
        self.has("reject")
    }

    pub fn has(&self, ending: &str) -> bool {
        self.companions.contains_key(ending)
    }

    /// The program and everything beside it.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.companions.values().chain([&self.program])
    }

    /// What comes between NAME and `in` for each run: nothing, `2.`, `3.` and so on. A refusal is one run.
    pub fn runs(&self) -> Vec<String> {
        if self.must_be_refused() {
            vec![String::new()]
        } else {
            self.runs_if_accepted()
        }
    }

    pub fn runs_if_accepted(&self) -> Vec<String> {
        let mut runs: Vec<String> = Vec::new();
        for ending in self.companions.keys() {
            if let Some(run) = RUN_ENDINGS.iter().find_map(|own| ending.strip_suffix(own)) {
                runs.push(run.to_owned());
            }
        }
        runs.sort_by_key(|run| (run.trim_end_matches('.').parse::<u32>().ok(), run.clone()));
        runs.dedup();
        if runs.is_empty() {
            vec![String::new()]
        } else {
            runs
        }
    }

    /// The same problem for each run, when the case cannot even be tried.
    pub fn fail_all(&self, problem: &Problem) -> Vec<Mark> {
        let mut marks = Vec::new();
        for run in self.runs() {
            marks.push(Mark::failed(
                self.name_of(&run),
                self.points_of(&run).unwrap_or(1.0),
                problem.clone(),
            ));
        }
        marks
    }

    pub fn load(&self) -> Result<Case, Trouble> {
        let mut runs = Vec::new();
        for run in self.runs() {
            runs.push(self.load_run(&run)?);
        }
        let arguments = self.arguments()?;
        if arguments == Arguments::Other {
            let path = self.path_of("args");
            return Err(Trouble::Message(format!(
                "{} has an option that cannot be marked; `-j` can",
                path.display()
            )));
        }
        let line = |text: &str| {
            if text.is_empty() {
                Some(None)
            } else {
                text.parse().ok().map(Some)
            }
        };
        let text = files::read(&self.program)?;
        Ok(Case {
            file_name: self.program.display().to_string(),
            origin: self
                .source
                .clone()
                .or_else(|| origin::beside(&self.program, &text)),
            text,
            rejection: self.parsed("reject", "a line number, or nothing", line)?,
            object: self.parsed("hex", "pairs of hexadecimal digits", from_hexadecimal)?,
            forbids_backward_jumps: arguments == Arguments::NoBackwardJumps,
            runs,
        })
    }

    fn load_run(&self, run: &str) -> Result<Run, Trouble> {
        let ending = format!("{run}out");
        let output = self.read(&ending)?;
        let fault = self.parsed(&format!("{run}fault"), "the words for a fault", |text| {
            Some(text.to_owned())
        })?;
        let exit = self.parsed(&format!("{run}exit"), "an exit code", |text| {
            text.parse().ok()
        })?;
        let mut expected = None;
        if output.is_some() || fault.is_some() || exit.is_some() {
            expected = Some(Expected {
                output: output.unwrap_or_default(),
                fault,
                exit,
                may_lack_last_line_feed: false,
            });
        }
        if self.out_has_exit_code
            && self.has(&ending)
            && let Some(expected) = &mut expected
        {
            sysy::take_exit_code(expected).map_err(|line| {
                let path = self.path_of(&ending);
                Trouble::Message(format!(
                    "{}:{line}:1: expected an exit code, from 0 to 255",
                    path.display()
                ))
            })?;
        }
        Ok(Run {
            name: self.name_of(run),
            input: self.input_of(run)?,
            expected,
            points: self.points_of(run)?,
        })
    }

    pub fn input_of(&self, run: &str) -> Result<Vec<u8>, Trouble> {
        Ok(self.read(&format!("{run}in"))?.unwrap_or_default())
    }

    fn name_of(&self, run: &str) -> String {
        match run.strip_suffix('.') {
            Some(number) => format!("{} (run {number})", self.program.display()),
            None => self.program.display().to_string(),
        }
    }

    fn points_of(&self, run: &str) -> Result<f64, Trouble> {
        let own = format!("{run}points");
        let ending = if self.has(&own) { &own } else { "points" };
        let parse = |text: &str| {
            text.parse()
                .ok()
                .filter(|points| (0.0..1e9).contains(points))
        };
        Ok(self
            .parsed(ending, "a number of points", parse)?
            .unwrap_or(1.0))
    }

    fn arguments(&self) -> Result<Arguments, Trouble> {
        let text = self
            .parsed("args", "options", |text| Some(text.to_owned()))?
            .unwrap_or_default();
        let mut arguments = Arguments::Usual;
        for word in text.split_whitespace() {
            match word {
                "-j" => arguments = Arguments::NoBackwardJumps,
                // This only turns off what is printed around the program's own output.
                "-m" => {}
                _ => return Ok(Arguments::Other),
            }
        }
        Ok(arguments)
    }

    /// The file with an ending, under the name that it has or would be given.
    pub fn path_of(&self, ending: &str) -> PathBuf {
        self.companions
            .get(ending)
            .cloned()
            .unwrap_or_else(|| self.program.with_extension(ending))
    }

    pub fn remove(&self, ending: &str) -> Result<(), Trouble> {
        let path = self.path_of(ending);
        fs::remove_file(&path)
            .map_err(|error| files::trouble(&format!("cannot remove {}", path.display()), &error))
    }

    pub fn read(&self, ending: &str) -> Result<Option<Vec<u8>>, Trouble> {
        match self.companions.get(ending) {
            Some(path) => files::read_binary(path).map(Some),
            None => Ok(None),
        }
    }

    /// The value in a file, if there is such a file. `wanted` says what `parse` takes.
    fn parsed<T>(
        &self,
        ending: &str,
        wanted: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Trouble> {
        let Some(bytes) = self.read(ending)? else {
            return Ok(None);
        };
        let source = Source::new("", bytes).ok();
        match source.and_then(|source| parse(source.text().trim())) {
            Some(value) => Ok(Some(value)),
            None => Err(Trouble::Message(format!(
                "{}:1:1: expected {wanted}",
                self.path_of(ending).display()
            ))),
        }
    }
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let mut digits = Vec::new();
    for character in text.chars().filter(|character| !character.is_whitespace()) {
        digits.push(character.to_digit(16)? as u8);
    }
    let (pairs, odd_one) = digits.as_chunks::<2>();
    odd_one
        .is_empty()
        .then(|| pairs.iter().map(|[high, low]| high << 4 | low).collect())
}
