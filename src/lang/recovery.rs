//! Runs a generated parser, and recovers from syntax errors without any help from the grammar.
//!
//! When the parser sticks, this tries small repairs to the tokens there: it corrects a misspelt
//! keyword, or inserts, deletes or replaces one token. It parses again with each, and keeps the one
//! with which the parser gets furthest. That is a simple form of Burke and Fisher's error repair.
//!
//! ```text
//! text:    a    =    1    write  (    a    )    ;
//! index:   0    1    2    3      4    5    6    7
//! ```
//!
//! Here the parser sticks at 3, where it expects `;` or an operator. Below are some of the repairs.
//! The indices are still those of the text above, so that they can be compared.
//!
//! | Repair                   | Tokens              | The parser sticks at |
//! | ------------------------ | ------------------- | -------------------- |
//! | insert `;`               | `a = 1 ; write(a);` | nowhere              |
//! | insert `+`               | `a = 1 + write(a);` | 3                    |
//! | delete `write`           | `a = 1 (a);`        | 4                    |
//! | replace `write` with `+` | `a = 1 + (a);`      | nowhere              |
//!
//! Of those that get equally far, the first wins. So the error is "expected `;`, found `write`",
//! the `;` is put in, and parsing starts again, to find any later errors. If no repair gets three
//! tokens further, the token is dropped. `syntax_error.rs` words the messages.

use std::ops::Range;

use lalrpop_util::ParseError;

use super::scanner::{Lexeme, Vocabulary, scan};
use super::syntax_error::{CLOSERS, Cause, SyntaxError, is_closer};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// How far past an error a repair is tried.
const LOOKAHEAD: usize = 20;
/// A repair is believed if this many more tokens can be read.
const CONVINCING_PROGRESS: usize = 3;
/// Each trial parses from the start, so the total is capped to keep a large, broken file quick.
const TOKEN_BUDGET: usize = 4_000_000;
/// The reach of a repair after which the parser does not stick.
const ALL_THE_WAY: usize = usize::MAX;

/// Tokens in the form that a LALRPOP parser takes: the start, the token and the end.
pub type Feed<'a, T> = &'a mut dyn Iterator<Item = (usize, T, usize)>;
pub type ParseResult<Tree, T> = Result<Tree, ParseError<usize, T, Diagnostic>>;

/// A tree, perhaps of repaired tokens.
pub struct Recovered<Tree> {
    pub tree: Tree,
    /// The tokens around each repair. Further complaints about them would mislead.
    pub doubtful: Vec<Span>,
}

impl<Tree> Recovered<Tree> {
    /// Whether a complaint about this place is the user's own fault, and not the repair's.
    pub fn is_sound(&self, span: Span) -> bool {
        // The end is included, since an inserted token has no width and may stand just there.
        let place = span.start()..=span.end();
        !self
            .doubtful
            .iter()
            .any(|doubt| place.contains(&doubt.start()))
    }
}

/// Parses a source, and reports its syntax errors. Gives `None` if they were beyond repair.
///
/// `parser` gives its result and its findings: what the grammar's actions found wrong on the way,
/// such as a number that is too large.
pub fn parse<T: Vocabulary, Tree>(
    source: &Source,
    diagnostics: &mut Diagnostics,
    parser: impl Fn(Feed<'_, T>) -> (ParseResult<Tree, T>, Vec<Diagnostic>),
) -> Option<Recovered<Tree>> {
    let mut recovery = Recovery {
        source,
        parser: &parser,
        tokens: Vec::new(),
        budget: TOKEN_BUDGET,
        doubtful: Vec::new(),
        findings: Vec::new(),
    };

    // Most files are right, and for those the tokens are never stored.
    let attempt = recovery.attempt(scan(source, diagnostics));
    // Nothing has been repaired yet, so these findings are sound whatever comes next. A later
    // attempt will find them again, but `Diagnostics` ignores a repeat.
    diagnostics.extend(recovery.findings.drain(..));

    match attempt {
        Attempt::Parsed(tree) => Some(recovery.finish(tree, diagnostics)),
        Attempt::Stuck(stuck) => recovery.recover(stuck, diagnostics),
        Attempt::Refused(error) => {
            diagnostics.report(error);
            None
        }
    }
}

/// How one run of the parser ended.
enum Attempt<Tree> {
    Parsed(Tree),
    Stuck(Stuck),
    /// An action of the grammar ended the parse, as it does when the text nests too deeply.
    Refused(Diagnostic),
}

struct Stuck {
    /// The first token that cannot continue the program, or the number of tokens if the text ends
    /// too soon.
    index: usize,
    /// The terminals that could, closers first. One such as `while` or `+` is given by its
    /// spelling, and one such as `Name` by a capitalised word.
    expected: Vec<String>,
}

/// Takes out the tokens at some indices, which may be none, and perhaps puts a terminal there.
struct Repair {
    remove: Range<usize>,
    insert: Option<String>,
}

impl Repair {
    fn insert(index: usize, terminal: &str) -> Self {
        Self {
            remove: index..index,
            insert: Some(terminal.to_owned()),
        }
    }

    fn delete(index: usize) -> Self {
        Self {
            remove: index..index + 1,
            insert: None,
        }
    }

    fn replace(index: usize, terminal: &str) -> Self {
        Self {
            remove: index..index + 1,
            insert: Some(terminal.to_owned()),
        }
    }

    /// Whether it only puts in a token such as `;` or `)`.
    fn only_adds_closer(&self) -> bool {
        self.remove.is_empty() && self.insert.as_deref().is_some_and(is_closer)
    }
}

type Parser<'a, T, Tree> = &'a dyn Fn(Feed<'_, T>) -> (ParseResult<Tree, T>, Vec<Diagnostic>);

struct Recovery<'a, T, Tree> {
    source: &'a Source,
    parser: Parser<'a, T, Tree>,
    /// The tokens of the text, with the repairs so far.
    tokens: Vec<Lexeme<T>>,
    /// How many more tokens may be parsed, over all attempts.
    budget: usize,
    doubtful: Vec<Span>,
    /// What the grammar's actions found in the latest attempt.
    findings: Vec<Diagnostic>,
}

impl<T: Vocabulary, Tree> Recovery<'_, T, Tree> {
    /// Reports an error, repairs it and parses again, until the whole text parses.
    fn recover(
        mut self,
        mut stuck: Stuck,
        diagnostics: &mut Diagnostics,
    ) -> Option<Recovered<Tree>> {
        // The scanner stops once there are too many errors, so the tokens could not be had again.
        if diagnostics.is_full() {
            return None;
        }
        // The first attempt kept no tokens, so the text is scanned again. If it is too long to be
        // stored whole, only its first error is reported.
        let most_tokens = stuck.index + TOKEN_BUDGET;
        self.tokens = scan(self.source, diagnostics).take(most_tokens).collect();
        let has_every_token = self.tokens.len() < most_tokens;

        // An error at a token before this index is an echo of the last one, and is not reported.
        let mut quiet_until = 0;
        loop {
            // 1. Choose the repair first, since it tells how to word the error.
            let repair = self.best_repair(&stuck);
            let is_echo = stuck.index < quiet_until;
            if !is_echo && !self.follows_mistake(stuck.index, diagnostics) {
                diagnostics.report(self.explain(&stuck, repair.as_ref()));
            }

            // While tokens are dropped one by one, or closers are added at the end of the text,
            // the errors on the way are all one mistake.
            let is_at_end = stuck.index == self.tokens.len();
            quiet_until = if repair.is_none() || is_at_end {
                stuck.index + CONVINCING_PROGRESS
            } else {
                0
            };

            // 2. Make the repair, or else drop the token.
            if !has_every_token || self.budget == 0 || diagnostics.is_full() {
                return None;
            }
            match repair {
                Some(repair) => self.apply(repair),
                None if is_at_end => return None,
                None => self.apply(Repair::delete(stuck.index)),
            }

            // 3. Parse again, from the start.
            match self.attempt(self.tokens.clone().into_iter()) {
                Attempt::Parsed(tree) => return Some(self.finish(tree, diagnostics)),
                Attempt::Stuck(next) => stuck = next,
                Attempt::Refused(error) => {
                    diagnostics.report(error);
                    return None;
                }
            }
        }
    }

    /// Reports the findings of the attempt that made `tree`, but for those that a repair caused.
    fn finish(self, tree: Tree, diagnostics: &mut Diagnostics) -> Recovered<Tree> {
        let recovered = Recovered {
            tree,
            doubtful: self.doubtful,
        };
        for finding in self.findings {
            if recovered.is_sound(finding.span()) {
                diagnostics.report(finding);
            }
        }
        recovered
    }

    /// Runs the parser once, from the start.
    fn attempt(&mut self, tokens: impl Iterator<Item = Lexeme<T>>) -> Attempt<Tree> {
        let mut feed = CountingFeed { tokens, taken: 0 };
        let (result, findings) = (self.parser)(&mut feed);
        self.findings = findings;
        // Even an attempt that takes few tokens is charged for the lookahead that was copied.
        self.budget = self.budget.saturating_sub(feed.taken + LOOKAHEAD);

        // The parser stops as soon as it has taken a token that does not fit.
        match result {
            Ok(tree) => Attempt::Parsed(tree),
            Err(ParseError::User { error }) => Attempt::Refused(error),
            Err(ParseError::UnrecognizedEof { expected, .. }) => stuck_at(feed.taken, &expected),
            Err(ParseError::UnrecognizedToken { expected, .. }) => {
                stuck_at(feed.taken - 1, &expected)
            }
            Err(ParseError::ExtraToken { .. } | ParseError::InvalidToken { .. }) => {
                stuck_at(feed.taken - 1, &[])
            }
        }
    }

    /// The first of the repairs that get furthest, if that is far enough to be believed.
    fn best_repair(&mut self, stuck: &Stuck) -> Option<Repair> {
        let horizon = (stuck.index + LOOKAHEAD).min(self.tokens.len());
        // Near the end of the text it is enough to read what is left, but there must be progress.
        let tokens_left = self.tokens.len() - stuck.index;
        let progress_needed = tokens_left.clamp(1, CONVINCING_PROGRESS);
        let mut reach_needed = stuck.index + progress_needed;

        let mut best = None;
        for repair in self.candidates(stuck) {
            if self.budget == 0 {
                break;
            }
            let reach = self.reach(&repair, horizon);
            if reach == ALL_THE_WAY {
                return Some(repair);
            }
            if reach >= reach_needed {
                best = Some(repair);
                // A later repair must do better, and not just as well.
                reach_needed = reach + 1;
            }
        }

        // At the end of the text several closers may be missing, so that no one of them is enough.
        // The last that is expected is taken: the first may be a `;` that closes nothing.
        if best.is_none() && tokens_left == 0 {
            let closer = stuck
                .expected
                .iter()
                .rfind(|terminal| is_closer(terminal))?;
            return Some(Repair::insert(stuck.index, closer));
        }
        best
    }

    /// The repairs that are worth trying, the likeliest first.
    fn candidates(&self, stuck: &Stuck) -> Vec<Repair> {
        let at = stuck.index;
        let mut repairs = Vec::new();

        // In `whlie (a)` the misspelt word passes for a name, and the parser sticks one later.
        for index in at.saturating_sub(1)..=at {
            if let Some(keyword) = self.keyword_like(index) {
                repairs.push(Repair::replace(index, keyword));
            }
        }
        if self.text_of(at) == "=" && stuck.expected.iter().any(|terminal| terminal == "==") {
            repairs.push(Repair::replace(at, "=="));
        }

        for terminal in &stuck.expected {
            repairs.push(Repair::insert(at, terminal));
        }
        if at < self.tokens.len() {
            repairs.push(Repair::delete(at));
            for terminal in &stuck.expected {
                repairs.push(Repair::replace(at, terminal));
            }
        }
        repairs
    }

    /// Tries a repair on the tokens before `horizon`, and gives the index at which the parser
    /// sticks then, as it was before the repair.
    fn reach(&mut self, repair: &Repair, horizon: usize) -> usize {
        let mut trial = self.tokens[..horizon].to_vec();
        // `splice` replaces a range with a list of items. An `Option` is a list of one or none.
        trial.splice(repair.remove.clone(), self.inserted(repair));
        let trial_length = trial.len();

        let Attempt::Stuck(stuck) = self.attempt(trial.into_iter()) else {
            return ALL_THE_WAY;
        };
        // Running out of tokens is no fault of the repair if the trial was cut short.
        if stuck.index == trial_length && horizon < self.tokens.len() {
            return ALL_THE_WAY;
        }
        // The repair has shifted the indices, but not the distance from the end.
        let unread = trial_length - stuck.index;
        horizon.saturating_sub(unread)
    }

    /// Makes a repair for good, and notes the tokens that it casts doubt on.
    fn apply(&mut self, repair: Repair) {
        // Where a closer was merely left out, the tokens on both sides are as good as any.
        if !repair.only_adds_closer() {
            let at = repair.remove.start;
            for index in at.saturating_sub(1)..=at {
                if let Some(lexeme) = self.tokens.get(index) {
                    self.doubtful.push(lexeme.span);
                }
            }
        }

        let inserted = self.inserted(&repair);
        if let Some(lexeme) = inserted {
            self.doubtful.push(lexeme.span);
        }
        self.tokens.splice(repair.remove, inserted);
    }

    /// The token that a repair puts in. It is not in the text, so its span is empty.
    fn inserted(&self, repair: &Repair) -> Option<Lexeme<T>> {
        // Any number will do for `Number`, and the word `Name` is itself a name.
        let token = match repair.insert.as_deref()? {
            "Number" => T::spelled("1")?,
            terminal => T::spelled(terminal)?,
        };
        let place = self.span_of(repair.remove.start).start();
        let span = Span::from(place..place);
        Some(Lexeme { token, span })
    }

    fn explain(&self, stuck: &Stuck, repair: Option<&Repair>) -> Diagnostic {
        let at = stuck.index;
        let before = if at > 0 { self.text_of(at - 1) } else { "" };
        let error = SyntaxError {
            span: self.span_of(at),
            around: [before, self.text_of(at), self.text_of(at + 1)],
            is_at_end: at == self.tokens.len(),
            expected: &stuck.expected,
            cause: self.cause(at, repair),
        };
        error.to_diagnostic::<T>()
    }

    /// What the repair of an error at `at` says that the user did wrong.
    fn cause<'r>(&self, at: usize, repair: Option<&'r Repair>) -> Cause<'r> {
        let Some(repair) = repair else {
            return Cause::Unknown;
        };
        let Some(terminal) = repair.insert.as_deref() else {
            return Cause::Unknown;
        };

        let replaces = !repair.remove.is_empty();
        if replaces && self.keyword_like(repair.remove.start) == Some(terminal) {
            Cause::Misspelt {
                word: self.span_of(repair.remove.start),
                keyword: terminal,
            }
        } else if repair.only_adds_closer() && at > 0 {
            Cause::MissingCloser {
                place: self.span_of(at - 1).after(),
                closer: terminal,
            }
        } else if replaces && self.text_of(at) == "=" && terminal == "==" {
            Cause::AssignmentForComparison
        } else {
            Cause::Unknown
        }
    }

    /// Whether the scanner has already reported the text just before a token, or before the end.
    fn follows_mistake(&self, index: usize, diagnostics: &Diagnostics) -> bool {
        let mut gap = 0..self.span_of(index).start();
        if index > 0 {
            gap.start = self.span_of(index - 1).end();
        }
        // A comment that is never closed is reported at the very end of the text.
        if index == self.tokens.len() {
            gap.end += 1;
        }
        diagnostics.has_error_within(gap)
    }

    /// The keyword that a token is a misspelling of.
    fn keyword_like(&self, index: usize) -> Option<&'static str> {
        let token = self.tokens.get(index)?.token;
        // Each language has its own token for names. Scanning any name tells which it is.
        let name_token = T::spelled("name");
        if name_token != Some(token) {
            return None;
        }
        hints::closest(self.text_of(index), T::KEYWORDS.iter().copied())
    }

    /// Past the last token, this is the end of the text.
    fn span_of(&self, index: usize) -> Span {
        match self.tokens.get(index) {
            Some(lexeme) => lexeme.span,
            None => self.source.end(),
        }
    }

    fn text_of(&self, index: usize) -> &str {
        self.source.slice(self.span_of(index))
    }
}

/// `terminals` are as LALRPOP gives them, with quotes.
fn stuck_at<Tree>(index: usize, terminals: &[String]) -> Attempt<Tree> {
    let mut expected = Vec::new();
    for terminal in terminals {
        expected.push(terminal.trim_matches('"').to_owned());
    }

    // A closer is what people most often leave out, so those go first.
    expected.sort_by_key(|terminal| {
        let rank = CLOSERS.iter().position(|closer| closer == terminal);
        rank.unwrap_or(CLOSERS.len())
    });
    Attempt::Stuck(Stuck { index, expected })
}

/// Hands tokens to a parser, and counts how many it took.
struct CountingFeed<I> {
    tokens: I,
    taken: usize,
}

impl<T, I: Iterator<Item = Lexeme<T>>> Iterator for CountingFeed<I> {
    type Item = (usize, T, usize);

    fn next(&mut self) -> Option<Self::Item> {
        let Lexeme { token, span } = self.tokens.next()?;
        self.taken += 1;
        Some((span.start(), token, span.end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::lance::{self, Dialect};

    #[test]
    fn the_example_at_the_top_is_repaired() {
        let source = Source::new("", "a = 1 write(a);").unwrap();
        let mut diagnostics = Diagnostics::default();
        let recovered = lance::parse(&source, Dialect::Extended, &mut diagnostics).unwrap();
        assert_eq!(recovered.tree.len(), 2);

        let errors = diagnostics.into_sorted();
        assert_eq!(errors.len(), 1);
        assert_eq!(errors[0].message(), "expected `;`, found `write`");
    }
}
