//! What a planted bug is, and the list of compilers that are measured.

use crate::assembly::Line;
use crate::language::Language;
use crate::tokens::Tokens;
use crate::{bugs, right};

/// One way to differ from Lancet's compiler.
#[derive(Clone, Copy)]
pub enum Change {
    /// Repairs one kind of error in a wrong program, which is then accepted if it has no other.
    Accept(fn(&mut Tokens)),
    /// Says whether to refuse a valid program.
    Refuse(fn(&Tokens) -> bool),
    /// Rewrites a valid program as the faulty compiler understands it.
    Source(fn(&mut Tokens)),
    Assembly(fn(&mut [Line])),
    /// Compiles at `-O2`.
    Optimise,
    /// Prints a banner, and reports errors on stdout with status 0.
    Chatter,
}

pub struct Bug {
    pub name: &'static str,
    pub description: &'static str,
    pub change: Change,
    /// A program that shows the bug when it is given `input`.
    pub witness: &'static str,
    pub input: &'static str,
}

/// A compiler to be fuzzed. It is right if it has no bugs.
#[derive(Clone)]
pub struct Entry {
    pub name: &'static str,
    pub language: Language,
    pub bugs: Vec<&'static Bug>,
    /// The legal ways in which it differs from Lancet.
    pub choices: Vec<Change>,
}

/// The compilers that have several bugs at once: the name of each, and those of its bugs.
const COMBINATIONS: [(&str, &str); 3] = [
    (
        "while-three",
        "while-doubled-quote,while-not-covers-and,while-times-zero",
    ),
    (
        "upascal-three",
        "upascal-dangling-else,upascal-positive-mod,upascal-var-passed-on",
    ),
    (
        "lance-three",
        "lance-equality-level,lance-do-tests-first,lance-divide-by-shift",
    ),
];

impl Entry {
    pub fn changes(&self) -> Vec<Change> {
        let mut changes = self.choices.clone();
        changes.extend(self.bugs.iter().map(|bug| bug.change));
        changes
    }
}

pub fn all() -> Vec<Entry> {
    let mut entries = Vec::new();
    for language in [Language::While, Language::Upascal, Language::Lance] {
        for bug in bugs::of(language) {
            entries.push(Entry {
                name: bug.name,
                language,
                bugs: vec![bug],
                choices: Vec::new(),
            });
        }
    }
    for (name, parts) in COMBINATIONS {
        let combined = combine(&entries, parts).expect("a combination names bugs of one language");
        entries.push(Entry { name, ..combined });
    }
    for (name, language, choice) in right::COMPILERS {
        entries.push(Entry {
            name,
            language,
            bugs: Vec::new(),
            choices: vec![choice],
        });
    }
    entries
}

/// The compiler that has all the changes of the entries in `names`, which are separated by commas.
pub fn combine(entries: &[Entry], names: &str) -> Result<Entry, String> {
    let mut parts = Vec::new();
    for name in names.split(',') {
        match entries.iter().find(|entry| entry.name == name) {
            Some(entry) => parts.push(entry),
            None => return Err(format!("no entry is called `{name}`")),
        }
    }
    let mut combined = parts[0].clone();
    for part in &parts[1..] {
        if part.language != combined.language {
            return Err(format!(
                "`{}` and `{}` are for different languages",
                combined.name, part.name
            ));
        }
        combined.bugs.extend(&part.bugs);
        combined.choices.extend(&part.choices);
    }
    Ok(combined)
}
