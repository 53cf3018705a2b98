//! Static single assignment form, in which each register is assigned once. To know a register is then to know its value.
//!
//! Going in, each assignment to a variable gets a new register, and a phi merges them wherever paths meet with the
//! variable live (Cytron and others, 1991). Going out, each phi becomes copies on the edges that lead to it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::order;
use crate::ir::analysis::{
    Dominators, Frontiers, Lists, Liveness, Scoped, has_cycles, predecessors,
};
use crate::ir::{Action, BlockId, Instruction, Operand, Phi, Program, Register, Terminator};

pub fn enter(program: &mut Program) {
    if program.is_ssa {
        return;
    }
    order::restore(program);
    give_loops_one_entry_and_one_latch(program);
    let (dominators, liveness) = (Dominators::of(program), Liveness::of(program));
    let assignments = program
        .block_ids()
        .flat_map(|id| program.blocks[id].results().map(move |to| (to.index(), id)));
    let assigned_in = Lists::new(program.register_count, assignments.collect());
    // A register that is assigned once, and never read before that, is in SSA form already.
    let is_variable: Vec<bool> = (0..program.register_count)
        .map(|register| {
            assigned_in.of(register).len() > 1 || liveness.live_in[0].contains(register)
        })
        .collect();

    let mut frontiers = Frontiers::of(&dominators);
    let mut merged = Vec::new();
    for variable in (0..program.register_count)
        .filter(|&register| is_variable[register])
        .map(Register::new)
    {
        frontiers.for_each_join(assigned_in.of(variable.index()), |join| {
            let is_live = liveness.live_in[join].contains(variable.index());
            merged.extend(is_live.then_some((join.index(), variable)));
            is_live
        });
    }
    rename(
        program,
        &dominators,
        &is_variable,
        &Lists::new(program.blocks.len(), merged),
    );
    program.is_ssa = true;
}

/// `merged` has, for each block, the variables that need a phi there.
fn rename(
    program: &mut Program,
    dominators: &Dominators,
    is_variable: &[bool],
    merged: &Lists<Register>,
) {
    for id in program.block_ids() {
        let phi_for = |&variable: &Register| Phi {
            to: program.new_version(variable),
            sources: SmallVec::new(),
        };
        program.blocks[id].phis = merged.of(id.index()).iter().map(phi_for).collect();
    }
    let at_start = |(register, &is_variable): (usize, &bool)| match Register::new(register) {
        variable if is_variable => Operand::Constant(program.symbols.initial_value(variable)),
        other => other.into(),
    };
    let mut current = Scoped::new(is_variable.iter().enumerate().map(at_start).collect());
    let read = |current: &Scoped<Operand>, operand: Operand| {
        operand
            .as_register()
            .map_or(operand, |own| current.get(own.index()))
    };
    for &id in &dominators.downwards {
        current.enter(id, dominators);
        for (phi, variable) in program.blocks[id].phis.iter().zip(merged.of(id.index())) {
            current.set(variable.index(), phi.to.into());
        }
        let mut instructions = std::mem::take(&mut program.blocks[id].instructions);
        for Instruction { action, .. } in &mut instructions {
            action.map_operands(|operand| read(&current, operand));
            if let Some(to) = action.result_mut().filter(|to| is_variable[to.index()]) {
                let variable = std::mem::replace(to, program.new_version(*to));
                current.set(variable.index(), (*to).into());
            }
        }
        program.blocks[id].instructions = instructions;
        program.blocks[id]
            .terminator
            .map_operands(|operand| read(&current, operand));
        for next in program.blocks[id].terminator.successors() {
            for (phi, variable) in program.blocks[next]
                .phis
                .iter_mut()
                .zip(merged.of(next.index()))
            {
                phi.sources.push((id, current.get(variable.index())));
            }
        }
    }
}

/// The passes on loops need a place to put code before a loop, and one at the end of each round.
fn give_loops_one_entry_and_one_latch(program: &mut Program) {
    if !has_cycles(program) {
        return;
    }
    let predecessors = predecessors(program);
    for header in program.block_ids() {
        let ways_in = predecessors.of(header.index());
        let (entries, latches) = ways_in.split_at(ways_in.partition_point(|&from| from < header));
        let has_preheader = matches!(entries, &[only] if program.blocks[only].terminator == Terminator::Jump(header));
        if !latches.is_empty() && !has_preheader {
            funnel(program, entries, header);
        }
        if latches.len() > 1 {
            funnel(program, latches, header);
        }
    }
    order::restore(program);
}

/// Sends the edges from some blocks to `target` through a new, empty block.
fn funnel(program: &mut Program, sources: &[BlockId], target: BlockId) -> BlockId {
    let between = program.add_block(
        Vec::new(),
        Terminator::Jump(target),
        program.blocks[sources[0]].terminator_span,
    );
    for &source in sources {
        program.blocks[source]
            .terminator
            .retarget(|old| if old == target { between } else { old });
    }
    between
}

/// What a phi in the block `target` takes from one of the blocks before it.
#[derive(Clone, Copy)]
pub struct Handover {
    pub target: BlockId,
    pub to: Register,
    pub from: Operand,
}

/// For each block, what it hands to the phis of its successors, with those of one successor together.
pub fn handovers(program: &Program) -> Lists<Handover> {
    let mut all = Vec::new();
    for target in program.block_ids() {
        for &Phi { to, ref sources } in &program.blocks[target].phis {
            all.extend(
                sources
                    .iter()
                    .map(|&(source, from)| (source.index(), Handover { target, to, from })),
            );
        }
    }
    Lists::new(program.blocks.len(), all)
}

pub fn leave(program: &mut Program) {
    if !std::mem::take(&mut program.is_ssa) {
        return;
    }
    let handovers = handovers(program);
    for id in program.block_ids() {
        program.blocks[id].phis = Vec::new();
        for edge in handovers
            .of(id.index())
            .chunk_by(|first, second| first.target == second.target)
        {
            // Before a branch, the copies would also run on its other way.
            let is_branch = matches!(program.blocks[id].terminator, Terminator::Branch { .. });
            let block = if is_branch {
                funnel(program, &[id], edge[0].target)
            } else {
                id
            };
            add_copies(program, block, edge);
        }
    }
    order::restore(program);
}

/// Phis happen all at once. So a source that one of them overwrites is saved first; `coalesce` removes most such copies.
fn add_copies(program: &mut Program, block: BlockId, edge: &[Handover]) {
    let needed = || {
        edge.iter()
            .filter(|handover| handover.from != handover.to.into())
    };
    let overwritten: FxHashSet<Register> = needed()
        .map(|handover| handover.to)
        .filter(|_| edge.len() > 1)
        .collect();
    let copy = |to, from, span| Instruction {
        action: Action::Copy { to, from },
        span,
    };
    let (span, mut last) = (
        program.blocks[block].terminator_span,
        SmallVec::<[Instruction; 4]>::new(),
    );
    for &Handover { to, mut from, .. } in needed() {
        if from
            .as_register()
            .is_some_and(|source| overwritten.contains(&source))
        {
            let saved = program.new_version(to);
            program.blocks[block].instructions.push(copy(
                saved,
                std::mem::replace(&mut from, saved.into()),
                span,
            ));
        }
        last.push(copy(to, from, span));
    }
    program.blocks[block].instructions.extend(last);
}

/// Registers that have been found to equal other operands, and so are no longer needed.
pub struct Substitution {
    replacements: Vec<Option<Operand>>,
    is_empty: bool,
}

impl Substitution {
    pub fn new(program: &Program) -> Self {
        Self {
            replacements: vec![None; program.register_count],
            is_empty: true,
        }
    }

    pub fn set(&mut self, register: Register, value: Operand) {
        (self.replacements[register], self.is_empty) = (Some(self.get(value)), false);
    }

    #[inline]
    pub fn get(&self, mut operand: Operand) -> Operand {
        while let Some(replacement) = operand
            .as_register()
            .and_then(|register| self.replacements[register])
        {
            operand = replacement;
        }
        operand
    }

    pub fn apply(self, program: &mut Program) {
        if !self.is_empty {
            program
                .blocks
                .iter_mut()
                .for_each(|block| block.map_operands(|operand| self.get(operand)));
        }
    }
}
