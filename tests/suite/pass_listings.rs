//! Checks the listings that open the optimiser's passes. `src/ir/opt/mod.rs` explains their form.

use std::fs;
use std::path::Path;

use clap::ValueEnum;
use lancet::ir::Pass;
use lancet::{BuildOptions, Stage, Target};

use crate::common;

const FOLDER: &str = "src/ir/opt";

#[test]
fn every_pass_has_a_listing_and_every_listing_is_true() {
    let mut illustrated = Vec::new();
    for path in common::files_in(FOLDER) {
        let text = fs::read_to_string(&path).unwrap();
        for lines in listings_in(&text) {
            let listing = Listing::parse(&lines, &path);
            listing.check(&path);
            if is_file_of(listing.pass, &path) {
                illustrated.push(listing.pass);
            }
        }
    }

    for pass in Pass::value_variants() {
        // `expand` belongs to the back end, and has no file in this folder.
        if *pass != Pass::Expand {
            assert!(
                illustrated.contains(pass),
                "the file of `{pass}` has no listing of it"
            );
        }
    }
}

/// Whether a path is `NAME.rs` or `NAME/mod.rs`, for the name of a pass.
fn is_file_of(pass: Pass, path: &Path) -> bool {
    let module = pass.to_string().replace('-', "_");
    path.ends_with(format!("{module}.rs")) || path.ends_with(format!("{module}/mod.rs"))
}

/// The lines of each fenced block in a file's opening comment. Every such block must be a listing,
/// so that a slip in one cannot hide it from this test.
fn listings_in(text: &str) -> Vec<Vec<&str>> {
    let mut listings = Vec::new();
    let mut open: Option<Vec<&str>> = None;
    for line in text.lines() {
        let Some(comment) = line.strip_prefix("//!") else {
            break;
        };
        let comment = comment.strip_prefix(' ').unwrap_or(comment);
        if comment.starts_with("```") {
            match open.take() {
                Some(lines) => listings.push(lines),
                None => open = Some(Vec::new()),
            }
        } else if let Some(lines) = &mut open {
            lines.push(comment);
        }
    }
    assert!(open.is_none(), "a listing is not closed: {open:?}");
    listings
}

struct Listing {
    program: String,
    target: Target,
    first: Vec<Pass>,
    pass: Pass,
    before: String,
    after: String,
}

impl Listing {
    fn parse(lines: &[&str], path: &Path) -> Self {
        let file = path.display();
        let Some(heading) = lines.iter().position(|line| line.starts_with("before")) else {
            panic!("a listing in {file} has no `before`");
        };
        let Some(column) = lines[heading].find("after") else {
            panic!("a listing in {file} has no `after`");
        };
        let Some(program) = setting(lines, "program:") else {
            panic!("a listing in {file} has no `program:`");
        };
        let Some(pass) = setting(lines, "pass:") else {
            panic!("a listing in {file} has no `pass:`");
        };
        let first = setting(lines, "first:").unwrap_or("");

        let mut before = String::new();
        let mut after = String::new();
        for line in &lines[heading + 1..] {
            let (left, right) = line.split_at(column.min(line.len()));
            add_line(&mut before, left);
            add_line(&mut after, right);
        }

        Self {
            program: program.to_owned(),
            target: named(setting(lines, "target:").unwrap_or("mace")),
            first: first.split_terminator(',').map(named).collect(),
            pass: named(pass),
            before,
            after,
        }
    }

    fn check(&self, path: &Path) {
        let file = path.display();
        let pass = self.pass;

        let mut passes = self.first.clone();
        let before = self.ir_after(&passes);
        assert!(
            before == self.before,
            "in {file}, the IR before `{pass}` is really:\n{before}"
        );

        passes.push(pass);
        let after = self.ir_after(&passes);
        assert!(
            after == self.after,
            "in {file}, the IR after `{pass}` is really:\n{after}"
        );

        assert!(before != after, "in {file}, `{pass}` changes nothing");
    }

    /// The program's IR after some passes, without its declarations.
    fn ir_after(&self, passes: &[Pass]) -> String {
        let options = BuildOptions::default()
            .target(self.target)
            .passes(passes.iter().copied())
            .stop_after(Stage::Ir);
        let build = lancet::build("listing.src", &self.program, &options);
        let Some(listing) = build.listing(Stage::Ir) else {
            panic!("{}", common::rendered(&build));
        };

        let mut blocks = String::new();
        for line in listing.text().lines().skip_while(|line| *line != "L0:") {
            add_line(&mut blocks, line);
        }
        blocks
    }
}

/// What follows a key such as `pass:`.
fn setting<'a>(lines: &[&'a str], key: &str) -> Option<&'a str> {
    let value = lines.iter().find_map(|line| line.strip_prefix(key))?;
    Some(value.trim())
}

/// The pass or the target that has a name on the command line.
fn named<T: ValueEnum>(name: &str) -> T {
    T::from_str(name.trim(), false).unwrap()
}

/// Adds a line to a text, unless it is blank, as the end of the shorter column is.
fn add_line(text: &mut String, line: &str) {
    if !line.trim().is_empty() {
        text.push_str(line.trim_end());
        text.push('\n');
    }
}
