//! What one instruction reads and writes. Traces, run-time checks and the debugger know a machine only through this.

use smallvec::SmallVec;

use super::Machine;
use super::real::Number;

/// Something that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Register(u32),
    Flags,
    Memory(u32),
}

pub type Places = SmallVec<[Place; 4]>;

#[derive(Clone, Debug, Default)]
pub struct Accesses {
    pub reads: Places,
    pub writes: Places,
    /// The reads whose values matter to the instruction. One that it only copies is not among them.
    pub uses: Places,
    /// Each place that is only copied, and where to.
    pub copies: SmallVec<[(Place, Place); 2]>,
    /// On a machine whose values carry no type: what the uses are taken to be, and what the result is.
    pub input_type: Option<Number>,
    pub result_type: Option<Number>,
}

impl Accesses {
    pub fn new(reads: Places, writes: Places) -> Self {
        Self { uses: reads.clone(), reads, writes, ..Self::default() }
    }

    /// Says that one of the reads is only copied, to the first of the writes and to the flags if they are written.
    pub fn mark_copied(&mut self, from: Place) {
        if let Some(index) = self.uses.iter().rposition(|&used| used == from) {
            self.uses.remove(index);
            let targets = self.writes.iter().enumerate().filter(|&(index, &to)| index == 0 || to == Place::Flags);
            self.copies.extend(targets.map(|(_, &to)| (from, to)));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Call,
    Return,
}

/// "R1 = 5, R2 = 0": each of the places that exists, once.
pub fn describe_places(machine: &dyn Machine, places: &[Place]) -> String {
    let distinct = places.iter().enumerate().filter(|&(index, place)| !places[..index].contains(place));
    let described = distinct
        .filter_map(|(_, &place)| Some(format!("{} = {}", machine.place_name(place), machine.place_text(place)?)));
    described.collect::<Vec<_>>().join(", ")
}
