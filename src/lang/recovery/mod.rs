//! Runs a generated parser, and recovers from syntax errors without any help from the grammar.
//!
//! When the parser sticks, this tries small repairs to the text. It parses again with each, and
//! keeps the one with which the parser gets furthest. That is a form of Burke and Fisher's error
//! repair. In `a = 1 write(a);` the parser sticks at `write`, and these are some of the repairs:
//!
//! | Repair                   | Text               | The parser sticks at |
//! | ------------------------ | ------------------ | -------------------- |
//! | insert `+`               | `a = 1 + write(a);`| `write`              |
//! | insert `;`               | `a = 1; write(a);` | nowhere              |
//! | delete `write`           | `a = 1 (a);`       | `(`                  |
//! | replace `write` with `+` | `a = 1 + (a);`     | nowhere              |
//!
//! Of those that get equally far, the first wins. Each repair comes with the error that explains
//! it, here "expected `;`, found `write`". That is reported, the repair is kept, and parsing starts
//! again, to find any later errors.
//!
//! | File | Job |
//! | --- | --- |
//! | `draft` | The text with its repairs so far |
//! | `site` | The place where the parser stuck, and the plain wording of that |
//! | `search` | Tries the repairs in order, and chooses one |
//! | `slips`, `characters`, `blocks`, `../habits` | Each proposes repairs of one kind |

mod blocks;
mod characters;
mod draft;
mod search;
mod site;
mod slips;

use std::cell::OnceCell;

use lalrpop_util::ParseError;

use self::draft::Draft;
use self::site::Site;
use super::habits::Words;
use super::scanner::Vocabulary;
use crate::source::{Diagnostic, Diagnostics, Edit, Source, Span};

/// Each trial parses from the start, so the total is capped to keep a large, broken file quick.
const BUDGET_IN_BYTES: usize = 30_000_000;
/// Repairs whose errors are not shown count too, so that no text can keep the repairs going.
const MOST_REPAIRS: usize = 300;
/// Of a longer text, only the first error is reported.
const LONGEST_REPAIRED: usize = 1 << 20;
/// An error within so many tokens of a guess is likely to be the guess's fault.
const TOKENS_OF_AN_ECHO: usize = 12;

/// Tokens in the form that a LALRPOP parser takes: the start, the token and the end.
pub type Feed<'a, T> = &'a mut dyn Iterator<Item = (usize, T, usize)>;
pub type ParseResult<Tree, T> = Result<Tree, ParseError<usize, T, Diagnostic>>;
type Parser<'a, T, Tree> = &'a dyn Fn(Feed<'_, T>) -> (ParseResult<Tree, T>, Vec<Diagnostic>);

/// A tree, perhaps of a repaired text. Its spans are those of the user's text, so a token that a
/// repair put in has an empty one.
pub struct Recovered<Tree> {
    pub tree: Tree,
    /// The tokens that a repair touched. Further complaints about them would mislead.
    pub doubtful: Vec<Span>,
    /// The offset of the first repair that is only a guess. It may have lost a declaration or
    /// moved the end of a scope, so nothing that follows can be judged.
    first_guess: usize,
}

impl<Tree> Recovered<Tree> {
    /// Whether a complaint about this place is the user's own fault, and not a repair's.
    pub fn is_sound(&self, span: Span) -> bool {
        // The end is included, since an inserted token has no width and may stand just there.
        let place = span.start()..=span.end();
        let has_doubt = |doubt: &Span| place.contains(&doubt.start());
        span.start() < self.first_guess && !self.doubtful.iter().any(has_doubt)
    }

    /// Reports those of some findings about the tree that are sound.
    pub fn report(&self, findings: Vec<Diagnostic>, diagnostics: &mut Diagnostics) {
        for finding in findings {
            if self.is_sound(finding.span()) {
                diagnostics.report(finding);
            }
        }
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
        words: OnceCell::new(),
        draft: Draft::of(source),
        budget: BUDGET_IN_BYTES,
        errors: Vec::new(),
        first_guess: usize::MAX,
        quiet_until: 0,
    };
    let (tree, findings) = recovery.run();

    let verdict = Recovered {
        tree: (),
        doubtful: recovery.draft.doubtful_tokens::<T>(),
        first_guess: recovery.first_guess,
    };
    verdict.report(findings, diagnostics);
    for reported in recovery.errors {
        diagnostics.report(reported.error);
    }
    Some(Recovered {
        tree: tree?,
        doubtful: verdict.doubtful,
        first_guess: verdict.first_guess,
    })
}

/// How one run of the parser ended.
enum Attempt<Tree> {
    Parsed(Tree),
    Stuck(Stuck),
    /// An action of the grammar ended the parse, as it does when the text nests too deeply.
    Refused(Diagnostic),
}

struct Stuck {
    /// The first token that cannot continue the program, or the end of the text.
    span: Span,
    /// The terminals that could, as LALRPOP gives them.
    expected: Vec<String>,
}

/// A change to the text, and the error that it stands for.
struct Repair {
    edits: Vec<Edit>,
    /// It has the edits as its fix, unless they are only a guess.
    error: Diagnostic,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Slip,
    /// It opens or closes a block.
    Block,
    Habit,
    /// A habit that shows in several places, and yet is one mistake. It has the habit's message.
    WideHabit(&'static str),
}

impl Repair {
    /// One that lets the parser go on, but may not be what the user meant.
    fn guess(edits: Vec<Edit>, error: Diagnostic) -> Self {
        Self {
            edits,
            error,
            kind: Kind::Slip,
        }
    }

    /// One that is offered to the user.
    fn sure(edits: Vec<Edit>, error: Diagnostic) -> Self {
        let error = error.with_fix(&edits);
        Self::guess(edits, error)
    }

    fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    fn is_guess(&self) -> bool {
        self.error.fix().is_none()
    }
}

struct Recovery<'a, T, Tree> {
    source: &'a Source,
    parser: Parser<'a, T, Tree>,
    /// The text as other languages would read it. Only a file with an error needs that.
    words: OnceCell<Words<'a>>,
    draft: Draft<'a>,
    /// How many more bytes may be parsed, over all attempts.
    budget: usize,
    /// The repairs whose errors will be shown.
    errors: Vec<Repair>,
    first_guess: usize,
    /// An error before this offset is an echo of the last one.
    quiet_until: usize,
}

impl<'a, T: Vocabulary, Tree> Recovery<'a, T, Tree> {
    /// Parses and repairs by turns, until the whole text parses or no repair helps. Gives the tree
    /// and the findings of the last attempt.
    fn run(&mut self) -> (Option<Tree>, Vec<Diagnostic>) {
        let mut repair_count = 0;
        loop {
            let (attempt, mut findings) = self.attempt(&self.draft);
            match attempt {
                Attempt::Parsed(tree) => return (Some(tree), findings),
                Attempt::Refused(error) => {
                    findings.push(error);
                    return (None, findings);
                }
                Attempt::Stuck(stuck) => {
                    repair_count += 1;
                    if !self.mend(&stuck) || repair_count == MOST_REPAIRS {
                        return (None, findings);
                    }
                }
            }
        }
    }

    /// Notes an error and repairs it. Gives whether it is worth going on.
    fn mend(&mut self, stuck: &Stuck) -> bool {
        // A token of no width is one that a repair put in, so the user is not to blame for it.
        if stuck.span.range().is_empty() && stuck.span != self.source.end() {
            return false;
        }
        if self.source.text().len() > LONGEST_REPAIRED {
            let error = Site::<T>::alone(self.source, stuck).error();
            self.errors.push(Repair::guess(Vec::new(), error));
            return false;
        }

        let site = Site::new(self.source, self.draft.lexemes().collect(), stuck);
        self.spend(self.source.text().len());
        let mut repair = self.best_repair(&site);
        repair.error = repair.error.noticed_at(stuck.span);
        let mended = self.draft.with(&repair.edits);
        let can_go_on = !repair.edits.is_empty() && self.budget > 0;

        self.note(repair, &site);
        match mended {
            Some(draft) => self.draft = draft,
            None => return false,
        }
        can_go_on && self.errors.len() <= Diagnostics::MOST_SHOWN
    }

    /// Keeps the error of a repair, unless it only follows from an earlier one.
    fn note(&mut self, repair: Repair, site: &Site<T>) {
        let has_guessed = self.first_guess != usize::MAX;
        // A guess may have lost a bracket, and that shows only much later.
        let is_of_block = repair.kind == Kind::Block;
        let may_be_lost_bracket = has_guessed && (is_of_block || site.is_at_end());
        let is_echo = site.span().start() < self.quiet_until || may_be_lost_bracket;

        // Even a sure repair of a block changes what is in scope.
        if repair.is_guess() || is_of_block || is_echo {
            let starts = repair.edits.iter().map(|edit| edit.span.start());
            let start = starts.min().unwrap_or(site.span().start());
            self.first_guess = self.first_guess.min(start);
        }
        // What a habit leaves out is well known, so the parser is soon on firm ground again.
        if is_echo || (repair.is_guess() && repair.kind == Kind::Slip) {
            self.quiet_until = site.span_of(site.at + TOKENS_OF_AN_ECHO).start();
        }
        if !is_echo {
            self.add_error(repair);
        }
    }

    fn add_error(&mut self, repair: Repair) {
        let is_wide = matches!(repair.kind, Kind::WideHabit(_));
        let mut earlier_ones = self.errors.iter_mut();
        match earlier_ones.find(|earlier| is_wide && earlier.kind == repair.kind) {
            Some(earlier) if earlier.is_guess() || repair.is_guess() => {}
            Some(earlier) => earlier.error = earlier.error.clone().with_fix(&repair.edits),
            None => self.errors.push(repair),
        }
    }

    /// Runs the parser once, from the start. Gives its findings too.
    fn attempt(&self, draft: &Draft<'_>) -> (Attempt<Tree>, Vec<Diagnostic>) {
        let lexemes = draft.lexemes::<T>();
        let mut feed = lexemes.map(|each| (each.span.start(), each.token, each.span.end()));
        let (result, findings) = (self.parser)(&mut feed);

        let stuck = |span, expected| Attempt::Stuck(Stuck { span, expected });
        let attempt = match result {
            Ok(tree) => Attempt::Parsed(tree),
            Err(ParseError::User { error }) => Attempt::Refused(error),
            Err(ParseError::UnrecognizedEof { expected, .. }) => stuck(self.source.end(), expected),
            Err(ParseError::UnrecognizedToken { token, expected }) => {
                stuck(Span::from(token.0..token.2), expected)
            }
            Err(ParseError::ExtraToken { token }) => {
                stuck(Span::from(token.0..token.2), Vec::new())
            }
            Err(ParseError::InvalidToken { .. }) => unreachable!("only LALRPOP's scanner says so"),
        };
        (attempt, findings)
    }

    fn spend(&mut self, bytes: usize) {
        self.budget = self.budget.saturating_sub(bytes);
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
        assert_eq!(errors[0].fix().unwrap().apply(&source), "a = 1; write(a);");
    }
}
