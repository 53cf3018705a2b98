//! The rules of algebra, which `local` applies within a block and `simplify` across the program.
//!
//! Each holds exactly, in arithmetic that wraps. None gives an operator that a machine could lack,
//! unless the instruction had it before.

use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, *};
use crate::ir::{Abilities, Action, Comparison, Element, Register, Symbols, Terminator};

/// An operator and its left and right operands: `Formula(Add, x, y)` is `x + y`. The fields have no
/// names, so that a rule fits on a line.
#[derive(Clone, Copy, PartialEq)]
pub struct Formula(pub Operator, pub Operand, pub Operand);

impl Formula {
    /// What an instruction computes, if it is a binary one.
    #[inline]
    pub fn of(action: Action) -> Option<Self> {
        match action {
            Action::Binary {
                operator,
                left,
                right,
                ..
            } => Some(Self(operator, left, right)),
            _ => None,
        }
    }

    /// The instruction that computes this into a register.
    #[inline]
    pub fn assigned_to(self, to: Register) -> Action {
        let Self(operator, left, right) = self;
        Action::Binary {
            to,
            operator,
            left,
            right,
        }
    }
}

/// What a pass remembers of the instructions that it has been through.
pub trait History {
    /// How a register was computed, if the same operands would still give the same value.
    fn formula_of(&self, register: Register) -> Option<Formula>;
}

/// The rules, with all that they need to know.
pub struct Algebra<'a, H> {
    pub history: H,
    pub is_single_use: &'a [bool],
    pub machine: &'a dyn Abilities,
    pub symbols: &'a Symbols,
    /// Whether `expand` has turned subscripts into addresses.
    pub has_addresses: bool,
}

/// What a comparison comes down to.
enum Test {
    /// It always has this outcome.
    Settled(bool),
    /// It has the outcome of this comparison, between this left and this right operand.
    Open(Comparison, Operand, Operand),
}

impl<H: History> Algebra<'_, H> {
    pub fn simplify_action(&self, action: &mut Action) {
        match action {
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                *action = self.simplest_action(*to, Formula(*operator, *left, *right));
            }
            Action::Load { element, .. } | Action::Store { element, .. } => {
                self.simplify_element(element);
            }
            _ => {}
        }
    }

    pub fn simplify_terminator(&self, terminator: &mut Terminator) {
        let Terminator::Branch {
            comparison,
            left,
            right,
            ..
        } = terminator
        else {
            return;
        };
        match self.simplest_test(*comparison, *left, *right) {
            Test::Settled(holds) => terminator.decide(holds),
            Test::Open(new_comparison, new_left, new_right) => {
                *comparison = new_comparison;
                *left = new_left;
                *right = new_right;
            }
        }
    }

    /// The simplest instruction that gives `to` the value of a formula.
    fn simplest_action(&self, to: Register, formula: Formula) -> Action {
        // With `1 + x` turned into `x + 1`, each rule needs to be written only one way round.
        let Formula(operator, left, right) = formula;
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        let formula = Formula(operator, left, right);

        if let Some(from) = self.plain_value(formula) {
            return Action::Copy { to, from };
        }
        if let Some(simpler) = usual_form(formula) {
            return self.simplest_action(to, simpler);
        }
        if let Compare(comparison) = operator {
            return match self.simplest_test(comparison, left, right) {
                Test::Settled(holds) => Action::Copy {
                    to,
                    from: Constant(holds.into()),
                },
                Test::Open(comparison, left, right) => {
                    Formula(Compare(comparison), left, right).assigned_to(to)
                }
            };
        }
        match self.combined(formula) {
            Some(simpler) => self.simplest_action(to, simpler),
            None => formula.assigned_to(to),
        }
    }

    /// The rules that leave nothing to compute: `2 + 3` is 5, and `x * 1` is `x`.
    fn plain_value(&self, Formula(operator, left, right): Formula) -> Option<Operand> {
        if let Constant(left) = left
            && let Constant(right) = right
            && let Some(value) = operator.apply(left, right)
        {
            return Some(Constant(value));
        }

        match (operator, left, right) {
            // The right operand changes nothing.
            (Add | Or | Xor, _, Constant(0)) => Some(left),
            (Multiply, _, Constant(1)) => Some(left),
            (And, _, Constant(-1)) => Some(left),
            (_, _, Constant(1)) if is_division(operator) => Some(left),
            (_, _, Constant(0)) if is_shift(operator) => Some(left),
            (Compare(Comparison::NotEqual), _, Constant(0)) if self.is_0_or_1(left) => Some(left),

            // One operand settles the result.
            (Multiply | And | LogicalAnd, _, Constant(0)) => Some(Constant(0)),
            (Or, _, Constant(-1)) => Some(Constant(-1)),
            (LogicalOr, _, Constant(value)) if value != 0 => Some(Constant(1)),
            (Remainder | RemainderTotal, _, Constant(1 | -1)) => Some(Constant(0)),
            (_, Constant(0), _) if is_shift(operator) => Some(Constant(0)),

            // The operands are the same.
            (And | Or, _, _) if left == right => Some(left),
            (Subtract | Xor, _, _) if left == right => Some(Constant(0)),

            _ => None,
        }
    }

    /// The rules that look at how an operand was computed.
    fn combined(&self, Formula(operator, left, right): Formula) -> Option<Formula> {
        match (operator, self.formula(left), self.formula(right)) {
            // (x + 1) + 2 is x + 3. If x + 1 were needed anyway, this would only keep x alive for
            // longer.
            (_, Some(Formula(inner, x, Constant(first))), _)
                if inner == operator && operator.is_associative() && self.is_read_once(left) =>
            {
                let both = operator.apply(first, right.as_constant()?)?;
                Some(Formula(operator, x, Constant(both)))
            }

            // x + -y is x - y, -x + y is y - x, and x - -y is x + y.
            (Add, _, Some(Formula(Subtract, Constant(0), y))) => Some(Formula(Subtract, left, y)),
            (Add, Some(Formula(Subtract, Constant(0), x)), _) => Some(Formula(Subtract, right, x)),
            (Subtract, _, Some(Formula(Subtract, Constant(0), y))) => Some(Formula(Add, left, y)),

            // (x - y) + y and (x + y) - y are x. As a formula that is x + 0, which becomes a copy.
            (Add, Some(Formula(Subtract, x, y)), _)
            | (Subtract, Some(Formula(Add, x, y) | Formula(Add, y, x)), _)
                if y == right =>
            {
                Some(Formula(Add, x, Constant(0)))
            }

            // x - x / y * y is the remainder, even where y is 0.
            (
                Subtract,
                _,
                Some(Formula(Multiply, quotient, y) | Formula(Multiply, y, quotient)),
            ) if self.formula(quotient) == Some(Formula(DivideTotal, left, y))
                && self.machine.has(RemainderTotal) =>
            {
                Some(Formula(RemainderTotal, left, y))
            }

            _ => None,
        }
    }

    fn simplest_test(&self, comparison: Comparison, left: Operand, right: Operand) -> Test {
        match (left, right) {
            (Constant(left), Constant(right)) => Test::Settled(comparison.holds(left, right)),
            // Any number compares with itself as 0 does with 0.
            _ if left == right => Test::Settled(comparison.holds(0, 0)),
            // 5 < x is x > 5.
            (Constant(_), _) => self.simplest_test(comparison.mirrored(), right, left),
            // The result of another comparison is 0 or 1, so try both: (x < y) == 0 is x >= y.
            (_, Constant(bound))
                if let Some(Formula(Compare(inner), x, y)) = self.formula(left) =>
            {
                let holds_if_false = comparison.holds(0, bound);
                let holds_if_true = comparison.holds(1, bound);
                if holds_if_false == holds_if_true {
                    Test::Settled(holds_if_true)
                } else if holds_if_true {
                    Test::Open(inner, x, y)
                } else {
                    Test::Open(inner.negated(), x, y)
                }
            }
            _ => Test::Open(comparison, left, right),
        }
    }

    fn simplify_element(&self, element: &mut Element) {
        // `t = i + 1; v[t]` becomes `v[i + 1]`, if the machine's instructions can hold the offset.
        if let Some(Formula(Add, base, Constant(added))) = self.formula(element.base) {
            let offset = element.offset.wrapping_add(added);
            if !self.has_addresses || self.machine.addressing().offsets.contains(&offset) {
                element.base = base;
                element.offset = offset;
            }
        }

        let Constant(base) = element.base else {
            return;
        };
        let place = base.wrapping_add(element.offset);
        if !self.has_addresses {
            // As an unsigned number, a negative subscript is too large for any array.
            element.is_safe = (place as u32) < self.symbols.array_size(element.array);
        } else if !self.machine.addressing().has_labels {
            // The whole address goes in the offset, so that the base needs no register.
            element.base = Constant(0);
            element.offset = place;
        }
    }

    fn is_0_or_1(&self, operand: Operand) -> bool {
        matches!(
            self.formula(operand),
            Some(Formula(Compare(_) | LogicalAnd | LogicalOr, _, _))
        )
    }

    fn is_read_once(&self, operand: Operand) -> bool {
        match operand {
            Operand::Register(register) => self.is_single_use[register.index()],
            Constant(_) => false,
        }
    }

    fn formula(&self, operand: Operand) -> Option<Formula> {
        self.history.formula_of(operand.as_register()?)
    }
}

/// The rules that choose a cheaper operator, or one that the other rules know more about.
fn usual_form(Formula(operator, left, right): Formula) -> Option<Formula> {
    let value = right.as_constant()?;
    match operator {
        // x * -1 and x / -1 are 0 - x.
        _ if value == -1 && (operator == Multiply || is_division(operator)) => {
            Some(Formula(Subtract, Constant(0), left))
        }
        // x - 3 is x + -3.
        Subtract => Some(Formula(Add, left, Constant(value.wrapping_neg()))),
        // x && 5 and x || 0 are x != 0. `plain_value` has dealt with x && 0 and x || 5.
        LogicalAnd | LogicalOr => Some(Formula(Compare(Comparison::NotEqual), left, Constant(0))),
        _ => None,
    }
}

fn is_division(operator: Operator) -> bool {
    matches!(operator, Divide | DivideWithoutOverflow | DivideTotal)
}

fn is_shift(operator: Operator) -> bool {
    matches!(
        operator,
        ShiftLeft | ShiftRight | ShiftLeftModulo | ShiftRightModulo
    )
}
