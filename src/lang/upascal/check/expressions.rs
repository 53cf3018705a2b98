//! Checks expressions and calls. Each method appends terms and gives their type, or `None` after an error, so that one
//! mistake draws one message.

use super::{Checker, Symbol};
use crate::ir::Comparison;
use crate::lang::scanner::unquoted;
use crate::lang::upascal::tree::{self, BinaryOperator, ExpressionKind, Link, Type, UnaryOperator};
use crate::lang::upascal::typed::{Constant, Expression, Role, RoutineId, Term, VariableId};
use crate::lang::{Name, Node};
use crate::machine::real;
use crate::machine::umachine::{self, Number, Operation};
use crate::source::{Diagnostic, Span, hints};

impl Checker<'_> {
    pub(super) fn expression(
        &mut self,
        expression: &tree::Expression,
        terms: &mut Expression,
    ) -> Option<Type> {
        let (span, text) = (expression.span, self.source.slice(expression.span));
        let (term, of_type) = match &expression.kind {
            ExpressionKind::Integer(_) => {
                let value = text
                    .parse()
                    .map(Constant::Integer)
                    .map_err(|_| "is above the largest integer, 2147483647");
                (self.literal(span, value)?, Type::Integer)
            }
            ExpressionKind::Float(_) => {
                let value = real::parse(text)
                    .filter(|value| value.is_finite())
                    .ok_or("is too large for a float");
                (self.literal(span, value.map(Constant::Float))?, Type::Float)
            }
            ExpressionKind::String(_) => (self.string(span, &unquoted(text))?, Type::String),
            ExpressionKind::Boolean(value) => (
                Term::Constant(Constant::Integer((*value).into())),
                Type::Boolean,
            ),
            ExpressionKind::Name(name) => match self.look_up(*name)? {
                Symbol::Variable(variable) => {
                    self.uses[variable].first_read.get_or_insert(span);
                    (
                        Term::Variable(variable),
                        self.program.variables[variable].of_type,
                    )
                }
                Symbol::Routine(_) => return self.function_call(*name, &[], terms),
            },
            ExpressionKind::Call(call) => {
                return self.function_call(call.name, &call.arguments, terms);
            }
            ExpressionKind::Bracketed(inner) => return self.expression(inner, terms),
            ExpressionKind::Unary { operator, operand } => {
                match (operator, self.expression(operand, terms)?) {
                    (UnaryOperator::Not, found) => {
                        self.require(operand.span, found, Type::Boolean, "the operand of `not`");
                        (Term::Apply(Operation::Not), Type::Boolean)
                    }
                    (UnaryOperator::Plus, found @ (Type::Integer | Type::Float)) => {
                        return Some(found);
                    }
                    (_, found) if let Some(number) = number(found) => {
                        (Term::Apply(Operation::Negate(number)), found)
                    }
                    (_, found) => {
                        return self.refuse(Diagnostic::error(
                            span,
                            format!("a sign needs a number, not a {found}"),
                        ));
                    }
                }
            }
            ExpressionKind::Chain { first, rest } => {
                return rest
                    .iter()
                    .fold(self.expression(first, terms), |left, link| {
                        self.link(left, link, terms)
                    });
            }
        };
        terms.push(Node { span, kind: term });
        Some(of_type)
    }

    fn string(&mut self, span: Span, written: &str) -> Option<Term> {
        match umachine::unescaped(written) {
            Ok(text) => Some(Term::Constant(Constant::String(text))),
            Err(offset) => {
                let flaw = r"has a `\` that does not start `\n`, `\r`, `\t`, `\v` or `\\`";
                let error = Diagnostic::error(span, format!("{} {flaw}", self.quoted(span)));
                self.refuse(error.with_optional_help(hints::backslash_in_character(
                    &written[..offset],
                    self.source,
                )))
            }
        }
    }

    fn literal(&mut self, span: Span, value: Result<Constant, &str>) -> Option<Term> {
        value.map(Term::Constant).map_or_else(
            |flaw| {
                self.refuse(Diagnostic::error(
                    span,
                    format!("{} {flaw}", self.quoted(span)),
                ))
            },
            Some,
        )
    }

    fn link(
        &mut self,
        left: Option<Type>,
        Link { operator, operand }: &Link,
        terms: &mut Expression,
    ) -> Option<Type> {
        let end_of_left = terms.len();
        let (right, left) = (self.expression(operand, terms)?, left?);
        let span = operator.span.to(operand.span);
        let (operation, result) = match meaning(operator.kind, left, right) {
            Ok(meaning) => meaning,
            Err(wanted) => {
                let message = format!(
                    "{} needs {wanted}, but its operands are of types {left} and {right}",
                    self.quoted(operator.span)
                );
                let is_logical = matches!(operator.kind, BinaryOperator::And | BinaryOperator::Or);
                let help = is_logical
                    .then_some("it binds more tightly than a comparison: write `(a < b) and c`");
                return self
                    .refuse(Diagnostic::error(operator.span, message).with_optional_help(help));
            }
        };
        let is_zero = |term: &Term| {
            matches!(
                term,
                Term::Constant(Constant::Integer(0) | Constant::Float(0.0))
            )
        };
        if matches!(operation, Operation::Divide(_) | Operation::Modulo)
            && matches!(&terms[end_of_left..], [only] if is_zero(&only.kind))
        {
            self.report(
                Diagnostic::warning(span, "division by zero")
                    .with_note("the program will fault if it gets here"),
            );
        }
        for (end, found) in [(terms.len(), right), (end_of_left, left)] {
            if found == Type::Integer && operation.input_type() == Some(Number::Float) {
                terms.insert(
                    end,
                    Node {
                        span,
                        kind: Term::Apply(Operation::Cast(Number::Float)),
                    },
                );
            }
        }
        terms.push(Node {
            span,
            kind: Term::Apply(operation),
        });
        Some(result)
    }

    /// An integer always becomes a float. A float becomes an integer only in an assignment.
    pub(super) fn convert(
        &mut self,
        terms: &mut Expression,
        span: Span,
        found: Type,
        wanted: Type,
        is_assignment: bool,
    ) {
        match number(found)
            .and(number(wanted))
            .filter(|&to| found != wanted && (is_assignment || to == Number::Float))
        {
            Some(to) => terms.push(Node {
                span,
                kind: Term::Apply(Operation::Cast(to)),
            }),
            None => self.require(
                span,
                found,
                wanted,
                if is_assignment {
                    "the value"
                } else {
                    "the argument"
                },
            ),
        }
    }

    pub(super) fn procedure_call(&mut self, call: &tree::Call) -> Option<Expression> {
        let mut terms = Expression::new();
        let routine = self.call(call.name, &call.arguments, &mut terms)?;
        match self.program.routines[routine].result {
            Some(_) => self.misuse(
                call.name,
                routine,
                "is a function, so its result must be used",
            ),
            None => Some(terms),
        }
    }

    fn function_call(
        &mut self,
        name: Name,
        arguments: &[tree::Expression],
        terms: &mut Expression,
    ) -> Option<Type> {
        let routine = self.call(name, arguments, terms)?;
        match self.program.routines[routine].result {
            Some(result) => Some(self.program.variables[result].of_type),
            None => self.misuse(name, routine, "is a procedure, so it has no value"),
        }
    }

    fn call(
        &mut self,
        name: Name,
        arguments: &[tree::Expression],
        terms: &mut Expression,
    ) -> Option<RoutineId> {
        let routine = match self.look_up(name)? {
            Symbol::Routine(routine) => routine,
            variable => {
                let error = Diagnostic::error(
                    name.span,
                    format!("{} is a variable, not a routine", self.quoted(name.span)),
                );
                return self
                    .refuse(error.with_related(self.declaration_of(variable), "declared here"));
            }
        };
        let wanted = self.program.routines[routine].parameters.len();
        if wanted != arguments.len() {
            return self.misuse(
                name,
                routine,
                &format!(
                    "takes {}, and has {}",
                    hints::counted(wanted, "argument"),
                    arguments.len()
                ),
            );
        }
        terms.push(Node {
            span: name.span,
            kind: Term::BeginCall(routine),
        });
        for (index, argument) in arguments.iter().enumerate() {
            self.argument(
                argument,
                self.program.routines[routine].parameters[index],
                terms,
            );
        }
        terms.push(Node {
            span: name.span,
            kind: Term::Call(routine),
        });
        Some(routine)
    }

    fn argument(
        &mut self,
        argument: &tree::Expression,
        parameter: VariableId,
        terms: &mut Expression,
    ) -> Option<()> {
        let (span, parameter) = (argument.span, self.program.variables[parameter]);
        match argument.kind {
            _ if parameter.role != Role::Reference => {
                let found = self.expression(argument, terms)?;
                self.convert(terms, span, found, parameter.of_type, false);
            }
            ExpressionKind::Name(name) => {
                let variable = self.target(name, false)?;
                self.require(
                    span,
                    self.program.variables[variable].of_type,
                    parameter.of_type,
                    "this `var` argument",
                );
                terms.push(Node {
                    span,
                    kind: Term::Address(variable),
                });
            }
            _ => self.report(
                Diagnostic::error(span, "a `var` argument must be the name of a variable")
                    .with_related(parameter.name, "the parameter"),
            ),
        }
        Some(())
    }

    fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }
}

/// What an operator does to operands of these types, and the type of its result; or else what it needs.
fn meaning(
    operator: BinaryOperator,
    left: Type,
    right: Type,
) -> Result<(Operation, Type), &'static str> {
    use BinaryOperator::*;
    let both = |of_type: Type| (left, right) == (of_type, of_type);
    let (common, result) = if both(Type::Integer) {
        (Number::Integer, Type::Integer)
    } else {
        (Number::Float, Type::Float)
    };
    let are_numbers = number(left).and(number(right)).is_some();
    Ok(match operator {
        And if both(Type::Boolean) => (Operation::And, Type::Boolean),
        Or if both(Type::Boolean) => (Operation::Or, Type::Boolean),
        And | Or => return Err("two booleans"),
        Div if both(Type::Integer) => (Operation::Divide(common), result),
        Mod if both(Type::Integer) => (Operation::Modulo, result),
        Div | Mod => return Err("two integers"),
        Compare(equality @ (Comparison::Equal | Comparison::NotEqual)) if !are_numbers => {
            match both(Type::Boolean) {
                true => (Operation::Compare(equality, Number::Integer), Type::Boolean),
                false => return Err("two numbers or two booleans"),
            }
        }
        _ if !are_numbers => return Err("two numbers"),
        Compare(comparison) => (Operation::Compare(comparison, common), Type::Boolean),
        Add => (Operation::Add(common), result),
        Subtract => (Operation::Subtract(common), result),
        Multiply => (Operation::Multiply(common), result),
        Divide => (Operation::Divide(Number::Float), Type::Float),
    })
}

fn number(of_type: Type) -> Option<Number> {
    match of_type {
        Type::Integer => Some(Number::Integer),
        Type::Float => Some(Number::Float),
        Type::String | Type::Boolean => None,
    }
}
