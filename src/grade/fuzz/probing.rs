//! Takes a compiler through the probes, with as few calls as will do.
//!
//! Probes are packed into long programs. The output of a pack usually shows which probe failed, and then only that one is
//! compiled alone. A pack that gives no code is split in two. Whatever needs a construct that has failed is not tried.

use std::collections::BTreeSet;

use super::Fuzzer;
use super::card::Outcome;
use super::causes::{Cause, Causes};
use super::clues::Clues;
use super::pack::{Showing, try_pack};
use crate::grade::examiner::Failure;
use crate::grade::features::ingredients_of;
use crate::grade::generate::Feature;
use crate::grade::marks::{Class, Problem};
use crate::grade::probes::{self, Form, Instance};
use crate::grade::shrink::{Effort, shrink_failure};
use crate::grade::stop;
use crate::grade::syntax::{Ingredients, is_token_pair};

/// A longer pack would save calls, but some compilers take a time that grows with the square of the length.
const LINES_IN_A_PACK: usize = 300;
/// A probe that takes longer than this would slow down every run of its pack, so those go together.
const STEPS_OF_A_SLOW_PROBE: u64 = 20_000;
/// A probe is small already.
const CALLS_TO_SHRINK_A_PROBE: u64 = 30;

pub struct Probing<'a> {
    fuzzer: &'a Fuzzer<'a>,
    pub causes: Causes,
    pub outcomes: Vec<Outcome>,
    pub can_read: bool,
    /// Packs that failed though each probe in them is right alone.
    pub failing_together: Vec<Failure>,
    lines_in_a_pack: usize,
}

impl<'a> Probing<'a> {
    pub fn new(fuzzer: &'a Fuzzer<'a>) -> Self {
        Self {
            fuzzer,
            causes: Causes::default(),
            outcomes: vec![Outcome::Waiting; fuzzer.catalogue.probes.len()],
            can_read: fuzzer.limits.has(Feature::Input),
            failing_together: Vec::new(),
            lines_in_a_pack: LINES_IN_A_PACK,
        }
    }

    /// Fails if the simplest program of all gives no code. That is far more likely to be a wrong command than a bug.
    pub fn check_command(&self) -> Result<(), Problem> {
        let examiner = &self.fuzzer.examiner;
        let text = &self
            .fuzzer
            .catalogue
            .instance(0, false)
            .expect("the first probe is in every dialect")
            .text;
        let mut compilation = examiner.compile(text);
        if let Err(problem) = examiner.student.program(&compilation) {
            // It may only be `writeln` that it cannot do, or the computer may be busy.
            if examiner
                .student
                .try_trivial_program(&examiner.file_name, examiner.task(text).language)
                .is_ok()
            {
                return Ok(());
            }
            compilation = examiner.compile(text);
            if problem.class != Class::BadAssembly || compilation.sounds_troubled() {
                return Err(Class::NotRun.because(format!(
                    "{}\nThe program was as simple as can be:\n{text}",
                    problem.message
                )));
            }
        }
        Ok(())
    }

    pub fn run(&mut self) {
        let probes = &self.fuzzer.catalogue.probes;
        // Everything else needs these two: `write`, and then `read`.
        for number in 0..2 {
            self.settle(vec![number]);
        }
        self.can_read &= !matches!(self.outcomes[1], Outcome::Failed { .. } | Outcome::Excused);
        let is_basic = |number: &usize| probes[*number].group == probes[0].group;
        self.settle((2..probes.len()).filter(is_basic).collect());

        let (slow, quick): (Vec<usize>, Vec<usize>) =
            self.waiting(Form::Packed).into_iter().partition(|&number| {
                self.instance(number)
                    .is_some_and(|probe| probe.trials[0].truth.steps > STEPS_OF_A_SLOW_PROBE)
            });
        self.settle(quick);
        self.settle(slow);
        for form in [Form::Whole, Form::Wrong] {
            let numbers = self.still_to_try(self.waiting(form));
            let texts: Vec<&str> = numbers
                .iter()
                .filter_map(|&number| self.instance(number))
                .map(|probe| &*probe.text)
                .collect();
            self.fuzzer.examiner.prepare(&texts, self.fuzzer.jobs);
            for number in numbers {
                self.settle(vec![number]);
            }
        }
        self.review_suspects();
    }

    /// `if true` fails, say, and then `if a = 0` is right. So it is `true` that is to blame.
    fn review_suspects(&mut self) {
        let mut innocent = BTreeSet::new();
        for suspect in self
            .causes
            .found
            .iter()
            .flat_map(|cause| &cause.clues.suspects)
        {
            if self.has_got_right(self.outcomes.len(), suspect) {
                innocent.insert(suspect.clone());
            }
        }
        self.causes.acquit(&innocent);
    }

    fn instance(&self, number: usize) -> Option<&'a Instance> {
        self.fuzzer.catalogue.instance(number, self.can_read)
    }

    fn waiting(&self, form: Form) -> Vec<usize> {
        let probes = &self.fuzzer.catalogue.probes;
        (0..probes.len())
            .filter(|&number| {
                probes[number].form == form && self.outcomes[number] == Outcome::Waiting
            })
            .collect()
    }

    fn record(&mut self, number: usize, outcome: Outcome) {
        if self.outcomes[number] == Outcome::Waiting && !stop::is_requested() {
            self.outcomes[number] = outcome;
            (self.fuzzer.advance)();
        }
    }

    /// Drops the probes that are settled, absent or blocked.
    fn still_to_try(&mut self, mut numbers: Vec<usize>) -> Vec<usize> {
        for &number in &numbers {
            match self
                .instance(number)
                .map(|probe| self.causes.blocking(&probe.ingredients))
            {
                None => self.record(number, Outcome::Absent),
                Some(Some(cause)) => self.record(number, Outcome::Blocked(cause)),
                Some(None) => {}
            }
        }
        numbers
            .retain(|&number| self.outcomes[number] == Outcome::Waiting && !stop::is_requested());
        numbers
    }

    /// Gives each of some probes its outcome, a pack at a time.
    fn settle(&mut self, mut numbers: Vec<usize>) {
        loop {
            numbers = self.still_to_try(numbers);
            match &numbers[..self.size_of_pack(&numbers)] {
                [] => return,
                [only] => self.try_alone(*only),
                pack => self.try_together(pack),
            }
        }
    }

    /// How many of some probes, from the first on, go into one program.
    fn size_of_pack(&self, numbers: &[usize]) -> usize {
        let mut pack = Vec::new();
        let mut lines = 0;
        for probe in numbers.iter().filter_map(|&number| self.instance(number)) {
            lines += probe.statements.lines().count() + probe.declarations.len();
            if lines > self.lines_in_a_pack && !pack.is_empty() {
                break;
            }
            pack.push(probe);
        }
        let oracle = self.fuzzer.examiner.oracle;
        while pack.len() > 1 && !oracle.fits_its_machine(&probes::join(oracle.language, &pack)) {
            pack.truncate(pack.len() * 7 / 8);
        }
        pack.len()
    }

    fn try_together(&mut self, pack: &[usize]) {
        let instances: Vec<&Instance> = pack
            .iter()
            .filter_map(|&number| self.instance(number))
            .collect();
        match try_pack(&self.fuzzer.examiner, &instances) {
            Some(showings) if showings[0] != Showing::Unknown => self.follow_up(pack, &showings),
            _ => self.split(pack),
        }
        if pack
            .iter()
            .all(|&number| self.outcomes[number] == Outcome::Right)
        {
            self.note_failure_together(&instances);
        }
    }

    /// Settles the probes of a pack in order, as far as its runs showed anything.
    fn follow_up(&mut self, pack: &[usize], showings: &[Showing]) {
        for (&number, &showing) in pack.iter().zip(showings) {
            match showing {
                Showing::Right => self.record(number, Outcome::Right),
                // It may be the only one that nothing explains. The rest go into the next pack.
                Showing::Unknown if self.still_to_try(vec![number]).is_empty() => {}
                Showing::Unknown => return,
                Showing::Wrong | Showing::WrongOnOverflow => {
                    if !self.still_to_try(vec![number]).is_empty()
                        && !self.explain_unseen(number, showing)
                    {
                        self.try_alone(number);
                    }
                }
            }
        }
    }

    /// Finds the probes that spoil a pack, by halving it. If the first half is right, the second need not be tried whole.
    fn split(&mut self, pack: &[usize]) {
        let (first, second) = pack.split_at(pack.len() / 2);
        self.settle(first.to_vec());
        if second.len() > 1
            && first
                .iter()
                .all(|&number| self.outcomes[number] == Outcome::Right)
        {
            self.split(second);
        } else {
            self.settle(second.to_vec());
        }
    }

    /// If the pack fails all the same, some of its probes get in each other's way, or it is too long for the compiler.
    fn note_failure_together(&mut self, pack: &[&Instance]) {
        let examiner = &self.fuzzer.examiner;
        if try_pack(examiner, pack)
            .is_some_and(|showings| showings.iter().all(|&showing| showing == Showing::Right))
        {
            return;
        }
        let text = probes::join(examiner.oracle.language, pack);
        let Ok(model) = examiner.oracle.model(&text) else {
            return;
        };
        let mut trials = Vec::new();
        for round in 0..100 {
            let input = pack
                .iter()
                .map(|probe| probe.trials[round % probe.trials.len()].input.as_str())
                .collect();
            trials.extend(crate::grade::inputs::Trial::new(&model, input));
        }
        self.failing_together
            .extend(examiner.examine(&text, &trials));
        self.lines_in_a_pack = (self.lines_in_a_pack * 2 / 3).max(60);
    }

    /// Puts a probe that failed in a pack down to a known cause, if that is safe without compiling it alone.
    fn explain_unseen(&mut self, number: usize, showing: Showing) -> bool {
        let Some(probe) = self
            .instance(number)
            .filter(|_| self.fuzzer.examiner.baseline.is_none())
        else {
            return false;
        };
        let needs_overflow = showing == Showing::WrongOnOverflow;
        let mut cause = self.cause_in_row(number, needs_overflow);
        if needs_overflow {
            cause = cause.or(probe
                .trials
                .iter()
                .find_map(|trial| self.causes.of_overflow(trial.truth.hazards)));
        }
        let Some(cause) = cause else { return false };
        self.blame(number, cause, false, needs_overflow);
        true
    }

    /// The cause of an earlier failure in the same row.
    fn cause_in_row(&self, number: usize, on_overflow: bool) -> Option<usize> {
        let probes = &self.fuzzer.catalogue.probes;
        let in_row = (0..probes.len()).filter(|&other| probes[other].row == probes[number].row);
        in_row
            .into_iter()
            .find_map(|other| match self.outcomes[other] {
                Outcome::Failed {
                    cause,
                    needs_overflow,
                    ..
                } if on_overflow || !needs_overflow => Some(cause),
                _ => None,
            })
    }

    fn blame(&mut self, number: usize, cause: usize, is_refused: bool, needs_overflow: bool) {
        if let Some(probe) = self
            .instance(number)
            .filter(|probe| !needs_overflow && !probe.trials.is_empty())
        {
            self.causes.add_trap(
                &self.suspects(number, &probe.ingredients),
                &probe.ingredients,
                Some(cause),
            );
        }
        self.record(
            number,
            Outcome::Failed {
                cause,
                is_refused,
                needs_overflow,
            },
        );
    }

    fn try_alone(&mut self, number: usize) {
        let Some(probe) = self.instance(number) else {
            return;
        };
        let examiner = &self.fuzzer.examiner;
        let is_to_be_refused = probe.trials.is_empty();
        if is_to_be_refused && !examiner.student.has_accepted_a_program() {
            return self.record(number, Outcome::Blocked(0));
        }
        let failure = if is_to_be_refused {
            examiner.examine_refusal(&probe.text)
        } else {
            examiner.examine(&probe.text, &probe.trials)
        };
        match failure.and_then(|failure| examiner.confirm(failure)) {
            Some(failure) if is_to_be_refused && failure.problem.class == Class::NotRun => {
                self.record(number, Outcome::Unclear)
            }
            Some(failure)
                if failure.problem.class == Class::NotRefused
                    && failure.compilation.code().is_none() =>
            {
                self.record(number, Outcome::Silent)
            }
            Some(failure) => self.investigate(number, probe, failure),
            None if examiner.baseline.is_some() && self.fails_with_baseline(probe) => {
                self.causes.add_trap(
                    &self.suspects(number, &probe.ingredients),
                    &probe.ingredients,
                    None,
                );
                self.record(number, Outcome::Excused);
            }
            None => self.record(number, Outcome::Right),
        }
    }

    /// Whether a probe that gave no failure was only let off.
    fn fails_with_baseline(&self, probe: &Instance) -> bool {
        let examiner = &self.fuzzer.examiner;
        match &probe.trials[..] {
            [] => examiner.fails_to_refuse(&probe.text),
            trials => !trials
                .iter()
                .all(|trial| examiner.gets_right(&probe.text, trial)),
        }
    }

    /// Finds the cause of a probe's failure: a known one, or else a new one with the probe cut down to show it.
    fn investigate(&mut self, number: usize, probe: &Instance, failure: Failure) {
        let is_refused = failure.problem.class == Class::Refused;
        let needs_overflow = failure.needs_overflow;
        if let Some(cause) = self
            .causes
            .with_symptom(&failure)
            .or(self.cause_in_row(number, needs_overflow))
        {
            return self.blame(number, cause, is_refused, needs_overflow);
        }
        let examiner = &self.fuzzer.examiner;
        let effort = Effort {
            most_calls: if probe.trials.is_empty() {
                0
            } else {
                CALLS_TO_SHRINK_A_PROBE.min(self.fuzzer.shrink_calls)
            },
            uses_literals: false,
            allows: &|text| {
                self.causes
                    .blocking(&ingredients_of(examiner.oracle, text))
                    .is_none()
            },
            trusts: &|name| self.has_got_right(self.outcomes.len(), name),
        };
        let small = shrink_failure(examiner, failure, &effort);
        self.review_suspects();
        let described = &self.fuzzer.catalogue.probes[number];
        let mut clues = Clues::of(&small, self.fuzzer);
        clues.suspects = self.suspects(number, &clues.ingredients);
        clues.keep_only(&probe.ingredients);
        clues.families.extend_from_slice(&described.families);
        let cause = self.causes.add(Cause {
            title: described.row.clone(),
            seed: None,
            failure: small,
            clues,
        });
        self.record(
            number,
            Outcome::Failed {
                cause,
                is_refused,
                needs_overflow,
            },
        );
    }

    /// Those of some ingredients that no probe before this one has been seen to get right.
    pub fn suspects(&self, number: usize, ingredients: &Ingredients) -> BTreeSet<String> {
        let mut suspects = BTreeSet::new();
        for name in ingredients.names() {
            if !is_token_pair(name) && !self.has_got_right(number, name) {
                suspects.insert(name.clone());
            }
        }
        suspects
    }

    /// Whether some probe before this one had an ingredient, and was right.
    pub fn has_got_right(&self, number: usize, ingredient: &str) -> bool {
        for earlier in (0..number).filter(|&earlier| self.is_mostly_right(earlier)) {
            if let Some(probe) = self
                .instance(earlier)
                .or_else(|| self.fuzzer.catalogue.instance(earlier, true))
                && !probe.trials.is_empty()
                && probe.ingredients.has(ingredient)
            {
                return true;
            }
        }
        false
    }

    fn is_mostly_right(&self, number: usize) -> bool {
        matches!(
            self.outcomes[number],
            Outcome::Right
                | Outcome::Failed {
                    needs_overflow: true,
                    ..
                }
        )
    }
}
