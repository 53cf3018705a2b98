//! Splits a text into tokens, for any language whose tokens derive [`Logos`].

use std::fmt::Debug;

use logos::{Lexer, Logos};

use super::habits::Habit;
use crate::source::{Diagnostic, Diagnostics, Listing, Source, Span, hints};

/// The tokens of a language, and the wording that its errors need.
pub trait Vocabulary:
    for<'s> Logos<'s, Source = str, Extras = (), Error = ()> + Copy + Eq + Debug
{
    /// Short ways to say what a parser expects. With `("if", "a statement")`, wherever `if` could
    /// come, an error says "a statement" and lists only the closing punctuation beside that.
    const SUMMARIES: &[(&str, &str)];
    const KEYWORDS: &[&str];
    /// What opens and closes a group of statements.
    const BLOCKS: &[(&str, &str)];
    /// What opens and closes a comment.
    const COMMENTS: &[(&str, &str)];
    /// What students write because other languages have it.
    const HABITS: &[Habit];
    /// Any token that is in no rule of the grammar. It stands for text that is no token at all.
    const STRAY: Self;
    /// The name of the token at the end of the file, if the course has one.
    const END: Option<&str> = None;

    /// The error for a token that stands for a mistake, such as a comment that is never closed.
    fn mistake(self, span: Span) -> Option<Diagnostic>;

    /// The token's name in `--emit tokens`.
    fn name(self) -> String {
        format!("{self:?}")
    }

    /// The token that a text is, if it is exactly one.
    fn spelled(text: &str) -> Option<Self> {
        let mut lexer = Self::lexer(text);
        let token = lexer.next()?.ok()?;
        if lexer.remainder().is_empty() {
            Some(token)
        } else {
            None
        }
    }
}

/// A token, and where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme<T> {
    pub token: T,
    pub span: Span,
}

/// The tokens of a source, made as they are asked for. Text that is no token is reported and left
/// out.
pub fn scan<'a, T: Vocabulary>(
    source: &'a Source,
    diagnostics: &'a mut Diagnostics,
) -> impl Iterator<Item = Lexeme<T>> {
    let mut lexer = T::lexer(source.text());
    std::iter::from_fn(move || next_lexeme(&mut lexer, diagnostics))
}

/// Gives `None` at the end of the text, or once there are too many errors.
#[inline]
fn next_lexeme<T: Vocabulary>(
    lexer: &mut Lexer<'_, T>,
    diagnostics: &mut Diagnostics,
) -> Option<Lexeme<T>> {
    while !diagnostics.is_full() {
        let result = lexer.next()?;
        let span = Span::from(lexer.span());

        if let Ok(token) = result {
            match token.mistake(span) {
                Some(error) => diagnostics.report(error),
                None => return Some(Lexeme { token, span }),
            }
        } else {
            let character = lexer.source()[span.start()..].chars().next()?;
            diagnostics.report(hints::stray_character(character, span.start()));
        }
    }
    None
}

/// A line for each token: where it is, its kind and its text.
pub fn print_tokens<T: Vocabulary>(source: &Source, diagnostics: &mut Diagnostics) -> Listing {
    let mut listing = Listing::default();

    // Counting on from the last token is quicker than finding each position afresh.
    let mut line = 1;
    let mut column = 1;
    let mut counted_to = 0;
    for Lexeme { token, span } in scan::<T>(source, diagnostics) {
        for character in source.text()[counted_to..span.start()].chars() {
            if character == '\n' {
                line += 1;
                column = 1;
            } else {
                column += 1;
            }
        }
        counted_to = span.start();

        let position = format!("{line}:{column}");
        let name = token.name();
        let text = source.slice(span);
        listing.line(span, format_args!("{position:7} {name:16} {text}"));
    }

    if let Some(name) = T::END {
        let end = source.position(source.end());
        let position = format!("{}:{}", end.line, end.column);
        listing.line(source.end(), format_args!("{position:7} {name}"));
    }
    listing
}

/// The error for a `{` comment or a `'` string that is never closed, in While or uPascal.
pub fn unclosed(span: Span, what: &str, closer: &str) -> Diagnostic {
    let opener = Span::from(span.start()..span.start() + 1);
    let help = if closer == "'" {
        format!("end it with `{closer}` on the same line")
    } else {
        format!("end it with `{closer}`")
    };
    Diagnostic::error(opener, format!("this {what} is never closed")).with_help(help)
}

/// What is between the quotes of such a string, with each `''` as one quote.
pub fn unquoted(token: &str) -> String {
    // A string that error recovery put in has no text, not even quotes.
    let inside = token.get(1..token.len().saturating_sub(1));
    inside.unwrap_or_default().replace("''", "'")
}
