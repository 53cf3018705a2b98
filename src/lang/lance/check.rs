//! What the grammar accepts but a program may not do, or should not: the limits of each dialect,
//! and misleading code.
//!
//! The grammar's actions call in here as they go, so no check has to walk the tree.

use super::Token;
use super::habits::{LATE, LATE_DECLARATION};
use super::tree::{
    BinaryOperator, Expression, ExpressionKind, Link, Place, Statement, StatementKind,
};
use crate::lang::Node;
use crate::lang::habits::{self, Words};
use crate::lang::nesting::{Height, Nesting};
use crate::machine::mace;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// A version of LanCE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// Whatever either version of ACSE accepts, and a little more, with the meaning that ACSE 1
    /// gives it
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

/// How to say that a feature is refused.
struct Refusal {
    what: &'static str,
    /// How to do without it.
    instead: &'static str,
}

impl Feature {
    fn refusal(self) -> Refusal {
        match self {
            Self::Initialiser => Refusal {
                what: "initial values in declarations",
                instead: "assign the value in a statement",
            },
            Self::UnbracedBody => Refusal {
                what: "bodies without braces",
                instead: "put `{` and `}` around it, even after `else`",
            },
            Self::EmptyBlock => Refusal {
                what: "empty blocks",
                instead: "put `;` between the braces",
            },
            Self::EmptyProgram => Refusal {
                what: "programs without a statement",
                instead: "add a statement, if only `;`",
            },
            Self::Remainder => Refusal {
                what: "`%`",
                instead: "write `a - a / b * b`",
            },
            Self::ExclusiveOr => Refusal {
                what: "`^`",
                instead: "write `(a | b) - (a & b)`",
            },
            Self::NegativeInitialiser => Refusal {
                what: "negative initial values",
                instead: "assign the value in a statement",
            },
            Self::ReadElement => Refusal {
                what: "`read` into an element",
                instead: "read into a variable, then assign that",
            },
            Self::For => Refusal {
                what: "`for` loops",
                instead: "use `while`",
            },
            Self::Break => Refusal {
                what: "`break`",
                instead: "test a flag in the loop's condition",
            },
            Self::Continue => Refusal {
                what: "`continue`",
                instead: "put the rest of the body in an `if`",
            },
        }
    }
}

/// What the grammar's actions know and have found, during one run of the parser.
pub struct Checker<'s> {
    source: &'s Source,
    dialect: Dialect,
    pub nesting: Nesting,
    pub height: Height,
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
            height: Height::default(),
            declarations: Vec::new(),
            findings: Diagnostics::default(),
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        self.findings.into_sorted()
    }

    /// Reports a feature if the dialect lacks it.
    pub fn uses(&mut self, feature: Feature, span: Span) {
        if self.dialect.has(feature) {
            return;
        }
        let Refusal { what, instead } = feature.refusal();
        let version = if self.dialect.is_acse_1() { 1 } else { 2 };
        let error = Diagnostic::error(span, format!("LanCE {version} does not allow {what}"));
        let help = format!("{instead}; or leave out `--std`, and it is accepted");
        self.findings.report(error.with_help(help));
    }

    pub fn declaration(&mut self, keyword: Span) {
        self.declarations.push(keyword);
    }

    /// Checks that there is a statement, and that every declaration comes before it.
    pub fn program(&mut self, statements: &[Statement]) {
        let first = statements
            .iter()
            .find(|statement| !matches!(statement.kind, StatementKind::Declare(_)));
        let Some(first) = first else {
            self.uses(Feature::EmptyProgram, self.source.end());
            return;
        };

        self.declarations
            .retain(|keyword| keyword.start() > first.span.start());
        if self.declarations.is_empty() {
            return;
        }
        let words = Words::of::<Token>(self.source);
        for &keyword in self.declarations.iter().take(Diagnostics::MOST_SHOWN + 1) {
            let error = match habits::starting_at(LATE_DECLARATION, &words, keyword) {
                Some(found) => found.into_error(),
                None => Diagnostic::error(keyword, LATE),
            };
            self.findings
                .report(error.with_related(first.span, "the first statement"));
        }
    }

    pub fn read(&mut self, target: &Place) {
        if let Place::Element { array, index } = target {
            self.uses(Feature::ReadElement, array.span.to(index.span));
        }
    }

    pub fn operator(&mut self, operator: &Node<BinaryOperator>) {
        match operator.kind {
            BinaryOperator::Remainder => self.uses(Feature::Remainder, operator.span),
            BinaryOperator::BitXor => self.uses(Feature::ExclusiveOr, operator.span),
            _ => {}
        }
    }

    /// The value of a literal, modulo 2^32. ACSE 2 takes any digits, and stops counting at
    /// 2^63 - 1.
    pub fn number(&mut self, span: Span) -> i32 {
        let digits = self.source.slice(span);
        let value = digits.parse().unwrap_or(i64::MAX);
        let wrapped = value as i32;

        if u32::try_from(value).is_err() {
            let message = format!("{} does not fit in 32 bits", hints::quoted(digits));
            let finding = if self.dialect.is_acse_1() {
                Diagnostic::error(span, message)
            } else {
                Diagnostic::warning(span, format!("{message}, and is read as {wrapped}"))
            };
            let help = "the largest number that fits is 4294967295, which is -1";
            self.findings.report(finding.with_help(help));
        }
        wrapped
    }

    /// Warns of `-2147483648 / 2`. That is the one value for which it matters that a leading minus
    /// applies last.
    pub fn negation(&mut self, operand: &Expression) {
        if let Some(product) = bare_product(operand)
            && matches!(product.first_factor, ExpressionKind::Number(i32::MIN))
            && !product.only_multiplies
        {
            self.warn_of_minus(operand);
        }
    }

    /// Warns of `a / -b * c` and `!-a * b`. The operator before the minus is `None` for `!`.
    pub fn negative_operand(&mut self, operator: Option<BinaryOperator>, negative: &Expression) {
        // A minus inside brackets can take in nothing that is outside them.
        let mut innermost = negative;
        while let ExpressionKind::Negate(operand) = &innermost.kind
            && !self.source.slice(innermost.span).starts_with('(')
        {
            innermost = operand;
        }

        let Some(product) = bare_product(innermost) else {
            return;
        };
        // `a * -b * c` has the same value however it is grouped.
        let is_harmless = product.only_multiplies && operator == Some(BinaryOperator::Multiply);
        if !is_harmless {
            self.warn_of_minus(innermost);
        }
    }

    fn warn_of_minus(&mut self, product: &Expression) {
        let text = hints::shortened(self.source.slice(product.span), 40).replace('\n', " ");
        let message = "unlike in C, the minus applies to the whole of this";
        let help = format!(
            "write `-({text})` if that is meant, or else bracket the minus with its operand"
        );
        let warning = Diagnostic::warning(product.span, message).with_help(help);
        self.findings.report(warning);
    }
}

/// A product that is not in brackets.
struct BareProduct<'a> {
    first_factor: &'a ExpressionKind,
    /// Whether all its operators are `*`.
    only_multiplies: bool,
}

fn bare_product(expression: &Expression) -> Option<BareProduct<'_>> {
    let ExpressionKind::Chain { first, rest } = &expression.kind else {
        return None;
    };
    // Brackets leave no node in the tree, but they widen the span.
    if first.span.start() != expression.span.start() {
        return None;
    }

    let is_multiply = |link: &Link| link.operator.kind == BinaryOperator::Multiply;
    Some(BareProduct {
        first_factor: &first.kind,
        only_multiplies: rest.iter().all(is_multiply),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warning_count(text: &str) -> usize {
        let source = Source::new("", text).unwrap();
        let mut diagnostics = Diagnostics::default();
        crate::lang::lance::parse(&source, Dialect::Extended, &mut diagnostics);
        diagnostics.into_sorted().len()
    }

    #[test]
    fn a_minus_inside_brackets_means_what_it_does_in_c() {
        assert_eq!(warning_count("write(a / - -b * c);"), 1);
        assert_eq!(warning_count("write(a / -(-b * c));"), 0);
    }
}
