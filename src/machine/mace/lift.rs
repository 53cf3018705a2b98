//! MACE's instructions as micro-ops. This file mirrors `step` and `alu`, and property tests hold it to them.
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

impl Liftable for Mace {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        let Some(instruction) = self.fetch(pc) else {
            return Flow::Interpret;
        };
        ops.fetched_from = Some(pc..pc + 1);
        let opcode = instruction.opcode();
        match opcode.form() {
            _ if self.version.lacks(opcode) => return Flow::Interpret,
            // Assembly language cannot set these bits, so they are too rare to be worth describing.
            Form::Ternary if instruction.has(CARRY | UNSIGNED) || opcode == Opcode::Spcl => {
                return Flow::Interpret;
            }
            Form::Ternary => lift_ternary(ops, instruction, self.version),
            Form::Binary => {
                let a = register(ops, instruction.a());
                let value =
                    compute_for(self.version, ops, opcode, a, instruction.immediate().into());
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
        let (d, address) = (instruction.d(), instruction.address());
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
            Jsr if (address as u32) < self.image_words => {
                let old_top = register(ops, d);
                let top = ops.binary(Subtract, old_top, 1);
                ops.store(top, Field::WORD, next as i32);
                set_register(ops, d, top);
                ops.landing = Some(next);
                return Flow::Goto(address as u32);
            }
            Ret => {
                let old_top = register(ops, d);
                let target = ops.load(old_top, Field::WORD);
                let is_in_program = ops.below(target, self.image_words as i32);
                ops.require(is_in_program);
                let top = ops.binary(BinaryOp::Add, old_top, 1);
                set_register(ops, d, top);
                return Flow::Computed(target);
            }
            opcode @ (Seq | Sge | Sgt | Sle | Slt | Sne) => {
                let value = condition(ops, opcode);
                set_flags(ops, value, CLEAR, CLEAR);
                set_register(ops, d, value);
            }
            Read | Write | Xpsw => return Flow::Delegate(next),
            _ => return Flow::Interpret,
        }
        Flow::Goto(next)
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
    let (value, overflow, carry) = match opcode {
        Add | Addi => add(ops, a, b),
        Sub | Subi => return subtract(ops, a, b),
        Neg => return subtract(ops, CLEAR, b),
        Andl | Andli => (logical(ops, And, a, b), CLEAR, CLEAR),
        Orl | Orli => (logical(ops, Or, a, b), CLEAR, CLEAR),
        Eorl | Eorli => (logical(ops, Xor, a, b), CLEAR, CLEAR),
        Notl => (ops.is_zero(a), CLEAR, CLEAR),
        Andb | Andbi => (ops.binary(And, a, b), CLEAR, CLEAR),
        Orb | Orbi => (ops.binary(Or, a, b), CLEAR, CLEAR),
        Eorb | Eorbi => (ops.binary(Xor, a, b), CLEAR, CLEAR),
        Notb => (ops.binary(Xor, a, -1), CLEAR, CLEAR),
        Mul | Muli => {
            let (low, high) = (ops.binary(Multiply, a, b), ops.binary(MultiplyHigh, a, b));
            let sign = ops.binary(ShiftRight, low, 31);
            (low, ops.compare(NotEqual, high, sign), CLEAR)
        }
        Div | Divi => (ops.binary(Divide, a, b), CLEAR, CLEAR),
        Shl | Shli => shift(ops, ShiftLeft, a, b),
        Shr | Shri => shift(ops, ShiftRight, a, b),
        Rotl | Rotli => rotate(ops, RotateLeft, a, b),
        _ => rotate(ops, RotateRight, a, b),
    };
    set_flags(ops, value, overflow, carry);
    value
}

pub fn add(ops: &mut Lifter, a: Value, b: Value) -> (Value, Value, Value) {
    let sum = ops.binary(Add, a, b);
    // Without overflow, the sum is less than a exactly when b is negative.
    let (fell, should_fall) = (ops.compare(Less, sum, a), ops.compare(Less, b, 0));
    (sum, ops.binary(Xor, fell, should_fall), ops.below(sum, a))
}

/// The flags are put in terms of a and b, so that a branch on them becomes one comparison of the two.
fn subtract(ops: &mut Lifter, a: Value, b: Value) -> Value {
    let difference = ops.binary(Subtract, a, b);
    let (negative, less) = (ops.compare(Less, difference, 0), ops.compare(Less, a, b));
    let flags = [
        negative,
        ops.compare(Equal, a, b),
        ops.binary(Xor, less, negative),
        ops.below(a, b),
    ];
    for (slot, flag) in [NEGATIVE, ZERO, OVERFLOW, CARRY_FLAG]
        .into_iter()
        .zip(flags)
    {
        ops.set(slot, flag);
    }
    difference
}

fn logical(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> Value {
    let (a, b) = (ops.compare(NotEqual, a, 0), ops.compare(NotEqual, b, 0));
    ops.binary(op, a, b)
}

/// Shifts by b - 1 and then by 1, since the bit that the last step drops is the carry.
fn shift(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> (Value, Value, Value) {
    let (moves, is_far) = (ops.compare(Greater, b, 0), ops.compare(Greater, b, 31));
    let emptied = if op == ShiftLeft {
        CLEAR
    } else {
        ops.binary(ShiftRight, a, 31)
    };
    let near = ops.binary(op, a, b);
    let moved = ops.select(is_far, emptied, near);

    let (one_less, is_beyond) = (ops.binary(Subtract, b, 1), ops.compare(Greater, b, 32));
    let almost = ops.binary(op, a, one_less);
    let almost = ops.select(is_beyond, emptied, almost);
    let last_out = end_bit(ops, almost, op == ShiftLeft);
    (
        ops.select(moves, moved, a),
        CLEAR,
        ops.select(moves, last_out, 0),
    )
}

fn rotate(ops: &mut Lifter, op: BinaryOp, a: Value, b: Value) -> (Value, Value, Value) {
    let (value, amount) = (ops.binary(op, a, b), ops.binary(And, b, 31));
    let last_round = end_bit(ops, value, op == RotateRight);
    (value, CLEAR, ops.select(amount, last_round, 0))
}

fn end_bit(ops: &mut Lifter, value: Value, highest: bool) -> Value {
    if highest {
        ops.binary(ShiftRightUnsigned, value, 31)
    } else {
        ops.binary(And, value, 1)
    }
}

/// 1 if the flags satisfy a conditional branch, or one of `SEQ` to `SNE`.
fn condition(ops: &mut Lifter, opcode: Opcode) -> Value {
    use Opcode::*;
    let mut holds = match opcode {
        Beq | Seq | Bne | Sne => ops.get(ZERO),
        Bcs | Bcc | Bls | Bhi => ops.get(CARRY_FLAG),
        Bvs | Bvc => ops.get(OVERFLOW),
        Bmi | Bpl => ops.get(NEGATIVE),
        _ => {
            let (overflow, negative) = (ops.get(OVERFLOW), ops.get(NEGATIVE));
            ops.binary(Xor, overflow, negative)
        }
    };
    if matches!(opcode, Bls | Bhi | Ble | Sle | Bgt | Sgt) {
        let zero = ops.get(ZERO);
        holds = ops.binary(Or, holds, zero);
    }
    if matches!(
        opcode,
        Bne | Sne | Bcc | Bhi | Bvc | Bpl | Bge | Sge | Bgt | Sgt
    ) {
        ops.is_zero(holds)
    } else {
        holds
    }
}

pub fn set_flags(ops: &mut Lifter, value: Value, overflow: Value, carry: Value) {
    let (negative, zero) = (ops.compare(Less, value, 0), ops.is_zero(value));
    for (slot, flag) in [
        (NEGATIVE, negative),
        (ZERO, zero),
        (OVERFLOW, overflow),
        (CARRY_FLAG, carry),
    ] {
        ops.set(slot, flag);
    }
}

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
