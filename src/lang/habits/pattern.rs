//! Matches the words of a text with the pattern of a habit.
//!
//! A pattern is a list of items, with spaces between. An item is one of these, and a `?` after it
//! lets it be left out. A digit after a hole tells it from another of its kind.
//!
//! | Item | Matches |
//! | --- | --- |
//! | `printf` | That word, in any case |
//! | `if\|while` | Either word. The first such item is known as `$word` |
//! | `$name`, `$number`, `$fraction`, `$hexadecimal`, `$single`, `$double`, `$comment` | A word of that class |
//! | `$string`, `$or` | Either kind of string; `\|`, `\|\|` or `or` |
//! | `$place` | `a` or `v[i]` |
//! | `$atom`, `$sum` | An operand; operands with `+`, `-`, `*` or `/` between |
//! | `$value`, `$list` | Any expression; the same with commas |
//! | `$body` | Anything in which the brackets are paired, or nothing |
//! | `$block` | The lines that follow, while they are indented further than the pattern's first |
//! | `$line` | The rest of the line |
//! | `$start`, `$stop`, `$here` | Nothing: where a statement starts; where one ends; where the parser stuck |

use std::ops::Range;

use super::words::{Class, Word, Words};

/// These end an expression, as a closing bracket does.
const ENDS_OF_EXPRESSIONS: [&str; 11] = [
    ";", "{", "then", "do", "else", "until", "begin", "if", "while", "to", "downto",
];
/// A statement starts after these.
const BEFORE_STATEMENTS: [&str; 9] = [";", "{", "}", "(", ")", "then", "do", "else", "begin"];
const ARITHMETIC: [&str; 7] = ["+", "-", "*", "/", "%", "div", "mod"];
/// An expression of more words than this is not recognised.
const LONGEST_EXPRESSION: usize = 60;

/// The words that an item of a pattern matched.
#[derive(Clone)]
pub struct Capture {
    /// Without its `$`.
    pub hole: &'static str,
    pub words: Range<usize>,
}

pub struct Matcher<'w, 'a> {
    pub words: &'w Words<'a>,
    /// The index of the word at which the parser stuck.
    pub stuck: usize,
    /// The index at which the pattern is being tried.
    pub start: usize,
    pub captures: Vec<Capture>,
}

impl Matcher<'_, '_> {
    /// Matches some items from a word on, and gives the index after the last word that they take.
    pub fn run(&mut self, items: &[&'static str], at: usize) -> Option<usize> {
        let [item, later @ ..] = items else {
            return Some(at);
        };
        let bare = item.strip_suffix('?').filter(|bare| !bare.is_empty());
        let is_optional = bare.is_some();
        let item = bare.unwrap_or(item);

        let is_choice = item.contains('|') && !matches!(item, "|" | "||");
        let hole = item.strip_prefix('$').or(is_choice.then_some("word"));
        for end in self.ends_of(item, is_choice, at) {
            let capture_count = self.captures.len();
            if let Some(hole) = hole {
                let words = at..end;
                self.captures.push(Capture { hole, words });
            }
            if let Some(end_of_all) = self.run(later, end) {
                return Some(end_of_all);
            }
            self.captures.truncate(capture_count);
        }

        if is_optional {
            return self.run(later, at);
        }
        None
    }

    /// Each place where an item that starts at some word could end, in the order to try them.
    fn ends_of(&self, item: &str, is_choice: bool, at: usize) -> Vec<usize> {
        let hole = match item.strip_suffix(|digit: char| digit.is_ascii_digit()) {
            Some(hole) if item.starts_with('$') => hole,
            _ => item,
        };
        let end = match hole {
            "$value" => return self.expression_ends(at, false),
            "$list" => return self.expression_ends(at, true),
            "$body" => return self.body_ends(at),
            "$place" => self.place(at),
            "$atom" => self.atom(at),
            "$sum" => self.sum(at),
            "$block" => self.block(at),
            "$line" => Some(self.line(at)),
            "$start" => self.starts_statement(at).then_some(at),
            "$stop" => self.ends_statement(at).then_some(at),
            "$here" => (at == self.stuck).then_some(at),
            _ => match self.words.all.get(at) {
                Some(word) if is_one_word(word, hole, is_choice) => Some(at + 1),
                _ => None,
            },
        };
        Vec::from_iter(end)
    }

    fn starts_statement(&self, at: usize) -> bool {
        if at >= self.words.all.len() {
            return false;
        }
        self.words.starts_line(at) || self.words.all[at - 1].is_any(&BEFORE_STATEMENTS)
    }

    fn ends_statement(&self, at: usize) -> bool {
        let Some(word) = self.words.all.get(at) else {
            return true;
        };
        self.words.starts_line(at) || word.is_closer() || word.is_any(&[";", "else", "until"])
    }

    /// The longest first.
    fn expression_ends(&self, start: usize, has_commas: bool) -> Vec<usize> {
        let mut ends = Vec::new();
        let mut at = start;
        while let Some(word) = self.words.all.get(at) {
            let is_on_new_line = at > start && self.words.starts_line(at);
            // After `=`, braces hold the values of an array.
            let is_values = word.is("{") && at > start && self.words.is(at - 1, "=");
            let is_over = word.is_closer()
                || (word.is_any(&ENDS_OF_EXPRESSIONS) && !is_values)
                || word.class == Class::Comment
                || (word.is(",") && !has_commas);
            if is_over || is_on_new_line || at - start > LONGEST_EXPRESSION {
                break;
            }
            at = self.words.after(at);
            ends.push(at);
        }
        ends.reverse();
        ends
    }

    /// Only the last few can be followed by the closer. The shortest of those is first.
    fn body_ends(&self, start: usize) -> Vec<usize> {
        let mut ends = vec![start];
        let mut at = start;
        while let Some(word) = self.words.all.get(at) {
            if word.is_closer() || word.is("until") {
                break;
            }
            at = self.words.after(at);
            ends.push(at);
        }
        ends.split_off(ends.len().saturating_sub(4))
    }

    fn place(&self, at: usize) -> Option<usize> {
        if self.words.all.get(at)?.class != Class::Name {
            return None;
        }
        if self.words.is(at + 1, "[") {
            return Some(self.words.all[at + 1].closer? + 1);
        }
        Some(at + 1)
    }

    fn atom(&self, at: usize) -> Option<usize> {
        let word = self.words.all.get(at)?;
        match word.class {
            Class::Number | Class::Fraction | Class::Single => Some(at + 1),
            Class::Name if self.words.is(at + 1, "(") => self.atom(at + 1),
            Class::Name => self.place(at),
            _ if word.is("(") => Some(word.closer? + 1),
            _ => None,
        }
    }

    fn sum(&self, start: usize) -> Option<usize> {
        let is_signed = self.words.is(start, "-");
        let mut at = self.atom(start + usize::from(is_signed))?;
        while let Some(word) = self.words.all.get(at)
            && word.is_any(&ARITHMETIC)
            && at - start <= LONGEST_EXPRESSION
        {
            at = self.atom(at + 1)?;
        }
        Some(at)
    }

    fn block(&self, start: usize) -> Option<usize> {
        let depth_of = |index: usize| self.words.source.depth(self.words.all[index].span);
        if start >= self.words.all.len() || !self.words.starts_line(start) {
            return None;
        }
        let outer_depth = depth_of(self.start);
        let mut at = start;
        while at < self.words.all.len()
            && (!self.words.starts_line(at) || depth_of(at) > outer_depth)
        {
            at += 1;
        }
        (at > start).then_some(at)
    }

    fn line(&self, mut at: usize) -> usize {
        while at < self.words.all.len() && !self.words.starts_line(at) {
            at += 1;
        }
        at
    }
}

fn is_one_word(word: &Word<'_>, item: &str, is_choice: bool) -> bool {
    match item {
        "$name" => word.class == Class::Name,
        "$number" => word.class == Class::Number,
        "$fraction" => word.class == Class::Fraction,
        "$hexadecimal" => word.class == Class::Hexadecimal,
        "$single" => word.class == Class::Single,
        "$double" => word.class == Class::Double,
        "$string" => matches!(word.class, Class::Single | Class::Double),
        "$comment" => word.class == Class::Comment,
        "$or" => word.is_any(&["|", "||", "or"]),
        _ if is_choice => item.split('|').any(|choice| word.is(choice)),
        _ => word.is(item),
    }
}
