//! Checks names and types, and makes the typed tree. This file has the declarations and scopes, and the other two the rest.

mod expressions;
mod statements;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::typed::{Program, Role, Routine, RoutineId, Variable, VariableId};
use super::{Tree, tree};
use crate::lang::{Name, Node};
use crate::machine::umachine;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// The program means nothing if an error was reported.
pub fn check(tree: &Tree, source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let mut checker = Checker {
        tree,
        source,
        diagnostics,
        program: Program::default(),
        scopes: Vec::new(),
        excused: tree
            .doubtful
            .iter()
            .map(|&span| source.slice(span).to_ascii_lowercase())
            .collect(),
        uses: Vec::new(),
        counters: Vec::new(),
    };
    checker.routine(&tree.tree);
    if !checker.diagnostics.has_errors() {
        checker.warn_of_idle_variables();
    }
    checker.program
}

struct Checker<'a> {
    tree: &'a Tree,
    source: &'a Source,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    /// The routines around the code being checked, innermost last, with their names in lower case.
    scopes: Vec<(RoutineId, FxHashMap<String, Symbol>)>,
    /// Unknown names that need no further error.
    excused: FxHashSet<String>,
    uses: Vec<Uses>,
    /// The variables of the `for` loops around, and where each loop names its own.
    counters: Vec<(VariableId, Span)>,
}

#[derive(Clone, Copy)]
enum Symbol {
    Variable(VariableId),
    Routine(RoutineId),
}

#[derive(Clone, Copy, Default)]
struct Uses {
    first_read: Option<Span>,
    is_assigned: bool,
}

impl Checker<'_> {
    fn routine(
        &mut self,
        Node {
            span,
            kind: routine,
        }: &tree::Routine,
    ) {
        let (id, depth) = (
            RoutineId::new(self.program.routines.len()),
            self.scopes.len(),
        );
        self.program.routines.push(Routine {
            name: routine.name.span,
            span: *span,
            parent: self.scopes.last().map_or(id, |&(parent, _)| parent),
            depth,
            parameters: Vec::new(),
            result: None,
            variable_count: 0,
            body: Node {
                span: routine.body.span,
                kind: Vec::new(),
            },
        });
        self.declare(routine.name, Symbol::Routine(id));
        if depth == usize::from(umachine::SP) {
            let error = Diagnostic::error(
                routine.name.span,
                format!("routines can be nested only {} deep", depth - 1),
            );
            self.report(
                error.with_note("each depth needs one of the machine's ten display registers"),
            );
        }
        self.scopes.push((id, FxHashMap::default()));
        let result = routine.result.map(|of_type| Variable {
            name: routine.name.span,
            of_type,
            role: Role::Result,
            routine: id,
            offset: -1,
        });
        self.program.routines[id].result = result.map(|result| self.add(result));
        let parameters = self.declare_all(&routine.parameters, Role::Parameter, id, 1);
        // The program itself has no return slot.
        let after_parameters = 1 + parameters.len() as i32 + i32::from(depth > 0);
        self.program.routines[id].parameters = parameters;
        self.program.routines[id].variable_count = self
            .declare_all(&routine.variables, Role::Variable, id, after_parameters)
            .len();
        routine
            .routines
            .iter()
            .for_each(|inner| self.routine(inner));
        self.program.routines[id].body.kind = self.block([&routine.body]);
        self.scopes.pop();
    }

    fn declare_all(
        &mut self,
        declarations: &[tree::Declaration],
        role: Role,
        routine: RoutineId,
        first_offset: i32,
    ) -> Vec<VariableId> {
        let names = declarations.iter().flat_map(|declaration| {
            declaration
                .names
                .iter()
                .map(move |name| (name, declaration))
        });
        let declare = |(offset, (name, declaration)): (i32, (&Name, &tree::Declaration))| {
            let role = if declaration.is_reference {
                Role::Reference
            } else {
                role
            };
            let id = self.add(Variable {
                name: name.span,
                of_type: declaration.of_type,
                role,
                routine,
                offset,
            });
            self.declare(*name, Symbol::Variable(id));
            id
        };
        (first_offset..).zip(names).map(declare).collect()
    }

    fn add(&mut self, variable: Variable) -> VariableId {
        self.program.variables.push(variable);
        self.uses.push(Uses::default());
        VariableId::new(self.uses.len() - 1)
    }

    /// The program's own name is in no scope.
    fn declare(&mut self, name: Name, symbol: Symbol) {
        let Some((_, scope)) = self.scopes.last_mut() else {
            return;
        };
        match scope.entry(self.source.slice(name.span).to_ascii_lowercase()) {
            Entry::Vacant(entry) => _ = entry.insert(symbol),
            Entry::Occupied(first) => {
                let first = *first.get();
                let error = Diagnostic::error(
                    name.span,
                    format!("{} is declared twice", self.quoted(name.span)),
                );
                self.report(error.with_related(self.declaration_of(first), "first declared here"));
            }
        }
    }

    /// An unknown name is reported, once.
    fn look_up(&mut self, name: Name) -> Option<Symbol> {
        let key = self.source.slice(name.span).to_ascii_lowercase();
        let found = self
            .scopes
            .iter()
            .rev()
            .find_map(|(_, scope)| scope.get(&key))
            .copied();
        if found.is_none() && !self.diagnostics.is_full() && self.excused.insert(key.clone()) {
            let visible = self
                .scopes
                .iter()
                .rev()
                .flat_map(|(_, scope)| scope.values());
            let spellings = visible.map(|&symbol| self.source.slice(self.declaration_of(symbol)));
            let help = hints::did_you_mean(&key, spellings.chain(["read", "write", "writeln"]));
            let error = Diagnostic::error(
                name.span,
                format!("{} is not declared", self.quoted(name.span)),
            );
            self.report(error.with_optional_help(help));
        }
        found
    }

    /// The variable that is about to be changed. Inside a function, its name stands for its result if `may_be_result`.
    fn target(&mut self, name: Name, may_be_result: bool) -> Option<VariableId> {
        let variable = match self.look_up(name)? {
            Symbol::Variable(variable) => variable,
            Symbol::Routine(id) => match self.program.routines[id].result {
                Some(result)
                    if may_be_result && self.scopes.iter().any(|&(around, _)| around == id) =>
                {
                    result
                }
                Some(_) if may_be_result => {
                    return self.misuse(
                        name,
                        id,
                        "is a function, whose result only its own body can set",
                    );
                }
                _ => return self.misuse(name, id, "is a routine, not a variable"),
            },
        };
        if let Some(&(_, counted)) = self
            .counters
            .iter()
            .find(|&&(counter, _)| counter == variable)
        {
            let message = format!(
                "{} cannot be changed inside the loop that counts with it",
                self.quoted(name.span)
            );
            self.report(Diagnostic::error(name.span, message).with_related(counted, "the loop"));
        }
        self.uses[variable].is_assigned = true;
        Some(variable)
    }

    fn misuse<T>(&mut self, name: Name, routine: RoutineId, flaw: &str) -> Option<T> {
        let error = Diagnostic::error(name.span, format!("{} {flaw}", self.quoted(name.span)));
        self.report(error.with_related(self.program.routines[routine].name, "declared here"));
        None
    }

    fn warn_of_idle_variables(&mut self) {
        for (variable, uses) in self
            .program
            .variables
            .iter()
            .zip(&self.uses)
            .filter(|(_, uses)| !uses.is_assigned)
        {
            let (span, flaw) = match (variable.role, uses.first_read) {
                (Role::Result, _) => (variable.name, "never sets its result"),
                (Role::Variable, None) => (variable.name, "is never used"),
                (Role::Variable, Some(read)) => (read, "is never given a value"),
                _ => continue,
            };
            self.diagnostics.report(Diagnostic::warning(
                span,
                format!("{} {flaw}", hints::quoted(self.source.slice(variable.name))),
            ));
        }
    }

    fn declaration_of(&self, symbol: Symbol) -> Span {
        match symbol {
            Symbol::Variable(variable) => self.program.variables[variable].name,
            Symbol::Routine(routine) => self.program.routines[routine].name,
        }
    }

    fn quoted(&self, span: Span) -> String {
        hints::quoted(self.source.slice(span))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.tree.is_sound(diagnostic.span()) {
            self.diagnostics.report(diagnostic);
        }
    }
}
