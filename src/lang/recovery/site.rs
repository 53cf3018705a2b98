//! The place where the parser stuck, and the plain wording of that: what was expected, and what
//! was found.

use super::{Stuck, characters};
use crate::lang::scanner::{Lexeme, Vocabulary};
use crate::source::{Diagnostic, Source, Span, hints};

/// The terminals that end or divide a construct, with the likeliest to be left out first.
const CLOSERS: [&str; 8] = [";", ")", "]", "}", ",", "then", "do", "end"];

pub fn is_closer(terminal: &str) -> bool {
    CLOSERS.contains(&terminal)
}

pub struct Site<'a, T> {
    pub source: &'a Source,
    /// Those of the draft.
    pub tokens: Vec<Lexeme<T>>,
    /// The index of the first token that cannot continue the program, or the number of tokens if
    /// the text ends too soon.
    pub at: usize,
    /// The terminals that could, as [`terminals`] gives them.
    pub expected: Vec<String>,
}

impl<'a, T: Vocabulary> Site<'a, T> {
    pub fn new(source: &'a Source, tokens: Vec<Lexeme<T>>, stuck: &Stuck) -> Self {
        let is_culprit = |lexeme: &Lexeme<T>| lexeme.span == stuck.span;
        let at = match tokens.iter().position(is_culprit) {
            Some(index) if stuck.span != source.end() => index,
            _ => tokens.len(),
        };
        Self {
            source,
            tokens,
            at,
            expected: terminals(stuck),
        }
    }

    /// A site that knows only the token at which the parser stuck.
    pub fn alone(source: &'a Source, stuck: &Stuck) -> Self {
        let lexeme = Lexeme {
            token: T::spelled(source.slice(stuck.span)).unwrap_or(T::STRAY),
            span: stuck.span,
        };
        let is_at_end = stuck.span == source.end();
        let tokens = if is_at_end { vec![] } else { vec![lexeme] };
        Self::new(source, tokens, stuck)
    }

    pub fn span(&self) -> Span {
        self.span_of(self.at)
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.tokens.len()
    }

    /// Past the last token, this is the end of the text.
    pub fn span_of(&self, index: usize) -> Span {
        match self.tokens.get(index) {
            Some(lexeme) => lexeme.span,
            None => self.source.end(),
        }
    }

    pub fn text_of(&self, index: usize) -> &'a str {
        self.source.slice(self.span_of(index))
    }

    pub fn line_of(&self, index: usize) -> usize {
        self.source.line_number(self.span_of(index))
    }

    /// Whether a token is the one that is spelt so. This compares tokens and not texts, since a
    /// language may ignore the case of letters.
    pub fn is(&self, index: usize, spelling: &str) -> bool {
        let token = self.tokens.get(index).map(|lexeme| lexeme.token);
        token.is_some() && token == T::spelled(spelling)
    }

    pub fn is_name(&self, index: usize) -> bool {
        // Each language has its own token for names. Scanning any name tells which it is.
        self.is(index, "name")
    }

    /// Whether a token is the first of its line. The end of the text counts as one.
    pub fn starts_line(&self, index: usize) -> bool {
        index == 0 || index >= self.tokens.len() || self.line_of(index - 1) < self.line_of(index)
    }

    /// The empty span just after the token before this one.
    pub fn gap_before(&self, index: usize) -> Span {
        match index.checked_sub(1) {
            Some(previous) => self.span_of(previous).after(),
            None => Span::from(self.span_of(0).start()..self.span_of(0).start()),
        }
    }

    /// The error, when nothing is known of its cause.
    pub fn error(&self) -> Diagnostic {
        if let Some(error) = characters::mistake(self) {
            return error;
        }
        let expected = summary::<T>(&self.expected);
        let error = self.expecting(&expected);

        let is_keyword = T::KEYWORDS.iter().any(|keyword| self.is(self.at, keyword));
        if is_keyword && expected == "a name" {
            let found = self.text_of(self.at);
            return error.with_help(format!("`{found}` is a keyword, so choose another name"));
        }
        error
    }

    pub fn expecting(&self, expected: &str) -> Diagnostic {
        let found = if self.is_at_end() {
            "the end of the file".to_owned()
        } else {
            hints::quoted(self.text_of(self.at))
        };
        Diagnostic::error(self.span(), format!("expected {expected}, found {found}"))
    }

    /// An error whose cause is at or before the place where the parser stuck.
    ///
    /// The original tools name the line on which they stick, and courses' cases record that. So
    /// the caret stays on that line, unless the cause is too far back for that to be of any use.
    pub fn blame(&self, cause: Span, message: String, label: &str) -> Diagnostic {
        let is_on_line_before = self.at > 0
            && self.starts_line(self.at)
            && !self.is_at_end()
            && self.source.line_number(cause) == self.line_of(self.at - 1);
        if is_on_line_before {
            Diagnostic::error(self.span(), message).with_related(cause, label)
        } else {
            Diagnostic::error(cause, message)
        }
    }
}

/// What the parser expected, closers first. A terminal such as `while` or `+` is given by its
/// spelling, and one such as `Name` by a capitalised word.
pub fn terminals(stuck: &Stuck) -> Vec<String> {
    let mut expected = Vec::new();
    for terminal in &stuck.expected {
        expected.push(terminal.trim_matches('"').to_owned());
    }
    expected.sort_by_key(|terminal| {
        let rank = CLOSERS.iter().position(|closer| closer == terminal);
        rank.unwrap_or(CLOSERS.len())
    });
    expected
}

/// A short way to say what was expected, such as "an operator or `)`" for 19 terminals.
fn summary<T: Vocabulary>(expected: &[String]) -> String {
    let is_expected = |wanted: &str| expected.iter().any(|terminal| terminal == wanted);

    let mut choices = Vec::new();
    let group = T::SUMMARIES.iter().find(|(marker, _)| is_expected(marker));
    if let Some(&(_, wording)) = group {
        choices.push(wording.to_owned());
    }

    for terminal in expected {
        let terminal = terminal.as_str();
        let is_listed = match group {
            // `;` and `do` can start a statement, so only what ends a list of them is named.
            Some((_, "a statement")) => ["}", "end", "until"].contains(&terminal),
            Some(_) => is_closer(terminal),
            // A keyword that is allowed where a name is, and starts no group, is one more name.
            None => !(T::KEYWORDS.contains(&terminal) && is_expected("Name")),
        };
        if is_listed {
            choices.push(describe(terminal));
        }
    }

    if choices.is_empty() {
        "the end of the file".to_owned()
    } else {
        hints::one_of(&choices)
    }
}

/// "a name" for `Name`, and a terminal such as `;` in backquotes.
fn describe(terminal: &str) -> String {
    if terminal.starts_with(char::is_uppercase) {
        format!("a {}", terminal.to_lowercase())
    } else {
        format!("`{terminal}`")
    }
}
