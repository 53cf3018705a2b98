//! Finds where operands and statements begin and end among tokens, without building a tree.
//!
//! The answers are right for a valid program. For a wrong one they may mean nothing, but there is
//! always an answer.

use std::ops::Range;

use crate::language::Language;
use crate::tokens::{Kind, Tokens};

impl Tokens {
    /// The first of these words from `start` on, or the end.
    pub fn find(&self, start: usize, words: &[&str]) -> usize {
        (start..self.end())
            .find(|&at| words.contains(&self.word(at)))
            .unwrap_or(self.end())
    }

    /// The bracket that closes the one at `opening`.
    pub fn closing(&self, opening: usize) -> usize {
        let mut depth = 0;
        for at in opening..self.end() {
            depth += self.change_of_depth(at);
            if depth == 0 {
                return at;
            }
        }
        self.end()
    }

    /// The level of the binary operator here, or 0 if this is something else, such as a sign.
    pub fn level(&self, at: usize) -> usize {
        if at > 0 && self.ends_operand(at - 1) {
            self.language.level(self.word(at))
        } else {
            0
        }
    }

    pub fn is_sign(&self, at: usize) -> bool {
        matches!(self.word(at), "+" | "-") && self.level(at) == 0
    }

    pub fn ends_operand(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Name | Kind::Number | Kind::String)
            || matches!(self.word(at), ")" | "]")
            || (self.kind(at) == Kind::Keyword && matches!(self.word(at), "true" | "false"))
    }

    pub fn left_operand(&self, operator: usize) -> Range<usize> {
        self.start_of_operators(operator, self.level(operator))..operator
    }

    pub fn right_operand(&self, operator: usize) -> Range<usize> {
        operator + 1..self.after_operators(operator + 1, self.level(operator) + 1)
    }

    /// Whether the operands of a binary operator are single tokens of these kinds.
    pub fn has_operands(&self, operator: usize, left: Kind, right: Kind) -> bool {
        self.kind(operator - 1) == left
            && self.kind(operator + 1) == right
            && self.left_operand(operator).len() == 1
            && self.right_operand(operator).len() == 1
    }

    /// The position after the longest expression from `start` whose operators have at least this
    /// level.
    pub fn after_operators(&self, start: usize, level: usize) -> usize {
        let mut after = self.after_factor(start);
        while self.level(after) >= level.max(1) {
            after = self.after_factor(after + 1);
        }
        after
    }

    /// The same backwards: the start of the longest such expression that ends just before `after`.
    pub fn start_of_operators(&self, after: usize, level: usize) -> usize {
        let mut start = self.start_of_factor(after);
        while start > 0 && self.level(start - 1) >= level.max(1) {
            start = self.start_of_factor(start - 1);
        }
        start
    }

    pub fn after_factor(&self, start: usize) -> usize {
        match self.word(start) {
            "!" if self.language == Language::While => {
                self.after_operators(start + 1, self.language.level("="))
            }
            "!" => self.after_factor(start + 1),
            "not" if self.kind(start) == Kind::Keyword => self.after_factor(start + 1),
            "+" | "-" => self.after_operators(start + 1, self.language.level("*")),
            "(" => self.closing(start) + 1,
            _ if matches!(self.word(start + 1), "(" | "[") => self.closing(start + 1) + 1,
            _ => start + 1,
        }
    }

    pub fn after_upascal_statement(&self, start: usize) -> usize {
        match self.word(start) {
            "begin" => self.after_upascal_sequence(start + 1) + 1,
            "repeat" => self.after_operators(self.after_upascal_sequence(start + 1) + 1, 1),
            "while" | "for" => self.after_upascal_statement(self.find(start, &["do"]) + 1),
            "if" => {
                let after = self.after_upascal_statement(self.find(start, &["then"]) + 1);
                if self.word(after) == "else" {
                    self.after_upascal_statement(after + 1)
                } else {
                    after
                }
            }
            _ => self.find(start, &[";", "end", "until", "else"]),
        }
    }

    pub fn after_lance_statement(&self, start: usize) -> usize {
        match self.word(start) {
            "{" => self.closing(start) + 1,
            "while" => self.after_lance_statement(self.closing(start + 1) + 1),
            "do" => self.find(self.after_lance_statement(start + 1), &[";"]) + 1,
            "if" => {
                let after = self.after_lance_statement(self.closing(start + 1) + 1);
                if self.word(after) == "else" {
                    self.after_lance_statement(after + 1)
                } else {
                    after
                }
            }
            _ => self.find(start, &[";"]) + 1,
        }
    }

    fn after_upascal_sequence(&self, start: usize) -> usize {
        let mut after = self.after_upascal_statement(start);
        while self.word(after) == ";" {
            after = self.after_upascal_statement(after + 1);
        }
        after
    }

    fn start_of_factor(&self, after: usize) -> usize {
        let mut start = after - 1;
        let mut depth = self.change_of_depth(start);
        while depth < 0 && start > 0 {
            start -= 1;
            depth += self.change_of_depth(start);
        }
        let is_call_or_element =
            start > 0 && self.change_of_depth(start) > 0 && self.kind(start - 1) == Kind::Name;
        if is_call_or_element {
            start -= 1;
        }
        while start > 0 && self.is_prefix(start - 1) {
            start -= 1;
        }
        start
    }

    fn is_prefix(&self, at: usize) -> bool {
        match self.language {
            // Its `!` covers a whole comparison, so it is no part of a factor.
            Language::While => false,
            Language::Upascal => self.word(at) == "not" || self.is_sign(at),
            Language::Lance => self.word(at) == "!" || self.is_sign(at),
        }
    }

    fn change_of_depth(&self, at: usize) -> i32 {
        match self.word(at) {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}
