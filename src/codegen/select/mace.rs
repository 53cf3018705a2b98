//! Instruction selection for MACE. For simple programs it gives the code in the ACSE manual.

use super::{Backend, Selection};
use crate::codegen::assembly::Syntax;
use crate::codegen::code::Operand::{Block, Immediate, Number, Read, Slot, Through, Write};
use crate::codegen::code::{
    self, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister,
};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{self, Abilities, Action, Addressing, BlockId, Comparison, Element, Operator, Use};
use crate::machine::mace::Opcode::{self, *};
use crate::machine::mace::{Form, Version};

const ZERO: Reg = Reg::Machine(MachineRegister::new(0));

const SYNTAX: Syntax = Syntax {
    immediate_mark: "#",
    comment: ("/* ", " */"),
    virtual_register: "R",
    machine_register: |register| format!("R{}", register.index()),
    shows_zero_offset: false,
    before_code: |printer, listing| {
        printer.labelled_data(listing, ".WORD", |words| format!(".SPACE {words}"));
        listing.line(None, "        .text");
    },
    ..Syntax::PLAIN
};

/// The assembler of ACSE 1.1 counts `.SPACE` in bytes, and refuses a comment that does not follow an instruction.
const SYNTAX_1_1: Syntax = Syntax {
    quotes_source: false,
    before_code: |printer, listing| {
        printer.labelled_data(listing, ".WORD", |words| {
            format!(".SPACE {}", 4 * u64::from(words))
        });
        listing.line(None, "        .text");
    },
    ..SYNTAX
};

/// Both versions get the same instructions, as they do from ACSE itself.
pub struct MaceBackend(pub Version);

impl Abilities for MaceBackend {
    fn has(&self, operator: Operator) -> bool {
        opcode_for(operator).is_some()
    }

    fn addressing(&self) -> Addressing {
        Addressing {
            stride: 1,
            has_labels: true,
            offsets: 0..=0,
        }
    }

    fn needs_register(&self, value: i32, used_as: Use) -> bool {
        value != 0 && (matches!(used_as, Use::Other) || i16::try_from(value).is_err())
    }
}

impl Backend for MaceBackend {
    fn refusal(&self, action: Action, _: &ir::Program) -> Option<&'static str> {
        matches!(action, Action::Print { .. } | Action::PrintText { .. }).then_some(
            "MACE cannot print text: all that it can print is a number on a line of its own",
        )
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
            Action::Copy {
                to,
                from: Register(from),
            } => {
                let (from, to) = (out.register(from), out.register(to));
                out.emit_move(Addi, [Write(to), Read(from), Immediate(0)]);
            }
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => self.binary(out, to, operator, left, right),
            Action::Load { to, element } => {
                let (element, to) = (self.element(out, element), out.register(to));
                out.emit(Add, [Write(to), Read(ZERO), element]);
            }
            Action::Store { element, value } => {
                let element = self.element(out, element);
                // A ternary instruction can put its result straight into memory. A division must keep its own line.
                let is_ternary =
                    |each: &Instruction| form(each) == Form::Ternary && each.opcode != Div.into();
                match out.take_back(value, is_ternary, is_only_arithmetic) {
                    Some(Instruction {
                        opcode,
                        operands: [_, a, b],
                        ..
                    }) => out.emit(opcode, [element, a, b]),
                    None => {
                        let value = self.in_register(out, value);
                        out.emit(Add, [element, Read(ZERO), Read(value)]);
                    }
                }
            }
            Action::Address { to, array } => {
                let to = out.register(to);
                out.emit(Mova, [Write(to), Operand::Array(array)]);
            }
            Action::Print { .. } | Action::PrintText { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
            }
            Action::Read { to } => {
                let to = out.register(to);
                out.emit(Opcode::Read, [Write(to), Number(0)]);
            }
            Action::Write { value } => {
                let value = self.in_register(out, value);
                out.emit(Opcode::Write, [Read(value), Number(0)]);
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
        let opcode = match (left, right) {
            (Constant(_), Register(_)) => {
                return self.branch(out, comparison.mirrored(), right, left, target);
            }
            (_, Register(_)) if ends_with_load_of(out, left) && !ends_with_load_of(out, right) => {
                return self.branch(out, comparison.mirrored(), right, left, target);
            }
            (Register(tested), Constant(0)) => {
                let tested = out.register(tested);
                branch_on_flags_already_set(out, comparison, tested)
            }
            _ => None,
        };
        if opcode.is_none() {
            self.operate(out, Sub, None, left, right);
        }
        out.emit(
            opcode.unwrap_or(Opcode::branch_if(comparison)),
            [Block(target)],
        );
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Bt, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        out.emit(Halt, []);
    }

    /// An immediate has 16 bits and is sign-extended, so the high half must allow for a low half that is negative.
    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32) {
        let low = i32::from(value as i16);
        if value == low {
            return out.emit(Addi, [Write(to), Read(ZERO), Immediate(value)]);
        }
        out.emit(
            Addi,
            [
                Write(to),
                Read(ZERO),
                Immediate(value.wrapping_sub(low) >> 16),
            ],
        );
        out.emit(Shli, [Write(to), Read(to), Immediate(16)]);
        if low != 0 {
            out.emit(Addi, [Write(to), Read(to), Immediate(low)]);
        }
    }

    fn zero_register(&self) -> Option<Reg> {
        Some(ZERO)
    }

    fn registers(&self, _: &ir::Program, _: usize) -> Vec<MachineRegister> {
        (1..32).map(MachineRegister::new).collect()
    }

    /// LOAD and STORE keep the flags, so they may come between a subtraction and the branch on it.
    fn transfer(&self, out: &mut Selection<'_>, register: Operand, slot: VirtualRegister) {
        out.emit(
            if register.written().is_some() {
                Load
            } else {
                Store
            },
            [register, Slot(slot)],
        );
    }

    fn syntax(&self) -> &Syntax {
        match self.0 {
            Version::Acse1_1 => &SYNTAX_1_1,
            Version::Acse1_2 => &SYNTAX,
        }
    }
}

impl MaceBackend {
    fn binary(
        &self,
        out: &mut Selection<'_>,
        to: ir::Register,
        operator: Operator,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        let opcode = opcode_for(operator).expect("the other operators have been expanded");
        if let (Operator::Compare(test @ (Comparison::Equal | Comparison::NotEqual)), Constant(0)) =
            (operator, right)
        {
            let (left, to) = (self.in_register(out, left), out.register(to));
            return out.emit(
                if test == Comparison::Equal {
                    Notl
                } else {
                    Orli
                },
                [Write(to), Read(left), Immediate(0)],
            );
        }
        let is_swapped = operator.mirrored() == Some(operator)
            && right.as_register().is_some()
            && ends_with_load_of(out, left);
        let (left, right) = if is_swapped {
            (right, left)
        } else {
            (left, right)
        };
        self.operate(out, opcode, Some(to), left, right);
        if let Operator::Compare(comparison) = operator {
            let to = out.register(to);
            out.emit(Opcode::set_if(comparison), [Write(to), Number(0)]);
        }
    }

    /// Emits a ternary instruction, or its twin if the right operand fits in an immediate. Without `to`, only the flags
    /// are kept.
    fn operate(
        &self,
        out: &mut Selection<'_>,
        opcode: Opcode,
        to: Option<ir::Register>,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let left = self.in_register(out, left);
        let (opcode, right) = match (right, opcode.twin()) {
            (Constant(value), Some(twin)) if i16::try_from(value).is_ok() => {
                (twin, Immediate(value))
            }
            _ if let Some(load) = out.take_back(right, is_load, is_only_arithmetic) => {
                (opcode, load.operands[2])
            }
            _ => (opcode, Read(self.in_register(out, right))),
        };
        let to = to.map_or(ZERO, |to| out.register(to));
        out.emit(opcode, [Write(to), Read(left), right]);
    }

    fn element(&self, out: &mut Selection<'_>, element: Element) -> Operand {
        Through(self.in_register(out, element.base), 0)
    }
}

fn form(instruction: &Instruction) -> Form {
    if let code::Opcode::Mace(opcode) = instruction.opcode {
        opcode.form()
    } else {
        Form::Bare
    }
}

fn is_load(instruction: &Instruction) -> bool {
    instruction.opcode == Add.into()
        && matches!(instruction.operands, [Write(_), Read(ZERO), Through(..)])
}

/// Whether a load may be moved past it.
fn is_only_arithmetic(instruction: &Instruction) -> bool {
    instruction.writes().is_some()
        && ![Div, Divi, Opcode::Read]
            .map(Into::into)
            .contains(&instruction.opcode)
}

/// Only the right operand can come from memory, so it is worth swapping one that was just loaded into that place.
fn ends_with_load_of(out: &mut Selection<'_>, operand: ir::Operand) -> bool {
    let Some(&last) = out
        .block_so_far()
        .last()
        .filter(|last| out.code.is_optimised && is_load(last))
    else {
        return false;
    };
    operand
        .as_register()
        .is_some_and(|register| last.operands[0] == Write(out.register(register)))
}

/// The branch that compares `tested` with 0, if the instruction that just computed it left flags that tell.
fn branch_on_flags_already_set(
    out: &Selection<'_>,
    comparison: Comparison,
    tested: Reg,
) -> Option<Opcode> {
    let last = out
        .block_so_far()
        .last()
        .filter(|last| last.operands[0] == Write(tested) && last.role != Role::Move)?;
    let code::Opcode::Mace(opcode) = last.opcode else {
        return None;
    };
    let sets_flags = matches!(opcode.form(), Form::Ternary | Form::Binary)
        || matches!(opcode, Seq | Sge | Sgt | Sle | Slt | Sne);
    let may_overflow = matches!(opcode, Add | Addi | Sub | Subi | Mul | Muli | Div | Divi);
    match comparison {
        _ if !sets_flags => None,
        Comparison::Less => Some(Bmi),
        Comparison::GreaterOrEqual => Some(Bpl),
        Comparison::Greater | Comparison::LessOrEqual if may_overflow => None,
        _ => Some(Opcode::branch_if(comparison)),
    }
}

fn opcode_for(operator: Operator) -> Option<Opcode> {
    Some(match operator {
        Operator::Add => Add,
        Operator::Subtract | Operator::Compare(_) => Sub,
        Operator::Multiply => Mul,
        Operator::Divide => Div,
        Operator::And => Andb,
        Operator::Or => Orb,
        Operator::Xor => Eorb,
        Operator::ShiftLeft => Shl,
        Operator::ShiftRight => Shr,
        Operator::LogicalAnd => Andl,
        Operator::LogicalOr => Orl,
        _ => return None,
    })
}
