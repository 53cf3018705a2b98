//! Removes dead code. What has an effect is needed, and so is whatever assigns a register that something needed reads.
//!
//! It works in either form, but finds more in SSA form, where each assignment has a register of its own.

use crate::ir::analysis::Lists;
use crate::ir::{Program, Register};

pub fn run(program: &mut Program) {
    let (mut waiting, mut sources): (Vec<Register>, Vec<(usize, Register)>) =
        (Vec::new(), Vec::new());
    for block in &program.blocks {
        for phi in &block.phis {
            sources.extend(
                phi.sources
                    .iter()
                    .filter_map(|(_, source)| Some((phi.to.index(), source.as_register()?))),
            );
        }
        for action in block
            .instructions
            .iter()
            .map(|instruction| instruction.action)
        {
            match action.result().filter(|_| action.is_pure()) {
                Some(to) => action.for_each_read(|source| sources.push((to.index(), source))),
                None => action.for_each_read(|source| waiting.push(source)),
            }
        }
        block
            .terminator
            .for_each_read(|source| waiting.push(source));
    }
    let (sources, mut is_needed) = (
        Lists::new(program.register_count, sources),
        vec![false; program.register_count],
    );
    while let Some(register) = waiting.pop() {
        if !std::mem::replace(&mut is_needed[register], true) {
            waiting.extend(sources.of(register.index()));
        }
    }
    for block in &mut program.blocks {
        block.phis.retain(|phi| is_needed[phi.to]);
        block.instructions.retain(|each| {
            each.action.result().is_none_or(|to| is_needed[to]) || !each.action.is_pure()
        });
    }
}
