//! A table for a walk down the dominator tree. What a block sets holds only in the blocks that it
//! dominates, as a declaration holds only in its scope. The table logs each change, and undoes it
//! when the walk leaves those blocks.

use super::Dominators;
use crate::ir::BlockId;

pub struct Scoped<T> {
    values: Vec<T>,
    /// The changes that still hold, oldest first.
    changes: Vec<Change<T>>,
    /// Where the walk is.
    block: BlockId,
}

struct Change<T> {
    made_by: BlockId,
    place: u32,
    old_value: T,
}

impl<T: Copy> Scoped<T> {
    pub fn new(values: Vec<T>) -> Self {
        Self {
            values,
            changes: Vec::new(),
            block: BlockId::new(0),
        }
    }

    /// Moves on to a block, which must be the next in [`Dominators::downwards`] or a later one.
    pub fn enter(&mut self, block: BlockId, dominators: &Dominators) {
        while let Some(change) = self.changes.last() {
            if dominators.dominates(change.made_by, block) {
                break;
            }
            self.values[change.place as usize] = change.old_value;
            self.changes.pop();
        }
        self.block = block;
    }

    #[inline]
    pub fn get(&self, place: usize) -> T {
        self.values[place]
    }

    #[inline]
    pub fn set(&mut self, place: usize, value: T) {
        self.changes.push(Change {
            made_by: self.block,
            place: place as u32,
            old_value: self.values[place],
        });
        self.values[place] = value;
    }
}
