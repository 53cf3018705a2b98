//! The JIT. This file decides what to compile and when; the others, in order, do the compiling:
//!
//! 1. `region` finds the loop nest around a hot address and lifts it to micro-ops, and `layout` notes what
//!    the code may take for granted.
//! 2. `plan` decides where paths through it join, and which slots stay in host registers there.
//! 3. `translate` follows each path, with `expression` simplifying values and `memory` saving checks and loads.
//! 4. `native` has Cranelift make machine code of the result, and calls it.

mod emit;
mod expression;
mod layout;
mod memory;
mod native;
mod plan;
mod region;
mod translate;

use rustc_hash::FxHashMap;

use self::layout::Layout;
use self::native::{Compiled, Compiler, Exit};
use self::region::Region;
use crate::machine::micro::{Liftable, Slot};
use crate::machine::{Console, Pause, Stop};

// Compiling takes about as long as interpreting this many steps. Waiting until the interpreter has spent that much
// on a region at most doubles the time that the best choice in hindsight would have taken.
const COST_OF_STARTING: u64 = 150_000;
const COST_PER_INSTRUCTION: u64 = 3_000;

pub struct Jit {
    /// Compile without waiting to see whether it pays.
    eager: bool,
    compiler: Compiler,
    sites: FxHashMap<u32, Site>,
}

/// An address at which compiled code may start: the head of a loop, or a place where other compiled code ended.
#[derive(Default)]
struct Site {
    compiled: Option<Compiled>,
    /// The steps interpreted from here.
    heat: u64,
    /// The heat at which to think about compiling again.
    next_look: u64,
    /// How often code compiled here went out of date. Each time doubles the wait for the next attempt.
    setbacks: u32,
    /// Slots that must not be frozen again.
    thawed: Vec<Slot>,
}

impl Site {
    fn discard_code(&mut self, machine: &mut dyn Liftable) {
        if let Some(compiled) = self.compiled.take() {
            self.thawed
                .extend(compiled.layout.thawed(&machine.storage()));
        }
        (self.heat, self.next_look, self.setbacks) = (0, 0, self.setbacks + 1);
    }
}

impl Jit {
    pub fn new(eager: bool) -> Self {
        Self {
            eager,
            compiler: Compiler::default(),
            sites: FxHashMap::default(),
        }
    }

    /// Runs until the program stops or `budget` is 0.
    pub fn run(
        &mut self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        while *budget > 0 {
            let pc = machine.pc();
            let site = self.sites.entry(pc).or_default();
            match site
                .compiled
                .as_ref()
                .map(|compiled| compiled.run(machine, console, budget))
                .transpose()?
            {
                Some(Exit::Left) => {}
                Some(Exit::NeedsStep) => {
                    let mut one = (*budget).min(1);
                    *budget -= one;
                    let result = machine.interpret(console, &mut one, Pause::Never);
                    *budget += one;
                    result?;
                }
                Some(Exit::BudgetTooLow) => {
                    return machine.interpret(console, budget, Pause::Never);
                }
                Some(Exit::OutOfDate) => site.discard_code(machine),
                None if site.heat >= site.next_look => self.consider_compiling(machine, pc),
                None => {
                    let before = *budget;
                    machine.interpret(console, budget, Pause::AtLoopHead)?;
                    site.heat += before - *budget;
                }
            }
        }
        Ok(())
    }

    fn consider_compiling(&mut self, machine: &mut dyn Liftable, pc: u32) {
        let site = self.sites.entry(pc).or_default();
        let (heat, setbacks) = (site.heat, site.setbacks);
        let must_wait = !self.eager || setbacks > 0;
        site.next_look = COST_OF_STARTING.max(heat + heat / 2);
        if must_wait && heat < COST_OF_STARTING {
            return;
        }
        let region = Region::discover(machine, pc);
        let cost =
            (COST_OF_STARTING + COST_PER_INSTRUCTION * region.len() as u64) << setbacks.min(20);
        let region_heat: u64 = region
            .addresses()
            .filter_map(|pc| self.sites.get(&pc))
            .map(|site| site.heat)
            .sum();
        if must_wait && region_heat < cost {
            return;
        }
        for address in region.addresses() {
            self.sites.entry(address).and_modify(|site| site.heat = 0);
        }
        let site = self.sites.entry(pc).or_default();
        site.compiled = self.compiler.compile(
            &region,
            Layout::new(&machine.storage(), &region, &site.thawed),
        );
        // A host that Cranelift cannot serve keeps to the interpreter.
        site.next_look = u64::MAX;
    }
}
