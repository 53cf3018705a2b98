//! Jump threading. Where an edge leads on to a test whose outcome is known on that edge, it is sent
//! straight to the right side, with its own copy of the few instructions in between. This is what
//! removes a flag that only ends a loop.
//!
//! ```text
//! program: int a; read(a); if (a) a = 0; if (a) write(a);
//! first:   flow, local, dead
//! pass:    thread
//!
//! before                           after
//! L0:                              L0:
//!     read a                           read a
//!     if a == 0 goto L2 else L1        if a == 0 goto L1 else L2
//! L1:                              L1:
//!     a = 0                            goto L3
//!     goto L2                      L2:
//! L2:                                  a = 0
//!     if a == 0 goto L4 else L3        goto L3
//! L3:                              L3:
//!     write a                          halt
//!     halt
//! L4:
//!     halt
//! ```
//!
//! Two edges lead to the test in L2. On the one from L0, the branch has just found that `a == 0`.
//! On the one from L1, `a` has just been given 0. So both go past it, and nothing reaches the
//! `write`.

use smallvec::SmallVec;

use super::{order, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{
    Action, Block, BlockId, Comparison, Instruction, Operand, Program, Register, Terminator,
};

/// The most instructions and blocks that are followed from an edge, and looked at before it.
const REACH: usize = 6;

pub fn run(program: &mut Program) {
    ssa::leave(program);
    order::restore(program);
    let loops = Loops::of(program);

    // All are found before any is made, since a new block would not be known to `loops`.
    let mut shortcuts = Vec::new();
    for (from, to) in program.edges() {
        if let Some(shortcut) = find_shortcut(program, loops.as_ref(), from, to) {
            shortcuts.push(shortcut);
        }
    }
    for shortcut in shortcuts {
        make_shortcut(program, shortcut);
    }
    order::restore(program);
}

/// A way past a test, for the edge from one block to another.
struct Shortcut {
    from: BlockId,
    to: BlockId,
    /// The instructions between the edge and the test.
    instructions: Vec<Instruction>,
    /// Where the test is known to go.
    target: BlockId,
}

/// Follows an edge through jumps to the next test, and gives a shortcut if its outcome is known.
fn find_shortcut(
    program: &Program,
    loops: Option<&Loops>,
    from: BlockId,
    to: BlockId,
) -> Option<Shortcut> {
    let mut knowledge = Knowledge::on_edge(&program.blocks[from], to);
    if knowledge.is_empty() {
        return None;
    }

    let mut passed = SmallVec::<[Instruction; REACH]>::new();
    let mut here = to;
    for _ in 0..REACH {
        let block = &program.blocks[here];
        if passed.len() + block.instructions.len() > REACH {
            return None;
        }
        for &instruction in &block.instructions {
            knowledge.learn(instruction.action);
            passed.push(instruction);
        }

        let next = knowledge.successor(block.terminator)?;
        if loops.is_some_and(|loops| would_spoil_loop(loops, from, here, next)) {
            return None;
        }
        if let Terminator::Branch { .. } = block.terminator {
            return Some(Shortcut {
                from,
                to,
                instructions: passed.to_vec(),
                target: next,
            });
        }
        here = next;
    }
    None
}

/// Whether a shortcut from `start` must not go through `here` to `next`. It may pass a loop's
/// header only on its way from inside that loop to outside it. Anything else could give the loop a
/// second way in.
fn would_spoil_loop(loops: &Loops, start: BlockId, here: BlockId, next: BlockId) -> bool {
    match loops.headed_by(here) {
        Some(loop_id) => !loops.contains(loop_id, start) || loops.contains(loop_id, next),
        None => false,
    }
}

fn make_shortcut(program: &mut Program, shortcut: Shortcut) {
    let span = program.blocks[shortcut.from].terminator_span;
    let jump = Terminator::Jump(shortcut.target);
    let block = program.add_block(shortcut.instructions, jump, span);

    let terminator = &mut program.blocks[shortcut.from].terminator;
    terminator.retarget(|old| if old == shortcut.to { block } else { old });
}

/// What is known at one point of one path.
#[derive(Default)]
struct Knowledge {
    /// Registers, with the values that they hold.
    constants: SmallVec<[(Register, i32); REACH]>,
    /// A comparison that holds, with its left and right operands.
    condition: Option<(Comparison, Operand, Operand)>,
}

impl Knowledge {
    /// What the end of a block shows, on the way to one of its successors.
    fn on_edge(block: &Block, successor: BlockId) -> Self {
        let mut knowledge = Self::default();
        let first = block.instructions.len().saturating_sub(REACH);
        for instruction in &block.instructions[first..] {
            knowledge.learn(instruction.action);
        }
        knowledge.condition = block.terminator.condition_towards(successor);
        knowledge
    }

    fn is_empty(&self) -> bool {
        self.constants.is_empty() && self.condition.is_none()
    }

    /// Goes past an instruction.
    fn learn(&mut self, action: Action) {
        let Some(result) = action.result() else {
            return;
        };
        let new_value = match action {
            Action::Copy { from, .. } => self.value(from),
            _ => None,
        };

        // What was known of the register's old value is of no more use.
        self.constants.retain(|(register, _)| *register != result);
        if let Some((_, left, right)) = self.condition
            && (left == result.into() || right == result.into())
        {
            self.condition = None;
        }

        if let Some(value) = new_value {
            self.constants.push((result, value));
        }
    }

    /// The block that a terminator goes to, if that is known.
    fn successor(&self, terminator: Terminator) -> Option<BlockId> {
        match terminator {
            Terminator::Jump(next) => Some(next),
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } => {
                let holds = self.outcome(comparison, left, right)?;
                Some(if holds { then } else { otherwise })
            }
            Terminator::Halt | Terminator::Trap => None,
        }
    }

    /// Whether a comparison holds, if that is known.
    fn outcome(&self, comparison: Comparison, left: Operand, right: Operand) -> Option<bool> {
        if let Some(left) = self.value(left)
            && let Some(right) = self.value(right)
        {
            return Some(comparison.holds(left, right));
        }
        // If `a < b` is known, then `a <= b` holds and `a == b` does not.
        let (known, known_left, known_right) = self.condition?;
        if known_left == left && known_right == right {
            return known.settles(comparison);
        }
        None
    }

    fn value(&self, operand: Operand) -> Option<i32> {
        for &(register, value) in &self.constants {
            if operand == Operand::Register(register) {
                return Some(value);
            }
        }
        operand.as_constant()
    }
}
