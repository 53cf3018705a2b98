//! LanCE's expressions. Only a hazard divides by what may be 0 or -1, or shifts by less than 0 or
//! more than 31.

use super::{ARRAY_SIZE, Generator};
use crate::grade::generate::Feature;
use crate::grade::generate::text::{Level, Phrase};
use crate::lang::lance::Dialect;

const OR: Level = 1;
pub const AND: Level = 2;
const BIT_OR: Level = 3;
const BIT_XOR: Level = 4;
const BIT_AND: Level = 5;
const EQUALITY: Level = 6;
pub const RELATION: Level = 7;
const SHIFT: Level = 8;
pub const SUM: Level = 9;
/// Whatever ends in a unary minus and its operand. The minus would take in a `*` or `/` that came
/// next, as C's does not.
const NEGATIVE: Level = 10;
const PRODUCT: Level = 11;
const FACTOR: Level = 12;

impl Generator<'_, '_> {
    pub fn condition(&mut self, depth: u32) -> Phrase {
        let is_logical = depth > 0 && self.maker.has(Feature::Logic);
        match self.maker.random.u8(..10) {
            0..=2 if is_logical => {
                let left = self.condition(depth - 1);
                let right = self.condition(depth - 1);
                let (operator, level) = self.maker.pick(&[("&&", AND), ("||", OR)]);
                self.maker.binary(left, operator, right, level)
            }
            3 if is_logical => {
                let operand = self.condition(depth - 1);
                Phrase::new(format!("!{}", self.maker.operand(operand, FACTOR)), FACTOR)
            }
            4 => self.expression(depth),
            _ => {
                let left = self.expression(depth);
                let right = match self.maker.far_bound() {
                    Some(bound) => constant(bound),
                    None => self.expression(depth.min(1)),
                };
                let operator = self.maker.pick(&["<", "<=", ">", ">=", "==", "!="]);
                let level = if matches!(operator, "==" | "!=") {
                    EQUALITY
                } else {
                    RELATION
                };
                self.maker.binary(left, operator, right, level)
            }
        }
    }

    pub fn expression(&mut self, depth: u32) -> Phrase {
        if depth == 0 || self.maker.one_in(4) {
            return self.leaf();
        }
        let depth = depth - 1;
        match self.maker.random.u8(..20) {
            0 | 1 => self.condition(depth),
            2 | 3 if !self.arrays.is_empty() => Phrase::atom(self.element(depth)),
            4 | 5 => self.negative(depth),
            6..=8 if self.maker.has(Feature::Bits) => self.bitwise(depth),
            9 | 10 if self.maker.has(Feature::Bits) => self.shift(depth),
            11 | 12 if self.maker.has(Feature::Division) => self.division(depth),
            13 | 14 => {
                let left = self.expression(depth);
                // Products of long expressions soon overflow.
                let right = self.expression(if self.maker.has(Feature::Extremes) {
                    depth
                } else {
                    0
                });
                self.maker.binary(left, "*", right, PRODUCT)
            }
            _ => {
                let operator = self.maker.pick(&["+", "-"]);
                self.of_any_operands(operator, SUM, depth)
            }
        }
    }

    fn of_any_operands(&mut self, operator: &str, level: Level, depth: u32) -> Phrase {
        let left = self.expression(depth);
        let right = self.expression(depth);
        self.maker.binary(left, operator, right, level)
    }

    fn factor(&mut self, depth: u32) -> String {
        let phrase = self.expression(depth);
        self.maker.operand(phrase, FACTOR)
    }

    fn negative(&mut self, depth: u32) -> Phrase {
        let operand = self.factor(depth);
        let text = match self.maker.random.u8(..8) {
            0 => format!("-{operand} * {}", self.factor(0)),
            1 => format!("{} * -{operand}", self.factor(0)),
            2 => format!("- -{operand}"),
            3 if self.maker.has(Feature::Logic) => format!("!-{operand}"),
            4 if self.maker.has(Feature::Hazards) && self.maker.has(Feature::Division) => {
                format!("{operand} / -3 * {}", self.factor(0))
            }
            _ => format!("-{operand}"),
        };
        Phrase::new(text, NEGATIVE)
    }

    fn bitwise(&mut self, depth: u32) -> Phrase {
        match self.maker.random.u8(..3) {
            0 if self.dialect != Dialect::Acse1 => self.of_any_operands("^", BIT_XOR, depth),
            1 => self.of_any_operands("|", BIT_OR, depth),
            _ => self.of_any_operands("&", BIT_AND, depth),
        }
    }

    fn shift(&mut self, depth: u32) -> Phrase {
        let operator = self.maker.pick(&["<<", ">>"]);
        if self.maker.uses(Feature::Hazards, 3) {
            return self.of_any_operands(operator, SHIFT, depth);
        }
        let most = if self.maker.has(Feature::Extremes) {
            31
        } else {
            3
        };
        let left = self.expression(depth);
        let amount = match self.maker.random.u8(..5) {
            0 => self.masked(depth, most),
            1 => Phrase::new(format!("({}) + 1", self.masked(0, 3).text), SUM),
            _ => constant(self.maker.pick(&[0, 1, 2, 3, most])),
        };
        self.maker.binary(left, operator, amount, SHIFT)
    }

    fn division(&mut self, depth: u32) -> Phrase {
        let operator = if self.dialect != Dialect::Acse1 && self.maker.one_in(2) {
            "%"
        } else {
            "/"
        };
        if self.maker.uses(Feature::Hazards, 3) {
            return self.of_any_operands(operator, PRODUCT, depth);
        }
        let left = self.expression(depth);
        let divisor = if self.maker.uses(Feature::Bits, 3) {
            // From 2 to 17, or from -17 to -2.
            let offset = self.maker.pick(&["+ 2", "- 17"]);
            Phrase::new(format!("({}) {offset}", self.masked(depth, 15).text), SUM)
        } else {
            constant(self.maker.pick(&[1, 2, 3, 8, 10, -4, -7]))
        };
        self.maker.binary(left, operator, divisor, PRODUCT)
    }

    /// A value from 0 to `mask`.
    pub fn masked(&mut self, depth: u32, mask: i32) -> Phrase {
        let value = self.expression(depth);
        self.maker.binary(value, "&", constant(mask), BIT_AND)
    }

    fn leaf(&mut self) -> Phrase {
        self.maker.room -= 1;
        match self.maker.random.u8(..10) {
            0 | 1 if !self.counters.is_empty() => {
                Phrase::atom(self.maker.pick(&self.counters).name)
            }
            0..=6 if !self.variables.is_empty() => Phrase::atom(self.maker.pick(&self.variables)),
            // A literal is taken modulo 2^32, where C would give it a longer type.
            7 if self.maker.has(Feature::Extremes) && self.maker.uses(Feature::Hazards, 4) => {
                Phrase::atom(self.maker.number().cast_unsigned().to_string())
            }
            _ => constant(self.maker.number()),
        }
    }

    /// An element whose subscript is sure to be inside its array.
    pub fn element(&mut self, depth: u32) -> String {
        self.maker.room -= 1;
        let array = self.maker.pick(&self.arrays);
        let scale = self.maker.random.i32(1..4);
        let offset = self.maker.random.i32(0..3);
        let mut fitting = Vec::new();
        for counter in &self.counters {
            if *counter.values.start() >= 0
                && *counter.values.end() <= (ARRAY_SIZE - 1 - offset) / scale
            {
                fitting.push(counter.name.clone());
            }
        }
        let subscript = match self.maker.random.u8(..6) {
            0 if !fitting.is_empty() => {
                format!("{} * {scale} + {offset}", self.maker.pick(&fitting))
            }
            1 | 2 if !fitting.is_empty() => format!("{} + {offset}", self.maker.pick(&fitting)),
            3 if !fitting.is_empty() => self.maker.pick(&fitting),
            2..=4 if self.maker.has(Feature::Bits) => {
                let mask = self.maker.pick(&[1, 3, 3, ARRAY_SIZE - 1]);
                self.masked(depth, mask).text
            }
            _ => offset.to_string(),
        };
        format!("{array}[{subscript}]")
    }
}

pub fn constant(value: i32) -> Phrase {
    match value {
        i32::MIN => Phrase::new("-2147483647 - 1", SUM),
        _ if value < 0 => Phrase::new(value.to_string(), NEGATIVE),
        _ => Phrase::atom(value.to_string()),
    }
}
