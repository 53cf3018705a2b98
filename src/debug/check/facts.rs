//! What the check needs to know of an instruction. It is worked out the first time that it runs.

use rustc_hash::FxHashMap;

use crate::machine::{Accesses, Machine, Transfer};
use crate::pipeline::Program;

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// The instruction's own address, where several lead to it.
    pub address: u32,
    pub transfer: Option<Transfer>,
    /// It is no call or return, and names no data.
    pub is_ordinary: bool,
    /// Its place among the program's subscripts, if its result is one.
    pub subscript: Option<u32>,
    /// The place in the program's data of the label that it names.
    pub datum: Option<u32>,
    /// The place of its accesses in [`Known::accesses`].
    pub accesses: usize,
}

/// The accesses that are worked out again at each step go here.
const VARYING: usize = 0;

pub struct Known {
    by_address: FxHashMap<u32, Facts>,
    /// A cache in front of that, by the low bits of the address.
    recent: Box<[(Option<u32>, Facts); 1024]>,
    pub accesses: Vec<Accesses>,
    subscripts: FxHashMap<u32, u32>,
    mentions_of_data: FxHashMap<u32, u32>,
    /// The lowest and the highest address that has run.
    lowest: u32,
    highest: u32,
}

impl Known {
    pub fn new(program: &Program) -> Self {
        let mut subscripts = FxHashMap::default();
        for (index, subscript) in program.subscripts.iter().enumerate() {
            for address in subscript.addresses.clone() {
                subscripts.insert(address, index as u32);
            }
        }
        Self {
            by_address: FxHashMap::default(),
            recent: Box::new([Default::default(); _]),
            accesses: vec![Accesses::default()],
            subscripts,
            mentions_of_data: program.mentions_of_data(),
            lowest: u32::MAX,
            highest: 0,
        }
    }

    /// The facts of the instruction that is about to run.
    #[inline]
    pub fn next(&mut self, machine: &dyn Machine) -> &Facts {
        let pc = machine.pc();
        let recent = pc as usize % self.recent.len();
        if self.recent[recent].0 != Some(pc) {
            let facts = match self.by_address.get(&pc) {
                Some(&facts) => facts,
                None => self.learn(machine),
            };
            self.recent[recent] = (Some(pc), facts);
        }
        let (_, facts) = &self.recent[recent];
        if facts.accesses == VARYING {
            self.accesses[VARYING].clear();
            machine.note_accesses(&mut self.accesses[VARYING]);
        }
        facts
    }

    /// On a machine that keeps its code in memory, a program may write over it.
    #[inline]
    pub fn note_write(&mut self, word: u32) {
        if (self.lowest..=self.highest).contains(&word) && self.by_address.contains_key(&word) {
            self.by_address.clear();
            self.recent.fill(Default::default());
            self.accesses.truncate(VARYING + 1);
        }
    }

    #[cold]
    fn learn(&mut self, machine: &dyn Machine) -> Facts {
        let pc = machine.pc();
        let address = machine.own_address(pc);
        let mut facts = Facts {
            address,
            transfer: machine.transfer(),
            subscript: self.subscripts.get(&address).copied(),
            datum: self.mentions_of_data.get(&address).copied(),
            accesses: VARYING,
            is_ordinary: false,
        };
        let calls_or_returns = matches!(facts.transfer, Some(Transfer::Call | Transfer::Return));
        facts.is_ordinary = !calls_or_returns && facts.datum.is_none();
        let accesses = machine.accesses();
        if accesses.is_always_the_same() {
            facts.accesses = self.accesses.len();
            self.accesses.push(accesses);
        }
        self.lowest = self.lowest.min(pc);
        self.highest = self.highest.max(pc);
        self.by_address.insert(pc, facts);
        facts
    }
}
