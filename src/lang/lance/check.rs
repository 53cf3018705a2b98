//! What the grammar accepts but a program may not do, or should not: the limits of each dialect, and misleading code.
//!
//! The grammar's actions call in here as they go, so no check has to walk the tree.

use super::tree::{BinaryOperator, Expression, ExpressionKind, Place, Statement, StatementKind};
use crate::lang::nesting::Nesting;
use crate::machine::mace;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// A version of LanCE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// Whatever either version of ACSE accepts, and a little more, with the meaning that ACSE 1 gives it
    #[default]
    #[value(skip)]
    Extended,
    /// Exactly the language of ACSE 1
    #[value(name = "1", alias = "1.2")]
    Acse1,
    /// Exactly the language of ACSE 2, whose division never faults and whose shifts use five bits
    #[value(name = "2")]
    Acse2,
    /// The language of ACSE 1, with the assembler and the machine of ACSE 1.1
    #[value(name = "1.1")]
    Acse1_1,
}

/// A construct that some dialect lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Initialiser,
    UnbracedBody,
    EmptyBlock,
    EmptyProgram,
    Remainder,
    ExclusiveOr,
    NegativeInitialiser,
    ReadElement,
    For,
    Break,
    Continue,
}

impl Dialect {
    /// Whether the language is that of ACSE 1, on either generation of its machine.
    pub(crate) fn is_acse_1(self) -> bool {
        matches!(self, Self::Acse1 | Self::Acse1_1)
    }

    pub(crate) fn mace_version(self) -> mace::Version {
        if self == Self::Acse1_1 {
            mace::Version::Acse1_1
        } else {
            mace::Version::Acse1_2
        }
    }

    fn has(self, feature: Feature) -> bool {
        match self {
            Self::Extended => true,
            Self::Acse1 | Self::Acse1_1 => {
                matches!(feature, Feature::Initialiser | Feature::UnbracedBody)
            }
            Self::Acse2 => {
                matches!(
                    feature,
                    Feature::EmptyBlock
                        | Feature::EmptyProgram
                        | Feature::Remainder
                        | Feature::ExclusiveOr
                )
            }
        }
    }
}

impl Feature {
    /// What is refused, and how to do without it.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Initialiser => (
                "initial values in declarations",
                "assign the value in a statement",
            ),
            Self::UnbracedBody => (
                "bodies without braces",
                "put `{` and `}` around it, even after `else`",
            ),
            Self::EmptyBlock => ("empty blocks", "put `;` between the braces"),
            Self::EmptyProgram => (
                "programs without a statement",
                "add a statement, if only `;`",
            ),
            Self::Remainder => ("`%`", "write `a - a / b * b`"),
            Self::ExclusiveOr => ("`^`", "write `(a | b) - (a & b)`"),
            Self::NegativeInitialiser => {
                ("negative initial values", "assign the value in a statement")
            }
            Self::ReadElement => (
                "`read` into an element",
                "read into a variable, then assign that",
            ),
            Self::For => ("`for` loops", "use `while`"),
            Self::Break => ("`break`", "test a flag in the loop's condition"),
            Self::Continue => ("`continue`", "put the rest of the body in an `if`"),
        }
    }
}

pub struct Checker<'s> {
    source: &'s Source,
    dialect: Dialect,
    pub nesting: Nesting,
    /// The `int` of each declaration.
    declarations: Vec<Span>,
    findings: Diagnostics,
}

impl<'s> Checker<'s> {
    pub fn new(source: &'s Source, dialect: Dialect) -> Self {
        Self {
            source,
            dialect,
            nesting: Nesting::default(),
            declarations: Vec::new(),
            findings: Diagnostics::default(),
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        self.findings.into_sorted()
    }

    pub fn uses(&mut self, feature: Feature, span: Span) {
        if !self.dialect.has(feature) {
            let (what, instead) = feature.wording();
            let version = if self.dialect.is_acse_1() { 1 } else { 2 };
            let error = Diagnostic::error(span, format!("LanCE {version} does not allow {what}"));
            self.findings.report(error.with_help(format!(
                "{instead}; or leave out `--std`, and it is accepted"
            )));
        }
    }

    pub fn uses_at(&mut self, feature: Feature, span: Option<Span>) {
        span.into_iter().for_each(|span| self.uses(feature, span));
    }

    pub fn declaration(&mut self, keyword: Span) {
        self.declarations.push(keyword);
    }

    pub fn program(&mut self, statements: &[Statement]) {
        let Some(first) = statements
            .iter()
            .find(|statement| !matches!(statement.kind, StatementKind::Declare(_)))
        else {
            return self.uses(Feature::EmptyProgram, self.source.end());
        };
        for &late in self
            .declarations
            .iter()
            .filter(|keyword| keyword.start() > first.span.start())
        {
            let error =
                Diagnostic::error(late, "a declaration must come before the first statement");
            self.findings
                .report(error.with_related(first.span, "the first statement"));
        }
    }

    pub fn read(&mut self, target: &Place) {
        if let Place::Element { array, index } = target {
            self.uses(Feature::ReadElement, array.span.to(index.span));
        }
    }

    /// The value of a literal, modulo 2^32. ACSE 2 takes any digits, and stops counting at 2^63 - 1.
    pub fn number(&mut self, span: Span) -> i32 {
        let digits = self.source.slice(span);
        let value = digits.parse().unwrap_or(i64::MAX);
        if u32::try_from(value).is_err() {
            let message = format!("{} does not fit in 32 bits", hints::quoted(digits));
            let finding = match self.dialect {
                Dialect::Acse1 | Dialect::Acse1_1 => Diagnostic::error(span, message),
                _ => {
                    Diagnostic::warning(span, format!("{message}, and is read as {}", value as i32))
                }
            };
            self.findings.report(
                finding.with_help("the largest number that fits is 4294967295, which is -1"),
            );
        }
        value as i32
    }

    /// Warns of `-2147483648 / 2`. That is the one value for which it matters that a leading minus applies last.
    pub fn negation(&mut self, operand: &Expression) {
        if let Some((ExpressionKind::Number(i32::MIN), false)) = bare_product(operand) {
            self.warn_of_minus(operand);
        }
    }

    /// Warns of `a / -b * c` and `!-a * b`. The operator before the minus is `None` for `!`.
    pub fn negative_operand(&mut self, operator: Option<BinaryOperator>, negative: &Expression) {
        let mut innermost = negative;
        // A minus inside brackets can take in nothing that is outside them.
        while let ExpressionKind::Negate(operand) = &innermost.kind
            && !self.source.slice(innermost.span).starts_with('(')
        {
            innermost = operand;
        }
        if let Some((_, only_multiplies)) = bare_product(innermost)
            && !(only_multiplies && operator == Some(BinaryOperator::Multiply))
        {
            self.warn_of_minus(innermost);
        }
    }

    fn warn_of_minus(&mut self, product: &Expression) {
        let text = hints::shortened(self.source.slice(product.span), 40).replace('\n', " ");
        let warning = Diagnostic::warning(
            product.span,
            "unlike in C, the minus applies to the whole of this",
        );
        self.findings.report(warning.with_help(format!(
            "write `-({text})` if that is meant, or else bracket the minus with its operand"
        )));
    }
}

/// If the expression is a product outside brackets: its first factor, and whether all its operators are `*`.
fn bare_product(expression: &Expression) -> Option<(&ExpressionKind, bool)> {
    match &expression.kind {
        ExpressionKind::Chain { first, rest } if first.span.start() == expression.span.start() => {
            Some((
                &first.kind,
                rest.iter()
                    .all(|link| link.operator.kind == BinaryOperator::Multiply),
            ))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warning_count(text: &str) -> usize {
        let mut diagnostics = Diagnostics::default();
        crate::lang::lance::parse(
            &Source::new("", text).unwrap(),
            Dialect::Extended,
            &mut diagnostics,
        );
        diagnostics.into_sorted().len()
    }

    #[test]
    fn a_minus_inside_brackets_means_what_it_does_in_c() {
        assert_eq!(warning_count("write(a / - -b * c);"), 1);
        assert_eq!(warning_count("write(a / -(-b * c));"), 0);
    }
}
