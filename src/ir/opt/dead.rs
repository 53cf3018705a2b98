//! Dead-code elimination, by mark and sweep. What has an effect is needed, and so is whatever
//! assigns a register that something needed reads. All the rest goes.
//!
//! ```text
//! program: int a, x; read(a); x = a * a; x = 7 / a;
//! pass:    dead
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     %2 = a * a                      %3 = 7 / a
//!     x = %2                          halt
//!     %3 = 7 / a
//!     x = %3
//!     halt
//! ```
//!
//! Nothing reads the quotient above, but the division may fault, and that is an effect.
//!
//! The pass works in either form. It finds more in SSA form, where each assignment has a register
//! of its own.

use crate::ir::analysis::Lists;
use crate::ir::{Action, Operand, Program, Register};

pub fn run(program: &mut Program) {
    let reads = find_reads(program);
    let is_needed = mark(reads, program.register_count);
    sweep(program, &is_needed);
}

/// Every read of a register, sorted by what it is for.
struct Reads {
    /// The registers that are read by terminators, and by instructions with an effect.
    roots: Vec<Register>,
    /// For each register, those that are read only to compute it.
    sources: Lists<Register>,
}

fn find_reads(program: &Program) -> Reads {
    let mut roots = Vec::new();
    let mut sources = Vec::new();
    for block in &program.blocks {
        for phi in &block.phis {
            for &(_, source) in &phi.sources {
                if let Operand::Register(source) = source {
                    sources.push((phi.to.index(), source));
                }
            }
        }
        for instruction in &block.instructions {
            let action = instruction.action;
            if let Some(result) = action.result()
                && action.is_pure()
            {
                action.for_each_read(|source| sources.push((result.index(), source)));
            } else {
                action.for_each_read(|source| roots.push(source));
            }
        }
        block.terminator.for_each_read(|source| roots.push(source));
    }
    Reads {
        roots,
        sources: Lists::new(program.register_count, sources),
    }
}

/// For each register, whether a root depends on it.
fn mark(reads: Reads, register_count: usize) -> Vec<bool> {
    let mut is_needed = vec![false; register_count];
    let mut waiting = reads.roots;
    while let Some(register) = waiting.pop() {
        if !is_needed[register] {
            is_needed[register] = true;
            waiting.extend_from_slice(reads.sources.of(register.index()));
        }
    }
    is_needed
}

fn sweep(program: &mut Program, is_needed: &[bool]) {
    for block in &mut program.blocks {
        block.phis.retain(|phi| is_needed[phi.to.index()]);
        block
            .instructions
            .retain(|instruction| !is_dead(instruction.action, is_needed));
    }
}

fn is_dead(action: Action, is_needed: &[bool]) -> bool {
    match action.result() {
        Some(result) => !is_needed[result.index()] && action.is_pure(),
        None => false,
    }
}
