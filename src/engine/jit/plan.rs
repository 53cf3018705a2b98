//! Decides where the paths through a region join, and what happens to each slot there.
//!
//! Between joins the code is a tree of paths, and each path knows every value that it has computed.
//! At a join a slot is either *carried* in a host register, or written back to the machine, or
//! dropped because it will be overwritten before anyone can see it. Every way out of the region
//! sees all slots, since the machine's state must then be exact.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::layout::{Direction, Layout};
use super::loops::{Loop, Usage};
use super::region::{Lifted, Node, Region};
use crate::machine::micro::{BinaryOp, Field, Flow, MicroOp, Slot, Value};

/// The most slots that a loop carries for its own use. An x86-64 has about this many registers to
/// spare.
const MOST_CARRIED: usize = 11;
/// A loop also carries slots that it does not read, up to this many in all.
const MOST_CARRIED_THROUGH: usize = 8;
/// How many instructions a join may be moved past.
const LONGEST_MOVE: i64 = 6;

#[derive(Default)]
pub struct Plan {
    pub joins: BTreeMap<Node, Vec<Carried>>,
    /// For joins at or just after the head of a loop: how many instructions after.
    loop_heads: BTreeMap<Node, i64>,
    /// The slots that the region mentions, in order. The fields below hold indices into this list.
    slots: Vec<Slot>,
    flags: Range<usize>,
    /// For each node, the slots whose present value compiled code may read.
    read: Vec<FixedBitSet>,
    /// For each node, the slots whose present value may be read, or be seen on the way out.
    seen: Vec<FixedBitSet>,
    /// The slots that are better kept in floating-point registers.
    reals: BTreeSet<Slot>,
}

#[derive(Clone, Copy, Debug)]
pub struct Carried {
    pub slot: Slot,
    /// Whether the machine's copy may be out of date. If not, leaving the region need not write it.
    pub changed: bool,
    /// Whether it is better kept in a floating-point register.
    pub is_real: bool,
}

impl Plan {
    pub fn new(region: &Region, layout: &Layout) -> Self {
        let mut plan = Self {
            slots: mentioned_slots(region),
            reals: real_slots(region),
            ..Self::default()
        };
        let flag_slots = &layout.flag_slots;
        plan.flags = plan.index(Slot(flag_slots.start))..plan.index(Slot(flag_slots.end));

        let mut usage = Vec::new();
        for lifted in &region.instructions {
            usage.push(plan.usage(&lifted.ops, layout));
        }
        // The last node is the dispatch.
        usage.push(plan.usage(&[], layout));
        plan.find_read(region, &usage);
        plan.find_seen(region, &usage, layout);

        let loops = Loop::find_all(region, &usage);
        for node in plan.place_joins(region, &loops) {
            plan.joins.insert(node, plan.carried_at(node, &loops));
        }
        plan
    }

    pub fn is_read_at(&self, node: Node, slot: Slot) -> bool {
        self.read[node].contains(self.index(slot))
    }

    pub fn is_seen_at(&self, node: Node, slot: Slot) -> bool {
        self.seen[node].contains(self.index(slot))
    }

    /// The steps that a loop takes from its jump backwards to this join, if the join stands for the
    /// loop's head.
    pub fn steps_since_budget_check(&self, join: Node) -> Option<i64> {
        self.loop_heads.get(&join).copied()
    }

    fn index(&self, slot: Slot) -> usize {
        self.slots.partition_point(|&other| other < slot)
    }

    fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.slots.len())
    }

    fn usage(&self, ops: &[MicroOp], layout: &Layout) -> Usage {
        let mut usage = Usage {
            reads: self.empty_set(),
            writes: self.empty_set(),
        };
        for &op in ops {
            match op {
                MicroOp::Get(slot) if layout.frozen_value(slot).is_none() => {
                    usage.reads.insert(self.index(slot));
                }
                MicroOp::Set(slot, _) => usage.writes.insert(self.index(slot)),
                _ => {}
            }
        }
        usage
    }

    /// Ordinary backward liveness. Nothing is live across a call to `step`, which works on the
    /// machine's own copy.
    fn find_read(&mut self, region: &Region, usage: &[Usage]) {
        self.read = usage.iter().map(|usage| usage.reads.clone()).collect();
        let mut live = self.empty_set();
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for node in (0..=region.dispatch()).rev() {
                if let Some(lifted) = region.instructions.get(node)
                    && let Flow::Delegate(_) = lifted.flow
                {
                    continue;
                }
                live.clear();
                for successor in region.inner_successors(node) {
                    live.union_with(&self.read[successor]);
                }
                live.difference_with(&usage[node].writes);
                if !live.is_subset(&self.read[node]) {
                    self.read[node].union_with(&live);
                    has_changed = true;
                }
            }
        }
    }

    /// One backward pass is enough: a jump backwards checks the budget, so it is a way out and sees
    /// everything.
    fn find_seen(&mut self, region: &Region, usage: &[Usage], layout: &Layout) {
        let mut everything = self.empty_set();
        everything.insert_range(..);
        self.seen = vec![everything.clone(); usage.len()];
        for node in (0..region.len()).rev() {
            if may_need_step(&region.instructions[node], layout) {
                continue;
            }
            let mut seen = self.empty_set();
            for &successor in region.successors(node) {
                match successor {
                    Some(next) if next > node => seen.union_with(&self.seen[next]),
                    _ => seen.union_with(&everything),
                }
            }
            seen.difference_with(&usage[node].writes);
            seen.union_with(&usage[node].reads);
            self.seen[node] = seen;
        }
    }

    /// Paths join where a node has several predecessors. But flags would have to be computed for a
    /// join at which they can be seen, so such a join moves on to where they are overwritten, and
    /// each path gets a copy of what it passes.
    fn place_joins(&mut self, region: &Region, loops: &[Loop]) -> BTreeSet<Node> {
        let mut arrivals = region.arrivals();
        // Each copy of an unrolled loop has its own ways out.
        for nodes in &region.short_loops {
            for node in nodes.clone() {
                for successor in region.inner_successors(node) {
                    if !nodes.contains(&successor) {
                        arrivals[successor] += 1;
                    }
                }
            }
        }

        let mut joins = BTreeSet::from([region.dispatch()]);
        for node in (0..region.len()).filter(|&node| arrivals[node] > 1) {
            let is_loop_head = loops.iter().any(|around| *around.nodes.start() == node);
            let moved = self.after_flags(region, node, 0);
            for (join, distance) in moved.unwrap_or(vec![(node, 0)]) {
                joins.insert(join);
                if is_loop_head {
                    self.loop_heads.insert(join, distance);
                }
            }
        }
        joins
    }

    /// The first node on every path from `node` at which no flag can be seen, and its distance, if
    /// all are near.
    fn after_flags(&self, region: &Region, node: Node, distance: i64) -> Option<Vec<(Node, i64)>> {
        if !self.seen[node].contains_any_in_range(self.flags.clone()) {
            return Some(vec![(node, distance)]);
        }
        let is_computed = matches!(region.instructions.get(node)?.flow, Flow::Computed(_));
        if distance == LONGEST_MOVE || is_computed {
            return None;
        }
        let mut found = Vec::new();
        for next in region.inner_successors(node) {
            found.extend(self.after_flags(region, next, distance + 1)?);
        }
        Some(found)
    }

    /// The busiest live slots of the innermost loop around a node. If there is room, also the slots
    /// that it leaves for the ways out to see, which saves storing them, and then the live slots of
    /// the loops around it.
    fn carried_at(&self, node: Node, loops: &[Loop]) -> Vec<Carried> {
        let mut carried = Vec::new();
        let mut around = loops.iter().filter(|around| around.nodes.contains(&node));
        if let Some(innermost) = around.next() {
            self.offer(&mut carried, innermost, &self.read[node], MOST_CARRIED);
            let mut left_behind = &self.seen[node] & &innermost.writes;
            left_behind.remove_range(self.flags.clone());
            self.offer(&mut carried, innermost, &left_behind, MOST_CARRIED_THROUGH);
        }
        for outer in around {
            self.offer(&mut carried, outer, &self.read[node], MOST_CARRIED_THROUGH);
        }
        carried
    }

    /// Adds a loop's busiest slots that are wanted, until each kind of register has no more room.
    fn offer(&self, carried: &mut Vec<Carried>, around: &Loop, wanted: &FixedBitSet, room: usize) {
        for &index in &around.busiest_first {
            let slot = self.slots[index];
            if !wanted.contains(index) || carried.iter().any(|other| other.slot == slot) {
                continue;
            }
            let is_real = self.reals.contains(&slot);
            let rivals = carried.iter().filter(|other| other.is_real == is_real);
            if rivals.count() < room {
                let changed = around.writes.contains(index);
                carried.push(Carried {
                    slot,
                    changed,
                    is_real,
                });
            }
        }
    }
}

fn mentioned_slots(region: &Region) -> Vec<Slot> {
    let mut slots = BTreeSet::new();
    for lifted in &region.instructions {
        for op in &lifted.ops {
            if let MicroOp::Get(slot) | MicroOp::Set(slot, _) = *op {
                slots.insert(slot);
            }
        }
    }
    slots.into_iter().collect()
}

/// Whether compiled code may hand the instruction to `step`, which sees the whole state.
fn may_need_step(lifted: &Lifted, layout: &Layout) -> bool {
    matches!(lifted.flow, Flow::Interpret | Flow::Delegate(_))
        || lifted.ops.iter().any(|&op| may_fail(op, layout))
}

fn may_fail(op: MicroOp, layout: &Layout) -> bool {
    let may_be_outside = |address: Value, field: Field, direction: Direction| match address {
        Value::Constant(address) => !layout.allowed(field, direction).contains(&(address as u32)),
        Value::Result(_) => true,
    };
    match op {
        MicroOp::Load(address, field) => may_be_outside(address, field, Direction::Load),
        MicroOp::Store(address, field, _) => may_be_outside(address, field, Direction::Store),
        MicroOp::Binary(op, _, divisor) if op.is_division() => {
            !matches!(divisor, Value::Constant(..=-2 | 1..))
        }
        MicroOp::Binary(BinaryOp::Real(_), ..) | MicroOp::Require(_) => true,
        _ => false,
    }
}

/// The slots that real arithmetic uses more often than integer arithmetic does.
fn real_slots(region: &Region) -> BTreeSet<Slot> {
    let mut votes: BTreeMap<Slot, i32> = BTreeMap::new();
    for lifted in &region.instructions {
        for (slot, op) in uses_in_arithmetic(&lifted.ops) {
            let vote = if matches!(op, BinaryOp::Real(_)) {
                1
            } else {
                -1
            };
            *votes.entry(slot).or_default() += vote;
        }
    }
    votes.retain(|_, total| *total > 0);
    votes.into_keys().collect()
}

/// Each slot that is an operand or the result of some arithmetic.
fn uses_in_arithmetic(ops: &[MicroOp]) -> Vec<(Slot, BinaryOp)> {
    let mut uses = Vec::new();
    for &op in ops {
        if let MicroOp::Set(slot, Value::Result(index)) = op
            && let MicroOp::Binary(arithmetic, ..) = ops[index]
        {
            uses.push((slot, arithmetic));
        }
        if let MicroOp::Binary(arithmetic, left, right) = op {
            for operand in [left, right] {
                if let Value::Result(index) = operand
                    && let MicroOp::Get(slot) = ops[index]
                {
                    uses.push((slot, arithmetic));
                }
            }
        }
    }
    uses
}
