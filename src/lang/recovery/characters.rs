//! Repairs for text that is no token: a character from a word processor, or a string or a comment
//! that is never closed. Also for a comment that ends too soon.

use super::Repair;
use super::site::Site;
use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Edit, Span, hints};

/// The error for the token at which the parser stuck, if it is not a real token.
pub fn mistake<T: Vocabulary>(site: &Site<T>) -> Option<Diagnostic> {
    let lexeme = site.tokens.get(site.at)?;
    let text = site.text_of(site.at);
    match T::spelled(text) {
        Some(token) => token.mistake(lexeme.span),
        None => {
            let character = text.chars().next()?;
            Some(hints::stray_character(character, lexeme.span.start()))
        }
    }
}

pub fn repairs<T: Vocabulary>(site: &Site<T>) -> Vec<Repair> {
    let Some(error) = mistake(site) else {
        return Vec::new();
    };
    let text = site.text_of(site.at);
    if let Some((_, plain)) = text.chars().next().and_then(hints::lookalike) {
        return vec![replace_everywhere(site, plain, error)];
    }
    if text.ends_with('_') || text.contains("__") {
        let parts = Vec::from_iter(text.split('_').filter(|part| !part.is_empty()));
        let plain = parts.join("_");
        if !plain.is_empty()
            && text
                .chars()
                .all(|letter| letter.is_alphanumeric() || letter == '_')
        {
            return vec![replace_everywhere(
                site,
                &plain,
                error.with_replacement(&plain),
            )];
        }
    }
    if text.starts_with('\'') {
        return ways_to_close_string(site.span(), text, &error);
    }
    for (opener, closer) in T::COMMENTS {
        if text.starts_with(opener) {
            // It may have been meant to take in more lines, so this is only a guess.
            let first_line = text.lines().next().unwrap_or(text);
            let edit = Edit::insert(site.span().start() + first_line.len(), *closer);
            return vec![Repair::guess(vec![edit], error)];
        }
    }
    Vec::new()
}

/// Code that was put in a comment may have a comment of its own, whose end ends both. What is left
/// of the outer one is then read as code, as far as a closer that has no opener.
pub fn nested_comment<T: Vocabulary>(site: &Site<T>) -> Vec<Repair> {
    const TOKENS_SEARCHED: usize = 200;
    let text = site.source.text();
    for index in (site.at.saturating_sub(TOKENS_SEARCHED)..=site.at).rev() {
        let start = if index == 0 {
            0
        } else {
            site.gap_before(index).start()
        };
        let gap = text
            .get(start..site.span_of(index).start())
            .unwrap_or_default();
        for &(opener, closer) in T::COMMENTS.iter().filter(|(_, closer)| *closer != "\n") {
            if gap.matches(opener).count() <= gap.matches(closer).count() {
                continue;
            }
            let mut later = site.tokens[index..]
                .iter()
                .map(|lexeme| lexeme.span.start());
            let Some(spare) = later.find(|&offset| text[offset..].starts_with(closer)) else {
                continue;
            };
            let Some(inner) = gap.rfind(closer) else {
                continue;
            };

            let inner = Span::from(start + inner..start + inner + closer.len());
            let error =
                Diagnostic::error(site.span(), "this is outside the comment: they do not nest")
                    .with_related(inner, "the comment ends here")
                    .with_help(format!("remove each inner `{opener}` and `{closer}`"));
            let rest = Span::from(inner.end()..spare + closer.len());
            return vec![Repair::guess(vec![Edit::replace(rest, " ")], error)];
        }
    }
    Vec::new()
}

/// Pasted text has the same odd character all through, and that is one mistake.
fn replace_everywhere<T: Vocabulary>(site: &Site<T>, plain: &str, error: Diagnostic) -> Repair {
    let odd = site.text_of(site.at);
    let mut edits = Vec::new();
    for index in site.at..site.tokens.len() {
        if site.text_of(index) == odd {
            edits.push(Edit::replace(site.span_of(index), plain));
        }
    }

    // The error has a fix for the first already.
    let mut error = error.with_fix(&edits[1..]);
    if edits.len() > 1 {
        error = error.with_note(format!("the file has {} of them", edits.len()));
    }
    Repair::guess(edits, error)
}

/// In `write('done);` the string has swallowed the rest of its line.
fn ways_to_close_string(span: Span, text: &str, error: &Diagnostic) -> Vec<Repair> {
    let mut repairs = Vec::new();
    let ends = [
        text.rfind(')'),
        text.find(')'),
        text.rfind(';'),
        Some(text.len()),
    ];
    for end in ends.into_iter().flatten() {
        let edit = Edit::insert(span.start() + end, "'");
        repairs.push(Repair::sure(vec![edit], error.clone()));
    }
    repairs
}
