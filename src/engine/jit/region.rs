//! Finds the instructions that are compiled together: the whole loop nest around an address.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use crate::machine::micro::{Flow, Liftable, Lifter, MicroOp};

/// Keeps the time to compile one region within some tens of milliseconds.
const MAX_INSTRUCTIONS: usize = 2048;

/// An instruction in micro-ops.
pub struct Lifted {
    pub pc: u32,
    pub ops: Vec<MicroOp>,
    pub flow: Flow,
    landing: Option<u32>,
    fetched_from: Option<Range<u32>>,
}

/// A point in a region's graph: the index of an instruction, or [`Region::dispatch`].
pub type Node = usize;

pub struct Region {
    pub entry: u32,
    /// In order of address.
    pub instructions: Vec<Lifted>,
    /// The instructions that a computed jump reaches without leaving the region.
    pub landings: Vec<Node>,
}

impl Region {
    pub fn discover(machine: &dyn Liftable, entry: u32) -> Self {
        let mut found = BTreeMap::new();
        let mut waiting = VecDeque::from([entry]);
        while let Some(pc) = waiting
            .pop_front()
            .filter(|_| found.len() < MAX_INSTRUCTIONS)
        {
            found.entry(pc).or_insert_with(|| {
                let mut lifter = Lifter::default();
                let flow = machine.lift(pc, &mut lifter);
                waiting.extend(fixed_targets(flow).into_iter().chain(lifter.landing));
                Lifted {
                    pc,
                    ops: lifter.ops,
                    flow,
                    landing: lifter.landing,
                    fetched_from: lifter.fetched_from,
                }
            });
        }
        let reachable = Self::new(entry, found.into_values().collect());
        // What cannot lead back to the entry runs once, after the loops, and is not worth compiling.
        let in_loop = reachable.nodes_that_lead_to_entry();
        if !reachable
            .node_at(entry)
            .is_some_and(|node| in_loop.contains(node))
        {
            return reachable;
        }
        let kept = reachable
            .instructions
            .into_iter()
            .enumerate()
            .filter(|(node, _)| in_loop.contains(*node));
        Self::new(entry, kept.map(|(_, lifted)| lifted).collect())
    }

    fn new(entry: u32, instructions: Vec<Lifted>) -> Self {
        let mut region = Self {
            entry,
            instructions,
            landings: Vec::new(),
        };
        region.landings = region
            .instructions
            .iter()
            .filter_map(|lifted| region.node_at(lifted.landing?))
            .collect();
        region.landings.sort_unstable();
        region.landings.dedup();
        region
    }

    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn addresses(&self) -> impl Iterator<Item = u32> {
        self.instructions.iter().map(|lifted| lifted.pc)
    }

    pub fn node_at(&self, pc: u32) -> Option<Node> {
        self.instructions
            .binary_search_by_key(&pc, |lifted| lifted.pc)
            .ok()
    }

    /// The node through which every computed jump passes. It comes after all the instructions.
    pub fn dispatch(&self) -> Node {
        self.len()
    }

    /// Where control may go from a node; `None` is a way out of the region.
    pub fn successors(&self, node: Node) -> SmallVec<[Option<Node>; 2]> {
        match self.instructions.get(node).map(|lifted| lifted.flow) {
            Some(Flow::Computed(_)) => smallvec![Some(self.dispatch())],
            Some(Flow::Interpret) => smallvec![None],
            Some(flow) => fixed_targets(flow)
                .into_iter()
                .map(|pc| self.node_at(pc))
                .collect(),
            None => self
                .landings
                .iter()
                .copied()
                .map(Some)
                .chain([None])
                .collect(),
        }
    }

    /// The stretches of memory that hold the region's instructions, in order.
    pub fn code(&self) -> Vec<Range<u32>> {
        let mut stretches: Vec<Range<u32>> = Vec::new();
        for fetched in self
            .instructions
            .iter()
            .filter_map(|lifted| lifted.fetched_from.clone())
        {
            match stretches.last_mut() {
                Some(last) if fetched.start <= last.end => last.end = last.end.max(fetched.end),
                _ => stretches.push(fetched),
            }
        }
        stretches
    }

    fn nodes_that_lead_to_entry(&self) -> FixedBitSet {
        let mut predecessors = vec![Vec::new(); self.dispatch() + 1];
        for node in 0..=self.dispatch() {
            self.successors(node)
                .into_iter()
                .flatten()
                .for_each(|successor| predecessors[successor].push(node));
        }
        let mut found = FixedBitSet::with_capacity(predecessors.len());
        let mut waiting = Vec::from_iter(self.node_at(self.entry));
        while let Some(node) = waiting.pop() {
            waiting.extend(
                predecessors[node]
                    .iter()
                    .filter(|&&predecessor| !found.put(predecessor)),
            );
        }
        found
    }
}

fn fixed_targets(flow: Flow) -> SmallVec<[u32; 2]> {
    match flow {
        Flow::Goto(next) | Flow::Delegate(next) => smallvec![next],
        Flow::Branch {
            taken, otherwise, ..
        } => smallvec![otherwise, taken],
        Flow::Computed(_) | Flow::Interpret => smallvec![],
    }
}
