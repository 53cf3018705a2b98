//! The JSON that `--report` writes. Fields may be added to it, and none may be changed or removed.

use serde::Serialize;

use crate::{Build, Failure, Outcome, Program, Status};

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
    /// For assembly whose source is known: the place there.
    source_file: Option<&'a str>,
    source_line: Option<usize>,
    causes: Vec<Cause<'a>>,
}

/// An earlier instruction that led to a fault.
#[derive(Serialize)]
struct Cause<'a> {
    line: Option<usize>,
    source_line: Option<usize>,
    message: &'a str,
}

fn describe_fault<'a>(
    program: &Program,
    fault: &'a crate::Fault,
    failure: &'a Failure,
) -> Fault<'a> {
    let origin = failure.diagnostic().origin();
    let mut causes = Vec::new();
    for (address, message) in &fault.causes {
        let source_line = program.origin_line_at(*address);
        causes.push(Cause {
            line: program.line_at(*address),
            source_line,
            message,
        });
    }
    Fault {
        kind: fault.kind().to_string(),
        line: failure
            .span()
            .map(|span| program.source().line_number(span)),
        message: fault.message(),
        source_file: origin.map(|excerpt| excerpt.file.as_str()),
        source_line: origin.map(|excerpt| excerpt.line),
        causes,
    }
}

/// `outcome` is `None` for a program that was rejected.
pub fn json(build: &Build, outcome: Option<&Outcome>) -> String {
    let source = build.source();
    let (status, exit_code, fault) = match outcome.map(|outcome| &outcome.status) {
        None => ("rejected", None, None),
        Some(Status::Halted(code)) => ("halted", Some(*code), None),
        Some(Status::LimitReached(_)) => ("limit", None, None),
        Some(Status::Faulted(fault, failure)) => (
            "fault",
            None,
            build
                .program()
                .map(|program| describe_fault(program, fault, failure)),
        ),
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
