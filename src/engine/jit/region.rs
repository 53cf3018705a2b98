//! The instructions that are compiled together, as micro-ops, and the edges between them.

use std::ops::{Range, RangeInclusive};

use smallvec::{SmallVec, smallvec};

use super::experience::Experience;
use super::outline::Piece;
use super::unroll;
use crate::machine::micro::{Areas, Flow, Liftable, Lifter, MicroOp};

/// A computed jump with no more targets than this always tests for them by itself.
const FEW_TARGETS: usize = 2;

/// An instruction in micro-ops.
pub struct Lifted {
    pub pc: u32,
    pub ops: Vec<MicroOp>,
    pub flow: Flow,
    pub fetched_from: Option<Range<u32>>,
    /// Where it was known to reach when it was lifted.
    areas: Areas,
}

/// A point in a region's graph: the index of an instruction, or [`Region::dispatch`].
pub type Node = usize;

/// Where control may go from a node. `None` is a way out of the region.
type Successors = SmallVec<[Option<Node>; 2]>;

pub struct Region {
    /// In order of address.
    pub instructions: Vec<Lifted>,
    pub entries: Vec<u32>,
    /// For each node.
    successors: Vec<Successors>,
    pub short_loops: Vec<RangeInclusive<Node>>,
}

impl Region {
    pub fn lift(machine: &dyn Liftable, piece: &Piece, experience: &Experience) -> Self {
        let mut instructions = Vec::new();
        for &pc in &piece.addresses {
            let mut lifter = Lifter {
                known_areas: experience.areas_of(pc),
                ..Lifter::default()
            };
            let flow = machine.lift(pc, &mut lifter);
            instructions.push(Lifted {
                pc,
                ops: lifter.ops,
                flow,
                fetched_from: lifter.fetched_from,
                areas: lifter.known_areas,
            });
        }
        let mut region = Self {
            instructions,
            entries: piece.entries.clone(),
            successors: Vec::new(),
            short_loops: Vec::new(),
        };
        region.successors = region.find_successors(piece);
        region.short_loops = unroll::short_loops(&region);
        region
    }

    /// A computed jump that tests for its own targets is the quickest. But many jumps with many
    /// targets each would make too much code, so those share the dispatch.
    fn find_successors(&self, piece: &Piece) -> Vec<Successors> {
        let predicted_edges: usize = piece.predictions.values().map(Vec::len).sum();
        let has_room = predicted_edges <= self.len() / 2;

        let mut all = Vec::new();
        let mut of_dispatch: Successors = smallvec![None];
        for lifted in &self.instructions {
            let mut successors = Successors::new();
            for pc in lifted.flow.fixed_targets() {
                successors.push(self.node_at(pc));
            }
            if successors.is_empty() {
                successors.push(None);
            }
            if let Flow::Computed(_) = lifted.flow
                && let Some(targets) = piece.predictions.get(&lifted.pc)
            {
                let nodes = targets.iter().map(|&pc| self.node_at(pc));
                if has_room || targets.len() <= FEW_TARGETS {
                    successors.extend(nodes);
                } else {
                    of_dispatch.extend(nodes);
                    successors = smallvec![Some(self.dispatch())];
                }
            }
            all.push(successors);
        }
        of_dispatch.sort_unstable();
        of_dispatch.dedup();
        all.push(of_dispatch);
        all
    }

    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn node_at(&self, pc: u32) -> Option<Node> {
        self.instructions
            .binary_search_by_key(&pc, |lifted| lifted.pc)
            .ok()
    }

    /// The node that some computed jumps share. It comes after all the instructions.
    pub fn dispatch(&self) -> Node {
        self.len()
    }

    pub fn successors(&self, node: Node) -> &[Option<Node>] {
        &self.successors[node]
    }

    /// The same without the ways out.
    pub fn inner_successors(&self, node: Node) -> impl Iterator<Item = Node> {
        self.successors[node].iter().copied().flatten()
    }

    /// For each node, how many ways lead to it. An entry is one of them.
    pub fn arrivals(&self) -> Vec<usize> {
        let mut arrivals = vec![0; self.dispatch() + 1];
        for node in 0..=self.dispatch() {
            for successor in self.inner_successors(node) {
                arrivals[successor] += 1;
            }
        }
        for &pc in &self.entries {
            if let Some(entry) = self.node_at(pc) {
                arrivals[entry] += 1;
            }
        }
        arrivals
    }

    /// The most steps between two looks at the budget. Addresses only rise from one look to the
    /// next, but for the copies of short loops.
    pub fn longest_stretch(&self) -> usize {
        let mut steps = self.len();
        for nodes in &self.short_loops {
            steps += unroll::EXTRA_COPIES * nodes.clone().count();
        }
        steps
    }

    /// Whether some access has often been found to reach further than was known.
    pub fn is_mistaken(&self, experience: &Experience) -> bool {
        self.instructions.iter().any(|lifted| {
            lifted.areas != experience.areas_of(lifted.pc) && experience.is_often_slow(lifted.pc)
        })
    }
}
