//! Instruction selection for the uMachine, by way of its instructions with operands.
//!
//! The code never pushes, so SP stays 0 and `n(SP)` is simply cell n. The arrays come first. Any cell can be an operand,
//! so those after them serve as further registers, and nothing is ever spilled.

use super::{Backend, Selection};
use crate::codegen::assembly::{Printer, Syntax};
use crate::codegen::code::Operand::{Block, Immediate, Read, Through, Write};
use crate::codegen::code::{MachineRegister, Operand, Reg};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{
    self, Abilities, Action, Addressing, BlockId, Comparison, Element, Operator, Program, Use,
};
use crate::machine::umachine::Opcode::{self, *};
use crate::machine::umachine::{self, DEFAULT_SIZE, Number, Operation};
use crate::source::Diagnostic;

/// Holds the index of an element, since only a real register can be a base.
const INDEX: Reg = Reg::Machine(MachineRegister::new(0));
const SP: Reg = Reg::Machine(MachineRegister::new(umachine::SP as usize));
/// The number of the register that is cell 0.
const FIRST_CELL: usize = umachine::SP as usize + 1;

pub struct UMachineBackend;

impl Abilities for UMachineBackend {
    fn has(&self, operator: Operator) -> bool {
        opcode_for(operator).is_some()
    }

    fn addressing(&self) -> Addressing {
        Addressing {
            stride: 1,
            has_labels: false,
            offsets: i32::MIN..=i32::MAX,
        }
    }

    fn needs_register(&self, _: i32, _: Use) -> bool {
        false
    }

    fn has_strings(&self) -> bool {
        true
    }
}

impl Backend for UMachineBackend {
    fn memory_starts_at_zero(&self) -> bool {
        false
    }

    fn action(&self, out: &mut Selection<'_>, action: Action) {
        match action {
            Action::Copy {
                to,
                from: Constant(value),
            } => {
                let to = out.register(to);
                self.load_constant(out, to, value);
            }
            Action::Copy { to, from } => {
                let operands = [source(out, from), Write(out.register(to))];
                out.emit_move(Mov, operands);
            }
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                let operands = [
                    source(out, left),
                    source(out, right),
                    Write(out.register(to)),
                ];
                out.emit(
                    opcode_for(operator).expect("the other operators have been expanded"),
                    operands,
                );
            }
            Action::Load { to, element } => {
                let operands = [cell(out, element), Write(out.register(to))];
                out.emit(Mov, operands);
            }
            Action::Store { element, value } => {
                let operands = [source(out, value), cell(out, element)];
                out.emit(Mov, operands);
            }
            Action::Read { to } => {
                let to = out.register(to);
                out.emit(Rd, [Write(to)]);
            }
            Action::Write { value } => {
                let value = source(out, value);
                out.emit(Wrtln, [value]);
            }
            Action::Print { value } => {
                let value = source(out, value);
                out.emit(Wrt, [value]);
            }
            Action::PrintText { text } => {
                for piece in umachine::string_pieces(out.program.texts.get(text)) {
                    out.emit(Wrt, [Operand::Text(out.code.texts.len() as u32)]);
                    out.code.texts.push(piece);
                }
            }
            Action::Address { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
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
        let opcode = Opcode::with_operands(Operation::BranchIf(comparison, Number::Integer))
            .expect("every comparison has a branch");
        let operands = [source(out, left), source(out, right), Block(target)];
        out.emit(opcode, operands);
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Br, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        out.emit(Hlt, []);
    }

    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32) {
        out.emit(Mov, [Immediate(value), Write(to)]);
    }

    fn registers(&self, program: &Program, wanted: usize) -> Vec<MachineRegister> {
        let cells = FIRST_CELL + program.symbols.array_words() as usize..;
        (1..umachine::SP.into())
            .chain(cells)
            .take(wanted)
            .map(MachineRegister::new)
            .collect()
    }

    fn shortage(&self, printer: &Printer<'_>, memory: Option<usize>) -> Option<Diagnostic> {
        let registers = printer
            .code
            .instructions
            .iter()
            .flat_map(|instruction| instruction.operands)
            .filter_map(Operand::written);
        let highest = registers
            .filter_map(|register| {
                if let Reg::Machine(home) = register {
                    Some(home.index())
                } else {
                    None
                }
            })
            .max();
        let cells = (highest.unwrap_or(0) + 1)
            .saturating_sub(FIRST_CELL)
            .max(printer.program.symbols.array_words() as usize);
        let (slots, size) = (
            printer.printed_instructions().count() + printer.label_count(),
            memory.unwrap_or(0).max(DEFAULT_SIZE),
        );
        let (needed, what, room) = match slots > umachine::usable_slots(size) {
            true => (slots, "code slots", umachine::usable_slots(size)),
            false => (cells, "cells", size),
        };
        let enough = cells
            .max(slots + (size - umachine::usable_slots(size)))
            .next_power_of_two();
        let message = format!(
            "the program needs {needed} {what}, and the uMachine has {room}; `--memory {enough}` would give it enough"
        );
        (needed > room).then(|| Diagnostic::about_file(message))
    }

    fn syntax(&self) -> &Syntax {
        &Syntax {
            immediate_mark: "#",
            comment: ("; ", ""),
            machine_register: |register| match register.index().checked_sub(FIRST_CELL) {
                Some(cell) => format!("{cell}(SP)"),
                None if Reg::Machine(register) == SP => "SP".to_owned(),
                None => format!("D{}", register.index()),
            },
            labels_take_slots: true,
            ..Syntax::PLAIN
        }
    }
}

fn source(out: &mut Selection<'_>, operand: ir::Operand) -> Operand {
    match operand {
        Register(register) => Read(out.register(register)),
        Constant(value) => Immediate(value),
    }
}

fn cell(out: &mut Selection<'_>, Element { base, offset, .. }: Element) -> Operand {
    if let Constant(base) = base {
        return Through(SP, base.wrapping_add(offset));
    }
    let base = source(out, base);
    out.emit(Mov, [base, Write(INDEX)]);
    Through(INDEX, offset)
}

fn opcode_for(operator: Operator) -> Option<Opcode> {
    Some(match operator {
        Operator::Add => Add,
        Operator::Subtract => Sub,
        Operator::Multiply => Mul,
        Operator::DivideWithoutOverflow => Div,
        _ => return None,
    })
}
