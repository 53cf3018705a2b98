//! uCode as it is being written, with the source lines and the names of variables as comments.

use crate::lang::upascal::typed::Constant;
use crate::machine::umachine::{Opcode, Operation, escaped};
use crate::source::{Listing, Source, SourceQuoter, Span, hints};

#[derive(Clone, Copy)]
pub struct Label(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    text: String,
    /// What to say about it in a comment.
    note: Option<String>,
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

    pub fn cell_from_sp(offset: i32) -> Self {
        Self::new(format!("{offset}(SP)"))
    }

    /// Takes a text that is escaped already.
    pub fn string(escaped: &str) -> Self {
        Self::new(format!("#\"{escaped}\""))
    }

    pub fn noted(self, note: &str) -> Self {
        Self {
            note: Some(hints::shortened(note, 40).into_owned()),
            ..self
        }
    }
}

impl From<Constant> for Operand {
    fn from(constant: Constant) -> Self {
        let operand = match &constant {
            Constant::Integer(value) => Self::new(format!("#{value}")),
            // The machine needs a point, even before an exponent.
            Constant::Float(value) => match format!("#{value:?}") {
                text if text.contains('.') => Self::new(text),
                text => Self::new(text.replace('e', ".0e")),
            },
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

pub struct Code<'a> {
    listing: Listing,
    quoter: SourceQuoter<'a>,
    label_count: usize,
    /// The place in the source that new instructions come from.
    pub span: Span,
    /// It is kept back for as long as its result might be redirected.
    last: Option<(Opcode, Vec<Operand>, Span)>,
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
        self.last = Some((opcode, operands.into_iter().collect(), self.span));
    }

    /// Emits the instruction that does an operation on operands.
    pub fn operate(&mut self, operation: Operation, operands: impl IntoIterator<Item = Operand>) {
        self.emit(
            Opcode::with_operands(operation).expect("the operation has a form with operands"),
            operands,
        );
    }

    pub fn redirect_last_result(&mut self, destination: Operand) {
        *self
            .last
            .as_mut()
            .and_then(|(_, operands, _)| operands.last_mut())
            .expect("there was a result") = destination;
    }

    pub fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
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

    fn write_last(&mut self) {
        let Some((opcode, operands, span)) = self.last.take() else {
            return;
        };
        self.quoter.quote(&mut self.listing, span);
        let words: Vec<&str> = [opcode.mnemonic()]
            .into_iter()
            .chain(operands.iter().map(|operand| &*operand.text))
            .collect();
        let notes: Vec<&str> = operands
            .iter()
            .filter_map(|operand| operand.note.as_deref())
            .collect();
        match notes[..] {
            [] => self
                .listing
                .line(span, format_args!("        {}", words.join(" "))),
            _ => self.listing.line(
                span,
                format_args!("        {:27} ; {}", words.join(" "), notes.join(", ")),
            ),
        }
    }
}
