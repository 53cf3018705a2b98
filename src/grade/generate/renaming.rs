//! Chooses other names for those of a program. Names that were different stay different.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;

use super::Language;
use super::spelling::Style;
use super::words::{Class, words};
use crate::lang::lance::Dialect;

const LONGEST_WHILE_NAME: usize = 8;
/// Long names differ only after this, so that a compiler which cuts them short confuses them.
const LONG_START: &str = "thisnameislongerthanthirtytwoletters";

pub struct Renamer<'a> {
    language: Language,
    styles: &'a [Style],
    /// The new name for each old one that has been met.
    chosen: HashMap<String, String>,
    /// All the old names, and the new ones so far.
    taken: HashSet<String>,
    /// The new name that was chosen last.
    latest: String,
}

impl<'a> Renamer<'a> {
    pub fn new(language: Language, styles: &'a [Style], old_names: &[&str]) -> Self {
        let taken = old_names
            .iter()
            .map(|name| identity(name, language))
            .collect();
        Self {
            language,
            styles,
            chosen: HashMap::new(),
            taken,
            latest: String::new(),
        }
    }

    pub fn rename(&mut self, old: &str, random: &mut Rng) -> String {
        let key = identity(old, self.language);
        if let Some(new) = self.chosen.get(&key) {
            return new.clone();
        }
        let mut new = old.to_owned();
        // Each change builds on those before it, so the start of the name is settled late.
        for style in [
            Style::Underscores,
            Style::LongNames,
            Style::KeywordPrefixes,
            Style::NameCase,
        ] {
            if self.styles.contains(&style) {
                let candidate = self.changed(&new, style, random);
                if self.is_free(&candidate) {
                    new = candidate;
                }
            }
        }
        self.taken.insert(identity(&new, self.language));
        self.chosen.insert(key, new.clone());
        self.latest.clone_from(&new);
        new
    }

    fn changed(&self, name: &str, style: Style, random: &mut Rng) -> String {
        match (style, self.language) {
            (Style::Underscores, Language::While) => format!("{name}{}z", random.u8(..10)),
            (Style::Underscores, _) => match random.u8(..5) {
                0 => format!("_{name}"),
                1 => format!("{name}_{}", random.u8(..100)),
                2 if self.language == Language::Lance => format!("{name}_"),
                3 if self.language == Language::Lance => format!("a__{name}"),
                _ => format!("a_9b_{name}"),
            },
            (Style::LongNames, Language::While) => {
                format!(
                    "{}{name}",
                    &LONG_START[..LONGEST_WHILE_NAME.saturating_sub(name.len())]
                )
            }
            (Style::LongNames, _) => format!("{LONG_START}{name}"),
            (Style::KeywordPrefixes, _) => {
                let keywords = ["do", "if", "else", "read", "while", "write"];
                format!("{}{name}", keywords[random.usize(..keywords.len())])
            }
            // Where case matters, a name may differ from another, or from a keyword, in nothing
            // else.
            (Style::NameCase, Language::Lance | Language::While) => match random.u8(..4) {
                0 => name.to_owned(),
                1 => self.latest.to_uppercase(),
                2 if self.styles == [Style::NameCase] => {
                    ["While", "IF", "Do"][random.usize(..3)].to_owned()
                }
                _ => name.to_uppercase(),
            },
            _ => name.to_owned(),
        }
    }

    fn is_free(&self, name: &str) -> bool {
        if self.language == Language::While && name.len() > LONGEST_WHILE_NAME {
            return false;
        }
        let scanned = words(name, self.language, Dialect::Extended).unwrap_or_default();
        let is_name = matches!(&scanned[..], [only] if only.class == Class::Name);
        is_name && !self.taken.contains(&identity(name, self.language))
    }
}

/// What two spellings of one name have in common.
fn identity(name: &str, language: Language) -> String {
    if language == Language::Upascal {
        name.to_lowercase()
    } else {
        name.to_owned()
    }
}
