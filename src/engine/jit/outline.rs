//! Divides the graph into units, and each unit into pieces that are small enough to compile.
//!
//! Every instruction is in one piece, so none is compiled twice.

use std::collections::BTreeMap;

use super::experience::Experience;
use super::graph::{Graph, Vertex};
use crate::machine::micro::Flow;

/// The micro-ops of a whole unit are kept at once.
const LARGEST_UNIT: usize = 1 << 16;
/// Cutting through a loop is so many times worse than cutting through a jump forwards.
const WEIGHT_OF_A_LOOP: i64 = 8;

/// What a unit is made of.
#[derive(PartialEq)]
pub struct Outline {
    pub pieces: Vec<Piece>,
}

/// What a region is made of. Each list is in order of address.
#[derive(Default, PartialEq)]
pub struct Piece {
    pub addresses: Vec<u32>,
    /// Where its compiled code can be entered.
    pub entries: Vec<u32>,
    /// For each computed jump: where in this piece it is likely to go.
    pub predictions: BTreeMap<u32, Vec<u32>>,
}

impl Outline {
    /// One for each loop nest, and one for all the code that is in no loop.
    pub fn all_in(graph: &Graph, experience: &Experience, largest_piece: usize) -> Vec<Self> {
        let search = graph.search_depth_first();
        let mut groups = Vec::new();
        let mut rest = Vec::new();
        for component in graph.components(&search) {
            if component.len() > 1 || search.is_loop_head[component[0]] {
                groups.push(component);
            } else {
                rest.extend(component);
            }
        }
        groups.push(rest);

        // For each unit, the vertices of each of its pieces.
        let mut units: Vec<Vec<&[usize]>> = Vec::new();
        for group in &mut groups {
            group.sort_unstable();
            for members in group.chunks(LARGEST_UNIT) {
                units.push(cut(graph, members, largest_piece));
            }
        }

        let is_entry = find_entries(graph, &units.concat(), search.is_loop_head, experience);
        let mut outlines = Vec::new();
        for unit in units {
            let mut pieces = Vec::new();
            for members in unit {
                pieces.push(Piece::of(graph, members, &is_entry));
            }
            outlines.push(Self { pieces });
        }
        outlines
    }
}

impl Piece {
    fn of(graph: &Graph, members: &[usize], is_entry: &[bool]) -> Self {
        let mut piece = Self::default();
        for &index in members {
            let vertex = &graph.vertices[index];
            piece.addresses.push(vertex.address);
            if is_entry[index] {
                piece.entries.push(vertex.address);
            }
            if matches!(vertex.flow, Flow::Computed(_)) {
                let mut targets = Vec::new();
                for next in &vertex.successors {
                    if members.binary_search(next).is_ok() {
                        targets.push(graph.vertices[*next].address);
                    }
                }
                piece.predictions.insert(vertex.address, targets);
            }
        }
        piece
    }
}

/// Cuts a list of vertices into pieces, at the places that the fewest jumps cross.
fn cut<'a>(graph: &Graph, members: &'a [usize], largest: usize) -> Vec<&'a [usize]> {
    let crossings = count_crossings(graph, members);
    let mut pieces = Vec::new();
    let mut start = 0;
    while members.len() - start > largest {
        let mut end = start + largest;
        for place in (start + largest / 2..end).rev() {
            if crossings[place] < crossings[end] {
                end = place;
            }
        }
        pieces.push(&members[start..end]);
        start = end;
    }
    pieces.push(&members[start..]);
    pieces
}

/// For the place before each member, the weight of the edges that cross it. Calls and returns do
/// not count, so the best place is between two routines.
fn count_crossings(graph: &Graph, members: &[usize]) -> Vec<i64> {
    // At first this has only the changes from each place to the next.
    let mut crossings = vec![0; members.len() + 1];
    for (from, &index) in members.iter().enumerate() {
        for next in within_routine(&graph.vertices[index]) {
            if let Ok(to) = members.binary_search(next) {
                let weight = if to <= from { WEIGHT_OF_A_LOOP } else { 1 };
                crossings[from.min(to) + 1] += weight;
                crossings[from.max(to) + 1] -= weight;
            }
        }
    }
    for place in 1..crossings.len() {
        crossings[place] += crossings[place - 1];
    }
    crossings
}

fn within_routine(vertex: &Vertex) -> &[usize] {
    if vertex.landing.is_some() || matches!(vertex.flow, Flow::Computed(_)) {
        vertex.landing.as_slice()
    } else {
        &vertex.successors
    }
}

/// For each vertex, whether it is an entry. Those are the heads of loops, and wherever control
/// comes from nowhere, from another piece, or from `step`.
fn find_entries(
    graph: &Graph,
    pieces: &[&[usize]],
    is_loop_head: Vec<bool>,
    experience: &Experience,
) -> Vec<bool> {
    let mut piece_of = vec![0; graph.vertices.len()];
    for (number, members) in pieces.iter().enumerate() {
        for &index in *members {
            piece_of[index] = number;
        }
    }

    let mut is_entry = is_loop_head;
    let mut is_reached = vec![false; graph.vertices.len()];
    for (index, vertex) in graph.vertices.iter().enumerate() {
        let is_slow =
            matches!(vertex.flow, Flow::Interpret) || experience.is_often_slow(vertex.address);
        for &next in &vertex.successors {
            is_reached[next] = true;
            if is_slow || piece_of[next] != piece_of[index] {
                is_entry[next] = true;
            }
        }
    }
    for (index, is_reached) in is_reached.into_iter().enumerate() {
        if !is_reached {
            is_entry[index] = true;
        }
    }
    is_entry
}
