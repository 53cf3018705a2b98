//! Instruction selection for RV32IM, in only those forms that ACSE 2's assembler accepts.
//!
//! System calls have `a0` and `a7` to themselves, and `reach` has `gp` and `t6`. The stack is not used.

mod reach;

use super::{Backend, Selection};
use crate::codegen::assembly::Syntax;
use crate::codegen::code::Operand::{Block, Immediate, Read, Slot, Through, Write};
use crate::codegen::code::{Code, MachineRegister, Operand, Reg, VirtualRegister};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{self, Abilities, Action, Addressing, BlockId, Comparison, Operator, Text, Use};
use crate::machine::rv32::Opcode::{self, *};
use crate::machine::rv32::{self, Instruction, Pseudo, call, is_small};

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
        let opcode = if let Use::RightOf(operator) = used_as {
            opcode_for(operator).or(Some(Slt))
        } else {
            None
        };
        value != 0
            && opcode
                .and_then(|opcode| with_immediate(opcode, value))
                .is_none()
    }
}

impl Backend for Rv32Backend {
    fn action(&self, out: &mut Selection<'_>, action: Action) {
        match action {
            Action::Copy {
                to,
                from: Register(from),
            } => {
                let (from, to) = (out.register(from), out.register(to));
                out.emit_move(Addi, [Write(to), Read(from), Immediate(0)]);
            }
            Action::Copy {
                to,
                from: Constant(value),
            } => {
                let to = out.register(to);
                self.load_constant(out, to, value);
            }
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                let (to, (operator, left, right)) = (
                    out.register(to),
                    operator.with_constant_on_the_right(left, right),
                );
                match operator {
                    Operator::Compare(comparison) => self.compare(out, to, comparison, left, right),
                    _ => self.operate(
                        out,
                        opcode_for(operator).expect("the others were expanded"),
                        to,
                        left,
                        right,
                    ),
                }
            }
            Action::Load { to, element } => {
                let (base, to) = (self.in_register(out, element.base), out.register(to));
                out.emit(Lw, [Write(to), Through(base, element.offset)]);
            }
            Action::Store { element, value } => {
                let (base, value) = (
                    self.in_register(out, element.base),
                    self.in_register(out, value),
                );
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
                self.action(out, Action::Print { value });
                self.action(
                    out,
                    Action::PrintText {
                        text: Text::LINE_END,
                    },
                );
            }
            Action::ShowSubscript { .. } => unreachable!("{action:?} is not selected"),
            Action::Print { value } => self.system_call(out, call::PRINT_INTEGER, [value]),
            Action::PrintText { text } => {
                let bytes = out.program.texts.bytes(text);
                self.system_call(
                    out,
                    call::PRINT_BYTE,
                    bytes.iter().map(|&byte| Constant(byte.into())),
                );
            }
        }
    }

    fn branch(
        &self,
        out: &mut Selection<'_>,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
        target: BlockId,
    ) {
        let Some(opcode) = branch_if(comparison) else {
            return self.branch(out, comparison.mirrored(), right, left, target);
        };
        let (left, right) = (self.in_register(out, left), self.in_register(out, right));
        out.emit(opcode, [Read(left), Read(right), Block(target)]);
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Pseudo::J, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        self.system_call(out, call::EXIT, []);
    }

    fn trap(&self, out: &mut Selection<'_>) {
        out.emit(
            Lw,
            [
                Write(ZERO),
                Through(ZERO, Instruction::DIVISION_TRAP.immediate),
            ],
        );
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
        let (saved, temporary, arguments) = ((8..10).chain(18..28), (5..8).chain(28..31), 11..17);
        saved
            .chain(temporary)
            .chain(arguments)
            .chain([1, 4])
            .map(MachineRegister::new)
            .collect()
    }

    fn transfer(&self, out: &mut Selection<'_>, register: Operand, slot: VirtualRegister) {
        out.emit(
            if register.written().is_some() { Lw } else { Sw },
            [register, Slot(slot)],
        );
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
            before_code: |printer, listing| {
                listing.line(None, "        .global _start");
                printer.labelled_data(listing, ".word", |words| format!(".space {}", 4 * words));
                listing.line(None, "        .text");
                listing.line(None, "_start:");
            },
            ..Syntax::PLAIN
        }
    }
}

impl Rv32Backend {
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
        match right
            .as_constant()
            .and_then(|value| with_immediate(opcode, value))
        {
            Some((opcode, value)) => out.emit(opcode, [Write(to), Read(left), Immediate(value)]),
            None => {
                let right = self.in_register(out, right);
                out.emit(opcode, [Write(to), Read(left), Read(right)]);
            }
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
            (Comparison::LessOrEqual, Constant(bound))
                if let Some(above) = bound.checked_add(1) =>
            {
                self.operate(out, Slt, to, left, Constant(above));
            }
            (Comparison::LessOrEqual | Comparison::GreaterOrEqual, _) => {
                self.compare(out, to, comparison.negated(), left, right);
                out.emit(Xori, [Write(to), Read(to), Immediate(1)]);
            }
            (Comparison::Equal | Comparison::NotEqual, _) => {
                let difference = if right == Constant(0) {
                    self.in_register(out, left)
                } else {
                    self.operate(out, Xor, to, left, right);
                    to
                };
                match comparison {
                    Comparison::Equal => {
                        out.emit(Sltiu, [Write(to), Read(difference), Immediate(1)])
                    }
                    _ => out.emit(Sltu, [Write(to), Read(ZERO), Read(difference)]),
                }
            }
        }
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

fn with_immediate(opcode: Opcode, value: i32) -> Option<(Opcode, i32)> {
    match opcode {
        Sub => with_immediate(Add, value.wrapping_neg()),
        Mul => (value.count_ones() == 1).then(|| (Slli, value.trailing_zeros() as i32)),
        Sll | Sra => Some((opcode.twin()?, value & 31)),
        _ => Some((opcode.twin().filter(|_| is_small(value))?, value)),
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
