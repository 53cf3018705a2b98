//! Checks the names and types of a program, and makes its typed tree.
//!
//! It is one walk over the syntax tree, with a stack of scopes. Each variable gets a cell, each
//! name is replaced by what it means, and each expression becomes a list in postfix order:
//!
//! ```text
//! var n: integer;        n is the cell 1(D0)
//!     x: float;          x is the cell 2(D0)
//!
//! x := n + 0.5           assign to x: n, cast to float, 0.5, add floats
//! n := 'one'             error: the value must be of type integer, and this is of type string
//! ```
//!
//! This file has the declarations, and `names` finds what a name means. `statements`,
//! `expressions` and `calls` check the bodies, and `operators` has the types of the operators.
//! `loops` warns of a loop that changes nothing that it tests.

mod calls;
mod expressions;
mod loops;
mod names;
mod operators;
mod statements;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use self::loops::Clock;
use self::names::{Scope, Symbol, key_of};
use super::tree::Type;
use super::typed::{Program, Role, Routine, RoutineId, Variable, VariableId};
use super::{Tree, layout, tree};
use crate::lang::Node;
use crate::lang::habits::Words;
use crate::lang::layout::report_likely_mistakes;
use crate::machine::umachine;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// Places in a frame, which `typed` draws.
const RESULT_OFFSET: i32 = -1;
const FIRST_PARAMETER_OFFSET: i32 = 1;

/// The program means nothing if an error was reported.
pub fn check(tree: &Tree, source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let excused = tree.doubtful.iter().map(|&span| key_of(source, span));
    let mut checker = Checker {
        tree,
        source,
        diagnostics,
        program: Program::default(),
        scopes: Vec::new(),
        excused: excused.collect(),
        uses: Vec::new(),
        counters: Vec::new(),
        clock: Clock::default(),
        stuck_loops: Vec::new(),
        words: OnceCell::new(),
    };
    checker.routine(&tree.tree);

    // After an error, the statement that uses a variable may have been left out.
    if !checker.diagnostics.has_errors() {
        checker.warn_of_idle_variables();
        let misleading = layout::warnings(&tree.tree, source);
        report_likely_mistakes(misleading, checker.stuck_loops, checker.diagnostics);
    }
    checker.program
}

struct Checker<'a> {
    tree: &'a Tree,
    source: &'a Source,
    diagnostics: &'a mut Diagnostics,
    /// The typed tree so far.
    program: Program,
    /// A scope for each routine around the code being checked, innermost last.
    scopes: Vec<Scope>,
    /// Unknown names that need no further error: those that have had one, and those that a syntax
    /// error may have kept from being declared.
    excused: FxHashSet<String>,
    /// One for each of the program's variables.
    uses: Vec<Uses>,
    /// One for each `for` loop around the code being checked.
    counters: Vec<Counter>,
    clock: Clock,
    /// Warnings about loops that change nothing that their conditions read.
    stuck_loops: Vec<Diagnostic>,
    /// The text as other languages would read it, for advice on a name that is not declared.
    words: OnceCell<Words<'a>>,
}

/// What the statements so far do with a variable.
#[derive(Clone, Copy, Default)]
struct Uses {
    first_read: Option<Span>,
    is_assigned: bool,
    /// The time of the latest change, by the [`Clock`].
    changed_at: u32,
}

/// The variable that a `for` loop counts with.
struct Counter {
    variable: VariableId,
    /// Where the loop names it.
    name: Span,
}

impl Checker<'_> {
    fn routine(&mut self, routine: &tree::Routine) {
        let id = self.add_routine(routine);
        let routine = &routine.kind;

        // Its name is declared before its body is checked, so that it can call itself.
        self.declare(routine.name, Symbol::Routine(id));
        self.check_depth(id);

        self.scopes.push(Scope {
            routine: id,
            symbols: FxHashMap::default(),
        });
        self.lay_out_frame(routine, id);
        for inner in &routine.routines {
            self.routine(inner);
        }
        self.program.routines[id].body.kind = self.body(&routine.body);
        self.scopes.pop();
    }

    /// Adds a routine whose frame and body are still empty.
    fn add_routine(&mut self, routine: &tree::Routine) -> RoutineId {
        let id = RoutineId::new(self.program.routines.len());
        let parent = match self.scopes.last() {
            Some(scope) => scope.routine,
            // Nothing is around the program itself.
            None => id,
        };
        self.program.routines.push(Routine {
            name: routine.kind.name.span,
            span: routine.span,
            parent,
            depth: self.scopes.len(),
            parameters: Vec::new(),
            result: None,
            variable_count: 0,
            body: Node {
                span: routine.kind.body.span,
                kind: Vec::new(),
            },
        });
        id
    }

    /// Reports the first routine of a nest that is too deep, and not those inside it.
    fn check_depth(&mut self, id: RoutineId) {
        // The display registers are numbered from 0, and SP comes after the last.
        let display_count = usize::from(umachine::SP);
        let routine = &self.program.routines[id];
        if routine.depth == display_count {
            let message = format!("routines can be nested only {} deep", display_count - 1);
            let error = Diagnostic::error(routine.name, message)
                .with_note("each depth needs one of the machine's ten display registers");
            self.report(error);
        }
    }

    /// Gives a cell to the result of a routine, to each parameter and to each variable.
    fn lay_out_frame(&mut self, routine: &tree::RoutineKind, id: RoutineId) {
        if let Some(of_type) = routine.result {
            let result = self.add_variable(Variable {
                name: routine.name.span,
                of_type,
                role: Role::Result,
                routine: id,
                offset: RESULT_OFFSET,
            });
            self.program.routines[id].result = Some(result);
        }

        let mut offset = FIRST_PARAMETER_OFFSET;
        let parameters = self.declare_all(&routine.parameters, Role::Parameter, id, offset);
        offset += parameters.len() as i32;
        self.program.routines[id].parameters = parameters;

        // The return slot comes next. The program itself has none.
        if self.program.routines[id].depth > 0 {
            offset += 1;
        }

        let variables = self.declare_all(&routine.variables, Role::Variable, id, offset);
        self.program.routines[id].variable_count = variables.len();
    }

    /// Declares variables or parameters, in one cell after another.
    fn declare_all(
        &mut self,
        declarations: &[tree::Declaration],
        usual_role: Role,
        routine: RoutineId,
        first_offset: i32,
    ) -> Vec<VariableId> {
        let mut declared = Vec::new();
        for declaration in declarations {
            let role = if declaration.is_reference {
                Role::Reference
            } else {
                usual_role
            };
            for &name in &declaration.names {
                let id = self.add_variable(Variable {
                    name: name.span,
                    of_type: declaration.of_type,
                    role,
                    routine,
                    offset: first_offset + declared.len() as i32,
                });
                self.declare(name, Symbol::Variable(id));
                declared.push(id);
            }
        }
        declared
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        let id = VariableId::new(self.program.variables.len());
        self.program.variables.push(variable);
        self.uses.push(Uses::default());
        id
    }

    fn warn_of_idle_variables(&mut self) {
        for (variable, uses) in self.program.variables.iter().zip(&self.uses) {
            if uses.is_assigned {
                continue;
            }
            let name = variable.name;
            let warning = match (variable.role, uses.first_read) {
                (Role::Result, _) => {
                    let function = self.source.slice(name);
                    let help = format!("assign it to the function's name: `{function} := ...`");
                    self.warning(name, name, "never sets its result")
                        .with_help(help)
                }
                (Role::Variable, None) => self.warning(name, name, "is never used"),
                (Role::Variable, Some(read)) => self.warning(read, name, "is never given a value"),
                // A parameter gets its value from the call.
                (Role::Parameter | Role::Reference, _) => continue,
            };
            self.diagnostics.report(warning);
        }
    }

    fn type_of(&self, variable: VariableId) -> Type {
        self.program.variables[variable].of_type
    }

    /// Reports an error unless the type that was `found` is the one that is `wanted`.
    fn require(&mut self, span: Span, found: Type, wanted: Type, purpose: &str) {
        if found != wanted {
            let message =
                format!("{purpose} must be of type {wanted}, and this is of type {found}");
            let help = match (found, wanted) {
                (Type::Integer | Type::Float, Type::Boolean) => {
                    "a number is not true or false; compare it, as in `n <> 0`"
                }
                (Type::Boolean, Type::Integer | Type::Float) => {
                    "a boolean is not a number; choose a number with `if`"
                }
                (Type::Float, Type::Integer) => {
                    "use an integer: `div` divides integers, and `/` always gives a float"
                }
                (Type::Integer, Type::Float) => "declare the two with the same type",
                _ => "nothing converts to or from a string; change the value, or the declaration",
            };
            self.report(Diagnostic::error(span, message).with_help(help));
        }
    }

    /// An error that quotes the text at `span`, and goes on with its flaw.
    fn error(&self, span: Span, flaw: &str) -> Diagnostic {
        let text = hints::quoted(self.source.slice(span));
        Diagnostic::error(span, format!("{text} {flaw}"))
    }

    /// A warning at `place` that quotes a name, and goes on with its flaw.
    fn warning(&self, place: Span, name: Span, flaw: &str) -> Diagnostic {
        let name = hints::quoted(self.source.slice(name));
        Diagnostic::warning(place, format!("{name} {flaw}"))
    }

    /// Where a syntax error was repaired, the tree is only a guess, so nothing is said about it.
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.tree.is_sound(diagnostic.span()) {
            self.diagnostics.report(diagnostic);
        }
    }
}
