//! Guesses at a region's loops, and at which slots are the busiest in each.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fixedbitset::FixedBitSet;

use super::region::{Node, Region};

/// An instruction is taken to run this many times for each loop that it is in, up to a limit.
const ROUNDS: u64 = 4;
const MOST_WEIGHT: u64 = ROUNDS.pow(10);

/// The slots that one node reads and writes.
pub struct Usage {
    pub reads: FixedBitSet,
    pub writes: FixedBitSet,
}

/// The instructions from the target of a jump backwards to the jump. That is only a guess at the
/// real loop, which is enough: a bad guess costs speed and nothing else.
pub struct Loop {
    pub nodes: RangeInclusive<Node>,
    /// The slots that it mentions.
    pub busiest_first: Vec<usize>,
    pub writes: FixedBitSet,
}

impl Loop {
    /// The loops of a region, smallest first. The last is the region itself.
    pub fn find_all(region: &Region, usage: &[Usage]) -> Vec<Self> {
        let mut ends = BTreeMap::new();
        for node in 0..region.len() {
            for head in region.inner_successors(node) {
                if head <= node {
                    ends.insert(head, node);
                }
            }
        }

        let mut ranges = Vec::new();
        let mut weights = vec![1; usage.len()];
        for (head, end) in ends {
            ranges.push(head..=end);
            for weight in &mut weights[head..=end] {
                *weight = MOST_WEIGHT.min(*weight * ROUNDS);
            }
        }
        ranges.sort_by_key(|range| range.end() - range.start());
        ranges.push(0..=region.dispatch());

        let mut loops = Vec::new();
        for nodes in ranges {
            loops.push(Self::new(nodes, usage, &weights));
        }
        loops
    }

    fn new(nodes: RangeInclusive<Node>, usage: &[Usage], weights: &[u64]) -> Self {
        let slot_count = usage[0].writes.len();
        let mut writes = FixedBitSet::with_capacity(slot_count);
        let mut totals = vec![0; slot_count];
        for node in nodes.clone() {
            writes.union_with(&usage[node].writes);
            for index in usage[node].reads.ones().chain(usage[node].writes.ones()) {
                totals[index] += weights[node];
            }
        }
        let mut busiest_first: Vec<usize> = (0..slot_count).collect();
        busiest_first.retain(|&index| totals[index] > 0);
        busiest_first.sort_by_key(|&index| Reverse(totals[index]));
        Self {
            nodes,
            busiest_first,
            writes,
        }
    }
}
