//! Writes the Cranelift instructions that compute an expression.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;

use super::expression::{Expression, Expressions, Id};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Order};

/// The expressions that have been computed on the way to some point in the code.
pub type Emitted = FxHashMap<Id, Value>;

pub struct Emitter<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub expressions: &'a Expressions,
    pub emitted: &'a mut Emitted,
}

impl Emitter<'_, '_> {
    pub fn integer(&mut self, id: Id) -> Value {
        if let Some(&value) = self.emitted.get(&id) {
            return value;
        }
        let value = match self.expressions.get(id) {
            Expression::Opaque(value) => return value,
            // Making a constant again is cheaper than keeping it in a register.
            Expression::Constant(value) => return self.builder.ins().iconst(I32, i64::from(value as u32)),
            Expression::Binary(op, left, right) => {
                let (left, right) = (self.integer(left), self.integer(right));
                self.binary(op, left, right)
            }
            Expression::Compare(..) => {
                let holds = self.condition(id);
                self.builder.ins().uextend(I32, holds)
            }
            Expression::Select(condition, then, otherwise) => {
                let (condition, then, otherwise) =
                    (self.condition(condition), self.integer(then), self.integer(otherwise));
                self.builder.ins().select(condition, then, otherwise)
            }
        };
        self.emitted.insert(id, value);
        value
    }

    /// A value of any width that is 0 exactly when the expression is.
    pub fn condition(&mut self, id: Id) -> Value {
        let Expression::Compare(comparison, order, left, right) = self.expressions.get(id) else {
            return self.integer(id);
        };
        let (left, right) = (self.integer(left), self.integer(right));
        let code = integer_condition(comparison);
        self.builder.ins().icmp(if order == Order::Signed { code } else { code.unsigned() }, left, right)
    }

    fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let builder = &mut *self.builder;
        match op {
            BinaryOp::Add => builder.ins().iadd(left, right),
            BinaryOp::Subtract => builder.ins().isub(left, right),
            BinaryOp::Multiply => builder.ins().imul(left, right),
            BinaryOp::MultiplyHigh => builder.ins().smulhi(left, right),
            BinaryOp::Divide => builder.ins().sdiv(left, right),
            BinaryOp::And => builder.ins().band(left, right),
            BinaryOp::Or => builder.ins().bor(left, right),
            BinaryOp::Xor => builder.ins().bxor(left, right),
            BinaryOp::ShiftLeft => builder.ins().ishl(left, right),
            BinaryOp::ShiftRight => builder.ins().sshr(left, right),
            BinaryOp::ShiftRightUnsigned => builder.ins().ushr(left, right),
            BinaryOp::RotateLeft => builder.ins().rotl(left, right),
            BinaryOp::RotateRight => builder.ins().rotr(left, right),
        }
    }

    /// The host address of the `index`th unit of `unit` bytes from `start`.
    pub fn element(&mut self, start: Value, index: Id, unit: u32) -> Value {
        let index = self.integer(index);
        let index = self.builder.ins().uextend(I64, index);
        let shift = self.builder.ins().iconst(I64, i64::from(unit.ilog2()));
        let offset = self.builder.ins().ishl(index, shift);
        self.builder.ins().iadd(start, offset)
    }
}

fn integer_condition(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::Equal => IntCC::Equal,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}
