//! Prints any syntax tree as an indented outline. It works from `#[derive(Serialize)]`, so a new
//! kind of node needs no code here.
//!
//! Serde first turns the tree into JSON values. These are its shapes, and how they are printed:
//!
//! ```text
//! a `Node`     {"@span": [0, 6], "@kind": ...}     only its kind; the span links it to the source
//! a `Name`     {"@text": [0, 1]}                   the text at that span
//! a variant    {"Number": 9}                       Number 9
//! a struct     {"target": ..., "value": ...}       a line for each field, after `target: `
//! a list       [..., ...]                          one item after another
//! ```

use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::source::{Listing, Source, Span};

/// Writes a span as `[start, end]`.
pub fn serialize_span<S: Serializer>(span: &Span, serializer: S) -> Result<S::Ok, S::Error> {
    [span.start(), span.end()].serialize(serializer)
}

pub fn print(tree: &impl Serialize, source: &Source) -> Listing {
    let mut outline = Outline {
        source,
        listing: Listing::default(),
    };
    let tree =
        serde_json::to_value(tree).expect("a syntax tree has no maps, whose keys could fail");
    outline.children(&tree, 0, None);
    outline.listing
}

struct Outline<'a> {
    source: &'a Source,
    listing: Listing,
}

impl Outline<'_> {
    /// Prints a value after its label: on one line if it is a leaf, and otherwise with its
    /// children beneath. `span` is that of the nearest node around it.
    fn item(&mut self, label: &str, mut value: &Value, depth: usize, mut span: Option<Span>) {
        if let Some(kind) = value.get("@kind") {
            span = span_in(value, "@span");
            value = kind;
        }

        let mut heading = label.to_owned();
        if let Some(variant) = as_variant(value) {
            heading += variant.name;
            heading += " ";
            value = variant.content;
        }

        if let Some(leaf) = self.leaf_text(value) {
            let span = span_in(value, "@text").or(span);
            self.line(&format!("{heading}{leaf}"), depth, span);
        } else if heading.is_empty() {
            // A struct in a list has no name, so its fields take its place.
            self.children(value, depth, span);
        } else {
            self.line(&heading, depth, span);
            self.children(value, depth + 1, span);
        }
    }

    fn children(&mut self, value: &Value, depth: usize, span: Option<Span>) {
        match value {
            Value::Array(items) => {
                for item in items {
                    self.item("", item, depth, span);
                }
            }
            Value::Object(fields) if !fields.contains_key("@kind") => {
                for (name, field) in fields {
                    if !is_empty(field) {
                        self.item(&format!("{name}: "), field, depth, span);
                    }
                }
            }
            _ => self.item("", value, depth, span),
        }
    }

    fn line(&mut self, text: &str, depth: usize, span: Option<Span>) {
        let line = "  ".repeat(depth) + text;
        self.listing.line(span, line.trim_end());
    }

    /// Gives `None` for a value that has children.
    fn leaf_text(&self, value: &Value) -> Option<String> {
        match value {
            Value::String(text) => Some(text.clone()),
            Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
            _ => {
                let span = span_in(value, "@text")?;
                Some(self.source.slice(span).to_owned())
            }
        }
    }
}

/// A variant of an enum.
struct Variant<'a> {
    name: &'a str,
    content: &'a Value,
}

/// Serde writes a variant as an object with one key. Unlike the name of a field, it has a capital.
fn as_variant(value: &Value) -> Option<Variant<'_>> {
    let (name, content) = value.as_object()?.iter().next()?;
    if !name.starts_with(char::is_uppercase) {
        return None;
    }
    Some(Variant { name, content })
}

/// Whether a field is `None` or an empty list.
fn is_empty(field: &Value) -> bool {
    match field {
        Value::Null => true,
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}

/// Reads back a span that [`serialize_span`] wrote under some key.
fn span_in(value: &Value, key: &str) -> Option<Span> {
    let ends = value.get(key)?;
    let start = ends[0].as_u64()? as usize;
    let end = ends[1].as_u64()? as usize;
    Some(Span::from(start..end))
}
