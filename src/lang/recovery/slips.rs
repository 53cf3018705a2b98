//! Repairs for a slip in one token: it is misspelt, missing, spare, wrong or out of order.

use super::site::{Site, is_closer};
use super::{Repair, characters};
use crate::lang::habits::is_word_of_another_language;
use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Edit, Span, hints};

/// In `whlie (a < b) do` the misspelt word passes for a name, and the parser sticks well after it.
const TOKENS_SEARCHED_FOR_SPELLING: usize = 30;
const MOST_MISSPELLINGS: usize = 12;

/// The terminals, besides closers, for which no other would do if they mend the text. An operator
/// is not one: where `+` fits, so does `*`.
const DEFINITE: [&str; 10] = [
    "(", "[", ":=", ":", ".", "int", "var", "begin", "program", "else",
];

/// Keywords that were read as names, the nearest first.
pub fn misspellings<T: Vocabulary>(site: &Site<T>) -> Vec<Repair> {
    // A misspelt `end` passes for a call, and may come to light only at the end of the file.
    let block_words = T::BLOCKS.iter().flat_map(|&(open, close)| [open, close]);
    let block_words = Vec::from_iter(block_words.filter(|word| T::KEYWORDS.contains(word)));

    let mut repairs = Vec::new();
    for index in (0..=site.at).rev() {
        let is_near = site.at - index <= TOKENS_SEARCHED_FOR_SPELLING;
        let keywords = if is_near { T::KEYWORDS } else { &block_words };
        if keywords.is_empty() || repairs.len() >= MOST_MISSPELLINGS {
            break;
        }
        let word = site.text_of(index);
        if !site.is_name(index) || word.is_empty() {
            continue;
        }

        for &keyword in keywords {
            let differs_in_case = word.eq_ignore_ascii_case(keyword);
            let is_slip =
                hints::closest(word, [keyword]).is_some() && !is_word_of_another_language(word);
            if differs_in_case || is_slip {
                repairs.push(respell(site, index, keyword));
            }
        }
    }
    repairs
}

fn respell<T: Vocabulary>(site: &Site<T>, index: usize, keyword: &str) -> Repair {
    let word = site.text_of(index);
    let span = site.span_of(index);
    let message = format!("{} is not a keyword", hints::quoted(word));
    let help = if word.eq_ignore_ascii_case(keyword) {
        format!("keywords are in lower case: write `{keyword}`")
    } else {
        format!("did you mean `{keyword}`?")
    };
    let error = site.blame(span, message, "this is read as a name");
    Repair::sure(vec![Edit::replace(span, keyword)], error.with_help(help))
}

/// A token that was typed twice.
pub fn repetition<T: Vocabulary>(site: &Site<T>) -> Vec<Repair> {
    let text = site.text_of(site.at);
    let is_repeat = site.at > 0 && !site.starts_line(site.at) && site.text_of(site.at - 1) == text;
    if !is_repeat || text.is_empty() || characters::mistake(site).is_some() {
        return Vec::new();
    }
    let edit = Edit::replace(site.gap_before(site.at).to(site.span()), "");
    let help = format!("{} is written twice; remove one", hints::quoted(text));
    vec![Repair::sure(vec![edit], site.error().with_help(help))]
}

/// The repairs at one token, the likeliest first. `expected` is what could stand there.
pub fn at<T: Vocabulary>(site: &Site<T>, index: usize, expected: &[String]) -> Vec<Repair> {
    let slip = Slip { site, index };
    let terminals = worth_trying::<T>(expected, site.starts_line(index));

    let mut repairs = Vec::new();
    for terminal in &terminals {
        repairs.push(slip.missing(terminal));
    }
    if !site.span_of(index).range().is_empty() {
        // A sign too many is likelier than an operand too few.
        let is_sign = !site.text_of(index).starts_with(char::is_alphanumeric);
        let place = terminals
            .iter()
            .take_while(|each| is_definite::<T>(each))
            .count();
        let place = if is_sign { place } else { repairs.len() };
        repairs.insert(place, slip.spare());

        for terminal in &terminals {
            repairs.push(slip.wrong(terminal));
        }
        repairs.extend(slip.swapped());
    }
    repairs
}

pub fn semicolon<T: Vocabulary>(site: &Site<T>) -> Repair {
    let index = site.at;
    Slip { site, index }.missing(";")
}

/// The last resort: to go on without the line.
pub fn whole_line<T: Vocabulary>(site: &Site<T>) -> Vec<Repair> {
    let line = site.source.line_span(site.line_of(site.at));
    vec![Repair::guess(vec![Edit::replace(line, "")], site.error())]
}

pub fn adds_semicolon(repair: &Repair) -> bool {
    matches!(&repair.edits[..], [edit] if edit.text == ";" && edit.span.range().is_empty())
}

/// Definite terminals come first. `;` leads at the start of a line, and elsewhere comes last.
fn worth_trying<T: Vocabulary>(expected: &[String], starts_line: bool) -> Vec<&str> {
    let mut terminals = Vec::from_iter(expected.iter().map(String::as_str));
    terminals.sort_by_key(|&terminal| match terminal {
        ";" if !starts_line => 2,
        _ if is_definite::<T>(terminal) => 0,
        _ => 1,
    });
    terminals
}

fn is_definite<T: Vocabulary>(terminal: &str) -> bool {
    // In a language with no `:=`, this is not an operator.
    let is_assignment = terminal == "=" && T::spelled(":=").is_none();
    is_closer(terminal) || DEFINITE.contains(&terminal) || is_assignment
}

/// Some text for a terminal. Any number will do for `Number`, and `Name` is itself a name.
fn sample_of(terminal: &str) -> &str {
    match terminal {
        "Number" | "Fixed" | "Float" => "1",
        "String" => "''",
        _ => terminal,
    }
}

struct Slip<'s, 'a, T> {
    site: &'s Site<'a, T>,
    /// The token that is at fault, or before which one is missing.
    index: usize,
}

impl<T: Vocabulary> Slip<'_, '_, T> {
    fn missing(&self, terminal: &str) -> Repair {
        let site = self.site;
        let edits = vec![self.insertion(terminal)];
        if !is_definite::<T>(terminal) {
            let what = match terminal {
                "Name" if !site.expected.iter().any(|each| each == "Number") => "a name",
                "Name" | "Number" | "!" | "not" | "true" | "false" => "a value",
                _ if T::KEYWORDS.contains(&terminal) => "a keyword",
                _ => "an operator",
            };
            return self.guess(edits, &format!("{what} seems to be missing"));
        }

        let gap = edits[0].span;
        let label = format!("`{terminal}` is missing here");
        let mut error = if self.index < site.at {
            let next = hints::quoted(site.text_of(self.index));
            site.blame(
                gap,
                format!("`{terminal}` is missing before {next}"),
                &label,
            )
        } else if site.source.line_number(gap) < site.line_of(site.at) {
            let error = site.expecting(&format!("`{terminal}`"));
            error.with_related(gap, label)
        } else {
            site.expecting(&format!("`{terminal}`"))
        };
        if let Some(opener) = self.opener_of(terminal) {
            error = error.with_related(opener, "this is not closed");
        }
        Repair::sure(edits, error.with_help(format!("add `{terminal}`")))
    }

    fn spare(&self) -> Repair {
        let site = self.site;
        let span = site.span_of(self.index);
        let text = site.text_of(self.index);
        let is_stray = self.index == site.at && characters::mistake(site).is_some();
        let is_punctuation = is_definite::<T>(text) && !text.starts_with(char::is_alphabetic);
        let is_stray_character = is_stray && text.chars().count() == 1;
        if !is_punctuation && !is_stray_character {
            let advice = format!("{} seems to be spare", hints::quoted(text));
            return self.guess(vec![Edit::replace(span, " ")], &advice);
        }

        let error = if self.index == site.at {
            site.error()
        } else {
            site.blame(span, format!("there can be no `{text}` here"), "")
        };
        let is_between_words = site.gap_before(self.index).start() == span.start()
            && site.span_of(self.index + 1).start() == span.end()
            && site
                .text_of(self.index + 1)
                .starts_with(char::is_alphanumeric);
        let edit = if is_between_words {
            Edit::replace(span, " ")
        } else {
            Edit::delete(span, site.source)
        };
        Repair::sure(vec![edit], error.with_help("remove it"))
    }

    fn wrong(&self, terminal: &str) -> Repair {
        let site = self.site;
        let span = site.span_of(self.index);
        let text = site.text_of(self.index);
        // One sign may be a slip for another, and one keyword for another.
        let is_word = |text: &str| text.starts_with(char::is_alphanumeric);
        let is_alike = is_word(text) == is_word(terminal) && !site.is_name(self.index);
        if !is_definite::<T>(terminal) || !is_alike || text.starts_with(char::is_numeric) {
            let edit = Edit::replace(span, format!(" {} ", sample_of(terminal)));
            let advice = format!("{} seems to be wrong", hints::quoted(text));
            return self.guess(vec![edit], &advice);
        }

        let error = if self.index < site.at {
            let message = format!("expected `{terminal}`, found {}", hints::quoted(text));
            site.blame(span, message, "")
        } else {
            characters::mistake(site).unwrap_or(site.expecting(&format!("`{terminal}`")))
        };
        let help = format!("write `{terminal}` in its place");
        Repair::sure(vec![Edit::replace(span, terminal)], error.with_help(help))
    }

    fn swapped(&self) -> Option<Repair> {
        let site = self.site;
        let first = site.text_of(self.index);
        let second = site.text_of(self.index + 1);
        if second.is_empty() {
            return None;
        }
        let edits = vec![
            Edit::replace(site.span_of(self.index), format!(" {second} ")),
            Edit::replace(site.span_of(self.index + 1), format!(" {first} ")),
        ];
        let pair = format!("{} and {}", hints::quoted(first), hints::quoted(second));
        Some(self.guess(edits, &format!("{pair} seem to be the wrong way round")))
    }

    /// The plain error, with a word on what might be wrong.
    fn guess(&self, edits: Vec<Edit>, advice: &str) -> Repair {
        let error = self.site.error();
        if error.help().is_some() || error.fix().is_some() {
            let plain = Diagnostic::error(error.span(), error.message());
            return Repair::guess(edits, plain.with_optional_help(error.help()));
        }
        if self.index == self.site.at {
            return Repair::guess(edits, error.with_help(advice));
        }
        let error = error.with_related(self.site.span_of(self.index), advice);
        Repair::guess(edits, error)
    }

    /// Puts a terminal in, spaced as people write it.
    fn insertion(&self, terminal: &str) -> Edit {
        let gap = self.site.gap_before(self.index).start();
        let next = self.site.span_of(self.index);
        let is_tight = next.start() == gap;
        let text = sample_of(terminal);
        match terminal {
            ";" | "," | ":" | "." | ")" | "]" => Edit::insert(gap, text),
            "(" | "[" => Edit::insert(next.start(), text),
            "begin" if self.index > 0 && self.site.starts_line(self.index) => {
                Edit::insert(gap, "\nbegin")
            }
            "int" | "var" | "program" if !is_tight || self.index == 0 => {
                Edit::insert(next.start(), format!("{text} "))
            }
            _ if is_tight => Edit::insert(gap, format!(" {text} ")),
            _ => Edit::insert(gap, format!(" {text}")),
        }
    }

    /// The bracket that a missing `)` or `]` would close.
    fn opener_of(&self, closer: &str) -> Option<Span> {
        let opener = match closer {
            ")" => "(",
            "]" => "[",
            _ => return None,
        };
        let mut depth = 0;
        for index in (0..self.index).rev() {
            match self.site.text_of(index) {
                text if text == closer => depth += 1,
                text if text == opener && depth == 0 => return Some(self.site.span_of(index)),
                text if text == opener => depth -= 1,
                _ => {}
            }
        }
        None
    }
}
