//! Jump threading. Where an edge leads on to a test whose outcome is known on that edge, it is sent straight to the right
//! side, with its own copy of the few instructions in between. This is what removes a flag that only ends a loop.

use smallvec::SmallVec;

use super::{order, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{Action, BlockId, Comparison, Instruction, Operand, Program, Register, Terminator};

/// The most instructions and blocks that are followed from an edge, and looked at before it.
const REACH: usize = 6;

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let (loops, mut shortcuts) = (Loops::of(program), Vec::new());
    for (from, to) in program.edges() {
        let block = &program.blocks[from];
        let mut knowledge = Knowledge::default();
        block.instructions[block.instructions.len().saturating_sub(REACH)..]
            .iter()
            .for_each(|each| knowledge.learn(each.action));
        knowledge.condition = block.terminator.condition_towards(to);
        if !knowledge.constants.is_empty() || knowledge.condition.is_some() {
            shortcuts.extend(
                follow(program, loops.as_ref(), (from, to), knowledge)
                    .map(|shortcut| (from, to, shortcut)),
            );
        }
    }
    for (from, to, (instructions, target)) in shortcuts {
        let span = program.blocks[from].terminator_span;
        let shortcut = program.add_block(instructions, Terminator::Jump(target), span);
        program.blocks[from]
            .terminator
            .retarget(|old| if old == to { shortcut } else { old });
    }
    order::restore(program);
}

/// If the next test is settled: the instructions on the way to it, and where it goes.
fn follow(
    program: &Program,
    loops: Option<&Loops>,
    (start, mut here): (BlockId, BlockId),
    mut knowledge: Knowledge,
) -> Option<(Vec<Instruction>, BlockId)> {
    let mut passed = SmallVec::<[Instruction; REACH]>::new();
    for _ in 0..REACH {
        let block = Some(&program.blocks[here])
            .filter(|block| passed.len() + block.instructions.len() <= REACH)?;
        block
            .instructions
            .iter()
            .for_each(|instruction| knowledge.learn(instruction.action));
        passed.extend_from_slice(&block.instructions);
        let mut terminator = block.terminator;
        if let Terminator::Branch {
            comparison,
            left,
            right,
            ..
        } = terminator
        {
            terminator.decide(knowledge.outcome(comparison, left, right)?);
        }
        let Terminator::Jump(next) = terminator else {
            return None;
        };
        // Going past a header to anywhere but out of its loop would give the loop a second way in.
        if let Some((loops, id)) = loops.and_then(|loops| Some((loops, loops.headed_by(here)?)))
            && (!loops.contains(id, start) || loops.contains(id, next))
        {
            return None;
        }
        if terminator != block.terminator {
            return Some((passed.to_vec(), next));
        }
        here = next;
    }
    None
}

#[derive(Default)]
struct Knowledge {
    constants: SmallVec<[(Register, i32); REACH]>,
    /// A comparison that holds.
    condition: Option<(Comparison, Operand, Operand)>,
}

impl Knowledge {
    fn learn(&mut self, action: Action) {
        let Some(to) = action.result() else { return };
        let value = match action {
            Action::Copy { from, .. } => self.value(from),
            _ => None,
        };
        self.constants.retain(|(register, _)| *register != to);
        self.constants.extend(value.map(|value| (to, value)));
        self.condition
            .take_if(|&mut (_, left, right)| [left, right].contains(&to.into()));
    }

    fn value(&self, operand: Operand) -> Option<i32> {
        let known = self
            .constants
            .iter()
            .find(|&&(register, _)| operand == register.into());
        known.map(|&(_, value)| value).or(operand.as_constant())
    }

    fn outcome(&self, comparison: Comparison, left: Operand, right: Operand) -> Option<bool> {
        match (self.value(left).zip(self.value(right)), self.condition) {
            (Some((left, right)), _) => Some(comparison.holds(left, right)),
            (_, Some((known, first, second))) if (first, second) == (left, right) => {
                known.settles(comparison)
            }
            _ => None,
        }
    }
}
