//! Strength reduction of induction variables. A value that grows by a fixed step in each round of a
//! loop, such as the address of `v[2 * i]`, gets a phi of its own. One addition then takes the
//! place of all that computed it.
//!
//! ```text
//! program: int i; do { write(i * 4 + 100); i = i + 1; } while (i < 10);
//! first:   simplify, dead
//! pass:    induction
//!
//! before                                  after
//! L0:                                     L0:
//!     goto L1                                 goto L1
//! L1:                                     L1:
//!     i.5 = phi(0 from L0, %3 from L2)        i.5 = phi(0 from L0, %3 from L2)
//!     %1 = i.5 * 4                            %7 = phi(100 from L0, %8 from L2)
//!     %2 = %1 + 100                           %1 = i.5 * 4
//!     write %2                                %2 = %7
//!     %3 = i.5 + 1                            write %2
//!     goto L2                                 %3 = i.5 + 1
//! L2:                                         goto L2
//!     if %3 < 10 goto L1 else L3          L2:
//! L3:                                         %8 = %7 + 4
//!     halt                                    if %8 != 140 goto L1 else L3
//!                                         L3:
//!                                             halt
//! ```
//!
//! L0 is the loop's *preheader*, the one block that leads into it. L1 is its *header*, and L2 its
//! *latch*, the one block that jumps back. What is assigned outside the loop is *invariant*.
//!
//! 1. `series.rs` finds the values that are `start + round * step`. A *counter*, the textbook's
//!    basic induction variable, is a phi to which each round adds an invariant: `i.5` is 0, 1, 2.
//!    Others are *derived* from it: `%1` is 0, 4, 8, and `%2` is 100, 104, 108.
//! 2. This file *reduces* those that the rest of the program reads, which here is only `%2`. It
//!    becomes a copy of the new phi `%7`, which starts at 100 and has 4 added in the latch.
//! 3. If the counter is then needed only to end the loop, `exit_test.rs` tests the new value in its
//!    place. Ten rounds of 4 from 100 end at 140.
//!
//! That leaves `i.5`, `%1` and `%3` unused, for `dead` to remove.

mod exit_test;
mod series;

use self::series::{Induction, Series, Site};
use super::ssa;
use crate::ir::analysis::{Lists, LoopId, Loops, homes, read_counts};
use crate::ir::{Action, BlockId, Operand, Operator, Phi, Program, Register};

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let homes = homes(program);
    let read_counts = read_counts(program);
    let own_blocks = own_blocks(program, &loops);

    for (id, found) in loops.iter() {
        let Some(preheader) = found.preheader else {
            continue;
        };
        // This pattern matches only a list of exactly one latch.
        let [latch] = found.latches[..] else {
            continue;
        };
        let this_loop = Loop {
            id,
            preheader,
            header: found.header,
            latch,
            own_blocks: own_blocks.of(id.index()),
            loops: &loops,
            homes: &homes,
            read_counts: &read_counts,
        };
        reduce_loop(program, &this_loop);
    }
}

fn reduce_loop(program: &mut Program, this_loop: &Loop) {
    let induction = Induction::find(program, this_loop);

    // A *family* is the candidates that are derived from one counter. Sorting brings each family
    // together, and `chunk_by` cuts the list wherever the counter changes.
    let mut candidates = induction.candidates();
    candidates.sort_by_key(|site| site.counter);
    for family in candidates.chunk_by(|first, second| first.counter == second.counter) {
        reduce_family(program, this_loop, &induction, family);
    }
}

fn reduce_family(program: &mut Program, this_loop: &Loop, induction: &Induction, family: &[Site]) {
    let new_test = exit_test::plan(program, this_loop, induction, family);
    // With a new exit test, nothing will read the counter, and `dead` will remove it.
    let counter_dies = new_test.is_some();

    for &site in family {
        // The new addition would run in every round. In place of an instruction that runs only in
        // some, as under an `if`, it could make the loop slower.
        if !this_loop.runs_in_every_round(site.block) {
            continue;
        }
        // To trade one instruction for one addition gains nothing, unless the counter goes too.
        let series = induction.series[&site.result];
        if series.cost <= 1 && !counter_dies {
            continue;
        }

        let next = reduce(program, this_loop, site, series);
        if let Some(test) = new_test
            && test.tested == site.result
        {
            exit_test::replace(program, this_loop, next, series.start, test.distance);
        }
    }
}

/// Makes a phi for a series. Returns `next`, the value that it will have in the next round.
///
/// ```text
/// header:  stepped = phi(start from preheader, next from latch)
/// site:    result = stepped
/// latch:   next = stepped + step
/// ```
fn reduce(program: &mut Program, this_loop: &Loop, site: Site, series: Series) -> Operand {
    let stepped = program.new_register();

    let instruction = &mut program.blocks[site.block].instructions[site.place];
    let span = instruction.span;
    instruction.action = Action::Copy {
        to: site.result,
        from: stepped.into(),
    };

    let latch = this_loop.latch;
    let next = program.append_binary(latch, span, Operator::Add, stepped.into(), series.step);

    program.blocks[this_loop.header].phis.push(Phi {
        to: stepped,
        sources: [(this_loop.preheader, series.start), (latch, next)].into(),
    });
    next
}

/// The loop that is being worked on, and what was known of the program when the pass began.
struct Loop<'a> {
    id: LoopId,
    preheader: BlockId,
    header: BlockId,
    latch: BlockId,
    /// Its blocks, without those of the loops inside it.
    own_blocks: &'a [BlockId],
    loops: &'a Loops,
    /// For each register, the block that assigns it.
    homes: &'a [BlockId],
    /// For each register, how many operands name it.
    read_counts: &'a [u32],
}

impl Loop<'_> {
    fn is_invariant(&self, operand: Operand) -> bool {
        let Operand::Register(register) = operand else {
            return true;
        };
        match self.homes.get(register.index()) {
            Some(&home) => !self.loops.contains(self.id, home),
            // This pass made the register. It may be anywhere, so it is taken to vary.
            None => false,
        }
    }

    /// How many operands name a register. One that this pass made is taken to be read once.
    fn reads(&self, register: Register) -> u32 {
        self.read_counts.get(register.index()).copied().unwrap_or(1)
    }

    /// Whether every way to the latch passes through a block.
    fn runs_in_every_round(&self, block: BlockId) -> bool {
        self.loops.dominators.dominates(block, self.latch)
    }
}

/// For each loop, the blocks that have it as their innermost loop.
fn own_blocks(program: &Program, loops: &Loops) -> Lists<BlockId> {
    let mut members = Vec::new();
    for block in program.block_ids() {
        if let Some(innermost) = loops.around(block).next() {
            members.push((innermost.index(), block));
        }
    }
    Lists::new(loops.all.len(), members)
}
