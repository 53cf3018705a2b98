//! Translates the jumps that have many targets: computed ones, and that to a region's entry.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, MemFlagsData, Value};

use super::{Fork, Path, Translator};
use crate::engine::jit::expression::Id;
use crate::engine::jit::native::{self, Ending};
use crate::engine::jit::region::Node;

/// So many targets are simply compared in turn.
const FEW_TARGETS: usize = 4;
/// Knuth's multiplicative hash: 2^32 over the golden ratio.
const HASH_FACTOR: u32 = 0x9e37_79b9;

impl Translator<'_, '_> {
    /// Starts a path at each entry, and goes to the one with a given number.
    pub(super) fn enter(&mut self, number: Value, budget: Value) {
        let mut blocks = Vec::new();
        for &pc in &self.region.entries {
            let block = self.builder.create_block();
            blocks.push(block);
            self.forks.push(Fork {
                block,
                path: Path::new(budget, 0),
                pc,
                is_backward: false,
            });
        }
        self.jump_through_table(number, &blocks);
    }

    pub(super) fn computed_jump(&mut self, mut path: Path, node: Node, target: Id) {
        let from = self.region.instructions[node].pc;
        if self.region.successors(node) == [Some(self.region.dispatch())] {
            self.note_jump(from);
            let target = self.emitter(&mut path).integer(target);
            self.jump_to_join(&mut path, self.region.dispatch(), Some(target));
        } else {
            self.try_targets(&mut path, node, target);
            self.note_jump(from);
            self.leave(&mut path, target, Ending::Jumped);
        }
    }

    /// The rest of each computed jump that shares the dispatch.
    pub(super) fn dispatch(&mut self, mut path: Path, target: Value) {
        let target = self.expressions.opaque(target);
        self.check_budget(&mut path, target);
        self.try_targets(&mut path, self.region.dispatch(), target);
        self.leave(&mut path, target, Ending::Jumped);
    }

    fn note_jump(&mut self, from: u32) {
        let address = self.builder.ins().iconst(I32, i64::from(from));
        let flags = MemFlagsData::trusted();
        self.builder
            .ins()
            .store(flags, address, self.visit, native::JUMP_OFFSET);
    }

    /// Forks to each successor of a node, if that is the target. Then goes on with the case that
    /// none is. Many successors make a hash table, in which each bucket is a few comparisons.
    fn try_targets(&mut self, path: &mut Path, node: Node, target: Id) {
        let value = self.emitter(path).integer(target);
        let successors: Vec<Node> = self.region.inner_successors(node).collect();
        if successors.len() <= FEW_TARGETS {
            self.compare_in_turn(path, node, value, &successors);
            return;
        }

        let bits = (2 * successors.len()).next_power_of_two().ilog2();
        let mut buckets = vec![Vec::new(); 1 << bits];
        for successor in successors {
            let pc = self.region.instructions[successor].pc;
            buckets[(pc.wrapping_mul(HASH_FACTOR) >> (32 - bits)) as usize].push(successor);
        }
        let factor = self.builder.ins().iconst(I32, i64::from(HASH_FACTOR));
        let shift = self.builder.ins().iconst(I32, i64::from(32 - bits));
        let product = self.builder.ins().imul(value, factor);
        let hash = self.builder.ins().ushr(product, shift);

        let elsewhere = self.builder.create_block();
        let mut blocks = Vec::new();
        for bucket in &buckets {
            blocks.push(if bucket.is_empty() {
                elsewhere
            } else {
                self.builder.create_block()
            });
        }
        self.jump_through_table(hash, &blocks);
        for (bucket, block) in buckets.iter().zip(blocks) {
            if !bucket.is_empty() {
                self.builder.switch_to_block(block);
                self.compare_in_turn(path, node, value, bucket);
                self.builder.ins().jump(elsewhere, &[]);
            }
        }
        self.builder.switch_to_block(elsewhere);
    }

    fn compare_in_turn(&mut self, path: &Path, from: Node, target: Value, successors: &[Node]) {
        for &successor in successors {
            let pc = self.region.instructions[successor].pc;
            let block = self.builder.create_block();
            let otherwise = self.builder.create_block();
            let address = self.builder.ins().iconst(I32, i64::from(pc));
            let is_there = self.builder.ins().icmp(IntCC::Equal, target, address);
            self.builder
                .ins()
                .brif(is_there, block, &[], otherwise, &[]);
            self.forks.push(Fork {
                block,
                path: path.clone(),
                pc,
                // The dispatch has looked at the budget already.
                is_backward: successor <= from && from != self.region.dispatch(),
            });
            self.builder.switch_to_block(otherwise);
        }
    }

    /// An index that is out of range leads to the first block.
    fn jump_through_table(&mut self, index: Value, blocks: &[Block]) {
        let mut calls = Vec::new();
        for &block in blocks {
            calls.push(self.builder.func.dfg.block_call(block, &[]));
        }
        let default = self.builder.func.dfg.block_call(blocks[0], &[]);
        let table = self
            .builder
            .create_jump_table(JumpTableData::new(default, &calls));
        self.builder.ins().br_table(index, table);
    }
}
