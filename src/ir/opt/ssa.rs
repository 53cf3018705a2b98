//! Static single assignment form (SSA), in which each register is assigned by one instruction. To
//! know a register is then to know its value.
//!
//! [`enter`] builds the *pruned* form, by the algorithm of Cytron and others (1991). Each
//! assignment to a variable gets a new register, a *version* such as `x.4`. Where paths with
//! different versions meet, a *phi* chooses among them by the block that control came from. The 4
//! is only the number of the register. Phis are made first, so they have the lowest numbers.
//!
//! ```text
//! program: int x; read(x); if (x < 0) x = -x; write(x);
//! first:   local, dead
//! pass:    ssa
//!
//! before                           after
//! L0:                              L0:
//!     read x                           read x.4
//!     if x >= 0 goto L2 else L1        if x.4 >= 0 goto L2 else L1
//! L1:                              L1:
//!     x = 0 - x                        x.5 = 0 - x.4
//!     goto L2                          goto L2
//! L2:                              L2:
//!     write x                          x.3 = phi(x.4 from L0, x.5 from L1)
//!     halt                             write x.3
//!                                      halt
//! ```
//!
//! A block *dominates* another if every path from the start to that one passes through it. Its
//! *dominance frontier* is where that ends: the joins that it leads to, but that can also be
//! reached without it. Above, the frontier of L1 is L2. So `x`, which L1 assigns, needs a phi
//! there.
//!
//! No machine has phis, so [`leave`] turns each into copies on the edges that lead to it. It is
//! not a pass of its own, but the first step of those that need plain form, such as `flow`:
//!
//! ```text
//! program: int x; read(x); if (x < 0) x = -x; write(x);
//! first:   local, dead, ssa
//! pass:    flow
//!
//! before                                     after
//! L0:                                        L0:
//!     read x.4                                   read x.4
//!     if x.4 >= 0 goto L2 else L1                if x.4 >= 0 goto L2 else L1
//! L1:                                        L1:
//!     x.5 = 0 - x.4                              x.5 = 0 - x.4
//!     goto L2                                    x.3 = x.5
//! L2:                                            goto L3
//!     x.3 = phi(x.4 from L0, x.5 from L1)    L2:
//!     write x.3                                  x.3 = x.4
//!     halt                                       goto L3
//!                                            L3:
//!                                                write x.3
//!                                                halt
//! ```

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{append, order};
use crate::ir::analysis::{
    Dominators, Frontiers, Lists, Liveness, Scoped, has_cycles, predecessors,
};
use crate::ir::{Action, BlockId, Instruction, Operand, Phi, Program, Register, Terminator};

/// A join of a thousand paths, each of which assigns its own variable, needs a thousand phis of a
/// thousand sources. So SSA form is given up once it needs this many sources for each block and
/// assignment. Ordinary programs need about one.
const MOST_SOURCES_EACH: usize = 8;
/// Small programs are allowed more.
const SPARE_SOURCES: usize = 20_000;

/// Puts a program into SSA form, unless it is in it already. Gives false if that form would be too
/// large, and the program then stays in plain form.
#[must_use]
pub fn enter(program: &mut Program) -> bool {
    if program.is_ssa {
        return true;
    }
    if program.is_too_tangled {
        return false;
    }

    // 1. Put the blocks in reverse postorder, and give the loops a regular shape.
    order::restore(program);
    give_loops_one_entry_and_one_latch(program);

    // 2. Find out which registers need versions.
    let dominators = Dominators::of(program);
    let liveness = Liveness::of(program);
    let assigned_in = blocks_that_assign(program);
    let is_variable = find_variables(program, &assigned_in, &liveness);

    // 3. Place the phis.
    let chosen = choose_phis(program, &is_variable, &assigned_in, &dominators, &liveness);
    let Some(phi_variables) = chosen else {
        program.is_too_tangled = true;
        return false;
    };
    add_empty_phis(program, &phi_variables);

    // 4. Make the versions, and fill in the sources of the phis.
    rename(program, &is_variable, &phi_variables, &dominators);
    program.is_ssa = true;
    true
}

/// For each register, the block of each assignment to it. [`Lists`] is an array of lists: it is
/// made from pairs of an index and an item, and `.of(index)` gives one list.
fn blocks_that_assign(program: &Program) -> Lists<BlockId> {
    let mut assignments = Vec::new();
    for block in program.block_ids() {
        for register in program.blocks[block].results() {
            assignments.push((register.index(), block));
        }
    }
    Lists::new(program.register_count, assignments)
}

/// For each register, whether it is a variable, which is to say that it needs versions. One that is
/// assigned once, and never read before that, is in SSA form already and keeps its name.
fn find_variables(
    program: &Program,
    assigned_in: &Lists<BlockId>,
    liveness: &Liveness,
) -> Vec<bool> {
    // What is live on entry to the first block may be read before it is assigned.
    let live_at_start = &liveness.live_in[0];
    (0..program.register_count)
        .map(|register| assigned_in.of(register).len() > 1 || live_at_start.contains(register))
        .collect()
}

/// For each block, the variables that need a phi there. Gives `None` if there are too many.
///
/// A variable needs one in the dominance frontier of each block that assigns it. A phi is an
/// assignment too, so the search goes on from there. This is the *iterated* dominance frontier.
fn choose_phis(
    program: &Program,
    is_variable: &[bool],
    assigned_in: &Lists<BlockId>,
    dominators: &Dominators,
    liveness: &Liveness,
) -> Option<Lists<Register>> {
    let size = program.blocks.len() + assigned_in.total_length();
    let most_sources = SPARE_SOURCES + MOST_SOURCES_EACH * size;
    let mut sources = 0;

    let mut frontiers = Frontiers::of(dominators);
    let mut phi_variables = Vec::new();
    for variable in (0..program.register_count).map(Register::new) {
        if !is_variable[variable.index()] {
            continue;
        }
        frontiers.for_each_join(assigned_in.of(variable.index()), |join| {
            // This is the pruning: where the variable is dead, nothing would read a phi.
            let needs_phi = liveness.live_in[join].contains(variable.index());
            if needs_phi {
                phi_variables.push((join.index(), variable));
                sources += dominators.predecessors.of(join.index()).len();
            }
            // The answer says whether to search on from this join.
            needs_phi
        });
        if sources > most_sources {
            return None;
        }
    }
    Some(Lists::new(program.blocks.len(), phi_variables))
}

/// Gives each block a phi for each variable in its list in `phi_variables`. Their sources are left
/// for [`rename`]. A phi does not say which variable it is for, so the two lists are kept in the
/// same order, for `zip` to pair them.
fn add_empty_phis(program: &mut Program, phi_variables: &Lists<Register>) {
    for block in program.block_ids() {
        let variables = phi_variables.of(block.index());
        let mut phis = Vec::with_capacity(variables.len());
        for &variable in variables {
            phis.push(Phi {
                to: program.new_version(variable),
                sources: SmallVec::new(),
            });
        }
        program.blocks[block].phis = phis;
    }
}

/// Gives each assignment to a variable a new version, and makes each read name the latest one.
///
/// The walk goes down the dominator tree, so the latest version is that of the nearest assignment
/// on the way from the root. `current` does the work of the textbook's stack for each variable.
fn rename(
    program: &mut Program,
    is_variable: &[bool],
    phi_variables: &Lists<Register>,
    dominators: &Dominators,
) {
    let mut current = Scoped::new(values_at_start(program, is_variable));
    for &block in &dominators.downwards {
        // This forgets the versions from blocks that do not dominate this one.
        current.enter(block, dominators);

        let phis = &program.blocks[block].phis;
        for (phi, variable) in phis.iter().zip(phi_variables.of(block.index())) {
            current.set(variable.index(), phi.to.into());
        }

        rename_in_block(program, block, is_variable, &mut current);

        // Each phi that comes next learns which version arrives from this block.
        for successor in program.blocks[block].terminator.successors() {
            let phis = &mut program.blocks[successor].phis;
            for (phi, variable) in phis.iter_mut().zip(phi_variables.of(successor.index())) {
                phi.sources.push((block, current.get(variable.index())));
            }
        }
    }
}

/// What to read in place of each register before anything is assigned: for a variable its initial
/// value, and for any other register that register itself.
fn values_at_start(program: &Program, is_variable: &[bool]) -> Vec<Operand> {
    let mut values = Vec::with_capacity(is_variable.len());
    for register in (0..is_variable.len()).map(Register::new) {
        if is_variable[register.index()] {
            values.push(Operand::Constant(program.symbols.initial_value(register)));
        } else {
            values.push(Operand::Register(register));
        }
    }
    values
}

fn rename_in_block(
    program: &mut Program,
    block: BlockId,
    is_variable: &[bool],
    current: &mut Scoped<Operand>,
) {
    // They are taken out for the time being, since making a version changes `program`.
    let mut instructions = std::mem::take(&mut program.blocks[block].instructions);
    for Instruction { action, .. } in &mut instructions {
        // The operands come first: in `x = x + 1`, the right side reads the old version.
        action.map_operands(|operand| current_version(operand, current));

        if let Some(result) = action.result_mut()
            && is_variable[result.index()]
        {
            let version = program.new_version(*result);
            current.set(result.index(), version.into());
            *result = version;
        }
    }
    program.blocks[block].instructions = instructions;

    let terminator = &mut program.blocks[block].terminator;
    terminator.map_operands(|operand| current_version(operand, current));
}

fn current_version(operand: Operand, current: &Scoped<Operand>) -> Operand {
    match operand {
        Operand::Register(register) => current.get(register.index()),
        Operand::Constant(_) => operand,
    }
}

/// The passes on loops need a place to put code before a loop, and one at the end of each round.
/// So each loop gets a *preheader*, the only block that leads into it, and a single *latch*, the
/// block that jumps back. That is easiest to arrange while there are no phis to mend.
fn give_loops_one_entry_and_one_latch(program: &mut Program) {
    if !has_cycles(program) {
        return;
    }
    let predecessors = predecessors(program);
    for header in program.block_ids() {
        // The blocks are in reverse postorder, so only a latch jumps to a block that is not later.
        // The predecessors are sorted too: first the entries, and then the latches.
        let ways_in = predecessors.of(header.index());
        let entry_count = ways_in.partition_point(|&from| from < header);
        let entries = &ways_in[..entry_count];
        let latches = &ways_in[entry_count..];
        if latches.is_empty() {
            continue;
        }

        let has_preheader =
            entries.len() == 1 && program.blocks[entries[0]].terminator == Terminator::Jump(header);
        if !has_preheader {
            add_block_between(program, entries, header);
        }
        if latches.len() > 1 {
            add_block_between(program, latches, header);
        }
    }
    order::restore(program);
}

/// Sends the edges from some blocks to `target` through a new, empty block, and gives that block.
fn add_block_between(program: &mut Program, sources: &[BlockId], target: BlockId) -> BlockId {
    let span = program.blocks[sources[0]].terminator_span;
    let between = program.add_block(Vec::new(), Terminator::Jump(target), span);
    for &source in sources {
        let terminator = &mut program.blocks[source].terminator;
        terminator.retarget(|old| if old == target { between } else { old });
    }
    between
}

/// Takes a program out of SSA form, if it is in it. The versions stay, as ordinary registers.
pub fn leave(program: &mut Program) {
    if !program.is_ssa {
        return;
    }
    program.is_ssa = false;

    let handovers = handovers(program);
    for block in program.block_ids() {
        program.blocks[block].phis = Vec::new();

        // Each chunk is all that this block hands to one successor.
        let outgoing = handovers.of(block.index());
        for edge in outgoing.chunk_by(|first, second| first.target == second.target) {
            if let Terminator::Branch { .. } = program.blocks[block].terminator {
                // Before a branch, the copies would also run on its other way. So the edge is
                // *split*: it gets a block of its own.
                let between = add_block_between(program, &[block], edge[0].target);
                add_copies(program, between, edge);
            } else {
                add_copies(program, block, edge);
            }
        }
    }
    order::restore(program);
}

/// One source of a phi, seen from the block that it comes from: on the way to `target`, the phi's
/// register `to` takes the value `from`.
#[derive(Clone, Copy)]
pub struct Handover {
    pub target: BlockId,
    pub to: Register,
    pub from: Operand,
}

impl Handover {
    fn changes_nothing(self) -> bool {
        self.from == Operand::Register(self.to)
    }
}

/// For each block, what it hands to the phis of its successors. Those of one successor are
/// together.
pub fn handovers(program: &Program) -> Lists<Handover> {
    let mut all = Vec::new();
    for target in program.block_ids() {
        for phi in &program.blocks[target].phis {
            let to = phi.to;
            for &(predecessor, from) in &phi.sources {
                all.push((predecessor.index(), Handover { target, to, from }));
            }
        }
    }
    Lists::new(program.blocks.len(), all)
}

/// Ends a block with copies that do what the phis on one edge did.
///
/// Phis happen all at once, but copies one after another: `a = b; b = a` does not swap. So a source
/// that any of them overwrites is saved first, which gives `s = b; t = a; a = s; b = t`. `coalesce`
/// removes most of the extra copies.
fn add_copies(program: &mut Program, block: BlockId, edge: &[Handover]) {
    let overwritten = overwritten_registers(edge);

    let mut final_copies = SmallVec::<[Action; 4]>::new();
    for handover in edge {
        if handover.changes_nothing() {
            continue;
        }
        let to = handover.to;
        let mut from = handover.from;
        if let Operand::Register(source) = from
            && overwritten.contains(&source)
        {
            let saved = program.new_version(to);
            append(program, block, Action::Copy { to: saved, from });
            from = Operand::Register(saved);
        }
        final_copies.push(Action::Copy { to, from });
    }

    for copy in final_copies {
        append(program, block, copy);
    }
}

/// The registers that one copy on an edge might overwrite before another has read them.
fn overwritten_registers(edge: &[Handover]) -> FxHashSet<Register> {
    let mut overwritten = FxHashSet::default();
    // A lone copy has no other to get in the way of.
    if edge.len() > 1 {
        for handover in edge {
            if !handover.changes_nothing() {
                overwritten.insert(handover.to);
            }
        }
    }
    overwritten
}
