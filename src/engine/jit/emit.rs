//! Writes the Cranelift instructions that compute an expression.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;

use super::expression::{Expression, Expressions, Id};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Conversion, Order};
use crate::machine::real::RealOp;

/// The expressions that have been computed on the way to some point in the code.
pub type Emitted = FxHashMap<Id, Value>;

pub struct Emitter<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub expressions: &'a Expressions,
    pub emitted: &'a mut Emitted,
}

impl Emitter<'_, '_> {
    pub fn integer(&mut self, id: Id) -> Value {
        self.typed(id, I32)
    }

    /// The bits of an expression in a host register of the given type, `I32` or `F32`.
    pub fn typed(&mut self, id: Id, wanted: Type) -> Value {
        if wanted == F32
            && let Some(bits) = self.expressions.as_constant(id)
        {
            return self.builder.ins().f32const(f32::from_bits(bits as u32));
        }
        let value = self.bits(id);
        if self.builder.func.dfg.value_type(value) == wanted {
            value
        } else {
            self.builder
                .ins()
                .bitcast(wanted, MemFlagsData::new(), value)
        }
    }

    /// The bits of an expression, in whichever type of register they are computed.
    pub fn bits(&mut self, id: Id) -> Value {
        if let Some(&value) = self.emitted.get(&id) {
            return value;
        }
        let value = match self.expressions.get(id) {
            Expression::Opaque(value) => return value,
            // Making a constant again is cheaper than keeping it in a register.
            Expression::Constant(value) => {
                return self.builder.ins().iconst(I32, i64::from(value as u32));
            }
            Expression::Convert(Conversion::IntegerToReal, operand) => {
                let operand = self.integer(operand);
                self.builder.ins().fcvt_from_sint(F32, operand)
            }
            Expression::Convert(Conversion::RealToInteger, operand) => {
                let operand = self.typed(operand, F32);
                self.builder.ins().fcvt_to_sint_sat(I32, operand)
            }
            Expression::Binary(op, left, right) => {
                let operands = if matches!(op, BinaryOp::Real(_)) {
                    F32
                } else {
                    I32
                };
                let left = self.typed(left, operands);
                let right = self.typed(right, operands);
                self.binary(op, left, right)
            }
            Expression::Compare(..) => {
                let holds = self.condition(id);
                self.builder.ins().uextend(I32, holds)
            }
            Expression::Select(condition, then, otherwise) => {
                let condition = self.condition(condition);
                let then = self.integer(then);
                let otherwise = self.integer(otherwise);
                self.builder.ins().select(condition, then, otherwise)
            }
        };
        self.emitted.insert(id, value);
        value
    }

    /// A value of any width that is 0 exactly when the expression is.
    pub fn condition(&mut self, id: Id) -> Value {
        match self.expressions.get(id) {
            Expression::Compare(comparison, Order::Real, left, right) => {
                // `x == x` holds for all but a NaN, and the host has a quicker test for that.
                let code = if left == right && comparison == Comparison::Equal {
                    FloatCC::Ordered
                } else {
                    real_condition(comparison)
                };
                let left = self.typed(left, F32);
                let right = self.typed(right, F32);
                self.builder.ins().fcmp(code, left, right)
            }
            Expression::Compare(comparison, order, left, right) => {
                let mut code = integer_condition(comparison);
                if order == Order::Unsigned {
                    code = code.unsigned();
                }
                let left = self.integer(left);
                let right = self.integer(right);
                self.builder.ins().icmp(code, left, right)
            }
            _ => self.integer(id),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let builder = &mut *self.builder;
        match op {
            BinaryOp::Add => builder.ins().iadd(left, right),
            BinaryOp::Subtract => builder.ins().isub(left, right),
            BinaryOp::Multiply => builder.ins().imul(left, right),
            BinaryOp::MultiplyHigh => builder.ins().smulhi(left, right),
            BinaryOp::Divide => builder.ins().sdiv(left, right),
            BinaryOp::Remainder => builder.ins().srem(left, right),
            BinaryOp::MultiplyHighUnsigned => builder.ins().umulhi(left, right),
            BinaryOp::DivideUnsigned => builder.ins().udiv(left, right),
            BinaryOp::RemainderUnsigned => builder.ins().urem(left, right),
            BinaryOp::And => builder.ins().band(left, right),
            BinaryOp::Or => builder.ins().bor(left, right),
            BinaryOp::Xor => builder.ins().bxor(left, right),
            BinaryOp::ShiftLeft => builder.ins().ishl(left, right),
            BinaryOp::ShiftRight => builder.ins().sshr(left, right),
            BinaryOp::ShiftRightUnsigned => builder.ins().ushr(left, right),
            BinaryOp::RotateLeft => builder.ins().rotl(left, right),
            BinaryOp::RotateRight => builder.ins().rotr(left, right),
            BinaryOp::Real(RealOp::Add) => builder.ins().fadd(left, right),
            BinaryOp::Real(RealOp::Subtract) => builder.ins().fsub(left, right),
            BinaryOp::Real(RealOp::Multiply) => builder.ins().fmul(left, right),
            BinaryOp::Real(RealOp::Divide) => builder.ins().fdiv(left, right),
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

fn real_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Less => FloatCC::LessThan,
        Comparison::Equal => FloatCC::Equal,
        Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
        Comparison::Greater => FloatCC::GreaterThan,
        Comparison::NotEqual => FloatCC::NotEqual,
        Comparison::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
    }
}
