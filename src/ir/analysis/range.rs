//! Arithmetic on ranges of values. Whatever operands are taken from two ranges, the result is in
//! the range computed here.
//!
//! If `i` is from 0 to 9, then `i * 4` is from 0 to 36, and `i < 10` is known to hold. Where
//! `i > 6` holds too, `i` is from 7 to 9.
//!
//! This is the interval domain of abstract interpretation, with widening (Cousot and Cousot, 1977).

use crate::ir::{Comparison, Operator};

/// The numbers from `low` to `high`. They are wider than a word, so that overflow shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    /// Zero is left out even though it lies between. That is what a division needs to know.
    skips_zero: bool,
}

const MIN: i64 = i32::MIN as i64;
const MAX: i64 = i32::MAX as i64;

impl Range {
    pub const ANY: Self = Self {
        low: MIN,
        high: MAX,
        skips_zero: false,
    };

    pub fn only(value: i32) -> Self {
        Self::wrapped(value.into(), value.into())
    }

    /// The words that the numbers from `low` to `high` wrap to.
    fn wrapped(low: i64, high: i64) -> Self {
        if low < MIN || MAX < high {
            return Self::ANY;
        }
        Self {
            low,
            high,
            skips_zero: false,
        }
    }

    /// The mark for a missing zero is kept only if zero lies between the ends, so that equal ranges
    /// look the same.
    fn new(low: i64, high: i64, lacks_zero: bool) -> Self {
        Self {
            low,
            high,
            skips_zero: lacks_zero && low < 0 && 0 < high,
        }
    }

    pub fn as_constant(self) -> Option<i32> {
        if self.low == self.high {
            Some(self.low as i32)
        } else {
            None
        }
    }

    pub fn contains(self, value: i32) -> bool {
        (self.low..=self.high).contains(&value.into()) && !(self.skips_zero && value == 0)
    }

    pub fn is_within(self, low: i64, high: i64) -> bool {
        low <= self.low && self.high <= high
    }

    /// Whether subtracting `other` never overflows.
    pub fn difference_fits(self, other: Self) -> bool {
        MIN <= self.low - other.high && self.high - other.low <= MAX
    }

    pub fn union(self, other: Self) -> Self {
        let lacks_zero = !self.contains(0) && !other.contains(0);
        Self::new(
            self.low.min(other.low),
            self.high.max(other.high),
            lacks_zero,
        )
    }

    /// The union, with any end that moves sent on to the next of a few landmarks, so that it can
    /// move only so often.
    pub fn widened(self, other: Self) -> Self {
        let union = self.union(other);
        let mut low = self.low;
        if union.low < low {
            let mut landmarks = [0, MIN / 2, MIN + 1].into_iter();
            low = landmarks.find(|&mark| mark <= union.low).unwrap_or(MIN);
        }
        let mut high = self.high;
        if union.high > high {
            let mut landmarks = [MAX / 2, MAX - 1].into_iter();
            high = landmarks.find(|&mark| mark >= union.high).unwrap_or(MAX);
        }
        Self::new(low, high, !union.contains(0))
    }

    /// Whether a comparison holds, if the ranges settle that.
    pub fn compare(self, comparison: Comparison, other: Self) -> Option<bool> {
        if self.given(comparison, other).is_none() {
            Some(false)
        } else if self.given(comparison.negated(), other).is_none() {
            Some(true)
        } else {
            None
        }
    }

    /// The part for which a comparison with something in `other` can hold, if there is any.
    pub fn given(self, comparison: Comparison, other: Self) -> Option<Self> {
        let mut part = self;
        match comparison {
            Comparison::Less => part.high = self.high.min(other.high - 1),
            Comparison::LessOrEqual => part.high = self.high.min(other.high),
            Comparison::Greater => part.low = self.low.max(other.low + 1),
            Comparison::GreaterOrEqual => part.low = self.low.max(other.low),
            Comparison::Equal => {
                part.low = self.low.max(other.low);
                part.high = self.high.min(other.high);
            }
            Comparison::NotEqual => match other.as_constant() {
                Some(0) => part.skips_zero = true,
                Some(value) => part.trim(value.into()),
                None => {}
            },
        }

        if part.skips_zero {
            part.trim(0);
        }
        if part.low > part.high {
            return None;
        }
        Some(Self::new(part.low, part.high, part.skips_zero))
    }

    /// Leaves a value out, if it is at an end.
    fn trim(&mut self, value: i64) {
        if self.low == value {
            self.low += 1;
        }
        if self.high == value {
            self.high -= 1;
        }
    }

    /// The range of `self operator right`.
    pub fn apply(self, operator: Operator, right: Self) -> Self {
        use Operator::*;
        match operator {
            Add => Self::wrapped(self.low + right.low, self.high + right.high),
            Subtract => Self::wrapped(self.low - right.high, self.high - right.low),
            Multiply => self.at_corners(right, |left, right| left * right),
            Divide | DivideWithoutOverflow | DivideTotal if right.low > 0 => {
                self.at_corners(right, |left, right| left / right)
            }
            Remainder | RemainderTotal if !right.contains(0) => self.remainder(right),
            And => self.and(right),
            Or | Xor if self.low >= 0 && right.low >= 0 => {
                // The result has no more bits than the larger operand.
                let larger = self.high.max(right.high) as u64;
                Self::wrapped(0, (larger + 1).next_power_of_two() as i64 - 1)
            }
            ShiftLeft | ShiftLeftModulo if right.is_within(0, 31) => {
                self.at_corners(right, |left, right| left << right)
            }
            ShiftRight | ShiftRightModulo if right.is_within(0, 31) => {
                self.at_corners(right, |left, right| left >> right)
            }
            // A shift to the right never moves a value away from 0.
            ShiftRight | ShiftRightModulo => Self::wrapped(self.low.min(0), self.high.max(0)),
            Compare(comparison) => match self.compare(comparison, right) {
                Some(true) => Self::only(1),
                Some(false) => Self::only(0),
                None => Self::wrapped(0, 1),
            },
            LogicalAnd | LogicalOr => Self::wrapped(0, 1),
            _ => Self::ANY,
        }
    }

    /// A remainder has the sign of the dividend, and is nearer to 0 than the divisor is.
    fn remainder(self, divisor: Self) -> Self {
        let largest = divisor.low.abs().max(divisor.high.abs()) - 1;
        Self::wrapped(self.low.clamp(-largest, 0), self.high.clamp(0, largest))
    }

    /// And only clears bits, so the result is from 0 to any operand that is not negative.
    fn and(self, other: Self) -> Self {
        match (self.low >= 0, other.low >= 0) {
            (true, true) => Self::wrapped(0, self.high.min(other.high)),
            (true, false) => Self::wrapped(0, self.high),
            (false, true) => Self::wrapped(0, other.high),
            (false, false) => Self::ANY,
        }
    }

    /// For a function whose least and greatest results come from the ends of its operands' ranges.
    fn at_corners(self, other: Self, function: fn(i64, i64) -> i64) -> Self {
        let mut least = i64::MAX;
        let mut greatest = i64::MIN;
        for left in [self.low, self.high] {
            for right in [other.low, other.high] {
                let result = function(left, right);
                least = least.min(result);
                greatest = greatest.max(result);
            }
        }
        Self::wrapped(least, greatest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A value, and a range that has it.
    struct Sample {
        value: i32,
        range: Range,
    }

    fn sample(random: &mut fastrand::Rng) -> Sample {
        const EDGES: [i32; 12] = [
            i32::MIN,
            i32::MIN + 1,
            -70_000,
            -2,
            -1,
            0,
            1,
            3,
            31,
            32,
            70_000,
            i32::MAX,
        ];
        let value = EDGES[random.usize(..EDGES.len())];
        let joined = EDGES[random.usize(..EDGES.len())];
        let further = EDGES[random.usize(..EDGES.len())];

        let mut range = Range::only(value).union(Range::only(joined));
        if !random.bool() {
            range = range.widened(Range::only(further));
        }
        Sample { value, range }
    }

    #[test]
    fn the_example_is_right() {
        let i = Range::wrapped(0, 9);
        assert_eq!(
            i.apply(Operator::Multiply, Range::only(4)),
            Range::wrapped(0, 36)
        );
        assert_eq!(i.compare(Comparison::Less, Range::only(10)), Some(true));
        assert_eq!(
            i.given(Comparison::Greater, Range::only(6)),
            Some(Range::wrapped(7, 9))
        );
    }

    #[test]
    fn a_result_is_always_in_the_computed_range() {
        use Operator::*;
        let mut operators = vec![Add, Subtract, Multiply, And, Or, Xor];
        operators.extend([Divide, Remainder, DivideTotal, RemainderTotal]);
        operators.extend([ShiftLeft, ShiftRight, ShiftLeftModulo, ShiftRightModulo]);
        operators.extend(Comparison::ALL.map(Compare));

        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let left = sample(&mut random);
            let right = sample(&mut random);
            for &operator in &operators {
                let range = left.range.apply(operator, right.range);
                if let Some(result) = operator.apply(left.value, right.value) {
                    assert!(
                        range.contains(result),
                        "{} {operator:?} {}",
                        left.value,
                        right.value
                    );
                }
            }
            for comparison in Comparison::ALL {
                if comparison.holds(left.value, right.value) {
                    let part = left.range.given(comparison, right.range).unwrap();
                    assert!(part.contains(left.value));
                }
            }
        }
    }
}
