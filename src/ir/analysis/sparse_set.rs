//! A set of numbers whose copies share their memory.
//!
//! Liveness keeps a set for each block, and those of neighbouring blocks are nearly the same. With
//! 10,000 variables live across 10,000 blocks, separate sets would be quadratic. So a set is a
//! binary tree that never changes. An operation makes new nodes only where its result differs, and
//! passes over any subtree that both its operands share.
//!
//! A leaf is a word of 64 bits. A fork splits its members at a power of two, and subtracts that
//! from the upper ones. This is {1, 3, 130}:
//!
//! ```text
//!       fork at 128
//!       /         \
//!   {1, 3}        {2}
//! ```

use std::sync::Arc;

const WORD_BITS: usize = u64::BITS as usize;

#[derive(Clone, Debug)]
pub enum SparseSet {
    /// Members below 64.
    Word(u64),
    Fork(Arc<Fork>),
}

#[derive(Debug)]
pub struct Fork {
    /// A power of two, from 64 up. Every member is less than twice this.
    middle: usize,
    low: SparseSet,
    /// Never empty.
    high: SparseSet,
}

static EMPTY: SparseSet = SparseSet::Word(0);

impl Default for SparseSet {
    fn default() -> Self {
        Self::Word(0)
    }
}

impl SparseSet {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Word(0))
    }

    pub fn contains(&self, member: usize) -> bool {
        match self {
            Self::Word(bits) => member < WORD_BITS && bits >> member & 1 == 1,
            Self::Fork(fork) if member < fork.middle => fork.low.contains(member),
            Self::Fork(fork) => fork.high.contains(member - fork.middle),
        }
    }

    pub fn insert(&mut self, member: usize) {
        if !self.contains(member) {
            *self = self.union(&Self::only(member));
        }
    }

    pub fn remove(&mut self, member: usize) {
        if self.contains(member) {
            *self = self.without(&Self::only(member));
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        if other.is_empty() || self.is_shared_with(other) {
            return self.clone();
        }
        if self.is_empty() {
            return other.clone();
        }
        if let Self::Word(own) = self
            && let Self::Word(others) = other
        {
            return Self::Word(own | others);
        }

        let middle = self.middle().max(other.middle());
        let low = self.below(middle).union(other.below(middle));
        let high = self.above(middle).union(other.above(middle));
        if other.consists_of(middle, &low, &high) {
            return other.clone();
        }
        self.rebuilt(middle, low, high)
    }

    pub fn without(&self, other: &Self) -> Self {
        if self.is_shared_with(other) {
            return Self::default();
        }
        if self.is_empty() || other.is_empty() {
            return self.clone();
        }
        if let Self::Word(own) = self
            && let Self::Word(others) = other
        {
            return Self::Word(own & !others);
        }

        let middle = self.middle().max(other.middle());
        let low = self.below(middle).without(other.below(middle));
        let high = self.above(middle).without(other.above(middle));
        self.rebuilt(middle, low, high)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.without(other).is_empty()
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + use<> {
        let mut members = Vec::new();
        self.list_into(&mut members, 0);
        members.into_iter()
    }

    fn list_into(&self, members: &mut Vec<usize>, offset: usize) {
        match self {
            Self::Word(bits) => {
                let mut rest = *bits;
                while rest != 0 {
                    members.push(offset + rest.trailing_zeros() as usize);
                    // This clears the lowest bit that is set.
                    rest &= rest - 1;
                }
            }
            Self::Fork(fork) => {
                fork.low.list_into(members, offset);
                fork.high.list_into(members, offset + fork.middle);
            }
        }
    }

    fn only(member: usize) -> Self {
        if member < WORD_BITS {
            return Self::Word(1 << member);
        }
        let middle = 1 << member.ilog2();
        let low = Self::default();
        let high = Self::only(member - middle);
        Self::Fork(Arc::new(Fork { middle, low, high }))
    }

    /// A quick test, which never looks inside a fork. Sets that pass it are equal.
    fn is_shared_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Word(own), Self::Word(others)) => own == others,
            (Self::Fork(own), Self::Fork(others)) => Arc::ptr_eq(own, others),
            _ => false,
        }
    }

    fn middle(&self) -> usize {
        match self {
            Self::Word(_) => 0,
            Self::Fork(fork) => fork.middle,
        }
    }

    /// The lower part of a split at `middle`, which must be at least the set's own.
    fn below(&self, middle: usize) -> &Self {
        match self {
            Self::Fork(fork) if fork.middle == middle => &fork.low,
            _ => self,
        }
    }

    fn above(&self, middle: usize) -> &Self {
        match self {
            Self::Fork(fork) if fork.middle == middle => &fork.high,
            _ => &EMPTY,
        }
    }

    fn consists_of(&self, middle: usize, low: &Self, high: &Self) -> bool {
        self.below(middle).is_shared_with(low) && self.above(middle).is_shared_with(high)
    }

    /// The set with these two parts. If that is this set, no new node is made.
    fn rebuilt(&self, middle: usize, low: Self, high: Self) -> Self {
        if self.consists_of(middle, &low, &high) {
            self.clone()
        } else if high.is_empty() {
            low
        } else {
            Self::Fork(Arc::new(Fork { middle, low, high }))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// A random set, and an ordinary one that has had the same done to it.
    fn set_and_model(random: &mut fastrand::Rng) -> (SparseSet, BTreeSet<usize>) {
        let mut sparse = SparseSet::default();
        let mut model = BTreeSet::new();
        let limit = random.usize(1..1200);
        for _ in 0..40 {
            let added = random.usize(..limit);
            sparse.insert(added);
            model.insert(added);

            let removed = random.usize(..limit);
            sparse.remove(removed);
            model.remove(&removed);
        }
        (sparse, model)
    }

    #[test]
    fn it_behaves_like_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (first, first_model) = set_and_model(&mut random);
            let (second, second_model) = set_and_model(&mut random);

            let difference = first.without(&second);
            assert!(difference.iter().eq(&first_model - &second_model));
            assert!(difference.is_subset(&first));
            let union = first.union(&second);
            assert!(union.iter().eq(&first_model | &second_model));
            for member in 0..2100 {
                assert_eq!(first.contains(member), first_model.contains(&member));
            }
        }
    }

    #[test]
    fn an_operation_that_changes_nothing_makes_no_copy() {
        let (set, _) = set_and_model(&mut fastrand::Rng::with_seed(2));
        let large = set.union(&SparseSet::only(5000));
        assert!(large.union(&set).is_shared_with(&large));
        assert!(set.union(&large).is_shared_with(&large));
        assert!(large.without(&SparseSet::only(4999)).is_shared_with(&large));
    }
}
