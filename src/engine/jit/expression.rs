//! Values as expressions, simplified as they are built. Equal expressions get the same [`Id`].
//!
//! No code exists for an expression until something needs its value, so a flag that nothing reads
//! costs nothing.

use cranelift_codegen::ir;
use rustc_hash::FxHashMap;

use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Conversion, Order};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Constant(i32),
    /// A value that the code has already and knows nothing about, such as one from memory.
    Opaque(ir::Value),
    Convert(Conversion, Id),
    Binary(BinaryOp, Id, Id),
    Compare(Comparison, Order, Id, Id),
    Select(Id, Id, Id),
}

#[derive(Default)]
pub struct Expressions {
    all: Vec<Expression>,
    ids: FxHashMap<Expression, Id>,
}

impl Expressions {
    pub fn get(&self, id: Id) -> Expression {
        self.all[id.0 as usize]
    }

    pub fn as_constant(&self, id: Id) -> Option<i32> {
        match self.get(id) {
            Expression::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// An expression as an unknown part, if it has one, plus a constant.
    pub fn as_sum(&self, id: Id) -> (Option<Id>, i32) {
        match self.get(id) {
            Expression::Constant(value) => (None, value),
            Expression::Binary(BinaryOp::Add, base, offset)
                if let Some(offset) = self.as_constant(offset) =>
            {
                (Some(base), offset)
            }
            _ => (Some(id), 0),
        }
    }

    /// Whether the value is certainly 0 or 1.
    pub fn is_boolean(&self, id: Id) -> bool {
        let is_comparison = |id| matches!(self.get(id), Expression::Compare(..));
        match self.get(id) {
            Expression::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, left, right) => {
                is_comparison(left) && is_comparison(right)
            }
            _ => is_comparison(id),
        }
    }

    pub fn constant(&mut self, value: i32) -> Id {
        self.intern(Expression::Constant(value))
    }

    pub fn opaque(&mut self, value: ir::Value) -> Id {
        self.intern(Expression::Opaque(value))
    }

    pub fn convert(&mut self, conversion: Conversion, id: Id) -> Id {
        self.intern(Expression::Convert(conversion, id))
    }

    pub fn add_constant(&mut self, id: Id, addend: i32) -> Id {
        let (base, offset) = self.as_sum(id);
        let total = offset.wrapping_add(addend);
        let constant = self.constant(total);
        match base {
            None => constant,
            Some(base) if total == 0 => base,
            Some(base) => self.intern(Expression::Binary(BinaryOp::Add, base, constant)),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Id, right: Id) -> Id {
        use BinaryOp::*;
        match (op, self.as_constant(left), self.as_constant(right)) {
            (_, Some(left), Some(right)) if let Some(value) = fold(op, left, right) => {
                self.constant(value)
            }
            (Add | Multiply | And | Or | Xor, Some(_), None) => self.binary(op, right, left),
            (Add, _, Some(addend)) => self.add_constant(left, addend),
            (Subtract, _, Some(subtrahend)) => self.add_constant(left, subtrahend.wrapping_neg()),
            (Or | Xor, _, Some(0)) => left,
            (And | Or, ..) if left == right => left,
            (Subtract | Xor, ..) if left == right => self.constant(0),
            _ => match self.cancelled_or_merged(op, left, right) {
                Some(simpler) => simpler,
                None => self.intern(Expression::Binary(op, left, right)),
            },
        }
    }

    /// The two rules that turn a test of flags back into the comparison that set them.
    fn cancelled_or_merged(&mut self, op: BinaryOp, left: Id, right: Id) -> Option<Id> {
        use Expression::{Binary, Compare};
        match (op, self.get(left), self.get(right)) {
            // (x ^ y) ^ y is x.
            (BinaryOp::Xor, Binary(BinaryOp::Xor, kept, cancelled), _) if cancelled == right => {
                Some(kept)
            }
            // a < b or a == b is a <= b.
            (
                BinaryOp::Or,
                Compare(comparison, order, a, b),
                Compare(Comparison::Equal, equality, c, d),
            ) if (a, b) == (c, d) && order != Order::Real && equality != Order::Real => {
                Some(self.compare(comparison.or(Comparison::Equal)?, order, a, b))
            }
            _ => None,
        }
    }

    pub fn compare(&mut self, comparison: Comparison, order: Order, left: Id, right: Id) -> Id {
        match (self.as_constant(left), self.as_constant(right), order) {
            (Some(left), Some(right), Order::Signed) => {
                self.constant(comparison.holds(left, right).into())
            }
            (Some(left), Some(right), Order::Unsigned) => {
                self.constant(comparison.holds(left as u32, right as u32).into())
            }
            (Some(_), None, _) => self.compare(comparison.mirrored(), order, right, left),
            (None, Some(bound), Order::Signed) if self.is_boolean(left) => {
                match (comparison.holds(0, bound), comparison.holds(1, bound)) {
                    (false, true) => left,
                    (true, false) => self.not(left),
                    (always, _) => self.constant(always.into()),
                }
            }
            _ => self.intern(Expression::Compare(comparison, order, left, right)),
        }
    }

    /// 1 if the value is 0, else 0.
    pub fn not(&mut self, id: Id) -> Id {
        let zero = self.constant(0);
        match self.get(id) {
            Expression::Constant(value) => self.constant((value == 0).into()),
            // With a NaN, neither `a < b` nor `a >= b` holds.
            Expression::Compare(comparison, order, left, right) if order != Order::Real => {
                self.compare(comparison.negated(), order, left, right)
            }
            _ => self.intern(Expression::Compare(
                Comparison::Equal,
                Order::Signed,
                id,
                zero,
            )),
        }
    }

    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match self.as_constant(condition) {
            Some(0) => otherwise,
            Some(_) => then,
            None => self.intern(Expression::Select(condition, then, otherwise)),
        }
    }

    fn intern(&mut self, expression: Expression) -> Id {
        if let Some(&id) = self.ids.get(&expression) {
            return id;
        }
        let id = Id(self.all.len() as u32);
        self.all.push(expression);
        self.ids.insert(expression, id);
        id
    }
}

/// Folds the operations that make addresses and conditions. Cranelift folds the others.
fn fold(op: BinaryOp, left: i32, right: i32) -> Option<i32> {
    match op {
        BinaryOp::Multiply => Some(left.wrapping_mul(right)),
        BinaryOp::And => Some(left & right),
        BinaryOp::Or => Some(left | right),
        BinaryOp::Xor => Some(left ^ right),
        BinaryOp::ShiftLeft => Some(left.wrapping_shl(right as u32)),
        BinaryOp::RotateRight => Some(left.rotate_right(right as u32)),
        _ => None,
    }
}
