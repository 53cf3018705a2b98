//! Tells what a file is from its name and content. It must manage even when the file has errors.

use std::path::Path;

use super::{Form, Kind};
use crate::lang::lance::Dialect;
use crate::source::sample::{SAMPLED_BYTES, SampleLine};
use crate::source::{Source, decode};

/// The lines that are looked at. Comments may fill the first hundreds.
const SAMPLED_LINES: usize = 2000;

impl Kind {
    /// What a file's name suggests. Several courses use `.asm`, so for that it is only a guess.
    pub(crate) fn of_name(name: impl AsRef<Path>) -> Option<Self> {
        let extension = name.as_ref().extension()?;
        Self::all().find(|kind| {
            kind.extensions()
                .iter()
                .any(|own| extension.eq_ignore_ascii_case(own))
        })
    }

    pub(crate) fn of_object(bytes: &[u8]) -> Option<Self> {
        for kind in Self::all() {
            if let Form::Object(target) = kind.form()
                && let Some(format) = &target.description().object_format
                && (format.recognises)(bytes)
            {
                return Some(kind);
            }
        }
        None
    }

    pub(crate) fn of_text(source: &Source) -> Self {
        let text = source.text();
        match Self::of_name(source.name()) {
            Some(Self::Mace) => likeliest(&sample(text), assembly_languages()),
            Some(kind) => kind.code_in_place_of_source(text).unwrap_or(kind),
            None => {
                let lines = sample(text);
                let languages = Self::all().filter(|kind| kind.is_source());
                for kind in Self::all() {
                    let is_unmistakable = kind.language().is_some_and(|own| own.is_unmistakable);
                    if is_unmistakable && kind.count_alike(&lines) > 0 {
                        return kind;
                    }
                }
                likeliest(&lines, languages.chain(assembly_languages()))
            }
        }
    }

    /// Which assembly language some bytes are in. It is `expected` unless they suggest another
    /// more.
    pub(crate) fn of_assembly(bytes: &[u8], expected: Self) -> Self {
        let text = String::from_utf8_lossy(bytes);
        likeliest(
            &sample(&text),
            [expected].into_iter().chain(assembly_languages()),
        )
    }

    /// The share of some bytes' lines, from 0 to 1, that look like this kind of text. Blank lines
    /// and comments do not count.
    pub(crate) fn resemblance(self, bytes: &[u8]) -> f64 {
        let start = &bytes[..bytes.len().min(SAMPLED_LINES * SAMPLED_BYTES)];
        let (text, _) = decode(start);
        let lines = sample(&text);
        let counted = lines
            .iter()
            .filter(|line| self.looks_like(line) || !line.is_empty())
            .count();
        self.count_alike(&lines) as f64 / counted.max(1) as f64
    }

    /// Some compilers give their output the extension of its source. This is the assembly that such
    /// a file holds, if most of its lines are instructions of the language's own machine and none
    /// looks like source.
    fn code_in_place_of_source(self, text: &str) -> Option<Self> {
        let language = self.language()?;
        if (language.is_never_assembly)(text) {
            return None;
        }
        let assembly = Self::assembly_of((language.own_target)(Dialect::default()));
        let mut instructions = 0;
        let mut others = 0;
        for line in text.lines().take(SAMPLED_LINES).map(SampleLine::new) {
            if assembly.looks_like(&line) {
                instructions += 1;
            } else if line.first_word.is_empty() {
                continue;
            } else if self.looks_like(&line) {
                return None;
            } else {
                others += 1;
            }
        }
        if instructions > others.max(1) {
            Some(assembly)
        } else {
            None
        }
    }

    fn count_alike(self, lines: &[SampleLine<'_>]) -> usize {
        lines.iter().filter(|line| self.looks_like(line)).count()
    }

    fn looks_like(self, line: &SampleLine<'_>) -> bool {
        match self.form() {
            Form::Source(language) => (language.looks_like)(line),
            Form::Assembly(target) => (target.description().looks_like)(line),
            Form::Object(_) => false,
        }
    }
}

fn sample(text: &str) -> Vec<SampleLine<'_>> {
    text.lines()
        .take(SAMPLED_LINES)
        .map(SampleLine::new)
        .collect()
}

/// In order of preference. A few lines can be both uCode and Jouette's, and are then taken for
/// uCode.
fn assembly_languages() -> impl Iterator<Item = Kind> {
    let others = Kind::all().filter(|&kind| kind.machine().is_some() && kind != Kind::Jouette);
    others.chain([Kind::Jouette])
}

/// Of equally likely kinds, the first wins.
fn likeliest(lines: &[SampleLine<'_>], candidates: impl Iterator<Item = Kind>) -> Kind {
    let best = candidates.min_by_key(|kind| std::cmp::Reverse(kind.count_alike(lines)));
    best.expect("there is at least one machine")
}
