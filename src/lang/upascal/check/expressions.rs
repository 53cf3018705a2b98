//! Checks expressions, and puts them in postfix order with their conversions written out.
//!
//! ```text
//! n + x * 2        n, cast to float, x, 2, cast to float, multiply floats, add floats
//! ```
//!
//! Each method appends to `terms` and gives the type of the value. It gives `None` after an error.
//! Nothing more is said about an expression that has no type, so one mistake draws one message.

use super::Checker;
use super::names::Symbol;
use super::operators::{meaning_of, number_of};
use crate::lang::scanner::unquoted;
use crate::lang::upascal::tree::{self, BinaryOperator, ExpressionKind, Link, Type, UnaryOperator};
use crate::lang::upascal::typed::{Constant, Expression, Term};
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
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Integer(_) => self.integer(span, terms),
            ExpressionKind::Float(_) => self.float(span, terms),
            ExpressionKind::String(_) => self.string(span, terms),
            ExpressionKind::Boolean(value) => {
                terms.push(constant(span, Constant::from(*value)));
                Some(Type::Boolean)
            }
            ExpressionKind::Name(name) => self.name(*name, terms),
            ExpressionKind::Call(call) => self.function_call(call.name, &call.arguments, terms),
            ExpressionKind::Bracketed(inner) => self.expression(inner, terms),
            ExpressionKind::Unary { operator, operand } => {
                self.unary(span, *operator, operand, terms)
            }
            ExpressionKind::Chain { first, rest } => {
                let mut of_type = self.expression(first, terms);
                for link in rest {
                    of_type = self.link(of_type, link, terms);
                }
                of_type
            }
        }
    }

    fn integer(&mut self, span: Span, terms: &mut Expression) -> Option<Type> {
        let Ok(value) = self.source.slice(span).parse() else {
            self.report(self.error(span, "is above the largest integer, 2147483647"));
            return None;
        };
        terms.push(constant(span, Constant::Integer(value)));
        Some(Type::Integer)
    }

    fn float(&mut self, span: Span, terms: &mut Expression) -> Option<Type> {
        match real::parse(self.source.slice(span)) {
            Some(value) if value.is_finite() => {
                terms.push(constant(span, Constant::Float(value)));
                Some(Type::Float)
            }
            _ => {
                self.report(self.error(span, "is too large for a float"));
                None
            }
        }
    }

    /// A backslash in a string means what it does in uCode.
    fn string(&mut self, span: Span, terms: &mut Expression) -> Option<Type> {
        let written = unquoted(self.source.slice(span));
        match umachine::unescaped(&written) {
            Ok(text) => {
                terms.push(constant(span, Constant::String(text)));
                Some(Type::String)
            }
            Err(offset) => {
                let flaw = r"has a `\` that does not start `\n`, `\r`, `\t`, `\v` or `\\`";
                let help = hints::backslash_in_character(&written[..offset], self.source);
                self.report(self.error(span, flaw).with_optional_help(help));
                None
            }
        }
    }

    /// A bare name is a variable, or else the call of a function with no arguments.
    fn name(&mut self, name: Name, terms: &mut Expression) -> Option<Type> {
        let Symbol::Variable(variable) = self.look_up(name)? else {
            return self.function_call(name, &[], terms);
        };

        self.clock.reads += 1;
        let uses = &mut self.uses[variable];
        if uses.first_read.is_none() {
            uses.first_read = Some(name.span);
        }
        terms.push(Node {
            span: name.span,
            kind: Term::Variable(variable),
        });
        Some(self.type_of(variable))
    }

    fn unary(
        &mut self,
        span: Span,
        operator: UnaryOperator,
        operand: &tree::Expression,
        terms: &mut Expression,
    ) -> Option<Type> {
        let found = self.expression(operand, terms)?;
        if operator == UnaryOperator::Not {
            if found != Type::Boolean {
                let flaw = format!("is of type {found}, and `not` needs a boolean");
                let help = "`not` binds more tightly than a comparison: write `not (a = b)`";
                self.report(self.error(operand.span, &flaw).with_help(help));
                return None;
            }
            terms.push(apply(span, Operation::Not));
            return Some(Type::Boolean);
        }

        let Some(number) = number_of(found) else {
            let message = format!("a sign needs a number, not a {found}");
            self.report(Diagnostic::error(span, message));
            return None;
        };
        // A plus sign does nothing.
        if operator == UnaryOperator::Minus {
            terms.push(apply(span, Operation::Negate(number)));
        }
        Some(found)
    }

    /// Checks a binary operator and its right operand. The left one is already in `terms`.
    fn link(&mut self, left: Option<Type>, link: &Link, terms: &mut Expression) -> Option<Type> {
        // The right operand may have errors of its own, so it is checked even if the left had one.
        let end_of_left = terms.len();
        let right = self.expression(&link.operand, terms)?;
        let left = left?;

        let meaning = match meaning_of(link.operator.kind, left, right) {
            Ok(meaning) => meaning,
            Err(needed) => {
                self.report_operands(&link.operator, needed, left, right);
                return None;
            }
        };

        let span = link.operator.span.to(link.operand.span);
        let divides = matches!(meaning.operation, Operation::Divide(_) | Operation::Modulo);
        if divides && is_zero(&terms[end_of_left..]) {
            let warning = Diagnostic::warning(span, "division by zero");
            self.report(warning.with_note("the program will fault if it gets here"));
        }

        // An operation on floats needs a cast just after each operand that is an integer.
        if meaning.operation.input_type() == Some(Number::Float) {
            if left == Type::Integer {
                terms.insert(end_of_left, apply(span, Operation::Cast(Number::Float)));
            }
            if right == Type::Integer {
                terms.push(apply(span, Operation::Cast(Number::Float)));
            }
        }
        terms.push(apply(span, meaning.operation));
        Some(meaning.result)
    }

    fn report_operands(
        &mut self,
        operator: &Node<BinaryOperator>,
        needed: &str,
        left: Type,
        right: Type,
    ) {
        let flaw = format!("needs {needed}, but its operands are of types {left} and {right}");
        let has = |of_type: Type| left == of_type || right == of_type;
        let help = match operator.kind {
            BinaryOperator::And | BinaryOperator::Or => {
                "it binds more tightly than a comparison: write `(a < b) and (c < d)`"
            }
            BinaryOperator::Add if has(Type::String) => {
                "strings cannot be joined; `write` takes a list, as in `write('sum: ', sum)`"
            }
            _ if has(Type::String) => "a string can only be assigned, passed, read and written",
            _ if has(Type::Boolean) => "a boolean is not a number; it is `true` or `false`",
            _ => "`/` divides floats; assigning a float to an integer variable cuts it",
        };
        self.report(self.error(operator.span, &flaw).with_help(help));
    }

    /// In an assignment, either kind of number becomes the other.
    pub(super) fn convert_for_assignment(
        &mut self,
        span: Span,
        found: Type,
        wanted: Type,
        terms: &mut Expression,
    ) {
        match (found, wanted) {
            (Type::Integer, Type::Float) => terms.push(apply(span, Operation::Cast(Number::Float))),
            (Type::Float, Type::Integer) => {
                terms.push(apply(span, Operation::Cast(Number::Integer)))
            }
            _ => self.require(span, found, wanted, "the value"),
        }
    }

    /// In a call, an integer becomes a float, but a float does not become an integer.
    pub(super) fn convert_for_call(
        &mut self,
        span: Span,
        found: Type,
        wanted: Type,
        terms: &mut Expression,
    ) {
        match (found, wanted) {
            (Type::Integer, Type::Float) => terms.push(apply(span, Operation::Cast(Number::Float))),
            _ => self.require(span, found, wanted, "the argument"),
        }
    }
}

fn constant(span: Span, value: Constant) -> Node<Term> {
    Node {
        span,
        kind: Term::Constant(value),
    }
}

fn apply(span: Span, operation: Operation) -> Node<Term> {
    Node {
        span,
        kind: Term::Apply(operation),
    }
}

/// Whether an operand is just the literal `0` or `0.0`.
fn is_zero(operand: &[Node<Term>]) -> bool {
    let [only] = operand else {
        return false;
    };
    matches!(
        only.kind,
        Term::Constant(Constant::Integer(0) | Constant::Float(0.0))
    )
}
