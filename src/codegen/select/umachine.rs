//! Instruction selection for the uMachine, by way of its instructions with operands. The result
//! is the last operand, and labels are numbered afresh.
//!
//! ```text
//! IR                                uMachine, with V1 for a
//! L0:
//!     read a                            RD V1
//!     if a == 10 goto L1 else L2        BNE V1 #10 L0
//! L1:
//!     a = a + 1                         ADD V1 #1 V1
//!     goto L2
//! L2:                               L0:
//!     write a                           WRTLN V1
//!     halt                              HLT
//! ```
//!
//! The code never pushes, so SP stays 0 and `n(SP)` is simply cell n. The arrays come first. Any
//! cell can be an operand, so those after them serve as further registers, and nothing is ever
//! spilled.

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
            Action::Copy { to, from } => self.copy(out, to, from),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => binary(out, to, operator, left, right),
            Action::Load { to, element } => {
                let cell = cell(out, element);
                let to = out.register(to);
                out.emit(Mov, [cell, Write(to)]);
            }
            Action::Store { element, value } => {
                let value = source(out, value);
                let cell = cell(out, element);
                out.emit(Mov, [value, cell]);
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
            Action::PrintText { text } => print_text(out, text),
            Action::Address { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
            }
        }
    }

    fn move_register(&self, out: &mut Selection<'_>, to: Reg, from: Reg) {
        out.emit_move(Mov, [Read(from), Write(to)]);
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
        let left = source(out, left);
        let right = source(out, right);
        out.emit(opcode, [left, right, Block(target)]);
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
        // D0 is kept for `INDEX`.
        let real = 1..usize::from(umachine::SP);
        let cells_after_arrays = FIRST_CELL + program.symbols.array_words() as usize..;
        let numbers = real.chain(cells_after_arrays);
        numbers.take(wanted).map(MachineRegister::new).collect()
    }

    fn shortage(&self, printer: &Printer<'_>, memory: Option<usize>) -> Option<Diagnostic> {
        let size = memory.unwrap_or(0).max(DEFAULT_SIZE);
        let usable_slots = umachine::usable_slots(size);
        let slots = printer.printed_instructions().count() + printer.label_count();
        let cells = cells_used(printer);

        let lack = if slots > usable_slots {
            format!("{slots} code slots, and the uMachine has {usable_slots}")
        } else if cells > size {
            format!("{cells} cells, and the uMachine has {size}")
        } else {
            return None;
        };
        let wasted_slots = size - usable_slots;
        let enough = cells.max(slots + wasted_slots).next_power_of_two();
        Some(Diagnostic::about_file(format!(
            "the program needs {lack}; `--memory {enough}` would give it enough"
        )))
    }

    fn syntax(&self) -> &Syntax {
        &Syntax {
            immediate_mark: "#",
            comment_start: "; ",
            machine_register: register_name,
            labels_take_slots: true,
            ..Syntax::PLAIN
        }
    }
}

fn register_name(register: MachineRegister) -> String {
    let number = register.index();
    if number >= FIRST_CELL {
        format!("{}(SP)", number - FIRST_CELL)
    } else if Reg::Machine(register) == SP {
        "SP".to_owned()
    } else {
        format!("D{number}")
    }
}

/// The cells of the arrays, and after them those that serve as registers.
fn cells_used(printer: &Printer<'_>) -> usize {
    let mut cells = printer.program.symbols.array_words() as usize;
    for instruction in &printer.code.instructions {
        for operand in instruction.operands {
            if let Write(Reg::Machine(register)) = operand
                && register.index() >= FIRST_CELL
            {
                cells = cells.max(register.index() - FIRST_CELL + 1);
            }
        }
    }
    cells
}

fn binary(
    out: &mut Selection<'_>,
    to: ir::Register,
    operator: Operator,
    left: ir::Operand,
    right: ir::Operand,
) {
    let opcode = opcode_for(operator).expect("the other operators have been expanded");
    let left = source(out, left);
    let right = source(out, right);
    let to = out.register(to);
    out.emit(opcode, [left, right, Write(to)]);
}

fn print_text(out: &mut Selection<'_>, text: ir::Text) {
    for piece in umachine::string_pieces(out.program.texts.get(text)) {
        out.emit(Wrt, [Operand::Text(out.code.texts.len() as u32)]);
        out.code.texts.push(piece);
    }
}

/// Any operand that is read can be an immediate.
fn source(out: &mut Selection<'_>, operand: ir::Operand) -> Operand {
    match operand {
        Register(register) => Read(out.register(register)),
        Constant(value) => Immediate(value),
    }
}

/// The operand for an element of an array.
fn cell(out: &mut Selection<'_>, element: Element) -> Operand {
    if let Constant(base) = element.base {
        return Through(SP, base.wrapping_add(element.offset));
    }
    let base = source(out, element.base);
    out.emit(Mov, [base, Write(INDEX)]);
    Through(INDEX, element.offset)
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
