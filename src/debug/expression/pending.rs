//! ACSE 1 keeps a variable in a register, and stores it only after its last use in a block. This
//! finds out whether the word in memory is up to date, by reading the rest of the block.
//!
//! ```text
//! READ R1 0          from here on, `n` is in R1, and its word is stale
//! ADDI R2 R1 #1
//! STORE R1 _n        from here on, its word is right
//! ```

use rustc_hash::FxHashSet;

use crate::machine::{Accesses, Machine, Place};
use crate::pipeline::Program;

pub enum Home {
    Memory,
    Register(Place),
    /// A store is still to come, from a register that changes before then.
    Unsure,
}

/// Where the variable of a word is, just before the instruction at `address` runs.
pub fn home_of(word: Place, address: u32, program: &Program, machine: &dyn Machine) -> Home {
    let mut block = Block::new(program, machine);
    let mut changed = FxHashSet::default();
    let mut next = address;
    while let Some(accesses) = block.plain_accesses(next) {
        if accesses.reads.contains(&word) {
            return Home::Memory;
        }
        if let Some(&(register, _)) = accesses.copies.iter().find(|&&(_, to)| to == word) {
            return block.home_before(address, word, register, changed.contains(&register));
        }
        changed.extend(accesses.writes);
        next += 1;
        if block.starts_at(next) {
            break;
        }
    }
    Home::Memory
}

struct Block<'a> {
    program: &'a Program,
    /// A copy, whose pc can be moved.
    probe: Box<dyn Machine>,
    labelled: FxHashSet<u32>,
}

impl<'a> Block<'a> {
    fn new(program: &'a Program, machine: &dyn Machine) -> Self {
        let labelled = program
            .lines()
            .labels
            .iter()
            .map(|&(_, address)| address)
            .collect();
        Self {
            program,
            probe: machine.duplicate(),
            labelled,
        }
    }

    /// Looks at what the block has done to the register so far.
    fn home_before(
        &mut self,
        address: u32,
        word: Place,
        register: Place,
        will_change: bool,
    ) -> Home {
        let mut earlier = address;
        while earlier > 0 && !self.starts_at(earlier) {
            earlier -= 1;
            let Some(accesses) = self.plain_accesses(earlier) else {
                break;
            };
            if accesses.copies.contains(&(word, register))
                || accesses.copies.contains(&(register, word))
            {
                return Home::Memory;
            }
            if accesses.writes.contains(&register) {
                return if will_change {
                    Home::Unsure
                } else {
                    Home::Register(register)
                };
            }
        }
        if will_change {
            Home::Memory
        } else {
            Home::Unsure
        }
    }

    fn starts_at(&self, address: u32) -> bool {
        self.labelled.contains(&address)
    }

    /// Gives `None` for what ends a block. An access through a pointer is left out, since its
    /// address is not known until it runs.
    fn plain_accesses(&mut self, address: u32) -> Option<Accesses> {
        if !self.program.lines().is_instruction_at(address)
            || self.probe.transfer_at(address).is_some()
        {
            return None;
        }
        self.probe.set_pc(address);
        let mut accesses = self.probe.accesses();
        if !accesses.bases.is_empty() {
            accesses.reads.clear();
            accesses.copies.clear();
        }
        Some(accesses)
    }
}
