//! Makes random programs that are valid, end soon, and have one right output. A seed always gives the same program.

mod lance;
mod upascal;
mod while_lang;

use fastrand::Rng;

use super::tree::{ListStyle, Node, Sort};
use crate::lang::lance::Dialect;
use crate::pipeline::Kind;

/// Something that generated programs may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Feature {
    /// Reading numbers
    Input,
    /// `if`
    Conditionals,
    /// Every kind of loop
    Loops,
    /// And, or and not
    Logic,
    /// Numbers near the limits of 32 bits
    Extremes,
    /// Division and remainders
    Division,
    /// Arrays (LanCE)
    Arrays,
    /// Bitwise operators and shifts (LanCE)
    Bits,
    /// More live variables than a machine has registers (LanCE)
    Pressure,
    /// Floats (uPascal)
    Floats,
    /// Strings (While and uPascal)
    Strings,
    /// Procedures and functions (uPascal)
    Routines,
    /// Faults, and whatever else the courses' own tools do not agree on
    #[value(skip)]
    Hazards,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Lance,
    While,
    Upascal,
}

impl Language {
    pub fn kind(self) -> Kind {
        match self {
            Self::Lance => Kind::Lance,
            Self::While => Kind::While,
            Self::Upascal => Kind::Upascal,
        }
    }
}

/// What kind of programs to make.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub language: Language,
    pub dialect: Dialect,
    pub without: Vec<Feature>,
}

/// A program, and enough input for it.
#[derive(Clone, Debug)]
pub struct Sample {
    pub(super) program: Node,
    pub(super) input: Node,
}

impl Sample {
    pub fn generate(recipe: &Recipe, seed: u64) -> Self {
        let mut maker = Maker { random: Rng::with_seed(seed), recipe, reads: 0, rounds: 1 };
        let program = match recipe.language {
            Language::Lance => lance::program(&mut maker),
            Language::While => while_lang::program(&mut maker),
            Language::Upascal => upascal::program(&mut maker),
        };
        let numbers = (0..maker.reads).map(|_| Node::fixed(maker.number().to_string(), []));
        Self { program, input: Node::list(&LINES, numbers) }
    }

    pub fn text(&self) -> String {
        self.program.text()
    }

    pub fn input(&self) -> String {
        self.input.text()
    }
}

static LINES: ListStyle = ListStyle::separated_by("\n", "");

/// No statement runs more often than this.
const MOST_ROUNDS: u32 = 200;

/// What the generators of all languages need.
struct Maker<'a> {
    random: Rng,
    recipe: &'a Recipe,
    /// The most numbers that the program so far can read.
    reads: u32,
    /// The most times that the code being made can run.
    rounds: u32,
}

impl Maker<'_> {
    fn has(&self, feature: Feature) -> bool {
        !self.recipe.without.contains(&feature)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// Whether a read may be put here. If so, there will be input for it.
    fn may_read(&mut self) -> bool {
        let may = self.has(Feature::Input) && self.rounds <= 8;
        self.reads += if may { self.rounds } else { 0 };
        may
    }

    /// How many rounds a loop here should have, if there may be one.
    fn loop_rounds(&mut self) -> Option<u32> {
        let most = (MOST_ROUNDS / self.rounds).min(8);
        (self.has(Feature::Loops) && most > 1).then(|| self.random.u32(1..=most))
    }

    /// Now and then, something to compare with from which a subtraction is likely to overflow.
    fn bound(&mut self, sort: Sort) -> Option<Node> {
        (self.has(Feature::Extremes) && self.one_in(5))
            .then(|| Node::new(sort, unsigned_literal(self.pick(&[i32::MAX, -i32::MAX])), []))
    }

    fn number(&mut self) -> i32 {
        const EXTREMES: [i32; 10] = [
            i32::MAX,
            i32::MIN,
            i32::MAX - 1,
            i32::MIN + 1,
            2_000_000_000,
            -2_000_000_000,
            1 << 30,
            32_768,
            -32_769,
            65_536,
        ];
        match self.random.u8(..12) {
            0 | 1 if self.has(Feature::Extremes) => self.pick(&EXTREMES),
            2 if self.has(Feature::Extremes) => self.random.i32(..),
            3 => self.pick(&[8, 16, 31, 32, 100, 255, 2047, 2048, -2048]),
            4..=6 => self.random.i32(0..3),
            _ => self.random.i32(-9..20),
        }
    }
}

/// A number as it is written in a language whose literals have no sign and go up to 2147483647.
pub(super) fn unsigned_literal(value: i32) -> String {
    match value {
        i32::MIN => "(0 - 2147483647 - 1)".to_owned(),
        _ if value < 0 => format!("(0 - {})", -value),
        _ => value.to_string(),
    }
}
