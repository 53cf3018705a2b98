//! Reassociation by rank. A *run* of one associative operator in a loop, such as `a + i + 5`, is
//! regrouped so that the terms which change least are combined first.
//!
//! ```text
//! program: int a, i; read(a); do i = a + i + 5; while (i);
//! first:   simplify, dead
//! pass:    reassociate
//!
//! before                                  after
//! L0:                                     L0:
//!     read a                                  read a
//!     goto L1                                 goto L1
//! L1:                                     L1:
//!     i.4 = phi(0 from L0, %3 from L2)        i.4 = phi(0 from L0, %3 from L2)
//!     %2 = a + i.4                            %2 = a + i.4
//!     %3 = %2 + 5                             %6 = a + 5
//!     goto L2                                 %7 = %6 + i.4
//! L2:                                         %3 = %7
//!     if %3 != 0 goto L1 else L3              goto L2
//! L3:                                     L2:
//!     halt                                    if %3 != 0 goto L1 else L3
//!                                         L3:
//!                                             halt
//! ```
//!
//! On the left, both additions depend on `i`. On the right, `hoist` can move `a + 5` out of the
//! loop. The old parts of the run, here `%2`, are left for `dead`.

use super::algebra::Formula;
use super::ssa;
use crate::ir::analysis::{Loops, homes, read_counts};
use crate::ir::{Action, BlockId, Instruction, Operand, Program, Register};

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let mut runs = Runs {
        loops: &loops,
        homes: homes(program),
        read_counts: read_counts(program),
        parts: vec![None; program.register_count],
        is_inner: vec![false; program.register_count],
    };

    for block in program.block_ids() {
        if loops.depth(block) == 0 {
            continue;
        }
        let instructions = std::mem::take(&mut program.blocks[block].instructions);
        runs.find_parts(block, &instructions);

        for instruction in instructions {
            match runs.better_order(block, instruction.action) {
                Some(terms) => rebuild(program, block, instruction, &terms),
                None => program.blocks[block].instructions.push(instruction),
            }
        }
    }
}

/// The runs that have been found. Each is a tree of instructions, whose leaves are its terms.
struct Runs<'a> {
    loops: &'a Loops,
    /// For each register, the block that assigns it.
    homes: Vec<BlockId>,
    read_counts: Vec<u32>,
    /// For each register that an associative operator assigns, what that computes.
    parts: Vec<Option<Formula>>,
    /// Whether a register is a part below the root of its run. Such a part is read once, by the
    /// same operator in the same block.
    is_inner: Vec<bool>,
}

impl Runs<'_> {
    fn find_parts(&mut self, block: BlockId, instructions: &[Instruction]) {
        for instruction in instructions {
            let Action::Binary {
                to,
                operator,
                left,
                right,
            } = instruction.action
            else {
                continue;
            };
            if operator.is_associative() {
                self.parts[to] = Some(Formula(operator, left, right));
            }

            for operand in [left, right] {
                if let Operand::Register(register) = operand
                    && let Some(Formula(its_operator, _, _)) = self.parts[register]
                {
                    self.is_inner[register] = its_operator == operator
                        && self.read_counts[register] == 1
                        && self.homes[register] == block;
                }
            }
        }
    }

    /// If an instruction is the root of a run that is worth regrouping, gives the terms of that
    /// run, with those that change least first.
    fn better_order(&self, block: BlockId, action: Action) -> Option<Vec<Operand>> {
        let result = action.result()?;
        if self.is_inner[result] {
            return None;
        }
        let mut terms = self.terms(self.parts[result]?);
        if terms.len() <= 2 {
            return None;
        }

        // It takes two terms from outside the loop to make an instruction that can be hoisted.
        let depth = self.loops.depth(block);
        let invariant_terms = terms.iter().filter(|&&term| self.rank(term, block) < depth);
        if invariant_terms.count() < 2 {
            return None;
        }

        // Within a rank, the constants come first, so that they fold.
        terms.sort_by_cached_key(|&term| (self.rank(term, block), term.as_register()));
        Some(terms)
    }

    /// The leaves of the tree under a root.
    fn terms(&self, Formula(_, left, right): Formula) -> Vec<Operand> {
        let mut terms = Vec::new();
        let mut waiting = vec![left, right];
        while let Some(operand) = waiting.pop() {
            if let Operand::Register(register) = operand
                && let Some(Formula(_, left, right)) = self.inner_part(register)
            {
                waiting.push(left);
                waiting.push(right);
            } else {
                terms.push(operand);
            }
        }
        terms
    }

    fn inner_part(&self, register: Register) -> Option<Formula> {
        if self.is_inner[register] {
            self.parts[register]
        } else {
            None
        }
    }

    /// How many of the loops around a block a term can change in.
    fn rank(&self, term: Operand, block: BlockId) -> u32 {
        let Operand::Register(register) = term else {
            return 0;
        };
        for loop_id in self.loops.around(block) {
            if self.loops.contains(loop_id, self.homes[register]) {
                return self.loops.depth(self.loops.all[loop_id].header);
            }
        }
        0
    }
}

/// Combines the terms from left to right, in place of the instruction `root`.
fn rebuild(program: &mut Program, block: BlockId, root: Instruction, terms: &[Operand]) {
    let Action::Binary { to, operator, .. } = root.action else {
        return;
    };
    let mut total = terms[0];
    for &term in &terms[1..] {
        total = program.append_binary(block, root.span, operator, total, term);
    }
    program.blocks[block].instructions.push(Instruction {
        action: Action::Copy { to, from: total },
        span: root.span,
    });
}
