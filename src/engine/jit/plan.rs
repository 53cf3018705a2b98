//! Decides where the paths through a region join, and what happens to each slot there.
//!
//! Between joins the code is a tree of paths, and each path knows every value that it has computed. At a join a slot is
//! either *carried* in a host register, or written back to the machine, or dropped because it will be overwritten before
//! anyone can see it. Every way out of the region sees all slots, since the machine's state must then be exact.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use fixedbitset::FixedBitSet;

use super::layout::{Direction, Layout};
use super::region::{Lifted, Node, Region};
use crate::machine::micro::{BinaryOp, Flow, MicroOp, Slot, Value};

/// The most slots that a loop carries for its own use. An x86-64 has about this many registers to spare.
const MOST_CARRIED: usize = 11;
/// A loop also carries slots that it does not read, up to this many in all.
const MOST_CARRIED_THROUGH: usize = 8;
/// How many instructions a join may be moved past.
const LONGEST_MOVE: i64 = 6;

pub struct Plan {
    pub joins: BTreeMap<Node, Vec<Carried>>,
    /// For joins at or just after the head of a loop: how many instructions after.
    loop_heads: BTreeMap<Node, i64>,
    /// The slots that the region mentions, in order. The sets below hold indices into this list.
    slots: Vec<Slot>,
    /// For each node, the slots whose present value compiled code may read.
    read: Vec<FixedBitSet>,
    /// For each node, the slots whose present value may be read, or be seen on the way out.
    seen: Vec<FixedBitSet>,
}

#[derive(Clone, Copy, Debug)]
pub struct Carried {
    pub slot: Slot,
    /// Whether the machine's copy may be out of date. If not, leaving the region need not write it.
    pub changed: bool,
    /// Whether it is better kept in a floating-point register.
    pub is_real: bool,
}

/// The slots that one node reads and writes.
struct Usage {
    reads: FixedBitSet,
    writes: FixedBitSet,
}

impl Plan {
    pub fn new(region: &Region, layout: &Layout) -> Self {
        let mentions = region
            .instructions
            .iter()
            .flat_map(|lifted| &lifted.ops)
            .filter_map(|op| match op {
                MicroOp::Get(slot) | MicroOp::Set(slot, _) => Some(*slot),
                _ => None,
            });
        let slots = Vec::from_iter(mentions.collect::<BTreeSet<_>>());
        let mut plan = Self {
            joins: BTreeMap::new(),
            loop_heads: BTreeMap::new(),
            slots,
            read: Vec::new(),
            seen: Vec::new(),
        };
        let usage: Vec<Usage> = (0..=region.dispatch())
            .map(|node| plan.usage(region.instructions.get(node), layout))
            .collect();
        plan.find_read(region, &usage);
        plan.find_seen(region, &usage, layout);
        let loops = Loop::find_all(region, &usage);
        let reals = real_slots(region);
        for node in plan.place_joins(region, &layout.flag_slots, &loops) {
            plan.joins.insert(
                node,
                plan.carried_at(node, &loops, &layout.flag_slots, &reals),
            );
        }
        plan
    }

    pub fn is_read_at(&self, node: Node, slot: Slot) -> bool {
        self.read[node].contains(self.index(slot))
    }

    pub fn is_seen_at(&self, node: Node, slot: Slot) -> bool {
        self.seen[node].contains(self.index(slot))
    }

    /// The steps that a loop takes from its jump backwards to this join, if the join stands for the loop's head.
    pub fn steps_since_budget_check(&self, join: Node) -> Option<i64> {
        self.loop_heads.get(&join).copied()
    }

    fn index(&self, slot: Slot) -> usize {
        self.slots.partition_point(|&other| other < slot)
    }

    fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.slots.len())
    }

    fn usage(&self, lifted: Option<&Lifted>, layout: &Layout) -> Usage {
        let mut usage = Usage {
            reads: self.empty_set(),
            writes: self.empty_set(),
        };
        for op in lifted.iter().flat_map(|lifted| &lifted.ops) {
            match *op {
                MicroOp::Get(slot) if !layout.frozen.contains_key(&slot) => {
                    usage.reads.insert(self.index(slot))
                }
                MicroOp::Set(slot, _) => usage.writes.insert(self.index(slot)),
                _ => {}
            }
        }
        usage
    }

    /// Ordinary backward liveness. Nothing is live across a call to `step`, which works on the machine's own copy.
    fn find_read(&mut self, region: &Region, usage: &[Usage]) {
        self.read = usage.iter().map(|usage| usage.reads.clone()).collect();
        let is_delegated = |node: Node| {
            matches!(
                region.instructions.get(node),
                Some(Lifted {
                    flow: Flow::Delegate(_),
                    ..
                })
            )
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for node in (0..=region.dispatch())
                .rev()
                .filter(|&node| !is_delegated(node))
            {
                let mut live = self.empty_set();
                region
                    .successors(node)
                    .into_iter()
                    .flatten()
                    .for_each(|successor| live.union_with(&self.read[successor]));
                live.difference_with(&usage[node].writes);
                changed |= !live.is_subset(&self.read[node]);
                self.read[node].union_with(&live);
            }
        }
    }

    /// One backward pass is enough: a jump backwards checks the budget, so it is a way out and sees everything.
    fn find_seen(&mut self, region: &Region, usage: &[Usage], layout: &Layout) {
        let mut everything = self.empty_set();
        everything.insert_range(..);
        self.seen = vec![everything.clone(); usage.len()];
        for node in (0..region.len())
            .rev()
            .filter(|&node| !may_need_step(&region.instructions[node], layout))
        {
            let mut seen = self.empty_set();
            for successor in region.successors(node) {
                seen.union_with(
                    successor
                        .filter(|&next| next > node)
                        .map_or(&everything, |next| &self.seen[next]),
                );
            }
            seen.difference_with(&usage[node].writes);
            seen.union_with(&usage[node].reads);
            self.seen[node] = seen;
        }
    }

    /// Paths join where a node has several predecessors. But flags would have to be computed for a join at which they
    /// can be seen, so such a join moves on to where they are overwritten, and each path gets a copy of what it passes.
    fn place_joins(
        &mut self,
        region: &Region,
        flag_slots: &Range<u32>,
        loops: &[Loop],
    ) -> BTreeSet<Node> {
        let mut arrivals = vec![0; region.dispatch() + 1];
        let edges = (0..=region.dispatch()).flat_map(|node| region.successors(node));
        edges
            .chain([region.node_at(region.entry)])
            .flatten()
            .for_each(|node| arrivals[node] += 1);
        let flags = self.index(Slot(flag_slots.start))..self.index(Slot(flag_slots.end));
        let mut joins = BTreeSet::from([region.dispatch()]);
        for node in (0..region.len()).filter(|&node| arrivals[node] > 1) {
            let moved = self
                .after_flags(region, node, &flags, 0)
                .unwrap_or_else(|| vec![(node, 0)]);
            joins.extend(moved.iter().map(|&(join, _)| join));
            if loops.iter().any(|around| *around.nodes.start() == node) {
                self.loop_heads.extend(moved);
            }
        }
        joins
    }

    /// The first node on every path from `node` at which no flag can be seen, and its distance, if all are near.
    fn after_flags(
        &self,
        region: &Region,
        node: Node,
        flags: &Range<usize>,
        distance: i64,
    ) -> Option<Vec<(Node, i64)>> {
        if !self.seen[node].contains_any_in_range(flags.clone()) {
            return Some(vec![(node, distance)]);
        }
        if distance == LONGEST_MOVE || node == region.dispatch() {
            return None;
        }
        let successors = region.successors(node).into_iter().flatten();
        let found: Option<Vec<_>> = successors
            .map(|next| self.after_flags(region, next, flags, distance + 1))
            .collect();
        Some(found?.concat())
    }

    /// The busiest live slots of the innermost loop around a node. If there is room, also the slots that it leaves for the
    /// ways out to see, which saves storing them, and then the live slots of the loops around it.
    fn carried_at(
        &self,
        node: Node,
        loops: &[Loop],
        flag_slots: &Range<u32>,
        reals: &BTreeSet<Slot>,
    ) -> Vec<Carried> {
        let mut carried: Vec<Carried> = Vec::new();
        let mut offer = |around: &Loop, wanted: &FixedBitSet, room: usize| {
            for &index in around
                .busiest_first
                .iter()
                .filter(|&&index| wanted.contains(index))
            {
                let (slot, is_real) = (self.slots[index], reals.contains(&self.slots[index]));
                let rivals = carried
                    .iter()
                    .filter(|other| other.is_real == is_real)
                    .count();
                if rivals < room && carried.iter().all(|other| other.slot != slot) {
                    carried.push(Carried {
                        slot,
                        changed: around.writes.contains(index),
                        is_real,
                    });
                }
            }
        };
        let mut around = loops.iter().filter(|around| around.nodes.contains(&node));
        if let Some(innermost) = around.next() {
            offer(innermost, &self.read[node], MOST_CARRIED);
            let mut left_behind = &self.seen[node] & &innermost.writes;
            left_behind
                .remove_range(self.index(Slot(flag_slots.start))..self.index(Slot(flag_slots.end)));
            offer(innermost, &left_behind, MOST_CARRIED_THROUGH);
        }
        around.for_each(|outer| offer(outer, &self.read[node], MOST_CARRIED_THROUGH));
        carried
    }
}

/// The instructions from the target of a jump backwards to the jump. That is only a guess at the real loop, which is
/// enough: a bad guess costs speed and nothing else.
struct Loop {
    nodes: RangeInclusive<Node>,
    /// The slots that it mentions.
    busiest_first: Vec<usize>,
    writes: FixedBitSet,
}

impl Loop {
    /// The loops of a region, smallest first. The last is the region itself.
    fn find_all(region: &Region, usage: &[Usage]) -> Vec<Self> {
        let mut ends = BTreeMap::new();
        for node in 0..region.len() {
            ends.extend(
                region
                    .successors(node)
                    .into_iter()
                    .flatten()
                    .filter(|&head| head <= node)
                    .map(|head| (head, node)),
            );
        }
        let mut ranges: Vec<_> = ends.into_iter().map(|(head, end)| head..=end).collect();
        ranges.sort_by_key(|range| range.end() - range.start());
        let weights: Vec<u64> = (0..usage.len())
            .map(|node| {
                4_u64.pow(
                    ranges
                        .iter()
                        .filter(|range| range.contains(&node))
                        .take(10)
                        .count() as u32,
                )
            })
            .collect();
        ranges.push(0..=region.dispatch());
        ranges
            .into_iter()
            .map(|nodes| Self::new(nodes, usage, &weights))
            .collect()
    }

    fn new(nodes: RangeInclusive<Node>, usage: &[Usage], weights: &[u64]) -> Self {
        let mut writes = FixedBitSet::with_capacity(usage[0].writes.len());
        let mut totals: BTreeMap<usize, u64> = BTreeMap::new();
        for node in nodes.clone() {
            writes.union_with(&usage[node].writes);
            for index in usage[node].reads.ones().chain(usage[node].writes.ones()) {
                *totals.entry(index).or_default() += weights[node];
            }
        }
        let mut busiest_first: Vec<usize> = totals.keys().copied().collect();
        busiest_first.sort_by_key(|index| Reverse(totals[index]));
        Self {
            nodes,
            busiest_first,
            writes,
        }
    }
}

/// Whether compiled code may hand the instruction to `step`, which sees the whole state.
fn may_need_step(lifted: &Lifted, layout: &Layout) -> bool {
    matches!(lifted.flow, Flow::Interpret | Flow::Delegate(_))
        || lifted.ops.iter().any(|op| match *op {
            MicroOp::Load(Value::Constant(address), field) => !layout
                .allowed(field, Direction::Load)
                .contains(&(address as u32)),
            MicroOp::Store(Value::Constant(address), field, _) => !layout
                .allowed(field, Direction::Store)
                .contains(&(address as u32)),
            MicroOp::Binary(op, _, divisor) if op.is_division() => {
                !matches!(divisor, Value::Constant(..=-2 | 1..))
            }
            MicroOp::Binary(BinaryOp::Real(_), ..)
            | MicroOp::Load(..)
            | MicroOp::Store(..)
            | MicroOp::Require(_) => true,
            _ => false,
        })
}

/// The slots that real arithmetic uses more often than integer arithmetic does.
fn real_slots(region: &Region) -> BTreeSet<Slot> {
    let mut votes: BTreeMap<Slot, i32> = BTreeMap::new();
    for ops in region.instructions.iter().map(|lifted| &lifted.ops) {
        let source = |value| {
            if let Value::Result(index) = value {
                Some(ops[index])
            } else {
                None
            }
        };
        let vote = |op: BinaryOp| {
            if matches!(op, BinaryOp::Real(_)) {
                1
            } else {
                -1
            }
        };
        for &op in ops {
            match op {
                MicroOp::Set(slot, value) if let Some(MicroOp::Binary(op, ..)) = source(value) => {
                    *votes.entry(slot).or_default() += vote(op)
                }
                MicroOp::Binary(op, left, right) => {
                    for operand in [left, right] {
                        if let Some(MicroOp::Get(slot)) = source(operand) {
                            *votes.entry(slot).or_default() += vote(op);
                        }
                    }
                }
                _ => {}
            }
        }
    }
    votes
        .into_iter()
        .filter(|&(_, total)| total > 0)
        .map(|(slot, _)| slot)
        .collect()
}
