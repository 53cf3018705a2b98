//! Marks in the forms that other tools read. Fields may be added to these, and none may be changed or removed.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde_json::{Value, json};

use super::judge::Mark;
use crate::source::printable;

/// The marks of one compiler, or of the programs themselves.
pub struct Sheet {
    pub name: String,
    pub marks: Vec<Mark>,
}

impl Sheet {
    pub fn failed(&self) -> usize {
        self.marks.iter().filter(|mark| mark.problem.is_some()).count()
    }

    pub fn passed(&self) -> usize {
        self.marks.len() - self.failed()
    }

    /// The points won, and the points that there were.
    pub fn score(&self) -> (f64, f64) {
        self.marks.iter().fold((0.0, 0.0), |(won, all), mark| (won + mark.score(), all + mark.points))
    }

    /// Over the runs that passed: the instructions executed, and those that the reference took.
    pub fn executed(&self) -> (u64, u64) {
        let passed = self.marks.iter().filter(|mark| mark.problem.is_none());
        passed.fold((0, 0), |(own, reference), mark| {
            (own + mark.executed.unwrap_or(0), reference + mark.reference_executed.unwrap_or(0))
        })
    }

    pub fn json(&self) -> Value {
        let case = |mark: &Mark| {
            json!({
                "name": mark.name,
                "status": status(mark),
                "score": mark.score(),
                "max_score": mark.points,
                "executed": mark.executed,
                "reference_executed": mark.reference_executed,
                "problem": mark.problem.as_ref().map(|problem| problem.class),
                "message": mark.problem.as_ref().map(|problem| &problem.message),
            })
        };
        let ((score, max_score), cases) = (self.score(), Vec::from_iter(self.marks.iter().map(case)));
        json!({"name": self.name, "passed": self.passed(), "failed": self.failed(), "score": score, "max_score": max_score, "cases": cases})
    }

    /// A run that failed counts as `step_limit` on the leaderboard, so that failing is no way to the top.
    pub fn gradescope(&self, step_limit: u64) -> Value {
        let test = |mark: &Mark| {
            json!({
                "name": printable(&mark.name),
                "score": mark.score(),
                "max_score": mark.points,
                "status": status(mark),
                "output": remarks(mark),
                "output_format": "text",
            })
        };
        let total = self.executed().0.saturating_add(step_limit.saturating_mul(self.failed() as u64));
        json!({
            "output_format": "text",
            "tests": Vec::from_iter(self.marks.iter().map(test)),
            "leaderboard": [{"name": "Instructions executed", "value": total, "order": "asc"}],
        })
    }
}

fn status(mark: &Mark) -> &'static str {
    if mark.problem.is_none() { "passed" } else { "failed" }
}

/// What went wrong, or else what the run cost.
fn remarks(mark: &Mark) -> String {
    match (&mark.problem, mark.executed, mark.reference_executed) {
        (Some(problem), ..) => printable(&problem.message),
        (_, Some(own), Some(reference)) => format!("{own} instructions executed; the reference takes {reference}"),
        (_, Some(own), None) => format!("{own} instructions executed"),
        _ => String::new(),
    }
}

pub fn junit(sheets: &[Sheet]) -> String {
    let mut report = Report::new("lancet");
    for sheet in sheets {
        let mut suite = TestSuite::new(printable(&sheet.name));
        for mark in &sheet.marks {
            let mut status = TestCaseStatus::success();
            if let Some(problem) = &mark.problem {
                status = TestCaseStatus::non_success(NonSuccessKind::Failure);
                let first_line = printable(problem.message.lines().next().unwrap_or_default());
                status.set_type(problem.class.name()).set_message(first_line).set_description(remarks(mark));
            }
            let mut case = TestCase::new(printable(&mark.name), status);
            case.set_classname(printable(&sheet.name)).add_property(("score", &*mark.score().to_string()));
            case.add_property(("max_score", &*mark.points.to_string()));
            for (name, count) in [("executed", mark.executed), ("reference_executed", mark.reference_executed)] {
                count.into_iter().for_each(|count| _ = case.add_property((name, &*count.to_string())));
            }
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    report.to_string().expect("writing to a string cannot fail")
}

/// A heading, then a row for each sheet.
pub fn summary(sheets: &[Sheet]) -> Vec<[String; 7]> {
    let row = |sheet: &Sheet| {
        let ((score, max_score), (executed, reference)) = (sheet.score(), sheet.executed());
        let [passed, failed, executed, reference] =
            [sheet.passed() as u64, sheet.failed() as u64, executed, reference].map(|count| count.to_string());
        [
            printable(&sheet.name).replace('\n', " "),
            passed,
            failed,
            score.to_string(),
            max_score.to_string(),
            executed,
            reference,
        ]
    };
    let heading =
        ["submission", "passed", "failed", "score", "max_score", "executed", "reference_executed"].map(String::from);
    [heading].into_iter().chain(sheets.iter().map(row)).collect()
}

/// The summary, with a further column for each case.
pub fn csv(sheets: &[Sheet]) -> Vec<u8> {
    let names = sheets.iter().take(1).map(|first| Vec::from_iter(first.marks.iter().map(|mark| printable(&mark.name))));
    let scores = sheets.iter().map(|sheet| Vec::from_iter(sheet.marks.iter().map(|mark| mark.score().to_string())));
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for (start, rest) in summary(sheets).into_iter().zip(names.chain(scores)) {
        writer.write_record(start.into_iter().chain(rest).map(as_text)).expect("writing to memory cannot fail");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}

/// A spreadsheet takes a cell for a formula by its first character. Some also start a new cell at a `;`.
fn as_text(cell: String) -> String {
    let guarded =
        |part: &str| format!("{}{part}", if part.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" });
    cell.split(';').map(guarded).collect::<Vec<_>>().join(";")
}
