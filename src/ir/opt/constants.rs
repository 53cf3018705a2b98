//! Conditional constant propagation (Wegman and Zadeck, 1991): a register that always has one value
//! is replaced by it, and a branch that always goes one way becomes a jump.
//!
//! ```text
//! program: int a, x; do { read(a); if (x) x = 2; } while (a); write(x);
//! first:   flow, local, dead, ssa
//! pass:    constants
//!
//! before                                     after
//! L0:                                        L0:
//!     goto L1                                    goto L1
//! L1:                                        L1:
//!     x.2 = phi(0 from L0, x.3 from L3)          read a
//!     read a                                     goto L2
//!     if x.2 == 0 goto L3 else L2            L2:
//! L2:                                            if a != 0 goto L1 else L3
//!     x.4 = 2                                L3:
//!     goto L3                                    write 0
//! L3:                                            halt
//!     x.3 = phi(x.2 from L1, x.4 from L2)
//!     if a != 0 goto L1 else L4
//! L4:
//!     write x.3
//!     halt
//! ```
//!
//! It starts from the hope that nothing runs, and gives that up only as far as it must. Above,
//! `x.2` is 0 on the way into the loop. So L2 is not reached, and so only 0 ever comes round.
//!
//! Where the textbook keeps lists of work to do, this sweeps over all the blocks until nothing
//! changes.

use super::{order, ssa};
use crate::ir::analysis::has_cycles;
use crate::ir::{Action, Block, BlockId, Operand, Phi, Program, Register, Terminator};

/// Each sweep carries news once round every loop. A program that needs more than this is left as it
/// is.
const MOST_SWEEPS: usize = 32;

pub fn run(program: &mut Program) {
    if !ssa::enter(program) {
        return;
    }
    let one_sweep_is_enough = !has_cycles(program);
    let mut knowledge = Knowledge::at_start(program);

    for _ in 0..MOST_SWEEPS {
        knowledge.changed = false;
        for id in program.block_ids() {
            if knowledge.is_reached[id] {
                knowledge.visit(id, &program.blocks[id]);
            }
        }

        // Until it has settled, the knowledge is only a hope, and must not be used.
        if one_sweep_is_enough || !knowledge.changed {
            knowledge.rewrite(program);
            return;
        }
    }
}

/// What is known of a register. This is the textbook's lattice, and a value only moves down it.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// Nothing that assigns it has been reached.
    Unseen,
    Always(i32),
    Varies,
}

impl Value {
    /// What is known of a register that may have either value.
    fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unseen, _) => other,
            (_, Self::Unseen) => self,
            _ if self == other => self,
            _ => Self::Varies,
        }
    }
}

struct Knowledge {
    values: Vec<Value>,
    is_reached: Vec<bool>,
    /// For each block, its terminator without any way that it never takes. A block that has not
    /// been reached has `Halt`, which leads nowhere.
    ways_out: Vec<Terminator>,
    /// Whether this sweep has learnt anything.
    changed: bool,
}

impl Knowledge {
    fn at_start(program: &Program) -> Self {
        let mut is_reached = vec![false; program.blocks.len()];
        is_reached[0] = true;
        Self {
            values: vec![Value::Unseen; program.register_count],
            is_reached,
            ways_out: vec![Terminator::Halt; program.blocks.len()],
            changed: false,
        }
    }

    fn visit(&mut self, id: BlockId, block: &Block) {
        for phi in &block.phis {
            self.set(phi.to, self.result_of_phi(phi, id));
        }
        for instruction in &block.instructions {
            if let Some(result) = instruction.action.result() {
                self.set(result, self.result_of(instruction.action));
            }
        }

        let way_out = self.way_out(block.terminator);
        for successor in way_out.successors() {
            self.is_reached[successor] = true;
        }
        if self.ways_out[id] != way_out {
            self.ways_out[id] = way_out;
            self.changed = true;
        }
    }

    fn set(&mut self, register: Register, value: Value) {
        if self.values[register] != value {
            self.values[register] = value;
            self.changed = true;
        }
    }

    /// Only the sources on edges that can be taken count.
    fn result_of_phi(&self, phi: &Phi, block: BlockId) -> Value {
        let mut result = Value::Unseen;
        for &(predecessor, source) in &phi.sources {
            if self.ways_out[predecessor].successors().contains(&block) {
                result = result.meet(self.value(source));
            }
        }
        result
    }

    fn result_of(&self, action: Action) -> Value {
        if let Action::Copy { from, .. } = action {
            return self.value(from);
        }
        // A division by zero has no result. It stays, and faults when it runs.
        if let Action::Binary {
            operator,
            left,
            right,
            ..
        } = action
            && let Value::Always(left) = self.value(left)
            && let Value::Always(right) = self.value(right)
            && let Some(result) = operator.apply(left, right)
        {
            return Value::Always(result);
        }
        Value::Varies
    }

    /// Makes a branch on constants into a jump.
    fn way_out(&self, mut terminator: Terminator) -> Terminator {
        if let Terminator::Branch {
            comparison,
            left,
            right,
            ..
        } = terminator
            && let Value::Always(left) = self.value(left)
            && let Value::Always(right) = self.value(right)
        {
            terminator.decide(comparison.holds(left, right));
        }
        terminator
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.values[register],
            Operand::Constant(value) => Value::Always(value),
        }
    }

    /// Puts the constants in place of their registers, and removes what assigned those.
    fn rewrite(&self, program: &mut Program) {
        let is_constant = |register: Register| matches!(self.values[register], Value::Always(_));
        for id in program.block_ids() {
            let block = &mut program.blocks[id];
            block.terminator = self.ways_out[id];
            block.phis.retain(|phi| !is_constant(phi.to));
            block
                .instructions
                .retain(|instruction| !instruction.action.result().is_some_and(is_constant));
            block.map_operands(|operand| match self.value(operand) {
                Value::Always(value) => Operand::Constant(value),
                Value::Unseen | Value::Varies => operand,
            });
        }
        // This removes the blocks that were never reached.
        order::restore(program);
    }
}
