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
        self.entries.push(Entry {
            addresses,
            span: Some(span),
            is_instruction: true,
        });
    }

    pub fn add_data(&mut self, addresses: Range<u32>, span: Span) {
        self.entries.push(Entry {
            addresses,
            span: Some(span),
            is_instruction: false,
        });
    }

    /// Replaces each place in generated assembly by the place in the source that it was made from, if there is one.
    pub fn translate(&mut self, origin: impl Fn(Span) -> Option<Span>) {
        self.entries
            .iter_mut()
            .for_each(|entry| entry.span = entry.span.and_then(&origin));
    }

    /// The addresses of each instruction, and where it came from.
    pub fn instructions(&self) -> impl DoubleEndedIterator<Item = (Range<u32>, Option<Span>)> {
        self.entries
            .iter()
            .filter(|entry| entry.is_instruction)
            .map(|entry| (entry.addresses.clone(), entry.span))
    }

    /// The addresses that hold data, in stretches with no instruction between.
    pub fn stretches_of_data(&self) -> Vec<Range<u32>> {
        let mut stretches = Vec::new();
        for run in self
            .entries
            .chunk_by(|first, second| first.is_instruction == second.is_instruction)
        {
            if !run[0].is_instruction {
                stretches.push(run[0].addresses.start..run[run.len() - 1].addresses.end);
            }
        }
        stretches
    }

    pub fn span_at(&self, address: u32) -> Option<Span> {
        self.entry_at(address)?.span
    }

    pub fn is_instruction_at(&self, address: u32) -> bool {
        self.entry_at(address)
            .is_some_and(|entry| entry.is_instruction)
    }

    fn entry_at(&self, address: u32) -> Option<&Entry> {
        let index = self
            .entries
            .partition_point(|entry| entry.addresses.end <= address);
        self.entries
            .get(index)
            .filter(|entry| entry.addresses.contains(&address))
    }

    /// The place to blame for a fault at `pc`: a program that ran off its end is shown its last instruction.
    pub fn blame(&self, pc: u32) -> Option<Span> {
        self.span_at(pc)
            .or_else(|| self.instructions().next_back()?.1)
    }

    /// Some machines ignore the case of labels.
    pub fn label(&self, name: &str) -> Option<u32> {
        let exact = self.labels.iter().find(|(own, _)| own == name);
        exact
            .or_else(|| {
                self.labels
                    .iter()
                    .find(|(own, _)| own.eq_ignore_ascii_case(name))
            })
            .map(|&(_, address)| address)
    }
}
