//! Marks in the forms that people and other tools read. Fields may be added to these, and none may
//! be changed or removed.
//!
//! Each is written to a stream as it is made, since a large class has tens of thousands of marks.

pub mod html;
pub mod json;
pub mod junit;
pub mod spreadsheet;

use super::marks::Mark;
use crate::source::printable;

fn status(mark: &Mark) -> &'static str {
    if mark.has_passed() {
        "passed"
    } else {
        "failed"
    }
}

/// What went wrong, or else what the run cost.
fn remarks(mark: &Mark) -> String {
    match (&mark.problem, mark.executed, mark.reference_executed) {
        (Some(problem), ..) => printable(&problem.message),
        (_, Some(own), Some(reference)) => {
            format!("{own} instructions executed; the reference takes {reference}")
        }
        (_, Some(own), None) => format!("{own} instructions executed"),
        _ => String::new(),
    }
}
