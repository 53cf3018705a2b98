//! Tells whether a compiler complained of a program.
//!
//! Many compilers print an error and then exit with 0, and many print pages about every program,
//! right or wrong. So a line counts only if it is unlike what the same compiler says of valid
//! programs, which [`Habits`] remembers.

use std::collections::HashSet;

use super::log::{Log, is_stack_frame};

/// Words that compilers use of a wrong program. So is any that ends in `error` or `exception`, such
/// as `TypeError`.
const ERROR_WORDS: [&str; 35] = [
    "abort",
    "aborted",
    "aborting",
    "already",
    "bad",
    "cannot",
    "duplicate",
    "err",
    "errore",
    "errors",
    "expected",
    "expecting",
    "extraneous",
    "fail",
    "failed",
    "failure",
    "fatal",
    "illegal",
    "incompatible",
    "invalid",
    "mismatch",
    "mismatched",
    "missing",
    "redeclared",
    "redefined",
    "rejected",
    "traceback",
    "unable",
    "undeclared",
    "undefined",
    "unexpected",
    "unknown",
    "unrecognised",
    "unrecognized",
    "viable",
];
/// "No errors" and "without any syntax error" are good news.
const NEGATIONS: [&str; 4] = ["no", "0", "zero", "without"];
/// How many words may stand between such a word and `errors`.
const NEGATION_REACH: usize = 4;
/// A compiler that prints a trace ends it with its complaint.
const LAST_LINES_OF_A_TRACE: usize = 3;

/// What a compiler says of programs that are valid.
#[derive(Default)]
pub struct Habits {
    /// Its own words, which leaves out any that it may have copied from a source.
    words: HashSet<String>,
    /// The words of each line that seemed to speak of an error.
    false_alarms: HashSet<Vec<String>>,
    uses_stderr: bool,
}

/// A line that is unlike the compiler's habits.
#[derive(Debug, PartialEq, Eq)]
pub enum Remark<'a> {
    /// It speaks of an error.
    Error(&'a str),
    /// It is on stderr, where the compiler otherwise says nothing.
    OnStderr(&'a str),
    /// It only has words that were not seen before.
    Unusual(&'a str),
}

/// What a compiler was given, and so may repeat without meaning it.
struct Given<'a> {
    file_name: &'a str,
    stem: &'a str,
    /// Those of the source, and of the file's name.
    words: HashSet<String>,
}

impl<'a> Given<'a> {
    fn new(source: &str, file_name: &'a str) -> Self {
        let stem = file_name
            .rsplit_once('.')
            .map_or(file_name, |(stem, _)| stem);
        let mut words = word_set(source);
        words.extend(word_set(file_name));
        Self {
            file_name,
            stem,
            words,
        }
    }

    /// The words of a line, other than the file's name.
    fn own_words(&self, line: &str) -> Vec<String> {
        meaningful_words(&without_name(line, self.file_name, self.stem))
    }
}

impl Habits {
    pub fn learn(&mut self, log: &Log, source: &str) {
        let copied = word_set(source);
        self.uses_stderr |= log
            .stderr
            .lines()
            .any(|line| !line.trim().is_empty() && !is_warning(line));
        for line in log.lines() {
            let words = meaningful_words(line);
            if words.iter().any(|word| is_error_word(word)) {
                self.false_alarms.insert(words.clone());
            }
            self.words
                .extend(words.into_iter().filter(|word| !copied.contains(word)));
        }
    }

    /// The strongest sign that the compiler has something against a source. `file_name` is the name
    /// that it was given.
    pub fn remark<'a>(&self, log: &'a Log, source: &str, file_name: &str) -> Option<Remark<'a>> {
        let given = Given::new(source, file_name);
        if let Some(line) = log.lines().find(|line| self.is_new_error(line, &given)) {
            return Some(Remark::Error(line));
        }
        if let Some(line) = self.new_line_of_errors(log, &given) {
            return Some(Remark::OnStderr(line));
        }
        for stream in [&log.stderr, &log.stdout] {
            if let Some(line) = self.unusual_ending(stream, &given) {
                return Some(Remark::Unusual(line));
            }
        }
        None
    }

    fn is_new_word(&self, word: &str, given: &Given<'_>) -> bool {
        !self.words.contains(word) && !given.words.contains(word)
    }

    fn is_new_error(&self, line: &str, given: &Given<'_>) -> bool {
        if is_warning(line) || is_stack_frame(line) {
            return false;
        }
        let words = given.own_words(line);
        let has_error_word = words.iter().any(|word| is_error_word(word));
        let has_new_error_word = words
            .iter()
            .any(|word| is_error_word(word) && !self.words.contains(word));
        let is_unlike_habit =
            has_new_error_word || words.iter().any(|word| self.is_new_word(word, given));
        has_error_word && is_unlike_habit && !self.false_alarms.contains(&words)
    }

    fn new_line_of_errors<'a>(&self, log: &'a Log, given: &Given<'_>) -> Option<&'a str> {
        // A warning may go on for several lines, and none of them is a complaint.
        if self.uses_stderr || log.stderr.lines().any(is_warning) {
            return None;
        }
        let is_unseen = |word: &String| !self.words.contains(word);
        log.stderr
            .lines()
            .find(|line| given.own_words(line).iter().any(is_unseen))
    }

    /// One of the last lines of a stream that has a new word of prose.
    fn unusual_ending<'a>(&self, stream: &'a str, given: &Given<'_>) -> Option<&'a str> {
        let ending: Vec<&str> = stream
            .lines()
            .rev()
            .filter(|line| !line.trim().is_empty())
            .take(LAST_LINES_OF_A_TRACE)
            .collect();
        if ending.iter().any(|line| is_warning(line)) {
            return None;
        }
        let is_new_prose =
            |word: &String| self.is_new_word(word, given) && word.chars().all(char::is_alphabetic);
        ending
            .into_iter()
            .find(|line| given.own_words(line).iter().any(is_new_prose))
    }
}

/// Whether a line would be a complaint from a compiler that has no habits.
pub fn speaks_of_error(line: &str) -> bool {
    !is_warning(line)
        && !is_stack_frame(line)
        && meaningful_words(line)
            .iter()
            .any(|word| is_error_word(word))
}

/// Whether a line might speak of an error only because it repeats the source, as a listing or a
/// dump of tokens does.
pub fn may_be_an_echo(line: &str, source: &str) -> bool {
    let copied = word_set(source);
    meaningful_words(line)
        .iter()
        .filter(|word| is_error_word(word))
        .all(|word| copied.contains(word))
}

/// The same program, with one letter changed in each word that speaks of an error. No language has
/// such a keyword.
pub fn disguised(source: &[u8]) -> Vec<u8> {
    let mut disguised = source.to_vec();
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    for word in disguised.split_mut(|byte| !is_in_word(byte)) {
        if is_error_word(&String::from_utf8_lossy(word).to_lowercase())
            && let Some(last) = word.last_mut()
        {
            *last = if last.is_ascii_uppercase() {
                b'Q'
            } else {
                b'q'
            };
        }
    }
    disguised
}

fn is_error_word(word: &str) -> bool {
    // `MP_ERROR` is the name of a token, and turns up in the traces of valid programs.
    let is_compound =
        !word.contains('_') && (word.ends_with("error") || word.ends_with("exception"));
    is_compound || ERROR_WORDS.contains(&word)
}

/// Whether `warning` comes before any `error`.
fn is_warning(line: &str) -> bool {
    let words = meaningful_words(line);
    let verdict = words
        .iter()
        .find(|word| word.starts_with("warning") || word.contains("error"));
    verdict.is_some_and(|word| word == "warning")
}

/// A case called `type-error.mp` must not make a complaint of "Compiling type-error.mp".
fn without_name(line: &str, file_name: &str, stem: &str) -> String {
    let line = line
        .replace(file_name, " ")
        .replace(&format!("{stem}."), " .");
    // A stem that is one word may be the compiler's own word.
    if split_into_words(stem).count() > 1 {
        line.replace(stem, " ")
    } else {
        line
    }
}

/// The words of a line in lower case, without numbers, and without an `errors` of which it says
/// that there are none.
fn meaningful_words(line: &str) -> Vec<String> {
    let words: Vec<String> = split_into_words(line).collect();
    let mut meaningful = Vec::new();
    for (place, word) in words.iter().enumerate() {
        let is_number = word.starts_with(|first: char| first.is_ascii_digit());
        if !is_number && word.len() > 1 && !is_denied(&words, place) {
            meaningful.push(word.clone());
        }
    }
    meaningful
}

/// Knows "0 errors", "no scanner or parser errors" and "error count: 0". "Line 3:0 error" and
/// "error 0" are errors.
fn is_denied(words: &[String], place: usize) -> bool {
    let is_plural = matches!(
        &*words[place],
        "errors" | "failures" | "exceptions" | "failed"
    );
    if !is_plural && words[place] != "error" {
        return false;
    }
    let before = &words[place.saturating_sub(NEGATION_REACH + 1)..place];
    let after: Vec<&str> = words[place + 1..]
        .iter()
        .take(2)
        .map(String::as_str)
        .collect();
    let is_counted = is_plural || matches!(after.first(), Some(&("s" | "count" | "free")));
    for (distance, word) in before.iter().rev().enumerate() {
        let is_near_enough = if word == "0" {
            is_counted && distance <= 1
        } else {
            is_counted || distance <= 1
        };
        if NEGATIONS.contains(&word.as_str()) && is_near_enough {
            return true;
        }
        // In "0 warnings, 2 errors" the nearest number is the one that counts.
        if word.starts_with(|first: char| first.is_ascii_digit()) {
            return false;
        }
    }
    is_counted
        && matches!(
            after[..],
            ["0" | "none" | "free", ..] | ["s" | "count" | "found", "0" | "none"]
        )
}

fn split_into_words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|other: char| !other.is_alphanumeric() && other != '_');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn word_set(text: &str) -> HashSet<String> {
    split_into_words(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remark(usual: &str, stdout: &str, stderr: &str) -> Option<&'static str> {
        let mut habits = Habits::default();
        habits.learn(&Log::new(usual.as_bytes(), b""), "write(total)");
        match habits.remark(
            &Log::new(stdout.as_bytes(), stderr.as_bytes()),
            "write(count +)",
            "bad-sum.w",
        )? {
            Remark::Error(_) => Some("error"),
            Remark::OnStderr(_) => Some("stderr"),
            Remark::Unusual(_) => Some("unusual"),
        }
    }

    #[test]
    fn good_news_and_warnings_are_not_errors() {
        for line in [
            "0 errors",
            "No scanner or parser errors found.",
            "Errors: 0, warnings: 2",
            "0 error(s)",
            "finished without error",
            "warning: unknown pragma",
            "token MP_ERROR",
        ] {
            assert!(!speaks_of_error(line), "{line}");
        }
        for line in [
            "0 warnings, 2 errors",
            "line 3:0 no viable alternative",
            "line 3:0 error near x",
            "java.lang.NullPointerException",
            "Error count: 1",
        ] {
            assert!(speaks_of_error(line), "{line}");
        }
    }

    #[test]
    fn only_what_is_unlike_the_habits_counts() {
        assert_eq!(
            remark("Error checking is on", "Error checking is on", ""),
            None
        );
        assert_eq!(
            remark(
                "Error checking is on",
                "Error checking is on\nSyntax error",
                ""
            ),
            Some("error")
        );
        assert_eq!(remark("0 errors", "1 errors", ""), Some("error"));
        assert_eq!(
            remark(
                "Compiling good.w\nname total",
                "Compiling bad-sum.w\nname count",
                ""
            ),
            None
        );
        assert_eq!(remark("", "", "line 1: that will not do"), Some("stderr"));
        assert_eq!(remark("", "", "warning: unused\n  write(count +)"), None);
        assert_eq!(
            remark("Toy", "Toy\nline 1: that will not do", ""),
            Some("unusual")
        );
    }

    #[test]
    fn a_disguise_keeps_the_program_and_hides_its_words() {
        assert_eq!(
            disguised(b"{ ERROR here } bad := badge"),
            b"{ ERROQ here } baq := badge"
        );
    }
}
