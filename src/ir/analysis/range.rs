//! Arithmetic on ranges of values. Whatever operands are taken from two ranges, the result is in the range computed here.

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
        if MIN <= low && high <= MAX {
            Self {
                low,
                high,
                skips_zero: false,
            }
        } else {
            Self::ANY
        }
    }

    pub fn as_constant(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low as i32)
    }

    pub fn contains(self, value: i32) -> bool {
        (self.low..=self.high).contains(&value.into()) && !(self.skips_zero && value == 0)
    }

    pub fn is_within(self, low: i64, high: i64) -> bool {
        low <= self.low && self.high <= high
    }

    pub fn difference_fits(self, other: Self) -> bool {
        MIN <= self.low - other.high && self.high - other.low <= MAX
    }

    pub fn union(self, other: Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Self {
            low,
            high,
            skips_zero: low < 0 && 0 < high && !self.contains(0) && !other.contains(0),
        }
    }

    /// The union, with any end that moves sent on to the next of a few landmarks, so that it can move only so often.
    pub fn widened(self, other: Self) -> Self {
        let union = self.union(other);
        let low = [0, MIN / 2, MIN + 1]
            .into_iter()
            .find(|&mark| mark <= union.low)
            .unwrap_or(MIN);
        let high = [MAX / 2, MAX - 1]
            .into_iter()
            .find(|&mark| mark >= union.high)
            .unwrap_or(MAX);
        let (low, high) = (
            if union.low < self.low { low } else { self.low },
            if union.high > self.high {
                high
            } else {
                self.high
            },
        );
        Self {
            low,
            high,
            skips_zero: low < 0 && 0 < high && !union.contains(0),
        }
    }

    /// Whether a comparison holds, if the ranges settle that.
    pub fn compare(self, comparison: Comparison, other: Self) -> Option<bool> {
        match (
            self.given(comparison, other),
            self.given(comparison.negated(), other),
        ) {
            (None, _) => Some(false),
            (_, None) => Some(true),
            _ => None,
        }
    }

    /// The part for which a comparison with something in `other` can hold, if there is any.
    pub fn given(self, comparison: Comparison, other: Self) -> Option<Self> {
        let Self {
            mut low,
            mut high,
            mut skips_zero,
        } = self;
        match (comparison, other.as_constant().map(i64::from)) {
            (Comparison::Less, _) => high = high.min(other.high - 1),
            (Comparison::LessOrEqual, _) => high = high.min(other.high),
            (Comparison::Greater, _) => low = low.max(other.low + 1),
            (Comparison::GreaterOrEqual, _) => low = low.max(other.low),
            (Comparison::Equal, _) => (low, high) = (low.max(other.low), high.min(other.high)),
            (Comparison::NotEqual, Some(0)) => skips_zero = true,
            (Comparison::NotEqual, Some(value)) => {
                (low, high) = (
                    low + i64::from(low == value),
                    high - i64::from(high == value),
                )
            }
            (Comparison::NotEqual, None) => {}
        }
        let (low, high) = (
            low + i64::from(skips_zero && low == 0),
            high - i64::from(skips_zero && high == 0),
        );
        (low <= high).then_some(Self {
            low,
            high,
            skips_zero: skips_zero && low < 0 && 0 < high,
        })
    }

    pub fn apply(self, operator: Operator, right: Self) -> Self {
        use Operator::*;
        let is_natural = self.low >= 0 && right.low >= 0;
        let magnitude = |range: Self| range.low.abs().max(range.high.abs());
        match operator {
            Add => Self::wrapped(self.low + right.low, self.high + right.high),
            Subtract => Self::wrapped(self.low - right.high, self.high - right.low),
            Multiply => self.at_corners(right, |left, right| left * right),
            Divide | DivideWithoutOverflow | DivideTotal if right.low > 0 => {
                self.at_corners(right, |left, right| left / right)
            }
            Remainder | RemainderTotal if !right.contains(0) => Self::wrapped(
                self.low.clamp(1 - magnitude(right), 0),
                self.high.clamp(0, magnitude(right) - 1),
            ),
            And if is_natural => Self::wrapped(0, self.high.min(right.high)),
            And if self.low >= 0 || right.low >= 0 => {
                Self::wrapped(0, if self.low >= 0 { self.high } else { right.high })
            }
            Or | Xor if is_natural => Self::wrapped(
                0,
                (self.high.max(right.high) as u64 + 1).next_power_of_two() as i64 - 1,
            ),
            ShiftLeft | ShiftLeftModulo if right.is_within(0, 31) => {
                self.at_corners(right, |left, right| left << right)
            }
            ShiftRight | ShiftRightModulo if right.is_within(0, 31) => {
                self.at_corners(right, |left, right| left >> right)
            }
            ShiftRight | ShiftRightModulo => Self::wrapped(self.low.min(0), self.high.max(0)),
            Compare(comparison) if let Some(holds) = self.compare(comparison, right) => {
                Self::only(holds.into())
            }
            Compare(_) | LogicalAnd | LogicalOr => Self::wrapped(0, 1),
            _ => Self::ANY,
        }
    }

    /// For a function whose least and greatest results come from the ends of its operands' ranges.
    fn at_corners(self, other: Self, function: fn(i64, i64) -> i64) -> Self {
        let [a, b] = [self.low, self.high]
            .map(|left| [other.low, other.high].map(|right| function(left, right)));
        Self::wrapped(
            a[0].min(a[1]).min(b[0]).min(b[1]),
            a[0].max(a[1]).max(b[0]).max(b[1]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_always_in_the_computed_range() {
        use Operator::*;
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
        let arithmetic = [
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
            DivideTotal,
            RemainderTotal,
            And,
            Or,
            Xor,
        ];
        let shifts = [ShiftLeft, ShiftRight, ShiftLeftModulo, ShiftRightModulo];
        let mut random = fastrand::Rng::with_seed(1);
        let mut value_and_range = || {
            let [value, first, second] = [(); 3].map(|()| EDGES[random.usize(..EDGES.len())]);
            let range = Range::only(value).union(Range::only(first));
            (
                value,
                if random.bool() {
                    range
                } else {
                    range.widened(Range::only(second))
                },
            )
        };
        for _ in 0..5000 {
            let ((left, left_range), (right, right_range)) = (value_and_range(), value_and_range());
            for operator in arithmetic
                .into_iter()
                .chain(shifts)
                .chain(Comparison::ALL.map(Compare))
            {
                let range = left_range.apply(operator, right_range);
                assert!(
                    operator
                        .apply(left, right)
                        .is_none_or(|result| range.contains(result)),
                    "{left} {operator:?} {right}"
                );
            }
            for comparison in Comparison::ALL
                .into_iter()
                .filter(|comparison| comparison.holds(left, right))
            {
                assert!(
                    left_range
                        .given(comparison, right_range)
                        .unwrap()
                        .contains(left)
                );
            }
        }
    }
}
