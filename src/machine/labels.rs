//! The table of labels that every assembler keeps, with the errors that go with it.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Diagnostics, Span, hints};

/// Label names and what each stands for. Each assembler chooses a `T` for that, such as an address.
pub struct Labels<'a, T> {
    /// A name is borrowed from the source, unless the assembler had to respell it.
    definitions: FxHashMap<Cow<'a, str>, Definition<T>>,
}

struct Definition<T> {
    value: T,
    span: Span,
}

impl<T> Default for Labels<'_, T> {
    fn default() -> Self {
        Self {
            definitions: FxHashMap::default(),
        }
    }
}

impl<'a, T: Copy> Labels<'a, T> {
    /// Defines a label, or reports that it has a definition already.
    pub fn define(
        &mut self,
        name: impl Into<Cow<'a, str>>,
        value: T,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) {
        match self.definitions.entry(name.into()) {
            Entry::Vacant(entry) => {
                entry.insert(Definition { value, span });
            }
            Entry::Occupied(first) => {
                let message = format!("the label {} is defined twice", hints::quoted(first.key()));
                let error = Diagnostic::error(span, message).with_help("rename one of the two");
                diagnostics.report(error.with_related(first.get().span, "first defined here"));
            }
        }
    }

    /// Takes away a label's definition, and gives the place where that was.
    pub fn forget(&mut self, name: &str) -> Option<Span> {
        Some(self.definitions.remove(name)?.span)
    }

    /// Each label with its address, in order of address.
    pub fn addresses(&self, address_of: impl Fn(T) -> u32) -> Vec<(String, u32)> {
        let mut all = Vec::with_capacity(self.definitions.len());
        for (name, definition) in &self.definitions {
            all.push((name.to_string(), address_of(definition.value)));
        }
        all.sort_by_key(|&(_, address)| address);
        all
    }

    pub fn get(&self, name: &str) -> Option<T> {
        Some(self.definitions.get(name)?.value)
    }

    /// The value of a label that is used at `span`. If there is none, this reports an error that
    /// suggests a label which does exist.
    pub fn resolve(&self, name: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<T> {
        if let Some(value) = self.get(name) {
            return Some(value);
        }

        // A suggestion means looking at every label, which is wasted if it will not be shown.
        if !diagnostics.is_full() {
            let meant = hints::closest(name, self.definitions.keys().map(AsRef::as_ref));
            let message = format!("the label {} is not defined", hints::quoted(name));
            let error = Diagnostic::error(span, message).with_spelling(meant);
            diagnostics.report(error.found_at_layout());
        }
        None
    }
}
