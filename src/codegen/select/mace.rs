//! Instruction selection for MACE. For simple programs it gives the code in the ACSE manual.
//!
//! A branch tests the flags. To set them it subtracts into R0, which stays 0 whatever is written.
//!
//! ```text
//! IR                                MACE, with R1 for a
//! L0:
//!     read a                            READ R1 0
//!     if a == 10 goto L1 else L2        SUBI R0 R1 #10
//!                                       BNE L2
//! L1:
//!     a = a + 1                         ADDI R1 R1 #1
//!     goto L2
//! L2:                               L2:
//!     write a                           WRITE R1 0
//!     halt                              HALT
//! ```

use super::{Backend, Selection};
use crate::codegen::assembly::{Printer, Syntax};
use crate::codegen::code::Operand::{Block, Immediate, Number, Read, Slot, Through, Write};
use crate::codegen::code::{
    self, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister,
};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{self, Abilities, Action, Addressing, BlockId, Comparison, Element, Operator, Use};
use crate::machine::mace::Opcode::{self, *};
use crate::machine::mace::{Form, Version};
use crate::source::Listing;

const ZERO: Reg = Reg::Machine(MachineRegister::new(0));

const SYNTAX: Syntax = Syntax {
    immediate_mark: "#",
    comment_start: "/* ",
    comment_end: " */",
    virtual_register: "R",
    machine_register: |register| format!("R{}", register.index()),
    shows_zero_offset: false,
    before_code: data,
    ..Syntax::PLAIN
};

/// The assembler of ACSE 1.1 counts `.SPACE` in bytes, and refuses a comment that does not follow
/// an instruction.
const SYNTAX_1_1: Syntax = Syntax {
    quotes_source: false,
    before_code: data_1_1,
    ..SYNTAX
};

fn data(printer: &Printer<'_>, listing: &mut Listing) {
    printer.labelled_data(listing, ".WORD", |words| format!(".SPACE {words}"));
    listing.line(None, "        .text");
}

fn data_1_1(printer: &Printer<'_>, listing: &mut Listing) {
    let zeros = |words| format!(".SPACE {}", 4 * u64::from(words));
    printer.labelled_data(listing, ".WORD", zeros);
    listing.line(None, "        .text");
}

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
        match used_as {
            // R0 holds it already.
            _ if value == 0 => false,
            Use::RightOf(_) | Use::Bound => !fits_immediate(value),
            Use::Other => true,
        }
    }
}

impl Backend for MaceBackend {
    fn refusal(&self, action: Action, _: &ir::Program) -> Option<&'static str> {
        match action {
            Action::Print { .. } | Action::PrintText { .. } => Some(
                "MACE cannot print text: all that it can print is a number on a line of its own",
            ),
            _ => None,
        }
    }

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
                let element = self.element(out, element);
                let to = out.register(to);
                out.emit(Add, [Write(to), Read(ZERO), element]);
            }
            Action::Store { element, value } => self.store(out, element, value),
            Action::Address { to, array } => {
                let to = out.register(to);
                out.emit(Mova, [Write(to), Operand::Array(array)]);
            }
            Action::Read { to } => {
                let to = out.register(to);
                out.emit(Opcode::Read, [Write(to), Number(0)]);
            }
            Action::Write { value } => {
                let value = self.in_register(out, value);
                out.emit(Opcode::Write, [Read(value), Number(0)]);
            }
            Action::Print { .. } | Action::PrintText { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
            }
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
        // Only the right operand can be an immediate, or come from memory.
        let is_better_swapped = match (left, right) {
            (_, Constant(_)) => false,
            (Constant(_), Register(_)) => true,
            (Register(_), Register(_)) => {
                ends_with_load_of(out, left) && !ends_with_load_of(out, right)
            }
        };
        if is_better_swapped {
            self.branch(out, comparison.mirrored(), right, left, target);
            return;
        }

        if let Register(tested) = left
            && right == Constant(0)
        {
            let tested = out.register(tested);
            if let Some(opcode) = branch_on_flags_already_set(out, comparison, tested) {
                out.emit(opcode, [Block(target)]);
                return;
            }
        }

        self.operate(out, Sub, None, left, right);
        out.emit(Opcode::branch_if(comparison), [Block(target)]);
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Bt, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        out.emit(Halt, []);
    }

    /// An immediate has 16 bits and is sign-extended, so the high half must allow for a low half
    /// that is negative.
    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32) {
        if fits_immediate(value) {
            out.emit(Addi, [Write(to), Read(ZERO), Immediate(value)]);
            return;
        }
        let low = i32::from(value as i16);
        let high = value.wrapping_sub(low) >> 16;
        out.emit(Addi, [Write(to), Read(ZERO), Immediate(high)]);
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
        match register {
            Write(_) => out.emit(Load, [register, Slot(slot)]),
            _ => out.emit(Store, [register, Slot(slot)]),
        }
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
        let (operator, mut left, mut right) = operator.with_constant_on_the_right(left, right);
        let opcode = opcode_for(operator).expect("the other operators have been expanded");

        if right == Constant(0)
            && let Some(test) = test_against_zero(operator)
        {
            let left = self.in_register(out, left);
            let to = out.register(to);
            out.emit(test, [Write(to), Read(left), Immediate(0)]);
            return;
        }

        let is_commutative = operator.mirrored() == Some(operator);
        if is_commutative && matches!(right, Register(_)) && ends_with_load_of(out, left) {
            std::mem::swap(&mut left, &mut right);
        }
        self.operate(out, opcode, Some(to), left, right);

        // A comparison has only subtracted so far. Its value comes from the flags.
        if let Operator::Compare(comparison) = operator {
            let to = out.register(to);
            out.emit(Opcode::set_if(comparison), [Write(to), Number(0)]);
        }
    }

    fn store(&self, out: &mut Selection<'_>, element: Element, value: ir::Operand) {
        let element = self.element(out, element);
        if let Some(computation) = out.take_back(value, can_write_memory, is_only_arithmetic) {
            let [_, left, right] = computation.operands;
            out.emit(computation.opcode, [element, left, right]);
        } else {
            let value = self.in_register(out, value);
            out.emit(Add, [element, Read(ZERO), Read(value)]);
        }
    }

    /// Emits a ternary instruction, or its twin if the right operand fits in an immediate. Without
    /// `to`, only the flags are kept.
    fn operate(
        &self,
        out: &mut Selection<'_>,
        mut opcode: Opcode,
        to: Option<ir::Register>,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let left = self.in_register(out, left);
        let right = if let Constant(value) = right
            && let Some(twin) = opcode.twin()
            && fits_immediate(value)
        {
            opcode = twin;
            Immediate(value)
        } else if let Some(load) = out.take_back(right, is_load, is_only_arithmetic) {
            // Read the memory here, in place of the load.
            load.operands[2]
        } else {
            Read(self.in_register(out, right))
        };
        let to = match to {
            Some(to) => out.register(to),
            None => ZERO,
        };
        out.emit(opcode, [Write(to), Read(left), right]);
    }

    fn element(&self, out: &mut Selection<'_>, element: Element) -> Operand {
        Through(self.in_register(out, element.base), 0)
    }
}

fn fits_immediate(value: i32) -> bool {
    i16::try_from(value).is_ok()
}

/// `a == 0` is `!a`, and `a != 0` is `a || 0`. Each of those takes only one instruction.
fn test_against_zero(operator: Operator) -> Option<Opcode> {
    match operator {
        Operator::Compare(Comparison::Equal) => Some(Notl),
        Operator::Compare(Comparison::NotEqual) => Some(Orli),
        _ => None,
    }
}

/// A ternary instruction can put its result straight into memory. A division is left where it is,
/// so that its fault names its own line.
fn can_write_memory(instruction: &Instruction) -> bool {
    match instruction.opcode {
        code::Opcode::Mace(opcode) => opcode.form() == Form::Ternary && opcode != Div,
        _ => false,
    }
}

fn is_load(instruction: &Instruction) -> bool {
    instruction.opcode == Add.into()
        && matches!(instruction.operands, [Write(_), Read(ZERO), Through(..)])
}

/// Whether a load may be moved past it: it does not store, fault or read input.
fn is_only_arithmetic(instruction: &Instruction) -> bool {
    match instruction.opcode {
        code::Opcode::Mace(Div | Divi | Opcode::Read) => false,
        _ => instruction.writes().is_some(),
    }
}

/// Only the right operand can come from memory, so it is worth swapping one that was just loaded
/// into that place.
fn ends_with_load_of(out: &mut Selection<'_>, operand: ir::Operand) -> bool {
    if out.code.is_optimised
        && let Register(register) = operand
        && let Some(&last) = out.block_so_far().last()
        && is_load(&last)
    {
        return last.operands[0] == Write(out.register(register));
    }
    false
}

/// The branch that compares `tested` with 0, if the instruction that just computed it left flags
/// that tell.
fn branch_on_flags_already_set(
    out: &Selection<'_>,
    comparison: Comparison,
    tested: Reg,
) -> Option<Opcode> {
    let last = out.block_so_far().last()?;
    // Allocation may remove a move, and its flags with it.
    if last.operands[0] != Write(tested) || last.role == Role::Move {
        return None;
    }
    let code::Opcode::Mace(opcode) = last.opcode else {
        return None;
    };
    let sets_flags = matches!(opcode.form(), Form::Ternary | Form::Binary)
        || matches!(opcode, Seq | Sge | Sgt | Sle | Slt | Sne);
    if !sets_flags {
        return None;
    }

    // BLT, BGE, BGT and BLE look at the overflow flag too. BMI and BPL look only at the sign.
    let may_overflow = matches!(opcode, Add | Addi | Sub | Subi | Mul | Muli | Div | Divi);
    match comparison {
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
