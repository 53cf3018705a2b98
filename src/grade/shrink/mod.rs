//! Makes a failing program small, by trying smaller ones and keeping each that still fails.
//!
//! Asking whether a program fails costs a call of the student's compiler, while asking whether it
//! is valid, and what it should print, costs next to nothing. So the first steps are long ones that
//! are worked out with the oracle alone: keep only what leads to the first wrong output. After that
//! comes delta debugging on the syntax tree: statements in ever smaller runs, then the statements
//! inside others, then expressions, then declarations.

mod edits;
mod focus;
mod student;

use std::ops::Range;

pub use student::{Effort, shrink_failure};

use self::edits::{Move, is_declared_name, tidied};
use super::oracle::Oracle;
use super::syntax::{Piece, Sort, Syntax};

/// What a smaller program turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It is no fair program, which cost nothing to find out.
    Invalid,
    Passes,
    Fails,
    /// The budget is spent, and nothing more should be asked.
    Enough,
}

/// Whoever knows whether a program fails.
pub trait Tester {
    fn test(&mut self, text: &str) -> Verdict;

    /// Texts that are far smaller than the last that failed and likely to fail too, the boldest
    /// first.
    fn leaps(&self) -> Vec<String> {
        Vec::new()
    }
}

pub struct Shrinker<'a> {
    oracle: Oracle<'a>,
    tester: &'a mut dyn Tester,
    /// The smallest so far that fails.
    text: String,
    /// Whether an expression may be replaced by a literal.
    uses_literals: bool,
    is_over: bool,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        oracle: Oracle<'a>,
        tester: &'a mut dyn Tester,
        text: &str,
        uses_literals: bool,
    ) -> Self {
        Self {
            oracle,
            tester,
            text: text.to_owned(),
            uses_literals,
            is_over: false,
        }
    }

    pub fn shrink(mut self) -> String {
        let (with_plain_line_ends, _) = crate::source::decode(self.text.as_bytes());
        self.try_move(&[with_plain_line_ends]);
        self.leap();
        self.each_move(|syntax| vec![vec![syntax.without_comments()]]);
        loop {
            let before = self.text.clone();
            if self.oracle.parse(&before).is_none() {
                self.remove_lines();
            }
            self.remove_statements();
            self.for_each_piece(Sort::Statement, |syntax, piece| syntax.unwrappings(piece));
            self.each_move(printings);
            self.leap();
            let uses_literals = self.uses_literals;
            self.for_each_piece(Sort::Expression, |syntax, piece| {
                syntax.simplifications(piece, uses_literals)
            });
            self.leap();
            self.remove_names();
            self.each_move(|syntax| syntax.punctuation_removals());
            if self.text == before || self.is_over {
                return self.text;
            }
        }
    }

    fn leap(&mut self) {
        for text in self.tester.leaps() {
            if self.try_move(&[text]) {
                return;
            }
        }
    }

    /// Tries the first of the texts that is valid and smaller. Gives whether that is now the
    /// program.
    fn try_move(&mut self, texts: &[String]) -> bool {
        for text in texts {
            if self.is_over || !self.is_smaller(text) {
                continue;
            }
            match self.tester.test(text) {
                Verdict::Invalid => {}
                Verdict::Passes => return false,
                Verdict::Enough => self.is_over = true,
                Verdict::Fails => {
                    self.text = text.clone();
                    return true;
                }
            }
        }
        false
    }

    fn is_smaller(&self, text: &str) -> bool {
        match (self.oracle.parse(text), self.oracle.parse(&self.text)) {
            (Some(new), Some(old)) => new.size() < old.size(),
            (None, Some(_)) => false,
            (_, None) => text.len() < self.text.len(),
        }
    }

    /// The moves that `make` finds in the program as it is now, or `None` once there is nothing
    /// more to try.
    fn moves(&self, make: impl FnOnce(&Syntax<'_>) -> Option<Vec<Move>>) -> Option<Vec<Move>> {
        if self.is_over {
            return None;
        }
        make(&self.oracle.parse(&self.text)?)
    }

    /// Tries moves until one works, and gives the index of that one.
    fn first_that_works(&mut self, moves: &[Move]) -> Option<usize> {
        for (index, texts) in moves.iter().enumerate() {
            if self.try_move(texts) {
                return Some(index);
            }
        }
        None
    }

    /// Tries all the moves of a kind. One that works changes the rest, so they are made again from
    /// where it stood.
    fn each_move(&mut self, make: impl Fn(&Syntax<'_>) -> Vec<Move>) {
        let mut tried = 0;
        while let Some(moves) = self.moves(|syntax| Some(make(syntax))) {
            let untried = moves.get(tried..).unwrap_or_default();
            match self.first_that_works(untried) {
                Some(failed_before) => tried += failed_before,
                None => return,
            }
        }
    }

    /// Goes through the pieces of a sort, the outer ones first. Where a move works, what took the
    /// piece's place is next.
    fn for_each_piece(&mut self, sort: Sort, make: impl Fn(&Syntax<'_>, &Piece) -> Vec<Move>) {
        let mut number = 0;
        while let Some(moves) =
            self.moves(|syntax| Some(make(syntax, nth_piece(syntax, sort, number)?)))
        {
            if self.first_that_works(&moves).is_none() {
                number += 1;
            }
        }
    }

    fn remove_statements(&mut self) {
        let mut number = 0;
        while let Some(length) = self.length_of_list(number) {
            for run in runs_to_remove(length) {
                let removal = self.moves(|syntax| removal_of_run(syntax, number, &run));
                for texts in removal.unwrap_or_default() {
                    self.try_move(&texts);
                }
            }
            number += 1;
        }
    }

    fn length_of_list(&self, number: usize) -> Option<usize> {
        let syntax = self.oracle.parse(&self.text)?;
        lists_of(&syntax).get(number).map(|list| list.len())
    }

    /// From declarations, and from the lists of `read`.
    fn remove_names(&mut self) {
        self.for_each_piece(Sort::Word, |syntax, piece| match &*piece.role {
            _ if is_declared_name(piece) => vec![syntax.removal_of_name(piece)],
            "Read" => vec![syntax.removal(piece.span.clone())],
            _ => Vec::new(),
        });
    }

    /// For a program that has no tree, such as one with an exam's new construct.
    fn remove_lines(&mut self) {
        for run in runs_to_remove(self.text.lines().count()) {
            let kept = self
                .text
                .lines()
                .enumerate()
                .filter(|(number, _)| !run.contains(number));
            let lines: Vec<&str> = kept.map(|(_, line)| line).collect();
            self.try_move(&[tidied(&lines.join("\n"))]);
        }
    }
}

/// All the items, then halves, and so on down to one at a time. Later ones go first, since they may
/// depend on earlier ones.
fn runs_to_remove(length: usize) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut size = length;
    while size > 0 {
        for start in (0..length).step_by(size).rev() {
            runs.push(start..start + size);
        }
        size /= 2;
    }
    runs
}

fn nth_piece<'s>(syntax: &'s Syntax<'_>, sort: Sort, number: usize) -> Option<&'s Piece> {
    let pieces = syntax.root.all().into_iter();
    pieces.filter(|piece| piece.sort == sort).nth(number)
}

/// The move that removes some statements from a list. The list may have become shorter than the
/// run.
fn removal_of_run(
    syntax: &Syntax<'_>,
    list_number: usize,
    run: &Range<usize>,
) -> Option<Vec<Move>> {
    let list = *lists_of(syntax).get(list_number)?;
    let first = list.get(run.start)?;
    let last = list.get(run.end - 1).or(list.last())?;
    Some(vec![syntax.removal(first.span.start..last.span.end)])
}

fn lists_of<'s>(syntax: &'s Syntax<'_>) -> Vec<&'s [Piece]> {
    syntax
        .root
        .all()
        .into_iter()
        .flat_map(Piece::statement_lists)
        .collect()
}

fn printings(syntax: &Syntax<'_>) -> Vec<Move> {
    let mut moves = Vec::new();
    for list in lists_of(syntax) {
        for first in 0..list.len() {
            moves.extend(syntax.printings(&list[first..]));
        }
    }
    moves
}
