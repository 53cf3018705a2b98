//! Words a syntax error: what was expected, what was found, and what the user may have meant.

use super::scanner::Vocabulary;
use crate::source::{Diagnostic, Span, hints};

/// The terminals that end or divide a construct, with the likeliest to be left out first.
pub const CLOSERS: [&str; 8] = [";", ")", "]", "}", ",", "then", "do", "end"];

pub fn is_closer(terminal: &str) -> bool {
    CLOSERS.contains(&terminal)
}

pub struct SyntaxError<'a> {
    /// The token at which the parser stuck, or the end of the text.
    pub span: Span,
    /// The texts of the token before that one, of that one, and of the next.
    pub around: [&'a str; 3],
    pub is_at_end: bool,
    /// The terminals that could have come there.
    pub expected: &'a [String],
    pub cause: Cause<'a>,
}

/// What went wrong, to judge by the repair that worked.
pub enum Cause<'a> {
    Misspelt {
        word: Span,
        keyword: &'a str,
    },
    MissingCloser {
        place: Span,
        closer: &'a str,
    },
    /// `=` was written for `==`.
    AssignmentForComparison,
    Unknown,
}

impl SyntaxError<'_> {
    pub fn to_diagnostic<T: Vocabulary>(&self) -> Diagnostic {
        let expected = summary::<T>(self.expected);
        let mut error = self.expecting(&expected);
        if let Some(advice) = T::advice(self.around) {
            return error.with_help(advice);
        }

        let found = self.found();
        match self.cause {
            Cause::Misspelt { word, keyword } => {
                if word != self.span {
                    error = error.with_related(word, "this is read as a name");
                }
                error.with_help(format!("did you mean `{keyword}`?"))
            }
            Cause::MissingCloser { place, closer } => self
                .expecting(&describe(closer))
                .with_related(place, format!("`{closer}` may be missing here")),
            Cause::AssignmentForComparison => error.with_help("to compare two values, write `==`"),
            Cause::Unknown if expected == "a name" && is_keyword::<T>(found) => {
                error.with_help(format!("`{found}` is a keyword, so it cannot be a name"))
            }
            Cause::Unknown => error,
        }
    }

    fn found(&self) -> &str {
        self.around[1]
    }

    fn expecting(&self, expected: &str) -> Diagnostic {
        let found = if self.is_at_end {
            "the end of the file".to_owned()
        } else {
            hints::quoted(self.found())
        };
        Diagnostic::error(self.span, format!("expected {expected}, found {found}"))
    }
}

/// This compares tokens and not texts, since a language may ignore the case of letters.
fn is_keyword<T: Vocabulary>(text: &str) -> bool {
    let token = T::spelled(text);
    T::KEYWORDS
        .iter()
        .any(|keyword| T::spelled(keyword) == token)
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
