//! A bit set that stores only its non-empty words. The set {1, 3, 130} is word 0, with bits 1 and
//! 3, and word 2, with bit 2.
//!
//! A large program has very many registers, few of them live in any one block. Plain bit sets would
//! make liveness quadratic there, and plain lists would be slow where thousands of variables are
//! live at once.

use smallvec::SmallVec;

const WORD_BITS: usize = u64::BITS as usize;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SparseSet {
    /// In order of number. None is empty.
    words: SmallVec<[Word; 2]>,
}

/// The members from `64 * number` to `64 * number + 63`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Word {
    number: u32,
    bits: u64,
}

impl Word {
    fn with_only(member: usize) -> Self {
        Self {
            number: (member / WORD_BITS) as u32,
            bits: 1 << (member % WORD_BITS),
        }
    }

    fn without(self, set: &SparseSet) -> Self {
        Self {
            number: self.number,
            bits: self.bits & !set.bits_of(self.number),
        }
    }
}

/// The members of a word that have not been given yet.
struct Members(Word);

impl Iterator for Members {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let Self(word) = self;
        if word.bits == 0 {
            return None;
        }
        let lowest = word.bits.trailing_zeros() as usize;
        // This clears the lowest bit that is set.
        word.bits &= word.bits - 1;
        Some(word.number as usize * WORD_BITS + lowest)
    }
}

impl SparseSet {
    pub fn contains(&self, member: usize) -> bool {
        let word = Word::with_only(member);
        self.bits_of(word.number) & word.bits != 0
    }

    pub fn insert(&mut self, member: usize) {
        self.insert_word(Word::with_only(member));
    }

    pub fn remove(&mut self, member: usize) {
        let word = Word::with_only(member);
        if let Ok(place) = self.find(word.number) {
            self.words[place].bits &= !word.bits;
            if self.words[place].bits == 0 {
                self.words.remove(place);
            }
        }
    }

    pub fn extend_with(&mut self, other: &Self) {
        for &word in &other.words {
            self.insert_word(word);
        }
    }

    pub fn without(&self, other: &Self) -> Self {
        Self {
            words: self.words_without(other).collect(),
        }
    }

    /// Adds the members of `added` that are not in `except`.
    pub fn extend_except(&mut self, added: &Self, except: &Self) {
        for word in added.words_without(except) {
            self.insert_word(word);
        }
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words_without(other).next().is_none()
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words.iter().flat_map(|&word| Members(word))
    }

    fn words_without(&self, other: &Self) -> impl Iterator<Item = Word> {
        let remains = self.words.iter().map(|word| word.without(other));
        remains.filter(|word| word.bits != 0)
    }

    fn bits_of(&self, number: u32) -> u64 {
        match self.find(number) {
            Ok(place) => self.words[place].bits,
            Err(_) => 0,
        }
    }

    fn insert_word(&mut self, word: Word) {
        match self.find(word.number) {
            Ok(place) => self.words[place].bits |= word.bits,
            Err(place) => self.words.insert(place, word),
        }
    }

    /// Where a word is, or else where it would go.
    fn find(&self, number: u32) -> Result<usize, usize> {
        self.words.binary_search_by_key(&number, |word| word.number)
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
        for _ in 0..40 {
            let added = random.usize(..600);
            sparse.insert(added);
            model.insert(added);

            let removed = random.usize(..600);
            sparse.remove(removed);
            model.remove(&removed);
        }
        (sparse, model)
    }

    #[test]
    fn it_behaves_like_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (mut first, first_model) = set_and_model(&mut random);
            let (second, second_model) = set_and_model(&mut random);

            let difference = first.without(&second);
            assert!(difference.iter().eq(&first_model - &second_model));
            first.extend_with(&second);
            assert!(first.iter().eq(&first_model | &second_model));
        }
    }
}
