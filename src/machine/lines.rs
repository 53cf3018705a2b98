//! Leads from an address in a running program back to the text that put something there.

use std::ops::Range;

use crate::source::Span;

/// The place in the assembly source of each instruction and datum.
#[derive(Clone, Debug, Default)]
pub struct LineTable {
    /// In order of address.
    entries: Vec<(Range<u32>, Span)>,
    last_instruction: Option<Span>,
}

impl LineTable {
    /// Records an instruction. Addresses must be added in rising order.
    pub fn add_instruction(&mut self, addresses: Range<u32>, span: Span) {
        self.add_data(addresses, span);
        self.last_instruction = Some(span);
    }

    pub fn add_data(&mut self, addresses: Range<u32>, span: Span) {
        self.entries.push((addresses, span));
    }

    /// Replaces each place in generated assembly by the place in the source that it was made from, if there is one.
    pub fn translate(&mut self, origin: impl Fn(Span) -> Option<Span>) {
        self.entries.retain_mut(|(_, span)| origin(*span).map(|found| *span = found).is_some());
        self.last_instruction = self.last_instruction.and_then(origin);
    }

    pub fn span_at(&self, address: u32) -> Option<Span> {
        let index = self.entries.partition_point(|(addresses, _)| addresses.end <= address);
        self.entries.get(index).filter(|(addresses, _)| addresses.contains(&address)).map(|&(_, span)| span)
    }

    /// The place to blame for a fault at `pc`: a program that ran off its end is shown its last instruction.
    pub fn blame(&self, pc: u32) -> Option<Span> {
        self.span_at(pc).or(self.last_instruction)
    }
}
