//! Prints code as assembly, before or after allocation, in syntax that the original assemblers accept.

use super::code::{Code, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister};
use crate::ir::{BlockId, Program, Symbol, SymbolKind};
use crate::source::{Listing, Source, SourceQuoter, Span, hints};

/// The width of the column that labels stand in.
const MARGIN: &str = "        ";

/// How one machine's assembly language differs from the others'.
pub struct Syntax {
    pub separator: &'static str,
    pub immediate_mark: &'static str,
    /// The number that spells a value.
    pub number: fn(i32) -> i64,
    /// What opens and what closes a comment.
    pub comment: (&'static str, &'static str),
    /// What stands before the number of a virtual register.
    pub virtual_register: &'static str,
    pub machine_register: fn(MachineRegister) -> String,
    /// What stands before a variable's name to make its label.
    pub name_prefix: &'static str,
    pub shows_zero_offset: bool,
    /// Whether each line of the source is shown in a comment above its code.
    pub quotes_source: bool,
    /// If so, each label has a line to itself, and the numbers are used sparingly.
    pub labels_take_slots: bool,
    pub before_code: fn(&Printer<'_>, &mut Listing),
    pub after_code: fn(&Printer<'_>, &mut Listing),
}

impl Syntax {
    /// What a machine has where it says nothing else.
    pub const PLAIN: Self = Self {
        separator: " ",
        immediate_mark: "",
        number: |value| value as i64,
        comment: ("# ", ""),
        virtual_register: "V",
        machine_register: |register| register.index().to_string(),
        name_prefix: "_",
        shows_zero_offset: true,
        quotes_source: true,
        labels_take_slots: false,
        before_code: |_, _| {},
        after_code: |_, _| {},
    };
}

pub struct Printer<'a> {
    pub code: &'a Code,
    pub program: &'a Program,
    syntax: &'a Syntax,
    /// For each block, the one whose label it uses. An empty block has nothing to put a label on, so it borrows that of
    /// the block that it falls into.
    owners: Vec<BlockId>,
    /// The number of each label that is jumped to.
    labels: Vec<Option<u32>>,
    /// The names of the first machine registers, which are nearly all that is printed.
    register_names: [String; 32],
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, program: &'a Program, syntax: &'a Syntax) -> Self {
        let mut owners: Vec<BlockId> = code.block_ids().collect();
        for block in code.block_ids().rev().skip(1) {
            if code
                .instructions_of(block)
                .iter()
                .all(|instruction| instruction.role == Role::Elided)
            {
                owners[block] = owners[block.index() + 1];
            }
        }
        let mut labels = vec![None; code.blocks.len()];
        for target in code.instructions.iter().filter_map(Instruction::target) {
            labels[owners[target]] = Some(owners[target].index() as u32);
        }
        if syntax.labels_take_slots {
            labels
                .iter_mut()
                .flatten()
                .zip(0..)
                .for_each(|(label, number)| *label = number);
        }
        let register_names =
            std::array::from_fn(|number| (syntax.machine_register)(MachineRegister::new(number)));
        Self {
            code,
            program,
            syntax,
            owners,
            labels,
            register_names,
        }
    }

    pub fn printed_instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.code
            .instructions
            .iter()
            .filter(|instruction| instruction.role != Role::Elided)
    }

    /// The places among those of the ones whose results are subscripts.
    pub fn subscripts(&self) -> Vec<usize> {
        let all = self.printed_instructions().enumerate();
        all.filter(|(_, instruction)| instruction.role == Role::Subscript)
            .map(|(number, _)| number)
            .collect()
    }

    pub fn label_count(&self) -> usize {
        self.labels.iter().flatten().count()
    }

    pub fn assembly(&self, source: &Source) -> Listing {
        let open = format!("{MARGIN}{}", self.syntax.comment.0);
        let (mut listing, mut quoter) = (
            Listing::default(),
            SourceQuoter::new(source, (&open, self.syntax.comment.1)),
        );
        (self.syntax.before_code)(self, &mut listing);
        for block in self.code.block_ids() {
            let mut label = self.labels[block];
            if let Some(number) = label.take_if(|_| self.syntax.labels_take_slots) {
                listing.line(None, format_args!("L{number}:"));
            }
            for instruction in self
                .code
                .instructions_of(block)
                .iter()
                .filter(|instruction| instruction.role != Role::Elided)
            {
                if self.syntax.quotes_source {
                    quoter.quote(&mut listing, instruction.span);
                }
                listing.line_with(
                    Some(instruction.span).filter(|&span| span != Span::default()),
                    |text| {
                        write_margin(text, label.take());
                        self.write_instruction(text, instruction);
                    },
                );
                listing.mark_last_line();
            }
        }
        (self.syntax.after_code)(self, &mut listing);
        listing
    }

    /// A data section with a label for each array and each spill slot. Before allocation, each variable has a word
    /// instead, which shows its initial value as in ACSE.
    pub fn labelled_data(&self, listing: &mut Listing, word: &str, zeros: fn(u32) -> String) {
        let is_variable =
            |&register: &VirtualRegister| self.code.symbol(register, self.program).is_some();
        let variables = || self.code.virtual_registers().filter(is_variable).collect();
        let slots: Vec<VirtualRegister> = self.code.slots.clone().unwrap_or_else(variables);
        let words = slots.into_iter().map(|slot| {
            let span = self
                .code
                .symbol(slot, self.program)
                .map(|symbol| symbol.span);
            (
                span,
                Operand::Slot(slot),
                format!("{word} {}", self.code.initial_value(slot, self.program)),
            )
        });
        let arrays = self
            .program
            .symbols
            .iter()
            .filter_map(|symbol| match symbol.kind {
                SymbolKind::Array { array, size } => {
                    Some((Some(symbol.span), Operand::Array(array), zeros(size)))
                }
                SymbolKind::Variable { .. } => None,
            });
        for (index, (span, name, datum)) in words.chain(arrays).enumerate() {
            if index == 0 {
                listing.line(None, format_args!("{MARGIN}.data"));
            }
            listing.line(
                span,
                format_args!(
                    "{:width$} {datum}",
                    self.operand_text(name) + ":",
                    width = MARGIN.len() - 1
                ),
            );
        }
    }

    /// A name that is short enough for a comment.
    pub fn quoted_name(&self, symbol: &Symbol) -> String {
        hints::shortened(&symbol.name, 100).into_owned()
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
                text.push_str(if index == 0 {
                    " "
                } else {
                    self.syntax.separator
                });
                self.write_operand(text, operand);
            }
        }
    }

    #[inline(always)]
    fn write_operand(&self, text: &mut String, operand: Operand) {
        match operand {
            Operand::Absent => {}
            Operand::Landing => text.push_str("1f"),
            Operand::Text(index) => text.extend([
                self.syntax.immediate_mark,
                "\"",
                &self.code.texts[index as usize],
                "\"",
            ]),
            Operand::Read(register) | Operand::Write(register) => {
                self.write_register(text, register)
            }
            Operand::Through(register, offset) => {
                if offset != 0 || self.syntax.shows_zero_offset {
                    push_numbered(text, "", offset);
                }
                text.push('(');
                self.write_register(text, register);
                text.push(')');
            }
            Operand::Immediate(value) => push_numbered(text, self.syntax.immediate_mark, value),
            Operand::Number(value) => push_numbered(text, "", (self.syntax.number)(value)),
            Operand::Block(block) => push_numbered(
                text,
                "L",
                self.labels[self.owners[block]].unwrap_or_default(),
            ),
            Operand::Array(array) => text.extend([
                self.syntax.name_prefix,
                &self.program.symbols.of_array(array).name,
            ]),
            Operand::Slot(slot) => match self.code.symbol(slot, self.program) {
                Some(symbol) => text.extend([self.syntax.name_prefix, &symbol.name]),
                None => push_numbered(text, "spill", slot.index() + 1),
            },
        }
    }

    #[inline(always)]
    fn write_register(&self, text: &mut String, register: Reg) {
        match register {
            Reg::Virtual(register) => {
                push_numbered(text, self.syntax.virtual_register, register.index() + 1)
            }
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

/// Appends the margin, with a label in it if there is one.
#[inline(always)]
fn write_margin(text: &mut String, label: Option<u32>) {
    let Some(number) = label else {
        return text.push_str(MARGIN);
    };
    let start = text.len();
    push_numbered(text, "L", number);
    text.push(':');
    text.push_str(&MARGIN[(text.len() - start).min(MARGIN.len() - 1)..]);
}
