//! Value numbering: what has been computed on every path to an instruction is not computed again.
//!
//! Loads take part too. Each array has a version, which changes at a store and wherever paths with different stores meet.
//! Two loads of one element in one version give the same value.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::ssa::{self, Substitution};
use crate::ir::analysis::{Dominators, Frontiers, Lists, Scoped};
use crate::ir::{Action, Array, BlockId, Element, Instruction, Operand, Operator, Program};

#[derive(PartialEq, Eq, Hash)]
enum Computation {
    Binary(Operator, Operand, Operand),
    Address(Array),
    Load {
        version: u32,
        array: Array,
        base: Operand,
        offset: i32,
    },
}

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let dominators = Dominators::of(program);
    let changed_at = arrays_that_merge(program, &dominators);
    let (mut versions, mut newest) = (Scoped::new(vec![0; program.symbols.array_count()]), 0);
    let mut at_hand: FxHashMap<Computation, (Operand, BlockId)> = FxHashMap::default();
    at_hand.reserve(
        program
            .blocks
            .iter()
            .map(|block| block.instructions.len())
            .sum(),
    );
    let mut substitution = Substitution::new(program);
    for &id in &dominators.downwards {
        versions.enter(id, &dominators);
        let mut change = |versions: &mut Scoped<u32>, array: Array| {
            newest += 1;
            versions.set(array.index(), newest);
        };
        changed_at
            .of(id.index())
            .iter()
            .for_each(|&array| change(&mut versions, array));
        program.blocks[id]
            .instructions
            .retain_mut(|Instruction { action, .. }| {
                action.map_operands(|operand| substitution.get(operand));
                if let Action::Store { element, value } = *action {
                    change(&mut versions, element.array);
                    at_hand.insert(load(element, &versions), (value, id));
                }
                let Some((computation, to)) = computation(*action, &versions).zip(action.result())
                else {
                    return true;
                };
                match at_hand.entry(computation) {
                    Entry::Occupied(earlier) if dominators.dominates(earlier.get().1, id) => {
                        substitution.set(to, earlier.get().0);
                        false
                    }
                    entry => {
                        entry.insert_entry((to.into(), id));
                        true
                    }
                }
            });
    }
    substitution.apply(program);
}

fn computation(action: Action, versions: &Scoped<u32>) -> Option<Computation> {
    Some(match action {
        // `a + b` and `b + a` are written the same way.
        Action::Binary {
            operator,
            left,
            right,
            ..
        } => match operator.mirrored() {
            Some(mirrored) if left.as_register() < right.as_register() => {
                Computation::Binary(mirrored, right, left)
            }
            _ => Computation::Binary(operator, left, right),
        },
        Action::Address { array, .. } => Computation::Address(array),
        Action::Load { element, .. } => load(element, versions),
        _ => return None,
    })
}

fn load(
    Element {
        array,
        base,
        offset,
        ..
    }: Element,
    versions: &Scoped<u32>,
) -> Computation {
    Computation::Load {
        version: versions.get(array.index()),
        array,
        base,
        offset,
    }
}

/// For each block, the arrays that would need a phi there if they were variables.
fn arrays_that_merge(program: &Program, dominators: &Dominators) -> Lists<Array> {
    let (mut stores, mut is_loaded) = (Vec::new(), vec![false; program.symbols.array_count()]);
    for id in program.block_ids() {
        for instruction in &program.blocks[id].instructions {
            match instruction.action {
                Action::Store { element, .. } => stores.push((element.array.index(), id)),
                Action::Load { element, .. } => is_loaded[element.array] = true,
                _ => {}
            }
        }
    }
    let (stored_in, mut frontiers) = (
        Lists::new(is_loaded.len(), stores),
        Frontiers::of(dominators),
    );
    let mut merges = Vec::new();
    for array in (0..is_loaded.len()).filter(|&array| is_loaded[array]) {
        frontiers.for_each_join(stored_in.of(array), |join| {
            merges.push((join.index(), Array::new(array)));
            true
        });
    }
    Lists::new(program.blocks.len(), merges)
}
