//! The JSON that `--report` writes. Fields may be added to it, and none may be changed or removed.

use serde::Serialize;

use crate::{Build, Outcome, Status};

#[derive(Serialize)]
struct Report<'a> {
    status: &'static str,
    executed: u64,
    size: usize,
    exit_code: Option<i32>,
    diagnostics: Vec<Message<'a>>,
    fault: Option<Fault<'a>>,
}

#[derive(Serialize)]
struct Message<'a> {
    severity: String,
    line: usize,
    column: usize,
    message: &'a str,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Fault<'a> {
    kind: String,
    line: Option<usize>,
    message: &'a str,
}

/// `outcome` is `None` for a program that was rejected.
pub fn json(build: &Build, outcome: Option<&Outcome>) -> String {
    let source = build.source();
    let (status, exit_code, fault) = match outcome.map(|outcome| &outcome.status) {
        None => ("rejected", None, None),
        Some(Status::Halted(code)) => ("halted", Some(*code), None),
        Some(Status::LimitReached(_)) => ("limit", None, None),
        Some(Status::Faulted(fault, failure)) => {
            let line = failure.span().map(|span| source.line_number(span));
            ("fault", None, Some(Fault { kind: fault.kind().to_string(), line, message: fault.message() }))
        }
    };
    let diagnostics = build.diagnostics().iter().map(|diagnostic| {
        let position = source.position(diagnostic.span());
        Message {
            severity: diagnostic.severity().to_string(),
            line: position.line,
            column: position.column,
            message: diagnostic.message(),
            help: diagnostic.help(),
        }
    });
    let report = Report {
        status,
        executed: outcome.map_or(0, |outcome| outcome.executed),
        size: build.program().map_or(0, |program| program.size()),
        exit_code,
        diagnostics: diagnostics.collect(),
        fault,
    };
    serde_json::to_string_pretty(&report).expect("a report has only strings and numbers") + "\n"
}
