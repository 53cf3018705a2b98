//! Prints code as assembly, before or after allocation, in syntax that the original assemblers accept.

use std::collections::BTreeSet;

use super::code::{Code, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister};
use crate::ir::{BlockId, Program, SymbolKind};
use crate::source::{Listing, Source, Span, hints};

/// The width of the column that labels stand in.
const MARGIN: &str = "        ";
/// How much of a source line a comment quotes.
const QUOTED_BYTES: usize = 100;

/// How one machine's assembly language differs from the others'.
pub struct Syntax {
    pub separator: char,
    pub immediate_mark: &'static str,
    /// What opens and what closes a comment.
    pub comment: (&'static str, &'static str),
    /// What stands before the number of a virtual register.
    pub virtual_register: &'static str,
    pub machine_register: fn(MachineRegister) -> String,
    pub data_section: &'static str,
    pub datum: fn(Datum) -> String,
    pub text_section: &'static [&'static str],
}

#[derive(Clone, Copy)]
pub enum Datum {
    Word(i32),
    /// So many words of 0.
    Zeros(u32),
}

pub struct Printer<'a> {
    pub code: &'a Code,
    program: &'a Program,
    syntax: &'a Syntax,
    /// An empty block has nothing to put a label on, so it borrows that of the block that it falls into.
    labels: Vec<BlockId>,
    /// The names of the first machine registers, which are nearly all that is printed.
    register_names: [String; 32],
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, program: &'a Program, syntax: &'a Syntax) -> Self {
        let mut labels: Vec<BlockId> = code.block_ids().collect();
        for block in code.block_ids().rev().skip(1) {
            if code.instructions_of(block).iter().all(|instruction| instruction.role == Role::Elided) {
                labels[block] = labels[block.index() + 1];
            }
        }
        let register_names = std::array::from_fn(|number| (syntax.machine_register)(MachineRegister::new(number)));
        Self { code, program, syntax, labels, register_names }
    }

    /// Assembly over virtual registers. As in ACSE, each variable has a word that shows its initial value.
    pub fn virtual_assembly(&self, source: &Source) -> Listing {
        let variables =
            self.code.virtual_registers().filter(|&register| self.code.symbol(register, self.program).is_some());
        self.listing(variables.collect(), source)
    }

    /// Assembly of allocated code. Only spilled registers have words.
    pub fn assembly(&self, source: &Source) -> Listing {
        let slots = self.code.instructions.iter().filter_map(Instruction::slot);
        self.listing(slots.collect(), source)
    }

    fn listing(&self, slots: BTreeSet<VirtualRegister>, source: &Source) -> Listing {
        let mut listing = Listing::default();
        self.data(&mut listing, &slots);
        self.syntax.text_section.iter().for_each(|line| listing.line(None, format_args!("{MARGIN}{line}")));

        let mut is_target = vec![false; self.code.blocks.len()];
        for target in self.code.instructions.iter().filter_map(Instruction::target) {
            is_target[self.labels[target]] = true;
        }
        let mut quoted_line = None;
        for block in self.code.block_ids() {
            for instruction in
                self.code.instructions_of(block).iter().filter(|instruction| instruction.role != Role::Elided)
            {
                self.quote_source(&mut listing, source, instruction.span, &mut quoted_line);
                listing.line_with(instruction.span, |text| {
                    if std::mem::take(&mut is_target[block]) {
                        let start = text.len();
                        push_numbered(text, "L", block.index());
                        text.push(':');
                        text.push_str(&MARGIN[(text.len() - start).min(MARGIN.len() - 1)..]);
                    } else {
                        text.push_str(MARGIN);
                    }
                    self.write_instruction(text, instruction);
                });
            }
        }
        listing
    }

    fn data(&self, listing: &mut Listing, slots: &BTreeSet<VirtualRegister>) {
        let words = slots.iter().map(|&slot| {
            let span = self.code.symbol(slot, self.program).map(|symbol| symbol.span);
            (span, Operand::Slot(slot), Datum::Word(self.code.initial_value(slot, self.program)))
        });
        let arrays = self.program.symbols.iter().filter_map(|symbol| match symbol.kind {
            SymbolKind::Array { array, size } => Some((Some(symbol.span), Operand::Array(array), Datum::Zeros(size))),
            SymbolKind::Variable { .. } => None,
        });
        for (index, (span, name, datum)) in words.chain(arrays).enumerate() {
            if index == 0 {
                listing.line(None, format_args!("{MARGIN}{}", self.syntax.data_section));
            }
            let label = self.operand_text(name) + ":";
            listing.line(span, format_args!("{label:width$} {}", (self.syntax.datum)(datum), width = MARGIN.len() - 1));
        }
    }

    /// Adds the source line of `span` as a comment, unless it is the one that was quoted last.
    fn quote_source(&self, listing: &mut Listing, source: &Source, span: Span, quoted_line: &mut Option<Span>) {
        if span == Span::default()
            || quoted_line.is_some_and(|line| (line.start()..=line.end()).contains(&span.start()))
        {
            return;
        }
        let number = source.line_number(span);
        let line = source.slice(*quoted_line.insert(source.line_span(number)));
        let (open, close) = self.syntax.comment;
        let mut quoted = hints::shortened(line.trim(), QUOTED_BYTES);
        // The line must not be able to end the comment that it is quoted in.
        if quoted.bytes().fold(false, |found, byte| found | (byte == b'/') | (byte < b' ')) {
            quoted = quoted.replace("*/", "* /").replace(char::is_control, " ").into();
        }
        listing.line_with(span, |text| {
            text.extend([MARGIN, open, "line ", itoa::Buffer::new().format(number), ": ", &quoted, close]);
        });
    }

    pub fn instruction_text(&self, instruction: &Instruction) -> String {
        let mut text = String::new();
        self.write_instruction(&mut text, instruction);
        text
    }

    pub fn operand_text(&self, operand: Operand) -> String {
        let mut text = String::new();
        self.write_operand(&mut text, operand);
        text
    }

    fn write_instruction(&self, text: &mut String, instruction: &Instruction) {
        text.push_str(instruction.opcode.mnemonic());
        for (index, &operand) in instruction.operands.iter().enumerate() {
            if !matches!(operand, Operand::Absent) {
                text.push(if index == 0 { ' ' } else { self.syntax.separator });
                self.write_operand(text, operand);
            }
        }
    }

    #[inline(always)]
    fn write_operand(&self, text: &mut String, operand: Operand) {
        match operand {
            Operand::Absent => {}
            Operand::Read(register) | Operand::Write(register) => self.write_register(text, register),
            Operand::Through(register, _) => {
                text.push('(');
                self.write_register(text, register);
                text.push(')');
            }
            Operand::Immediate(value) => push_numbered(text, self.syntax.immediate_mark, value),
            Operand::Number(value) => text.push_str(itoa::Buffer::new().format(value)),
            Operand::Block(block) => push_numbered(text, "L", self.labels[block].index()),
            Operand::Array(array) => text.extend(["_", &self.program.symbols.of_array(array).name]),
            Operand::Slot(slot) => match self.code.symbol(slot, self.program) {
                Some(symbol) => text.extend(["_", &symbol.name]),
                None => push_numbered(text, "spill", slot.index() + 1),
            },
        }
    }

    #[inline(always)]
    fn write_register(&self, text: &mut String, register: Reg) {
        match register {
            Reg::Virtual(register) => push_numbered(text, self.syntax.virtual_register, register.index() + 1),
            Reg::Machine(register) => match self.register_names.get(register.index()) {
                Some(name) => text.push_str(name),
                None => text.push_str(&(self.syntax.machine_register)(register)),
            },
        }
    }
}

#[inline(always)]
fn push_numbered(text: &mut String, prefix: &str, number: impl itoa::Integer) {
    text.push_str(prefix);
    text.push_str(itoa::Buffer::new().format(number));
}
