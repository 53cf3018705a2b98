//! The six comparisons, which machines, micro-ops and the IR share.

use std::cmp::Ordering;

/// A relation between two numbers.
//
// Each is the set of outcomes for which it holds: bit 0 is less, bit 1 equal and bit 2 greater.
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

    /// Whether the relation holds. With a NaN, only `!=` does.
    #[inline]
    pub(crate) fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match left.partial_cmp(&right) {
            Some(Ordering::Less) => self as u8 & 0b001 != 0,
            Some(Ordering::Equal) => self as u8 & 0b010 != 0,
            Some(Ordering::Greater) => self as u8 & 0b100 != 0,
            None => self == Self::NotEqual,
        }
    }

    /// The comparison of integers that holds exactly when this one does not.
    pub(crate) fn negated(self) -> Self {
        Self::ALL[(self as usize ^ 0b111) - 1]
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
    #[cfg_attr(not(feature = "jit"), allow(dead_code))]
    pub(crate) fn or(self, other: Self) -> Option<Self> {
        Self::ALL.get((self as usize | other as usize) - 1).copied()
    }

    /// Whether `other` holds between two integers of which this holds, if that follows.
    pub(crate) fn settles(self, other: Self) -> Option<bool> {
        let common = self as u8 & other as u8;
        (common == 0 || common == self as u8).then_some(common != 0)
    }

    pub(crate) fn symbol(self) -> &'static str {
        ["<", "==", "<=", ">", "!=", ">="][self as usize - 1]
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
                    let either = first
                        .or(second)
                        .is_none_or(|either| either.holds(left, right));
                    assert_eq!(either, holds || second.holds(left, right));
                }
            }
        }
    }
}
