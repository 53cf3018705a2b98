//! The symbol table: a stack of scopes, in which the innermost declaration of a name wins.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::lang::Name;
use crate::lang::upascal::typed::{RoutineId, VariableId};
use crate::source::{Source, Span, hints};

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
            self.report(error.with_related(self.declaration_of(first), "first declared here"));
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
            let help = self.likely_slip(&key);
            let error = self.error(name.span, "is not declared");
            self.report(error.with_optional_help(help));
            self.excused.insert(key);
        }
        None
    }

    fn likely_slip(&self, key: &str) -> Option<String> {
        let scopes = self.scopes.iter().rev();
        let symbols = scopes.flat_map(|scope| scope.symbols.values());
        let spellings = symbols.map(|&symbol| self.source.slice(self.declaration_of(symbol)));
        hints::did_you_mean(key, spellings.chain(BUILT_IN_PROCEDURES))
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
                self.report_misuse(name, symbol, flaw);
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
            self.report_misuse(name, symbol, "is a routine, not a variable");
            return None;
        };

        if let Some(counter) = self.counters.iter().find(|each| each.variable == variable) {
            let flaw = "cannot be changed inside the loop that counts with it";
            let error = self.error(name.span, flaw);
            self.report(error.with_related(counter.name, "the loop"));
        }
        self.uses[variable].is_assigned = true;
        Some(variable)
    }

    /// Reports a name that is used as something that it is not, and shows its declaration.
    pub(super) fn report_misuse(&mut self, name: Name, symbol: Symbol, flaw: &str) {
        let error = self.error(name.span, flaw);
        self.report(error.with_related(self.declaration_of(symbol), "declared here"));
    }

    fn declaration_of(&self, symbol: Symbol) -> Span {
        match symbol {
            Symbol::Variable(variable) => self.program.variables[variable].name,
            Symbol::Routine(routine) => self.program.routines[routine].name,
        }
    }
}
