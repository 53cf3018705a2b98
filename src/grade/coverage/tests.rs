//! That the grammars here are those of the real parsers, and that the generators reach all of them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{grammar, missing, terminals, uses_in};
use crate::grade::generate::tests::{VARIANTS, samples};
use crate::grade::generate::{Language, Sample};
use crate::lang::{lance, upascal, while_lang, with_room_to_nest};
use crate::source::Diagnostics;
use crate::{Dialect, Source};

/// Whether Lancet's own parser accepts a text.
fn parses(text: &str, language: Language, dialect: Dialect) -> bool {
    let Ok(source) = Source::new("", text) else {
        return false;
    };
    let mut diagnostics = Diagnostics::default();
    let has_tree = with_room_to_nest(text, || match language {
        Language::Lance => lance::parse(&source, dialect, &mut diagnostics).is_some(),
        Language::While => while_lang::parse(&source, &mut diagnostics).is_some(),
        Language::Upascal => upascal::parse(&source, &mut diagnostics).is_some(),
    });
    has_tree && !diagnostics.has_errors()
}

fn matches(text: &str, language: Language, dialect: Dialect) -> bool {
    uses_in(text, language, dialect, &grammar(language, dialect)).is_some()
}

fn texts(language: Language, dialect: Dialect, count: u64) -> Vec<String> {
    samples(language, dialect, &[], count)
        .iter()
        .map(Sample::text)
        .collect()
}

/// The terminals in the `extern` block of a language's `grammar.lalrpop` that some rule uses.
fn real_terminals(language: Language) -> BTreeSet<&'static str> {
    let file = match language {
        // `build.rs` adds the `extern` block to a copy of this one.
        Language::Lance => {
            include_str!(concat!(env!("OUT_DIR"), "/src/lang/lance/grammar.lalrpop"))
        }
        Language::While => include_str!("../../lang/while_lang/grammar.lalrpop"),
        Language::Upascal => include_str!("../../lang/upascal/grammar.lalrpop"),
    };
    let (rules, tokens) = file.split_once("extern {").unwrap();
    let rules: Vec<&str> = rules
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let mut used = BTreeSet::new();
    for line in tokens.lines() {
        if let Some((terminal, _)) = line.trim().split_once(" => Token::")
            && rules.iter().any(|rule| rule.contains(terminal))
        {
            used.insert(terminal);
        }
    }
    used
}

#[test]
fn the_terminals_are_those_of_the_real_grammar() {
    // The real grammar reads every dialect of LanCE, so the parser is asked which of these each one
    // has.
    let disputed = [
        ("\"%\"", "write(1 % 2);"),
        ("\"^\"", "write(1 ^ 2);"),
        ("\"for\"", "for (;;) { ; }"),
        ("\"break\"", "while (1) { break; }"),
        ("\"continue\"", "while (1) { continue; }"),
    ];
    for (language, dialect) in VARIANTS {
        let mut expected = real_terminals(language);
        for (terminal, text) in disputed {
            if language == Language::Lance && !parses(text, language, dialect) {
                expected.remove(terminal);
            }
        }
        assert_eq!(
            terminals(&grammar(language, dialect)),
            expected,
            "{language:?}, {dialect:?}"
        );
    }
}

fn add_files_in(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            add_files_in(&path, files);
        } else {
            files.push(path);
        }
    }
}

#[test]
fn every_case_that_lancet_accepts_is_matched() {
    let mut files = Vec::new();
    for folder in ["tests/cases", "examples"] {
        add_files_in(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join(folder),
            &mut files,
        );
    }
    for (language, dialect) in VARIANTS {
        let mut accepted = 0;
        for path in &files {
            if path.extension().unwrap_or_default() != language.kind().extension() {
                continue;
            }
            let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
            if parses(&text, language, dialect) {
                assert!(
                    matches(&text, language, dialect),
                    "{}, {dialect:?}",
                    path.display()
                );
                accepted += 1;
            }
        }
        assert!(accepted > 0, "no case of {language:?}, {dialect:?}");
    }
}

/// Leaving out a word makes texts on both sides of the line between right and wrong.
#[test]
fn the_matcher_and_the_parser_agree_on_damaged_programs() {
    let mut random = fastrand::Rng::with_seed(0);
    for (language, dialect) in VARIANTS {
        for text in texts(language, dialect, 30) {
            let mut pieces: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
            pieces.remove(random.usize(..pieces.len()));
            let damaged = pieces.concat();
            assert_eq!(
                matches(&damaged, language, dialect),
                parses(&damaged, language, dialect),
                "{damaged}"
            );
        }
    }
}

#[test]
fn the_generators_leave_nothing_out() {
    for (language, dialect) in VARIANTS {
        let texts = texts(language, dialect, 300);
        assert_eq!(
            missing(language, dialect, &texts),
            [""; 0],
            "{language:?}, {dialect:?}"
        );
    }
}

#[test]
fn a_hole_is_noticed() {
    let mut texts = texts(Language::While, Dialect::Extended, 300);
    texts.retain(|text| !text.contains("skip"));
    assert_eq!(
        missing(Language::While, Dialect::Extended, &texts),
        ["the token \"skip\"", "statement = \"skip\""]
    );
}

#[test]
fn a_missing_form_of_a_list_or_an_optional_part_is_noticed() {
    let text = "program p; begin if true then writeln(1) end.".to_owned();
    let holes = missing(Language::Upascal, Dialect::Extended, &[text]);
    let forms_of = |start: &str| -> Vec<&str> {
        holes
            .iter()
            .filter(|hole| hole.starts_with(start))
            .filter_map(|hole| hole.rsplit(", ").next())
            .collect()
    };
    assert_eq!(forms_of("statement = \"writeln\""), ["with several items"]);
    assert_eq!(forms_of("statement = \"if\""), ["present"]);
}
