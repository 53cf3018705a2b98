//! The uMachine's instructions as micro-ops. This file mirrors `step`, and property tests hold it
//! to that.
//!
//! Each instruction is described in full, with its pushes, pops and checks of tags. Along a path
//! the JIT sees every stack address as the first SP plus a constant, and remembers what it stored
//! there. So a pushed value is not loaded again, a tag is checked once, and SP is only written on
//! the way out; popped cells still hold what `step` leaves.

use super::Operation::*;
use super::{Instruction, Number, Operand, Operation, SP, Side, Tag, UMachine};
use crate::machine::Comparison;
use crate::machine::micro::{BinaryOp, Field, Flow, Liftable, Lifter, Slot, Storage, Value};
use crate::machine::real::RealOp;

const TAG: Field = Field::WORD;
const BITS: Field = Field::new(4, 4);

/// The two halves of what a cell or a register holds.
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
        if matches!(
            form.operation,
            Read(_) | ReadLine | Write | WriteLine | PrintStack | PrintRegisters
        ) {
            return Flow::Delegate(instruction.next);
        }
        // Where control goes, unless a branch is not taken.
        let label = match instruction.operands[form.source_count()] {
            Operand::Label(_, Some(slot)) if slot < slots => slot,
            // The label is not defined, or follows the last instruction.
            Operand::Label(..) => return Flow::Interpret,
            _ if form.operation == Halt => return Flow::Interpret,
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

/// The describing of one instruction.
struct Lifting<'a> {
    ops: &'a mut Lifter,
    /// As the instruction has left it so far.
    sp: Value,
}

impl Lifting<'_> {
    fn instruction(&mut self, instruction: &Instruction, label: u32, slots: u32) -> Flow {
        let form = instruction.opcode.form();
        let next = instruction.next;
        let [a, b] = self.inputs(instruction);
        let condition = match form.operation {
            BranchIf(comparison, number) => self.compare(comparison, number, a, b),
            BranchOn(wanted) => self.ops.compare(Comparison::Equal, a.bits, wanted),
            Branch => return Flow::Goto(label),
            Return => {
                let is_in_program = self.ops.below(a.bits, slots as i32);
                self.ops.require(is_in_program);
                return Flow::Computed(a.bits);
            }
            _ => {
                let result = self.perform(form.operation, a, b, next);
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

    /// Pops or reads the inputs, and checks their tags. The last one is on top of the stack.
    fn inputs(&mut self, instruction: &Instruction) -> [Tagged; 2] {
        let form = instruction.opcode.form();
        let mut inputs = [Tagged::new(Tag::EMPTY, 0); 2];
        for index in (0..form.operation.input_count()).rev() {
            inputs[index] = if form.from == Side::Stack {
                self.pop()
            } else {
                self.read(instruction.operands[index])
            };
            if let Some(tag) = input_tag(form.operation) {
                self.require_tag(inputs[index], tag);
            }
        }
        inputs
    }

    fn perform(&mut self, operation: Operation, a: Tagged, b: Tagged, next: u32) -> Tagged {
        let integer = |bits: Value| Tagged::new(Tag::INTEGER, bits);
        match operation {
            Add(Number::Integer) => integer(self.ops.binary(BinaryOp::Add, a.bits, b.bits)),
            Subtract(Number::Integer) => {
                integer(self.ops.binary(BinaryOp::Subtract, a.bits, b.bits))
            }
            Multiply(Number::Integer) => {
                integer(self.ops.binary(BinaryOp::Multiply, a.bits, b.bits))
            }
            Divide(Number::Integer) => integer(self.ops.binary(BinaryOp::Divide, a.bits, b.bits)),
            Modulo => integer(self.ops.binary(BinaryOp::Remainder, a.bits, b.bits)),
            Negate(Number::Integer) => integer(self.ops.binary(BinaryOp::Subtract, 0, a.bits)),

            Add(Number::Float) => self.real_arithmetic(RealOp::Add, a, b),
            Subtract(Number::Float) => self.real_arithmetic(RealOp::Subtract, a, b),
            Multiply(Number::Float) => self.real_arithmetic(RealOp::Multiply, a, b),
            Divide(Number::Float) => {
                let is_not_zero = self.ops.compare_reals(Comparison::NotEqual, b.bits, 0);
                self.ops.require(is_not_zero);
                self.real_arithmetic(RealOp::Divide, a, b)
            }
            Negate(Number::Float) => {
                let sign_bit = i32::MIN;
                Tagged::new(Tag::FLOAT, self.ops.binary(BinaryOp::Xor, a.bits, sign_bit))
            }

            And => integer(self.logical(BinaryOp::And, a, b)),
            Or => integer(self.logical(BinaryOp::Or, a, b)),
            Not => integer(self.ops.is_zero(a.bits)),
            Compare(comparison, number) => integer(self.compare(comparison, number, a, b)),
            Cast(wanted) => self.cast(a, wanted),
            Call => {
                self.ops.landing = Some(next);
                Tagged::new(Tag::RETURN_SLOT, next as i32)
            }
            // What is left only moves a value.
            _ => a,
        }
    }

    fn real_arithmetic(&mut self, op: RealOp, a: Tagged, b: Tagged) -> Tagged {
        Tagged::new(
            Tag::FLOAT,
            self.ops.binary(BinaryOp::Real(op), a.bits, b.bits),
        )
    }

    fn logical(&mut self, op: BinaryOp, a: Tagged, b: Tagged) -> Value {
        let a_is_true = self.ops.compare(Comparison::NotEqual, a.bits, 0);
        let b_is_true = self.ops.compare(Comparison::NotEqual, b.bits, 0);
        self.ops.binary(op, a_is_true, b_is_true)
    }

    /// Compilers often cast a number that has the right type already, so both types are served.
    fn cast(&mut self, number: Tagged, wanted: Number) -> Tagged {
        let ops = &mut *self.ops;
        let is_integer = ops.compare(Comparison::Equal, number.tag, Tag::INTEGER.0);
        let is_float = ops.compare(Comparison::Equal, number.tag, Tag::FLOAT.0);
        let is_number = ops.binary(BinaryOp::Or, is_integer, is_float);
        ops.require(is_number);
        let bits = match wanted {
            Number::Integer => {
                // An integer's bits, read as a real, might fail the conversion's check.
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

/// The tag that compiled code wants on the inputs of an operation, if it cares.
fn input_tag(operation: Operation) -> Option<Tag> {
    match operation {
        Return => Some(Tag::RETURN_SLOT),
        // On floats these are rare enough to leave to `step`.
        And | Or => Some(Tag::INTEGER),
        _ => operation.input_type().map(Tag::of),
    }
}

/// A register takes two slots: its tag, and then its bits.
fn tag_slot(register: u8) -> Slot {
    Slot(2 * u32::from(register))
}

fn bits_slot(register: u8) -> Slot {
    Slot(2 * u32::from(register) + 1)
}
