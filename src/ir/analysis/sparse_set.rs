//! A bit set that stores only its non-empty words.
//!
//! A large program has very many registers, few of them live in any one block. Plain bit sets would make liveness
//! quadratic there, and plain lists would be slow where thousands of variables are live at once.

use smallvec::SmallVec;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SparseSet {
    /// Each word's number and its bits, in order of number. No word is 0.
    words: SmallVec<[(u32, u64); 2]>,
}

impl SparseSet {
    pub fn contains(&self, member: usize) -> bool {
        let (number, bit) = split(member);
        self.word(number) & bit != 0
    }

    pub fn insert(&mut self, member: usize) {
        let (number, bit) = split(member);
        self.insert_bits(number, bit);
    }

    pub fn remove(&mut self, member: usize) {
        let (number, bit) = split(member);
        if let Ok(place) = self.find(number) {
            self.words[place].1 &= !bit;
            if self.words[place].1 == 0 {
                self.words.remove(place);
            }
        }
    }

    pub fn extend_with(&mut self, other: &Self) {
        other
            .words
            .iter()
            .for_each(|&(number, bits)| self.insert_bits(number, bits));
    }

    pub fn without(&self, other: &Self) -> Self {
        Self {
            words: self.words_without(other).collect(),
        }
    }

    /// Adds the members of `added` that are not in `except`.
    pub fn extend_except(&mut self, added: &Self, except: &Self) {
        added
            .words_without(except)
            .for_each(|(number, bits)| self.insert_bits(number, bits));
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words_without(other).next().is_none()
    }

    fn words_without(&self, other: &Self) -> impl Iterator<Item = (u32, u64)> {
        self.words
            .iter()
            .map(|&(number, bits)| (number, bits & !other.word(number)))
            .filter(|&(_, bits)| bits != 0)
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words.iter().flat_map(|&(number, bits)| {
            let shrinking = std::iter::successors(Some(bits), |bits| {
                Some(bits & (bits - 1)).filter(|&rest| rest != 0)
            });
            shrinking.map(move |bits| number as usize * 64 + bits.trailing_zeros() as usize)
        })
    }

    fn word(&self, number: u32) -> u64 {
        self.find(number).map_or(0, |place| self.words[place].1)
    }

    fn insert_bits(&mut self, number: u32, bits: u64) {
        match self.find(number) {
            Ok(place) => self.words[place].1 |= bits,
            Err(place) => self.words.insert(place, (number, bits)),
        }
    }

    fn find(&self, number: u32) -> Result<usize, usize> {
        self.words
            .binary_search_by_key(&number, |&(number, _)| number)
    }
}

fn split(member: usize) -> (u32, u64) {
    ((member / 64) as u32, 1 << (member % 64))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_behaves_like_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut pair = || {
            let (mut sparse, mut model) = (SparseSet::default(), BTreeSet::new());
            for _ in 0..40 {
                let (added, removed) = (random.usize(..600), random.usize(..600));
                sparse.insert(added);
                model.insert(added);
                sparse.remove(removed);
                model.remove(&removed);
            }
            (sparse, model)
        };
        for _ in 0..50 {
            let ((mut first, first_model), (second, second_model)) = (pair(), pair());
            assert!(
                first
                    .without(&second)
                    .iter()
                    .eq(first_model.difference(&second_model).copied())
            );
            first.extend_with(&second);
            assert!(first.iter().eq(first_model.union(&second_model).copied()));
        }
    }
}
