//! Writes shapes as SVG.
//!
//! Each shape has the colours that it needs in a file of its own. It has a class too, by which the
//! explorer gives it those of its theme.

use crate::assist::rows::Row;
use crate::assist::words::Class;
use crate::source::hints;

/// The width of a character and the height of a line, in pixels.
pub const CHARACTER: i32 = 8;
pub const LINE: i32 = 18;
/// A longer text is cut.
const LONGEST_TEXT: usize = 60;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

impl Point {
    pub fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Plain,
    Faint,
    Accent,
    Amber,
    Word(Class),
}

impl Ink {
    fn class_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Self::Plain | Self::Word(Class::Name) => ("ink", "#172123"),
            Self::Faint | Self::Word(Class::Comment) => ("faint", "#566567"),
            Self::Accent => ("accent", "#0b6e75"),
            Self::Amber | Self::Word(Class::Number) => ("amber", "#8a5200"),
            Self::Word(Class::Keyword | Class::Register) => ("violet", "#7031ad"),
            Self::Word(Class::String | Class::Label) => ("green", "#1c6e2f"),
            Self::Word(Class::Instruction) => ("blue", "#1450b5"),
        }
    }

    /// A shape uses the colour as `currentColor`.
    fn attributes(self) -> String {
        let (class, colour) = self.class_and_colour();
        format!(r#"class="{class}" color="{colour}""#)
    }
}

#[derive(Default)]
pub struct Canvas {
    shapes: String,
    /// How far right and down anything reaches.
    width: i32,
    height: i32,
}

pub fn width_of(text: &str) -> i32 {
    hints::shortened(text, LONGEST_TEXT).chars().count() as i32 * CHARACTER
}

impl Canvas {
    /// `corner` is the top left of the line that the text is in.
    pub fn text(&mut self, corner: Point, text: &str, ink: Ink) {
        if text.trim().is_empty() {
            return;
        }
        let Point { x, y } = corner;
        let baseline = y + LINE - 5;
        let attributes = ink.attributes();
        let content = escaped(&hints::shortened(text, LONGEST_TEXT));
        self.shapes +=
            &format!(r#"<text x="{x}" y="{baseline}" {attributes} fill="currentColor">"#);
        self.shapes += &format!("{content}</text>\n");
        self.reach(x + width_of(text), y + LINE);
    }

    /// A row of code, in its colours.
    pub fn code(&mut self, mut corner: Point, row: &Row) {
        for piece in &row.pieces {
            self.text(
                corner,
                &piece.text,
                piece.class.map_or(Ink::Plain, Ink::Word),
            );
            corner.x += width_of(&piece.text);
        }
    }

    /// An outlined box.
    pub fn panel(&mut self, corner: Point, width: i32, height: i32) {
        let look = r##"class="panel" rx="4" fill="#f5f7f6" stroke="#566567""##;
        self.rectangle(corner, width, height, look);
    }

    pub fn bar(&mut self, corner: Point, width: i32, height: i32, ink: Ink, is_hollow: bool) {
        let paint = if is_hollow {
            r#"fill="none" stroke="currentColor" stroke-width="1.5" stroke-dasharray="3 2""#
        } else {
            r#"fill="currentColor""#
        };
        let look = format!(r#"{} rx="2" {paint}"#, ink.attributes());
        self.rectangle(corner, width, height, &look);
    }

    /// An unseen box, which the explorer lights up and lets the user choose. `row` says what it
    /// stands for, and `note` is shown when it is chosen.
    pub fn spot(&mut self, corner: Point, width: i32, row: &Row, note: &str) {
        let mut look = r#"class="spot" rx="3" fill="none""#.to_owned();
        if let Some(line) = row.line {
            look += &format!(r#" data-line="{line}""#);
        }
        if let Some([start, end]) = row.span {
            look += &format!(r#" data-span="{start},{end}""#);
        }
        if let Some([start, end]) = row.addresses {
            look += &format!(r#" data-addresses="{start},{end}""#);
        }
        if !note.is_empty() {
            look += &format!(r#" data-note="{}""#, escaped(note));
        }
        self.rectangle(corner, width, LINE, &look);
    }

    /// Straight lines through some points.
    pub fn line(&mut self, points: &[Point], ink: Ink, is_dashed: bool) {
        let dashes = if is_dashed {
            r#" stroke-dasharray="4 3""#
        } else {
            ""
        };
        let paint = r#"fill="none" stroke="currentColor" stroke-width="1.4""#;
        let list = self.list_of(points);
        let attributes = ink.attributes();
        self.shapes += &format!("<polyline points=\"{list}\" {attributes} {paint}{dashes}/>\n");
    }

    /// The same with a head. Its last stretch must be level or upright.
    pub fn arrow(&mut self, points: &[Point], ink: Ink, is_dashed: bool) {
        self.line(points, ink, is_dashed);
        let [.., before, tip] = *points else {
            return;
        };
        let across = (tip.x - before.x).signum();
        let down = (tip.y - before.y).signum();
        let base = Point::new(tip.x - 8 * across, tip.y - 8 * down);
        let one_side = Point::new(base.x + 4 * down, base.y + 4 * across);
        let other_side = Point::new(base.x - 4 * down, base.y - 4 * across);
        let list = self.list_of(&[tip, one_side, other_side]);
        let attributes = ink.attributes();
        self.shapes +=
            &format!("<polygon points=\"{list}\" {attributes} fill=\"currentColor\"/>\n");
    }

    pub fn finish(self) -> String {
        const MARGIN: i32 = 8;
        let width = self.width + 2 * MARGIN;
        let height = self.height + 2 * MARGIN;
        let size = format!(r#"width="{width}" height="{height}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} \
             viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" xml:space=\"preserve\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13.3\">\n\
             <rect class=\"paper\" x=\"-{MARGIN}\" y=\"-{MARGIN}\" {size} fill=\"#fff\"/>\n\
             {}</svg>\n",
            self.shapes
        )
    }

    fn rectangle(&mut self, corner: Point, width: i32, height: i32, look: &str) {
        let Point { x, y } = corner;
        self.shapes += &format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" "#);
        self.shapes += &format!("{look}/>\n");
        self.reach(x + width, y + height);
    }

    fn list_of(&mut self, points: &[Point]) -> String {
        let mut list = Vec::new();
        for point in points {
            list.push(format!("{},{}", point.x, point.y));
            self.reach(point.x, point.y);
        }
        list.join(" ")
    }

    fn reach(&mut self, x: i32, y: i32) {
        self.width = self.width.max(x);
        self.height = self.height.max(y);
    }
}

/// Text that stays text in XML, which has no place for most control characters.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\t' => safe.push(' '),
            '\u{fffe}' | '\u{ffff}' => safe.push('·'),
            _ if character.is_control() => safe.push('·'),
            _ => safe.push(character),
        }
    }
    safe
}
