//! What came of marking: a [`Mark`] for each run, and a [`Sheet`] of them for each compiler.

use std::collections::BTreeMap;

use crate::source::hints;

/// What came of one run of a case.
#[derive(Clone, Debug)]
pub struct Mark {
    pub name: String,
    pub points: f64,
    pub problem: Option<Problem>,
    pub executed: Option<u64>,
    /// With a student's compiler, the instructions that the reference's code takes.
    pub reference_executed: Option<u64>,
    /// Only code that passes is measured, since wrong code can be as small as it likes.
    pub size: Option<usize>,
    pub registers: Option<usize>,
    /// The number under which the compiler's words and assembly are kept for the HTML report.
    pub evidence: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub class: Class,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    WrongOutput,
    /// It faulted and should not have, or the other way round.
    WrongFault,
    /// It halted with another exit code.
    WrongExit,
    /// It reached the step limit.
    EndlessRun,
    /// It was refused and should not have been.
    Refused,
    /// It should have been refused, or refused at another line.
    NotRefused,
    BadAssembly,
    CompilerCrash,
    CompilerTimeOut,
    /// Nothing is known: the case or the command is at fault, or marking was cut short.
    NotRun,
}

impl Class {
    /// Whether the compiler gave code, and that did the wrong thing.
    pub fn is_of_a_run(self) -> bool {
        matches!(
            self,
            Self::WrongOutput | Self::WrongFault | Self::EndlessRun
        )
    }

    /// One wrong instruction can print a wrong value in one program, and fault or loop for ever in
    /// another.
    pub fn is_like(self, other: Self) -> bool {
        self == other || (self.is_of_a_run() && other.is_of_a_run())
    }

    pub fn because(self, message: impl Into<String>) -> Problem {
        Problem {
            class: self,
            message: message.into(),
        }
    }

    /// As the reports have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::WrongOutput => "wrong-output",
            Self::WrongFault => "wrong-fault",
            Self::WrongExit => "wrong-exit",
            Self::EndlessRun => "endless-run",
            Self::Refused => "refused",
            Self::NotRefused => "not-refused",
            Self::BadAssembly => "bad-assembly",
            Self::CompilerCrash => "compiler-crash",
            Self::CompilerTimeOut => "compiler-time-out",
            Self::NotRun => "not-run",
        }
    }
}

impl Problem {
    pub fn headline(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }

    /// The headline, and the most telling of the lines that are quoted after it.
    pub fn in_one_line(&self) -> String {
        // One of Lancet's own diagnostics has a margin too, but says it all in its first line.
        if let Some(error) = self
            .message
            .lines()
            .skip(1)
            .find_map(|line| line.strip_prefix("error: "))
        {
            return format!("{}: {}", self.headline(), hints::shortened(error, 120));
        }
        let quoted: Vec<&str> = self
            .message
            .lines()
            .filter_map(|line| line.strip_prefix("  | "))
            .collect();
        let error = quoted
            .iter()
            .find(|line| super::complaint::speaks_of_error(line));
        match error.or(quoted.last()) {
            Some(line) => format!(
                "{}: {}",
                self.headline(),
                hints::shortened(line.trim(), 120)
            ),
            None => self.headline().to_owned(),
        }
    }
}

impl Mark {
    /// One that has passed, with nothing measured yet.
    pub fn new(name: String, points: f64) -> Self {
        Self {
            name,
            points,
            problem: None,
            executed: None,
            reference_executed: None,
            size: None,
            registers: None,
            evidence: None,
        }
    }

    pub fn failed(name: String, points: f64, problem: Problem) -> Self {
        Self {
            problem: Some(problem),
            ..Self::new(name, points)
        }
    }

    pub fn has_passed(&self) -> bool {
        self.problem.is_none()
    }

    pub fn score(&self) -> f64 {
        if self.has_passed() { self.points } else { 0.0 }
    }
}

/// The marks of one compiler, or of the programs themselves.
pub struct Sheet {
    pub name: String,
    pub marks: Vec<Mark>,
    /// Why the compiler could not be called at all, with the end of its build's log.
    pub set_up_failure: Option<Problem>,
}

impl Sheet {
    pub fn passed(&self) -> usize {
        self.marks.iter().filter(|mark| mark.has_passed()).count()
    }

    pub fn failed(&self) -> usize {
        self.marks.len() - self.passed()
    }

    pub fn score(&self) -> f64 {
        self.marks.iter().fold(0.0, |sum, mark| sum + mark.score())
    }

    pub fn max_score(&self) -> f64 {
        self.marks.iter().fold(0.0, |sum, mark| sum + mark.points)
    }

    /// The instructions of the runs that passed.
    pub fn executed(&self) -> u64 {
        self.marks
            .iter()
            .filter(|mark| mark.has_passed())
            .filter_map(|mark| mark.executed)
            .sum()
    }

    /// The instructions that the reference took for those same runs.
    pub fn reference_executed(&self) -> u64 {
        self.marks
            .iter()
            .filter(|mark| mark.has_passed())
            .filter_map(|mark| mark.reference_executed)
            .sum()
    }

    /// The figure to rank compilers by. A run that failed counts as `step_limit`, so that failing
    /// is no way to the top.
    pub fn charged(&self, step_limit: u64) -> u64 {
        self.executed()
            .saturating_add(step_limit.saturating_mul(self.failed() as u64))
    }

    /// Why nothing passed, if nothing did: the commonest problem, in one line.
    pub fn reason(&self) -> Option<String> {
        if self.passed() > 0 {
            return None;
        }
        if let Some(failure) = &self.set_up_failure {
            return Some(failure.in_one_line());
        }
        let mut alike: BTreeMap<&str, Vec<&Problem>> = BTreeMap::new();
        for problem in self.marks.iter().filter_map(|mark| mark.problem.as_ref()) {
            alike.entry(problem.headline()).or_default().push(problem);
        }
        let commonest = alike.into_values().max_by_key(Vec::len)?;
        Some(commonest[0].in_one_line())
    }
}
