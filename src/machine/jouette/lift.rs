//! Jouette's instructions as micro-ops. This file mirrors `step`, and property tests hold it to
//! that.

use super::{Instruction, Jouette, Kind, Opcode};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};

impl Liftable for Jouette {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        let Some(instruction) = self.instruction_at(pc) else {
            return Flow::Interpret;
        };
        let end = self.image.code.len() as i32;
        match instruction.opcode {
            Opcode::Rd | Opcode::Rdr | Opcode::Wr | Opcode::Wrr | Opcode::Wrs => {
                Flow::Delegate(pc + 1)
            }
            Opcode::Halt => Flow::Interpret,
            _ if may_jump_to(instruction, end) => Flow::Interpret,
            _ => lift_usual(ops, instruction, pc + 1, end),
        }
    }

    fn storage(&mut self) -> Storage<'_> {
        Storage {
            slots: &mut self.registers,
            flag_slots: 0..0,
            memory: &mut self.memory,
            address_unit: 4,
        }
    }
}

/// A label may follow the last instruction, and a jump to there is left to `step`.
fn may_jump_to(instruction: Instruction, address: i32) -> bool {
    let names_it = instruction
        .typed_operands()
        .any(|operand| operand == (Kind::Label, address));
    names_it && instruction.opcode != Opcode::Iaddr
}

/// `end` is the address after the last instruction.
fn lift_usual(ops: &mut Lifter, instruction: Instruction, next: u32, end: i32) -> Flow {
    use Opcode::*;
    let Instruction { opcode, operands } = instruction;
    let first = operand(ops, instruction, 0);
    let second = operand(ops, instruction, 1);
    let third = operand(ops, instruction, 2);

    let result = match opcode {
        _ if let Some(op) = binary_op(opcode) => ops.binary(op, second, third),
        Movir => second,
        Iaddr => {
            ops.landing = Some(operands[1] as u32);
            second
        }
        Itor => ops.integer_to_real(second),
        Rtoi => ops.real_to_integer(second),
        Load => {
            let index = word_index(ops, second, third);
            ops.load(index, Field::WORD)
        }
        Store => {
            let index = word_index(ops, second, third);
            ops.store(index, Field::WORD, first);
            return Flow::Goto(next);
        }
        Jmp => return Flow::Goto(operands[0] as u32),
        Jump => {
            let is_in_program = ops.below(first, end);
            ops.require(is_in_program);
            return Flow::Computed(first);
        }
        _ if let Some(comparison) = opcode.comparison() => {
            return lift_branch(ops, instruction, comparison, first, next);
        }
        _ => return Flow::Goto(next),
    };
    ops.set(Slot(operands[0] as u32), result);
    Flow::Goto(next)
}

/// What a register holds, if the instruction reads it. Any other operand is a constant.
fn operand(ops: &mut Lifter, instruction: Instruction, index: usize) -> Value {
    let number = instruction.operands[index];
    match instruction.opcode.form().get(index) {
        Some(Kind::IntegerSource | Kind::RealSource | Kind::AnySource) => {
            ops.get(Slot(number as u32))
        }
        _ => Value::Constant(number),
    }
}

fn binary_op(opcode: Opcode) -> Option<BinaryOp> {
    use Opcode::*;
    match opcode {
        Add | Addi => Some(BinaryOp::Add),
        Sub | Subi => Some(BinaryOp::Subtract),
        Mul | Muli => Some(BinaryOp::Multiply),
        Div | Divi => Some(BinaryOp::Divide),
        Xor | Xori => Some(BinaryOp::Xor),
        _ => opcode.real_op().map(BinaryOp::Real),
    }
}

/// A branch compares one register with zero.
fn lift_branch(
    ops: &mut Lifter,
    branch: Instruction,
    comparison: Comparison,
    tested: Value,
    next: u32,
) -> Flow {
    let condition = match branch.opcode.form()[0] {
        Kind::RealSource => ops.compare_reals(comparison, tested, 0),
        _ => ops.compare(comparison, tested, 0),
    };
    Flow::Branch {
        condition,
        taken: branch.operands[1] as u32,
        otherwise: next,
    }
}

/// Rotating, where one might shift, sends an address that is no multiple of 4 far out of range. So
/// one check does for both.
fn word_index(ops: &mut Lifter, base: Value, offset: Value) -> Value {
    let address = ops.binary(BinaryOp::Add, base, offset);
    ops.binary(BinaryOp::RotateRight, address, 2)
}
