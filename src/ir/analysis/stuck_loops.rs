//! Finds loops that never end once they have gone round, because nothing in them changes what
//! their tests read.
//!
//! ```text
//! L1: %1 = i < 10                    The only way out depends on `%1`, which depends on `i`.
//!     if %1 != 0 goto L2 else L3     Nothing from L1 to L2 assigns `i`.
//! L2: write i
//!     goto L1
//! ```
//!
//! It works on the IR as a front end leaves it, where a loop is the run of blocks from the target
//! of a backward jump to that jump. So it serves any loop that an extension adds.
//!
//! Programs that test a compiler have such loops on purpose, and never enter them. So there is no
//! warning for a loop whose body uses no variable, or for one that an `if` may pass over.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::ir::{Action, Array, Block, Program, Register, Terminator};
use crate::source::{Diagnostic, Span, hints};

/// Longer loops are passed over, so that deep nests do not take quadratic time.
const MOST_BLOCKS: usize = 100;
const MOST_INSTRUCTIONS: usize = 1000;

pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    // For each block that is jumped back to, the last block that does so.
    let mut last_latches = vec![None; program.blocks.len()];
    for (from, to) in program.edges() {
        if to <= from {
            last_latches[to.index()] = Some(from.index());
        }
    }

    let mut found = Vec::new();
    let mut end_of_branch = 0;
    let mut end_of_loops = Vec::new();
    for (index, block) in program.blocks.iter().enumerate() {
        end_of_loops.retain(|&latch| latch >= index);
        if let Some(latch) = last_latches[index] {
            end_of_loops.push(latch);
            if index >= end_of_branch && latch - index < MOST_BLOCKS {
                found.extend(check(program, index..=latch));
            }
        }
        for target in block.terminator.successors() {
            let leaves_loop = end_of_loops
                .last()
                .is_some_and(|&latch| target.index() > latch);
            if !leaves_loop {
                end_of_branch = end_of_branch.max(target.index());
            }
        }
    }
    found
}

/// The words of the warning, which uPascal uses too. `names` are those that the condition reads.
pub fn warning(condition: Span, names: &[&str]) -> Diagnostic {
    let quoted = Vec::from_iter(names.iter().map(|name| hints::quoted(name)));
    let names = hints::one_of(&quoted);
    let message = format!("nothing in this loop changes {names}, so once it repeats it never ends");
    Diagnostic::warning(condition, message).with_help(format!("change {names} in the body"))
}

/// What the instructions of a loop change.
#[derive(Default)]
struct Changes {
    /// For each register, its one assignment; or `None` if it has several.
    registers: FxHashMap<Register, Option<Action>>,
    arrays: Vec<Array>,
}

fn check(program: &Program, range: RangeInclusive<usize>) -> Option<Diagnostic> {
    let blocks = &program.blocks[range.clone()];
    let changes = changes_in(blocks)?;

    let mut names = Vec::new();
    let mut tested = Vec::new();
    let mut first_test = None;
    for block in blocks {
        let successors = block.terminator.successors();
        if !successors.is_empty() && successors.iter().all(|to| range.contains(&to.index())) {
            continue;
        }
        // A `break` or a `return` is a way out, whose condition is tested somewhere else.
        if !matches!(block.terminator, Terminator::Branch { .. }) {
            return None;
        }
        let mut read = Vec::new();
        block
            .terminator
            .for_each_read(|register| read.push(register));
        tested.extend(add_unchanged_names(read, &changes, program, &mut names)?);
        first_test = first_test.or(Some(block.terminator_span));
    }

    // A loop that tests no variable, as `while (1)`, is endless on purpose.
    if names.is_empty() || !does_work(blocks, &tested) {
        return None;
    }
    Some(warning(first_test?, &names))
}

/// Whether a loop uses any register, besides working out those that it tests.
fn does_work(blocks: &[Block], tested: &[Register]) -> bool {
    for instruction in blocks.iter().flat_map(|block| &block.instructions) {
        let mut reads_any = false;
        instruction.action.for_each_read(|_| reads_any = true);
        let is_work = match instruction.action.result() {
            Some(register) => !tested.contains(&register),
            None => reads_any,
        };
        if is_work {
            return true;
        }
    }
    false
}

fn changes_in(blocks: &[Block]) -> Option<Changes> {
    let size: usize = blocks.iter().map(|block| block.instructions.len()).sum();
    if size > MOST_INSTRUCTIONS {
        return None;
    }
    let mut changes = Changes::default();
    for instruction in blocks.iter().flat_map(|block| &block.instructions) {
        let action = instruction.action;
        if let Some(register) = action.result() {
            let is_first = !changes.registers.contains_key(&register);
            changes
                .registers
                .insert(register, is_first.then_some(action));
        } else if let Action::Store { element, .. } = action {
            changes.arrays.push(element.array);
        }
    }
    Some(changes)
}

/// Follows some registers back to the variables and arrays that they are worked out from, and adds
/// the names of those. Gives the registers on the way, or `None` if the loop changes any variable.
fn add_unchanged_names<'a>(
    mut waiting: Vec<Register>,
    changes: &Changes,
    program: &'a Program,
    names: &mut Vec<&'a str>,
) -> Option<Vec<Register>> {
    let mut seen = Vec::new();
    while let Some(register) = waiting.pop() {
        // A temporary that is met twice may be worked out from itself, as a hidden counter is.
        let assignment = changes.registers.get(&register);
        if assignment.is_some() && seen.contains(&register) {
            return None;
        }
        seen.push(register);

        let symbol = match (program.symbols.of_register(register), assignment) {
            (Some(variable), None) => Some(variable),
            (None, None) => None,
            (None, Some(&Some(action))) if !matches!(action, Action::Read { .. }) => {
                action.for_each_read(|operand| waiting.push(operand));
                let array = action.array();
                if array.is_some_and(|array| changes.arrays.contains(&array)) {
                    return None;
                }
                array.map(|array| program.symbols.of_array(array))
            }
            (_, Some(_)) => return None,
        };
        if let Some(symbol) = symbol
            && !names.contains(&symbol.name.as_str())
        {
            names.insert(0, &symbol.name);
        }
    }
    Some(seen)
}
