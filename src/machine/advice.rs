//! Advice for a statement of assembly that was refused: what to write in its place.
//!
//! Each machine has a table, in its `habits.rs`, of what students write because another machine has
//! it. A row names some mnemonics and a shape of operands, with a letter for each:
//!
//! ```text
//! Row::new("mov move", "r n", "`li` loads a number").fix("li $1, $2")
//! ```
//!
//! | Letter | Operand | Letter | Operand |
//! | --- | --- | --- | --- |
//! | `r` | A register | `m` | One with brackets: `4(sp)` |
//! | `n` | A number: `5` | `l` | Anything else, such as a label |
//! | `c` | A number after a hash: `#5` | `?` | Any of these |
//!
//! The shape `*` fits any operands. In a help or a fix, `$0` is the mnemonic, `$1` the first
//! operand, and `$-1` that number negated.

use crate::source::{Diagnostic, Edit, Source, Span, hints};

pub struct Row {
    mnemonics: &'static str,
    shape: &'static str,
    help: &'static str,
    fix: Option<&'static str>,
}

impl Row {
    pub const fn new(mnemonics: &'static str, shape: &'static str, help: &'static str) -> Self {
        Self {
            mnemonics,
            shape,
            help,
            fix: None,
        }
    }

    /// What to write in place of the whole statement.
    pub const fn fix(mut self, statement: &'static str) -> Self {
        self.fix = Some(statement);
        self
    }
}

pub struct Habits {
    /// The first row that fits is taken.
    pub rows: &'static [Row],
    /// The texts that end a statement, besides the end of its line.
    pub comment_marks: &'static [&'static str],
    pub is_register: fn(&str) -> bool,
}

impl Habits {
    /// Adds to an error in the operands of the statement that starts with `mnemonic`.
    pub fn advise(&self, error: Diagnostic, mnemonic: Span, source: &Source) -> Diagnostic {
        let words = self.words_of(mnemonic, source);
        match self.rows.iter().find(|row| self.fits(row, &words)) {
            Some(row) => with_row(error, row, &words, source),
            None => error,
        }
    }

    /// Adds to the error for a mnemonic that is not one of those `known`.
    pub fn advise_on_unknown<'k>(
        &self,
        error: Diagnostic,
        mnemonic: Span,
        source: &Source,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Diagnostic {
        let error = self.advise(error, mnemonic, source);
        if error.help().is_some() {
            return error;
        }
        let Some(meant) = misspelt(source.slice(mnemonic), known) else {
            return error;
        };
        error
            .with_help(format!("did you mean `{meant}`?"))
            .with_fix(&[Edit::replace(mnemonic, meant)])
    }

    /// The mnemonic, and then each operand.
    fn words_of<'s>(&self, mnemonic: Span, source: &'s Source) -> Vec<&'s str> {
        let line = source.line_span(source.line_number(mnemonic));
        let mut rest = &source.text()[mnemonic.end().min(line.end())..line.end()];
        for mark in self.comment_marks {
            if let Some(offset) = rest.find(mark) {
                rest = &rest[..offset];
            }
        }

        let mut words = vec![source.slice(mnemonic)];
        let operands = rest.split([' ', '\t', ',']);
        words.extend(operands.filter(|operand| !operand.is_empty()));
        words
    }

    fn fits(&self, row: &Row, words: &[&str]) -> bool {
        let mut mnemonics = row.mnemonics.split(' ');
        if !mnemonics.any(|mnemonic| mnemonic.eq_ignore_ascii_case(words[0])) {
            return false;
        }
        if row.shape == "*" {
            return true;
        }

        let letters = Vec::from_iter(row.shape.split_whitespace());
        let operands = &words[1..];
        let is_alike =
            |(&letter, operand): (&&str, &&str)| letter == "?" || letter == self.letter_of(operand);
        letters.len() == operands.len() && letters.iter().zip(operands).all(is_alike)
    }

    fn letter_of(&self, operand: &str) -> &'static str {
        let is_number = |text: &str| text.trim_start_matches('-').starts_with(char::is_numeric);
        if operand.contains('(') {
            "m"
        } else if (self.is_register)(operand) {
            "r"
        } else if is_number(operand) {
            "n"
        } else if operand.strip_prefix('#').is_some_and(is_number) {
            "c"
        } else {
            "l"
        }
    }
}

fn with_row(error: Diagnostic, row: &Row, words: &[&str], source: &Source) -> Diagnostic {
    let error = error.without_fix().with_help(filled_in(row.help, words));
    let Some(template) = row.fix else {
        return error;
    };
    let last = source.span_of(words[words.len() - 1]);
    let statement = source.span_of(words[0]).to(last);
    error.with_fix(&[Edit::replace(statement, filled_in(template, words))])
}

fn filled_in(template: &str, words: &[&str]) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let unsigned = piece.trim_start_matches('-');
        let (digit, rest) = unsigned.split_at(1);
        let index: usize = digit.parse().expect("a digit follows each `$` of a row");
        let word = hints::shortened(words[index], 60);
        match word.strip_prefix('-') {
            _ if unsigned == piece => text += &word,
            Some(positive) => text += positive,
            None => text += &format!("-{word}"),
        }
        text += rest;
    }
    text
}

/// The one mnemonic that a word is surely a slip for.
///
/// Mnemonics are so short that a changed letter makes another meaning: `sgt` is not a slip for
/// `slt`. Nor is `muli` one for `mul`, since a last letter names a variant.
pub fn misspelt<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let word = word.to_ascii_lowercase();
    let mut meant = None;
    for mnemonic in known {
        if !is_slip_for(&word, &mnemonic.to_ascii_lowercase()) || meant == Some(mnemonic) {
            continue;
        }
        if meant.is_some() {
            return None;
        }
        meant = Some(mnemonic);
    }
    meant
}

fn is_slip_for(word: &str, mnemonic: &str) -> bool {
    const SHORTEST_WITH_CHANGED_LETTER: usize = 5;
    if word.len().abs_diff(mnemonic.len()) > 1 || strsim::osa_distance(word, mnemonic) > 1 {
        return false;
    }
    if let Some(extra) = word.strip_prefix(mnemonic) {
        return !["i", "u", "z", "f", "r", "s", "w"].contains(&extra) || mnemonic.ends_with(extra);
    }
    let is_swap = strsim::levenshtein(word, mnemonic) == 2;
    is_swap || word.len() != mnemonic.len() || word.len() >= SHORTEST_WITH_CHANGED_LETTER
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_spelling_with_another_meaning_is_not_offered() {
        let known = ["add", "slt", "mul", "ecall", "beq", "bne", "bge"];
        for (word, meant) in [("addd", "add"), ("ecal", "ecall"), ("BQE", "beq")] {
            assert_eq!(misspelt(word, known), Some(meant));
        }
        for word in ["sgt", "muli", "be", "jump"] {
            assert_eq!(misspelt(word, known), None, "{word}");
        }
    }
}
