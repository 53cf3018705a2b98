//! Repairs for a block that is not closed or not opened.
//!
//! The parser cannot tell which block is at fault: it pairs each closer with the nearest opener,
//! and finds one missing only at the end. The indentation can.
//!
//! ```text
//! 1  while (i < 10) {        Two places for the missing `}` both give a valid program.
//! 2    if (i > 5) {
//! 3      write(i);           At the end of the file: lines 4 and 5 are then in the `if`, and are
//! 4    i = i + 1;            indented too little for that. Two lines do not fit.
//! 5  }
//!                            After line 3: every line fits. So the `{` of line 2 is to blame.
//! ```
//!
//! This lists the places where a bracket could be missing or spare, counts for each the lines that
//! would not fit, and proposes the best.

use super::site::Site;
use super::{Kind, Repair};
use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Edit, Span};

/// How many places of each kind are looked at, and how many of all those are proposed.
const MOST_PLACES: usize = 100;
const MOST_PROPOSED: usize = 24;
/// A bracket with no partner counts as so many lines that do not fit.
const COST_OF_LONE_BRACKET: usize = 1000;

#[derive(Default)]
pub struct Suspects {
    pub repairs: Vec<Repair>,
    /// How many more openers there are than closers.
    pub unclosed: isize,
    /// How many marks were looked at.
    pub work: usize,
}

/// A token that matters to the layout: a bracket of a block, or the first of its line.
#[derive(Clone, Copy)]
struct Mark {
    token: usize,
    role: Role,
    /// The indentation of its line.
    depth: usize,
    starts_line: bool,
    /// Whether the token before it is a `;` or a bracket, so that it starts a statement.
    is_fresh: bool,
}

/// A bracket has the index of its pair in [`Vocabulary::BLOCKS`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Opens(usize),
    Closes(usize),
    Plain,
}

/// A change to the list of marks.
#[derive(Clone, Copy)]
enum Change {
    /// Adds the closer of `opener`.
    Close {
        before: usize,
        opener: Mark,
    },
    /// Adds an opener, at the end of the line before.
    Open {
        before: usize,
        pair: usize,
    },
    Remove(usize),
}

pub fn suspects<T: Vocabulary>(site: &Site<T>) -> Suspects {
    let marks = marks_of(site);
    let mut suspects = Suspects::default();
    let mut changes = Vec::new();
    for pair in 0..T::BLOCKS.len() {
        let count = |role: Role| marks.iter().filter(|mark| mark.role == role).count() as isize;
        let unclosed = count(Role::Opens(pair)) - count(Role::Closes(pair));
        suspects.unclosed += unclosed;
        if unclosed > 0 {
            changes.extend(places_to_close(&marks, site.at, pair));
        } else if unclosed < 0 {
            changes.extend(places_to_open(&marks, site.at, pair));
        }
    }

    suspects.work = changes.len() * marks.len();
    // Of changes that fit equally well, the first stays first.
    changes.sort_by_cached_key(|&change| misfit(&changed(&marks, change)));
    for &change in changes.iter().take(MOST_PROPOSED) {
        for repair in repairs_for(site, &marks, change) {
            suspects.repairs.push(repair.of_kind(Kind::Block));
        }
    }
    suspects
}

/// The last mark stands for the end of the text.
fn marks_of<T: Vocabulary>(site: &Site<T>) -> Vec<Mark> {
    let mut roles = Vec::new();
    for (pair, &(opener, closer)) in T::BLOCKS.iter().enumerate() {
        roles.push((T::spelled(opener), Role::Opens(pair)));
        roles.push((T::spelled(closer), Role::Closes(pair)));
    }
    let semicolon = T::spelled(";");

    let mut marks = Vec::new();
    let mut is_fresh = true;
    let mut depth = 0;
    for index in 0..=site.tokens.len() {
        let token = site.tokens.get(index).map(|lexeme| lexeme.token);
        let known = roles.iter().find(|(bracket, _)| *bracket == token);
        let role = known.map_or(Role::Plain, |&(_, role)| role);
        let starts_line = site.starts_line(index);
        if starts_line {
            depth = token.map_or(0, |_| site.source.depth(site.span_of(index)));
        }
        if role != Role::Plain || starts_line || index == site.at {
            marks.push(Mark {
                token: index,
                role,
                depth,
                starts_line,
                is_fresh,
            });
        }
        is_fresh = token == semicolon || matches!(role, Role::Opens(_));
    }
    marks
}

/// Where the parser stuck, and before each line that is not indented as if it were in its block.
fn places_to_close(marks: &[Mark], stuck: usize, pair: usize) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut open: Vec<Mark> = Vec::new();
    for (before, mark) in marks.iter().enumerate() {
        if let Some(&opener) = open.last()
            && opener.role == Role::Opens(pair)
        {
            let is_its_closer = mark.role == Role::Closes(pair) && mark.depth == opener.depth;
            let is_outside = mark.starts_line && mark.depth <= opener.depth && !is_its_closer;
            if mark.token == stuck || (is_outside && changes.len() < MOST_PLACES) {
                changes.push(Change::Close { before, opener });
            }
        }
        match mark.role {
            _ if mark.token >= stuck => break,
            Role::Opens(_) => open.push(*mark),
            Role::Closes(_) => drop(open.pop()),
            Role::Plain => {}
        }
    }
    // If the indentation says nothing, the block is taken to run on for as long as it can.
    changes.reverse();
    changes
}

/// Wherever the indentation rises with no opener; or else any closer may be the spare one.
fn places_to_open(marks: &[Mark], stuck: usize, pair: usize) -> Vec<Change> {
    let mut openings = Vec::new();
    let mut removals = Vec::new();
    for (index, mark) in marks.iter().enumerate().rev() {
        if mark.token > stuck {
            continue;
        }
        if mark.role == Role::Closes(pair) && removals.len() < MOST_PLACES {
            removals.push(Change::Remove(index));
        }
        if index > 0 && mark.starts_line && openings.len() < MOST_PLACES {
            let previous = marks[index - 1];
            let is_opened = matches!(previous.role, Role::Opens(_));
            if mark.depth > previous.depth && !is_opened {
                let before = index;
                openings.push(Change::Open { before, pair });
            }
        }
    }
    openings.extend(removals);
    openings
}

fn changed(marks: &[Mark], change: Change) -> Vec<Mark> {
    let mut marks = marks.to_vec();
    match change {
        Change::Close { before, opener } => {
            let closer = Mark {
                role: Role::Closes(pair_of(opener)),
                ..opener
            };
            marks.insert(before, closer);
        }
        Change::Open { before, pair } => {
            let opener = Mark {
                role: Role::Opens(pair),
                starts_line: false,
                ..marks[before - 1]
            };
            marks[before].is_fresh = true;
            marks.insert(before, opener);
        }
        Change::Remove(index) => drop(marks.remove(index)),
    }
    marks
}

fn pair_of(bracket: Mark) -> usize {
    match bracket.role {
        Role::Opens(pair) | Role::Closes(pair) => pair,
        Role::Plain => unreachable!("a plain mark is never taken for a bracket"),
    }
}

/// A block whose closer has not been reached.
struct OpenBlock {
    /// That of its opener's line.
    depth: usize,
    /// That of its first statement.
    inner_depth: Option<usize>,
}

/// How many lines are not indented as the blocks would have them.
fn misfit(marks: &[Mark]) -> usize {
    let whole_text = OpenBlock {
        depth: 0,
        inner_depth: None,
    };
    let mut open = vec![whole_text];
    let mut count = 0;
    for mark in &marks[..marks.len() - 1] {
        let innermost = open.len() - 1;
        let block = &mut open[innermost];
        if let Role::Closes(_) = mark.role {
            if innermost == 0 {
                count += COST_OF_LONE_BRACKET;
            } else {
                count += usize::from(mark.starts_line && mark.depth != block.depth);
                open.pop();
            }
        } else if mark.starts_line && mark.is_fresh {
            let inner_depth = *block.inner_depth.get_or_insert(mark.depth);
            let is_flat = innermost > 0 && mark.depth <= block.depth;
            count += usize::from(mark.depth != inner_depth || is_flat);
        }
        if let Role::Opens(_) = mark.role {
            open.push(OpenBlock {
                depth: mark.depth,
                inner_depth: None,
            });
        }
    }
    count + (open.len() - 1) * COST_OF_LONE_BRACKET
}

fn repairs_for<T: Vocabulary>(site: &Site<T>, marks: &[Mark], change: Change) -> Vec<Repair> {
    match change {
        Change::Close { before, opener } => close(site, opener, marks[before].token),
        Change::Open { before, pair } => vec![open(site, marks[before].token, pair)],
        Change::Remove(index) => remove(site, marks[index]),
    }
}

/// The closer may need a `;` after it, so there is more than one way.
fn close<T: Vocabulary>(site: &Site<T>, opener: Mark, before: usize) -> Vec<Repair> {
    let (open, closer) = T::BLOCKS[pair_of(opener)];
    let opener_span = site.span_of(opener.token);
    let gap = site.gap_before(before);
    let is_on_one_line = site.line_of(opener.token) == site.line_of(before - 1);

    let mut error = Diagnostic::error(opener_span, format!("this `{open}` has no `{closer}`"));
    let lead = if is_on_one_line || !site.starts_line(before) {
        String::from(if closer == ")" { "" } else { " " })
    } else {
        error = error.with_related(gap, "to judge by the indentation, it ends here");
        format!("\n{}", site.source.indentation(opener_span))
    };
    if closer == "until" {
        let edit = Edit::replace(gap, " until true;");
        let error = error.with_help("end the loop with `until` and a condition");
        return vec![Repair::guess(vec![edit], error)];
    }

    let error = error.with_help(format!("add `{closer}`"));
    let mut ways = vec![
        Edit::replace(gap, format!("{lead}{closer}")),
        Edit::replace(gap, format!("{lead}{closer};")),
    ];
    if closer == "end" {
        ways.push(Edit::replace(gap, format!("{lead}end.")));
    }
    // In While no `;` may come before the closer, so one that is there moves after it.
    if site.is(before - 1, ";") {
        let semicolon = site.span_of(before - 1);
        ways.push(Edit::replace(semicolon, format!("{lead}{closer};")));
    }
    let as_repair = |edit| Repair::sure(vec![edit], error.clone());
    ways.into_iter().map(as_repair).collect()
}

fn open<T: Vocabulary>(site: &Site<T>, before: usize, pair: usize) -> Repair {
    let (opener, closer) = T::BLOCKS[pair];
    let gap = site.gap_before(before);
    let text = if site.is(before - 1, ";") {
        format!("\n{}{opener}", site.source.indentation(gap))
    } else {
        format!(" {opener}")
    };

    let line = site.source.position(gap).line;
    let message = format!("`{opener}` is missing after line {line}");
    let mut error = site.blame(gap, message, "the block starts after this");
    if let Some(span) = closer_after(site, before, pair) {
        error = error.with_related(span, format!("this `{closer}` has no `{opener}`"));
    }
    let help = format!("add `{opener}`");
    Repair::sure(vec![Edit::replace(gap, text)], error.with_help(help))
}

/// The first closer from some token on whose opener is not among those tokens.
fn closer_after<T: Vocabulary>(site: &Site<T>, start: usize, pair: usize) -> Option<Span> {
    let opener = T::spelled(T::BLOCKS[pair].0)?;
    let closer = T::spelled(T::BLOCKS[pair].1)?;
    let mut depth = 0;
    for lexeme in &site.tokens[start..] {
        if lexeme.token == opener {
            depth += 1;
        } else if lexeme.token == closer && depth == 0 {
            return Some(lexeme.span);
        } else if lexeme.token == closer {
            depth -= 1;
        }
    }
    None
}

/// A `;` after the closer may have to go with it.
fn remove<T: Vocabulary>(site: &Site<T>, closer: Mark) -> Vec<Repair> {
    let (open, close) = T::BLOCKS[pair_of(closer)];
    let span = site.span_of(closer.token);
    let error = site.blame(span, format!("this `{close}` has no `{open}`"), "");
    let error = error.with_help(format!("remove it, or add the `{open}`"));

    let mut ways = vec![span];
    if site.is(closer.token + 1, ";") {
        let with_semicolon = span.to(site.span_of(closer.token + 1));
        ways.insert(usize::from(!closer.is_fresh), with_semicolon);
    }
    let as_repair = |span| Repair::sure(vec![Edit::delete(span, site.source)], error.clone());
    ways.into_iter().map(as_repair).collect()
}
