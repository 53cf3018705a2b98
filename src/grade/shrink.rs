//! Makes a failing program small, by trying simpler trees and keeping each that still fails.

use std::cmp::Reverse;

use super::generate::{Sample, unsigned_literal};
use super::tree::{Node, Sort};

/// The place of the input among the two parts of the whole.
const INPUT: usize = 1;
/// How many numbers are tried for one change.
const MOST_NUMBERS: usize = 8;

impl Sample {
    /// `still_fails` is given a text and an input. It must say no to a program that is no longer valid.
    pub fn shrink(self, mut still_fails: impl FnMut(&str, &str) -> bool) -> Self {
        let still_fails = |whole: &Node| still_fails(&whole.children[0].text(), &whole.children[INPUT].text());
        let mut shrinker = Shrinker { whole: Node::fixed("@@", [self.program, self.input]), still_fails };
        // Removing statements is much the quickest way to make progress, so expressions wait until that is over.
        for is_thorough in [false, true] {
            while shrinker.simplify(&mut Vec::new(), is_thorough) {}
        }
        let [program, input] = shrinker.whole.children.try_into().expect("the two parts are never removed");
        Self { program, input }
    }
}

struct Shrinker<F> {
    whole: Node,
    still_fails: F,
}

impl<F: FnMut(&Node) -> bool> Shrinker<F> {
    /// Works on the node that `path` leads to, and then on its children. Gives whether anything changed.
    fn simplify(&mut self, path: &mut Vec<usize>, is_thorough: bool) -> bool {
        let mut changed = match self.node(path).sort {
            Sort::List(style) => {
                self.remove_items(path)
                    | self.unwrap_items(path)
                    | style
                        .probe
                        .is_some_and(|probe| is_thorough && (self.probe_items(path, probe) | self.remove_reads(path)))
            }
            Sort::Value(simplest) if is_thorough => self.replace_value(path, simplest),
            _ => false,
        };
        for child in 0..self.node(path).children.len() {
            path.push(child);
            changed |= self.simplify(path, is_thorough);
            path.pop();
        }
        changed
    }

    /// Tries to remove all the items, then halves, and so on down to one at a time. Later items go first, since they may
    /// depend on earlier ones.
    fn remove_items(&mut self, path: &[usize]) -> bool {
        let original_length = self.node(path).children.len();
        let mut size = original_length;
        while size > 0 {
            let length = self.node(path).children.len();
            for start in (0..length).step_by(size).rev() {
                self.attempt(path, |list| drop(list.children.drain(start..(start + size).min(list.children.len()))));
            }
            size /= 2;
        }
        self.node(path).children.len() < original_length
    }

    /// Tries to replace a loop or a conditional by its body.
    fn unwrap_items(&mut self, path: &[usize]) -> bool {
        let (list, mut changed) = (self.node(path).clone(), false);
        for (place, item) in list.children.iter().enumerate().rev() {
            let mut bodies = item.nearest(list.sort).into_iter();
            changed |= bodies.any(|body| {
                self.attempt(path, |list| drop(list.children.splice(place..=place, body.children.clone())))
            });
        }
        changed
    }

    /// Tries to replace a statement by one that prints a value from inside it. Whatever used its effect can then go.
    fn probe_items(&mut self, path: &[usize], probe: &str) -> bool {
        let (list, mut changed) = (self.node(path).clone(), false);
        for (place, item) in list.children.iter().enumerate().filter(|(_, item)| !item.is_just(probe)) {
            changed |= item
                .values()
                .into_iter()
                .any(|value| self.attempt(path, |list| list.children[place] = Node::fixed(probe, [value.clone()])));
        }
        changed
    }

    /// Tries to remove a read together with one number of the input, so that later reads still get theirs.
    fn remove_reads(&mut self, path: &[usize]) -> bool {
        let (list, input) = (self.node(path).clone(), self.node(&[INPUT]).clone());
        let reads = (0..list.children.len()).filter(|&place| list.children[place].starts_with("read"));
        for (place, number) in
            reads.flat_map(|place| (0..input.children.len().min(MOST_NUMBERS)).map(move |number| (place, number)))
        {
            self.node(&[INPUT]).children.remove(number);
            if self.attempt(path, |list| drop(list.children.remove(place))) {
                return true;
            }
            *self.node(&[INPUT]) = input.clone();
        }
        false
    }

    /// The largest numbers in the program and its input, with either sign. A variable may well hold one of them.
    fn likely_values(&self) -> Vec<String> {
        let mut numbers = Vec::from_iter(
            self.whole.text().split(|other: char| !other.is_alphanumeric()).filter_map(|word| word.parse::<i32>().ok()),
        );
        numbers.sort_by_key(|&number| Reverse(number));
        numbers.dedup();
        numbers.into_iter().flat_map(|number| [number, -number]).take(MOST_NUMBERS).map(unsigned_literal).collect()
    }

    fn replace_value(&mut self, path: &[usize], simplest: &[&str]) -> bool {
        let value = self.node(path).clone();
        let constants =
            simplest.iter().take_while(|text| !value.is_just(text)).map(|&text| Node::new(value.sort, text, []));
        let numbers = if value.is_name() && simplest.contains(&"0") { self.likely_values() } else { Vec::new() };
        let numbers = numbers.into_iter().map(|text| Node::new(value.sort, text, []));
        let mut candidates = constants.chain(value.nearest(value.sort).into_iter().cloned()).chain(numbers);
        candidates.any(|candidate| self.attempt(path, |node| *node = candidate))
    }

    /// Changes a node, and changes it back unless the program still fails.
    fn attempt(&mut self, path: &[usize], change: impl FnOnce(&mut Node)) -> bool {
        let before = self.node(path).clone();
        change(self.node(path));
        let is_kept = (self.still_fails)(&self.whole);
        if !is_kept {
            *self.node(path) = before;
        }
        is_kept
    }

    fn node(&mut self, path: &[usize]) -> &mut Node {
        path.iter().fold(&mut self.whole, |node, &child| &mut node.children[child])
    }
}
