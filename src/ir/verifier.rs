//! Checks that a program obeys the rules of the IR, so that a faulty pass is caught where it goes wrong.

use super::{Block, Program};

/// The first broken rule, if there is one.
pub fn verify(program: &Program) -> Result<(), String> {
    if program.blocks.is_empty() {
        return Err("there is no block to start at".to_owned());
    }
    program
        .block_ids()
        .try_for_each(|id| verify_block(program, &program.blocks[id]).map_err(|problem| format!("{id}: {problem}")))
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
    let actions = || block.instructions.iter().map(|instruction| instruction.action);
    let mut registers = Vec::from_iter(actions().filter_map(|action| action.result()));
    actions().for_each(|action| action.for_each_read(|register| registers.push(register)));
    block.terminator.for_each_read(|register| registers.push(register));
    if let Some(register) = registers.into_iter().find(|register| register.index() >= program.register_count) {
        return Err(format!("{register:?} does not exist"));
    }
    match actions().filter_map(|action| action.array()).find(|array| array.index() >= program.symbols.array_count()) {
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
        assert_eq!(verify(&program).unwrap_err(), "L0: it jumps to L3, which does not exist");
        assert_eq!(verify(&Program { register_count: 0, ..valid }).unwrap_err(), "L0: Register(0) does not exist");
    }
}
