//! Instruction selection for RV32IM, in only those forms that ACSE 2's assembler accepts. A branch
//! compares two registers, so a constant is loaded first.
//!
//! ```text
//! IR                                RV32IM, with v1 for a
//! L0:
//!     read a                            li a7, 5
//!                                       ecall
//!                                       addi v1, a0, 0
//!     if a == 10 goto L1 else L2        li v2, 10
//!                                       bne v1, v2, L2
//! L1:
//!     a = a + 1                         addi v1, v1, 1
//!     goto L2
//! L2:                               L2:
//!     halt                              li a7, 10
//!                                       ecall
//! ```
//!
//! System calls have `a0` and `a7` to themselves, and `reach` has `gp` and `t6`. The stack is not
//! used.

mod reach;

use super::{Backend, Selection};
use crate::codegen::assembly::{Printer, Syntax};
use crate::codegen::code::Operand::{Block, Immediate, Read, Slot, Through, Write};
use crate::codegen::code::{Code, MachineRegister, Operand, Reg, VirtualRegister};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{self, Abilities, Action, Addressing, BlockId, Comparison, Operator, Text, Use};
use crate::machine::rv32::Opcode::{self, *};
use crate::machine::rv32::{self, Instruction, Pseudo, call, is_small};
use crate::source::Listing;

const ZERO: Reg = fixed(rv32::Register::ZERO);
const ARGUMENT: Reg = fixed(rv32::Register::A0);
const CALL_NUMBER: Reg = fixed(rv32::Register::A7);

const fn fixed(register: rv32::Register) -> Reg {
    Reg::Machine(MachineRegister::new(register.index()))
}

pub struct Rv32Backend;

impl Abilities for Rv32Backend {
    fn has(&self, operator: Operator) -> bool {
        opcode_for(operator).is_some() || matches!(operator, Operator::Compare(_))
    }

    fn addressing(&self) -> Addressing {
        Addressing {
            stride: 4,
            has_labels: true,
            offsets: -2048..=2047,
        }
    }

    fn needs_register(&self, value: i32, used_as: Use) -> bool {
        match used_as {
            // The zero register holds it already.
            _ if value == 0 => false,
            Use::RightOf(operator) => {
                // A comparison has no opcode of its own. It is judged by `slt`.
                let opcode = opcode_for(operator).unwrap_or(Slt);
                with_immediate(opcode, value).is_none()
            }
            Use::Bound | Use::Other => true,
        }
    }
}

impl Backend for Rv32Backend {
    fn action(&self, out: &mut Selection<'_>, action: Action) {
        match action {
            Action::Copy { to, from } => self.copy(out, to, from),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => self.binary(out, to, operator, left, right),
            Action::Load { to, element } => {
                let base = self.in_register(out, element.base);
                let to = out.register(to);
                out.emit(Lw, [Write(to), Through(base, element.offset)]);
            }
            Action::Store { element, value } => {
                let base = self.in_register(out, element.base);
                let value = self.in_register(out, value);
                out.emit(Sw, [Read(value), Through(base, element.offset)]);
            }
            Action::Address { to, array } => {
                let to = out.register(to);
                out.emit(Pseudo::La, [Write(to), Operand::Array(array)]);
            }
            Action::Read { to } => {
                let to = out.register(to);
                self.system_call(out, call::READ_INTEGER, []);
                out.emit(Addi, [Write(to), Read(ARGUMENT), Immediate(0)]);
            }
            Action::Write { value } => {
                self.system_call(out, call::PRINT_INTEGER, [value]);
                self.print_text(out, Text::LINE_END);
            }
            Action::Print { value } => self.system_call(out, call::PRINT_INTEGER, [value]),
            Action::PrintText { text } => self.print_text(out, text),
            Action::ShowSubscript { .. } => unreachable!("{action:?} is not selected"),
        }
    }

    fn move_register(&self, out: &mut Selection<'_>, to: Reg, from: Reg) {
        out.emit_move(Addi, [Write(to), Read(from), Immediate(0)]);
    }

    fn branch(
        &self,
        out: &mut Selection<'_>,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
        target: BlockId,
    ) {
        // There is no `>` or `<=`, but `a > b` is `b < a`.
        let Some(opcode) = branch_if(comparison) else {
            return self.branch(out, comparison.mirrored(), right, left, target);
        };
        let left = self.in_register(out, left);
        let right = self.in_register(out, right);
        out.emit(opcode, [Read(left), Read(right), Block(target)]);
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Pseudo::J, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        self.system_call(out, call::EXIT, []);
    }

    /// A load from an address that the simulator reports as a division by zero.
    fn trap(&self, out: &mut Selection<'_>) {
        let address = Instruction::DIVISION_TRAP.immediate;
        out.emit(Lw, [Write(ZERO), Through(ZERO, address)]);
    }

    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32) {
        if value != 0 && rv32::low_part(value) == 0 {
            out.emit(Lui, [Write(to), Immediate((value as u32 >> 12) as i32)]);
        } else {
            out.emit(Pseudo::Li, [Write(to), Immediate(value)]);
        }
    }

    fn zero_register(&self) -> Option<Reg> {
        Some(ZERO)
    }

    fn registers(&self, _: &ir::Program, _: usize) -> Vec<MachineRegister> {
        let mut numbers = Vec::new();
        numbers.extend(8..10); // s0 and s1
        numbers.extend(18..28); // s2 to s11
        numbers.extend(5..8); // t0 to t2
        numbers.extend(28..31); // t3 to t5
        numbers.extend(11..17); // a1 to a6
        numbers.extend([1, 4]); // ra and tp
        numbers.into_iter().map(MachineRegister::new).collect()
    }

    fn transfer(&self, out: &mut Selection<'_>, register: Operand, slot: VirtualRegister) {
        match register {
            Write(_) => out.emit(Lw, [register, Slot(slot)]),
            _ => out.emit(Sw, [register, Slot(slot)]),
        }
    }

    fn finish(&self, code: &mut Code) {
        reach::address_slots(code);
        reach::lengthen_branches(code);
    }

    fn syntax(&self) -> &Syntax {
        &Syntax {
            separator: ", ",
            virtual_register: "v",
            machine_register: |register| rv32::Register::new(register.index() as u32).to_string(),
            name_prefix: "l_",
            before_code: preamble,
            ..Syntax::PLAIN
        }
    }
}

fn preamble(printer: &Printer<'_>, listing: &mut Listing) {
    listing.line(None, "        .global _start");
    printer.labelled_data(listing, ".word", |words| format!(".space {}", 4 * words));
    listing.line(None, "        .text");
    listing.line(None, "_start:");
}

impl Rv32Backend {
    fn binary(
        &self,
        out: &mut Selection<'_>,
        to: ir::Register,
        operator: Operator,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let to = out.register(to);
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        if let Operator::Compare(comparison) = operator {
            self.compare(out, to, comparison, left, right);
        } else {
            let opcode = opcode_for(operator).expect("the others were expanded");
            self.operate(out, opcode, to, left, right);
        }
    }

    /// Emits an instruction with three registers, or one with an immediate that does the same.
    fn operate(
        &self,
        out: &mut Selection<'_>,
        opcode: Opcode,
        to: Reg,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let left = self.in_register(out, left);
        if let Constant(value) = right
            && let Some((twin, immediate)) = with_immediate(opcode, value)
        {
            out.emit(twin, [Write(to), Read(left), Immediate(immediate)]);
        } else {
            let right = self.in_register(out, right);
            out.emit(opcode, [Write(to), Read(left), Read(right)]);
        }
    }

    /// The only comparisons that give a value are `slt` and its unsigned twin.
    fn compare(
        &self,
        out: &mut Selection<'_>,
        to: Reg,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        match (comparison, right) {
            (Comparison::Less, _) => self.operate(out, Slt, to, left, right),
            (Comparison::Greater, _) => self.operate(out, Slt, to, right, left),
            // `a <= 5` is `a < 6`.
            (Comparison::LessOrEqual, Constant(bound)) if bound < i32::MAX => {
                self.operate(out, Slt, to, left, Constant(bound + 1));
            }
            // `a >= b` is `!(a < b)`.
            (Comparison::LessOrEqual | Comparison::GreaterOrEqual, _) => {
                self.compare(out, to, comparison.negated(), left, right);
                out.emit(Xori, [Write(to), Read(to), Immediate(1)]);
            }
            // Of the unsigned numbers, 0 alone is below 1, and all the others are above 0.
            (Comparison::Equal, _) => {
                let difference = self.differing_bits(out, to, left, right);
                out.emit(Sltiu, [Write(to), Read(difference), Immediate(1)]);
            }
            (Comparison::NotEqual, _) => {
                let difference = self.differing_bits(out, to, left, right);
                out.emit(Sltu, [Write(to), Read(ZERO), Read(difference)]);
            }
        }
    }

    /// A register that holds `left ^ right`. It is `spare`, if that has to be worked out.
    fn differing_bits(
        &self,
        out: &mut Selection<'_>,
        spare: Reg,
        left: ir::Operand,
        right: ir::Operand,
    ) -> Reg {
        if right == Constant(0) {
            return self.in_register(out, left);
        }
        self.operate(out, Xor, spare, left, right);
        spare
    }

    fn print_text(&self, out: &mut Selection<'_>, text: Text) {
        let bytes = out.program.texts.bytes(text);
        let arguments = bytes.iter().map(|&byte| Constant(byte.into()));
        self.system_call(out, call::PRINT_BYTE, arguments);
    }

    /// Makes a call with each of the arguments in turn, or one call if there are none.
    fn system_call(
        &self,
        out: &mut Selection<'_>,
        number: i32,
        arguments: impl IntoIterator<Item = ir::Operand>,
    ) {
        self.load_constant(out, CALL_NUMBER, number);
        for (index, argument) in arguments.into_iter().enumerate() {
            // This is the call for the argument before. That for the last comes after the loop.
            if index > 0 {
                out.emit(Ecall, []);
            }
            match argument {
                Constant(value) => self.load_constant(out, ARGUMENT, value),
                Register(_) => self.operate(out, Add, ARGUMENT, argument, Constant(0)),
            }
        }
        out.emit(Ecall, []);
    }
}

/// An opcode and an immediate that do what `opcode` does with `value` as its right operand.
fn with_immediate(opcode: Opcode, value: i32) -> Option<(Opcode, i32)> {
    match opcode {
        // There is no `subi`, and no `muli`, but a shift multiplies by a power of 2.
        Sub => with_immediate(Add, value.wrapping_neg()),
        Mul if value.count_ones() == 1 => Some((Slli, value.trailing_zeros() as i32)),
        Mul => None,
        Sll | Sra => Some((opcode.twin()?, value & 31)),
        _ if is_small(value) => Some((opcode.twin()?, value)),
        _ => None,
    }
}

fn branch_if(comparison: Comparison) -> Option<Opcode> {
    [Beq, Bne, Blt, Bge]
        .into_iter()
        .find(|opcode| opcode.comparison().0 == comparison)
}

fn opcode_for(operator: Operator) -> Option<Opcode> {
    Some(match operator {
        Operator::Add => Add,
        Operator::Subtract => Sub,
        Operator::Multiply => Mul,
        Operator::DivideTotal => Div,
        Operator::RemainderTotal => Rem,
        Operator::And => And,
        Operator::Or => Or,
        Operator::Xor => Xor,
        Operator::ShiftLeftModulo => Sll,
        Operator::ShiftRightModulo => Sra,
        _ => return None,
    })
}
