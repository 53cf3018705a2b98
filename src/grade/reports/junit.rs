//! JUnit's XML, which GitLab, GitHub and Jenkins show.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::remarks;
use crate::grade::marks::{Mark, Sheet};
use crate::source::printable;

pub fn write(sheets: &[Sheet], out: &mut dyn Write) -> io::Result<()> {
    let tests: usize = sheets.iter().map(|sheet| sheet.marks.len()).sum();
    let failures: usize = sheets.iter().map(Sheet::failed).sum();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<testsuites name="lancet" tests="{tests}" skipped="0" failures="{failures}" errors="0">"#
    )?;
    for sheet in sheets {
        write_suite(sheet, out)?;
    }
    writeln!(out, "</testsuites>")
}

fn write_suite(sheet: &Sheet, out: &mut dyn Write) -> io::Result<()> {
    let name = text(&sheet.name);
    let tests = sheet.marks.len();
    let failures = sheet.failed();
    let counts = format!(r#"tests="{tests}" skipped="0" errors="0" failures="{failures}""#);
    writeln!(out, r#"    <testsuite name="{name}" {counts}>"#)?;
    for mark in &sheet.marks {
        write_case(mark, &name, out)?;
    }
    writeln!(out, "    </testsuite>")
}

fn write_case(mark: &Mark, suite_name: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        r#"        <testcase name="{}" classname="{suite_name}">"#,
        text(&mark.name)
    )?;
    writeln!(out, "            <properties>")?;
    let properties = [
        ("score", Some(mark.score().to_string())),
        ("max_score", Some(mark.points.to_string())),
        ("executed", mark.executed.map(|count| count.to_string())),
        (
            "reference_executed",
            mark.reference_executed.map(|count| count.to_string()),
        ),
        ("size", mark.size.map(|count| count.to_string())),
        ("registers", mark.registers.map(|count| count.to_string())),
    ];
    for (name, value) in properties {
        if let Some(value) = value {
            writeln!(
                out,
                r#"                <property name="{name}" value="{value}"/>"#
            )?;
        }
    }
    writeln!(out, "            </properties>")?;
    if let Some(problem) = &mark.problem {
        let headline = text(problem.headline());
        let class = problem.class.name();
        writeln!(
            out,
            r#"            <failure message="{headline}" type="{class}">{}</failure>"#,
            text(&remarks(mark))
        )?;
    }
    writeln!(out, "        </testcase>")
}

/// XML has no way at all to hold most control characters, so those are spelt out first.
fn text(raw: &str) -> String {
    escape(printable(raw)).into_owned()
}
