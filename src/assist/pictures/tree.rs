//! Draws a syntax tree, from the outline that `--emit ast` prints. So a new kind of node needs no
//! code here.
//!
//! ```text
//! While                  What is on one line of the source is drawn downwards from its root, with
//! ├─ condition  >        operators as nodes. What takes several lines is a list, or the picture
//! │            ╱ ╲       would be far too wide.
//! │           n   1
//! └─ body
//! ```

use std::iter::Peekable;

use super::canvas::{CHARACTER, Canvas, Ink, LINE, Point, width_of};
use crate::assist::rows::Row;
use crate::assist::words::Class;

const BETWEEN_LEVELS: i32 = 34;
const BETWEEN_SIBLINGS: i32 = 10;
const INDENT: i32 = 20;
/// A statement with more leaves than this is a list, even if it is on one line.
const MOST_LEAVES: usize = 10;

/// The kinds of node that are shown as just their text.
const LEAVES: [&str; 8] = [
    "Variable", "Name", "Number", "Integer", "Float", "String", "Boolean", "Constant",
];
#[rustfmt::skip]
const SIGNS: [(&str, &str); 27] = [
    ("Add", "+"), ("Subtract", "-"), ("Multiply", "*"), ("Divide", "/"), ("Remainder", "%"),
    ("Div", "div"), ("Mod", "mod"), ("ShiftLeft", "<<"), ("ShiftRight", ">>"), ("Less", "<"),
    ("LessOrEqual", "<="), ("Greater", ">"), ("GreaterOrEqual", ">="), ("Equal", "="),
    ("NotEqual", "≠"), ("BitAnd", "&"), ("BitXor", "^"), ("BitOr", "|"), ("And", "and"),
    ("All", "and"), ("Or", "or"), ("Not", "not"), ("Negate", "-"), ("Minus", "-"), ("Plus", "+"),
    ("Element", "[ ]"), ("Assign", ":="),
];

#[derive(Default)]
struct Node {
    /// The field of its parent that it is in, if that has a name.
    field: String,
    text: String,
    is_operator: bool,
    /// It links the node to the source.
    row: Row,
    children: Vec<Node>,
    /// That of the whole subtree, when it is drawn downwards.
    width: i32,
}

pub fn draw(outline: &[Row]) -> String {
    let mut root = Node {
        text: "Program".to_owned(),
        children: read_nodes(&mut outline.iter().peekable(), 0),
        ..Node::default()
    };
    measure(&mut root);
    let mut canvas = Canvas::default();
    draw_as_list(&root, Point::new(0, 0), &mut canvas);
    canvas.finish()
}

/// The nodes at one depth of the outline, each with those beneath it.
fn read_nodes<'a>(rows: &mut Peekable<impl Iterator<Item = &'a Row>>, depth: usize) -> Vec<Node> {
    let indentation = "  ".repeat(depth);
    let mut nodes = Vec::new();
    while let Some(row) = rows.next_if(|row| row.plain_text().starts_with(&indentation)) {
        let line = row.plain_text().trim_start();
        let (field, text) = match line.split_once(':') {
            Some((field, text)) if !field.contains(' ') => (field, text.trim_start()),
            _ => ("", line),
        };
        let node = Node {
            field: field.to_owned(),
            text: text.to_owned(),
            row: row.clone(),
            children: read_nodes(rows, depth + 1),
            ..Node::default()
        };
        if field == "arms" {
            nodes.extend(node.children);
        } else {
            nodes.push(simplified(node));
        }
    }
    nodes
}

/// Makes a node look as it does in a textbook. Its children do so already.
fn simplified(mut node: Node) -> Node {
    let is_operator = |child: &Node| matches!(child.field.as_str(), "operator" | "comparison");
    let field = std::mem::take(&mut node.field);
    if node.text == "Chain" && node.children.len() == 2 {
        let links = node.children.pop().unwrap_or_default().children;
        node = grouped_to_the_left(node.children.pop().unwrap_or_default(), links);
    } else if node.text == "Bracketed" && node.children.len() == 1 {
        node = node.children.pop().unwrap_or_default();
    } else if let Some(index) = node.children.iter().position(is_operator)
        && !node.text.is_empty()
    {
        node.text = node.children.remove(index).text;
        node.is_operator = true;
    } else if let Some((kind, text)) = node.text.split_once(' ') {
        let text = text.to_owned();
        if LEAVES.contains(&kind) {
            node.text = text;
        } else if node.children.is_empty() {
            // `Read x` gets its name as a child.
            node.text = kind.to_owned();
            let row = node.row.clone();
            node.children.push(Node {
                text,
                row,
                ..Node::default()
            });
        }
    } else if let Some((_, sign)) = SIGNS.iter().find(|(name, _)| *name == node.text)
        && (!node.children.is_empty() || field == "operator" || field == "comparison")
    {
        node.text = (*sign).to_owned();
        node.is_operator = true;
    }
    Node { field, ..node }
}

/// `a - b - c` is `(a - b) - c`. `links` has an operator and an operand by turns.
fn grouped_to_the_left(first: Node, links: Vec<Node>) -> Node {
    let mut left = first;
    let mut links = links.into_iter();
    while let Some(mut operator) = links.next()
        && let Some(right) = links.next()
    {
        operator.is_operator = true;
        operator.children = vec![left, right];
        left = operator;
    }
    left
}

impl Node {
    /// A list that has no kind of its own is known by its field.
    fn label(&self) -> &str {
        if self.text.is_empty() {
            &self.field
        } else {
            &self.text
        }
    }

    fn own_width(&self) -> i32 {
        width_of(self.label()) + CHARACTER + 4
    }

    fn leaf_count(&self) -> usize {
        self.children
            .iter()
            .map(Node::leaf_count)
            .sum::<usize>()
            .max(1)
    }

    fn is_all_on(&self, line: Option<usize>) -> bool {
        self.row.line == line && self.children.iter().all(|child| child.is_all_on(line))
    }

    fn is_drawn_downwards(&self) -> bool {
        self.is_operator || (self.is_all_on(self.row.line) && self.leaf_count() <= MOST_LEAVES)
    }
}

fn measure(node: &mut Node) {
    let mut of_children = -BETWEEN_SIBLINGS;
    for child in &mut node.children {
        measure(child);
        of_children += child.width + BETWEEN_SIBLINGS;
    }
    node.width = node.own_width().max(of_children);
}

/// Gives the bottom of what it drew.
fn draw_as_list(node: &Node, corner: Point, canvas: &mut Canvas) -> i32 {
    draw_box(node, corner, canvas);
    let stem = corner.x + INDENT / 2;
    let mut end_of_stem = corner.y + LINE;
    let mut bottom = corner.y + LINE;
    for child in &node.children {
        let mut place = Point::new(corner.x + INDENT, bottom + BETWEEN_SIBLINGS);
        let middle = place.y + LINE / 2;
        let mut start = stem;
        if !child.field.is_empty() && !child.text.is_empty() {
            canvas.line(
                &[Point::new(stem, middle), Point::new(place.x - 3, middle)],
                Ink::Faint,
                false,
            );
            canvas.text(place, &child.field, Ink::Faint);
            start = place.x + width_of(&child.field) + 3;
            place.x = start + CHARACTER;
        }

        let mut left_of_box = place.x;
        if child.is_drawn_downwards() {
            left_of_box += (child.width - child.own_width()) / 2;
            bottom = draw_downwards(child, place, canvas);
        } else {
            bottom = draw_as_list(child, place, canvas);
        }
        canvas.line(
            &[Point::new(start, middle), Point::new(left_of_box, middle)],
            Ink::Faint,
            false,
        );
        end_of_stem = middle;
    }
    let ends = [
        Point::new(stem, corner.y + LINE),
        Point::new(stem, end_of_stem),
    ];
    canvas.line(&ends, Ink::Faint, false);
    bottom
}

/// Gives the bottom of what it drew.
fn draw_downwards(node: &Node, corner: Point, canvas: &mut Canvas) -> i32 {
    let middle = corner.x + node.width / 2;
    draw_box(
        node,
        Point::new(middle - node.own_width() / 2, corner.y),
        canvas,
    );

    let widths = node
        .children
        .iter()
        .map(|child| child.width + BETWEEN_SIBLINGS);
    let of_children = widths.sum::<i32>() - BETWEEN_SIBLINGS;
    let mut place = Point::new(middle - of_children / 2, corner.y + BETWEEN_LEVELS);
    let mut bottom = corner.y + LINE;
    for child in &node.children {
        let top_of_child = Point::new(place.x + child.width / 2, place.y);
        canvas.line(
            &[Point::new(middle, corner.y + LINE), top_of_child],
            Ink::Faint,
            false,
        );
        bottom = bottom.max(draw_downwards(child, place, canvas));
        place.x += child.width + BETWEEN_SIBLINGS;
    }
    bottom
}

fn draw_box(node: &Node, corner: Point, canvas: &mut Canvas) {
    let ink = match node.text.chars().next() {
        None => Ink::Faint,
        _ if node.is_operator => Ink::Word(Class::Instruction),
        _ if !node.children.is_empty() => Ink::Word(Class::Keyword),
        Some('0'..='9') => Ink::Word(Class::Number),
        Some(_) => Ink::Plain,
    };
    canvas.panel(corner, node.own_width(), LINE);
    canvas.spot(corner, node.own_width(), &node.row, "");
    canvas.text(
        Point::new(corner.x + CHARACTER / 2 + 2, corner.y),
        node.label(),
        ink,
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assist::rows;
    use crate::{BuildOptions, Stage};

    fn bracketed(node: &Node) -> String {
        if node.children.is_empty() {
            return node.text.clone();
        }
        let children = Vec::from_iter(node.children.iter().map(bracketed));
        format!("({} {})", node.label(), children.join(" "))
    }

    #[test]
    fn operators_are_nodes_and_group_as_the_language_says() {
        for (name, text, expected) in [
            (
                "a.src",
                "write(a - b - c * -2);",
                "(Write (- (- a b) (* c (- 2))))",
            ),
            (
                "a.w",
                "write(!(a <= 1 + b))",
                "(WriteCondition (not (<= a (+ 1 b))))",
            ),
            (
                "a.mp",
                "program p; begin a := (1 + b) div 2 end.",
                "(Compound (:= a (div (+ 1 b) 2)))",
            ),
        ] {
            let build = crate::build(name, text, &BuildOptions::default().stop_after(Stage::Ast));
            let outline =
                rows::of_listing(build.listing(Stage::Ast).unwrap(), None, build.source());
            let nodes = read_nodes(&mut outline.iter().peekable(), 0);
            assert_eq!(bracketed(nodes.last().unwrap()), expected);
        }
    }
}
