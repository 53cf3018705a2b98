//! Jouette's instructions as micro-ops. This file mirrors `step`, and property tests hold it to that.

use super::{Instruction, Jouette, Kind, Opcode};
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};

impl Liftable for Jouette {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        use Opcode::*;
        let Some(instruction @ Instruction { opcode, operands }) = self.instruction_at(pc) else {
            return Flow::Interpret;
        };
        let count = self.image.code.len() as i32;
        match opcode {
            Rd | Rdr | Wr | Wrr | Wrs => return Flow::Delegate(pc + 1),
            Halt => return Flow::Interpret,
            _ if opcode != Iaddr
                && instruction
                    .typed_operands()
                    .any(|operand| operand == (Kind::Label, count)) =>
            {
                return Flow::Interpret;
            }
            _ => {}
        }
        let [first, second, third] = std::array::from_fn(|index| match opcode.form().get(index) {
            Some(Kind::IntegerSource | Kind::RealSource | Kind::AnySource) => {
                ops.get(Slot(operands[index] as u32))
            }
            _ => operands[index].into(),
        });
        let result = match opcode {
            Add | Addi => ops.binary(BinaryOp::Add, second, third),
            Sub | Subi => ops.binary(BinaryOp::Subtract, second, third),
            Mul | Muli => ops.binary(BinaryOp::Multiply, second, third),
            Div | Divi => ops.binary(BinaryOp::Divide, second, third),
            Xor | Xori => ops.binary(BinaryOp::Xor, second, third),
            _ if let Some(op) = opcode.real_op() => ops.binary(BinaryOp::Real(op), second, third),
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
                return Flow::Goto(pc + 1);
            }
            Jmp => return Flow::Goto(operands[0] as u32),
            Jump => {
                let is_in_program = ops.below(first, count);
                ops.require(is_in_program);
                return Flow::Computed(first);
            }
            _ if let Some(comparison) = opcode.comparison() => {
                let is_real = opcode.form()[0] == Kind::RealSource;
                let condition = if is_real {
                    ops.compare_reals(comparison, first, 0)
                } else {
                    ops.compare(comparison, first, 0)
                };
                return Flow::Branch {
                    condition,
                    taken: operands[1] as u32,
                    otherwise: pc + 1,
                };
            }
            _ => return Flow::Goto(pc + 1),
        };
        ops.set(Slot(operands[0] as u32), result);
        Flow::Goto(pc + 1)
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

/// Rotating, where one might shift, sends an address that is no multiple of 4 far out of range. So one check does for both.
fn word_index(ops: &mut Lifter, base: Value, offset: Value) -> Value {
    let address = ops.binary(BinaryOp::Add, base, offset);
    ops.binary(BinaryOp::RotateRight, address, 2)
}
