//! Draws the stack: a box for each frame, with the newest on top.
//!
//! An arrow on the left comes from each register that points into it. One on the right leads from
//! each `var` parameter to the cell that it stands for.

use rustc_hash::FxHashMap;

use super::canvas::{CHARACTER, Canvas, Ink, LINE, Point, width_of};
use crate::assist::rows::Row;
use crate::assist::words::Class;
use crate::debug::stack::{Cell, FrameCells, Stack};

const ARROW_LENGTH: i32 = 20;
const BETWEEN_LANES: i32 = 10;
const GAP: i32 = 2 * CHARACTER;

/// Where the parts of a cell's line start.
struct Columns {
    frame: i32,
    place: i32,
    value: i32,
    role: i32,
    end: i32,
}

pub fn draw(stack: &Stack) -> String {
    let columns = Columns::of(stack);
    let mut canvas = Canvas::default();
    let mut top = 0;
    for cell in &stack.beyond {
        draw_pointers(cell, &columns, top, &mut canvas);
        canvas.text(Point::new(columns.place, top), &cell.place, Ink::Faint);
        canvas.text(Point::new(columns.value, top), "free", Ink::Faint);
        top += LINE;
    }

    let mut middles = FxHashMap::default();
    for (number, frame) in stack.frames.iter().enumerate() {
        let line_count = 1 + frame.cells.len() + usize::from(frame.hidden_cells > 0);
        let height = line_count as i32 * LINE + 4;
        let width = columns.end - columns.frame;
        canvas.panel(Point::new(columns.frame, top), width, height);
        let row = Row {
            line: frame.line,
            ..Row::default()
        };
        // The innermost frame is where the run is.
        let addresses = (number == 0).then_some([0, u32::MAX]);
        let corner = Point::new(columns.frame + 1, top + 1);
        canvas.spot(corner, width - 2, &Row { addresses, ..row }, "");
        canvas.text(
            Point::new(columns.place, top + 1),
            &heading(frame),
            Ink::Word(Class::Instruction),
        );

        let mut y = top + LINE + 2;
        for cell in &frame.cells {
            draw_cell(cell, &columns, y, &mut canvas);
            middles.insert(cell.address, y + LINE / 2);
            y += LINE;
        }
        if frame.hidden_cells > 0 {
            let text = format!("and {} more", frame.hidden_cells);
            canvas.text(Point::new(columns.place, y), &text, Ink::Faint);
        }
        top += height + 4;
    }
    if stack.hidden_frames > 0 {
        let text = format!("and {} older frames", stack.hidden_frames);
        canvas.text(Point::new(columns.place, top), &text, Ink::Faint);
    }
    draw_references(stack, &middles, columns.end, &mut canvas);
    canvas.finish()
}

fn heading(frame: &FrameCells) -> String {
    // The arguments are in the cells too, so many of them need not widen the picture.
    const LONGEST_TITLE: usize = 24;
    let title = match frame.title.split_once('(') {
        Some((name, _)) if frame.title.len() > LONGEST_TITLE => name,
        _ => &frame.title,
    };
    match frame.line {
        Some(line) => format!("{title}, at line {line}"),
        None => title.to_owned(),
    }
}

fn cells_of(stack: &Stack) -> impl Iterator<Item = &Cell> {
    stack.frames.iter().flat_map(|frame| &frame.cells)
}

impl Columns {
    fn of(stack: &Stack) -> Self {
        let widest = |text: fn(&Cell) -> String| {
            let cells = cells_of(stack).chain(&stack.beyond);
            cells.map(|cell| width_of(&text(cell))).max().unwrap_or(0)
        };
        let frame = widest(|cell| cell.pointers.join(" ")) + ARROW_LENGTH + 4;
        let place = frame + CHARACTER;
        let value = place + widest(|cell| cell.place.clone()) + GAP;
        let role = value + widest(|cell| cell.value.clone()) + GAP;
        let headings = stack.frames.iter().map(|frame| width_of(&heading(frame)));
        let end_of_headings = place + headings.max().unwrap_or(0);
        let end = end_of_headings.max(role + widest(|cell| cell.role.clone())) + CHARACTER;
        Self {
            frame,
            place,
            value,
            role,
            end,
        }
    }
}

fn draw_cell(cell: &Cell, columns: &Columns, top: i32, canvas: &mut Canvas) {
    let is_bookkeeping = cell.role.starts_with("saved ") || cell.role.starts_with("was: ");
    let ink = match &cell.role {
        role if role.starts_with("return to") => Ink::Amber,
        _ if is_bookkeeping => Ink::Faint,
        _ => Ink::Word(Class::Label),
    };
    draw_pointers(cell, columns, top, canvas);
    canvas.text(Point::new(columns.place, top), &cell.place, Ink::Faint);
    canvas.text(Point::new(columns.value, top), &cell.value, Ink::Plain);
    canvas.text(Point::new(columns.role, top), &cell.role, ink);
}

fn draw_pointers(cell: &Cell, columns: &Columns, top: i32, canvas: &mut Canvas) {
    if cell.pointers.is_empty() {
        return;
    }
    let names = cell.pointers.join(" ");
    let tail = Point::new(columns.frame - ARROW_LENGTH, top + LINE / 2);
    canvas.text(
        Point::new(tail.x - 4 - width_of(&names), top),
        &names,
        Ink::Accent,
    );
    canvas.arrow(
        &[tail, Point::new(columns.frame, tail.y)],
        Ink::Accent,
        false,
    );
}

/// `middles` has the height of each cell that is drawn. Arrows to one cell share a lane.
fn draw_references(stack: &Stack, middles: &FxHashMap<u32, i32>, right: i32, canvas: &mut Canvas) {
    let mut lanes = FxHashMap::default();
    for cell in cells_of(stack) {
        let Some(&end) = cell.leads_to.and_then(|address| middles.get(&address)) else {
            continue;
        };
        let free_lane = right + ARROW_LENGTH + lanes.len() as i32 * BETWEEN_LANES;
        let lane = *lanes.entry(end).or_insert(free_lane);
        let start = middles[&cell.address];
        let points = [
            Point::new(right, start),
            Point::new(lane, start),
            Point::new(lane, end),
            Point::new(right, end),
        ];
        canvas.arrow(&points, Ink::Word(Class::Label), false);
    }
}
