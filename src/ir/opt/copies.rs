//! Copy propagation. In SSA form neither side of a copy ever changes, so its source can stand for
//! its result everywhere, and the copy goes.
//!
//! ```text
//! program: int a, x; read(a); x = a; write(x * x);
//! first:   ssa
//! pass:    copies
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     x = a                           %2 = a * a
//!     %2 = x * x                      write %2
//!     write %2                        halt
//!     halt
//! ```

use super::ssa;
use super::substitution::Substitution;
use crate::ir::{Action, Operand, Phi, Program};

/// Removing a phi of an inner loop can show that one of the loop around it is a copy too. So the
/// phis are gone over again, up to this many times.
const MOST_SWEEPS: usize = 8;

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let mut substitution = Substitution::new(program);

    remove_copies(program, &mut substitution);
    for _ in 0..MOST_SWEEPS {
        let removed_any = remove_phis_that_copy(program, &mut substitution);
        if !removed_any {
            break;
        }
    }
    substitution.apply(program);
}

fn remove_copies(program: &mut Program, substitution: &mut Substitution) {
    for block in &mut program.blocks {
        for instruction in &block.instructions {
            if let Action::Copy { to, from } = instruction.action {
                substitution.set(to, from);
            }
        }
        let instructions = &mut block.instructions;
        instructions.retain(|instruction| !matches!(instruction.action, Action::Copy { .. }));
    }
}

/// Gives whether it removed any.
fn remove_phis_that_copy(program: &mut Program, substitution: &mut Substitution) -> bool {
    let mut removed_any = false;
    for block in &mut program.blocks {
        for phi in &block.phis {
            if let Some(source) = only_source(phi, substitution) {
                substitution.set(phi.to, source);
                removed_any = true;
            }
        }
        block.phis.retain(|phi| !substitution.replaces(phi.to));
    }
    removed_any
}

/// A phi is a copy if it only ever takes one value, or keeps its own: `x = phi(a, a)` and
/// `x = phi(a, x)` are both `x = a`.
fn only_source(phi: &Phi, substitution: &Substitution) -> Option<Operand> {
    let mut only = None;
    for &(_, source) in &phi.sources {
        let source = substitution.get(source);
        if source == Operand::Register(phi.to) {
            continue;
        }
        if only.is_some_and(|earlier| earlier != source) {
            return None;
        }
        only = Some(source);
    }
    only
}
