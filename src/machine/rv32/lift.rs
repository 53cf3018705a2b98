//! RV32IM's instructions as micro-ops. This file mirrors `step`, and property tests hold it to that.

use super::memory::{Area, STACK_END};
use super::{Format, Instruction, Opcode, Register, Rv32, STACK_FLOOR, STRAYED};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};

/// An access to any further segment is left to `step`.
const MOST_SEGMENTS_TRIED: usize = 3;

impl Liftable for Rv32 {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        // Code on the stack moves when that grows.
        let Some(place) = self
            .memory
            .locate(pc, 4)
            .map(|place| place as u32)
            .filter(|&place| place < self.memory.stack.start)
        else {
            return Flow::Interpret;
        };
        ops.fetched_from = Some(place..place + 4);
        let Some(
            instruction @ Instruction {
                opcode,
                rd,
                rs1,
                rs2,
                immediate,
            },
        ) = self.instruction_at(pc)
        else {
            return Flow::Interpret;
        };
        let mut get = |register: Register| {
            if register == Register::ZERO {
                0.into()
            } else {
                ops.get(Slot(register.number()))
            }
        };
        let (first, second, next) = (get(rs1), get(rs2), pc.wrapping_add(4));
        let mut flow = Flow::Goto(next);
        let result = match opcode.format() {
            Format::Registers => compute(ops, opcode, first, second),
            Format::Immediate | Format::Shift => compute(ops, opcode, first, immediate.into()),
            Format::Upper if opcode == Opcode::Lui => immediate.into(),
            Format::Upper => immediate.wrapping_add_unsigned(pc).into(),
            Format::Load => {
                let (place, field) = self.lift_access(ops, instruction, first);
                let (bits, unused_bits) =
                    (ops.load(place, field), 32 - 8 * i32::from(field.length));
                if matches!(opcode, Opcode::Lb | Opcode::Lh) {
                    let at_top = ops.binary(BinaryOp::ShiftLeft, bits, unused_bits);
                    ops.binary(BinaryOp::ShiftRight, at_top, unused_bits)
                } else {
                    bits
                }
            }
            Format::Store => {
                let (place, field) = self.lift_access(ops, instruction, first);
                ops.store(place, field, second);
                return flow;
            }
            Format::Branch => {
                let condition = match opcode.comparison() {
                    (comparison, false) => ops.compare(comparison, first, second),
                    (comparison, true) => ops.compare_unsigned(comparison, first, second),
                };
                return Flow::Branch {
                    condition,
                    taken: pc.wrapping_add_signed(immediate),
                    otherwise: next,
                };
            }
            Format::Jump | Format::Indirect => {
                flow = self.lift_jump(ops, instruction, pc, first);
                ops.landing = (rd != Register::ZERO).then_some(next);
                (next as i32).into()
            }
            Format::System if opcode == Opcode::Ecall => return Flow::Delegate(next),
            Format::System => return flow,
        };
        if rd != Register::ZERO {
            ops.set(Slot(rd.number()), result);
        }
        flow
    }

    fn storage(&mut self) -> Storage<'_> {
        Storage {
            slots: &mut self.slots,
            flag_slots: 0..0,
            memory: &mut self.memory.bytes,
            address_unit: 1,
        }
    }
}

impl Rv32 {
    /// A `jalr` after an `auipc` is a jump to a far label, so its target is as good as known.
    fn lift_jump(&self, ops: &mut Lifter, jump: Instruction, pc: u32, base: Value) -> Flow {
        if jump.opcode == Opcode::Jal {
            return Flow::Goto(pc.wrapping_add_signed(jump.immediate));
        }
        let sum = ops.binary(BinaryOp::Add, base, jump.immediate);
        let (target, before) = (ops.binary(BinaryOp::And, sum, !1), pc.wrapping_sub(4));
        match self.instruction_at(before) {
            Some(Instruction {
                opcode: Opcode::Auipc,
                rd,
                immediate,
                ..
            }) if rd == jump.rs1 => {
                let likely = before
                    .wrapping_add_signed(immediate)
                    .wrapping_add_signed(jump.immediate)
                    & !1;
                let is_right = ops.compare(Comparison::Equal, target, likely as i32);
                ops.require(is_right);
                Flow::Goto(likely)
            }
            _ => Flow::Computed(target),
        }
    }

    /// The place in memory of a load or a store. Most programs reach the stack only through `sp`, and otherwise only
    /// their variables, which takes a single check. Once a program has strayed from that, every area is tried.
    fn lift_access(
        &self,
        ops: &mut Lifter,
        instruction: Instruction,
        base: Value,
    ) -> (Value, Field) {
        let field = Field::new(0, instruction.opcode.width() as u8);
        let address = ops.binary(BinaryOp::Add, base, instruction.immediate);
        let place_in = |ops: &mut Lifter, area: Area| {
            ops.binary(
                BinaryOp::Add,
                address,
                area.start.wrapping_sub(area.address) as i32,
            )
        };
        // The JIT compiles the code again if this changes.
        ops.get(Slot(STRAYED as u32));
        let has_strayed = self.slots[STRAYED] != 0;
        if !has_strayed && instruction.rs1 != Register::SP {
            let main = self.memory.main;
            return (
                place_in(ops, main),
                field.within(main.start..main.start + main.length),
            );
        }
        let floor = ops.get(Slot(STACK_FLOOR as u32));
        let is_in_stack = lies_between(
            ops,
            address,
            floor,
            (STACK_END - u32::from(field.length)) as i32,
        );
        let in_stack = place_in(ops, self.memory.stack);
        if !has_strayed {
            ops.require(is_in_stack);
            return (in_stack, field);
        }
        let mut place = ops.select(is_in_stack, in_stack, -1);
        for &area in self
            .memory
            .segments
            .iter()
            .rev()
            .take(MOST_SEGMENTS_TRIED)
            .filter(|area| area.length >= 4)
        {
            let last = area.address + (area.length - u32::from(field.length));
            let (is_in_area, in_area) = (
                lies_between(ops, address, (area.address as i32).into(), last as i32),
                place_in(ops, area),
            );
            place = ops.select(is_in_area, in_area, place);
        }
        (place, field)
    }
}

fn lies_between(ops: &mut Lifter, address: Value, first: Value, last: i32) -> Value {
    let (offset, most) = (
        ops.binary(BinaryOp::Subtract, address, first),
        ops.binary(BinaryOp::Subtract, last, first),
    );
    ops.compare_unsigned(Comparison::LessOrEqual, offset, most)
}

fn compute(ops: &mut Lifter, opcode: Opcode, left: Value, right: Value) -> Value {
    use Opcode::*;
    let op = match opcode {
        Add | Addi => BinaryOp::Add,
        Sub => BinaryOp::Subtract,
        And | Andi => BinaryOp::And,
        Or | Ori => BinaryOp::Or,
        Xor | Xori => BinaryOp::Xor,
        Sll | Slli => BinaryOp::ShiftLeft,
        Srl | Srli => BinaryOp::ShiftRightUnsigned,
        Sra | Srai => BinaryOp::ShiftRight,
        Slt | Slti => return ops.compare(Comparison::Less, left, right),
        Sltu | Sltiu => return ops.below(left, right),
        Mul => BinaryOp::Multiply,
        Mulh => BinaryOp::MultiplyHigh,
        Mulhu => BinaryOp::MultiplyHighUnsigned,
        // Read as unsigned, a negative `left` is 2^32 too large, which adds `right` to the high half.
        Mulhsu => {
            let sign = ops.binary(BinaryOp::ShiftRight, left, 31);
            let (high, excess) = (
                compute(ops, Mulhu, left, right),
                ops.binary(BinaryOp::And, sign, right),
            );
            return ops.binary(BinaryOp::Subtract, high, excess);
        }
        Div => BinaryOp::Divide,
        Rem => BinaryOp::Remainder,
        Divu => BinaryOp::DivideUnsigned,
        Remu => BinaryOp::RemainderUnsigned,
        _ => unreachable!("{opcode:?} is not arithmetic"),
    };
    ops.binary(op, left, right)
}
