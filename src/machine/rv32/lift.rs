//! RV32IM's instructions as micro-ops. This file mirrors `step`, and property tests hold it to
//! that.

use super::access::{Region, habit};
use super::dialect::surroundings::{DataEnd, MemoryMap};
use super::memory::{Area, STACK_END};
use super::{DATA_LENGTH, Format, Instruction, Opcode, Register, Rv32, STACK_FLOOR, STRAYED};
use crate::machine::Comparison;
use crate::machine::micro::{Areas, BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};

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
        // A system call may write over any other code, which compiled code would not notice.
        if self.memory.map.is_some() && self.memory.code.locate(pc, 4).is_none() {
            return Flow::Interpret;
        }
        let may_change = match self.memory.map {
            Some(map) => self.memory.code.is_writable || map.has_every_address,
            None => true,
        };
        if may_change {
            ops.fetched_from = Some(place..place + 4);
        }
        match self.instruction_at(pc) {
            Some(instruction) => self.lift_instruction(ops, instruction, pc),
            None if self.fence_at(pc).is_some() => Flow::Goto(pc.wrapping_add(4)),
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

    fn areas_of_next_access(&self) -> Areas {
        let Some(instruction) = self.instruction_at(self.pc) else {
            return Areas::default();
        };
        let format = instruction.opcode.format();
        if !matches!(format, Format::Load | Format::Store) {
            return Areas::default();
        }
        let address = self.address_of(instruction);
        let width = instruction.opcode.width();
        if self.memory.stack.locate(address, width).is_some() {
            Areas::only(Region::Stack as usize)
        } else if self.memory.main.locate(address, width).is_some() {
            Areas::only(Region::Data as usize)
        } else if format == Format::Load && self.memory.locate(address, width).is_some() {
            Areas::only(Region::Constants as usize)
        } else {
            Areas::default()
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
            Format::System if opcode == Opcode::Ecall => return self.lift_system_call(next),
            Format::System => return Flow::Goto(next),
        };
        set_register(ops, instruction.rd, result);
        Flow::Goto(next)
    }

    /// Only ACSE's calls are sure to write no memory, and so no code.
    fn lift_system_call(&self, next: u32) -> Flow {
        if self.memory.map.is_some() && self.memory.code.is_writable {
            return Flow::Interpret;
        }
        Flow::Delegate(next)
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
        if let Some(map) = self.memory.map {
            return self.lift_access_by_map(ops, map, instruction, address);
        }

        // The JIT compiles the code again if this changes.
        ops.get(Slot(STRAYED as u32));
        let has_strayed = self.slots[STRAYED] != 0;
        let is_in_data = ops.known_areas == Areas::only(Region::Data as usize);
        if (has_strayed && is_in_data) || (!has_strayed && instruction.rs1 != Register::SP) {
            let main = self.memory.main;
            let place = place_in(ops, main, address);
            return (place, field.within(main.start..main.start + main.length));
        }

        let floor = ops.get(Slot(STACK_FLOOR as u32));
        let is_in_stack = lies_between(ops, address, floor, (STACK_END - width) as i32);
        let in_stack = place_in(ops, self.memory.stack, address);
        if !has_strayed || ops.known_areas == Areas::only(Region::Stack as usize) {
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

/// Loads and stores in a dialect that has a memory map. This mirrors `access`.
impl Rv32 {
    fn lift_access_by_map(
        &self,
        ops: &mut Lifter,
        map: &MemoryMap,
        instruction: Instruction,
        address: Value,
    ) -> (Value, Field) {
        let width = instruction.opcode.width() as u32;
        let field = Field::new(0, width as u8);
        if map.needs_alignment && width > 1 {
            let low_bits = ops.binary(BinaryOp::And, address, width as i32 - 1);
            let is_aligned = ops.is_zero(low_bits);
            ops.require(is_aligned);
        }

        // With one area, the field's bounds do the checking, which the JIT can often leave out.
        let areas = self.usual_areas(ops, map, instruction);
        if let [(region, area)] = areas[..] {
            let allowed = self.is_allowed_in(ops, map, region, instruction, address);
            ops.require(allowed);
            let place = place_in(ops, area, address);
            return (place, field.within(area.start..area.start + area.length));
        }

        // An address in no area gets the place -1, which is out of range and so is left to `step`.
        let mut place = Value::Constant(-1);
        for (region, area) in areas {
            let first = Value::Constant(area.address as i32);
            let last = area.address + (area.length - width);
            let mut is_here = lies_between(ops, address, first, last as i32);
            let allowed = self.is_allowed_in(ops, map, region, instruction, address);
            if allowed != Value::Constant(1) {
                is_here = ops.binary(BinaryOp::And, is_here, allowed);
            }
            let in_area = place_in(ops, area, address);
            place = ops.select(is_here, in_area, place);
        }
        (place, field)
    }

    /// The areas at which this instruction's base register is known to point.
    fn usual_areas(
        &self,
        ops: &mut Lifter,
        map: &MemoryMap,
        instruction: Instruction,
    ) -> Vec<(Region, Area)> {
        let may_use_constants = map.is_text_readable && instruction.opcode.format() == Format::Load;
        let mut areas = Vec::new();
        for region in [Region::Constants, Region::Stack, Region::Data] {
            if region == Region::Constants && !may_use_constants {
                continue;
            }
            // What this very instruction has done is a better guide, if it is known.
            if !ops.known_areas.is_empty() && !ops.known_areas.contains(region as usize) {
                continue;
            }
            let slot = habit(instruction.rs1, region);
            if self.slots[slot] == 0 {
                // The JIT compiles the code again if this changes.
                ops.get(Slot(slot as u32));
                continue;
            }
            match region {
                Region::Data => areas.push((region, self.memory.room_for_data())),
                Region::Stack => areas.push((region, self.memory.stack)),
                Region::Constants => {
                    for &area in self.memory.segments.iter().take(MOST_SEGMENTS_TRIED) {
                        areas.push((region, area));
                    }
                }
            }
        }
        areas.retain(|(_, area)| area.length >= 4);
        areas
    }

    /// Whether an access may go ahead, supposing that its address is in a region's area.
    fn is_allowed_in(
        &self,
        ops: &mut Lifter,
        map: &MemoryMap,
        region: Region,
        instruction: Instruction,
        address: Value,
    ) -> Value {
        let main = self.memory.main;
        let is_above_sp = instruction.rs1 == Register::SP && instruction.immediate >= 0;
        match region {
            // The heap has not yet reached the end of the room that it has been given.
            Region::Data if main != self.memory.room_for_data() => {
                let before_main = main.address.wrapping_sub(instruction.opcode.width() as u32);
                let end = ops.binary(BinaryOp::Subtract, address, before_main as i32);
                let length = ops.get(Slot(DATA_LENGTH as u32));
                ops.compare_unsigned(Comparison::LessOrEqual, end, length)
            }
            Region::Stack if map.data_end == DataEnd::Heap && !is_above_sp => {
                let stack_pointer = register(ops, Register::SP);
                ops.compare_unsigned(Comparison::GreaterOrEqual, address, stack_pointer)
            }
            _ => Value::Constant(1),
        }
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
