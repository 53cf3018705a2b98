//! Checks calls. With `procedure p(x: float; var n: integer)`:
//!
//! ```text
//! p(1, total)      begin a call of p, 1, cast to float, the address of total, call p
//! p(1, 2)          error: a `var` argument must be the name of a variable
//! ```

use super::Checker;
use super::names::Symbol;
use crate::lang::upascal::tree::{self, ExpressionKind, Type};
use crate::lang::upascal::typed::{Expression, Role, RoutineId, Term, Variable};
use crate::lang::{Name, Node};
use crate::source::{Diagnostic, hints};

impl Checker<'_> {
    /// A call that is a statement.
    pub(super) fn procedure_call(&mut self, call: &tree::Call) -> Option<Expression> {
        let mut terms = Expression::new();
        let routine = self.call(call.name, &call.arguments, &mut terms)?;
        if self.program.routines[routine].result.is_some() {
            let flaw = "is a function, so its result must be used";
            let help = "assign the result to a variable, or make it a `procedure`";
            self.report_misuse(call.name, Symbol::Routine(routine), flaw, help);
            return None;
        }
        Some(terms)
    }

    /// A call in an expression. Gives the type of its result.
    pub(super) fn function_call(
        &mut self,
        name: Name,
        arguments: &[tree::Expression],
        terms: &mut Expression,
    ) -> Option<Type> {
        let routine = self.call(name, arguments, terms)?;
        let Some(result) = self.program.routines[routine].result else {
            let flaw = "is a procedure, so it has no value";
            let help = "call it as a statement of its own, or make it a `function`";
            self.report_misuse(name, Symbol::Routine(routine), flaw, help);
            return None;
        };
        Some(self.type_of(result))
    }

    /// Appends the terms of either kind of call, and gives the routine that is called.
    fn call(
        &mut self,
        name: Name,
        arguments: &[tree::Expression],
        terms: &mut Expression,
    ) -> Option<RoutineId> {
        self.note_call();
        let symbol = self.look_up(name)?;
        let Symbol::Routine(routine) = symbol else {
            let help = "to assign to it, write `:=` and a value; to multiply it, write `*`";
            self.report_misuse(name, symbol, "is a variable, not a routine", help);
            return None;
        };

        let parameter_count = self.program.routines[routine].parameters.len();
        if arguments.len() != parameter_count {
            let wanted = hints::counted(parameter_count, "argument");
            let flaw = format!("takes {wanted}, and has {}", arguments.len());
            let is_inside = self.scopes.iter().any(|scope| scope.routine == routine);
            let help = if is_inside && arguments.is_empty() {
                "in an expression its name is a call; keep the result so far in a variable"
            } else {
                "give one argument for each parameter"
            };
            self.report_misuse(name, symbol, &flaw, help);
            return None;
        }

        terms.push(Node {
            span: name.span,
            kind: Term::BeginCall(routine),
        });
        for (index, argument) in arguments.iter().enumerate() {
            let id = self.program.routines[routine].parameters[index];
            let parameter = self.program.variables[id];
            match parameter.role {
                Role::Reference => self.pass_by_reference(argument, parameter, terms),
                _ => self.pass_by_value(argument, parameter, terms),
            }
        }
        terms.push(Node {
            span: name.span,
            kind: Term::Call(routine),
        });
        Some(routine)
    }

    fn pass_by_value(
        &mut self,
        argument: &tree::Expression,
        parameter: Variable,
        terms: &mut Expression,
    ) {
        if let Some(found) = self.expression(argument, terms) {
            self.convert_for_call(argument.span, found, parameter.of_type, terms);
        }
    }

    fn pass_by_reference(
        &mut self,
        argument: &tree::Expression,
        parameter: Variable,
        terms: &mut Expression,
    ) {
        let span = argument.span;
        let ExpressionKind::Name(name) = argument.kind else {
            let error = Diagnostic::error(span, "a `var` argument must be the name of a variable");
            let error = error.with_related(parameter.name, "the parameter");
            self.report(error.with_help("assign the value to a variable, and pass that"));
            return;
        };
        let Some(variable) = self.target(name) else {
            return;
        };

        // The routine works on the variable itself, so there is no place for a conversion.
        let found = self.type_of(variable);
        self.require(span, found, parameter.of_type, "this `var` argument");
        terms.push(Node {
            span,
            kind: Term::Address(variable),
        });
    }
}
