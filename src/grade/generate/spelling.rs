//! Writes a program in another way, token by token, without changing its meaning.
//!
//! Each [`Style`] varies one thing, and only as far as the course's definition of the language
//! allows.

use fastrand::Rng;

use super::Language;
use super::renaming::Renamer;
use super::words::{Class, words};
use crate::lang::lance::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `BEGIN` and `Begin` (uPascal).
    KeywordCase,
    /// Capitals in names. In uPascal one name is spelled in several ways; elsewhere two names may
    /// differ only in case.
    NameCase,
    /// Underscores and digits in names. While has only the digits.
    Underscores,
    /// Names that differ only at their far end.
    LongNames,
    /// Names such as `dox`.
    KeywordPrefixes,
    Comments,
    /// Leading zeros, and in uPascal other ways to write a float.
    NumberForms,
    /// Tabs, runs of blanks and empty lines.
    ExtraBlanks,
    /// No blank within a line where none is needed.
    NoBlanks,
    /// Lines broken and joined in other places.
    LineBreaks,
    /// Lines that end in CR LF (LanCE and uPascal).
    CarriageReturns,
}

impl Style {
    pub const ALL: [Self; 11] = [
        Self::KeywordCase,
        Self::NameCase,
        Self::Underscores,
        Self::LongNames,
        Self::KeywordPrefixes,
        Self::Comments,
        Self::NumberForms,
        Self::ExtraBlanks,
        Self::NoBlanks,
        Self::LineBreaks,
        Self::CarriageReturns,
    ];

    /// Whether the language allows it. If not, [`respell`] ignores it.
    pub fn applies_to(self, language: Language) -> bool {
        match self {
            Self::KeywordCase => language == Language::Upascal,
            Self::CarriageReturns => language != Language::While,
            _ => true,
        }
    }
}

const BRACE_COMMENTS: [&str; 6] = [
    "{ note }",
    "{}",
    "{ it's }",
    "{ a { b }",
    "{ x := 1; (* // }",
    "{end.}",
];
const LANCE_COMMENTS: [&str; 8] = [
    "/* note */",
    "/**/",
    "/*/ a * b / c **/",
    "/* // /* */",
    "/* two\nlines */",
    "// note\n",
    "// /* it's\n",
    "//\n",
];

/// Rewrites a valid program in all of these styles at once. A text that cannot be scanned is given
/// back as it is.
pub fn respell(
    text: &str,
    language: Language,
    dialect: Dialect,
    styles: &[Style],
    seed: u64,
) -> String {
    let Some(tokens) = words(text, language, dialect) else {
        return text.to_owned();
    };
    let styles: Vec<Style> = styles
        .iter()
        .copied()
        .filter(|style| style.applies_to(language))
        .collect();
    let names: Vec<&str> = tokens
        .iter()
        .filter(|word| word.class == Class::Name)
        .map(|word| &text[word.range.clone()])
        .collect();
    let renamer = Renamer::new(language, &styles, &names);
    let mut speller = Speller {
        language,
        styles: &styles,
        renamer,
        random: Rng::with_seed(seed),
    };

    let mut result = String::new();
    let mut previous = String::new();
    let mut gap_start = 0;
    for word in tokens {
        let spelled = speller.token(word.class, &text[word.range.clone()]);
        result += &speller.gap(&previous, &text[gap_start..word.range.start], &spelled);
        result += &spelled;
        previous = spelled;
        gap_start = word.range.end;
    }
    result += &speller.gap(&previous, &text[gap_start..], "");
    if speller.has(Style::CarriageReturns) {
        result.replace('\n', "\r\n")
    } else {
        result
    }
}

struct Speller<'a> {
    language: Language,
    styles: &'a [Style],
    renamer: Renamer<'a>,
    random: Rng,
}

impl Speller<'_> {
    fn has(&self, style: Style) -> bool {
        self.styles.contains(&style)
    }

    /// Whether to use a style here: never if it was not asked for, and otherwise one time in
    /// `count`.
    fn uses(&mut self, style: Style, count: u32) -> bool {
        self.has(style) && self.random.u32(..count) == 0
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn token(&mut self, class: Class, text: &str) -> String {
        match class {
            Class::Name => {
                let name = self.renamer.rename(text, &mut self.random);
                let varies = self.language == Language::Upascal && self.has(Style::NameCase);
                if varies {
                    self.in_any_case(&name)
                } else {
                    name
                }
            }
            Class::Symbol if self.has(Style::KeywordCase) => self.in_any_case(text),
            Class::Number if self.uses(Style::NumberForms, 2) => {
                format!("{}{text}", self.pick(&["0", "00"]))
            }
            Class::Fixed if self.uses(Style::NumberForms, 2) => match self.random.u8(..3) {
                0 => format!("0{text}"),
                _ => format!("{text}{}", self.pick(&["0", "e0", "E+0", "e-00"])),
            },
            Class::Float if self.uses(Style::NumberForms, 2) => match self.random.u8(..3) {
                0 => format!("0{text}"),
                1 => text.to_uppercase(),
                _ => text.to_lowercase(),
            },
            _ => text.to_owned(),
        }
    }

    fn in_any_case(&mut self, word: &str) -> String {
        match self.random.u8(..4) {
            0 => word.to_owned(),
            1 => word.to_uppercase(),
            2 => word[..1].to_uppercase() + &word[1..],
            _ => {
                let mut mixed = String::new();
                for letter in word.chars() {
                    mixed.push(if self.random.bool() {
                        letter.to_ascii_uppercase()
                    } else {
                        letter
                    });
                }
                mixed
            }
        }
    }

    /// What to put between two tokens in place of `old`. At an end of the text, one of them is
    /// empty.
    fn gap(&mut self, left: &str, old: &str, right: &str) -> String {
        // A comment that was there stays, with the line break that may end it.
        if !old.trim().is_empty() {
            return old.to_owned();
        }
        let mut gap = old.to_owned();
        if self.has(Style::LineBreaks) {
            if !old.contains('\n') && self.uses(Style::LineBreaks, 8) {
                gap = "\n".to_owned();
            } else if old.contains('\n') && self.uses(Style::LineBreaks, 2) {
                gap = " ".to_owned();
            }
        }
        if self.has(Style::NoBlanks) {
            gap.retain(|blank| blank == '\n');
        }
        if self.uses(Style::ExtraBlanks, 3) {
            let blanks = if gap.contains('\n') {
                ["\t", " \t\n", "\n\n"]
            } else {
                ["\t", "   ", " \t "]
            };
            gap.insert_str(0, self.pick(&blanks));
        }
        if self.uses(Style::Comments, 8) {
            // A comment alone is enough to keep two tokens apart. But `/` and `/*` would make `//`.
            if gap == " " && self.random.bool() {
                gap.clear();
            }
            if gap.is_empty() && left == "/" {
                gap.push(' ');
            }
            gap += self.comment();
        }
        if gap.is_empty() && self.would_merge(left, right) {
            gap.push(' ');
        }
        gap
    }

    fn comment(&mut self) -> &'static str {
        match self.language {
            Language::Lance => self.pick(&LANCE_COMMENTS),
            // While's definition does not say that a comment may span lines.
            Language::Upascal if self.random.u8(..6) == 0 => "{ two\nlines }",
            _ => self.pick(&BRACE_COMMENTS),
        }
    }

    /// Whether two tokens need something between them. A number and a word always get it, as in
    /// `1 else`.
    fn would_merge(&self, left: &str, right: &str) -> bool {
        if left.is_empty() || right.is_empty() {
            return false;
        }
        let is_wordy = |character: char| character.is_ascii_alphanumeric() || character == '_';
        if left.ends_with(is_wordy) && right.starts_with(is_wordy) {
            return true;
        }
        let together =
            words(&format!("{left}{right}"), self.language, Dialect::Extended).unwrap_or_default();
        together
            .first()
            .is_none_or(|first| first.range != (0..left.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{VARIANTS, run_cleanly, samples};
    use super::*;

    #[test]
    fn each_style_changes_the_text_and_not_the_meaning() {
        for (language, dialect) in VARIANTS {
            let sample = samples(language, dialect, &[], 5)
                .into_iter()
                .max_by_key(|each| each.text.len())
                .unwrap();
            let expected = run_cleanly(language, dialect, &sample.text, &sample.input).output;
            for style in Style::ALL {
                let text = respell(&sample.text, language, dialect, &[style], 1);
                assert_eq!(
                    text != sample.text,
                    style.applies_to(language),
                    "{style:?}\n{text}"
                );
                assert_eq!(
                    run_cleanly(language, dialect, &text, &sample.input).output,
                    expected,
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn styles_can_be_mixed() {
        for (language, dialect) in VARIANTS {
            let mut random = Rng::with_seed(0);
            for sample in samples(language, dialect, &[], 25) {
                let mut styles = Vec::new();
                for style in Style::ALL {
                    if random.bool() {
                        styles.push(style);
                    }
                }
                let text = respell(&sample.text, language, dialect, &styles, random.u64(..));
                let expected = run_cleanly(language, dialect, &sample.text, &sample.input).output;
                assert_eq!(
                    run_cleanly(language, dialect, &text, &sample.input).output,
                    expected,
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn only_the_blanks_that_are_needed_stay() {
        let text = "int a;\n  if (a < -1) a = a - -2; // why\n";
        let tight = respell(text, Language::Lance, Dialect::Acse1, &[Style::NoBlanks], 0);
        assert_eq!(tight, "int a;\nif(a<-1)a=a--2; // why\n");
    }
}
