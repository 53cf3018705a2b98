//! What a beginner is told about ordinary mistakes: one error, in the right place, with a fix that
//! works.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lancet::{Build, BuildOptions, Diagnostic, Severity};
use regex_lite::Regex;

use crate::common::{files_in, rendered};

fn build(path: &Path, text: &str) -> Build {
    let name = path.file_name().unwrap().to_str().unwrap();
    lancet::build(name, text, &BuildOptions::default().verify(false))
}

fn build_file(path: &Path) -> Build {
    build(path, &String::from_utf8_lossy(&fs::read(path).unwrap()))
}

fn errors_of(build: &Build) -> Vec<&Diagnostic> {
    let all = build.diagnostics().iter();
    Vec::from_iter(all.filter(|each| each.severity() == Severity::Error))
}

#[test]
fn mistakes_are_explained() {
    for set in ["first", "second", "third", "fourth", "comments"] {
        let mut all = String::new();
        for path in files_in(&format!("tests/mistakes/{set}")) {
            let name = path.file_name().unwrap().display();
            all += &format!("======== {name}\n{}", rendered(&build_file(&path)));
        }
        insta::assert_snapshot!(set, all);
    }
}

#[test]
fn a_fix_removes_its_error_and_makes_no_other() {
    let mut fix_count = 0;
    for path in files_in("tests/mistakes") {
        let before = build_file(&path);
        for diagnostic in before.diagnostics() {
            let Some(fix) = diagnostic.fix() else {
                continue;
            };
            let after = build(&path, &fix.apply(before.source()));
            assert!(
                after.diagnostics().len() < before.diagnostics().len(),
                "{}{}",
                rendered(&before),
                rendered(&after)
            );
            fix_count += 1;
        }
    }
    assert!(fix_count > 100, "{fix_count}");
}

/// The programs in a source language that are accepted. `LANCET_PROGRAMS` names a folder to take
/// them from, in place of the project's own.
fn right_programs() -> Vec<(PathBuf, Build)> {
    let mut paths = match std::env::var("LANCET_PROGRAMS") {
        Ok(folder) => files_in(&folder),
        Err(_) => [files_in("examples"), files_in("tests/cases")].concat(),
    };
    let is_source =
        |extension: &std::ffi::OsStr| ["src", "w", "mp"].iter().any(|own| extension == *own);
    paths.retain(|path| path.extension().is_some_and(is_source));

    let mut programs = Vec::new();
    for path in paths {
        let build = build_file(&path);
        if !build.has_errors() && build.source().text().len() < 6000 {
            programs.push((path, build));
        }
    }
    programs
}

/// The tokens of a text in any of the three languages, without its comments.
fn tokens_of(path: &Path, text: &str) -> Vec<Range<usize>> {
    let is_lance = path.extension().unwrap() == "src";
    let comment = if is_lance {
        r"//.*|(?s:/\*.*?\*/)"
    } else {
        r"\{[^}]*\}"
    };
    let token = r"('(?:[^'\n]|'')*'|\d+\.\d+(?:[eE][-+]?\d+)?|\w+|[:<>=!]=|<>|<<|>>|&&|\|\||\S)";
    let pattern = Regex::new(&format!("{comment}|{token}")).unwrap();
    let matches = pattern.captures_iter(text);
    Vec::from_iter(matches.filter_map(|found| Some(found.get(1)?.range())))
}

/// Leaves a token out, types it twice, or puts another of the text before it or in its place.
fn damage(text: &str, tokens: &[Range<usize>], random: &mut fastrand::Rng) -> (String, usize) {
    let victim = tokens[random.usize(..tokens.len())].clone();
    let own = &text[victim.clone()];
    let other = &text[tokens[random.usize(..tokens.len())].clone()];
    let new_text = match random.u8(..4) {
        0 => " ".to_owned(),
        1 => format!("{own} {own}"),
        2 => format!("{other} {own}"),
        _ => format!(" {other} "),
    };
    let is_first_of_line = text[..victim.start]
        .trim_end_matches([' ', '\t'])
        .ends_with('\n');
    let new_text = if is_first_of_line {
        new_text.trim_start()
    } else {
        &new_text
    };

    let mut damaged = text.to_owned();
    damaged.replace_range(victim.clone(), new_text);
    let line = text[..victim.start].matches('\n').count() + 1;
    (damaged, line)
}

#[derive(Debug, Default)]
struct Tally {
    refused: usize,
    with_one_error: usize,
    /// Of those, how many have the caret within a line of the damage.
    caret_is_near: usize,
    /// The same, for the caret or any other place that the error marks.
    any_mark_is_near: usize,
}

#[test]
fn one_damaged_token_makes_one_error_near_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut tally = Tally::default();
    for (path, right) in right_programs() {
        let text = right.source().text();
        let tokens = tokens_of(&path, text);
        for _ in 0..tokens.len().min(4) {
            let (damaged, line) = damage(text, &tokens, &mut random);
            let wrong = build(&path, &damaged);
            let errors = errors_of(&wrong);
            tally.refused += usize::from(!errors.is_empty());
            let [error] = errors[..] else {
                continue;
            };

            let is_near = |span| wrong.source().position(span).line.abs_diff(line) <= 1;
            let has_near_label = error.related().iter().any(|(span, _)| is_near(*span));
            tally.with_one_error += 1;
            tally.caret_is_near += usize::from(is_near(error.span()));
            tally.any_mark_is_near += usize::from(is_near(error.span()) || has_near_label);
            if let Some(fix) = error.fix() {
                let mended = build(&path, &fix.apply(wrong.source()));
                let is_still_there = errors_of(&mended).iter().any(|other| {
                    other.message() == error.message() && other.span() == error.span()
                });
                assert!(!is_still_there, "{}{}", rendered(&wrong), rendered(&mended));
            }
        }
    }
    println!("{tally:?}");
    assert!(
        tally.any_mark_is_near * 100 >= tally.refused * 95,
        "{tally:?}"
    );
}

#[test]
fn right_programs_draw_no_warning_about_layout_or_loops() {
    let marks = [
        "empty statement",
        "indented as if",
        "lined up",
        "is a comment",
        "loop",
        "compares the",
    ];
    let mut unfair = String::new();
    for (_, build) in right_programs() {
        for warning in build.diagnostics() {
            if marks.iter().any(|mark| warning.message().contains(mark)) {
                unfair += &warning.render(build.source());
            }
        }
    }
    assert!(unfair.is_empty(), "{unfair}");
}
