//! MACE's instructions as micro-ops. This file mirrors `step` and `alu`, and property tests hold it
//! to them.
//!
//! Every flag is described for every instruction. The JIT computes only those that something reads.

use super::instructions::option::{CARRY, INDIRECT_B, INDIRECT_D, UNSIGNED};
use super::{Form, Instruction, Mace, Opcode, REGISTER_COUNT, Version, acse_1_1};
use crate::machine::Comparison::{Equal, Greater, Less, NotEqual};
use crate::machine::micro::BinaryOp::{self, *};
use crate::machine::micro::{Field, Flow, Liftable, Lifter, Slot, Storage, Value};

const NEGATIVE: Slot = Slot(REGISTER_COUNT as u32);
const ZERO: Slot = Slot(NEGATIVE.0 + 1);
const OVERFLOW: Slot = Slot(NEGATIVE.0 + 2);
const CARRY_FLAG: Slot = Slot(NEGATIVE.0 + 3);
pub const CLEAR: Value = Value::Constant(0);

/// The result of an operation, with the two flags that cannot be told from the result alone.
pub struct Computed {
    pub value: Value,
    pub overflow: Value,
    pub carry: Value,
}

impl Computed {
    /// With neither overflow nor carry.
    pub fn plain(value: Value) -> Self {
        Self {
            value,
            overflow: CLEAR,
            carry: CLEAR,
        }
    }

    pub fn with_overflow(value: Value, overflow: Value) -> Self {
        Self {
            value,
            overflow,
            carry: CLEAR,
        }
    }

    pub fn with_carry(value: Value, carry: Value) -> Self {
        Self {
            value,
            overflow: CLEAR,
            carry,
        }
    }

    /// Sets all four flags, and gives the result.
    pub fn set_flags(self, ops: &mut Lifter) -> Value {
        let negative = ops.compare(Less, self.value, 0);
        let zero = ops.is_zero(self.value);
        ops.set(NEGATIVE, negative);
        ops.set(ZERO, zero);
        ops.set(OVERFLOW, self.overflow);
        ops.set(CARRY_FLAG, self.carry);
        self.value
    }
}

impl Liftable for Mace {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        let Some(instruction) = self.fetch(pc) else {
            return Flow::Interpret;
        };
        ops.fetched_from = Some(pc..pc + 1);
        let opcode = instruction.opcode();
        if self.version.lacks(opcode) {
            return Flow::Interpret;
        }
        match opcode.form() {
            // Assembly language cannot set these bits, so they are too rare to be worth describing.
            Form::Ternary if instruction.has(CARRY | UNSIGNED) || opcode == Opcode::Spcl => {
                return Flow::Interpret;
            }
            Form::Ternary => lift_ternary(ops, instruction, self.version),
            Form::Binary => {
                let a = register(ops, instruction.a());
                let b = instruction.immediate().into();
                let value = compute_for(self.version, ops, opcode, a, b);
                set_register(ops, instruction.d(), value);
            }
            Form::Unary | Form::Bare => return self.lift_unary(ops, instruction, pc + 1),
            Form::Branch => return self.lift_branch(ops, instruction, pc),
        }
        Flow::Goto(pc + 1)
    }

    fn storage(&mut self) -> Storage<'_> {
        Storage {
            slots: &mut self.slots,
            flag_slots: NEGATIVE.0..CARRY_FLAG.0 + 1,
            memory: bytemuck::cast_slice_mut(&mut self.memory),
            address_unit: 4,
        }
    }
}

impl Mace {
    fn lift_unary(&self, ops: &mut Lifter, instruction: Instruction, next: u32) -> Flow {
        use Opcode::*;
        let d = instruction.d();
        let address = instruction.address();
        match instruction.opcode() {
            Nop => {}
            Mova => set_register(ops, d, address.into()),
            Load => {
                let value = ops.load(address, Field::WORD);
                set_register(ops, d, value);
            }
            Store => {
                let value = register(ops, d);
                ops.store(address, Field::WORD, value);
            }
            Jsr => return self.lift_call(ops, d, address as u32, next),
            Ret => return self.lift_return(ops, d),
            opcode @ (Seq | Sge | Sgt | Sle | Slt | Sne) => {
                let value = condition(ops, opcode);
                Computed::plain(value).set_flags(ops);
                set_register(ops, d, value);
            }
            Read | Write | Xpsw => return Flow::Delegate(next),
            _ => return Flow::Interpret,
        }
        Flow::Goto(next)
    }

    /// `JSR` pushes the return address on the stack that the register `pointer` points to.
    fn lift_call(&self, ops: &mut Lifter, pointer: u8, target: u32, next: u32) -> Flow {
        if target >= self.image_words {
            return Flow::Interpret;
        }
        let old_top = register(ops, pointer);
        let top = ops.binary(Subtract, old_top, 1);
        ops.store(top, Field::WORD, next as i32);
        set_register(ops, pointer, top);
        ops.landing = Some(next);
        Flow::Goto(target)
    }

    fn lift_return(&self, ops: &mut Lifter, pointer: u8) -> Flow {
        let old_top = register(ops, pointer);
        let target = ops.load(old_top, Field::WORD);
        let is_in_program = ops.below(target, self.image_words as i32);
        ops.require(is_in_program);
        let top = ops.binary(Add, old_top, 1);
        set_register(ops, pointer, top);
        Flow::Computed(target)
    }

    fn lift_branch(&self, ops: &mut Lifter, instruction: Instruction, pc: u32) -> Flow {
        let taken = pc.wrapping_add_signed(instruction.address());
        match instruction.opcode() {
            Opcode::Bf => Flow::Goto(pc + 1),
            _ if taken >= self.image_words => Flow::Interpret,
            Opcode::Bt => Flow::Goto(taken),
            opcode => Flow::Branch {
                condition: condition(ops, opcode),
                taken,
                otherwise: pc + 1,
            },
        }
    }
}

fn lift_ternary(ops: &mut Lifter, instruction: Instruction, version: Version) {
    let a = register(ops, instruction.a());
    let mut b = register(ops, instruction.b());
    if instruction.has(INDIRECT_B) {
        b = ops.load(b, Field::WORD);
    }
    let value = compute_for(version, ops, instruction.opcode(), a, b);
    if instruction.has(INDIRECT_D) {
        let address = register(ops, instruction.d());
        ops.store(address, Field::WORD, value);
    } else {
        set_register(ops, instruction.d(), value);
    }
}

fn compute_for(version: Version, ops: &mut Lifter, opcode: Opcode, a: Value, b: Value) -> Value {
    match version {
        Version::Acse1_1 => acse_1_1::lift::compute(ops, opcode, a, b),
        Version::Acse1_2 => compute(ops, opcode, a, b),
    }
}

/// Sets the flags of a ternary or binary instruction, and gives its result.
pub fn compute(ops: &mut Lifter, opcode: Opcode, a: Value, b: Value) -> Value {
    use Opcode::*;
    let computed = match opcode {
        Add | Addi => add(ops, a, b),
        Sub | Subi => return subtract(ops, a, b),
        Neg => return subtract(ops, CLEAR, b),
        Andl | Andli => logical(ops, And, a, b),
        Orl | Orli => logical(ops, Or, a, b),
        Eorl | Eorli => logical(ops, Xor, a, b),
        Notl => Computed::plain(ops.is_zero(a)),
        Andb | Andbi => Computed::plain(ops.binary(And, a, b)),
        Orb | Orbi => Computed::plain(ops.binary(Or, a, b)),
        Eorb | Eorbi => Computed::plain(ops.binary(Xor, a, b)),
        Notb => Computed::plain(ops.binary(Xor, a, -1)),
        Mul | Muli => multiply(ops, a, b),
        Div | Divi => Computed::plain(ops.binary(Divide, a, b)),
        Shl | Shli => shift(ops, ShiftLeft, a, b),
        Shr | Shri => shift(ops, ShiftRight, a, b),
        Rotl | Rotli => rotate(ops, RotateLeft, a, b),
        _ => rotate(ops, RotateRight, a, b),
    };
    computed.set_flags(ops)
}

pub fn add(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    let sum = ops.binary(Add, a, b);
    // Without overflow, the sum is less than a exactly when b is negative.
    let fell = ops.compare(Less, sum, a);
    let should_fall = ops.compare(Less, b, 0);
    Computed {
        value: sum,
        overflow: ops.binary(Xor, fell, should_fall),
        carry: ops.below(sum, a),
    }
}

/// The flags are put in terms of a and b, so that a branch on them becomes one comparison of the
/// two.
fn subtract(ops: &mut Lifter, a: Value, b: Value) -> Value {
    let difference = ops.binary(Subtract, a, b);
    let negative = ops.compare(Less, difference, 0);
    let less = ops.compare(Less, a, b);
    let zero = ops.compare(Equal, a, b);
    // Without overflow, the difference is negative exactly when a is less than b.
    let overflow = ops.binary(Xor, less, negative);
    let borrow = ops.below(a, b);

    ops.set(NEGATIVE, negative);
    ops.set(ZERO, zero);
    ops.set(OVERFLOW, overflow);
    ops.set(CARRY_FLAG, borrow);
    difference
}

fn multiply(ops: &mut Lifter, a: Value, b: Value) -> Computed {
    let low = ops.binary(Multiply, a, b);
    let high = ops.binary(MultiplyHigh, a, b);
    // The product fits if its high half only repeats the sign of its low half.
    let sign = ops.binary(ShiftRight, low, 31);
    Computed::with_overflow(low, ops.compare(NotEqual, high, sign))
}

fn logical(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> Computed {
    let a_is_true = ops.compare(NotEqual, a, 0);
    let b_is_true = ops.compare(NotEqual, b, 0);
    Computed::plain(ops.binary(op, a_is_true, b_is_true))
}

/// A micro-op looks at five bits of its amount. On MACE an amount over 31 shifts every bit out, and
/// one under 1 does nothing.
fn shift(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> Computed {
    let moves = ops.compare(Greater, b, 0);
    let is_far = ops.compare(Greater, b, 31);
    let emptied = if op == ShiftLeft {
        CLEAR
    } else {
        ops.binary(ShiftRight, a, 31)
    };
    let near = ops.binary(op, a, b);
    let moved = ops.select(is_far, emptied, near);

    // The carry is the last bit to be dropped. After a shift by b - 1, it is at the end.
    let one_less = ops.binary(Subtract, b, 1);
    let is_beyond = ops.compare(Greater, b, 32);
    let almost = ops.binary(op, a, one_less);
    let almost = ops.select(is_beyond, emptied, almost);
    let last_out = if op == ShiftLeft {
        highest_bit(ops, almost)
    } else {
        lowest_bit(ops, almost)
    };

    let value = ops.select(moves, moved, a);
    let carry = ops.select(moves, last_out, 0);
    Computed::with_carry(value, carry)
}

/// The carry is the last bit to go round, if any does.
fn rotate(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> Computed {
    let value = ops.binary(op, a, b);
    let amount = ops.binary(And, b, 31);
    let last_round = if op == RotateRight {
        highest_bit(ops, value)
    } else {
        lowest_bit(ops, value)
    };
    Computed::with_carry(value, ops.select(amount, last_round, 0))
}

fn highest_bit(ops: &mut Lifter, value: Value) -> Value {
    ops.binary(ShiftRightUnsigned, value, 31)
}

fn lowest_bit(ops: &mut Lifter, value: Value) -> Value {
    ops.binary(And, value, 1)
}

/// 1 if the flags satisfy a conditional branch, or one of `SEQ` to `SNE`.
fn condition(ops: &mut Lifter, opcode: Opcode) -> Value {
    use Opcode::*;
    // Conditions come in pairs, of which the second is the opposite of the first.
    let first_holds = match opcode {
        Beq | Bne | Seq | Sne => ops.get(ZERO),
        Bcs | Bcc => ops.get(CARRY_FLAG),
        Bvs | Bvc => ops.get(OVERFLOW),
        Bmi | Bpl => ops.get(NEGATIVE),
        Bls | Bhi => {
            let was_lower = ops.get(CARRY_FLAG);
            or_equal(ops, was_lower)
        }
        Ble | Bgt | Sle | Sgt => {
            let was_less = was_less(ops);
            or_equal(ops, was_less)
        }
        // These are BLT and BGE, and SLT and SGE.
        _ => was_less(ops),
    };
    match opcode {
        Bne | Sne | Bcc | Bvc | Bpl | Bhi | Bgt | Sgt | Bge | Sge => ops.is_zero(first_holds),
        _ => first_holds,
    }
}

/// After a subtraction: its result was negative, or would have been but for an overflow.
fn was_less(ops: &mut Lifter) -> Value {
    let overflow = ops.get(OVERFLOW);
    let negative = ops.get(NEGATIVE);
    ops.binary(Xor, overflow, negative)
}

fn or_equal(ops: &mut Lifter, holds: Value) -> Value {
    let zero = ops.get(ZERO);
    ops.binary(Or, holds, zero)
}

/// `R0` is always 0.
fn register(ops: &mut Lifter, number: u8) -> Value {
    if number == 0 {
        CLEAR
    } else {
        ops.get(Slot(number.into()))
    }
}

fn set_register(ops: &mut Lifter, number: u8, value: Value) {
    if number != 0 {
        ops.set(Slot(number.into()), value);
    }
}
