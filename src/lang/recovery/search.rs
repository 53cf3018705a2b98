//! Tries repairs, the likeliest first, and chooses one.
//!
//! The first with which the whole text parses is taken at once. If there is none, the text has
//! other errors too. Then a known habit is believed before anything else, and failing that the
//! repair with which the parser gets furthest.

use super::site::{self, Site};
use super::{Attempt, Kind, Recovery, Repair, blocks, characters, slips};
use crate::lang::habits::{self, Found, Words};
use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Edit, Span};

/// A repair is believed if this many more tokens can be read.
const CONVINCING_PROGRESS: usize = 3;
/// How many tokens before the error may be the ones at fault.
const LOOK_BACK: usize = 4;
/// In a text longer than this, trials are slow enough that a good repair will do for the best.
const LONG_TEXT_BYTES: usize = 8000;
/// How many more tokens a good repair lets the parser read.
const GOOD_PROGRESS: usize = 100;
/// The reach of a repair after which the parser does not stick.
const ALL_THE_WAY: usize = usize::MAX;

/// The best repair so far. A *reach* is the offset at which the parser sticks.
struct Choice {
    best: Option<Repair>,
    /// What a repair needs to take its place.
    reach_needed: usize,
    /// What a repair needs to end the search.
    reach_wanted: usize,
    is_made: bool,
}

impl Choice {
    fn take(&mut self, repair: Repair, reach: usize) {
        self.best = Some(repair);
        self.is_made = reach >= self.reach_wanted;
        // A later repair must do better, and not just as well.
        self.reach_needed = reach.saturating_add(1);
    }
}

impl<T: Vocabulary, Tree> Recovery<'_, T, Tree> {
    /// If nothing helps, the repair has no edits.
    pub(super) fn best_repair(&mut self, site: &Site<T>) -> Repair {
        let is_long = self.source.text().len() > LONG_TEXT_BYTES;
        let is_near_end = site.at + GOOD_PROGRESS >= site.tokens.len();
        let mut choice = Choice {
            best: None,
            reach_needed: site.span_of(site.at + CONVINCING_PROGRESS).start(),
            reach_wanted: ALL_THE_WAY,
            is_made: false,
        };
        if is_long && !is_near_end {
            choice.reach_wanted = site.span_of(site.at + GOOD_PROGRESS).start();
        }
        if site.is_at_end() {
            choice.reach_needed = ALL_THE_WAY;
        }

        self.try_all(characters::nested_comment(site), &mut choice);
        self.try_all(slips::misspellings(site), &mut choice);
        let beyond_repair = self.try_habits(site, &mut choice);
        self.try_all(characters::repairs(site), &mut choice);
        self.try_all(slips::repetition(site), &mut choice);
        self.try_blocks(site, &mut choice);
        self.try_all(slips::at(site, site.at, &site.expected), &mut choice);
        for index in (site.at.saturating_sub(LOOK_BACK)..site.at).rev() {
            if !choice.is_made {
                let expected = self.expected_at(site.span_of(index));
                self.try_all(slips::at(site, index, &expected), &mut choice);
            }
        }
        if choice.best.is_none() && site.starts_line(site.at) && !site.is_at_end() {
            // A `;` is so often left out that less proof will do: the next line may be wrong too.
            let usual = choice.reach_needed;
            choice.reach_needed = usual.min(site.span_of(site.at + 2).start());
            self.try_all(vec![slips::semicolon(site)], &mut choice);
            choice.reach_needed = usual;
        }
        if choice.best.is_none() {
            self.try_all(slips::whole_line(site), &mut choice);
        }

        match (choice.best, beyond_repair) {
            // A word of another language may be the user's name for a variable.
            (Some(best), Some(_)) if choice.is_made && slips::adds_semicolon(&best) => best,
            (_, Some(repair)) | (Some(repair), None) => repair,
            (None, None) => Repair::guess(Vec::new(), site.error()),
        }
    }

    fn try_all(&mut self, repairs: Vec<Repair>, choice: &mut Choice) {
        for repair in repairs {
            if choice.is_made || self.budget == 0 {
                return;
            }
            if let Some(reach) = self.reach(&repair.edits)
                && reach >= choice.reach_needed
            {
                choice.take(repair, reach);
            }
        }
    }

    fn try_blocks(&mut self, site: &Site<T>, choice: &mut Choice) {
        if choice.is_made {
            return;
        }
        let suspects = blocks::suspects(site);
        self.spend(suspects.work);
        // With several left open, closing one may bring the parser no further.
        if suspects.unclosed > 1 && site.is_at_end() && choice.best.is_none() {
            choice.reach_needed = site.span().start();
        }
        self.try_all(suspects.repairs, choice);
    }

    /// Gives the first habit that is found and has no repair, if no other habit is believed.
    fn try_habits(&mut self, site: &Site<T>, choice: &mut Choice) -> Option<Repair> {
        if choice.is_made {
            return None;
        }
        let words = self.words.get_or_init(|| Words::of::<T>(self.source));
        let all_found = habits::find(T::HABITS, words, site.span().start());

        // A habit need not show any progress, since what is wrong may lie inside it.
        let mut reach_needed = match choice.best {
            Some(_) => choice.reach_needed,
            None => 0,
        };
        let mut is_believed = false;
        let mut beyond_repair = None;
        for found in all_found {
            if found.edits.is_empty() {
                beyond_repair = beyond_repair.or(Some(repair_of(found, site)));
            } else if let Some(reach) = self.reach(&found.edits)
                && reach >= reach_needed
                && reach != site.span().start()
                && found.is_borne_out_by(reach)
                && !choice.is_made
            {
                choice.take(repair_of(found, site), reach);
                reach_needed = choice.reach_needed;
                is_believed = true;
            }
        }

        if is_believed {
            choice.reach_needed = ALL_THE_WAY;
            return None;
        }
        beyond_repair
    }

    /// The terminals that could come in the place of a token which the parser accepted.
    fn expected_at(&mut self, token: Span) -> Vec<String> {
        // No language has a use for this character, so the parser sticks at it.
        match self.trial(&[Edit::insert(token.start(), " \u{1} ")]) {
            Some(Attempt::Stuck(stuck)) => site::terminals(&stuck),
            _ => Vec::new(),
        }
    }

    /// Gives `None` if the edits cannot be made, or if the parser sticks at what they put in.
    fn reach(&mut self, edits: &[Edit]) -> Option<usize> {
        let length = self.source.text().trim_end().len();
        let cuts_the_end = |edit: &Edit| edit.span.end() >= length && edit.text.trim().is_empty();
        match self.trial(edits)? {
            // To get to the end by taking the end away proves nothing.
            Attempt::Stuck(_) if edits.iter().any(cuts_the_end) => None,
            Attempt::Stuck(stuck) if stuck.span == self.source.end() => Some(stuck.span.start()),
            Attempt::Stuck(stuck) if stuck.span.range().is_empty() => None,
            Attempt::Stuck(stuck) => Some(stuck.span.start()),
            Attempt::Parsed(_) | Attempt::Refused(_) => Some(ALL_THE_WAY),
        }
    }

    fn trial(&mut self, edits: &[Edit]) -> Option<Attempt<Tree>> {
        let (attempt, _) = self.attempt(&self.draft.with(edits)?);
        let length = self.source.text().len();
        let parsed = match &attempt {
            Attempt::Stuck(stuck) => stuck.span.start(),
            _ => length,
        };
        // Copying the text is far quicker than parsing it, but is not free.
        self.spend(parsed + length / 64 + 100);
        Some(attempt)
    }
}

fn repair_of<T: Vocabulary>(found: Found, site: &Site<T>) -> Repair {
    let error = if found.has_block {
        Diagnostic::error(found.span, found.message)
    } else {
        site.blame(found.span, found.message, "")
    };
    let error = error.with_help(found.help);
    let repair = if found.is_definite {
        Repair::sure(found.edits, error)
    } else {
        Repair::guess(found.edits, error)
    };
    repair.of_kind(found.topic.map_or(Kind::Habit, Kind::WideHabit))
}
