//! Parses with a generated parser, and recovers from syntax errors without any help from the grammar.
//!
//! At an error it tries small repairs to the tokens, such as inserting a `;`, and keeps the one with which the parser
//! gets furthest. That repair explains the error, and lets parsing go on to later ones. A new rule in a grammar
//! therefore gets good errors for nothing.

use std::ops::Range;

use lalrpop_util::ParseError;

use super::scanner::{Lexeme, Vocabulary, scan};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// How far past an error a repair is tried.
const LOOKAHEAD: usize = 20;
/// A repair is believed if this many more tokens can be read.
const CONVINCING_PROGRESS: usize = 3;
/// Each trial parses from the start, so the total is capped to keep a large, broken file quick.
const TOKEN_BUDGET: usize = 4_000_000;
const CLOSERS: [&str; 8] = [";", ")", "]", "}", ",", "then", "do", "end"];

/// Tokens in the form that a LALRPOP parser takes.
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
        self.doubtful
            .iter()
            .all(|doubt| !(span.start()..=span.end()).contains(&doubt.start()))
    }
}

/// `parser` gives a tree, and what the grammar's actions found wrong on the way. This gives `None` if the errors were
/// beyond repair.
pub fn parse<T: Vocabulary, Tree>(
    source: &Source,
    diagnostics: &mut Diagnostics,
    parser: impl Fn(Feed<'_, T>) -> (ParseResult<Tree, T>, Vec<Diagnostic>),
) -> Option<Recovered<Tree>> {
    let mut recovery = Recovery {
        source,
        parser,
        tokens: Vec::new(),
        budget: TOKEN_BUDGET,
        doubtful: Vec::new(),
        findings: Vec::new(),
    };
    // Most files are right, and for those the tokens are never stored.
    let mut attempt = recovery.attempt(scan(source, diagnostics));
    diagnostics.extend(recovery.findings.drain(..));
    let mut is_complete = true;
    if let Attempt::Stuck(stuck) = &attempt {
        // The scanner stops once there are too many errors, so the tokens could not be had again.
        if diagnostics.is_full() {
            return None;
        }
        let most = stuck.index + TOKEN_BUDGET;
        recovery.tokens = scan(source, diagnostics).take(most).collect();
        is_complete = recovery.tokens.len() < most;
    }
    let mut quiet_until = 0;
    loop {
        let stuck = match attempt {
            Attempt::Parsed(tree) => {
                let recovered = Recovered {
                    tree,
                    doubtful: recovery.doubtful,
                };
                diagnostics.extend(
                    recovery
                        .findings
                        .into_iter()
                        .filter(|finding| recovered.is_sound(finding.span())),
                );
                return Some(recovered);
            }
            Attempt::Refused(error) => {
                diagnostics.report(error);
                return None;
            }
            Attempt::Stuck(stuck) => stuck,
        };
        let repair = recovery.best_repair(&stuck);
        if stuck.index >= quiet_until && !recovery.follows_mistake(stuck.index, diagnostics) {
            diagnostics.report(recovery.explain(&stuck, repair.as_ref()));
        }
        // With no convincing repair, tokens are dropped one by one, and the errors on the way are all one mistake.
        let at_end = stuck.index == recovery.tokens.len();
        quiet_until = if repair.is_none() || at_end {
            stuck.index + CONVINCING_PROGRESS
        } else {
            0
        };
        let skip = (!at_end).then(|| Repair {
            remove: stuck.index..stuck.index + 1,
            insert: None,
        });
        recovery.apply(
            repair
                .or(skip)
                .filter(|_| is_complete && recovery.budget > 0 && !diagnostics.is_full())?,
        );
        attempt = recovery.attempt(recovery.tokens.clone().into_iter());
    }
}

enum Attempt<Tree> {
    Parsed(Tree),
    Stuck(Stuck),
    /// An action of the grammar ended the parse.
    Refused(Diagnostic),
}

struct Stuck {
    /// The first token that cannot continue the program, or the number of tokens if the text ends too soon.
    index: usize,
    /// The terminals that could: literal ones by their spelling, and others, such as `Name`, by a capitalised word.
    expected: Vec<String>,
}

/// Takes some tokens out, and perhaps puts a terminal in their place.
struct Repair {
    remove: Range<usize>,
    insert: Option<String>,
}

struct Recovery<'a, T, P> {
    source: &'a Source,
    parser: P,
    tokens: Vec<Lexeme<T>>,
    budget: usize,
    doubtful: Vec<Span>,
    /// What the grammar's actions found in the latest attempt.
    findings: Vec<Diagnostic>,
}

impl<T: Vocabulary, Tree, P: Fn(Feed<'_, T>) -> (ParseResult<Tree, T>, Vec<Diagnostic>)>
    Recovery<'_, T, P>
{
    fn attempt(&mut self, tokens: impl Iterator<Item = Lexeme<T>>) -> Attempt<Tree> {
        let mut taken = 0;
        let mut feed = tokens
            .inspect(|_| taken += 1)
            .map(|lexeme| (lexeme.span.start(), lexeme.token, lexeme.span.end()));
        let result;
        (result, self.findings) = (self.parser)(&mut feed);
        drop(feed);
        self.budget = self.budget.saturating_sub(taken + LOOKAHEAD);
        let (index, expected) = match result {
            Ok(tree) => return Attempt::Parsed(tree),
            Err(ParseError::User { error }) => return Attempt::Refused(error),
            Err(ParseError::UnrecognizedEof { expected, .. }) => (taken, expected),
            Err(ParseError::UnrecognizedToken { expected, .. }) => (taken - 1, expected),
            Err(ParseError::ExtraToken { .. } | ParseError::InvalidToken { .. }) => {
                (taken - 1, Vec::new())
            }
        };
        let mut expected: Vec<String> = expected
            .iter()
            .map(|terminal| terminal.trim_matches('"').to_owned())
            .collect();
        expected.sort_by_key(|terminal| {
            CLOSERS
                .iter()
                .position(|closer| closer == terminal)
                .unwrap_or(CLOSERS.len())
        });
        Attempt::Stuck(Stuck { index, expected })
    }

    /// Of the convincing repairs that get equally far, the first is the likeliest.
    fn best_repair(&mut self, stuck: &Stuck) -> Option<Repair> {
        let at = stuck.index;
        let put = |remove: Range<usize>, terminal: &str| Repair {
            remove,
            insert: Some(terminal.to_owned()),
        };
        let misspelt = (at.saturating_sub(1)..=at)
            .filter_map(|index| Some(put(index..index + 1, self.keyword_like(index)?)));
        let mut repairs: Vec<Repair> = misspelt.collect();
        if self.source.slice(self.span_of(at)) == "="
            && stuck.expected.iter().any(|terminal| terminal == "==")
        {
            repairs.push(put(at..at + 1, "=="));
        }
        repairs.extend(stuck.expected.iter().map(|terminal| put(at..at, terminal)));
        if at < self.tokens.len() {
            repairs.push(Repair {
                remove: at..at + 1,
                insert: None,
            });
            repairs.extend(
                stuck
                    .expected
                    .iter()
                    .map(|terminal| put(at..at + 1, terminal)),
            );
        }
        let horizon = (at + LOOKAHEAD).min(self.tokens.len());
        let mut best = (
            (at + CONVINCING_PROGRESS).min(self.tokens.len().max(at + 1)) - 1,
            None,
        );
        for repair in repairs {
            let reach = if self.budget > 0 && best.0 < usize::MAX {
                self.reach(&repair, horizon)
            } else {
                0
            };
            if reach > best.0 {
                best = (reach, Some(repair));
            }
        }
        // At the end of the text, several closers may be missing in a row.
        let closer = stuck
            .expected
            .iter()
            .rfind(|terminal| CLOSERS.contains(&terminal.as_str()));
        best.1.or_else(|| {
            closer
                .filter(|_| at == self.tokens.len())
                .map(|closer| put(at..at, closer))
        })
    }

    /// The index of the token at which the parser sticks after a repair, or the maximum if it reaches the horizon.
    fn reach(&mut self, repair: &Repair, horizon: usize) -> usize {
        let inserted = self.inserted(repair);
        let mut trial = self.tokens[..horizon].to_vec();
        trial.splice(repair.remove.clone(), inserted);
        let length = trial.len();
        match self.attempt(trial.into_iter()) {
            Attempt::Stuck(stuck) if stuck.index < length || horizon == self.tokens.len() => {
                (stuck.index + horizon).saturating_sub(length)
            }
            _ => usize::MAX,
        }
    }

    fn inserted(&self, repair: &Repair) -> Option<Lexeme<T>> {
        let terminal = repair.insert.as_deref()?;
        let token = T::spelled(if terminal == "Number" { "1" } else { terminal })?;
        let place = self.span_of(repair.remove.start).start();
        Some(Lexeme {
            token,
            span: Span::from(place..place),
        })
    }

    fn apply(&mut self, repair: Repair) {
        // Where a closer was merely left out, the tokens on both sides are as good as any.
        if !repair.remove.is_empty()
            || !repair
                .insert
                .as_deref()
                .is_some_and(|terminal| CLOSERS.contains(&terminal))
        {
            let around = repair.remove.start.saturating_sub(1)..repair.remove.start + 1;
            self.doubtful.extend(
                around
                    .filter_map(|index| self.tokens.get(index))
                    .map(|lexeme| lexeme.span),
            );
        }
        let inserted = self.inserted(&repair);
        self.doubtful.extend(inserted.map(|lexeme| lexeme.span));
        self.tokens.splice(repair.remove, inserted);
    }

    fn explain(&self, stuck: &Stuck, repair: Option<&Repair>) -> Diagnostic {
        let (span, previous) = (
            self.span_of(stuck.index),
            stuck.index.checked_sub(1).map(|index| self.span_of(index)),
        );
        let (found, before) = (
            self.source.slice(span),
            previous.map_or("", |span| self.source.slice(span)),
        );
        let found_text = if stuck.index < self.tokens.len() {
            hints::quoted(found)
        } else {
            "the end of the file".to_owned()
        };
        let error = |expected: String| {
            Diagnostic::error(span, format!("expected {expected}, found {found_text}"))
        };
        let general = error(summary::<T>(&stuck.expected));
        if let Some(advice) = T::advice([
            before,
            found,
            self.source.slice(self.span_of(stuck.index + 1)),
        ]) {
            return general.with_help(advice);
        }
        match (repair, previous) {
            (
                Some(Repair {
                    remove,
                    insert: Some(keyword),
                }),
                _,
            ) if !remove.is_empty() && self.keyword_like(remove.start) == Some(keyword) => {
                let word = self.span_of(remove.start);
                let error = if word == span {
                    general
                } else {
                    general.with_related(word, "this is read as a name")
                };
                error.with_help(format!("did you mean `{keyword}`?"))
            }
            (
                Some(Repair {
                    remove,
                    insert: Some(closer),
                }),
                Some(previous),
            ) if remove.is_empty() && CLOSERS.contains(&closer.as_str()) => error(describe(closer))
                .with_related(previous.after(), format!("`{closer}` may be missing here")),
            (
                Some(Repair {
                    remove,
                    insert: Some(terminal),
                }),
                _,
            ) if (found, terminal.as_str()) == ("=", "==") && !remove.is_empty() => {
                general.with_help("to compare two values, write `==`")
            }
            _ if T::KEYWORDS
                .iter()
                .any(|keyword| T::spelled(keyword) == T::spelled(found))
                && summary::<T>(&stuck.expected) == "a name" =>
            {
                general.with_help(format!("`{found}` is a keyword, so it cannot be a name"))
            }
            _ => general,
        }
    }

    /// Whether the scanner has already reported the text just before a token, or before the end.
    fn follows_mistake(&self, index: usize, diagnostics: &Diagnostics) -> bool {
        let gap_start = index
            .checked_sub(1)
            .map_or(0, |previous| self.span_of(previous).end());
        let gap_end = self.span_of(index).start() + usize::from(index == self.tokens.len());
        diagnostics.has_error_within(gap_start..gap_end)
    }

    /// The keyword that a token is a misspelling of.
    fn keyword_like(&self, index: usize) -> Option<&'static str> {
        let lexeme = self
            .tokens
            .get(index)
            .filter(|lexeme| Some(lexeme.token) == T::spelled("name"))?;
        hints::closest(self.source.slice(lexeme.span), T::KEYWORDS.iter().copied())
    }

    fn span_of(&self, index: usize) -> Span {
        self.tokens
            .get(index)
            .map_or(self.source.end(), |lexeme| lexeme.span)
    }
}

fn summary<T: Vocabulary>(expected: &[String]) -> String {
    let group = T::SUMMARIES
        .iter()
        .find(|(marker, _)| expected.iter().any(|terminal| terminal == marker));
    // A keyword that is allowed where a name is, and starts no group, is just one more name.
    let is_name = |terminal: &str| {
        T::KEYWORDS.contains(&terminal) && expected.iter().any(|other| other == "Name")
    };
    let is_listed = |terminal: &str| match group {
        Some(&(_, "a statement")) => ["}", "end", "until"].contains(&terminal),
        Some(_) => CLOSERS.contains(&terminal),
        None => !is_name(terminal),
    };
    let listed = expected.iter().filter(|terminal| is_listed(terminal));
    let mut choices: Vec<String> = group.iter().map(|(_, text)| (*text).to_owned()).collect();
    choices.extend(listed.map(|terminal| describe(terminal)));
    if choices.is_empty() {
        "the end of the file".to_owned()
    } else {
        hints::one_of(&choices)
    }
}

fn describe(terminal: &str) -> String {
    if terminal.starts_with(char::is_uppercase) {
        format!("a {}", terminal.to_lowercase())
    } else {
        format!("`{terminal}`")
    }
}
