//! Runs two programs on many inputs, and looks for the simplest on which they differ.

use std::collections::HashSet;
use std::io::{self, Read};

use fastrand::Rng;

use super::comparison::room_for;
use super::difference::Capped;
use super::inputs::{self, FLOATS, SMALL};
use super::judge::{Author, Judge};
use super::key::Answer;
use super::marks::Problem;
use super::runner::Runner;
use super::stop;
use crate::pipeline::{Program, Status};

/// How many values one run may read.
const MOST_VALUES: usize = 300;
const MOST_OUTPUT_BYTES: usize = 1 << 20;
/// The left program may take this many times as long as the right one.
const PATIENCE: u64 = 1000;
/// It may take this many steps in any case.
const LEAST_STEP_LIMIT: u64 = 50_000_000;

pub struct Comparison<'a> {
    pub left: &'a Program,
    /// This one is taken to be right.
    pub right: &'a Program,
    /// Its limit of steps is that of the right program.
    pub judge: &'a Judge,
}

#[derive(Default)]
pub struct Tally {
    pub agreed: usize,
    /// The inputs on which the right program faulted or did not end.
    pub passed_over: usize,
    /// The simplest input that was found to tell them apart.
    pub difference: Option<(String, Problem)>,
}

impl Comparison<'_> {
    pub fn run(&self, most_inputs: usize, seed: u64) -> Tally {
        let mut tally = Tally::default();
        let mut seen = HashSet::new();
        let mut maker = Maker::new(self.left, self.right, seed);
        for number in 0..most_inputs {
            let input = self.input_made_by(&mut maker, number);
            if stop::is_requested() || !seen.insert(input.clone()) {
                continue;
            }
            match self.compare_on(&input) {
                None => tally.passed_over += 1,
                Some(Ok(())) => tally.agreed += 1,
                Some(Err(_)) => {
                    tally.difference = self.simplest_difference(&input);
                    break;
                }
            }
        }
        tally
    }

    /// Nothing says how many values the right program reads, so they are made as it asks for them.
    fn input_made_by(&self, maker: &mut Maker, number: usize) -> String {
        maker.start(number);
        let _ = self.right.run(
            &self.judge.runner.options,
            maker,
            &mut Capped::new(MOST_OUTPUT_BYTES),
        );
        inputs::joined(&maker.given)
    }

    /// Gives `None` if the right program faults or does not end.
    fn compare_on(&self, input: &str) -> Option<Result<(), Problem>> {
        let input = input.as_bytes();
        let right = self.judge.runner.run(self.right, input, MOST_OUTPUT_BYTES);
        // On Jouette, a read that fails is only a warning.
        let outcome = right
            .outcome
            .filter(|outcome| outcome.warnings.is_empty())?;
        let Status::Halted(code) = outcome.status else {
            return None;
        };
        let room = room_for(right.output.len(), &self.judge.spellings);
        let answer = Answer {
            outputs: vec![right.output],
            fault: None,
            exit: Some(code),
            reference_executed: None,
        };
        let limit = outcome
            .executed
            .saturating_mul(PATIENCE)
            .max(LEAST_STEP_LIMIT);
        let runner = Runner {
            options: self.judge.runner.options.clone().max_steps(limit),
            ..self.judge.runner.clone()
        };
        let left = runner.run(self.left, input, room);
        let verdict = self
            .judge
            .check(&runner, self.left, input, &left, &answer, Author::Student);
        if stop::is_requested() {
            return None;
        }
        Some(verdict)
    }

    fn simplest_difference(&self, input: &str) -> Option<(String, Problem)> {
        let simplest = inputs::simplified(input, |input| {
            matches!(self.compare_on(input), Some(Err(_)))
        });
        let problem = self.compare_on(&simplest)?.err()?;
        Some((simplest, problem))
    }
}

/// Makes up values, one for each read.
struct Maker {
    random: Rng,
    /// The numbers that the programs mention, and their neighbours.
    constants: Vec<i32>,
    has_floats: bool,
    /// Which input this is.
    number: usize,
    given: Vec<String>,
}

impl Maker {
    fn new(left: &Program, right: &Program, seed: u64) -> Self {
        let mut constants = Vec::new();
        let mut has_floats = false;
        for program in [left, right] {
            let text = text_of(program).to_lowercase();
            for word in text.split(|other: char| !other.is_alphanumeric()) {
                has_floats |= matches!(word, "float" | "rdf" | "rdr");
                if let Some(value) = integer_in(word) {
                    constants.extend([
                        value,
                        value.wrapping_add(1),
                        value.wrapping_sub(1),
                        value.wrapping_neg(),
                    ]);
                }
            }
        }
        constants.sort_by_key(|&value| (value.unsigned_abs(), value));
        constants.dedup();
        Self {
            random: Rng::with_seed(seed),
            constants,
            has_floats,
            number: 0,
            given: Vec::new(),
        }
    }

    fn start(&mut self, number: usize) {
        self.number = number;
        self.given.clear();
    }

    /// The inputs take turns at being of each kind, so that every kind is tried however few there
    /// are.
    fn next_value(&mut self) -> String {
        let round = self.number / 4;
        let constant = self.random.choice(&self.constants).copied().unwrap_or(0);
        let value = match self.number % 4 {
            // The round is a number in base 7, and each digit picks one value.
            0 => SMALL[round / 7_usize.saturating_pow(self.given.len() as u32) % 7],
            1 if self.given.is_empty() && round < self.constants.len() => self.constants[round],
            1 if self.random.u8(..4) > 0 => constant,
            2 if self.has_floats && self.random.bool() => {
                return FLOATS[self.random.usize(..FLOATS.len())].to_owned();
            }
            1 | 2 => inputs::small_number(&mut self.random),
            // The first value is often a count, which must be small for the run to end.
            _ if self.given.is_empty() && self.random.bool() => self.random.i32(1..6),
            _ => inputs::any_number(&mut self.random),
        };
        value.to_string()
    }
}

/// An object file has no text of its own, so it is disassembled.
fn text_of(program: &Program) -> String {
    let text = program.source().text();
    if text.is_empty()
        && let Ok(listing) = program.disassembly()
    {
        return listing.text().to_owned();
    }
    text.to_owned()
}

fn integer_in(word: &str) -> Option<i32> {
    let value = match word.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => word.parse(),
    };
    Some(value.ok()? as i32)
}

impl Read for Maker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given.len() == MOST_VALUES {
            return Ok(0);
        }
        let value = self.next_value();
        let length = format!("{value}\n").as_bytes().read(buffer)?;
        self.given.push(value);
        Ok(length)
    }
}
