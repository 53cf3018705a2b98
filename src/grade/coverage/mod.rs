//! Tells which parts of a language a set of programs leaves out. Tests use it to show that
//! generated programs reach all.

mod grammars;
mod matcher;
mod tests;

use std::collections::{BTreeSet, HashSet};

use self::matcher::{Production, Repeat, SEVERAL, Token, Use, is_terminal};
use super::generate::Language;
use super::generate::words::{Class, words};
use crate::Source;
use crate::lang::lance::Dialect;
use crate::lang::with_room_to_nest;

/// Names each token and production that no text uses, and each optional part or list that none has
/// in some form: absent, with one item, or with several. A text with a syntax error counts for
/// nothing.
pub fn missing(language: Language, dialect: Dialect, texts: &[String]) -> Vec<String> {
    let productions = grammar(language, dialect);
    let mut used = HashSet::new();
    for text in texts {
        used.extend(uses_in(text, language, dialect, &productions).unwrap_or_default());
    }

    let mut holes = Vec::new();
    for terminal in terminals(&productions) {
        if !used.contains(&Use::Token(terminal)) {
            holes.push(format!("the token {terminal}"));
        }
    }
    for (index, production) in productions.iter().enumerate() {
        if used.contains(&Use::Production(index)) {
            holes.extend(missing_forms(index, production, &used));
        } else {
            holes.push(production.text.to_owned());
        }
    }
    holes
}

fn missing_forms(index: usize, production: &Production, used: &HashSet<Use>) -> Vec<String> {
    let mut holes = Vec::new();
    for (position, part) in production.parts.iter().enumerate() {
        let forms: &[(usize, &str)] = match part.repeat {
            Repeat::Once => &[],
            Repeat::Optional => &[(0, "absent"), (1, "present")],
            Repeat::Any => &[
                (0, "with no item"),
                (1, "with one item"),
                (SEVERAL, "with several items"),
            ],
            Repeat::AtLeastOnce => &[(1, "with one item"), (SEVERAL, "with several items")],
        };
        for &(count, form) in forms {
            let wanted = Use::Count {
                production: index,
                part: position,
                count,
            };
            if !used.contains(&wanted) {
                holes.push(format!(
                    "{}: part {}, {}, {form}",
                    production.text,
                    position + 1,
                    part.text
                ));
            }
        }
    }
    holes
}

fn grammar(language: Language, dialect: Dialect) -> Vec<Production> {
    grammars::productions(language, dialect)
        .into_iter()
        .map(Production::new)
        .collect()
}

fn terminals(productions: &[Production]) -> BTreeSet<&'static str> {
    let mut symbols = BTreeSet::new();
    for part in productions.iter().flat_map(|production| &production.parts) {
        symbols.insert(part.symbol);
        if let Some(separator) = part.separator {
            symbols.insert(separator);
        }
    }
    symbols.retain(|symbol| is_terminal(symbol));
    symbols
}

/// Gives `None` if the text has a syntax error.
fn uses_in(
    text: &str,
    language: Language,
    dialect: Dialect,
    productions: &[Production],
) -> Option<Vec<Use>> {
    // This gives it the line ends that the scanner expects.
    let source = Source::new("", text).ok()?;
    let text = source.text();
    let mut tokens = Vec::new();
    for word in words(text, language, dialect)? {
        let spelling = text[word.range].to_lowercase();
        let terminal = match word.class {
            Class::Symbol => format!("\"{spelling}\""),
            class => format!("{class:?}"),
        };
        let may_be_name = language == Language::Lance
            && matches!(spelling.as_str(), "for" | "break" | "continue");
        tokens.push(Token {
            terminal,
            may_be_name,
        });
    }
    with_room_to_nest(text, || matcher::uses(productions, &tokens))
}
