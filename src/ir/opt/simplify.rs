//! Algebraic simplification across the whole program, by the rules in `algebra.rs`.
//!
//! ```text
//! program: int a; read(a); write((a + 1 + 2) * 1);
//! first:   ssa
//! pass:    simplify
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     %1 = a + 1                      %1 = a + 1
//!     %2 = %1 + 2                     %2 = a + 3
//!     %3 = %2 * 1                     write %2
//!     write %3                        halt
//!     halt
//! ```
//!
//! In SSA form no register ever changes, so how one was computed stays true wherever it is read. An
//! instruction that comes down to a copy goes at once. One that is left unused is for `dead`.

use super::algebra::{Algebra, Formula, History};
use super::substitution::Substitution;
use super::{order, ssa};
use crate::ir::analysis::read_counts;
use crate::ir::{Abilities, Action, Block, Instruction, Program, Register};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    if !ssa::enter(program) {
        return;
    }
    let read_counts = read_counts(program);
    let is_single_use: Vec<bool> = read_counts.iter().map(|&count| count == 1).collect();
    let mut algebra = Algebra {
        history: Formulas(vec![None; program.register_count]),
        is_single_use: &is_single_use,
        machine,
        symbols: &program.symbols,
        has_addresses: program.stride.is_some(),
    };
    let mut substitution = Substitution::new(program);

    let mut edges_changed = false;
    for block in &mut program.blocks {
        simplify_instructions(block, &mut algebra, &mut substitution);

        let terminator = &mut block.terminator;
        let ways_out = terminator.successors().len();
        terminator.map_operands(|operand| substitution.get(operand));
        algebra.simplify_terminator(terminator);
        if terminator.successors().len() < ways_out {
            edges_changed = true;
        }
    }

    // The phis may still read the results of copies that have gone.
    substitution.apply(program);
    if edges_changed {
        order::restore(program);
    }
}

fn simplify_instructions(
    block: &mut Block,
    algebra: &mut Algebra<Formulas>,
    substitution: &mut Substitution,
) {
    for Instruction { action, .. } in &mut block.instructions {
        action.map_operands(|operand| substitution.get(operand));
        algebra.simplify_action(action);

        match *action {
            Action::Copy { to, from } => substitution.set(to, from),
            Action::Binary { to, .. } => algebra.history.0[to] = Formula::of(*action),
            _ => {}
        }
    }
    let instructions = &mut block.instructions;
    instructions.retain(|instruction| !matches!(instruction.action, Action::Copy { .. }));
}

/// For each register that a binary instruction assigns, what that computes.
struct Formulas(Vec<Option<Formula>>);

impl History for Formulas {
    fn formula_of(&self, register: Register) -> Option<Formula> {
        self.0[register]
    }
}
