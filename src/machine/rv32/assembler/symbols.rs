//! The names of a program: labels and constants. Each file that is linked is a *unit* with names of
//! its own, and shares only those that it makes global.

use rustc_hash::FxHashMap;

use super::expression::Expression;
use crate::source::{Diagnostic, Diagnostics, Span, hints};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SymbolId(pub u32);

pub struct Symbol<'a> {
    /// It is empty for `.`, and for a label that is a number.
    pub name: &'a str,
    pub definition: Definition,
    /// Where it is defined, or until then where it was first named.
    pub span: Span,
    pub unit: u32,
    pub is_global: bool,
    /// A weak one gives way to another of its name, and is 0 if nothing defines it.
    pub is_weak: bool,
    pub is_used: bool,
}

pub enum Definition {
    Missing,
    Label(Position),
    Value(Expression),
}

/// Where a label is, as far as the parser can tell. Two in one stretch are a known distance apart.
#[derive(Clone, Copy, Default)]
pub struct Position {
    /// A stretch ends at any piece whose length is not known yet.
    pub stretch: u32,
    pub offset: u32,
}

#[derive(Default)]
pub struct Symbols<'a> {
    pub all: Vec<Symbol<'a>>,
    by_name: FxHashMap<(u32, &'a str), SymbolId>,
    /// The unit that is being read.
    pub unit: u32,
}

impl<'a> Symbols<'a> {
    pub fn get(&self, id: SymbolId) -> &Symbol<'a> {
        &self.all[id.0 as usize]
    }

    pub fn get_mut(&mut self, id: SymbolId) -> &mut Symbol<'a> {
        &mut self.all[id.0 as usize]
    }

    /// A symbol that no name leads to.
    pub fn add(&mut self, name: &'a str, span: Span) -> SymbolId {
        let definition = Definition::Missing;
        self.all.push(Symbol {
            name,
            definition,
            span,
            unit: self.unit,
            is_global: false,
            is_weak: false,
            is_used: false,
        });
        SymbolId(self.all.len() as u32 - 1)
    }

    pub fn find(&self, name: &'a str) -> Option<SymbolId> {
        self.by_name.get(&(self.unit, name)).copied()
    }

    /// The symbol that a name means in this unit. It need not be defined yet.
    pub fn named(&mut self, name: &'a str, span: Span) -> SymbolId {
        match self.find(name) {
            Some(id) => id,
            None => self.renew(name, span),
        }
    }

    /// Gives a name a new symbol. What has used the old one keeps it.
    pub fn renew(&mut self, name: &'a str, span: Span) -> SymbolId {
        let id = self.add(name, span);
        if let Some(old) = self.by_name.insert((self.unit, name), id) {
            self.get_mut(id).is_global = std::mem::take(&mut self.get_mut(old).is_global);
        }
        id
    }

    /// Fails if it has a definition already.
    pub fn define(
        &mut self,
        id: SymbolId,
        definition: Definition,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let symbol = self.get_mut(id);
        if !matches!(symbol.definition, Definition::Missing) {
            return Err(defined_twice(symbol, span));
        }
        symbol.definition = definition;
        symbol.span = span;
        Ok(())
    }

    /// The first symbol with a name that any unit defines.
    pub fn defined(&self, name: &str) -> Option<SymbolId> {
        let is_it = |symbol: &Symbol<'_>| {
            symbol.name == name && !matches!(symbol.definition, Definition::Missing)
        };
        Some(SymbolId(self.all.iter().position(is_it)? as u32))
    }

    /// Lets each symbol that its own unit does not define stand for the global one of that name.
    pub fn link(&mut self, diagnostics: &mut Diagnostics) {
        let globals = self.globals(diagnostics);
        for (index, symbol) in self.all.iter_mut().enumerate() {
            if (symbol.is_weak || matches!(symbol.definition, Definition::Missing))
                && let Some(&global) = globals.get(symbol.name)
                && global != SymbolId(index as u32)
            {
                symbol.definition = Definition::Value(Expression::Symbol(global, symbol.span));
                symbol.is_global = false;
            }
        }
    }

    /// The definition that each global name stands for.
    fn globals(&self, diagnostics: &mut Diagnostics) -> FxHashMap<&'a str, SymbolId> {
        let mut globals = FxHashMap::default();
        for (index, symbol) in self.all.iter().enumerate() {
            if !symbol.is_global || matches!(symbol.definition, Definition::Missing) {
                continue;
            }
            if let Some(&first) = globals.get(symbol.name) {
                if symbol.is_weak {
                    continue;
                }
                if !self.get(first).is_weak {
                    diagnostics.report(defined_twice(self.get(first), symbol.span));
                }
            }
            globals.insert(symbol.name, SymbolId(index as u32));
        }
        globals
    }

    /// Where a name is first used, if nothing defines it.
    pub fn unmet_use(&self, name: &str) -> Option<Span> {
        let wants_it = |symbol: &&Symbol<'_>| {
            symbol.is_used
                && matches!(symbol.definition, Definition::Missing)
                && symbol.name == name
        };
        Some(self.all.iter().find(wants_it)?.span)
    }

    pub fn make_missing_weak_ones_zero(&mut self) {
        for symbol in &mut self.all {
            if symbol.is_weak && matches!(symbol.definition, Definition::Missing) {
                symbol.definition = Definition::Value(Expression::Number(0));
            }
        }
    }

    /// The error for naming a symbol that has no definition. `supplied` are those that need none.
    pub fn undefined(&self, id: SymbolId, span: Span, supplied: &[&str]) -> Diagnostic {
        let Symbol { name, unit, .. } = *self.get(id);
        if let Some(number) = name
            .strip_suffix(['b', 'f'])
            .and_then(|digits| digits.parse::<u32>().ok())
        {
            let side = if name.ends_with('b') {
                "before"
            } else {
                "after"
            };
            return Diagnostic::error(span, format!("there is no label `{number}:` {side} this"));
        }

        let quoted = hints::quoted(name);
        let error =
            Diagnostic::error(span, format!("the label {quoted} is not defined")).found_at_layout();
        if let Some(other) = self.defined(name) {
            let help = format!("the file that has it must share it, with `.globl {name}`");
            return error
                .with_related(self.get(other).span, "this one is not global")
                .with_help(help);
        }
        let mut labels = supplied.to_vec();
        for symbol in &self.all {
            if matches!(symbol.definition, Definition::Label(_))
                && (symbol.unit == unit || symbol.is_global)
            {
                labels.push(symbol.name);
            }
        }
        error.with_spelling(hints::closest(name, labels))
    }
}

fn defined_twice(first: &Symbol<'_>, span: Span) -> Diagnostic {
    let message = format!("the label {} is defined twice", hints::quoted(first.name));
    Diagnostic::error(span, message)
        .with_related(first.span, "first defined here")
        .with_help("rename one of the two")
}
