//! RV32IM's instructions as micro-ops. This file mirrors `step`, and property tests hold it to
//! that.

use super::memory::{Area, STACK_END};
use super::{Format, Instruction, Opcode, Register, Rv32, STACK_FLOOR, STRAYED};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};

/// An access to any further segment is left to `step`.
const MOST_SEGMENTS_TRIED: usize = 3;

impl Liftable for Rv32 {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        let Some(place) = self.memory.locate(pc, 4) else {
            return Flow::Interpret;
        };
        let place = place as u32;
        // Code on the stack moves when that grows.
        if place >= self.memory.stack.start {
            return Flow::Interpret;
        }
        ops.fetched_from = Some(place..place + 4);
        match self.instruction_at(pc) {
            Some(instruction) => self.lift_instruction(ops, instruction, pc),
            None => Flow::Interpret,
        }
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
    fn lift_instruction(&self, ops: &mut Lifter, instruction: Instruction, pc: u32) -> Flow {
        let opcode = instruction.opcode;
        let immediate = instruction.immediate;
        let first = register(ops, instruction.rs1);
        let second = register(ops, instruction.rs2);
        let next = pc.wrapping_add(4);

        let result = match opcode.format() {
            Format::Registers => compute(ops, opcode, first, second),
            Format::Immediate | Format::Shift => compute(ops, opcode, first, immediate.into()),
            Format::Upper if opcode == Opcode::Lui => immediate.into(),
            Format::Upper => immediate.wrapping_add_unsigned(pc).into(),
            Format::Load => self.lift_load(ops, instruction, first),
            Format::Store => {
                let (place, field) = self.lift_access(ops, instruction, first);
                ops.store(place, field, second);
                return Flow::Goto(next);
            }
            Format::Branch => {
                return Flow::Branch {
                    condition: branch_condition(ops, opcode, first, second),
                    taken: pc.wrapping_add_signed(immediate),
                    otherwise: next,
                };
            }
            Format::Jump | Format::Indirect => {
                let flow = self.lift_jump(ops, instruction, pc, first);
                link(ops, instruction.rd, next);
                return flow;
            }
            Format::System if opcode == Opcode::Ecall => return Flow::Delegate(next),
            Format::System => return Flow::Goto(next),
        };
        set_register(ops, instruction.rd, result);
        Flow::Goto(next)
    }

    fn lift_load(&self, ops: &mut Lifter, load: Instruction, base: Value) -> Value {
        let (place, field) = self.lift_access(ops, load, base);
        let bits = ops.load(place, field);
        if !matches!(load.opcode, Opcode::Lb | Opcode::Lh) {
            return bits;
        }
        // A shift to the top of the word and back copies the sign.
        let unused_bits = 32 - 8 * i32::from(field.length);
        let at_top = ops.binary(BinaryOp::ShiftLeft, bits, unused_bits);
        ops.binary(BinaryOp::ShiftRight, at_top, unused_bits)
    }
    /// A `jalr` after an `auipc` is a jump to a far label, so its target is as good as known.
    fn lift_jump(&self, ops: &mut Lifter, jump: Instruction, pc: u32, base: Value) -> Flow {
        if jump.opcode == Opcode::Jal {
            return Flow::Goto(pc.wrapping_add_signed(jump.immediate));
        }
        let sum = ops.binary(BinaryOp::Add, base, jump.immediate);
        let target = ops.binary(BinaryOp::And, sum, !1);

        let before = pc.wrapping_sub(4);
        if let Some(previous) = self.instruction_at(before)
            && previous.opcode == Opcode::Auipc
            && previous.rd == jump.rs1
        {
            let likely_base = before.wrapping_add_signed(previous.immediate);
            let likely = likely_base.wrapping_add_signed(jump.immediate) & !1;
            // Something may have jumped straight to the `jalr`.
            let is_right = ops.compare(Comparison::Equal, target, likely as i32);
            ops.require(is_right);
            return Flow::Goto(likely);
        }
        Flow::Computed(target)
    }

    /// The place in memory of a load or a store. Most programs reach the stack only through `sp`,
    /// and otherwise only their variables, which takes a single check. Once a program has strayed
    /// from that, every area is tried.
    fn lift_access(
        &self,
        ops: &mut Lifter,
        instruction: Instruction,
        base: Value,
    ) -> (Value, Field) {
        let field = Field::new(0, instruction.opcode.width() as u8);
        let width = u32::from(field.length);
        let address = ops.binary(BinaryOp::Add, base, instruction.immediate);

        // The JIT compiles the code again if this changes.
        ops.get(Slot(STRAYED as u32));
        let has_strayed = self.slots[STRAYED] != 0;
        if !has_strayed && instruction.rs1 != Register::SP {
            let main = self.memory.main;
            let place = place_in(ops, main, address);
            return (place, field.within(main.start..main.start + main.length));
        }

        let floor = ops.get(Slot(STACK_FLOOR as u32));
        let is_in_stack = lies_between(ops, address, floor, (STACK_END - width) as i32);
        let in_stack = place_in(ops, self.memory.stack, address);
        if !has_strayed {
            ops.require(is_in_stack);
            return (in_stack, field);
        }

        // An address in no area gets the place -1, which is out of range and so is left to `step`.
        let mut place = ops.select(is_in_stack, in_stack, -1);
        for &area in self.memory.segments.iter().rev().take(MOST_SEGMENTS_TRIED) {
            if area.length < 4 {
                continue;
            }
            let first = Value::Constant(area.address as i32);
            let last = area.address + (area.length - width);
            let is_in_area = lies_between(ops, address, first, last as i32);
            let in_area = place_in(ops, area, address);
            place = ops.select(is_in_area, in_area, place);
        }
        (place, field)
    }
}

/// The place in memory of an address, supposing that it is in this area.
fn place_in(ops: &mut Lifter, area: Area, address: Value) -> Value {
    let distance = area.start.wrapping_sub(area.address);
    ops.binary(BinaryOp::Add, address, distance as i32)
}

/// One comparison will do, since an address below `first` wraps round to a huge offset.
fn lies_between(ops: &mut Lifter, address: Value, first: Value, last: i32) -> Value {
    let offset = ops.binary(BinaryOp::Subtract, address, first);
    let most = ops.binary(BinaryOp::Subtract, last, first);
    ops.compare_unsigned(Comparison::LessOrEqual, offset, most)
}

fn branch_condition(ops: &mut Lifter, opcode: Opcode, left: Value, right: Value) -> Value {
    let (comparison, is_unsigned) = opcode.comparison();
    if is_unsigned {
        ops.compare_unsigned(comparison, left, right)
    } else {
        ops.compare(comparison, left, right)
    }
}

/// A jump that keeps the address after it is a call, so something is likely to return there.
fn link(ops: &mut Lifter, register: Register, return_address: u32) {
    if register != Register::ZERO {
        ops.landing = Some(return_address);
        set_register(ops, register, Value::Constant(return_address as i32));
    }
}

fn register(ops: &mut Lifter, register: Register) -> Value {
    if register == Register::ZERO {
        Value::Constant(0)
    } else {
        ops.get(Slot(register.number()))
    }
}

fn set_register(ops: &mut Lifter, register: Register, value: Value) {
    if register != Register::ZERO {
        ops.set(Slot(register.number()), value);
    }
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
        // Read as unsigned, a negative `left` is 2^32 too large, which adds `right` to the high
        // half.
        Mulhsu => {
            let sign = ops.binary(BinaryOp::ShiftRight, left, 31);
            let high = ops.binary(BinaryOp::MultiplyHighUnsigned, left, right);
            let excess = ops.binary(BinaryOp::And, sign, right);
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
