//! The table of labels that every assembler keeps, with the errors that go with it.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Diagnostics, Span, hints};

/// Label names and what each stands for.
pub struct Labels<'a, T> {
    definitions: FxHashMap<Cow<'a, str>, (T, Span)>,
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
            Entry::Vacant(entry) => drop(entry.insert((value, span))),
            Entry::Occupied(entry) => diagnostics.report(
                Diagnostic::error(
                    span,
                    format!("the label {} is defined twice", hints::quoted(entry.key())),
                )
                .with_related(entry.get().1, "first defined here"),
            ),
        }
    }

    /// Takes away a label's definition, and gives the place where that was.
    pub fn forget(&mut self, name: &str) -> Option<Span> {
        self.definitions.remove(name).map(|(_, span)| span)
    }

    /// Each label with its address, in order of address.
    pub fn addresses(&self, address_of: impl Fn(T) -> u32) -> Vec<(String, u32)> {
        let mut all: Vec<_> = self
            .definitions
            .iter()
            .map(|(name, &(value, _))| (name.to_string(), address_of(value)))
            .collect();
        all.sort_by_key(|&(_, address)| address);
        all
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.definitions.get(name).map(|&(value, _)| value)
    }

    /// The value of a label that is used at `span`, or an error that suggests a label which does exist.
    pub fn resolve(&self, name: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<T> {
        let value = self.get(name);
        if value.is_none() && !diagnostics.is_full() {
            let help = hints::did_you_mean(name, self.definitions.keys().map(AsRef::as_ref));
            let message = format!("the label {} is not defined", hints::quoted(name));
            diagnostics.report(
                Diagnostic::error(span, message)
                    .with_optional_help(help)
                    .found_at_layout(),
            );
        }
        value
    }
}
