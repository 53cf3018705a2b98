//! Copy propagation. In SSA form, the source of a copy can stand for its result everywhere.

use super::ssa::{self, Substitution};
use crate::ir::{Action, Operand, Phi, Program};

/// Removing a phi of an inner loop can show that one of the loop around it is a copy too.
const MOST_SWEEPS: usize = 8;

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let mut substitution = Substitution::new(program);
    for block in &mut program.blocks {
        block.instructions.retain(|instruction| {
            let Action::Copy { to, from } = instruction.action else {
                return true;
            };
            substitution.set(to, from);
            false
        });
    }
    for _ in 0..MOST_SWEEPS {
        let mut changed = false;
        for block in &mut program.blocks {
            block.phis.retain(|phi| {
                let Some(source) = only_source(phi, &substitution) else {
                    return true;
                };
                substitution.set(phi.to, source);
                changed = true;
                false
            });
        }
        if !changed {
            break;
        }
    }
    substitution.apply(program);
}

/// A phi is a copy if it only ever takes one value, or keeps its own.
fn only_source(phi: &Phi, substitution: &Substitution) -> Option<Operand> {
    let mut others = phi
        .sources
        .iter()
        .map(|&(_, source)| substitution.get(source))
        .filter(|&source| source != phi.to.into());
    others
        .next()
        .filter(|&first| others.all(|other| other == first))
}
