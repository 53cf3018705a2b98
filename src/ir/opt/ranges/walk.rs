//! Finds the range of each value, in SSA form.
//!
//! A walk down the dominator tree narrows the operands of each branch on either side of it. What comes round a loop is
//! guessed, and the walk is repeated with wider guesses until they prove true.

use crate::ir::Operand::{self, Constant};
use crate::ir::analysis::{Dominators, Lists, Range, Scoped, has_cycles};
use crate::ir::opt::ssa::{self, Handover};
use crate::ir::{Action, BlockId, Comparison, Program, Terminator};

/// After this many walks, a guess that fails is given up. After twice as many, so is the search.
const PATIENT_WALKS: usize = 8;

/// Calls `visit` with the ranges of the operands of each binary instruction, by its place in its block, and of each branch.
pub fn find(program: &Program, visit: impl FnMut(BlockId, Option<usize>, [Range; 2])) {
    let count = program.register_count;
    let (dominators, handovers) = (Dominators::of(program), ssa::handovers(program));
    let mut walk = Walk {
        dominators: &dominators,
        handovers: &handovers,
        ranges: Scoped::new(vec![Range::ANY; count]),
        entering: vec![None; count],
        coming_round: vec![None; count],
        guesses: vec![None; count],
    };
    if has_cycles(program) {
        if !(0..2 * PATIENT_WALKS).any(|number| walk.guesses_hold(program, number < PATIENT_WALKS))
        {
            return;
        }
        // What did come round is as true as the guesses, and narrower.
        walk.guesses = walk.coming_round.clone();
    }
    walk.run(program, visit);
}

struct Walk<'a> {
    dominators: &'a Dominators,
    handovers: &'a Lists<Handover>,
    ranges: Scoped<Range>,
    /// For each phi: what the edges from earlier blocks bring it, what the others do, and what they were taken to.
    entering: Vec<Option<Range>>,
    coming_round: Vec<Option<Range>>,
    guesses: Vec<Option<Range>>,
}

impl Walk<'_> {
    fn guesses_hold(&mut self, program: &Program, is_patient: bool) -> bool {
        self.run(program, |_, _, _| {});
        let mut hold = true;
        for phi in program.blocks.iter().flat_map(|block| &block.phis) {
            let assumed = self.phi_range(phi.to.index());
            if let Some(found) =
                self.coming_round[phi.to].filter(|&found| assumed.union(found) != assumed)
            {
                (self.guesses[phi.to], hold) = (
                    Some(if is_patient {
                        assumed.widened(found)
                    } else {
                        Range::ANY
                    }),
                    false,
                );
            }
        }
        hold
    }

    fn run(
        &mut self,
        program: &Program,
        mut visit: impl FnMut(BlockId, Option<usize>, [Range; 2]),
    ) {
        self.entering.fill(None);
        self.coming_round.fill(None);
        for &id in &self.dominators.downwards {
            self.enter(program, id);
            let block = &program.blocks[id];
            for (place, instruction) in block.instructions.iter().enumerate() {
                match instruction.action {
                    Action::Copy { to, from } => self.ranges.set(to.index(), self.range(from)),
                    Action::Binary {
                        to,
                        operator,
                        left,
                        right,
                    } => {
                        let (left, right) = (self.range(left), self.range(right));
                        self.ranges.set(to.index(), left.apply(operator, right));
                        visit(id, Some(place), [left, right]);
                    }
                    _ => {}
                }
            }
            if let Terminator::Branch { left, right, .. } = block.terminator {
                visit(id, None, [self.range(left), self.range(right)]);
            }
            self.hand_over(id, block.terminator);
        }
    }

    fn enter(&mut self, program: &Program, id: BlockId) {
        self.ranges.enter(id, self.dominators);
        if let &[only] = self.dominators.predecessors.of(id.index())
            && let Some(condition @ (_, left, right)) =
                program.blocks[only].terminator.condition_towards(id)
        {
            for register in [left, right].into_iter().filter_map(Operand::as_register) {
                self.ranges.set(
                    register.index(),
                    self.given(register.into(), Some(condition)),
                );
            }
        }
        program.blocks[id].phis.iter().for_each(|phi| {
            self.ranges
                .set(phi.to.index(), self.phi_range(phi.to.index()))
        });
    }

    fn hand_over(&mut self, id: BlockId, terminator: Terminator) {
        for &Handover { target, to, from } in self.handovers.of(id.index()) {
            let range = self.given(from, terminator.condition_towards(target));
            let so_far = if target > id {
                &mut self.entering[to]
            } else {
                &mut self.coming_round[to]
            };
            *so_far = Some(so_far.map_or(range, |so_far| so_far.union(range)));
        }
    }

    fn phi_range(&self, register: usize) -> Range {
        self.entering[register]
            .into_iter()
            .chain(self.guesses[register])
            .reduce(Range::union)
            .unwrap_or(Range::ANY)
    }

    fn range(&self, operand: Operand) -> Range {
        match operand {
            Operand::Register(register) => self.ranges.get(register.index()),
            Constant(value) => Range::only(value),
        }
    }

    /// The range of an operand where a comparison holds.
    fn given(&self, operand: Operand, condition: Option<(Comparison, Operand, Operand)>) -> Range {
        let range = self.range(operand);
        let narrowed = match condition {
            Some((comparison, left, right)) if left == operand => {
                range.given(comparison, self.range(right))
            }
            Some((comparison, left, right)) if right == operand => {
                range.given(comparison.mirrored(), self.range(left))
            }
            _ => None,
        };
        narrowed.unwrap_or(range)
    }
}
