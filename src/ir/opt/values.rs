//! Dominator-based value numbering: what has been computed on every path to an instruction is not
//! computed again. In SSA form a register never changes, so it serves as its own value number.
//!
//! ```text
//! program: int a, b, v[9]; read(a); read(b); v[a] = a * b; write(b * a + v[a]);
//! first:   ssa
//! pass:    values
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     read b                          read b
//!     %2 = a * b                      %2 = a * b
//!     v[a] = %2                       v[a] = %2
//!     %3 = b * a                      %5 = %2 + %2
//!     %4 = v[a]                       write %5
//!     %5 = %3 + %4                    halt
//!     write %5
//!     halt
//! ```
//!
//! Loads take part too. Each array has a *version*, which changes at a store, and wherever paths
//! with different stores meet. Two loads of one element in one version give the same value, and a
//! load after a store gives what was stored.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::ssa;
use super::substitution::Substitution;
use crate::ir::analysis::{Dominators, Frontiers, Lists, Scoped};
use crate::ir::{Action, Array, BlockId, Element, Instruction, Operand, Operator, Program};

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let dominators = Dominators::of(program);
    let merging_arrays = arrays_that_merge(program, &dominators);
    let mut numbering = Numbering::new(program, &dominators);

    for &block in &dominators.downwards {
        // This goes back to the versions at the end of the nearest block that dominates this one.
        numbering.versions.enter(block, &dominators);
        for &array in merging_arrays.of(block.index()) {
            numbering.start_new_version(array);
        }

        let instructions = &mut program.blocks[block].instructions;
        for instruction in instructions.iter_mut() {
            numbering.visit(&mut instruction.action, block);
        }
        instructions.retain(|instruction| !numbering.is_redundant(instruction));
    }
    numbering.substitution.apply(program);
}

/// What an instruction computes. Two instructions with equal computations give the same value.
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

/// The value of a computation. It can be used in the blocks that `block` dominates.
struct Available {
    value: Operand,
    block: BlockId,
}

struct Numbering<'a> {
    dominators: &'a Dominators,
    /// Where each computation was last done.
    available: FxHashMap<Computation, Available>,
    /// The version of each array.
    versions: Scoped<u32>,
    newest_version: u32,
    /// The result of each redundant instruction, with the earlier value that stands for it.
    substitution: Substitution,
}

impl<'a> Numbering<'a> {
    fn new(program: &Program, dominators: &'a Dominators) -> Self {
        let lengths = program.blocks.iter().map(|block| block.instructions.len());
        let mut available = FxHashMap::default();
        available.reserve(lengths.sum());
        Self {
            dominators,
            available,
            versions: Scoped::new(vec![0; program.symbols.array_count()]),
            newest_version: 0,
            substitution: Substitution::new(program),
        }
    }

    /// Finds an earlier value to stand for an instruction, or else makes its own value available.
    fn visit(&mut self, action: &mut Action, block: BlockId) {
        action.map_operands(|operand| self.substitution.get(operand));

        if let Action::Store { element, value } = *action {
            self.start_new_version(element.array);
            self.available
                .insert(self.load_of(element), Available { value, block });
            return;
        }

        let Some(computation) = self.computation_of(*action) else {
            return;
        };
        let Some(result) = action.result() else {
            return;
        };
        let entry = self.available.entry(computation);
        if let Entry::Occupied(earlier) = &entry
            && self.dominators.dominates(earlier.get().block, block)
        {
            self.substitution.set(result, earlier.get().value);
        } else {
            // The walk has left the blocks that could use any earlier entry, and will not return.
            let value = Operand::Register(result);
            entry.insert_entry(Available { value, block });
        }
    }

    fn is_redundant(&self, instruction: &Instruction) -> bool {
        let result = instruction.action.result();
        result.is_some_and(|result| self.substitution.replaces(result))
    }

    fn start_new_version(&mut self, array: Array) {
        self.newest_version += 1;
        self.versions.set(array.index(), self.newest_version);
    }

    fn computation_of(&self, action: Action) -> Option<Computation> {
        match action {
            Action::Binary {
                operator,
                left,
                right,
                ..
            } => {
                // The operands go in a fixed order, so that `a + b` and `b + a` look the same.
                if let Some(mirrored) = operator.mirrored()
                    && left.as_register() < right.as_register()
                {
                    return Some(Computation::Binary(mirrored, right, left));
                }
                Some(Computation::Binary(operator, left, right))
            }
            Action::Address { array, .. } => Some(Computation::Address(array)),
            Action::Load { element, .. } => Some(self.load_of(element)),
            _ => None,
        }
    }

    fn load_of(&self, element: Element) -> Computation {
        Computation::Load {
            version: self.versions.get(element.array.index()),
            array: element.array,
            base: element.base,
            offset: element.offset,
        }
    }
}

/// For each block, the arrays that would need a phi there if they were variables.
fn arrays_that_merge(program: &Program, dominators: &Dominators) -> Lists<Array> {
    let array_count = program.symbols.array_count();
    let mut stores = Vec::new();
    let mut is_loaded = vec![false; array_count];
    for block in program.block_ids() {
        for instruction in &program.blocks[block].instructions {
            match instruction.action {
                Action::Store { element, .. } => stores.push((element.array.index(), block)),
                Action::Load { element, .. } => is_loaded[element.array] = true,
                _ => {}
            }
        }
    }
    let stored_in = Lists::new(array_count, stores);

    let mut frontiers = Frontiers::of(dominators);
    let mut merges = Vec::new();
    for array in (0..array_count).map(Array::new) {
        // Versions matter only to loads.
        if !is_loaded[array] {
            continue;
        }
        frontiers.for_each_join(stored_in.of(array.index()), |join| {
            merges.push((join.index(), array));
            // The new version is like one more store, so the search goes on from this join.
            true
        });
    }
    Lists::new(program.blocks.len(), merges)
}
