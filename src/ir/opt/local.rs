//! Clean-up within each block: local constant propagation, copy propagation and constant folding,
//! with the other rules in `algebra.rs`.
//!
//! ```text
//! program: int a, x; read(a); x = 4; write(x * 2 + a * 1);
//! pass:    local
//!
//! before                          after
//! L0:                             L0:
//!     read a                          read a
//!     x = 4                           x = 4
//!     %2 = x * 2                      %2 = 8
//!     %3 = a * 1                      %3 = a
//!     %4 = %2 + %3                    %4 = a + 8
//!     write %4                        write %4
//!     halt                            halt
//! ```
//!
//! The copies that are left unused are for `dead`. This is not SSA form, so a fact about a register
//! holds only until that register, or one that the fact mentions, is assigned again.

use super::algebra::{Algebra, Formula, History};
use super::ssa;
use crate::ir::analysis::single_uses;
use crate::ir::{Abilities, Action, Instruction, Operand, Program, Register, Symbols};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    ssa::leave(program);
    let is_single_use = single_uses(program);
    let mut algebra = Algebra {
        history: Facts::new(&program.symbols, program.register_count),
        is_single_use: &is_single_use,
        machine,
        symbols: &program.symbols,
        has_addresses: program.stride.is_some(),
    };

    for block in &mut program.blocks {
        skip_temporaries(&mut block.instructions, &is_single_use);

        for Instruction { action, .. } in &mut block.instructions {
            action.map_operands(|operand| algebra.history.value(operand));
            algebra.simplify_action(action);
            algebra.history.record(*action);
        }

        let terminator = &mut block.terminator;
        terminator.map_operands(|operand| algebra.history.value(operand));
        algebra.simplify_terminator(terminator);
        algebra.history.end_block();
    }
}

/// `t = a + b; x = t` becomes `x = a + b`, if nothing else uses `t`.
fn skip_temporaries(instructions: &mut Vec<Instruction>, is_single_use: &[bool]) {
    // The instructions that stay are packed at the front. This is how many there are so far.
    let mut kept = 0;
    for place in 0..instructions.len() {
        if kept > 0
            && let Action::Copy { to, from } = instructions[place].action
            && let Some(temporary) = instructions[kept - 1].action.result_mut()
            && from == Operand::Register(*temporary)
            && is_single_use[temporary.index()]
        {
            *temporary = to;
        } else {
            instructions[kept] = instructions[place];
            kept += 1;
        }
    }
    instructions.truncate(kept);
}

/// What is known of each register at one point in a block.
///
/// Facts are never searched for and erased. Each has the time at which it was learnt, and that
/// tells whether it still holds.
struct Facts<'a> {
    symbols: &'a Symbols,
    /// The last assignment to each register.
    latest: Vec<Option<Assigned>>,
    /// Goes up by one at each instruction, and at the end of each block.
    clock: u32,
    /// The time at which this block began. It is 0 only for the first.
    block_start: u32,
}

#[derive(Clone, Copy)]
struct Assigned {
    time: u32,
    action: Action,
}

impl<'a> Facts<'a> {
    fn new(symbols: &'a Symbols, register_count: usize) -> Self {
        Self {
            symbols,
            latest: vec![None; register_count],
            clock: 0,
            block_start: 0,
        }
    }

    fn record(&mut self, action: Action) {
        self.clock += 1;
        if let Some(result) = action.result() {
            let time = self.clock;
            self.latest[result] = Some(Assigned { time, action });
        }
    }

    fn end_block(&mut self) {
        self.clock += 1;
        self.block_start = self.clock;
    }

    /// The constant or the earlier register that an operand is known to equal, or else itself.
    fn value(&self, operand: Operand) -> Operand {
        let Operand::Register(register) = operand else {
            return operand;
        };
        if let Some(Action::Copy { from, .. }) = self.source(register) {
            return from;
        }
        // Nothing jumps to the first block, so what it has not assigned has its initial value.
        if self.block_start == 0 && self.latest[register].is_none() {
            return Operand::Constant(self.symbols.initial_value(register));
        }
        operand
    }

    /// The instruction of this block that gave a register its value, if its operands are as they
    /// were then.
    fn source(&self, register: Register) -> Option<Action> {
        let assigned = self.latest[register]?;
        if assigned.time <= self.block_start {
            return None;
        }

        let mut is_intact = true;
        assigned.action.for_each_read(|operand| {
            // The times are equal for `x = x + 1`, which overwrites its own operand.
            if self.latest[operand].is_some_and(|change| change.time >= assigned.time) {
                is_intact = false;
            }
        });
        if is_intact {
            Some(assigned.action)
        } else {
            None
        }
    }
}

impl History for Facts<'_> {
    fn formula_of(&self, register: Register) -> Option<Formula> {
        Formula::of(self.source(register)?)
    }
}
