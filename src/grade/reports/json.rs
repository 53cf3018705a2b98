//! Lancet's own JSON report, and Gradescope's.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::{remarks, status};
use crate::grade::marks::{Mark, Sheet};
use crate::source::printable;

#[derive(Serialize)]
struct ClassReport<'a> {
    submissions: Vec<SheetReport<'a>>,
}

#[derive(Serialize)]
struct SheetReport<'a> {
    name: &'a str,
    passed: usize,
    failed: usize,
    score: f64,
    max_score: f64,
    cases: Vec<CaseReport<'a>>,
    reason: Option<String>,
    set_up_failure: Option<&'a str>,
}

#[derive(Serialize)]
struct CaseReport<'a> {
    name: &'a str,
    status: &'static str,
    score: f64,
    max_score: f64,
    executed: Option<u64>,
    reference_executed: Option<u64>,
    problem: Option<&'static str>,
    message: Option<&'a str>,
    size: Option<usize>,
    registers: Option<usize>,
}

pub fn write_one(sheet: &Sheet, out: &mut dyn Write) -> io::Result<()> {
    write_value(&sheet_report(sheet), out)
}

pub fn write_class(sheets: &[Sheet], out: &mut dyn Write) -> io::Result<()> {
    write_value(
        &ClassReport {
            submissions: sheets.iter().map(sheet_report).collect(),
        },
        out,
    )
}

fn sheet_report(sheet: &Sheet) -> SheetReport<'_> {
    SheetReport {
        name: &sheet.name,
        passed: sheet.passed(),
        failed: sheet.failed(),
        score: sheet.score(),
        max_score: sheet.max_score(),
        cases: sheet.marks.iter().map(case_report).collect(),
        reason: sheet.reason(),
        set_up_failure: sheet
            .set_up_failure
            .as_ref()
            .map(|failure| failure.message.as_str()),
    }
}

fn case_report(mark: &Mark) -> CaseReport<'_> {
    CaseReport {
        name: &mark.name,
        status: status(mark),
        score: mark.score(),
        max_score: mark.points,
        executed: mark.executed,
        reference_executed: mark.reference_executed,
        problem: mark.problem.as_ref().map(|problem| problem.class.name()),
        message: mark
            .problem
            .as_ref()
            .map(|problem| problem.message.as_str()),
        size: mark.size,
        registers: mark.registers,
    }
}

pub fn write_gradescope(sheet: &Sheet, step_limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut tests = Vec::new();
    for mark in &sheet.marks {
        tests.push(json!({
            "name": printable(&mark.name),
            "score": mark.score(),
            "max_score": mark.points,
            "status": status(mark),
            "output": remarks(mark),
            "output_format": "text",
        }));
    }
    let mut results = json!({
        "output_format": "text",
        "tests": tests,
        "leaderboard": [{
            "name": "Instructions executed",
            "value": sheet.charged(step_limit),
            "order": "asc",
        }],
    });
    if let Some(failure) = &sheet.set_up_failure {
        results["output"] = printable(&failure.message).into();
    }
    write_value(&results, out)
}

pub fn write_value(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    out.write_all(b"\n")
}
