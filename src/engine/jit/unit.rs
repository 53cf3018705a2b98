//! A loop nest with all that it calls. Each of its regions is compiled when that one is hot.
//!
//! They share one [`Layout`]. It is checked when the unit is entered, and since no region can spoil
//! it, control then passes from one to another with no check at all.

use rustc_hash::FxHashMap;

use super::experience::Experience;
use super::layout::Layout;
use super::native::{Compiled, Compiler, Exit, Visit};
use super::outline::Outline;
use super::policy::Policy;
use super::region::Region;
use crate::machine::micro::{Liftable, Slot};
use crate::machine::{Console, Stop};

pub struct Unit {
    pub outline: Outline,
    /// For the address of each entry: its region, and its number there.
    entries: FxHashMap<u32, (usize, u32)>,
    /// For each region, the steps interpreted since it last had code.
    heats: Vec<u64>,
    code: Option<Code>,
    /// How often its code went out of date.
    setbacks: u32,
    /// Slots that must not be frozen again.
    thawed: Vec<Slot>,
}

struct Code {
    layout: Layout,
    regions: Vec<Region>,
    compiled: Vec<Option<Compiled>>,
}

impl Unit {
    pub fn new(outline: Outline) -> Self {
        let mut entries = FxHashMap::default();
        for (region, piece) in outline.pieces.iter().enumerate() {
            for (number, &address) in piece.entries.iter().enumerate() {
                entries.insert(address, (region, number as u32));
            }
        }
        Self {
            entries,
            heats: vec![0; outline.pieces.len()],
            outline,
            code: None,
            setbacks: 0,
            thawed: Vec::new(),
        }
    }

    pub fn is_compiled(&self, region: usize) -> bool {
        self.code
            .as_ref()
            .is_some_and(|code| code.compiled[region].is_some())
    }

    pub fn add_heat(&mut self, region: usize, steps: u64) {
        self.heats[region] += steps;
    }

    pub fn is_worth_compiling(&self, region: usize, policy: Policy) -> bool {
        let piece = &self.outline.pieces[region];
        if self.is_compiled(region) || piece.entries.is_empty() {
            return false;
        }
        self.heats[region] >= policy.heat_needed(piece.addresses.len(), self.setbacks)
    }

    pub fn compile(
        &mut self,
        region: usize,
        machine: &mut dyn Liftable,
        experience: &Experience,
        compiler: &mut Compiler,
    ) {
        let code = self
            .code
            .get_or_insert_with(|| Code::lift(&self.outline, machine, experience, &self.thawed));
        code.compiled[region] = compiler.compile(&code.regions[region], &code.layout);
        self.heats[region] = 0;
        if code.compiled[region].is_none() {
            // A host that Cranelift cannot serve keeps to the interpreter.
            self.setbacks = u32::MAX;
        }
    }

    pub fn discard_code(&mut self, machine: &mut dyn Liftable) {
        if let Some(code) = self.code.take() {
            self.thawed.extend(code.layout.thawed(&machine.storage()));
            self.setbacks = self.setbacks.saturating_add(1);
        }
    }

    /// Discards code that often leaves because an access goes to an area that it does not try.
    pub fn discard_if_mistaken(&mut self, experience: &Experience, machine: &mut dyn Liftable) {
        let Some(code) = &self.code else {
            return;
        };
        if code
            .regions
            .iter()
            .any(|region| region.is_mistaken(experience))
        {
            self.discard_code(machine);
        }
    }

    /// Runs compiled code for as long as there is some. Gives `None` if the pc is at no entry.
    pub fn run(
        &self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<Option<Exit>, Stop> {
        let Some(code) = &self.code else {
            return Ok(None);
        };
        let Some(mut entry) = self.entry_at(machine.pc()) else {
            return Ok(None);
        };
        let Some(mut visit) = Visit::begin(machine, console, &code.layout) else {
            return Ok(Some(Exit::OutOfDate));
        };
        loop {
            let exit = visit.run(entry.compiled, entry.number, budget)?;
            // If a jump within one region has left it, that jump's prediction should be put right.
            match visit.onward_pc().and_then(|pc| self.entry_at(pc)) {
                Some(next) if next.region != entry.region => entry = next,
                _ => return Ok(Some(exit)),
            }
        }
    }

    fn entry_at(&self, address: u32) -> Option<Entry<'_>> {
        let &(region, number) = self.entries.get(&address)?;
        let compiled = self.code.as_ref()?.compiled[region].as_ref()?;
        Some(Entry {
            region,
            number,
            compiled,
        })
    }
}

/// A place at which compiled code can be entered.
struct Entry<'a> {
    region: usize,
    number: u32,
    compiled: &'a Compiled,
}

impl Code {
    fn lift(
        outline: &Outline,
        machine: &mut dyn Liftable,
        experience: &Experience,
        thawed: &[Slot],
    ) -> Self {
        let mut regions = Vec::new();
        let mut compiled = Vec::new();
        for piece in &outline.pieces {
            regions.push(Region::lift(machine, piece, experience));
            compiled.push(None);
        }
        Self {
            layout: Layout::new(&machine.storage(), &regions, thawed),
            regions,
            compiled,
        }
    }
}
