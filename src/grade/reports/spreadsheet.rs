//! A row for each submission: the table on the screen, and the CSV file.

use std::io::{self, Write};

use crate::grade::marks::{Mark, Sheet};
use crate::source::printable;

pub const SUMMARY_HEADING: [&str; 7] = [
    "submission",
    "passed",
    "failed",
    "score",
    "max_score",
    "executed",
    "reference_executed",
];
const FIGURES: [&str; 3] = ["executed", "size", "registers"];

/// The cells that go under [`SUMMARY_HEADING`].
pub fn summary(sheet: &Sheet, step_limit: u64) -> [String; 7] {
    [
        in_one_line(&sheet.name),
        sheet.passed().to_string(),
        sheet.failed().to_string(),
        sheet.score().to_string(),
        sheet.max_score().to_string(),
        sheet.charged(step_limit).to_string(),
        sheet.reference_executed().to_string(),
    ]
}

/// The summary, then each case's score, then each case's figures, and last why a row scored
/// nothing.
pub fn write_csv(sheets: &[Sheet], step_limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    let marks = sheets.first().map_or(&[][..], |first| &first.marks);
    let mut heading: Vec<String> = SUMMARY_HEADING.map(String::from).to_vec();
    heading.extend(marks.iter().map(|mark| printable(&mark.name)));
    for mark in marks {
        heading.extend(FIGURES.map(|figure| format!("{} {figure}", printable(&mark.name))));
    }
    heading.push("reason".to_owned());
    writer.write_record(heading.iter().map(|cell| as_text(cell)))?;

    for sheet in sheets {
        let mut row = summary(sheet, step_limit).to_vec();
        row.extend(sheet.marks.iter().map(|mark| mark.score().to_string()));
        row.extend(sheet.marks.iter().flat_map(figures));
        row.push(in_one_line(&sheet.reason().unwrap_or_default()));
        writer.write_record(row.iter().map(|cell| as_text(cell)))?;
    }
    writer.flush()
}

/// They are blank for a run that failed, which may have stopped early and so look cheap.
fn figures(mark: &Mark) -> [String; 3] {
    match (mark.executed, mark.size, mark.registers) {
        (Some(executed), Some(size), Some(registers)) if mark.has_passed() => [
            executed.to_string(),
            size.to_string(),
            registers.to_string(),
        ],
        _ => Default::default(),
    }
}

pub fn in_one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}

/// A spreadsheet takes a cell for a formula by its first character. Some also start a new cell at a
/// `;`.
fn as_text(cell: &str) -> String {
    let mut parts = Vec::new();
    for part in cell.split(';') {
        let is_formula = part.trim_start().starts_with(['=', '+', '-', '@']);
        parts.push(if is_formula {
            format!("'{part}")
        } else {
            part.to_owned()
        });
    }
    parts.join(";")
}
