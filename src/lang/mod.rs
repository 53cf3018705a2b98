//! The source languages. Each has a folder with the same files: `description`, which is all that
//! the rest of Lancet knows of it, and then `tokens`, `grammar`, `tree`, `check` and `lower`. Its
//! `habits` lists what students bring from other languages.
//!
//! The files beside this one hold what they share: scanning, limits on nesting, recovery from
//! syntax errors, warnings about layout, and printing a tree.

pub mod description;
mod habits;
pub mod lance;
mod layout;
mod nesting;
pub mod outline;
mod recovery;
pub mod scanner;
pub mod upascal;
pub mod while_lang;

pub use nesting::with_room_to_nest;
use serde::Serialize;

use crate::source::Span;

/// A piece of a syntax tree and the text that it was read from.
#[derive(Clone, Debug, Serialize)]
pub struct Node<T> {
    #[serde(rename = "@span", serialize_with = "outline::serialize_span")]
    pub span: Span,
    #[serde(rename = "@kind")]
    pub kind: T,
}

/// A name, by where it is written.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Name {
    #[serde(rename = "@text", serialize_with = "outline::serialize_span")]
    pub span: Span,
}
