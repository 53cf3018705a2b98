//! Clean-up within each block: constants and copies are propagated, and the rules of algebra applied.
//!
//! This is not SSA form, so a fact about a register holds only until that, or one that it mentions, is assigned again.

use super::algebra::{Algebra, Formula};
use super::ssa;
use crate::ir::analysis::single_uses;
use crate::ir::{Abilities, Action, Instruction, Operand, Program, Register, Symbols};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    ssa::leave(program);
    let (is_single_use, has_addresses) = (single_uses(program), program.stride.is_some());
    let (symbols, latest) = (&program.symbols, vec![None; program.register_count]);
    let mut facts = Facts {
        symbols,
        latest,
        clock: 0,
        block_start: 0,
    };
    for block in &mut program.blocks {
        skip_temporaries(&mut block.instructions, &is_single_use);
        for Instruction { action, .. } in &mut block.instructions {
            action.map_operands(|operand| facts.value(operand));
            let formula_of = |register| facts.formula(register);
            Algebra {
                formula_of,
                is_single_use: &is_single_use,
                machine,
                symbols,
                has_addresses,
            }
            .action(action);
            facts.record(*action);
        }
        block
            .terminator
            .map_operands(|operand| facts.value(operand));
        let formula_of = |register| facts.formula(register);
        Algebra {
            formula_of,
            is_single_use: &is_single_use,
            machine,
            symbols,
            has_addresses,
        }
        .terminator(&mut block.terminator);
        facts.clock += 1;
        facts.block_start = facts.clock;
    }
}

/// `t = a + b; x = t` becomes `x = a + b`.
fn skip_temporaries(instructions: &mut Vec<Instruction>, is_single_use: &[bool]) {
    instructions.dedup_by(
        |second, first| match (first.action.result_mut(), second.action) {
            (Some(result), Action::Copy { to, from })
                if from == (*result).into() && is_single_use[result.index()] =>
            {
                *result = to;
                true
            }
            _ => false,
        },
    );
}

struct Facts<'a> {
    symbols: &'a Symbols,
    /// When and how each register was last assigned.
    latest: Vec<Option<(u32, Action)>>,
    clock: u32,
    block_start: u32,
}

impl Facts<'_> {
    fn record(&mut self, action: Action) {
        self.clock += 1;
        if let Some(to) = action.result() {
            self.latest[to] = Some((self.clock, action));
        }
    }

    /// The instruction of this block that gave a register its value, if its operands are as they were then.
    fn source(&self, register: Register) -> Option<Action> {
        let (time, action) = self.latest[register].filter(|&(time, _)| time > self.block_start)?;
        let mut is_intact = true;
        action.for_each_read(|operand| {
            is_intact &= self.latest[operand].is_none_or(|(assigned, _)| assigned < time)
        });
        is_intact.then_some(action)
    }

    fn value(&self, operand: Operand) -> Operand {
        match operand
            .as_register()
            .map(|register| (register, self.source(register)))
        {
            Some((_, Some(Action::Copy { from, .. }))) => from,
            Some((register, _)) if self.block_start == 0 && self.latest[register].is_none() => {
                self.symbols.initial_value(register).into()
            }
            _ => operand,
        }
    }

    fn formula(&self, register: Register) -> Option<Formula> {
        let Action::Binary {
            operator,
            left,
            right,
            ..
        } = self.source(register)?
        else {
            return None;
        };
        Some((operator, left, right))
    }
}
