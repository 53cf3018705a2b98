//! Conditional constant propagation (Wegman and Zadeck, 1991).
//!
//! It starts from the hope that nothing runs, and gives that up only as far as it must. So it finds a variable that a
//! loop never really changes, or one that changes only on a branch that is never taken.

use super::{order, ssa};
use crate::ir::analysis::has_cycles;
use crate::ir::{Action, Block, BlockId, Operand, Program, Register, Terminator};

/// Each sweep carries news once round every loop. A program that needs more than this is left as it is.
const MOST_SWEEPS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Unseen,
    Always(i32),
    Varies,
}

impl Value {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unseen, only) | (only, Self::Unseen) => only,
            _ if self == other => self,
            _ => Self::Varies,
        }
    }
}

struct Knowledge {
    values: Vec<Value>,
    is_reached: Vec<bool>,
    /// For each block that has been reached, its terminator with any branch that it never takes left out.
    ways_out: Vec<Terminator>,
    changed: bool,
}

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let mut knowledge = Knowledge {
        values: vec![Value::Unseen; program.register_count],
        is_reached: program.block_ids().map(|id| id.index() == 0).collect(),
        ways_out: vec![Terminator::Halt; program.blocks.len()],
        changed: false,
    };
    let one_sweep_is_enough = !has_cycles(program);
    let is_settled = (0..MOST_SWEEPS).any(|_| {
        program
            .block_ids()
            .for_each(|id| knowledge.visit(id, &program.blocks[id]));
        one_sweep_is_enough || !std::mem::take(&mut knowledge.changed)
    });
    if is_settled {
        knowledge.rewrite(program);
    }
}

impl Knowledge {
    fn visit(&mut self, id: BlockId, block: &Block) {
        if !self.is_reached[id] {
            return;
        }
        for phi in &block.phis {
            let taken = phi
                .sources
                .iter()
                .filter(|&&(from, _)| self.ways_out[from].successors().contains(&id));
            let value = taken.fold(Value::Unseen, |value, &(_, source)| {
                value.or(self.value(source))
            });
            self.changed |= std::mem::replace(&mut self.values[phi.to], value) != value;
        }
        for instruction in &block.instructions {
            if let Some(to) = instruction.action.result() {
                let value = self.result_of(instruction.action);
                self.changed |= std::mem::replace(&mut self.values[to], value) != value;
            }
        }
        let mut way_out = block.terminator;
        if let Terminator::Branch {
            comparison,
            left,
            right,
            ..
        } = way_out
            && let (Value::Always(left), Value::Always(right)) =
                (self.value(left), self.value(right))
        {
            way_out.decide(comparison.holds(left, right));
        }
        way_out
            .successors()
            .into_iter()
            .for_each(|next| self.is_reached[next] = true);
        self.changed |= std::mem::replace(&mut self.ways_out[id], way_out) != way_out;
    }

    fn result_of(&self, action: Action) -> Value {
        match action {
            Action::Copy { from, .. } => self.value(from),
            Action::Binary {
                operator,
                left,
                right,
                ..
            } => match (self.value(left), self.value(right)) {
                (Value::Always(left), Value::Always(right)) => operator
                    .apply(left, right)
                    .map_or(Value::Varies, Value::Always),
                _ => Value::Varies,
            },
            _ => Value::Varies,
        }
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.values[register],
            Operand::Constant(value) => Value::Always(value),
        }
    }

    fn rewrite(self, program: &mut Program) {
        let is_constant = |register: Register| matches!(self.values[register], Value::Always(_));
        for (block, &way_out) in program.blocks.iter_mut().zip(&self.ways_out) {
            block.terminator = way_out;
            block.phis.retain(|phi| !is_constant(phi.to));
            block
                .instructions
                .retain(|instruction| !instruction.action.result().is_some_and(is_constant));
            block.map_operands(|operand| {
                if let Value::Always(value) = self.value(operand) {
                    value.into()
                } else {
                    operand
                }
            });
        }
        order::restore(program);
    }
}
