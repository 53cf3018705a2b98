//! The rules of algebra, which `local` applies within a block and `simplify` across the program.
//!
//! Each holds exactly, in arithmetic that wraps. None gives an operator that a machine could lack, unless it had it before.

use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, *};
use crate::ir::{Abilities, Action, Comparison, Element, Register, Symbols, Terminator};

pub type Formula = (Operator, Operand, Operand);

pub struct Algebra<'a, F> {
    /// How a register was computed, if the same operands would give the same now.
    pub formula_of: F,
    pub is_single_use: &'a [bool],
    pub machine: &'a dyn Abilities,
    pub symbols: &'a Symbols,
    pub has_addresses: bool,
}

impl<F: Fn(Register) -> Option<Formula>> Algebra<'_, F> {
    pub fn action(&self, action: &mut Action) {
        match action {
            &mut Action::Binary {
                to,
                operator,
                left,
                right,
            } => *action = self.binary(to, operator, left, right),
            Action::Load { element, .. } | Action::Store { element, .. } => self.element(element),
            _ => {}
        }
    }

    pub fn terminator(&self, terminator: &mut Terminator) {
        if let Terminator::Branch {
            comparison,
            left,
            right,
            ..
        } = terminator
        {
            match self.comparison(*comparison, *left, *right) {
                Ok(simpler) => (*comparison, *left, *right) = simpler,
                Err(holds) => terminator.decide(holds),
            }
        }
    }

    fn binary(&self, to: Register, operator: Operator, left: Operand, right: Operand) -> Action {
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        let just = |from: Operand| Action::Copy { to, from };
        let instead = |operator: Operator, left: Operand, right: Operand| {
            self.binary(to, operator, left, right)
        };
        let is_division = matches!(operator, Divide | DivideWithoutOverflow | DivideTotal);
        let is_shift = matches!(
            operator,
            ShiftLeft | ShiftRight | ShiftLeftModulo | ShiftRightModulo
        );
        match (operator, left, right) {
            (_, Constant(left), Constant(right))
                if let Some(value) = operator.apply(left, right) =>
            {
                just(value.into())
            }
            (Add | Or | Xor, _, Constant(0))
            | (Multiply, _, Constant(1))
            | (And, _, Constant(-1)) => just(left),
            (Multiply | And | LogicalAnd, _, Constant(0)) | (Or, _, Constant(-1)) => just(right),
            (_, _, Constant(0)) | (_, Constant(0), _) if is_shift => just(left),
            (_, _, Constant(1)) if is_division => just(left),
            (_, _, Constant(-1)) if is_division || operator == Multiply => {
                instead(Subtract, Constant(0), left)
            }
            (Remainder | RemainderTotal, _, Constant(1 | -1)) => just(Constant(0)),
            (And | Or, ..) if left == right => just(left),
            (Subtract | Xor, ..) if left == right => just(Constant(0)),
            (Subtract, _, Constant(value)) => instead(Add, left, value.wrapping_neg().into()),
            (LogicalOr, _, Constant(value)) if value != 0 => just(Constant(1)),
            (LogicalAnd | LogicalOr, _, Constant(_)) => {
                instead(Compare(Comparison::NotEqual), left, Constant(0))
            }
            (Compare(Comparison::NotEqual), _, Constant(0)) if self.is_truth_value(left) => {
                just(left)
            }
            (Compare(comparison), ..) => match self.comparison(comparison, left, right) {
                Ok((comparison, left, right)) => Action::Binary {
                    to,
                    operator: Compare(comparison),
                    left,
                    right,
                },
                Err(holds) => just(Constant(holds.into())),
            },
            _ if let Some((operator, left, right)) = self.combined(operator, left, right) => {
                instead(operator, left, right)
            }
            _ => Action::Binary {
                to,
                operator,
                left,
                right,
            },
        }
    }

    /// The rules that look at how an operand was computed.
    fn combined(&self, operator: Operator, left: Operand, right: Operand) -> Option<Formula> {
        let is_only_used_here = left
            .as_register()
            .is_some_and(|register| self.is_single_use[register.index()]);
        Some(match (operator, self.formula(left), self.formula(right)) {
            // (x + 1) + 2 is x + 3. If x + 1 were needed anyway, this would only keep x alive for longer.
            (_, Some((inner, x, Constant(first))), _)
                if inner == operator && operator.is_associative() && is_only_used_here =>
            {
                (
                    operator,
                    x,
                    operator.apply(first, right.as_constant()?)?.into(),
                )
            }
            (Add, _, Some((Subtract, Constant(0), y))) => (Subtract, left, y),
            (Add, Some((Subtract, Constant(0), x)), _) => (Subtract, right, x),
            (Subtract, _, Some((Subtract, Constant(0), y))) => (Add, left, y),
            (Add, Some((Subtract, x, y)), _) | (Subtract, Some((Add, x, y) | (Add, y, x)), _)
                if y == right =>
            {
                (Add, x, Constant(0))
            }
            // x - x / y * y is the remainder, even where y is 0.
            (Subtract, _, Some((Multiply, quotient, y) | (Multiply, y, quotient)))
                if self.formula(quotient) == Some((DivideTotal, left, y))
                    && self.machine.has(RemainderTotal) =>
            {
                (RemainderTotal, left, y)
            }
            _ => return None,
        })
    }

    /// A simpler comparison, or else its outcome. A test of another comparison's result becomes that comparison.
    fn comparison(
        &self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Result<(Comparison, Operand, Operand), bool> {
        match (left, right) {
            (Constant(left), Constant(right)) => Err(comparison.holds(left, right)),
            _ if left == right => Err(comparison.holds(0, 0)),
            (Constant(_), _) => self.comparison(comparison.mirrored(), right, left),
            (_, Constant(bound)) if let Some((Compare(inner), x, y)) = self.formula(left) => {
                match (comparison.holds(0, bound), comparison.holds(1, bound)) {
                    (false, true) => Ok((inner, x, y)),
                    (true, false) => Ok((inner.negated(), x, y)),
                    (always, _) => Err(always),
                }
            }
            _ => Ok((comparison, left, right)),
        }
    }

    /// Moves a constant from the base of an element into its offset.
    fn element(&self, element: &mut Element) {
        if let Some((Add, base, Constant(added))) = self.formula(element.base) {
            let offset = element.offset.wrapping_add(added);
            if !self.has_addresses || self.machine.addressing().offsets.contains(&offset) {
                (element.base, element.offset) = (base, offset);
            }
        }
        match (element.base, self.has_addresses) {
            (Constant(index), false) => {
                element.is_safe = (index.wrapping_add(element.offset) as u32)
                    < self.symbols.array_size(element.array);
            }
            (Constant(address), true) if !self.machine.addressing().has_labels => {
                (element.base, element.offset) =
                    (Constant(0), address.wrapping_add(element.offset));
            }
            _ => {}
        }
    }

    fn is_truth_value(&self, operand: Operand) -> bool {
        matches!(
            self.formula(operand),
            Some((Compare(_) | LogicalAnd | LogicalOr, ..))
        )
    }

    fn formula(&self, operand: Operand) -> Option<Formula> {
        (self.formula_of)(operand.as_register()?)
    }
}
