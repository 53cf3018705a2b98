//! The books of a `malloc` that is part of a machine. They are kept outside the program's memory,
//! so that a stray store cannot spoil them and `--check` can trust them.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// Where the bytes start that the allocator keeps for itself, in front of the block.
    pub header: u32,
    pub address: u32,
    /// What the program asked for.
    pub size: u32,
    /// What it was first made with. A block is never split or joined.
    pub capacity: u32,
    /// The address of the instruction that allocated it.
    pub made_at: u32,
    pub freed_at: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allocator {
    /// In order of address.
    blocks: Vec<Block>,
    /// For each capacity, the places in `blocks` of those that are free. No set is empty.
    free: BTreeMap<u32, BTreeSet<usize>>,
    live_count: u32,
}

impl Allocator {
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn live_count(&self) -> u32 {
        self.live_count
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&self.blocks[..])
    }

    pub fn live_block_at(&self, address: u32) -> Option<Block> {
        self.block_at(address)
            .filter(|block| block.freed_at.is_none())
    }

    /// The block that starts at an address.
    pub fn block_at(&self, address: u32) -> Option<Block> {
        Some(self.blocks[self.index_of(address)?])
    }

    fn index_of(&self, address: u32) -> Option<usize> {
        self.blocks
            .binary_search_by_key(&address, |block| block.address)
            .ok()
    }

    /// Records a new block, which lies above all the others.
    pub fn add(&mut self, header: u32, address: u32, size: u32, made_at: u32) {
        self.blocks.push(Block {
            header,
            address,
            size,
            capacity: size,
            made_at,
            freed_at: None,
        });
        self.live_count += 1;
    }

    /// Gives out the first free block that is large enough.
    pub fn reuse(&mut self, size: u32, made_at: u32) -> Option<u32> {
        let large_enough = self.free.range(size..);
        let index = *large_enough
            .filter_map(|(_, places)| places.first())
            .min()?;
        let block = &mut self.blocks[index];
        let places = self.free.get_mut(&block.capacity)?;
        places.remove(&index);
        if places.is_empty() {
            self.free.remove(&block.capacity);
        }

        block.size = size;
        block.made_at = made_at;
        block.freed_at = None;
        self.live_count += 1;
        Some(block.address)
    }

    /// Does nothing unless a live block starts at the address.
    pub fn free(&mut self, address: u32, freed_at: u32) {
        let Some(index) = self.index_of(address) else {
            return;
        };
        let block = &mut self.blocks[index];
        if block.freed_at.is_none() {
            block.freed_at = Some(freed_at);
            self.free.entry(block.capacity).or_default().insert(index);
            self.live_count -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_free_block_that_fits_is_reused() {
        let mut allocator = Allocator::default();
        for (address, size) in [(100, 4), (200, 50), (300, 10)] {
            allocator.add(address - 24, address, size, 0);
            allocator.free(address, 0);
            allocator.free(address, 0);
        }
        assert_eq!(allocator.reuse(8, 0), Some(200));
        assert_eq!(allocator.reuse(8, 0), Some(300));
        assert_eq!(allocator.reuse(8, 0), None);
        assert_eq!(allocator.live_count(), 2);
    }
}
