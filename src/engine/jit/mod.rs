//! The JIT. This file looks for loops and compiles them, when `policy` says that it is time. The
//! others, in order, do the work:
//!
//! 1. `experience` remembers where computed jumps have gone, and `graph` finds the program's loops.
//! 2. `outline` cuts each loop nest, with all that it calls, into regions. They make one `unit`.
//! 3. `region` lifts a region to micro-ops, and `layout` notes what a unit may take for granted.
//! 4. `unroll` picks the short loops, and `plan` decides where paths join and which slots stay in
//!    host registers there.
//! 5. `translate` follows each path, with `expression` simplifying values and `memory` saving
//!    checks and loads.
//! 6. `native` has Cranelift make machine code of the result, and calls it.
//!
//! The first two steps are guesses about the future. A bad guess costs speed and nothing else,
//! since compiled code leaves as soon as the program goes anywhere that it does not cover.

mod emit;
mod experience;
mod expression;
mod graph;
mod layout;
mod loops;
mod memory;
mod native;
mod outline;
mod plan;
mod policy;
mod region;
mod translate;
mod unit;
mod unroll;

use rustc_hash::FxHashMap;

use self::experience::Experience;
use self::graph::Graph;
use self::native::{Compiler, Exit};
use self::outline::Outline;
pub use self::policy::Policy;
use self::unit::Unit;
use crate::machine::micro::Liftable;
use crate::machine::{Console, Pause, Stop};

// These are in steps of the interpreter, as the costs in a `Policy` are.

/// Going from the interpreter to compiled code, and back.
const COST_OF_ENTERING: u64 = 20;
/// A step that is taken by itself.
const COST_OF_A_LONE_STEP: u64 = 5;

pub struct Jit {
    policy: Policy,
    compiler: Compiler,
    experience: Experience,
    /// Where the program was at each look for loops, the latest first.
    roots: Vec<u32>,
    units: Vec<Unit>,
    /// For the address of each instruction that is in a unit.
    owners: FxHashMap<u32, Owner>,
    /// The time lost, since the last look, that another look might have saved.
    waste: u64,
    next_look: u64,
}

#[derive(Clone, Copy)]
struct Owner {
    unit: usize,
    region: usize,
}

impl Jit {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            compiler: Compiler::default(),
            experience: Experience::default(),
            roots: Vec::new(),
            units: Vec::new(),
            owners: FxHashMap::default(),
            waste: 0,
            next_look: policy.first_look,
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
            if self.waste >= self.next_look {
                self.look_for_loops(machine, console, budget)?;
            } else if let Some(&owner) = self.owners.get(&machine.pc()) {
                self.run_in_unit(owner, machine, console, budget)?;
            } else {
                let steps = self.next_look - self.waste;
                self.waste += interpret(machine, console, budget, steps, Pause::AtLoopHead)?;
            }
        }
        Ok(())
    }

    fn run_in_unit(
        &mut self,
        owner: Owner,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        let unit = &mut self.units[owner.unit];
        if unit.is_worth_compiling(owner.region, self.policy) {
            unit.compile(owner.region, machine, &self.experience, &mut self.compiler);
        }
        if !unit.is_compiled(owner.region) {
            let steps = interpret(machine, console, budget, u64::MAX, Pause::AtLoopHead)?;
            unit.add_heat(owner.region, steps);
            return Ok(());
        }

        let Some(exit) = unit.run(machine, console, budget)? else {
            // Every loop has an entry, so one is near.
            self.waste += COST_OF_A_LONE_STEP;
            interpret(machine, console, budget, 1, Pause::Never)?;
            return Ok(());
        };
        self.waste += COST_OF_ENTERING;
        match exit {
            Exit::Left => {}
            Exit::Jumped { from } => self.experience.note_jump(from, machine.pc()),
            Exit::NeedsStep => self.experience.watch_slow_step(machine, console, budget)?,
            Exit::BudgetTooLow => machine.interpret(console, budget, Pause::Never)?,
            Exit::OutOfDate => unit.discard_code(machine),
        }
        Ok(())
    }

    /// Divides all the code that is known into units, afresh.
    fn look_for_loops(
        &mut self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        self.roots.insert(0, machine.pc());
        // The survey takes a fraction of the time that has led to it.
        let steps = self.waste / (4 * COST_OF_A_LONE_STEP);
        self.experience.survey(machine, console, budget, steps)?;

        let graph = Graph::discover(machine, &self.roots, &self.experience);
        let outlines = Outline::all_in(&graph, &self.experience, self.policy.largest_region);
        self.replace_units(outlines, machine);

        let cost = self.policy.cost_of_looking * graph.vertices.len() as u64;
        let longer_wait = self.next_look.saturating_mul(self.policy.growth_of_wait);
        self.next_look = cost.max(longer_wait);
        self.waste = 0;
        Ok(())
    }

    /// A unit whose outline is the same as before keeps its code.
    fn replace_units(&mut self, outlines: Vec<Outline>, machine: &mut dyn Liftable) {
        let mut old_units: Vec<Option<Unit>> = self.units.drain(..).map(Some).collect();
        let old_owners = std::mem::take(&mut self.owners);
        for outline in outlines {
            for (region, piece) in outline.pieces.iter().enumerate() {
                let unit = self.units.len();
                for &address in &piece.addresses {
                    self.owners.insert(address, Owner { unit, region });
                }
            }
            let mut kept = None;
            if let Some(owner) = old_owners.get(&outline.pieces[0].addresses[0]) {
                kept = old_units[owner.unit].take_if(|old| old.outline == outline);
            }
            match kept {
                Some(unit) => self.units.push(unit),
                None => self.units.push(Unit::new(outline)),
            }
        }
        for unit in &mut self.units {
            unit.discard_if_mistaken(&self.experience, machine);
        }
    }
}

/// Takes at most so many steps, and gives how many it took.
fn interpret(
    machine: &mut dyn Liftable,
    console: &mut Console<'_>,
    budget: &mut u64,
    most_steps: u64,
    pause: Pause,
) -> Result<u64, Stop> {
    let allowed = most_steps.min(*budget);
    let mut left = allowed;
    let result = machine.interpret(console, &mut left, pause);
    *budget -= allowed - left;
    result.and(Ok(allowed - left))
}
