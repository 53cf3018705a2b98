//! Instruction selection for Jouette. It has as many registers as a program names, so nothing is
//! ever spilled. A branch can only compare a register with 0, so it tests a difference.
//!
//! ```text
//! IR                                Jouette, with V1 for a
//! L0:
//!     read a                            RD V1
//!     if a == 10 goto L1 else L2        SUBI V2,V1,10
//!                                       BNEZ V2,L2
//! L1:
//!     a = a + 1                         ADDI V1,V1,1
//!     goto L2
//! L2:                               L2:
//!     write a                           WR V1
//!                                       WRS 0
//!     halt                              HALT
//! ```
//!
//! `WRS 0` prints the string at address 0, which here is the line end.

use super::{Backend, Selection};
use crate::codegen::assembly::{Printer, Syntax};
use crate::codegen::code::Operand::{Block, Number, Read, Write};
use crate::codegen::code::{MachineRegister, Reg};
use crate::ir::Operand::{Constant, Register};
use crate::ir::{
    self, Abilities, Action, Addressing, BlockId, Comparison, Operator, Program, SymbolKind, Text,
    Use,
};
use crate::machine::jouette::Opcode::{self, *};
use crate::machine::jouette::integer_spelling;
use crate::source::{Diagnostic, Listing, MAX_SOURCE_BYTES, hints};

/// The code keeps R0 at 0.
const ZERO: Reg = Reg::Machine(MachineRegister::new(0));
const WORD_BYTES: i32 = 4;

pub struct JouetteBackend;

impl Abilities for JouetteBackend {
    fn has(&self, operator: Operator) -> bool {
        opcode_for(operator).is_some()
    }

    fn has_branch(&self, comparison: Comparison, right: ir::Operand) -> bool {
        match comparison {
            Comparison::Equal | Comparison::NotEqual => true,
            Comparison::Less | Comparison::GreaterOrEqual => right == Constant(0),
            Comparison::Greater | Comparison::LessOrEqual => false,
        }
    }

    fn addressing(&self) -> Addressing {
        Addressing {
            stride: WORD_BYTES,
            has_labels: false,
            offsets: i32::MIN..=i32::MAX,
        }
    }

    fn needs_register(&self, value: i32, used_as: Use) -> bool {
        value != 0 && matches!(used_as, Use::Other | Use::RightOf(Operator::Xor))
    }

    fn is_marked_on_size(&self) -> bool {
        true
    }

    fn has_strings(&self) -> bool {
        true
    }
}

impl Backend for JouetteBackend {
    fn refusal(&self, action: Action, program: &Program) -> Option<&'static str> {
        if let Action::PrintText { text } = action
            && program.texts.get(text).contains('\0')
        {
            return Some("Jouette cannot print a zero byte, which ends its strings");
        }
        None
    }

    fn action(&self, out: &mut Selection<'_>, action: Action) {
        match action {
            Action::Copy { to, from } => self.copy(out, to, from),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                let to = out.register(to);
                self.binary(out, to, operator, left, right);
            }
            Action::Load { to, element } => {
                let base = self.in_register(out, element.base);
                let to = out.register(to);
                out.emit(Load, [Write(to), Read(base), Number(element.offset)]);
            }
            Action::Store { element, value } => {
                let base = self.in_register(out, element.base);
                let value = self.in_register(out, value);
                out.emit(Store, [Read(value), Read(base), Number(element.offset)]);
            }
            Action::Read { to } => {
                let to = out.register(to);
                out.emit(Rd, [Write(to)]);
            }
            Action::Write { value } => {
                self.print(out, value);
                print_text(out, Text::LINE_END);
            }
            Action::Print { value } => self.print(out, value),
            Action::PrintText { text } => print_text(out, text),
            Action::Address { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
            }
        }
    }

    fn move_register(&self, out: &mut Selection<'_>, to: Reg, from: Reg) {
        out.emit_move(Addi, [Write(to), Read(from), Number(0)]);
    }

    fn branch(
        &self,
        out: &mut Selection<'_>,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
        target: BlockId,
    ) {
        let tested = match (left, right) {
            (tested, Constant(0)) => self.in_register(out, tested),
            (Constant(_), Register(_)) => {
                return self.branch(out, comparison.mirrored(), right, left, target);
            }
            _ => {
                let difference = out.temporary();
                self.binary(out, difference, Operator::Subtract, left, right);
                difference
            }
        };
        let opcode = branch_if(comparison).expect("the other branches have been expanded");
        out.emit(opcode, [Read(tested), Block(target)]);
    }

    fn jump(&self, out: &mut Selection<'_>, target: BlockId) {
        out.emit(Jmp, [Block(target)]);
    }

    fn halt(&self, out: &mut Selection<'_>) {
        out.emit(Halt, []);
    }

    fn zero_register(&self) -> Option<Reg> {
        Some(ZERO)
    }

    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32) {
        out.emit(Addi, [Write(to), Read(ZERO), Number(value)]);
    }

    fn registers(&self, _: &Program, wanted: usize) -> Vec<MachineRegister> {
        (1..=wanted).map(MachineRegister::new).collect()
    }

    fn shortage(&self, printer: &Printer<'_>, _: Option<usize>) -> Option<Diagnostic> {
        // The assembly is read back as a source file, whose size has a limit.
        let array_bytes = printer.program.symbols.array_words() as usize * WORD_BYTES as usize;
        if array_bytes * "DATA 0\n".len() <= MAX_SOURCE_BYTES / 2 {
            return None;
        }
        let message = "the arrays are too large for Jouette, which needs a DATA line for each byte";
        Some(Diagnostic::about_file(message))
    }

    fn syntax(&self) -> &Syntax {
        &Syntax {
            separator: ",",
            number: integer_spelling,
            comment_start: "; ",
            machine_register: |register| format!("R{}", register.index()),
            before_code: zero_r0,
            after_code: data,
            ..Syntax::PLAIN
        }
    }
}

impl JouetteBackend {
    fn binary(
        &self,
        out: &mut Selection<'_>,
        to: Reg,
        operator: Operator,
        left: ir::Operand,
        right: ir::Operand,
    ) {
        let (operator, left, right) = operator.with_constant_on_the_right(left, right);
        let opcode = opcode_for(operator).expect("the other operators have been expanded");
        let left = self.in_register(out, left);

        // The original emulator takes XORI for a subtraction.
        if let Constant(value) = right
            && let Some(twin) = opcode.twin()
            && twin != Xori
        {
            out.emit(twin, [Write(to), Read(left), Number(value)]);
        } else {
            let right = self.in_register(out, right);
            out.emit(opcode, [Write(to), Read(left), Read(right)]);
        }
    }

    fn print(&self, out: &mut Selection<'_>, value: ir::Operand) {
        let value = self.in_register(out, value);
        out.emit(Wr, [Read(value)]);
    }
}

/// The texts lie in memory after the arrays.
fn print_text(out: &mut Selection<'_>, text: Text) {
    let address = WORD_BYTES * out.program.symbols.array_words() + out.text_offset(text);
    out.emit(Wrs, [Number(address)]);
}

/// The branch that compares a register with 0 in this way, if there is one.
fn branch_if(comparison: Comparison) -> Option<Opcode> {
    let mut branches = [Bgez, Bltz, Beqz, Bnez].into_iter();
    branches.find(|opcode| opcode.comparison() == Some(comparison))
}

fn opcode_for(operator: Operator) -> Option<Opcode> {
    Some(match operator {
        Operator::Add => Add,
        Operator::Subtract => Sub,
        Operator::Multiply => Mul,
        Operator::DivideWithoutOverflow => Div,
        Operator::Xor => Xor,
        _ => return None,
    })
}

/// The course's manual does not promise that registers start at 0.
fn zero_r0(printer: &Printer<'_>, listing: &mut Listing) {
    let mut instructions = printer.code.instructions.iter();
    if instructions.any(|each| each.operands.contains(&Read(ZERO))) {
        listing.line(None, "        XOR R0,R0,R0");
    }
}

/// The arrays, and after them the texts.
fn data(printer: &Printer<'_>, listing: &mut Listing) {
    let symbols = &printer.program.symbols;
    for symbol in symbols.iter() {
        let SymbolKind::Array { array, size } = symbol.kind else {
            continue;
        };
        let name = printer.quoted_name(symbol);
        let start = WORD_BYTES * symbols.array_start(array);
        listing.line(symbol.span, format_args!("; {name}, from address {start}"));
        for _ in 0..size * WORD_BYTES as u32 {
            listing.line_with(symbol.span, |text| text.push_str("DATA 0"));
        }
    }

    let mut address = (WORD_BYTES * symbols.array_words()) as usize;
    for text in &printer.code.texts {
        let shortened = hints::shortened(text, 60);
        let quoted = shortened.escape_default();
        listing.line(None, format_args!("; \"{quoted}\", at address {address}"));

        let bytes = printer.program.texts.encoding.encode(text);
        for byte in bytes.iter() {
            listing.line(None, format_args!("DATA {byte}"));
        }
        listing.line(None, "DATA 0");
        address += bytes.len() + 1;
    }
}
