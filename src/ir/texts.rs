//! The fixed texts that a program prints. Each is kept once.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::index::index_type;
use crate::source::Encoding;

index_type! {
    /// A text, by its place in [`Texts`].
    pub Text
}

impl Text {
    pub const LINE_END: Self = Self::new(0);
}

#[derive(Clone, Debug)]
pub struct Texts {
    all: Vec<String>,
    known: FxHashMap<String, Text>,
    /// That of the source, so that a literal is printed as the bytes that it was written with.
    pub encoding: Encoding,
}

impl Default for Texts {
    fn default() -> Self {
        let mut texts = Self {
            all: Vec::new(),
            known: FxHashMap::default(),
            encoding: Encoding::default(),
        };
        // The first text is `Text::LINE_END`.
        texts.add("\n");
        texts
    }
}

impl Texts {
    pub fn add(&mut self, text: &str) -> Text {
        if let Some(&known) = self.known.get(text) {
            return known;
        }
        let new = Text::new(self.all.len());
        self.all.push(text.to_owned());
        self.known.insert(text.to_owned(), new);
        new
    }

    pub fn get(&self, text: Text) -> &str {
        &self.all[text]
    }

    pub fn bytes(&self, text: Text) -> Cow<'_, [u8]> {
        self.encoding.encode(self.get(text))
    }
}
