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
    /// `None` for generated code that comes from no line of the source.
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

    /// The same for one that may have come from no text, as start-up code does.
    pub fn add_instruction_of(&mut self, addresses: Range<u32>, span: Option<Span>) {
        self.entries.push(Entry {
            addresses,
            span,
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

    /// Replaces each place in generated assembly by the place in the source that it was made from,
    /// if there is one.
    pub fn translate(&mut self, origin: impl Fn(Span) -> Option<Span>) {
        for entry in &mut self.entries {
            if let Some(span) = entry.span {
                entry.span = origin(span);
            }
        }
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
        for run in self.entries.split(|entry| entry.is_instruction) {
            if let Some(first) = run.first()
                && let Some(last) = run.last()
            {
                stretches.push(first.addresses.start..last.addresses.end);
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
        // A binary search, for the first entry that ends after the address.
        let is_before = |entry: &Entry| entry.addresses.end <= address;
        let entry = self.entries.get(self.entries.partition_point(is_before))?;
        if entry.addresses.contains(&address) {
            Some(entry)
        } else {
            None
        }
    }

    /// The place to blame for a fault at `pc`: a program that ran off its end is shown its last
    /// instruction.
    pub fn blame(&self, pc: u32) -> Option<Span> {
        if let Some(span) = self.span_at(pc) {
            return Some(span);
        }
        let (_, last_span) = self.instructions().next_back()?;
        last_span
    }

    /// The address of a label.
    pub fn label(&self, name: &str) -> Option<u32> {
        for (own, address) in &self.labels {
            if own == name {
                return Some(*address);
            }
        }
        // Some machines ignore the case of labels.
        for (own, address) in &self.labels {
            if own.eq_ignore_ascii_case(name) {
                return Some(*address);
            }
        }
        None
    }
}
