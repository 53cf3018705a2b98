//! Takes a compiler through the probes, with as few calls as will do.
//!
//! Probes are packed into long programs. The output of a pack usually shows which probe failed, and
//! then only that one is compiled alone. A pack that gives no code is split in two. Whatever needs
//! a construct that has failed is not tried.
//!
//! This file makes the packs. `suspects` works out why a probe failed.

mod suspects;

use super::Fuzzer;
use super::card::Outcome;
use super::causes::Causes;
use super::pack::{Showing, try_pack};
use crate::grade::examiner::Failure;
use crate::grade::generate::Feature;
use crate::grade::inputs::Trial;
use crate::grade::marks::{Class, Problem};
use crate::grade::probes::{self, Form, Instance};
use crate::grade::stop;

/// A longer pack would save calls, but some compilers take a time that grows with the square of the
/// length.
const LINES_IN_A_PACK: usize = 300;
/// A probe that takes longer than this would slow down every run of its pack, so those go together.
const STEPS_OF_A_SLOW_PROBE: u64 = 20_000;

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

    /// Fails if the simplest program of all gives no code. That is far more likely to be a wrong
    /// command than a bug.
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

        let mut quick = Vec::new();
        let mut slow = Vec::new();
        for number in self.waiting(Form::Packed) {
            match self.instance(number) {
                Some(probe) if probe.trials[0].truth.steps > STEPS_OF_A_SLOW_PROBE => {
                    slow.push(number)
                }
                _ => quick.push(number),
            }
        }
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
            let Some(probe) = self.instance(number) else {
                self.record(number, Outcome::Absent);
                continue;
            };
            if let Some(cause) = self.causes.blocking(&probe.ingredients) {
                self.record(number, Outcome::Blocked(cause));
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
        if self.are_right(pack) {
            self.note_failure_together(&instances);
        }
    }

    fn are_right(&self, numbers: &[usize]) -> bool {
        numbers
            .iter()
            .all(|&number| self.outcomes[number] == Outcome::Right)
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

    /// Finds the probes that spoil a pack, by halving it. If the first half is right, the second
    /// need not be tried whole.
    fn split(&mut self, pack: &[usize]) {
        let (first, second) = pack.split_at(pack.len() / 2);
        self.settle(first.to_vec());
        if second.len() > 1 && self.are_right(first) {
            self.split(second);
        } else {
            self.settle(second.to_vec());
        }
    }

    /// If the pack fails all the same, some of its probes get in each other's way, or it is too
    /// long for the compiler.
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
            if let Some(trial) = Trial::new(&model, input) {
                trials.push(trial);
            }
        }
        if let Some(failure) = examiner.examine(&text, &trials) {
            self.failing_together.push(failure);
        }
        self.lines_in_a_pack = (self.lines_in_a_pack * 2 / 3).max(60);
    }
}
