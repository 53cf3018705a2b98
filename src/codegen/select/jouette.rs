//! Instruction selection for Jouette. It has as many registers as a program names, so nothing is ever spilled.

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
        matches!(action, Action::PrintText { text } if program.texts.get(text).contains('\0'))
            .then_some("Jouette cannot print a zero byte, which ends its strings")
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
                out.emit_move(Addi, [Write(to), Read(from), Number(0)]);
            }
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
                let (base, to) = (self.in_register(out, element.base), out.register(to));
                out.emit(Load, [Write(to), Read(base), Number(element.offset)]);
            }
            Action::Store { element, value } => {
                let (base, value) = (
                    self.in_register(out, element.base),
                    self.in_register(out, value),
                );
                out.emit(Store, [Read(value), Read(base), Number(element.offset)]);
            }
            Action::Address { .. } | Action::ShowSubscript { .. } => {
                unreachable!("{action:?} is not selected")
            }
            Action::Read { to } => {
                let to = out.register(to);
                out.emit(Rd, [Write(to)]);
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
            Action::Print { value } => {
                let value = self.in_register(out, value);
                out.emit(Wr, [Read(value)]);
            }
            Action::PrintText { text } => {
                let address =
                    WORD_BYTES * out.program.symbols.array_words() + out.text_offset(text);
                out.emit(Wrs, [Number(address)]);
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
        let opcode = [Bgez, Bltz, Beqz, Bnez]
            .into_iter()
            .find(|opcode| opcode.comparison() == Some(comparison));
        out.emit(
            opcode.expect("the other branches have been expanded"),
            [Read(tested), Block(target)],
        );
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
        let text_bytes =
            printer.program.symbols.array_words() as usize * WORD_BYTES as usize * "DATA 0\n".len();
        let message = "the arrays are too large for Jouette, which needs a DATA line for each byte";
        (text_bytes > MAX_SOURCE_BYTES / 2).then(|| Diagnostic::about_file(message))
    }

    fn syntax(&self) -> &Syntax {
        &Syntax {
            separator: ",",
            number: integer_spelling,
            comment: ("; ", ""),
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
        let (opcode, left) = (
            opcode_for(operator).expect("the other operators have been expanded"),
            self.in_register(out, left),
        );
        match (right, opcode.twin()) {
            // The original emulator takes XORI for a subtraction.
            (Constant(value), Some(twin)) if twin != Xori => {
                out.emit(twin, [Write(to), Read(left), Number(value)])
            }
            _ => {
                let right = self.in_register(out, right);
                out.emit(opcode, [Write(to), Read(left), Read(right)]);
            }
        }
    }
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
    if printer
        .code
        .instructions
        .iter()
        .any(|instruction| instruction.operands.contains(&Read(ZERO)))
    {
        listing.line(None, "        XOR R0,R0,R0");
    }
}

/// The arrays, and after them the texts.
fn data(printer: &Printer<'_>, listing: &mut Listing) {
    for symbol in printer.program.symbols.iter() {
        if let SymbolKind::Array { array, size } = symbol.kind {
            let start = WORD_BYTES * printer.program.symbols.array_start(array);
            listing.line(
                symbol.span,
                format_args!("; {}, from address {start}", printer.quoted_name(symbol)),
            );
            (0..size * WORD_BYTES as u32)
                .for_each(|_| listing.line_with(symbol.span, |text| text.push_str("DATA 0")));
        }
    }
    let mut address = (WORD_BYTES * printer.program.symbols.array_words()) as usize;
    for text in &printer.code.texts {
        let bytes = printer.program.texts.encoding.encode(text);
        listing.line(
            None,
            format_args!(
                "; \"{}\", at address {address}",
                hints::shortened(text, 60).escape_default()
            ),
        );
        bytes
            .iter()
            .chain([&0])
            .for_each(|byte| listing.line(None, format_args!("DATA {byte}")));
        address += bytes.len() + 1;
    }
}
