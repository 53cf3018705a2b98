//! The symbol table: a stack of scopes, in which the innermost declaration of a name wins.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::lang::Name;
use crate::lang::habits::{self, Words};
use crate::lang::upascal::habits::UNKNOWN_NAMES;
use crate::lang::upascal::typed::{RoutineId, VariableId};
use crate::lang::upascal::{Token, tree};
use crate::source::{Diagnostic, Source, Span, hints};

/// These are keywords, but they look like procedures, so an unknown name may be a slip for one.
const BUILT_IN_PROCEDURES: [&str; 3] = ["read", "write", "writeln"];

/// The names that one routine declares.
pub struct Scope {
    pub routine: RoutineId,
    /// Each is under the [`key_of`] its name.
    pub symbols: FxHashMap<String, Symbol>,
}

/// What a name means.
#[derive(Clone, Copy)]
pub enum Symbol {
    Variable(VariableId),
    Routine(RoutineId),
}

/// `Total` and `total` are the same name, so they have the same key.
pub fn key_of(source: &Source, name: Span) -> String {
    source.slice(name).to_ascii_lowercase()
}

impl Checker<'_> {
    /// Adds a name to the innermost scope.
    pub(super) fn declare(&mut self, name: Name, symbol: Symbol) {
        let Some(scope) = self.scopes.last_mut() else {
            // The program's own name is in no scope.
            return;
        };

        let key = key_of(self.source, name.span);
        if let Some(&first) = scope.symbols.get(&key) {
            let error = self.error(name.span, "is declared twice");
            let error = error.with_related(self.declaration_of(first), "first declared here");
            self.report(error.with_help("give one of them another name; case does not count"));
            self.excused.insert(key);
        } else {
            scope.symbols.insert(key, symbol);
        }
    }

    /// What a name means here. An unknown name is reported, once.
    pub(super) fn look_up(&mut self, name: Name) -> Option<Symbol> {
        let key = key_of(self.source, name.span);
        for scope in self.scopes.iter().rev() {
            if let Some(&symbol) = scope.symbols.get(&key) {
                return Some(symbol);
            }
        }

        // Looking for a likely slip is slow, and is wasted on an error that will not be shown.
        if !self.diagnostics.is_full() && !self.excused.contains(&key) {
            self.report(self.unknown_name(name, &key));
            self.excused.insert(key);
        }
        None
    }

    fn unknown_name(&self, name: Name, key: &str) -> Diagnostic {
        let words = self.words.get_or_init(|| Words::of::<Token>(self.source));
        if let Some(found) = habits::starting_at(UNKNOWN_NAMES, words, name.span) {
            return found.into_error();
        }

        let error = self.error(name.span, "is not declared");
        if let Some(elsewhere) = declaration_in(&self.tree.tree, key, self.source) {
            let help = if elsewhere.start() > name.span.start() {
                "a name must be declared before it is used; move its declaration up"
            } else {
                "that one is local to its routine; declare it where both can see it"
            };
            return error
                .with_related(elsewhere, "declared here")
                .with_help(help);
        }
        match self.likely_slip(key) {
            Some(meant) => error.with_spelling(Some(meant)),
            None => error.with_help("declare it, with its type, after `var`"),
        }
    }

    fn likely_slip(&self, key: &str) -> Option<&str> {
        let scopes = self.scopes.iter().rev();
        let symbols = scopes.flat_map(|scope| scope.symbols.values());
        let spellings = symbols.map(|&symbol| self.source.slice(self.declaration_of(symbol)));
        hints::closest(key, spellings.chain(BUILT_IN_PROCEDURES))
    }

    /// The variable on the left of `:=`. Inside a function, its name stands for its result there.
    pub(super) fn assignment_target(&mut self, name: Name) -> Option<VariableId> {
        let symbol = self.look_up(name)?;
        if let Symbol::Routine(function) = symbol
            && let Some(result) = self.program.routines[function].result
        {
            let is_inside = self.scopes.iter().any(|scope| scope.routine == function);
            if !is_inside {
                let flaw = "is a function, whose result only its own body can set";
                self.report_misuse(name, symbol, flaw, "assign to a variable");
                return None;
            }
            return self.change(name, Symbol::Variable(result));
        }
        self.change(name, symbol)
    }

    /// The variable that a `read`, a `for` or a `var` argument is about to change.
    pub(super) fn target(&mut self, name: Name) -> Option<VariableId> {
        let symbol = self.look_up(name)?;
        self.change(name, symbol)
    }

    /// Checks that a symbol may be changed here, and notes that it is.
    fn change(&mut self, name: Name, symbol: Symbol) -> Option<VariableId> {
        let Symbol::Variable(variable) = symbol else {
            let help = "use a variable; only a function has a result, which `:=` sets";
            self.report_misuse(name, symbol, "is a routine, not a variable", help);
            return None;
        };

        if let Some(counter) = self.counters.iter().find(|each| each.variable == variable) {
            let flaw = "cannot be changed inside the loop that counts with it";
            let error = self.error(name.span, flaw);
            let error = error.with_related(counter.name, "the loop");
            self.report(error.with_help("`for` counts by itself; for other steps, use `while`"));
        }
        self.uses[variable].is_assigned = true;
        self.note_change(variable);
        Some(variable)
    }

    /// Reports a name that is used as something that it is not, and shows its declaration.
    pub(super) fn report_misuse(&mut self, name: Name, symbol: Symbol, flaw: &str, help: &str) {
        // Of a name that is declared twice, the other declaration may be the one that is meant.
        if !self.excused.contains(&key_of(self.source, name.span)) {
            let error = self.error(name.span, flaw).with_help(help);
            self.report(error.with_related(self.declaration_of(symbol), "declared here"));
        }
    }

    fn declaration_of(&self, symbol: Symbol) -> Span {
        match symbol {
            Symbol::Variable(variable) => self.program.variables[variable].name,
            Symbol::Routine(routine) => self.program.routines[routine].name,
        }
    }
}

/// Where a routine, or any inside it, declares a name.
fn declaration_in(routine: &tree::Routine, key: &str, source: &Source) -> Option<Span> {
    let routine = &routine.kind;
    let declarations = routine.parameters.iter().chain(&routine.variables);
    let variables = declarations.flat_map(|declaration| &declaration.names);
    let routines = routine.routines.iter().map(|inner| &inner.kind.name);
    for name in variables.chain(routines) {
        if source.slice(name.span).eq_ignore_ascii_case(key) {
            return Some(name.span);
        }
    }
    let mut inner_ones = routine.routines.iter();
    inner_ones.find_map(|inner| declaration_in(inner, key, source))
}
