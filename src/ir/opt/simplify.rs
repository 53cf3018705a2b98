//! Applies the rules of algebra across the whole program. In SSA form, how a register was computed is always known.

use super::algebra::{Algebra, Formula};
use super::order;
use super::ssa::{self, Substitution};
use crate::ir::analysis::read_counts;
use crate::ir::{Abilities, Action, Instruction, Program, Register};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    ssa::enter(program);
    let is_single_use: Vec<bool> = read_counts(program)
        .into_iter()
        .map(|count| count == 1)
        .collect();
    let formulas = vec![std::cell::Cell::new(None::<Formula>); program.register_count];
    let algebra = Algebra {
        formula_of: |register: Register| formulas[register].get(),
        is_single_use: &is_single_use,
        machine,
        symbols: &program.symbols,
        has_addresses: program.stride.is_some(),
    };
    let (mut substitution, mut edges_changed) = (Substitution::new(program), false);
    for block in &mut program.blocks {
        block.instructions.retain_mut(|Instruction { action, .. }| {
            action.map_operands(|operand| substitution.get(operand));
            algebra.action(action);
            match *action {
                Action::Copy { to, from } => substitution.set(to, from),
                Action::Binary {
                    to,
                    operator,
                    left,
                    right,
                } => formulas[to].set(Some((operator, left, right))),
                _ => {}
            }
            !matches!(action, Action::Copy { .. })
        });
        let ways_out = block.terminator.successors().len();
        block
            .terminator
            .map_operands(|operand| substitution.get(operand));
        algebra.terminator(&mut block.terminator);
        edges_changed |= block.terminator.successors().len() < ways_out;
    }
    substitution.apply(program);
    if edges_changed {
        order::restore(program);
    }
}
