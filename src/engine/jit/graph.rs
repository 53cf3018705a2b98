//! The control-flow graph of all the code that can be reached, calls and returns included.
//!
//! A loop nest, with every routine that it calls, is a *strongly connected component* of this
//! graph: from any of its instructions, control can get to any other.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::experience::Experience;
use crate::machine::micro::{Flow, Liftable, Lifter};

/// Code beyond this is found by a later look, once the program has got there.
const MOST_VERTICES: usize = 1 << 20;
/// Routines may share code, so matching returns with calls stops after so many visits to each
/// instruction, on average.
const MOST_VISITS: usize = 8;

pub struct Graph {
    /// In order of address.
    pub vertices: Vec<Vertex>,
}

/// An instruction. Edges lead to indices of other vertices.
pub struct Vertex {
    pub address: u32,
    pub flow: Flow,
    pub successors: SmallVec<[usize; 2]>,
    /// For a call: where it returns to.
    pub landing: Option<usize>,
}

/// The same before the vertices have their indices.
struct Found {
    flow: Flow,
    targets: SmallVec<[u32; 2]>,
    landing: Option<u32>,
}

impl Graph {
    pub fn discover(machine: &dyn Liftable, roots: &[u32], experience: &Experience) -> Self {
        let found = search(machine, roots, experience);
        let mut addresses: Vec<u32> = found.keys().copied().collect();
        addresses.sort_unstable();
        let index_of = |address: u32| addresses.binary_search(&address).ok();

        let mut vertices = Vec::new();
        for &address in &addresses {
            let instruction = &found[&address];
            let targets = instruction.targets.iter().copied();
            vertices.push(Vertex {
                address,
                flow: instruction.flow,
                successors: targets.filter_map(index_of).collect(),
                landing: instruction.landing.and_then(index_of),
            });
        }
        let mut graph = Self { vertices };
        graph.connect_returns();
        graph
    }

    /// Gives each return an edge to the landing of every call of its routine.
    fn connect_returns(&mut self) {
        let mut landings_by_routine: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let mut is_landing = vec![false; self.vertices.len()];
        for vertex in &self.vertices {
            if let Some(landing) = vertex.landing {
                is_landing[landing] = true;
                for &routine in &vertex.successors {
                    landings_by_routine
                        .entry(routine)
                        .or_default()
                        .push(landing);
                }
            }
        }

        let mut work_left = MOST_VISITS * self.vertices.len();
        let mut visitors = vec![None; self.vertices.len()];
        let mut new_edges = Vec::new();
        for (&routine, landings) in &landings_by_routine {
            let mut waiting = vec![routine];
            while work_left > 0
                && let Some(index) = waiting.pop()
            {
                work_left -= 1;
                if visitors[index].replace(routine) == Some(routine) {
                    continue;
                }
                let vertex = &self.vertices[index];
                // A jump through a table has been seen to go to places that are no landings.
                let only_lands = vertex.successors.iter().all(|&next| is_landing[next]);
                if let Some(landing) = vertex.landing {
                    waiting.push(landing);
                } else if matches!(vertex.flow, Flow::Computed(_)) && only_lands {
                    work_left = work_left.saturating_sub(landings.len());
                    new_edges.push((index, landings));
                } else {
                    waiting.extend_from_slice(&vertex.successors);
                }
            }
        }

        for (index, landings) in new_edges {
            self.vertices[index].successors.extend_from_slice(landings);
        }
        for vertex in &mut self.vertices {
            vertex.successors.sort_unstable();
            vertex.successors.dedup();
        }
    }

    /// A depth-first search, from the lowest addresses first.
    pub fn search_depth_first(&self) -> Search {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            Unseen,
            Open,
            Finished,
        }
        let mut states = vec![State::Unseen; self.vertices.len()];
        let mut search = Search {
            postorder: Vec::new(),
            is_loop_head: vec![false; self.vertices.len()],
        };
        for root in 0..self.vertices.len() {
            // Each open vertex, and how many of its successors have been tried.
            let mut stack = Vec::new();
            if states[root] == State::Unseen {
                stack.push((root, 0));
            }
            while let Some((index, tried)) = stack.pop() {
                states[index] = State::Open;
                let Some(&next) = self.vertices[index].successors.get(tried) else {
                    states[index] = State::Finished;
                    search.postorder.push(index);
                    continue;
                };
                stack.push((index, tried + 1));
                match states[next] {
                    State::Unseen => stack.push((next, 0)),
                    State::Open => search.is_loop_head[next] = true,
                    State::Finished => {}
                }
            }
        }
        search
    }

    /// The strongly connected components, by Kosaraju's algorithm: in reverse postorder, each
    /// vertex that is still free takes all the free ones that can reach it.
    pub fn components(&self, search: &Search) -> Vec<Vec<usize>> {
        let mut predecessors = vec![SmallVec::<[usize; 2]>::new(); self.vertices.len()];
        for (index, vertex) in self.vertices.iter().enumerate() {
            for &next in &vertex.successors {
                predecessors[next].push(index);
            }
        }

        let mut is_taken = vec![false; self.vertices.len()];
        let mut components = Vec::new();
        for &first in search.postorder.iter().rev() {
            let mut component = Vec::new();
            let mut waiting = vec![first];
            while let Some(index) = waiting.pop() {
                if !is_taken[index] {
                    is_taken[index] = true;
                    component.push(index);
                    waiting.extend_from_slice(&predecessors[index]);
                }
            }
            if !component.is_empty() {
                components.push(component);
            }
        }
        components
    }
}

/// What a depth-first search finds.
pub struct Search {
    postorder: Vec<usize>,
    /// For each vertex. Every cycle has a head.
    pub is_loop_head: Vec<bool>,
}

/// Finds the instructions breadth first, so that those nearest to a root are among them.
fn search(machine: &dyn Liftable, roots: &[u32], experience: &Experience) -> FxHashMap<u32, Found> {
    let mut found = FxHashMap::default();
    let mut waiting: VecDeque<u32> = roots.iter().copied().collect();
    let mut lifter = Lifter::default();
    while found.len() < MOST_VERTICES
        && let Some(address) = waiting.pop_front()
    {
        if found.contains_key(&address) {
            continue;
        }
        lifter.ops.clear();
        let flow = machine.lift(address, &mut lifter);
        let landing = lifter.landing.take();
        let targets = match flow {
            Flow::Computed(_) | Flow::Interpret => experience.targets_of(address).into(),
            _ => flow.fixed_targets(),
        };
        waiting.extend(&targets);
        waiting.extend(landing);
        found.insert(
            address,
            Found {
                flow,
                targets,
                landing,
            },
        );
    }
    found
}
