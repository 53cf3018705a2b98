//! The uMachine's instructions as micro-ops. This file mirrors `step`, and property tests hold it to that.
//!
//! Each instruction is described in full, with its pushes, pops and checks of tags. Along a path the JIT sees every
//! stack address as the first SP plus a constant, and remembers what it stored there. So a pushed value is not loaded
//! again, a tag is checked once, and SP is only written on the way out; popped cells still hold what `step` leaves.

use super::Operation::*;
use super::{Instruction, Number, Operand, Operation, SP, Side, Tag, UMachine};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};
use crate::machine::real::RealOp;

const TAG: Field = Field::WORD;
const BITS: Field = Field::new(4, 4);

#[derive(Clone, Copy)]
struct Tagged {
    tag: Value,
    bits: Value,
}

impl Tagged {
    fn new(tag: Tag, bits: impl Into<Value>) -> Self {
        Self {
            tag: tag.0.into(),
            bits: bits.into(),
        }
    }
}

impl Liftable for UMachine {
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow {
        let slots = self.image.code.len() as u32;
        let Some(instruction) = self.image.code.get(pc as usize) else {
            return Flow::Interpret;
        };
        let form = instruction.opcode.form();
        let label = match (form.operation, instruction.operands[form.source_count()]) {
            (Read(_) | ReadLine | Write | WriteLine | PrintStack | PrintRegisters, _) => {
                return Flow::Delegate(instruction.next);
            }
            (_, Operand::Label(_, Some(slot))) if slot < slots => slot,
            (Halt, _) | (_, Operand::Label(..)) => return Flow::Interpret,
            _ => instruction.next,
        };
        let sp = ops.get(bits_slot(SP));
        let mut lifting = Lifting { ops, sp };
        let flow = lifting.instruction(instruction, label, slots);
        if lifting.sp != sp {
            lifting.ops.set(bits_slot(SP), lifting.sp);
        }
        flow
    }

    fn storage(&mut self) -> Storage<'_> {
        Storage {
            slots: bytemuck::cast_slice_mut(&mut self.state.registers),
            flag_slots: 0..0,
            memory: bytemuck::cast_slice_mut(&mut self.state.cells),
            address_unit: size_of::<super::Value>() as u32,
        }
    }
}

struct Lifting<'a> {
    ops: &'a mut Lifter,
    /// As the instruction has left it so far.
    sp: Value,
}

impl Lifting<'_> {
    fn instruction(&mut self, instruction: &Instruction, label: u32, slots: u32) -> Flow {
        let (form, next) = (instruction.opcode.form(), instruction.next);
        let (operation, count) = (form.operation, form.operation.input_count());
        let mut inputs = [Tagged::new(Tag::EMPTY, 0); 2];
        for index in (0..count).rev() {
            inputs[index] = if form.from == Side::Stack {
                self.pop()
            } else {
                self.read(instruction.operands[index])
            };
            match (operation, operation.input_type()) {
                (Return, _) => self.require_tag(inputs[index], Tag::RETURN_SLOT),
                // On floats these are rare enough to leave to `step`.
                (And | Or, _) => self.require_tag(inputs[index], Tag::INTEGER),
                (_, Some(number)) => self.require_tag(inputs[index], Tag::of(number)),
                _ => {}
            }
        }
        let [a, b] = inputs;
        let condition = match operation {
            BranchIf(comparison, number) => self.compare(comparison, number, a, b),
            BranchOn(wanted) => self.ops.compare(Comparison::Equal, a.bits, wanted),
            Branch => return Flow::Goto(label),
            Return => {
                let is_in_program = self.ops.below(a.bits, slots as i32);
                self.ops.require(is_in_program);
                return Flow::Computed(a.bits);
            }
            _ => {
                let result = self.perform(operation, a, b, next);
                if form.to == Side::Stack {
                    self.push(result)
                } else {
                    self.write(instruction.operands[form.source_count()], result)
                }
                return Flow::Goto(label);
            }
        };
        Flow::Branch {
            condition,
            taken: label,
            otherwise: next,
        }
    }

    fn perform(&mut self, operation: Operation, a: Tagged, b: Tagged, next: u32) -> Tagged {
        let ops = &mut *self.ops;
        if operation == Divide(Number::Float) {
            let is_not_zero = ops.compare_reals(Comparison::NotEqual, b.bits, 0);
            ops.require(is_not_zero);
        }
        let mut arithmetic = |number, integer, real| {
            Tagged::new(
                Tag::of(number),
                ops.binary(
                    if number == Number::Integer {
                        integer
                    } else {
                        BinaryOp::Real(real)
                    },
                    a.bits,
                    b.bits,
                ),
            )
        };
        let integer = match operation {
            Add(number) => return arithmetic(number, BinaryOp::Add, RealOp::Add),
            Subtract(number) => return arithmetic(number, BinaryOp::Subtract, RealOp::Subtract),
            Multiply(number) => return arithmetic(number, BinaryOp::Multiply, RealOp::Multiply),
            Divide(number) => return arithmetic(number, BinaryOp::Divide, RealOp::Divide),
            Negate(Number::Float) => {
                return Tagged::new(Tag::FLOAT, ops.binary(BinaryOp::Xor, a.bits, i32::MIN));
            }
            Cast(wanted) => return self.cast(a, wanted),
            Call => {
                ops.landing = Some(next);
                return Tagged::new(Tag::RETURN_SLOT, next as i32);
            }
            Negate(Number::Integer) => ops.binary(BinaryOp::Subtract, 0, a.bits),
            Modulo => ops.binary(BinaryOp::Remainder, a.bits, b.bits),
            And | Or => {
                let [a, b] = [a, b].map(|input| ops.compare(Comparison::NotEqual, input.bits, 0));
                ops.binary(
                    if operation == And {
                        BinaryOp::And
                    } else {
                        BinaryOp::Or
                    },
                    a,
                    b,
                )
            }
            Not => ops.is_zero(a.bits),
            Compare(comparison, number) => self.compare(comparison, number, a, b),
            _ => return a,
        };
        Tagged::new(Tag::INTEGER, integer)
    }

    /// Compilers often cast a number that has the right type already, so both types are served.
    fn cast(&mut self, number: Tagged, wanted: Number) -> Tagged {
        let ops = &mut *self.ops;
        let [is_integer, is_float] =
            [Tag::INTEGER, Tag::FLOAT].map(|tag| ops.compare(Comparison::Equal, number.tag, tag.0));
        let is_number = ops.binary(BinaryOp::Or, is_integer, is_float);
        ops.require(is_number);
        let bits = match wanted {
            Number::Integer => {
                let real = ops.select(is_float, number.bits, 0);
                let converted = ops.real_to_integer(real);
                ops.select(is_float, converted, number.bits)
            }
            Number::Float => {
                let converted = ops.integer_to_real(number.bits);
                ops.select(is_integer, converted, number.bits)
            }
        };
        Tagged::new(Tag::of(wanted), bits)
    }

    fn compare(&mut self, comparison: Comparison, number: Number, a: Tagged, b: Tagged) -> Value {
        match number {
            Number::Integer => self.ops.compare(comparison, a.bits, b.bits),
            Number::Float => self.ops.compare_reals(comparison, a.bits, b.bits),
        }
    }

    fn pop(&mut self) -> Tagged {
        self.sp = self.ops.binary(BinaryOp::Subtract, self.sp, 1);
        self.load(self.sp)
    }

    fn push(&mut self, value: Tagged) {
        self.store(self.sp, value);
        self.sp = self.ops.binary(BinaryOp::Add, self.sp, 1);
    }

    fn read(&mut self, operand: Operand) -> Tagged {
        match operand {
            Operand::Constant(value) => Tagged::new(value.tag, value.bits),
            Operand::Register(SP) => Tagged::new(Tag::INTEGER, self.sp),
            Operand::Register(number) => Tagged {
                tag: self.ops.get(tag_slot(number)),
                bits: self.ops.get(bits_slot(number)),
            },
            _ => {
                let address = self.address(operand);
                self.load(address)
            }
        }
    }

    fn write(&mut self, operand: Operand, value: Tagged) {
        match operand {
            Operand::Register(SP) => self.sp = self.integer(value),
            Operand::Register(number) => {
                self.ops.set(tag_slot(number), value.tag);
                self.ops.set(bits_slot(number), value.bits);
            }
            _ => {
                let address = self.address(operand);
                self.store(address, value);
            }
        }
    }

    fn address(&mut self, operand: Operand) -> Value {
        let (pointer, offset) = match operand {
            Operand::Cell(offset, base) => (Operand::Register(base), offset),
            Operand::Indirect(offset, base) => (Operand::Cell(offset, base), 0),
            _ => unreachable!("the assembler allows no other operand here"),
        };
        let pointer = self.read(pointer);
        let pointer = self.integer(pointer);
        self.ops.binary(BinaryOp::Add, pointer, offset)
    }

    fn load(&mut self, address: Value) -> Tagged {
        Tagged {
            tag: self.ops.load(address, TAG),
            bits: self.ops.load(address, BITS),
        }
    }

    fn store(&mut self, address: Value, value: Tagged) {
        self.ops.store(address, TAG, value.tag);
        self.ops.store(address, BITS, value.bits);
    }

    fn integer(&mut self, value: Tagged) -> Value {
        self.require_tag(value, Tag::INTEGER);
        value.bits
    }

    fn require_tag(&mut self, value: Tagged, tag: Tag) {
        let is_right = self.ops.compare(Comparison::Equal, value.tag, tag.0);
        self.ops.require(is_right);
    }
}

fn tag_slot(register: u8) -> Slot {
    Slot(2 * u32::from(register))
}

fn bits_slot(register: u8) -> Slot {
    Slot(2 * u32::from(register) + 1)
}
