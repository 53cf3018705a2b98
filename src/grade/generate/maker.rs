//! What the generators of all languages need: random choices, numbers, brackets, and limits on size
//! and time.

use fastrand::Rng;

use super::text::{Level, Phrase};
use super::{Feature, Recipe};

/// No statement runs more often than this.
pub const MOST_ROUNDS: u32 = 200;
/// A statement that runs more often than this does not read, so that inputs are short.
const MOST_READING_ROUNDS: u32 = 4;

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
/// Where the width of a shift, a byte or an immediate operand runs out.
const EDGES: [i32; 7] = [31, 32, 255, 256, 2047, 2048, -2048];

pub struct Maker<'a> {
    pub random: Rng,
    pub recipe: &'a Recipe,
    /// The most times that the code being made can run.
    pub rounds: u32,
    /// How many more operands and statements there is room for. What has been begun is finished all
    /// the same.
    pub room: i32,
    /// The most values that the program so far can read.
    reads: u32,
}

impl<'a> Maker<'a> {
    pub fn new(recipe: &'a Recipe, seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            recipe,
            rounds: 1,
            room: 0,
            reads: 0,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        !self.recipe.without.contains(&feature)
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    /// Whether to use a feature here: never if it is left out, and otherwise one time in `count`.
    pub fn uses(&mut self, feature: Feature, count: u32) -> bool {
        self.has(feature) && self.one_in(count)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// Whether the whole program should be only a line or two. Some shapes, such as one with no
    /// declarations, need that.
    pub fn wants_tiny_program(&mut self) -> bool {
        self.one_in(30)
    }

    pub fn has_room(&self) -> bool {
        self.room > 0
    }

    /// Whether a value may be read here. If so, there will be input for it.
    pub fn may_read(&mut self) -> bool {
        if !self.has(Feature::Input) || self.rounds > MOST_READING_ROUNDS {
            return false;
        }
        self.reads += self.rounds;
        true
    }

    /// Enough input for the program, once it has been made.
    pub fn input(&mut self) -> String {
        let mut input = String::new();
        for _ in 0..self.reads {
            input += &format!("{}\n", self.number());
        }
        input
    }

    /// How many rounds a loop here should have, if there may be one.
    pub fn loop_rounds(&mut self) -> Option<u32> {
        let most = (MOST_ROUNDS / self.rounds).min(6);
        if !self.has(Feature::Loops) || most < 2 {
            return None;
        }
        Some(self.random.u32(1..=most))
    }

    /// Now and then, something to compare with from which a subtraction is likely to overflow.
    pub fn far_bound(&mut self) -> Option<i32> {
        if self.uses(Feature::Extremes, 5) {
            Some(self.pick(&[i32::MAX, -i32::MAX]))
        } else {
            None
        }
    }

    pub fn number(&mut self) -> i32 {
        let has_extremes = self.has(Feature::Extremes);
        match self.random.u8(..12) {
            0 | 1 if has_extremes => self.pick(&EXTREMES),
            2 if has_extremes => self.random.i32(..),
            3 if has_extremes => self.pick(&EDGES),
            4..=6 => self.random.i32(0..3),
            _ => self.random.i32(-9..20),
        }
    }

    /// The text of an operand that must hold together at `level`. It has brackets if it needs them,
    /// and at times anyway.
    pub fn operand(&mut self, phrase: Phrase, level: Level) -> String {
        if phrase.level < level || self.one_in(20) {
            format!("({})", phrase.text)
        } else {
            phrase.text
        }
    }

    /// Applies an operator that groups to the left.
    pub fn binary(&mut self, left: Phrase, operator: &str, right: Phrase, level: Level) -> Phrase {
        let left = self.operand(left, level);
        let right = self.operand(right, level + 1);
        Phrase::new(format!("{left} {operator} {right}"), level)
    }
}
