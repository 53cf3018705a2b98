//! Splits a text into tokens, for any language whose tokens derive [`Logos`].

use std::fmt::Debug;

use logos::Logos;

use crate::source::{Diagnostic, Diagnostics, Listing, Source, Span, hints};

/// The tokens of a language, and the wording that its errors need.
pub trait Vocabulary: for<'s> Logos<'s, Source = str, Extras = (), Error = ()> + Copy + Eq + Debug {
    /// If the grammar expects the first terminal here, the second text sums up all but the closing punctuation.
    const SUMMARIES: &[(&str, &str)];
    const KEYWORDS: &[&str];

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
                    if let Some(token) = hints::lookalike(character).and_then(|(_, plain)| T::spelled(plain)) {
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
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        counted_to = span.start();
        listing.line(span, format_args!("{:7} {:16} {}", format!("{line}:{column}"), token.name(), source.slice(span)));
    }
    listing
}
