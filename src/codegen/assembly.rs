//! Prints code as assembly, before or after allocation, in syntax that the original assemblers
//! accept.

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
    pub comment_start: &'static str,
    pub comment_end: &'static str,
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
        comment_start: "# ",
        comment_end: "",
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
    /// For each block, the one whose label it uses. An empty block has nothing to put a label on,
    /// so it borrows that of the block that it falls into.
    owners: Vec<BlockId>,
    /// The number of each label that is jumped to.
    labels: Vec<Option<u32>>,
    /// The names of the first machine registers, which are nearly all that is printed.
    register_names: [String; 32],
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, program: &'a Program, syntax: &'a Syntax) -> Self {
        let owners = label_owners(code);
        let labels = number_labels(code, &owners, syntax);
        let name = |number| (syntax.machine_register)(MachineRegister::new(number));
        Self {
            code,
            program,
            syntax,
            owners,
            labels,
            register_names: std::array::from_fn(name),
        }
    }

    pub fn printed_instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.code
            .instructions
            .iter()
            .filter(|instruction| instruction.role != Role::Elided)
    }

    /// The places, among the printed instructions, of those whose results are subscripts.
    pub fn subscripts(&self) -> Vec<usize> {
        let mut places = Vec::new();
        for (place, instruction) in self.printed_instructions().enumerate() {
            if instruction.role == Role::Subscript {
                places.push(place);
            }
        }
        places
    }

    pub fn label_count(&self) -> usize {
        self.labels.iter().flatten().count()
    }

    pub fn assembly(&self, source: &Source) -> Listing {
        let comment_start = format!("{MARGIN}{}", self.syntax.comment_start);
        let mut quoter = SourceQuoter::new(source, (&comment_start, self.syntax.comment_end));

        let mut listing = Listing::default();
        (self.syntax.before_code)(self, &mut listing);
        for block in self.code.block_ids() {
            self.write_block(&mut listing, block, &mut quoter);
        }
        (self.syntax.after_code)(self, &mut listing);
        listing
    }

    fn write_block(&self, listing: &mut Listing, block: BlockId, quoter: &mut SourceQuoter<'_>) {
        // The label has a line to itself, or else goes in the margin of the first instruction.
        let mut label = self.labels[block];
        if self.syntax.labels_take_slots
            && let Some(number) = label
        {
            listing.line(None, format_args!("L{number}:"));
            label = None;
        }

        for instruction in self.code.instructions_of(block) {
            if instruction.role == Role::Elided {
                continue;
            }
            let span = instruction.span;
            if self.syntax.quotes_source {
                quoter.quote(listing, span);
            }
            let origin = if span == Span::default() {
                None
            } else {
                Some(span)
            };
            listing.line_with(origin, |text| {
                write_margin(text, label);
                self.write_instruction(text, instruction);
            });
            listing.mark_last_line();
            label = None;
        }
    }

    /// A data section with a label for each array and each spill slot. Before allocation, each
    /// variable has a word instead, which shows its initial value as in ACSE.
    pub fn labelled_data(&self, listing: &mut Listing, word: &str, zeros: fn(u32) -> String) {
        let slots = match &self.code.slots {
            Some(spilled) => spilled.clone(),
            None => self.variables(),
        };
        if slots.is_empty() && self.program.symbols.array_count() == 0 {
            return;
        }

        listing.line(None, format_args!("{MARGIN}.data"));
        for slot in slots {
            let symbol = self.code.symbol(slot, self.program);
            let origin = symbol.map(|symbol| symbol.span);
            let datum = format!("{word} {}", self.code.initial_value(slot, self.program));
            self.write_datum(listing, origin, Operand::Slot(slot), &datum);
        }
        for symbol in self.program.symbols.iter() {
            if let SymbolKind::Array { array, size } = symbol.kind {
                self.write_datum(
                    listing,
                    Some(symbol.span),
                    Operand::Array(array),
                    &zeros(size),
                );
            }
        }
    }

    /// The virtual registers that stand for variables.
    fn variables(&self) -> Vec<VirtualRegister> {
        let all = self.code.virtual_registers();
        all.filter(|&each| self.code.symbol(each, self.program).is_some())
            .collect()
    }

    fn write_datum(&self, listing: &mut Listing, origin: Option<Span>, name: Operand, datum: &str) {
        let label = self.operand_text(name) + ":";
        let width = MARGIN.len() - 1;
        listing.line(origin, format_args!("{label:width$} {datum}"));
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
        let mut separator = " ";
        for &operand in &instruction.operands {
            if !matches!(operand, Operand::Absent) {
                text.push_str(separator);
                self.write_operand(text, operand);
            }
            separator = self.syntax.separator;
        }
    }

    #[inline(always)]
    fn write_operand(&self, text: &mut String, operand: Operand) {
        match operand {
            Operand::Absent => {}
            Operand::Landing => text.push_str("1f"),
            Operand::Text(index) => {
                let string = &self.code.texts[index as usize];
                text.extend([self.syntax.immediate_mark, "\"", string, "\""]);
            }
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
            Operand::Block(block) => {
                let label = self.labels[self.owners[block]];
                push_numbered(text, "L", label.unwrap_or_default());
            }
            Operand::Array(array) => {
                let symbol = self.program.symbols.of_array(array);
                text.extend([self.syntax.name_prefix, &symbol.name]);
            }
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

/// For each block, the first from there on that prints an instruction.
fn label_owners(code: &Code) -> Vec<BlockId> {
    let mut owners: Vec<BlockId> = code.block_ids().collect();
    for block in code.block_ids().rev().skip(1) {
        let instructions = code.instructions_of(block);
        if instructions.iter().all(|each| each.role == Role::Elided) {
            owners[block] = owners[block.index() + 1];
        }
    }
    owners
}

/// A block that is jumped to is labelled with its own number, unless numbers must be spared.
fn number_labels(code: &Code, owners: &[BlockId], syntax: &Syntax) -> Vec<Option<u32>> {
    let mut labels = vec![None; code.blocks.len()];
    for target in code.instructions.iter().filter_map(Instruction::target) {
        let owner = owners[target.index()];
        labels[owner] = Some(owner.index() as u32);
    }
    if syntax.labels_take_slots {
        for (number, label) in labels.iter_mut().flatten().enumerate() {
            *label = number as u32;
        }
    }
    labels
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
        text.push_str(MARGIN);
        return;
    };
    let start = text.len();
    push_numbered(text, "L", number);
    text.push(':');

    // However long the label is, one space follows it.
    let filled = (text.len() - start).min(MARGIN.len() - 1);
    text.push_str(&MARGIN[filled..]);
}
