//! Checks that a program obeys the rules of the IR, so that a faulty pass is caught where it goes wrong.

use super::analysis::{Dominators, predecessors};
use super::{Block, BlockId, Program, Register};

/// The first broken rule, if there is one.
pub fn verify(program: &Program) -> Result<(), String> {
    if program.blocks.is_empty() {
        return Err("there is no block to start at".to_owned());
    }
    for id in program.block_ids() {
        verify_block(program, &program.blocks[id]).map_err(|problem| format!("{id}: {problem}"))?;
    }
    if program.is_ssa {
        verify_ssa(program)
    } else {
        Ok(())
    }
}

/// Each register is assigned once, on every path to each of its uses. Each phi has one source for each way in.
fn verify_ssa(program: &Program) -> Result<(), String> {
    let predecessors = predecessors(program);
    if let Some(id) = program
        .block_ids()
        .skip(1)
        .find(|&id| predecessors.of(id.index()).iter().all(|&from| from >= id))
    {
        return Err(format!("{id}: no earlier block leads to it"));
    }
    let dominators = Dominators::of(program);
    let mut homes: Vec<Option<BlockId>> = vec![None; program.register_count];
    let is_ready = |homes: &Vec<Option<BlockId>>, register: Register, id: BlockId| {
        homes[register].is_some_and(|home| dominators.dominates(home, id))
    };
    let mut problem = None;
    for id in program.block_ids() {
        let block = &program.blocks[id];
        let steps = block.phis.iter().map(|phi| (None, Some(phi.to)));
        for (action, result) in steps.chain(
            block
                .instructions
                .iter()
                .map(|each| (Some(each.action), each.action.result())),
        ) {
            let mut unready = None;
            action.into_iter().for_each(|action| {
                action.for_each_read(|read| {
                    unready = unready.or((!is_ready(&homes, read, id)).then_some(read))
                })
            });
            problem =
                problem
                    .or(unready
                        .map(|read| format!("{id}: {read:?} may be read before it is assigned")));
            if let Some(twice) = result.filter(|&result| homes[result].replace(id).is_some()) {
                return Err(format!("{id}: {twice:?} is assigned twice"));
            }
        }
    }
    for id in program.block_ids() {
        let mut require = |read: Register, at_end_of: BlockId| {
            if !is_ready(&homes, read, at_end_of) {
                problem.get_or_insert_with(|| {
                    format!("{id}: {read:?} may be read before it is assigned")
                });
            }
        };
        program.blocks[id]
            .terminator
            .for_each_read(|read| require(read, id));
        for phi in &program.blocks[id].phis {
            let mut ways_in: Vec<BlockId> = phi.sources.iter().map(|&(from, _)| from).collect();
            ways_in.sort();
            if ways_in != predecessors.of(id.index()) {
                return Err(format!(
                    "{id}: the phi for {:?} does not match the ways in",
                    phi.to
                ));
            }
            phi.sources
                .iter()
                .filter_map(|&(from, source)| source.as_register().zip(Some(from)))
                .for_each(|(read, from)| require(read, from));
        }
    }
    problem.map_or(Ok(()), Err)
}

fn verify_block(program: &Program, block: &Block) -> Result<(), String> {
    for target in block.terminator.successors() {
        match target.index() {
            0 => return Err("it jumps to the first block".to_owned()),
            index if index >= program.blocks.len() => {
                return Err(format!("it jumps to {target}, which does not exist"));
            }
            _ => {}
        }
    }
    let actions = || {
        block
            .instructions
            .iter()
            .map(|instruction| instruction.action)
    };
    if !program.is_ssa && !block.phis.is_empty() {
        return Err("it has a phi, outside SSA form".to_owned());
    }
    let mut registers = Vec::from_iter(block.results());
    block.for_each_read(|register| registers.push(register));
    if let Some(register) = registers
        .into_iter()
        .find(|register| register.index() >= program.register_count)
    {
        return Err(format!("{register:?} does not exist"));
    }
    match actions()
        .filter_map(|action| action.array())
        .find(|array| array.index() >= program.symbols.array_count())
    {
        Some(array) => Err(format!("{array:?} does not exist")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{BlockId, Builder, Terminator};

    #[test]
    fn broken_programs_are_refused() {
        let mut builder = Builder::new();
        builder.temporary(1);
        let (valid, _) = builder.finish();
        assert_eq!(verify(&valid), Ok(()));

        let mut program = valid.clone();
        program.blocks[0].terminator = Terminator::Jump(BlockId::new(3));
        assert_eq!(
            verify(&program).unwrap_err(),
            "L0: it jumps to L3, which does not exist"
        );
        assert_eq!(
            verify(&Program {
                register_count: 0,
                ..valid
            })
            .unwrap_err(),
            "L0: Register(0) does not exist"
        );
    }

    #[test]
    fn ssa_form_is_held_to_its_rules() {
        let verdict = |build: fn(&mut Builder)| {
            let mut builder = Builder::new();
            build(&mut builder);
            verify(&Program {
                is_ssa: true,
                ..builder.finish().0
            })
            .unwrap_err()
        };
        let assign_twice = |builder: &mut Builder| {
            let register = builder.temporary(1);
            builder.assign(register, 2);
        };
        let read_unassigned = |builder: &mut Builder| {
            let register = builder.new_register();
            builder.write(register);
        };
        assert_eq!(verdict(assign_twice), "L0: Register(0) is assigned twice");
        assert_eq!(
            verdict(read_unassigned),
            "L0: Register(0) may be read before it is assigned"
        );
    }
}
