//! Checks that a program obeys the rules of the IR, so that a faulty pass is caught where it goes
//! wrong.

use super::analysis::{Dominators, predecessors};
use super::{Block, BlockId, Operand, Phi, Program, Register};

/// The first broken rule, if there is one.
pub fn verify(program: &Program) -> Result<(), String> {
    if program.blocks.is_empty() {
        return Err("there is no block to start at".to_owned());
    }
    for id in program.block_ids() {
        if let Err(problem) = verify_block(program, &program.blocks[id]) {
            return Err(format!("{id}: {problem}"));
        }
    }
    if program.is_ssa {
        verify_order(program)?;
        verify_ssa(program)?;
    }
    Ok(())
}

/// Everything that a block names exists.
fn verify_block(program: &Program, block: &Block) -> Result<(), String> {
    for target in block.terminator.successors() {
        if target.index() == 0 {
            return Err("it jumps to the first block".to_owned());
        }
        if target.index() >= program.blocks.len() {
            return Err(format!("it jumps to {target}, which does not exist"));
        }
    }
    if !program.is_ssa && !block.phis.is_empty() {
        return Err("it has a phi, outside SSA form".to_owned());
    }

    let mut registers: Vec<Register> = block.results().collect();
    block.for_each_read(|register| registers.push(register));
    for register in registers {
        if register.index() >= program.register_count {
            return Err(format!("{register:?} does not exist"));
        }
    }

    for instruction in &block.instructions {
        if let Some(array) = instruction.action.array()
            && array.index() >= program.symbols.array_count()
        {
            return Err(format!("{array:?} does not exist"));
        }
    }
    Ok(())
}

/// Finding dominators needs each block to come after one that leads to it.
fn verify_order(program: &Program) -> Result<(), String> {
    let predecessors = predecessors(program);
    for id in program.block_ids().skip(1) {
        if predecessors.of(id.index()).iter().all(|&from| from >= id) {
            return Err(format!("{id}: no earlier block leads to it"));
        }
    }
    Ok(())
}

/// Each register is assigned once, on every path to each of its uses. Each phi has one source for
/// each way in.
fn verify_ssa(program: &Program) -> Result<(), String> {
    let mut checker = SsaChecker {
        dominators: Dominators::of(program),
        homes: vec![None; program.register_count],
        early_read: None,
    };
    for id in program.block_ids() {
        let block = &program.blocks[id];
        for phi in &block.phis {
            checker.assign(phi.to, id)?;
        }
        for instruction in &block.instructions {
            let action = instruction.action;
            action.for_each_read(|register| checker.read(register, id, id));
            if let Some(result) = action.result() {
                checker.assign(result, id)?;
            }
        }
    }

    // A phi may read what a later block assigns, so phis wait until every assignment is known.
    for id in program.block_ids() {
        let block = &program.blocks[id];
        block
            .terminator
            .for_each_read(|register| checker.read(register, id, id));
        for phi in &block.phis {
            checker.check_phi(phi, id)?;
        }
    }

    match checker.early_read {
        Some(problem) => Err(problem),
        None => Ok(()),
    }
}

struct SsaChecker {
    dominators: Dominators,
    /// The block that assigns each register, once the assignment has been met.
    homes: Vec<Option<BlockId>>,
    /// The first read that may come before its assignment. It is reported only if nothing else is
    /// wrong.
    early_read: Option<String>,
}

impl SsaChecker {
    fn assign(&mut self, register: Register, block: BlockId) -> Result<(), String> {
        if self.homes[register].is_some() {
            return Err(format!("{block}: {register:?} is assigned twice"));
        }
        self.homes[register] = Some(block);
        Ok(())
    }

    /// Something in `block` reads a register, whose value must be ready in `needed_in`.
    fn read(&mut self, register: Register, block: BlockId, needed_in: BlockId) {
        let is_ready = match self.homes[register] {
            Some(home) => self.dominators.dominates(home, needed_in),
            None => false,
        };
        if !is_ready && self.early_read.is_none() {
            let problem = format!("{block}: {register:?} may be read before it is assigned");
            self.early_read = Some(problem);
        }
    }

    fn check_phi(&mut self, phi: &Phi, block: BlockId) -> Result<(), String> {
        let mut ways_in: Vec<BlockId> = phi.sources.iter().map(|&(from, _)| from).collect();
        ways_in.sort();
        if ways_in != self.dominators.predecessors.of(block.index()) {
            return Err(format!(
                "{block}: the phi for {:?} does not match the ways in",
                phi.to
            ));
        }

        // A source is read at the end of the block that it comes from.
        for &(from, source) in &phi.sources {
            if let Operand::Register(register) = source {
                self.read(register, block, from);
            }
        }
        Ok(())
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

        let mut program = valid;
        program.register_count = 0;
        assert_eq!(
            verify(&program).unwrap_err(),
            "L0: Register(0) does not exist"
        );
    }

    #[test]
    fn ssa_form_is_held_to_its_rules() {
        let mut builder = Builder::new();
        let register = builder.temporary(1);
        builder.assign(register, 2);
        assert_eq!(problem_as_ssa(builder), "L0: Register(0) is assigned twice");

        let mut builder = Builder::new();
        let register = builder.new_register();
        builder.write(register);
        assert_eq!(
            problem_as_ssa(builder),
            "L0: Register(0) may be read before it is assigned"
        );
    }

    fn problem_as_ssa(builder: Builder) -> String {
        let (mut program, _) = builder.finish();
        program.is_ssa = true;
        verify(&program).unwrap_err()
    }
}
