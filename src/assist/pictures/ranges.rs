//! Draws the live ranges beside the instructions that they span.
//!
//! ```text
//!                 in R1 in R2  spilled     There is a column for each register of the machine, with
//! READ v1           ┃n                     a bar for each virtual register that got it. So two bars
//! ADDI v2 v1 #1     ┃     ┃v2              in one column never overlap, and a column that is full
//! MUL v3 v2 v1      ┃v3   ╹    ┊sum        shows why something was spilled.
//! ```

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::canvas::{CHARACTER, Canvas, Ink, LINE, Point, width_of};
use crate::assist::rows;
use crate::pipeline::Kind;
use crate::source::{Listing, Source, Span};

const BAR_WIDTH: i32 = 7;
/// A long bar is named again and again, since its top may be out of sight.
const LINES_BETWEEN_NAMES: usize = 20;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Range<'a> {
    register: &'a str,
    /// Empty for a temporary.
    variable: &'a str,
    /// The numbers of its first and last instructions.
    from: usize,
    to: usize,
    place: &'a str,
    is_spilled: bool,
    line: Option<usize>,
}

impl Range<'_> {
    fn name(&self) -> &str {
        if self.variable.is_empty() {
            self.register
        } else {
            self.variable
        }
    }
}

struct Column<'a> {
    heading: String,
    ranges: Vec<&'a Range<'a>>,
}

/// The ranges in the register allocator's table.
pub fn in_table<'a>(table: &'a Listing, source: &Source) -> Vec<Range<'a>> {
    let mut ranges = Vec::new();
    for (cells, (_, origin)) in table.cells.iter().zip(table.lines()) {
        ranges.extend(in_row(cells, origin, source));
    }
    ranges
}

/// Gives `None` for a row that is no range, such as the table's heading.
fn in_row<'a>(cells: &'a [String], origin: Option<Span>, source: &Source) -> Option<Range<'a>> {
    let [register, variable, from, to, place, _] = cells else {
        return None;
    };
    let slot = place.strip_prefix("memory at ");
    Some(Range {
        register,
        variable,
        from: from.parse().ok()?,
        to: to.parse().ok()?,
        place: slot.unwrap_or(place),
        is_spilled: slot.is_some(),
        line: origin.map(|span| source.line_number(span)),
    })
}

/// `liveness` has the instructions, which are in the language of `assembly`.
pub fn draw(ranges: &[Range<'_>], liveness: &Listing, assembly: Kind, source: &Source) -> String {
    let by_register = FxHashMap::from_iter(ranges.iter().map(|range| (range.register, range)));
    let columns = columns_of(ranges);
    let texts = liveness.cells.iter().map(|cells| width_of(&cells[0]));
    let left_of_columns = texts.max().unwrap_or(0) + 4 * CHARACTER;
    let whole_width = left_of_columns + columns.iter().map(Column::width).sum::<i32>();

    let mut canvas = Canvas::default();
    let mut tops_of_instructions = Vec::new();
    let links = rows::of_listing(liveness, None, source);
    for (index, (cells, link)) in liveness.cells.iter().zip(&links).enumerate() {
        let top = (index as i32 + 1) * LINE;
        let is_heading = liveness.marked.binary_search(&(index + 1)).is_ok();
        let when = if is_heading { "at" } else { "after" };
        let note = format!(
            "Live {when} {}:  {}",
            cells[0].trim_end_matches(':'),
            live_set(&cells[1], &by_register)
        );
        canvas.spot(Point::new(0, top), whole_width, link, &note);

        let indentation = if is_heading { 0 } else { 2 * CHARACTER };
        let code = rows::highlighted(assembly, &cells[0]);
        canvas.code(Point::new(indentation, top), &code[0]);
        if !is_heading {
            tops_of_instructions.push(top);
        }
    }

    let mut left = left_of_columns;
    for column in &columns {
        column.draw(left, &tops_of_instructions, &mut canvas);
        left += column.width();
    }
    canvas.finish()
}

/// "{ R1 (n), R6 }"
fn live_set(registers: &str, by_register: &FxHashMap<&str, &Range<'_>>) -> String {
    const MOST_NAMED: usize = 60;
    let mut names = Vec::new();
    for register in registers.split(' ').filter(|&register| register != "-") {
        if names.len() == MOST_NAMED {
            names.push("...".to_owned());
            break;
        }
        names.push(match by_register.get(register) {
            Some(range) if !range.variable.is_empty() => format!("{register} ({})", range.variable),
            _ => register.to_owned(),
        });
    }
    format!("{{ {} }}", names.join(", "))
}

/// Spilled ranges share as few columns as will hold them, and come last.
fn columns_of<'a>(ranges: &'a [Range<'a>]) -> Vec<Column<'a>> {
    let mut in_order = Vec::from_iter(ranges.iter().filter(|range| !range.place.is_empty()));
    in_order.sort_by_key(|range| (range.is_spilled, range.from, range.to));

    let mut columns: Vec<Column<'_>> = Vec::new();
    for range in in_order {
        let heading = if range.is_spilled {
            "spilled".to_owned()
        } else {
            format!("in {}", range.place)
        };
        let has_room = |column: &&mut Column<'_>| {
            column.heading == heading
                && column
                    .ranges
                    .last()
                    .is_some_and(|last| last.to <= range.from)
        };
        match columns.iter_mut().find(has_room) {
            Some(column) => column.ranges.push(range),
            None => columns.push(Column {
                heading,
                ranges: vec![range],
            }),
        }
    }
    columns
}

impl Column<'_> {
    fn width(&self) -> i32 {
        let widest_name = self.ranges.iter().map(|range| width_of(range.name())).max();
        let content = widest_name.unwrap_or(0) + BAR_WIDTH + 2;
        content.max(width_of(&self.heading)) + CHARACTER
    }

    fn draw(&self, left: i32, tops_of_instructions: &[i32], canvas: &mut Canvas) {
        let is_spilled = self.ranges[0].is_spilled;
        let ink = if is_spilled { Ink::Amber } else { Ink::Accent };
        canvas.text(Point::new(left, 0), &self.heading, Ink::Plain);

        let top_of = |number: usize| {
            tops_of_instructions
                .get(number)
                .or(tops_of_instructions.last())
        };
        for range in &self.ranges {
            let Some(&first) = top_of(range.from) else {
                continue;
            };
            let Some(&last) = top_of(range.to) else {
                continue;
            };
            // An instruction reads in the upper half of its line, and writes in the lower.
            let top = first + LINE / 2 + 1;
            let height = (last - first - 2).max(LINE / 3);
            canvas.bar(Point::new(left, top), BAR_WIDTH, height, ink, is_spilled);
            for y in (first..last.max(first + 1)).step_by(LINES_BETWEEN_NAMES * LINE as usize) {
                canvas.text(
                    Point::new(left + BAR_WIDTH + 2, y + LINE / 3),
                    range.name(),
                    ink,
                );
            }
        }
    }
}
