//! uCode as it is being written, with the source lines and the names of variables as comments.

use crate::lang::upascal::typed::Constant;
use crate::machine::umachine::{Opcode, Operation, escaped};
use crate::source::{Listing, Source, SourceQuoter, Span, hints};

/// The most of a name that a comment shows.
const LONGEST_NOTE: usize = 40;

/// `Label(3)` is written `L3`.
#[derive(Clone, Copy)]
pub struct Label(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    text: String,
    /// What to say about it in a comment.
    note: Option<String>,
    /// Its value, if it is a literal.
    pub constant: Option<Constant>,
}

impl Operand {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            note: None,
            constant: None,
        }
    }

    pub fn sp() -> Self {
        Self::new("SP")
    }

    /// `0(SP)` is the first free cell, and `-1(SP)` is the top of the stack.
    pub fn cell_from_sp(offset: i32) -> Self {
        Self::new(format!("{offset}(SP)"))
    }

    fn float(value: f32) -> Self {
        let text = format!("#{value:?}");
        if text.contains('.') {
            Self::new(text)
        } else {
            // The machine needs a point, even before an exponent: `1e20` must be `1.0e20`.
            Self::new(text.replace('e', ".0e"))
        }
    }

    /// Takes a text that is escaped already.
    pub fn string(escaped: &str) -> Self {
        Self::new(format!("#\"{escaped}\""))
    }

    /// The same operand, with something to say about it in a comment.
    pub fn noted(self, note: &str) -> Self {
        Self {
            note: Some(hints::shortened(note, LONGEST_NOTE).into_owned()),
            ..self
        }
    }
}

impl From<Constant> for Operand {
    fn from(constant: Constant) -> Self {
        let operand = match &constant {
            Constant::Integer(value) => Self::new(format!("#{value}")),
            Constant::Float(value) => Self::float(*value),
            Constant::String(text) => Self::string(&escaped(text)),
        };
        Self {
            constant: Some(constant),
            ..operand
        }
    }
}

impl From<i32> for Operand {
    fn from(value: i32) -> Self {
        Constant::Integer(value).into()
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Self {
        Self::new(format!("L{}", label.0))
    }
}

struct Instruction {
    opcode: Opcode,
    operands: Vec<Operand>,
    span: Span,
}

pub struct Code<'a> {
    listing: Listing,
    quoter: SourceQuoter<'a>,
    label_count: usize,
    /// The place in the source that new instructions come from.
    pub span: Span,
    /// The latest instruction is kept back for as long as its result might be redirected.
    last: Option<Instruction>,
}

impl<'a> Code<'a> {
    /// The labels below `label_count` are spoken for.
    pub fn new(source: &'a Source, label_count: usize) -> Self {
        let quoter = SourceQuoter::new(source, ("        ; ", ""));
        Self {
            listing: Listing::default(),
            quoter,
            label_count,
            span: Span::default(),
            last: None,
        }
    }

    pub fn emit(&mut self, opcode: Opcode, operands: impl IntoIterator<Item = Operand>) {
        self.write_last();
        self.last = Some(Instruction {
            opcode,
            operands: operands.into_iter().collect(),
            span: self.span,
        });
    }

    /// Emits the instruction that does an operation on operands.
    pub fn operate(&mut self, operation: Operation, operands: impl IntoIterator<Item = Operand>) {
        let opcode =
            Opcode::with_operands(operation).expect("the operation has a form with operands");
        self.emit(opcode, operands);
    }

    /// Makes the latest instruction put its result, which is its last operand, somewhere else.
    pub fn redirect_last_result(&mut self, destination: Operand) {
        let instruction = self.last.as_mut().expect("there was an instruction");
        let result = instruction.operands.last_mut().expect("it had a result");
        *result = destination;
    }

    pub fn new_label(&mut self) -> Label {
        let label = Label(self.label_count);
        self.label_count += 1;
        label
    }

    pub fn place(&mut self, label: Label) {
        self.write_last();
        self.listing.line(None, format_args!("L{}:", label.0));
    }

    pub fn label_here(&mut self) -> Label {
        let label = self.new_label();
        self.place(label);
        label
    }

    pub fn finish(mut self) -> Listing {
        self.write_last();
        self.listing
    }

    /// Adds the instruction that was kept back to the listing.
    fn write_last(&mut self) {
        let Some(instruction) = self.last.take() else {
            return;
        };

        let mut words = vec![instruction.opcode.mnemonic()];
        let mut notes = Vec::new();
        for operand in &instruction.operands {
            words.push(&operand.text);
            if let Some(note) = &operand.note {
                notes.push(note.as_str());
            }
        }

        let span = instruction.span;
        let text = words.join(" ");
        self.quoter.quote(&mut self.listing, span);
        if notes.is_empty() {
            self.listing.line(span, format_args!("        {text}"));
        } else {
            let comment = notes.join(", ");
            self.listing
                .line(span, format_args!("        {text:27} ; {comment}"));
        }
    }
}
