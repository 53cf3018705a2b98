//! Splits a text into tokens, for any language whose tokens derive [`Logos`].

use std::fmt::Debug;

use logos::Logos;

use crate::source::{Diagnostic, Diagnostics, Listing, Source, Span, hints};

/// The tokens of a language, and the wording that its errors need.
pub trait Vocabulary:
    for<'s> Logos<'s, Source = str, Extras = (), Error = ()> + Copy + Eq + Debug
{
    /// If the grammar expects the first terminal here, the second text sums up all but the closing punctuation.
    const SUMMARIES: &[(&str, &str)];
    const KEYWORDS: &[&str];
    /// The name of the token at the end of the file, if the course has one.
    const END: Option<&str> = None;

    /// The error for a token that stands for a mistake, such as a comment that is never closed.
    fn mistake(self, span: Span) -> Option<Diagnostic>;

    /// Advice for a syntax error at the middle one of three tokens, from knowing what people tend to write.
    fn advice(around: [&str; 3]) -> Option<&'static str>;

    /// The token's name in `--emit tokens`.
    fn name(self) -> String {
        format!("{self:?}")
    }

    /// The token that a text is, if it is exactly one.
    fn spelled(text: &str) -> Option<Self> {
        let mut lexer = Self::lexer(text);
        lexer.next()?.ok().filter(|_| lexer.remainder().is_empty())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<T> {
    pub token: T,
    pub span: Span,
}

/// The tokens of a source, made as they are asked for. Text that is no token is reported and left out.
pub fn scan<'a, T: Vocabulary>(
    source: &'a Source,
    diagnostics: &'a mut Diagnostics,
) -> impl Iterator<Item = Lexeme<T>> {
    let mut lexer = T::lexer(source.text());
    std::iter::from_fn(move || {
        while !diagnostics.is_full() {
            let (result, span) = (lexer.next()?, Span::from(lexer.span()));
            match result.map(|token| (token, token.mistake(span))) {
                Ok((token, None)) => return Some(Lexeme { token, span }),
                Ok((_, Some(error))) => diagnostics.report(error),
                Err(()) => {
                    let character = source.text()[span.start()..].chars().next()?;
                    diagnostics.report(hints::stray_character(character, span.start()));
                    let meant =
                        hints::lookalike(character).and_then(|(_, plain)| T::spelled(plain));
                    if let Some(token) = meant.filter(|token| token.mistake(span).is_none()) {
                        return Some(Lexeme { token, span });
                    }
                }
            }
        }
        None
    })
}

/// A line for each token: where it is, its kind and its text.
pub fn print_tokens<T: Vocabulary>(source: &Source, diagnostics: &mut Diagnostics) -> Listing {
    let mut listing = Listing::default();
    let (mut line, mut column, mut counted_to) = (1, 1, 0);
    for Lexeme { token, span } in scan::<T>(source, diagnostics) {
        for character in source.text()[counted_to..span.start()].chars() {
            (line, column) = if character == '\n' {
                (line + 1, 1)
            } else {
                (line, column + 1)
            };
        }
        counted_to = span.start();
        listing.line(
            span,
            format_args!(
                "{:7} {:16} {}",
                format!("{line}:{column}"),
                token.name(),
                source.slice(span)
            ),
        );
    }
    if let Some(name) = T::END {
        let end = source.position(source.end());
        listing.line(
            source.end(),
            format_args!("{:7} {name}", format!("{}:{}", end.line, end.column)),
        );
    }
    listing
}

/// The error for a `{` comment or a `'` string, of the kind that While and uPascal share, which is never closed.
pub fn unclosed(span: Span, what: &str, closer: &str) -> Diagnostic {
    Diagnostic::error(
        Span::from(span.start()..span.start() + 1),
        format!("this {what} is never closed"),
    )
    .with_help(format!(
        "end it with `{closer}`{}",
        if closer == "'" {
            " on the same line"
        } else {
            ""
        }
    ))
}

/// What is between the quotes of such a string, with each `''` as one quote.
pub fn unquoted(token: &str) -> String {
    token
        .get(1..token.len().saturating_sub(1))
        .unwrap_or_default()
        .replace("''", "'")
}
