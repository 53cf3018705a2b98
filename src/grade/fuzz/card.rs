//! The report card: a verdict on each construct of the language.

use super::causes::Causes;
use crate::grade::probes::Probe;

/// What came of one probe. The numbers are those of causes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It has not been tried yet.
    Waiting,
    /// It is not in this dialect, or the user left it out.
    Absent,
    Right,
    Failed {
        cause: usize,
        is_refused: bool,
        needs_overflow: bool,
    },
    /// It needs something that is broken.
    Blocked(usize),
    /// The baseline fails it too.
    Excused,
    /// Lancet cannot tell whether the compiler refused it.
    Unclear,
    /// It must be refused, and the compiler gave neither code nor an error.
    Silent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Right,
    Wrong,
    Refused,
    NotTried,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Right => "right",
            Self::Wrong => "wrong",
            Self::Refused => "refused",
            Self::NotTried => "not tried",
        }
    }
}

pub struct Row {
    pub group: String,
    pub name: String,
    pub verdict: Verdict,
    pub remark: String,
    /// The number of the cause, if it is wrong or refused.
    pub cause: Option<usize>,
}

/// `is_present` says which probes have a row at all. That is the same for every compiler, so that a
/// class makes a grid.
pub fn rows(
    probes: &[Probe],
    results: &[Outcome],
    is_present: impl Fn(usize) -> bool,
    causes: &Causes,
) -> Vec<Row> {
    let mut rows = Vec::new();
    let numbers: Vec<usize> = (0..probes.len())
        .filter(|&number| is_present(number))
        .collect();
    for (place, &number) in numbers.iter().enumerate() {
        let is_of_this_row = |other: &&usize| probes[**other].row == probes[number].row;
        if !numbers[..place].iter().any(|other| is_of_this_row(&other)) {
            let own: Vec<Outcome> = numbers
                .iter()
                .filter(is_of_this_row)
                .map(|&other| results[other])
                .collect();
            rows.push(row(&probes[number], &own, causes));
        }
    }
    rows
}

fn row(probe: &Probe, results: &[Outcome], causes: &Causes) -> Row {
    let mut row = Row {
        group: probe.group.clone(),
        name: probe.row.clone(),
        verdict: Verdict::NotTried,
        remark: String::new(),
        cause: None,
    };
    if let Some(Failed {
        needs_overflow,
        cause,
        is_refused,
    }) = plainest_failure(results)
    {
        row.verdict = if is_refused {
            Verdict::Refused
        } else {
            Verdict::Wrong
        };
        row.cause = Some(cause);
        let title = &causes.found[cause].title;
        let mut remarks = Vec::new();
        if needs_overflow {
            remarks.push("only on overflow".to_owned());
        }
        if *title != probe.row {
            remarks.push(format!("probably the same bug as {title}"));
        }
        row.remark = remarks.join("; ");
        return row;
    }
    let gap = results
        .iter()
        .find_map(|result| why_not_tried(result, causes));
    match (results.contains(&Outcome::Right), gap) {
        (true, None) => row.verdict = Verdict::Right,
        (true, Some(gap)) => {
            row.verdict = Verdict::Right;
            row.remark = format!("in part; {gap}");
        }
        (false, gap) => row.remark = gap.unwrap_or_else(|| "needs read".to_owned()),
    }
    row
}

/// Failures are compared by these fields, in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Failed {
    needs_overflow: bool,
    cause: usize,
    is_refused: bool,
}

/// One that needs no overflow if there is any, and of those the one with the earliest cause.
fn plainest_failure(results: &[Outcome]) -> Option<Failed> {
    let mut failures = Vec::new();
    for &result in results {
        if let Outcome::Failed {
            cause,
            is_refused,
            needs_overflow,
        } = result
        {
            failures.push(Failed {
                needs_overflow,
                cause,
                is_refused,
            });
        }
    }
    failures.into_iter().min()
}

fn why_not_tried(result: &Outcome, causes: &Causes) -> Option<String> {
    let reason = match result {
        Outcome::Blocked(cause) => return Some(format!("needs {}", causes.found[*cause].title)),
        Outcome::Excused => "the baseline fails it too",
        Outcome::Unclear => "Lancet cannot tell whether it was refused; see `--refusal`",
        Outcome::Silent => "no code and no error, which `lancet test` does not count as a refusal",
        Outcome::Waiting => "the search was stopped",
        Outcome::Absent | Outcome::Right | Outcome::Failed { .. } => return None,
    };
    Some(reason.to_owned())
}
