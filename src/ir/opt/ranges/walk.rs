//! Finds the range of each value in SSA form, by interval analysis with widening.
//!
//! A walk down the dominator tree works out the range of each result from those of its operands. It
//! narrows the operands of a branch on either side of it: after `if i < 10`, `i` is at most 9.
//!
//! A loop's phi is met before the values that come round to it. So those are guessed, and the walk
//! is repeated with wider guesses until they prove true. The first guess is that nothing new comes
//! round.

use crate::ir::Operand::{self, Constant};
use crate::ir::analysis::{Dominators, Lists, Range, Scoped, has_cycles};
use crate::ir::opt::ssa::{self, Handover};
use crate::ir::{Action, Block, BlockId, Program, Register, Terminator};

/// After this many walks, a guess that fails is replaced by "anything".
const PATIENT_WALKS: usize = 8;
/// After this many, the search is given up.
const MOST_WALKS: usize = 2 * PATIENT_WALKS;

/// Something in a block that has two operands.
#[derive(Clone, Copy)]
pub enum Place {
    /// The binary instruction with this index.
    Instruction(usize),
    Branch,
}

#[derive(Clone, Copy)]
pub struct OperandRanges {
    pub left: Range,
    pub right: Range,
}

/// Calls `visit` with the ranges of the operands of each binary instruction and of each branch. If
/// the search is given up, it is not called at all.
pub fn find(program: &Program, visit: impl FnMut(BlockId, Place, OperandRanges)) {
    let dominators = Dominators::of(program);
    let handovers = ssa::handovers(program);
    let mut walk = Walk {
        program,
        dominators: &dominators,
        handovers: &handovers,
        ranges: Scoped::new(vec![Range::ANY; program.register_count]),
        entering: vec![None; program.register_count],
        coming_round: vec![None; program.register_count],
        guesses: vec![None; program.register_count],
    };

    if has_cycles(program) {
        let is_settled = walk.settle_guesses();
        if !is_settled {
            return;
        }
    }
    walk.run(visit);
}

struct Walk<'a> {
    program: &'a Program,
    dominators: &'a Dominators,
    handovers: &'a Lists<Handover>,
    /// The range of each register, at the point that the walk has reached.
    ranges: Scoped<Range>,
    /// For each phi, what the edges from earlier blocks have brought it in this walk.
    entering: Vec<Option<Range>>,
    /// For each phi, what the edges that lead backwards have brought it in this walk.
    coming_round: Vec<Option<Range>>,
    /// For each phi, what those edges are assumed to bring it.
    guesses: Vec<Option<Range>>,
}

impl Walk<'_> {
    /// Walks until the guesses prove true, and gives whether they did.
    fn settle_guesses(&mut self) -> bool {
        for walk_number in 0..MOST_WALKS {
            self.run(|_, _, _| {});
            let widened_any = self.widen_guesses(walk_number < PATIENT_WALKS);
            if !widened_any {
                // What did come round is as true as the guesses, and narrower.
                self.guesses.clone_from(&self.coming_round);
                return true;
            }
        }
        false
    }

    /// Widens each guess that the last walk proved wrong, and gives whether there was any.
    fn widen_guesses(&mut self, is_patient: bool) -> bool {
        let mut widened_any = false;
        for block in &self.program.blocks {
            for phi in &block.phis {
                let assumed = self.range_of_phi(phi.to);
                if let Some(found) = self.coming_round[phi.to]
                    && assumed.union(found) != assumed
                {
                    let wider = if is_patient {
                        assumed.widened(found)
                    } else {
                        Range::ANY
                    };
                    self.guesses[phi.to] = Some(wider);
                    widened_any = true;
                }
            }
        }
        widened_any
    }

    /// One walk over the whole program.
    fn run(&mut self, mut visit: impl FnMut(BlockId, Place, OperandRanges)) {
        self.entering.fill(None);
        self.coming_round.fill(None);

        for &id in &self.dominators.downwards {
            let block = &self.program.blocks[id];
            self.enter(id, block);

            for (index, instruction) in block.instructions.iter().enumerate() {
                match instruction.action {
                    Action::Copy { to, from } => self.ranges.set(to.index(), self.range(from)),
                    Action::Binary {
                        to,
                        operator,
                        left,
                        right,
                    } => {
                        let operands = self.operand_ranges(left, right);
                        let result = operands.left.apply(operator, operands.right);
                        self.ranges.set(to.index(), result);
                        visit(id, Place::Instruction(index), operands);
                    }
                    // What is read or loaded may be anything.
                    _ => {}
                }
            }

            if let Terminator::Branch { left, right, .. } = block.terminator {
                visit(id, Place::Branch, self.operand_ranges(left, right));
            }
            self.hand_over(id, block.terminator);
        }
    }

    /// Sets the ranges that hold at the top of a block.
    fn enter(&mut self, id: BlockId, block: &Block) {
        self.ranges.enter(id, self.dominators);

        // If one side of a branch is the only way here, its condition holds.
        if let &[predecessor] = self.dominators.predecessors.of(id.index()) {
            let terminator = self.program.blocks[predecessor].terminator;
            terminator.for_each_read(|register| {
                let narrowed = self.range_on_edge(register.into(), terminator, id);
                self.ranges.set(register.index(), narrowed);
            });
        }

        for phi in &block.phis {
            self.ranges.set(phi.to.index(), self.range_of_phi(phi.to));
        }
    }

    /// Notes what a block brings to the phis of its successors.
    fn hand_over(&mut self, id: BlockId, terminator: Terminator) {
        for &Handover { target, to, from } in self.handovers.of(id.index()) {
            let range = self.range_on_edge(from, terminator, target);
            let brought = if target > id {
                &mut self.entering[to]
            } else {
                &mut self.coming_round[to]
            };
            *brought = match *brought {
                Some(so_far) => Some(so_far.union(range)),
                None => Some(range),
            };
        }
    }

    fn range_of_phi(&self, phi: Register) -> Range {
        match (self.entering[phi], self.guesses[phi]) {
            (Some(entering), Some(guess)) => entering.union(guess),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => Range::ANY,
        }
    }

    /// The range of an operand on the way from a terminator to one of its successors.
    fn range_on_edge(&self, operand: Operand, terminator: Terminator, successor: BlockId) -> Range {
        let range = self.range(operand);
        let Some((comparison, left, right)) = terminator.condition_towards(successor) else {
            return range;
        };
        let narrowed = if operand == left {
            range.given(comparison, self.range(right))
        } else if operand == right {
            range.given(comparison.mirrored(), self.range(left))
        } else {
            return range;
        };
        // If no value is left, the edge is never taken, and any range will do.
        narrowed.unwrap_or(range)
    }

    fn operand_ranges(&self, left: Operand, right: Operand) -> OperandRanges {
        OperandRanges {
            left: self.range(left),
            right: self.range(right),
        }
    }

    fn range(&self, operand: Operand) -> Range {
        match operand {
            Operand::Register(register) => self.ranges.get(register.index()),
            Constant(value) => Range::only(value),
        }
    }
}
