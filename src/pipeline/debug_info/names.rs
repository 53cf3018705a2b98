//! Puts addresses and places into the words that messages use: lines, variables and routines.

use rustc_hash::FxHashMap;

use super::data::{Datum, data_of};
use super::origin::Origin;
use crate::machine::{Machine, Place};
use crate::pipeline::Program;
use crate::source::{Cell, Declaration, Meaning};

impl Program {
    /// The source that the assembly was compiled from, if that has been given.
    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.origin.as_deref()
    }

    /// The line of that source which the instruction at an address was made from.
    pub(crate) fn origin_line_at(&self, address: u32) -> Option<usize> {
        self.origin()?.line_for(self.line_at(address)?)
    }

    /// `sum.src:6`
    pub(crate) fn origin_position_at(&self, address: u32) -> Option<String> {
        Some(self.origin()?.position_of(self.origin_line_at(address)?))
    }

    /// "line 8", "line 8 (sum.src:6)", or "address 3" in an object file.
    pub(crate) fn describe_address(&self, machine: &dyn Machine, address: u32) -> String {
        match (self.line_name_at(address), self.origin_position_at(address)) {
            (Some(line), Some(position)) => format!("{line} ({position})"),
            (Some(line), None) => line,
            (None, _) => format!("address {}", machine.address_text(address)),
        }
    }

    /// The data labels of assembly. A program that Lancet compiled has declarations instead.
    pub(crate) fn data(&self) -> &[Datum] {
        self.data.get_or_init(|| {
            if self.kind.is_source() {
                Vec::new()
            } else {
                data_of(&self.lines, self.target())
            }
        })
    }

    /// The addresses of the instructions that name a data label, each with its place in `data`.
    pub(crate) fn mentions_of_data(&self) -> FxHashMap<u32, u32> {
        let mut mentions = FxHashMap::default();
        let mut by_label = FxHashMap::default();
        for (index, datum) in self.data().iter().enumerate() {
            // Those that start with a dot are a compiler's own, and may stand for several
            // variables.
            if !datum.label.starts_with('.') && !datum.is_part_of_table {
                by_label.insert(datum.label.as_str(), index as u32);
            }
        }
        if by_label.is_empty() {
            return mentions;
        }
        let ends_a_name = |next: char| !next.is_alphanumeric() && next != '_' && next != '.';
        for (addresses, span) in self.lines.instructions() {
            let text = self.source.slice(span.unwrap_or_default());
            // The first word is the mnemonic.
            let named = text
                .split(ends_a_name)
                .skip(1)
                .filter_map(|word| by_label.get(word))
                .last();
            if let Some(&index) = named {
                for address in addresses {
                    mentions.insert(address, index);
                }
            }
        }
        mentions
    }

    /// The variable that is kept at a place in memory, as the instruction at `address` would call
    /// it.
    pub(crate) fn variable_at(
        &self,
        machine: &dyn Machine,
        place: Place,
        address: u32,
    ) -> Option<String> {
        let Place::Memory(wanted) = place else {
            return None;
        };
        let data = self.data();
        if let Some(datum) = data.get(data.partition_point(|datum| datum.addresses.end <= wanted)) {
            if !datum.addresses.contains(&wanted) {
                return None;
            }
            return Some(datum.name_of(wanted));
        }
        let at = self.lines.span_at(address)?;
        let is_there = |declaration: &&Declaration| match declaration.meaning {
            Meaning::Variable {
                cell: Some(cell), ..
            } => value_address(machine, cell) == Some(wanted),
            _ => false,
        };
        // A `var` parameter and the variable that it stands for are one cell, and the nearer name
        // is the better.
        let nearest = self
            .declarations
            .in_scope(at)
            .filter(is_there)
            .max_by_key(|declaration| declaration.scope)?;
        Some(nearest.name.clone())
    }

    /// "R1 = 5, [9] (total) = 0": each of the places that exists, once.
    pub(crate) fn describe_places(&self, machine: &dyn Machine, places: &[Place]) -> String {
        let mut described = Vec::new();
        for (index, &place) in places.iter().enumerate() {
            if !places[..index].contains(&place)
                && let Some(value) = machine.place_text(place)
            {
                described.push(format!("{} = {value}", self.describe_place(machine, place)));
            }
        }
        described.join(", ")
    }

    /// "R1", or "[9] (total)", for the instruction that is about to run.
    pub(crate) fn describe_place(&self, machine: &dyn Machine, place: Place) -> String {
        match self.variable_at(machine, place, machine.pc()) {
            Some(name) => format!("{} ({name})", machine.place_name(place)),
            None => machine.place_name(place),
        }
    }

    /// The declaration of the routine that an address is in.
    pub(crate) fn routine_at(&self, machine: &dyn Machine, address: u32) -> Option<&Declaration> {
        self.declarations
            .routine_at(self.lines.span_at(machine.own_address(address))?)
    }

    /// The name of the routine that starts at an address, or else the address.
    pub(crate) fn routine_name(&self, machine: &dyn Machine, start: u32) -> String {
        if let Some(routine) = self.routine_at(machine, start) {
            return routine.name.clone();
        }
        let is_there = |address: u32| machine.own_address(address) == machine.own_address(start);
        let labels = self
            .lines
            .labels
            .iter()
            .filter(|(_, address)| is_there(*address));
        // Several labels may lead to one instruction. A compiler's own start with a dot.
        match labels.min_by_key(|(name, address)| (*address != start, name.starts_with('.'))) {
            Some((name, _)) => name.clone(),
            None => machine.address_text(start),
        }
    }
}

/// Where the value of one of uPascal's variables is now.
fn value_address(machine: &dyn Machine, cell: Cell) -> Option<u32> {
    let frame = machine.place_number(Place::Register(cell.display))?;
    let own = (frame as u32).wrapping_add_signed(cell.offset);
    if cell.is_reference {
        Some(machine.place_number(Place::Memory(own))? as u32)
    } else {
        Some(own)
    }
}
