//! The six comparisons, which machines, micro-ops and the IR share.

use std::cmp::Ordering;

// Comparing two integers has one of three outcomes, and each has a bit.
const LESS: u8 = 0b001;
const EQUAL: u8 = 0b010;
const GREATER: u8 = 0b100;

/// A relation between two numbers.
//
// The number of each is the set of outcomes for which it holds: `<=` is `LESS | EQUAL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub enum Comparison {
    /// `<`
    Less = 0b001,
    /// `==`
    Equal = 0b010,
    /// `<=`
    LessOrEqual = 0b011,
    /// `>`
    Greater = 0b100,
    /// `!=`
    NotEqual = 0b101,
    /// `>=`
    GreaterOrEqual = 0b110,
}

impl Comparison {
    pub(crate) const ALL: [Self; 6] = [
        Self::Less,
        Self::Equal,
        Self::LessOrEqual,
        Self::Greater,
        Self::NotEqual,
        Self::GreaterOrEqual,
    ];

    /// The set of outcomes for which this holds.
    #[inline(always)]
    fn outcomes(self) -> u8 {
        self as u8
    }

    /// Whether the relation holds. With a NaN, only `!=` does.
    #[inline]
    pub(crate) fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match left.partial_cmp(&right) {
            Some(Ordering::Less) => self.outcomes() & LESS != 0,
            Some(Ordering::Equal) => self.outcomes() & EQUAL != 0,
            Some(Ordering::Greater) => self.outcomes() & GREATER != 0,
            None => self == Self::NotEqual,
        }
    }

    /// The comparison of integers that holds exactly when this one does not.
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::Equal => Self::NotEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::NotEqual => Self::Equal,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The comparison that gives the same answer with the operands swapped.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// The comparison of integers that holds when either does, unless that is always.
    #[cfg(any(test, feature = "jit"))]
    pub(crate) fn or(self, other: Self) -> Option<Self> {
        let either = self.outcomes() | other.outcomes();
        Self::ALL.into_iter().find(|each| each.outcomes() == either)
    }

    /// Whether `other` holds between two integers of which this holds, if that follows. Given
    /// `a < b`, `a <= b` is true and `a == b` is false. Given `a <= b`, `a < b` is not settled.
    pub(crate) fn settles(self, other: Self) -> Option<bool> {
        let common = self.outcomes() & other.outcomes();
        if common == self.outcomes() {
            Some(true)
        } else if common == 0 {
            Some(false)
        } else {
            None
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::Equal => "==",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::NotEqual => "!=",
            Self::GreaterOrEqual => ">=",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derived_comparisons_agree_with_their_definitions() {
        for first in Comparison::ALL {
            for (left, right) in [(1, 2), (2, 2), (3, 2)] {
                let holds = first.holds(left, right);
                assert_eq!(first.negated().holds(left, right), !holds);
                assert_eq!(first.mirrored().holds(right, left), holds);
                for second in Comparison::ALL {
                    let either = match first.or(second) {
                        Some(either) => either.holds(left, right),
                        None => true,
                    };
                    assert_eq!(either, holds || second.holds(left, right));
                }
            }
        }
    }
}
