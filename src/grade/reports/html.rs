//! One page that needs no other file. The marks are in it as JSON, and `page/report.js` draws them
//! as text, never as HTML.

use std::io::{self, Read, Write};

use serde_json::{Value, json};

use crate::grade::compilation::Compilation;
use crate::grade::marks::{Class, Mark, Sheet};
use crate::source::{decode, printable};

const TEMPLATE: &str = include_str!("page/report.html");
const STYLE: &str = include_str!("page/report.css");
const SCRIPT: &str = include_str!("page/report.js");

/// The words that differ between a page of marks and a page of report cards.
pub struct Wording {
    pub title: &'static str,
    /// What a column is.
    pub column: &'static str,
    pub not_run: &'static str,
}

pub const CARDS: Wording = Wording {
    title: "Report cards",
    column: "construct",
    not_run: "not tried",
};
pub const MARKS: Wording = Wording {
    title: "Marks",
    column: "case",
    not_run: "not run",
};

/// `evidence` gives what [`evidence_line`] made, in the order of the numbers in the marks.
pub fn write(
    sheets: &[Sheet],
    wording: &Wording,
    evidence: &mut dyn Read,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(
        TEMPLATE
            .replace("/* style */", STYLE)
            .replace("</body>", "")
            .replace("</html>", "")
            .as_bytes(),
    )?;
    // One value on each line, so that neither we nor the browser need hold it all as one.
    writeln!(out, r#"<script type="application/x-ndjson" id="marks">"#)?;
    let columns = sheets.first().map_or(&[][..], |first| &first.marks);
    let columns: Vec<String> = columns.iter().map(|mark| printable(&mark.name)).collect();
    let heading = json!({
        "title": wording.title,
        "column": wording.column,
        "notRun": wording.not_run,
        "columns": columns,
    });
    out.write_all(line(&heading).as_bytes())?;
    for sheet in sheets {
        out.write_all(line(&row(sheet)).as_bytes())?;
    }
    writeln!(
        out,
        r#"</script><script type="application/x-ndjson" id="evidence">"#
    )?;
    io::copy(evidence, out)?;
    writeln!(
        out,
        "</script><script type=\"module\">\n{SCRIPT}</script></body></html>"
    )
}

fn row(sheet: &Sheet) -> Value {
    json!({
        "name": printable(&sheet.name),
        "score": sheet.score(),
        "maxScore": sheet.max_score(),
        "reason": sheet.reason().map(|reason| printable(&reason)),
        "setUpFailure": sheet.set_up_failure.as_ref().map(|failure| printable(&failure.message)),
        "cells": sheet.marks.iter().map(cell).collect::<Vec<_>>(),
    })
}

fn cell(mark: &Mark) -> Value {
    match &mark.problem {
        Some(problem) => json!({
            "status": if problem.class == Class::NotRun { "not-run" } else { "failed" },
            "problem": problem.class.name(),
            "message": printable(&problem.message),
            "evidence": mark.evidence,
        }),
        None => json!({
            "status": "passed",
            "executed": mark.executed,
            "size": mark.size,
            "registers": mark.registers,
            "evidence": mark.evidence,
        }),
    }
}

/// What a compiler said and wrote, each cut to about `most_bytes`.
pub fn evidence_line(compilation: &Compilation, most_bytes: usize) -> String {
    let mut assembly = None;
    if let Some(code) = compilation.code()
        && !code.build.kind().is_object()
    {
        assembly = Some(abridged(&decode(&code.file.bytes).0, most_bytes));
    }
    line(&json!({"words": abridged(&compilation.log.whole(), most_bytes), "assembly": assembly}))
}

/// Leaves out the middle of a long text.
fn abridged(text: &str, most_bytes: usize) -> String {
    let shown = |part: &str| printable(&part.replace('\t', "    "));
    if text.len() <= most_bytes {
        return shown(text);
    }
    let start = &text[..text.floor_char_boundary(most_bytes / 2)];
    let end = &text[text.floor_char_boundary(text.len() - most_bytes / 2)..];
    let left_out = text.len() - start.len() - end.len();
    format!(
        "{}\n[... {left_out} bytes are left out here; `--logs DIR` keeps all of a failure ...]\n{}",
        shown(start),
        shown(end)
    )
}

/// With no `<` in it, nothing in the data can end the element that holds it.
fn line(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c") + "\n"
}
