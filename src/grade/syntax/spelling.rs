//! The ingredients of a program that are in its tokens and between them, where a scanner goes
//! wrong.

use std::collections::HashMap;
use std::ops::Range;

use super::{Ingredients, Syntax, Token, TokenClass, keywords_of};
use crate::grade::generate::Language;

const PAIR: &str = "the tokens ";

/// Whether an ingredient is two tokens side by side. Those tell a parser's bugs apart, and say
/// nothing of any other.
pub fn is_token_pair(name: &str) -> bool {
    name.starts_with(PAIR)
}

pub fn list(syntax: &Syntax<'_>, found: &mut Ingredients) {
    // How each name was first spelled, by its lower case.
    let mut spellings: HashMap<String, &str> = HashMap::new();
    let mut previous: Option<&Token> = None;
    let mut gap_start = 0;
    for token in &syntax.tokens {
        add_token(syntax, token, found);
        if token.class == TokenClass::Name {
            let name = syntax.slice(&token.span);
            let first_spelling = *spellings.entry(name.to_lowercase()).or_insert(name);
            if first_spelling != name {
                found.add("names that differ only in letter case", &token.span);
            }
        }
        if let Some(previous) = previous {
            add_neighbours(syntax, previous, token, found);
        }
        add_gap(syntax, gap_start..token.span.start, found);
        previous = Some(token);
        gap_start = token.span.end;
    }
    add_gap(syntax, gap_start..syntax.text.len(), found);
    if !syntax.text.ends_with('\n') {
        found.add("no last line end", &syntax.root.span);
    }
}

fn add_token(syntax: &Syntax<'_>, token: &Token, found: &mut Ingredients) {
    let text = syntax.slice(&token.span);
    let traits = match token.class {
        TokenClass::Name => traits_of_name(text, keywords_of(syntax.language)),
        TokenClass::Number => traits_of_number(text),
        TokenClass::String => traits_of_string(text),
        TokenClass::Keyword => vec![(
            "a keyword with a capital",
            text.contains(char::is_uppercase),
        )],
        TokenClass::Symbol => Vec::new(),
    };
    add_those_present(&traits, &token.span, found);
    if matches!(token.class, TokenClass::Keyword | TokenClass::Symbol) {
        found.add(format!("`{}`", syntax.word(token)), &token.span);
    }
    if text == "&" {
        let name = match syntax.language {
            Language::While => "`&` of conditions",
            _ => "`&` of numbers",
        };
        found.add(name, &token.span);
    }
}

fn add_those_present(traits: &[(&str, bool)], span: &Range<usize>, found: &mut Ingredients) {
    for &(name, is_present) in traits {
        if is_present {
            found.add(name, span);
        }
    }
}

fn traits_of_name(name: &str, keywords: &[&str]) -> Vec<(&'static str, bool)> {
    let lower_case = name.to_lowercase();
    vec![
        ("a name with a capital", name.contains(char::is_uppercase)),
        (
            "a name with a digit",
            name.contains(|other: char| other.is_ascii_digit()),
        ),
        ("a name with an underscore", name.contains('_')),
        (
            "a name that starts with an underscore",
            name.starts_with('_'),
        ),
        ("a name of 7 letters or more", name.len() >= 7),
        ("a name of 17 letters or more", name.len() >= 17),
        (
            "a name that starts with a keyword",
            keywords
                .iter()
                .any(|keyword| lower_case.starts_with(keyword)),
        ),
    ]
}

fn traits_of_number(number: &str) -> Vec<(&'static str, bool)> {
    let has_exponent = number.contains(['e', 'E']);
    vec![
        (
            "a leading zero",
            number.starts_with('0') && number[1..].starts_with(|next: char| next.is_ascii_digit()),
        ),
        ("a fraction", number.contains('.')),
        ("an exponent", has_exponent),
        (
            "an exponent with no point",
            has_exponent && !number.contains('.'),
        ),
        ("an exponent with a sign", number.contains(['+', '-'])),
        ("an exponent with a capital", number.contains('E')),
    ]
}

fn traits_of_string(quoted: &str) -> Vec<(&'static str, bool)> {
    let string = &quoted[1..quoted.len() - 1];
    let is_mark = |other: char| other.is_ascii_punctuation() && !"'\\".contains(other);
    vec![
        ("a string", true),
        ("an empty string", string.is_empty()),
        ("a string with a quote", string.contains('\'')),
        ("a string with a backslash", string.contains('\\')),
        (
            "a string with a capital",
            string.contains(char::is_uppercase),
        ),
        ("a string with a space", string.contains(' ')),
        ("a string with a brace", string.contains(['{', '}'])),
        ("a string with a double quote", string.contains('"')),
        ("a string with punctuation", string.contains(is_mark)),
    ]
}

/// What has no node in the tree: empty statements, and the mode and the type of a parameter.
fn add_neighbours(syntax: &Syntax<'_>, first: &Token, second: &Token, found: &mut Ingredients) {
    let span = first.span.start..second.span.end;
    found.add(
        format!(
            "{PAIR}{} {}",
            sort_of(syntax, first),
            sort_of(syntax, second)
        ),
        &span,
    );
    match (&*syntax.word(first), &*syntax.word(second)) {
        (";", "end" | "until") => found.add("`;` at the end of a list", &first.span),
        (";" | "begin" | "then" | "else" | "do" | "repeat", ";" | "end" | "else") => {
            found.add("an empty statement", &span)
        }
        ("{", "}") => found.add("an empty block", &span),
        ("(", "var") => found.add("a `var` parameter", &second.span),
        (";", "var") if is_in_brackets(syntax, second) => {
            found.add("a `var` parameter", &second.span)
        }
        (":", of_type) if is_in_brackets(syntax, second) => {
            found.add(format!("a parameter of type {of_type}"), &span)
        }
        _ => {}
    }
    let is_operator = |token: &Token| {
        token.class == TokenClass::Symbol && !"()[],;.:".contains(syntax.slice(&token.span))
    };
    if first.span.end == second.span.start && is_operator(second) {
        found.add("no space before an operator", &span);
    }
}

/// A token as a parser sees it: all names are alike, and so are the operators of one precedence.
fn sort_of(syntax: &Syntax<'_>, token: &Token) -> String {
    let word = syntax.word(token);
    let sort = match (token.class, word.as_str()) {
        (TokenClass::Name, _) => "NAME",
        (TokenClass::Number, _) => "NUMBER",
        (TokenClass::String, _) => "STRING",
        (_, "=" | "<>" | "<" | "<=" | ">" | ">=") if syntax.language != Language::Lance => {
            "COMPARISON"
        }
        (_, "==" | "!=" | "<" | "<=" | ">" | ">=") => "COMPARISON",
        (_, "+" | "-") => "SIGN",
        _ => &word,
    };
    sort.to_owned()
}

fn is_in_brackets(syntax: &Syntax<'_>, token: &Token) -> bool {
    for earlier in syntax.tokens_in(&(0..token.span.start)).iter().rev() {
        match syntax.slice(&earlier.span) {
            "(" => return true,
            ")" => return false,
            _ => {}
        }
    }
    false
}

fn add_gap(syntax: &Syntax<'_>, span: Range<usize>, found: &mut Ingredients) {
    let gap = syntax.slice(&span);
    let comment = gap.trim();
    let inside = comment.trim_matches(['{', '}', '/', '*']);
    let traits = [
        ("a tab", gap.contains('\t')),
        ("a comment", !comment.is_empty()),
        (
            "a comment to the end of the line",
            comment.starts_with("//"),
        ),
        (
            "a comment in brackets",
            comment.starts_with('{') || comment.contains("/*"),
        ),
        (
            "a comment with a `{` in it",
            comment.matches('{').count() > comment.matches('}').count(),
        ),
        ("a comment of several lines", comment.contains('\n')),
        (
            "a comment with punctuation",
            inside.contains(|other: char| other.is_ascii_punctuation()),
        ),
    ];
    add_those_present(&traits, &span, found);
}
