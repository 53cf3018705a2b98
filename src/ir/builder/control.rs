//! Labels, branches and counted loops, and how they become basic blocks.

use super::Builder;
use crate::ir::index::index_type;
use crate::ir::{Array, BlockId, Comparison, Operand, Operator, Register, Terminator};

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
            self.error(self.span, "the compiler placed a label twice");
            return;
        }
        if !self.can_share_last_block() {
            // This ends the block, so the label gets a new one.
            self.jump(label);
        }
        self.labels[label] = Some(self.current_block());
    }

    /// Labels with nothing between them share a block.
    fn can_share_last_block(&self) -> bool {
        // Nothing may jump to the first block.
        let [_first, .., last] = &self.program.blocks[..] else {
            return false;
        };
        last.instructions.is_empty() && self.holding == 0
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
        let left = left.into();
        let right = right.into();
        if let Operand::Constant(left) = left
            && let Operand::Constant(right) = right
        {
            if comparison.holds(left, right) {
                self.jump(target);
            }
            return;
        }

        let next = self.new_label();
        self.terminate(Terminator::Branch {
            comparison,
            left,
            right,
            then: placeholder(target),
            otherwise: placeholder(next),
        });
        self.place(next);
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

    /// Opens code that runs only if `condition` is not 0. Gives the label of its end, to be placed
    /// or passed to [`Self::begin_else`].
    #[must_use = "place it where the code ends"]
    pub fn begin_if(&mut self, condition: impl Into<Operand>) -> Label {
        let end = self.new_label();
        self.jump_if_zero(condition, end);
        end
    }

    /// Closes the code that [`Self::begin_if`] opened, and opens the code that runs in its stead.
    /// Gives the label of the end of both, to be placed.
    #[must_use = "place it where the code ends"]
    pub fn begin_else(&mut self, end_of_then: Label) -> Label {
        let end = self.new_label();
        self.jump(end);
        self.place(end_of_then);
        end
    }

    /// Opens a loop whose body is the code up to [`Self::end_count`]. Its index runs from `start`
    /// to just below `end`.
    pub fn begin_count(&mut self, start: impl Into<Operand>, end: impl Into<Operand>) -> Count {
        let index = self.temporary(start);
        // The body might assign to the register that holds the end, so that is copied.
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

    /// Opens a counted loop over an array, in which `element` gets the value of each element in
    /// turn. [`Self::end_count`] closes it.
    pub fn begin_each(&mut self, array: Array, element: Register) -> Count {
        let count = self.begin_count(0, self.array_size(array));
        let value = self.load(array, count.index);
        self.assign(element, value);
        count
    }

    /// Closes a counted loop.
    pub fn end_count(&mut self, count: Count) {
        self.place(count.step);
        self.update(count.index, Operator::Add, 1);
        self.jump(count.test);
        self.place(count.exit);
    }

    /// The block that takes the next instruction. After a jump that is a new one, which may be
    /// unreachable.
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

    /// Ends the current block.
    pub(crate) fn terminate(&mut self, terminator: Terminator) {
        let id = self.current_block();
        let block = &mut self.program.blocks[id];
        block.terminator = terminator;
        block.terminator_span = self.span;
        self.is_open = false;
    }

    /// Turns the label in each jump into the block at which it was placed.
    pub(super) fn resolve_labels(&mut self) {
        for id in self.program.block_ids() {
            let mut terminator = self.program.blocks[id].terminator;
            terminator.retarget(|placeholder| self.resolve(placeholder, id));
            self.program.blocks[id].terminator = terminator;
        }
    }

    /// The block that a jump at the end of `from` goes to.
    fn resolve(&mut self, placeholder: BlockId, from: BlockId) -> BlockId {
        if let Some(block) = self.labels[placeholder.index()] {
            return block;
        }
        let span = self.program.blocks[from].terminator_span;
        self.error(span, "the compiler jumps to a label that it never placed");
        // Any block will do, since a program with an error is never run.
        from
    }
}

/// Stands for a label's block until `resolve_labels` knows which that is.
fn placeholder(label: Label) -> BlockId {
    BlockId::new(label.index())
}
