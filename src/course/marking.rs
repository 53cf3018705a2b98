//! Takes one compiler through all the cases.

use std::sync::{Arc, OnceLock};

use super::cases::CaseFiles;
use super::evidence::Evidence;
use super::progress::Progress;
use crate::grade::candidate::Candidate;
use crate::grade::compiler::SetUpFailure;
use crate::grade::judge::{Judge, all_alike};
use crate::grade::key::{Key, Reference};
use crate::grade::log::Log;
use crate::grade::marks::{Class, Mark, Problem, Sheet};
use crate::grade::{jobs, stop};

/// What is the same for every compiler that is marked.
pub struct Marking<'a> {
    pub judge: &'a Judge,
    pub cases: &'a [CaseFiles],
    pub reference: Reference<'a>,
    /// For a class, the key of each case once it has been worked out. One compiler needs each only once, so this is empty.
    pub keys: Vec<OnceLock<Result<Arc<Key>, Problem>>>,
    pub evidence: &'a Evidence,
    pub progress: &'a Progress,
}

/// The marks of one compiler so far, by case.
pub struct Board {
    name: String,
    marks: Vec<OnceLock<Vec<Mark>>>,
}

impl Board {
    /// `name` is the submission's, and is empty if there is only one.
    pub fn new(name: &str, cases: &[CaseFiles]) -> Self {
        Self {
            name: name.to_owned(),
            marks: cases.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Whatever is not finished is shown as not run.
    pub fn sheet(&self, cases: &[CaseFiles]) -> Sheet {
        let unfinished = Class::NotRun.because(stop::excuse());
        let mut marks = Vec::new();
        for (case, finished) in cases.iter().zip(&self.marks) {
            marks.extend(
                finished
                    .get()
                    .cloned()
                    .unwrap_or_else(|| case.fail_all(&unfinished)),
            );
        }
        Sheet {
            name: self.sheet_name(),
            marks,
            set_up_failure: None,
        }
    }

    fn sheet_name(&self) -> String {
        if self.name.is_empty() {
            "lancet".to_owned()
        } else {
            self.name.clone()
        }
    }

    /// Why a compiler that has accepted nothing failed its first valid case.
    fn first_problem(&self) -> Option<&Problem> {
        let marks = self.marks.iter().filter_map(OnceLock::get).flatten();
        marks.filter_map(|mark| mark.problem.as_ref()).next()
    }
}

/// One compiler's turn.
pub struct Turn<'a> {
    pub board: &'a Board,
    pub jobs: usize,
    /// Called whenever a case is finished.
    pub after_each: &'a (dyn Fn() + Sync),
}

impl Marking<'_> {
    pub fn mark_lancet(&self, turn: &Turn<'_>) -> Sheet {
        self.mark_each(turn, |_| true, |key| self.judge.mark_own(key));
        turn.board.sheet(self.cases)
    }

    /// The valid programs go first. They show how the compiler talks when it is content, and that it ever is.
    pub fn mark_student(
        &self,
        turn: &Turn<'_>,
        compiler: Result<Candidate, SetUpFailure>,
    ) -> Sheet {
        let candidate = match compiler {
            Ok(candidate) => candidate,
            Err(failure) => return self.fail_set_up(turn.board, &failure),
        };
        let was_called = OnceLock::new();
        self.mark_each(
            turn,
            |case| !case.must_be_refused(),
            |key| {
                let (mut marks, compilation) = self.judge.mark_valid(key, &candidate);
                if let Some(compilation) = compilation {
                    was_called.get_or_init(|| ());
                    self.evidence.keep(
                        &turn.board.name,
                        key.case.file_name.as_ref(),
                        &compilation,
                        &mut marks,
                    );
                }
                marks
            },
        );
        let doubt = self.doubt(turn.board, &candidate, was_called.get().is_some());
        self.mark_each(turn, CaseFiles::must_be_refused, |key| match &doubt {
            Some(problem) => all_alike(&key.case, Err(problem.clone())),
            None => self.mark_refusal(turn.board, key, &candidate),
        });
        turn.board.sheet(self.cases)
    }

    /// Why a compiler's refusals mean nothing, if they do not: anything that fails at once refuses every program.
    fn doubt(
        &self,
        board: &Board,
        candidate: &Candidate,
        has_seen_valid_program: bool,
    ) -> Option<Problem> {
        let first = self.cases.iter().position(CaseFiles::must_be_refused)?;
        if candidate.has_accepted_a_program() || stop::is_requested() {
            return None;
        }
        let cause = if has_seen_valid_program {
            board.first_problem()?.clone()
        } else {
            let file_name = self.cases[first].program.display().to_string();
            let language = self.key(first).ok().and_then(|key| key.language);
            candidate.try_trivial_program(&file_name, language).err()?
        };
        Some(Class::NotRun.because(format!(
            "a refusal counts only from a compiler that accepts some valid program, and this accepted none\n{}",
            cause.message
        )))
    }

    fn mark_refusal(&self, board: &Board, key: &Key, candidate: &Candidate) -> Vec<Mark> {
        let compilation = candidate.compile(key.task());
        let mut marks = all_alike(&key.case, candidate.check_refusal(key.task(), &compilation));
        self.evidence.keep(
            &board.name,
            key.case.file_name.as_ref(),
            &compilation,
            &mut marks,
        );
        marks
    }

    fn mark_each(
        &self,
        turn: &Turn<'_>,
        is_due: fn(&CaseFiles) -> bool,
        mark: impl Fn(&Key) -> Vec<Mark> + Sync,
    ) {
        jobs::for_each(turn.jobs, self.cases.len(), |number| {
            if !is_due(&self.cases[number]) || stop::is_requested() {
                return;
            }
            let marks = match self.key(number) {
                Ok(key) => mark(&key),
                Err(problem) => self.cases[number].fail_all(&problem),
            };
            // Whatever stops us may have hit the compiler too, so nothing that it did just then is held for or against it.
            if !stop::is_requested() {
                turn.board.marks[number].get_or_init(|| marks);
                self.progress.advance(1);
                (turn.after_each)();
            }
        });
    }

    fn key(&self, number: usize) -> Result<Arc<Key>, Problem> {
        let work_out = || match self.cases[number].load() {
            Ok(case) => Ok(Arc::new(Key::new(
                case,
                self.reference,
                &self.judge.build,
                &self.judge.runner,
            ))),
            Err(trouble) => Err(Class::NotRun.because(trouble.to_string())),
        };
        match self.keys.get(number) {
            Some(kept) => kept.get_or_init(work_out).clone(),
            None => work_out(),
        }
    }

    fn fail_set_up(&self, board: &Board, failure: &SetUpFailure) -> Sheet {
        if stop::is_requested() {
            return board.sheet(self.cases);
        }
        self.evidence.keep_set_up_failure(&board.name, failure);
        self.progress.advance(self.cases.len());
        let problem = problem_of(failure);
        let in_short = Class::NotRun.because(problem.in_one_line());
        let marks = self
            .cases
            .iter()
            .flat_map(|case| case.fail_all(&in_short))
            .collect();
        Sheet {
            name: board.sheet_name(),
            marks,
            set_up_failure: Some(problem),
        }
    }
}

/// The failure, with the part of its log that is worth showing.
pub fn problem_of(failure: &SetUpFailure) -> Problem {
    Class::NotRun.because(format!(
        "{}{}",
        failure.message,
        Log::new(failure.log.as_bytes(), b"").excerpt()
    ))
}
