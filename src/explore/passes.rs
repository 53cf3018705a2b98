//! What each pass of the optimiser changed.
//!
//! Rows are compared exactly, labels and all. So without the rows that are marked as removed, what
//! is shown is the IR after the pass, and without those marked as added it is the IR before.

use similar::{Algorithm, ChangeTag, DiffOp};

use crate::assist::rows::Row;

/// How many unchanged rows are shown on each side of a change, in IR that is too long to show whole.
const CONTEXT: usize = 2;
const LONGEST_SHOWN_WHOLE: usize = 40;
/// Finding the smallest difference can take quadratic time, so longer IR is not compared.
const LONGEST_COMPARED: usize = 1500;

/// Takes the listing of `--emit passes`.
pub fn changes(listing: &[Row]) -> Vec<Row> {
    let mut shown = Vec::new();
    let mut before: &[Row] = &[];
    for section in listing.chunk_by(|_, next| name_of_pass(next).is_none()) {
        shown.push(Row::heading(name_of_pass(&section[0]).unwrap_or_default()));
        let after = &section[1..];
        // A pass that changed nothing has only its heading.
        if after.is_empty() {
            continue;
        }
        if !before.is_empty() {
            shown.extend(differences(before, after));
        }
        before = after;
    }
    // Lowering is not a pass, and has its own view.
    shown.split_off(1)
}

/// Gives `None` unless the row is a heading in the listing of the passes.
fn name_of_pass(row: &Row) -> Option<&str> {
    row.plain_text().strip_prefix("==== after ")
}

fn differences(before: &[Row], after: &[Row]) -> Vec<Row> {
    if before.len().max(after.len()) > LONGEST_COMPARED {
        let note = format!(
            "{} lines became {}: too many to compare",
            before.len(),
            after.len()
        );
        return vec![Row::plain(&note)];
    }
    let old = Vec::from_iter(before.iter().map(Row::plain_text));
    let new = Vec::from_iter(after.iter().map(Row::plain_text));
    let operations = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
    if after.len() <= LONGEST_SHOWN_WHOLE {
        return marked_rows(&operations, before, after);
    }

    let gap = Row::plain("⋮");
    let mut rows = vec![gap.clone()];
    for group in similar::group_diff_ops(operations, CONTEXT) {
        rows.extend(marked_rows(&group, before, after));
        rows.push(gap.clone());
    }
    rows
}

fn marked_rows(operations: &[DiffOp], before: &[Row], after: &[Row]) -> Vec<Row> {
    let mut rows = Vec::new();
    for operation in operations {
        for change in operation.iter_changes(before, after) {
            let mut row = change.value();
            row.change = match change.tag() {
                ChangeTag::Insert => Some('+'),
                ChangeTag::Delete => Some('-'),
                ChangeTag::Equal => None,
            };
            rows.push(row);
        }
    }
    rows
}
