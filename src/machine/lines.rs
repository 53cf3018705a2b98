//! Leads from an address in a running program back to the text that put something there.

use std::ops::Range;

use crate::source::Span;

/// The place in the assembly source of each instruction and datum, and the address of each label.
#[derive(Clone, Debug, Default)]
pub struct LineTable {
    /// In order of address.
    entries: Vec<Entry>,
    pub labels: Vec<(String, u32)>,
}

#[derive(Clone, Debug)]
struct Entry {
    addresses: Range<u32>,
    span: Option<Span>,
    is_instruction: bool,
}

impl LineTable {
    /// Records an instruction. Addresses must be added in rising order.
    pub fn add_instruction(&mut self, addresses: Range<u32>, span: Span) {
        self.entries.push(Entry { addresses, span: Some(span), is_instruction: true });
    }

    pub fn add_data(&mut self, addresses: Range<u32>, span: Span) {
        self.entries.push(Entry { addresses, span: Some(span), is_instruction: false });
    }

    /// Replaces each place in generated assembly by the place in the source that it was made from, if there is one.
    pub fn translate(&mut self, origin: impl Fn(Span) -> Option<Span>) {
        self.entries.iter_mut().for_each(|entry| entry.span = entry.span.and_then(&origin));
    }

    /// The addresses of each instruction, and where it came from.
    pub fn instructions(&self) -> impl DoubleEndedIterator<Item = (Range<u32>, Option<Span>)> {
        self.entries.iter().filter(|entry| entry.is_instruction).map(|entry| (entry.addresses.clone(), entry.span))
    }

    pub fn first_datum(&self) -> Option<u32> {
        self.entries.iter().find(|entry| !entry.is_instruction).map(|entry| entry.addresses.start)
    }

    pub fn span_at(&self, address: u32) -> Option<Span> {
        let index = self.entries.partition_point(|entry| entry.addresses.end <= address);
        self.entries.get(index).filter(|entry| entry.addresses.contains(&address))?.span
    }

    /// The place to blame for a fault at `pc`: a program that ran off its end is shown its last instruction.
    pub fn blame(&self, pc: u32) -> Option<Span> {
        self.span_at(pc).or_else(|| self.instructions().next_back()?.1)
    }

    /// Some machines ignore the case of labels.
    pub fn label(&self, name: &str) -> Option<u32> {
        let exact = self.labels.iter().find(|(own, _)| own == name);
        exact
            .or_else(|| self.labels.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)))
            .map(|&(_, address)| address)
    }
}
