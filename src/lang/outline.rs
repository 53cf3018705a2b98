//! Prints any syntax tree as an indented outline. It works from `#[derive(Serialize)]`, so a new kind of node needs no
//! code here.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::source::{Listing, Source, Span};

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
    /// Prints a value after its label, on one line if it is a leaf, and otherwise with its children beneath.
    fn item(&mut self, label: &str, value: &Value, depth: usize, span: Option<Span>) {
        let (span, value) = match value.get("@kind") {
            Some(kind) => (span_in(value, "@span"), kind),
            None => (span, value),
        };
        let (heading, content) = match value.as_object().and_then(variant) {
            Some((name, content)) => (format!("{label}{name} "), content),
            None => (label.to_owned(), value),
        };
        let leaf = self.leaf(content);
        let line = format!(
            "{}{heading}{}",
            "  ".repeat(depth),
            leaf.as_deref().unwrap_or_default()
        );
        if heading.is_empty() && leaf.is_none() {
            return self.children(content, depth, span);
        }
        self.listing
            .line(span_in(content, "@text").or(span), line.trim_end());
        if leaf.is_none() {
            self.children(content, depth + 1, span);
        }
    }

    fn children(&mut self, value: &Value, depth: usize, span: Option<Span>) {
        match value {
            Value::Array(items) => items
                .iter()
                .for_each(|item| self.item("", item, depth, span)),
            Value::Object(fields) if !fields.contains_key("@kind") => {
                let present = fields.iter().filter(|(_, field)| {
                    !field.is_null() && field.as_array().is_none_or(|list| !list.is_empty())
                });
                present
                    .for_each(|(name, field)| self.item(&format!("{name}: "), field, depth, span));
            }
            _ => self.item("", value, depth, span),
        }
    }

    fn leaf(&self, value: &Value) -> Option<String> {
        match value {
            Value::String(text) => Some(text.clone()),
            Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
            _ => span_in(value, "@text").map(|span| self.source.slice(span).to_owned()),
        }
    }
}

/// The name and content of an enum's variant, which serde writes as an object with one capitalised key.
fn variant(fields: &Map<String, Value>) -> Option<(&String, &Value)> {
    fields
        .iter()
        .next()
        .filter(|(name, _)| name.starts_with(char::is_uppercase))
}

fn span_in(value: &Value, key: &str) -> Option<Span> {
    let ends = value.get(key)?;
    Some(Span::from(
        ends[0].as_u64()? as usize..ends[1].as_u64()? as usize,
    ))
}
