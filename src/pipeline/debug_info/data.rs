//! The variables and arrays of an assembly program, which are its data labels.

use std::ops::Range;

use crate::codegen::Target;
use crate::machine::LineTable;

#[derive(Clone, Debug)]
pub struct Datum {
    pub label: String,
    /// As the source had it: ACSE 1 makes `n` into `_n`, and ACSE 2 into `l_n`.
    pub name: String,
    /// From its label up to the next.
    pub addresses: Range<u32>,
    /// How far apart the addresses of two words are.
    word_size: u32,
    /// Whether it is one of a compiler's variables, which are made of whole words.
    is_words: bool,
    /// Whether it is in a table that has a label of its own, besides those of its parts.
    pub is_part_of_table: bool,
}

impl Datum {
    /// In words.
    pub fn length(&self) -> u32 {
        (self.addresses.len() as u32).div_ceil(self.word_size)
    }

    pub fn can_be_accessed_at(&self, address: u32) -> bool {
        let offset = address.wrapping_sub(self.addresses.start);
        self.addresses.contains(&address)
            && (!self.is_words || offset.is_multiple_of(self.word_size))
    }

    /// The subscript that an address would have. It may be outside.
    pub fn index_of(&self, address: u32) -> i32 {
        (address.wrapping_sub(self.addresses.start) as i32).div_euclid(self.word_size as i32)
    }

    /// `n` or `v[3]`, for an address inside.
    pub fn name_of(&self, address: u32) -> String {
        if self.length() == 1 {
            self.name.clone()
        } else {
            format!("{}[{}]", self.name, self.index_of(address))
        }
    }
}

/// In order of address.
pub fn data_of(lines: &LineTable, target: Target) -> Vec<Datum> {
    let prefix = target.description().variable_prefix;
    let word_size = target.description().word_size;
    let mut labels: Vec<&(String, u32)> = lines.labels.iter().collect();
    labels.sort_by_key(|(_, address)| *address);
    let stretches = lines.stretches_of_data();
    let mut data = Vec::new();
    let mut end_of_table = 0;
    for (place, (label, start)) in labels.iter().enumerate() {
        let stretch = stretches.get(stretches.partition_point(|stretch| stretch.end <= *start));
        let Some(stretch) = stretch.filter(|stretch| stretch.contains(start)) else {
            continue;
        };
        let mut later = labels[place + 1..].iter().map(|(_, address)| *address);
        // Of two labels at one address, the first is likely to be for more than the second is.
        if later.clone().next() == Some(*start) {
            end_of_table = stretch.end;
        }
        let next_label = later.find(|address| address > start).unwrap_or(u32::MAX);
        let source_name = label.strip_prefix(prefix).filter(|name| !name.is_empty());
        let addresses = *start..next_label.min(stretch.end);
        data.push(Datum {
            label: label.clone(),
            name: source_name.unwrap_or(label).to_owned(),
            word_size,
            is_words: source_name.is_some() && (addresses.len() as u32).is_multiple_of(word_size),
            is_part_of_table: *start < end_of_table,
            addresses,
        });
    }
    data
}
