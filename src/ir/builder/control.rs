//! Labels, branches and counted loops, and how they become basic blocks.

use super::Builder;
use crate::ir::index::index_type;
use crate::ir::{Block, BlockId, Comparison, Operand, Operator, Register, Terminator};

index_type! {
    /// A point in the code. It can be jumped to before it is placed.
    pub Label
}

/// A counted loop that is being built. See [`Builder::begin_count`].
#[derive(Debug)]
#[must_use = "pass it to `Builder::end_count`"]
pub struct Count {
    index: Register,
    test: Label,
    step: Label,
    exit: Label,
}

impl Count {
    /// The register that counts.
    pub fn index(&self) -> Register {
        self.index
    }

    /// Jumping here goes on to the next round.
    pub fn next(&self) -> Label {
        self.step
    }

    /// Jumping here leaves the loop.
    pub fn exit(&self) -> Label {
        self.exit
    }
}

impl Builder {
    /// A label that is not yet anywhere.
    pub fn new_label(&mut self) -> Label {
        self.labels.push(None);
        Label::new(self.labels.len() - 1)
    }

    /// Puts a label before the next instruction.
    pub fn place(&mut self, label: Label) {
        if self.labels[label].is_some() {
            return self.error(self.span, "the compiler placed a label twice");
        }
        // Labels with nothing between them share a block, except that nothing may jump to the first block.
        if !matches!(&self.program.blocks[..], [_, .., last] if last.instructions.is_empty())
            || self.holding > 0
        {
            self.jump(label);
        }
        self.labels[label] = Some(self.current_block());
    }

    /// A new label, placed before the next instruction.
    pub fn label_here(&mut self) -> Label {
        let label = self.new_label();
        self.place(label);
        label
    }

    /// Goes to a label.
    pub fn jump(&mut self, target: Label) {
        if self.is_open {
            self.terminate(Terminator::Jump(placeholder(target)));
        }
    }

    /// Goes to a label if the comparison holds.
    pub fn jump_if(
        &mut self,
        comparison: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
        target: Label,
    ) {
        match (left.into(), right.into()) {
            (Operand::Constant(left), Operand::Constant(right))
                if comparison.holds(left, right) =>
            {
                self.jump(target)
            }
            (Operand::Constant(_), Operand::Constant(_)) => {}
            (left, right) => {
                let next = self.new_label();
                let (then, otherwise) = (placeholder(target), placeholder(next));
                self.terminate(Terminator::Branch {
                    comparison,
                    left,
                    right,
                    then,
                    otherwise,
                });
                self.place(next);
            }
        }
    }

    /// Goes to a label if a condition is false, that is, 0.
    pub fn jump_if_zero(&mut self, condition: impl Into<Operand>, target: Label) {
        self.jump_if(Comparison::Equal, condition, 0, target);
    }

    /// Goes to a label if a condition is true, that is, not 0.
    pub fn jump_if_not_zero(&mut self, condition: impl Into<Operand>, target: Label) {
        self.jump_if(Comparison::NotEqual, condition, 0, target);
    }

    /// Stops the program.
    pub fn halt(&mut self) {
        self.terminate(Terminator::Halt);
    }

    /// Opens a loop whose body is the code up to [`Self::end_count`]. Its index runs from `start` to just below `end`.
    pub fn begin_count(&mut self, start: impl Into<Operand>, end: impl Into<Operand>) -> Count {
        let index = self.temporary(start);
        let end = match end.into() {
            Operand::Register(changeable) => self.temporary(changeable).into(),
            constant => constant,
        };
        let count = Count {
            index,
            test: self.label_here(),
            step: self.new_label(),
            exit: self.new_label(),
        };
        self.jump_if(Comparison::GreaterOrEqual, index, end, count.exit);
        count
    }

    /// Closes a counted loop.
    pub fn end_count(&mut self, count: Count) {
        self.place(count.step);
        self.update(count.index, Operator::Add, 1);
        self.jump(count.test);
        self.place(count.exit);
    }

    /// The block that takes the next instruction. After a jump that is a new one, which may be unreachable.
    pub(super) fn current_block(&mut self) -> BlockId {
        if !self.is_open {
            self.open_block();
        }
        BlockId::new(self.program.blocks.len() - 1)
    }

    pub(super) fn open_block(&mut self) {
        self.program
            .add_block(Vec::new(), Terminator::Halt, self.span);
        self.is_open = true;
    }

    pub(crate) fn terminate(&mut self, terminator: Terminator) {
        let block = self.current_block();
        (
            self.program.blocks[block].terminator,
            self.program.blocks[block].terminator_span,
        ) = (terminator, self.span);
        self.is_open = false;
    }

    pub(super) fn resolve_labels(&mut self) {
        for id in self.program.block_ids() {
            let Block {
                mut terminator,
                terminator_span,
                ..
            } = self.program.blocks[id];
            terminator.retarget(|label| {
                self.labels[label.index()].unwrap_or_else(|| {
                    self.error(
                        terminator_span,
                        "the compiler jumps to a label that it never placed",
                    );
                    id
                })
            });
            self.program.blocks[id].terminator = terminator;
        }
    }
}

/// Stands for a label's block until `resolve_labels` knows which that is.
fn placeholder(label: Label) -> BlockId {
    BlockId::new(label.index())
}
