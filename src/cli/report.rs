//! The JSON that `--report` writes. Fields may be added to it, and none may be changed or
//! removed.

use serde::Serialize;

use crate::{Build, Diagnostic, Failure, Outcome, Program, Source, Status};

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
    /// In assembly of several files, each line is counted in the file that is named with it.
    file: &'a str,
    line: usize,
    column: usize,
    message: &'a str,
    help: Option<&'a str>,
    /// The edits that do what the help says. There are none if that is not definite.
    fix: Vec<Replacement<'a>>,
}

/// Puts `text` in the place of what lies from one position up to another.
#[derive(Serialize)]
struct Replacement<'a> {
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    text: &'a str,
}

#[derive(Serialize)]
struct Fault<'a> {
    kind: String,
    file: Option<&'a str>,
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
    file: Option<&'a str>,
    line: Option<usize>,
    source_line: Option<usize>,
    message: &'a str,
}

/// `outcome` is `None` for a program that was rejected.
pub fn json(build: &Build, outcome: Option<&Outcome>) -> String {
    let mut report = Report {
        status: "rejected",
        executed: 0,
        size: 0,
        exit_code: None,
        diagnostics: Vec::new(),
        fault: None,
    };
    for diagnostic in build.diagnostics() {
        report
            .diagnostics
            .push(describe_diagnostic(diagnostic, build.source()));
    }
    if let Some(program) = build.program() {
        report.size = program.size();
    }
    if let Some(outcome) = outcome {
        add_outcome(&mut report, outcome, build);
    }
    serde_json::to_string_pretty(&report).expect("a report has only strings and numbers") + "\n"
}

fn add_outcome<'a>(report: &mut Report<'a>, outcome: &'a Outcome, build: &'a Build) {
    report.executed = outcome.executed;
    match &outcome.status {
        Status::Halted(code) => {
            report.status = "halted";
            report.exit_code = Some(*code);
        }
        Status::LimitReached(_) => report.status = "limit",
        Status::Faulted(fault, failure) => {
            report.status = "fault";
            if let Some(program) = build.program() {
                report.fault = Some(describe_fault(program, fault, failure));
            }
        }
    }
}

fn describe_diagnostic<'a>(diagnostic: &'a Diagnostic, source: &'a Source) -> Message<'a> {
    let position = source.position(diagnostic.span());
    Message {
        severity: diagnostic.severity().to_string(),
        file: source.name_at(diagnostic.span()),
        line: position.line,
        column: position.column,
        message: diagnostic.message(),
        help: diagnostic.help(),
        fix: describe_fix(diagnostic, source),
    }
}

fn describe_fix<'a>(diagnostic: &'a Diagnostic, source: &Source) -> Vec<Replacement<'a>> {
    let Some(fix) = diagnostic.fix() else {
        return Vec::new();
    };
    let mut replacements = Vec::new();
    for edit in fix.edits() {
        let start = source.position(edit.span);
        let end = source.position(edit.span.after());
        replacements.push(Replacement {
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            text: &edit.text,
        });
    }
    replacements
}

fn describe_fault<'a>(
    program: &'a Program,
    fault: &'a crate::Fault,
    failure: &'a Failure,
) -> Fault<'a> {
    let origin = failure.diagnostic().origin();
    let mut causes = Vec::new();
    for (address, message) in &fault.causes {
        let source_line = program.origin_line_at(*address);
        let (file, line) = program.file_and_line_at(*address).unzip();
        causes.push(Cause {
            file,
            line,
            source_line,
            message,
        });
    }
    let source = program.source();
    Fault {
        kind: fault.kind().to_string(),
        file: failure.span().map(|span| source.name_at(span)),
        line: failure.span().map(|span| source.position(span).line),
        message: fault.message(),
        source_file: origin.map(|excerpt| excerpt.file.as_str()),
        source_line: origin.map(|excerpt| excerpt.line),
        causes,
    }
}
